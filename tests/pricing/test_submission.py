"""From a submission to a quote: the arithmetic of the contract, and what is refused."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.pricing.submissions import CLAIMS, LAYERS, PROFILE, SETTINGS, TAIL
from tests.released.test_promises import STORED
from xlsemibound import InputError, Layer, Submission
from xlsemibound.pricing.treaty_columns import MEANINGS

SIDES = ("lower", "estimate", "upper")
YEARS, AMOUNTS = np.array(CLAIMS[1:]).T


def priced(layers=LAYERS, claims=CLAIMS, facts=TAIL, **settings):
    return Submission(claims, layers, facts=facts, **SETTINGS | settings).price()


def three(table, layer, figure):
    return np.array([table.loc[layer, f"{figure} {side}"] for side in SIDES], dtype=float)


def yearly_recoveries(amounts, limit, retention, aad=0.0, aal=math.inf):
    paid = np.bincount((YEARS - YEARS.min()).astype(int), np.clip(amounts - retention, 0, limit))
    return np.clip(paid - aad, 0, aal)


@pytest.fixture(scope="module")
def plain():
    return priced().table()


def test_the_released_columns_keep_their_places_and_each_figure_has_a_meaning(plain):
    released = (STORED / "second" / "treaty.csv").read_text().splitlines()[0].split(",")[:20]
    assert ["layer", *plain.columns][:20] == released
    figures = {heading.rpartition(" ")[0] for heading in plain.columns if heading.endswith(SIDES)}
    assert figures <= MEANINGS.keys()


def test_the_burning_cost_is_after_annual_terms_and_the_share(plain):
    assert plain.loc["First", "burning cost"] == approx(
        0.5 * yearly_recoveries(AMOUNTS, 2e5, 2e5, 1e5, 8e5).mean()
    )
    assert plain.loc["Second", "burning cost"] == approx(yearly_recoveries(AMOUNTS, 4e5, 4e5).mean())


def test_the_burning_cost_is_indexed_and_per_unit_of_reported_exposure():
    exposure, reported = np.linspace(100, 190, 10), np.array([1] * 8 + [0.9, 0.6])
    experience = pd.DataFrame(
        {"year": range(2015, 2026), "exposure": [*exposure, 210], "reported": [*reported, None]}
    )
    exhibit = priced(experience=experience, growth=None, index=0.04)
    recoveries = yearly_recoveries(AMOUNTS * 1.04 ** (2025 - YEARS), 4e5, 4e5)
    assert exhibit.table().loc["Second", "burning cost"] == approx(
        210 * recoveries.sum() / (exposure @ reported)
    )
    assert exhibit.table("experience")["recovery: Second"].to_numpy() == approx(recoveries)


def test_the_bounds_hold_the_truth_and_every_estimate(plain):
    truth = 25 * 1e10 * (1 / 4e5 - 1 / 8e5)
    assert plain.loc["Second", "annual cost lower"] < truth < plain.loc["Second", "annual cost upper"]
    table = priced(load=("wang", 0.2), subject_premium=2e7, brokerage=0.1).table()
    for figure in ("annual cost", "premium", "loaded cost", "technical premium", "rate on premium"):
        for layer in table.index:
            lower, estimate, upper = three(table, layer, figure)
            assert 0 < lower < estimate < upper


def test_the_technical_premium_pays_for_the_loaded_cost():
    table = priced(load=("sd", 0.25), brokerage=0.1, expenses=0.05, subject_premium=2e7).table()
    for layer in ("First", "Second"):
        row = table.loc[layer]
        loaded = row["annual cost estimate"] + 0.25 * row["annual sd estimate"]
        reinstated = row["annual cost estimate"] / row["premium estimate"]
        assert row["technical premium estimate"] * reinstated * 0.85 == approx(loaded, rel=1e-3)
        assert three(table, layer, "rate on premium") == approx(
            three(table, layer, "technical premium") / 2e7
        )
    first = table.loc["First"]
    total = first["technical premium estimate"] + first["expected reinstatement premium estimate"]
    assert total * 0.85 == approx(first["loaded cost estimate"])


def test_a_layer_may_have_its_own_brokerage_and_a_quote_gives_a_loss_ratio(plain):
    more = [["brokerage", "quote", "inception"], [0.2, 90_000, "1 January"], [None, 500_000, "1 July"]]
    table = priced([[*row, *rest] for row, rest in zip(LAYERS, more, strict=True)], brokerage=0.1).table()
    for layer, kept, quote in (("First", 0.8, 90_000), ("Second", 0.9, 500_000)):
        premium = three(plain, layer, "premium")
        assert three(table, layer, "technical premium") == approx(premium / kept)
        assert three(table, layer, "loss ratio") == approx(premium / quote)
    assert table["inception"].tolist()[:2] == ["1 January", "1 July"]


def test_pro_rata_alae_takes_each_end_of_its_range_to_the_bound_on_that_side(plain):
    table = priced(alae="pro rata", alae_ratio=(0.1, 0.3)).table()
    assert three(table, "First", "annual cost") == approx(
        three(plain, "First", "annual cost") * [1.1, 1.2, 1.3]
    )
    assert three(table, "First", "chance of a loss") == approx(three(plain, "First", "chance of a loss"))
    assert plain.loc["First", "annual cost gap"] > 0
    assert table.loc["First", "annual cost gap"] == approx(1.3 * plain.loc["First", "annual cost gap"])


def test_included_alae_is_the_same_as_larger_claims():
    with_alae = [[*CLAIMS[0], "alae"], *([year, loss, loss / 10] for year, loss in CLAIMS[1:])]
    table = priced(claims=with_alae, column="incurred", alae="included", alae_column="alae").table()
    assert table.loc["Second", "burning cost"] == approx(yearly_recoveries(1.1 * AMOUNTS, 4e5, 4e5).mean())


def test_the_total_adds_the_layers(plain):
    assert three(plain, "Total", "annual cost") == approx(
        sum(three(plain, x, "annual cost") for x in ("First", "Second"))
    )
    assert math.isnan(plain.loc["Total", "annual sd estimate"])


def test_an_edit_to_one_layer_changes_no_other(plain):
    table = priced([LAYERS[0], LAYERS[1], ["Second", 300_000, 450_000, 1, None, None, None]]).table()
    assert table.loc["First"].equals(plain.loc["First"])


def test_with_no_tail_a_layer_past_the_largest_claim_has_bounds_and_no_estimate():
    row = priced([Layer(1e7, 1e6, name="Top")], facts=()).table().loc["Top"]
    assert row["annual cost upper"] > 0
    assert math.isnan(row["annual cost estimate"]) and math.isnan(row["technical premium estimate"])
    assert "State a tail alpha" in row["error"]


def test_a_layer_below_the_threshold_spoils_only_its_row(plain):
    low = ["Low", 50_000, 50_000, 1, None, None, None]
    table = priced([LAYERS[0], low, LAYERS[2]]).table()
    assert "reporting threshold" in table.loc["Low", "error"]
    assert three(table, "Second", "annual cost") == approx(three(plain, "Second", "annual cost"))
    assert math.isnan(table.loc["Total", "annual cost upper"])
    with pytest.raises(InputError, match="reporting threshold"):
        priced([LAYERS[0], low])


def test_no_rate_on_line_is_shown_where_the_premium_passes_the_limit():
    table = priced([Layer(20_000, 100_000, name="Working"), Layer(math.inf, 1e6, name="Top")]).table()
    assert table.filter(like="rate on line").isna().all(axis=None)


def test_layers_of_one_name_are_told_apart():
    table = priced(
        [Layer(2e5, 2e5, name="Total"), Layer(4e5, 4e5, name="A"), Layer(4e5, 8e5, name="a")]
    ).table()
    assert list(table.index) == ["Total (2)", "A", "a (2)", "Total"]


def test_the_assumptions_name_all_that_was_stated_or_defaulted():
    topics = dict(priced(load=("wang", 0.2)).assumptions)
    assert "90%" in topics["Confidence"] and "1.5" in topics["Tail"] and "0.2" in topics["Risk load"]
    assert "no bound" in topics["Estimate"]
    assert "None is stated" in dict(priced(facts=()).assumptions)["Tail"]


def test_a_profile_is_priced_beside_the_claims_or_alone(plain):
    curve = [["swiss re curve", 2, 4]]
    both = priced(profile=PROFILE, profile_facts=curve, credibility=0.7).table()
    alone = Submission(None, LAYERS, profile=PROFILE, profile_facts=curve).price().table()
    for layer in ("First", "Second"):
        assert three(both, layer, "annual cost") == approx(three(plain, layer, "annual cost"))
        assert three(both, layer, "exposure cost") == approx(three(alone, layer, "exposure cost"))
        row = both.loc[layer]
        assert row["selected cost"] == approx(
            0.7 * row["annual cost estimate"] + 0.3 * row["exposure cost estimate"]
        )
    assert three(alone, "Second", "annual cost") == approx(three(alone, "Second", "exposure cost"), rel=1e-3)


def test_a_profile_that_the_claims_rule_out_is_said_to_conflict():
    tiny = [PROFILE[0], [1_500_000, 1e4, 0.6]]
    exhibit = priced(profile=tiny, profile_facts=[["swiss re curve", 3]])
    assert exhibit.table().loc["Second", "joint cost lower"] == "conflict"
    assert any("conflict" in caution for caution in exhibit.cautions)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"growth": None}, "'growth'"),
        ({"year_column": None, "column": "incurred", "growth": None}, "claim count"),
        ({"grwoth": 0}, "Did you mean 'growth'"),
        ({"growth": 5}, "'growth'"),
        ({"confidence": 90}, "confidence"),
        ({"load": ("esscher", 0.1)}, "esscher"),
        ({"load": ("sd", -0.1)}, "discount"),
        ({"load": ("proportional hazard", 1.5)}, "discount"),
        ({"brokerage": 0.7, "expenses": 0.3}, "'brokerage' of 70% and 'expenses' of 30%"),
        ({"brokerage": 10}, "'brokerage'"),
        ({"expenses": -0.1}, "'expenses'"),
        ({"subject_premium": 0}, "'subject_premium'"),
        ({"credibility": 0.5}, "no risk profile"),
        ({"credibility": 60}, "'credibility'"),
        ({"alae": "pro rata"}, "'alae_ratio'"),
        ({"alae_ratio": 0.1}, "pro rata"),
        ({"alae": "pro rata", "alae_ratio": 8}, "'alae_ratio'"),
        ({"profile_facts": [["swiss re curve", 3]]}, "need a risk profile"),
        ({"min": 150_000}, "'min'"),
        ({"facts": [["max", 300_000]]}, "max"),
        ({"claims": None, "facts": ()}, "nothing to price"),
    ],
    ids=str,
)
def test_bad_input_is_refused_by_name(settings, words):
    with pytest.raises(InputError, match=words):
        priced(**settings)
