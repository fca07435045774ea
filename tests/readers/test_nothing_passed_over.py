"""Whatever in a table would change the answer is read, or refused."""

import math

import pandas as pd
import pytest

from xlsemibound import (
    Facts,
    InputError,
    Submission,
    batch,
    bounds,
    compare,
    read_facts_table,
    tower,
    treaty,
    year,
)
from xlsemibound.readers.payout import read_payout
from xlsemibound.readers.policies_file import read_book
from xlsemibound.readers.programme import read_programme
from xlsemibound.tables.reading import Reading
from xlsemibound.udfs import SEMIBOUND_LOADED, SEMIBOUND_TOWER, SEMIBOUND_TREATY, SEMIBOUND_YEAR

FACTS = Facts(mean=50, sd=15, max=100)
POINTS = [[0, 0], [40, 0], [80, 40], [90, 40]]
EVENTS = [["Event", "Rate", "Loss"], [1, 0.1, 100], [2, 0.05, 200]]
MILLIONS = [["Amounts in USD millions", None], ["mean", 3], ["sd", 4], ["max", 50], ["claim count", 2]]


@pytest.mark.parametrize(
    "headings",
    [
        ["Ultimate net loss", "Loss to layer"],
        ["Incurred", "Layer loss"],
        ["UNL", "Reinsurer loss"],
        ["Ultimate net", "Reinsurer"],
        ["Total cost", "Incurred"],
        ["Wind speed", "Loss"],
    ],
)
def test_a_payout_headed_as_a_loss_is_still_the_payout(headings):
    assert read_payout([headings, *POINTS]) == read_payout(POINTS)


def test_one_unsure_heading_does_not_turn_a_payout_round():
    with pytest.raises(InputError, match="could be the loss"):
        read_payout([["Paid", "XL"], *POINTS])


def test_a_unit_of_a_payout_a_curve_or_a_book_is_not_passed_over(tmp_path):
    (tmp_path / "book.csv").write_text("Amounts in thousands\npolicy,deductible,cap\nA,40,80\n")
    for read in (
        lambda: read_payout([["loss (000s)", "payout (000s)"], *POINTS]),
        lambda: compare(
            FACTS, [(20, 40)], [["In thousands", None], ["family", "gamma"], ["mean", 5], ["cv", 1]]
        ),
        lambda: read_book(tmp_path / "book.csv", Reading(), "payment", FACTS),
    ):
        with pytest.raises(InputError, match="is not applied"):
            read()


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ([["limit"], ["5m xs 5m annual deductible 10m"]], "terms in columns"),
        ([["limit", "share"], ["5m xs 5m with 1 reinstatement", 1]], "terms in columns"),
        ([["layer", "limit", "xs"], ["5 xs 5 (1 free)", 5, 5]], "would not be priced"),
        ([["limit", "xs", "aad", "remarks"], [5, 5, None, "AAD 10"]], 'column "aad" is blank'),
        ([["layer", "limit", "xs"], ["50% of 5 xs 5", 5, 5]], "has no share"),
        ([["layer", "share"], ["USD 5m xs USD 5m", 1], ["EUR 9m xs EUR 10m", 1]], "currencies"),
    ],
)
def test_terms_in_a_layers_words_are_not_dropped(rows, said):
    with pytest.raises(InputError, match=said):
        read_programme(rows).layers()


def test_a_towers_total_row_is_no_layer():
    rows = [["Layer", "Limit", "Retention"], ["L1", 20, 20], ["L2", 40, 40]]
    with pytest.raises(InputError, match="counted twice"):
        read_programme([*rows, ["Total", 60, 20]]).layers()
    assert len(read_programme([*rows, ["Motor total", 60, 80]]).layers()) == 3


@pytest.mark.parametrize(
    "price",
    [
        SEMIBOUND_TREATY,
        lambda facts, layers: SEMIBOUND_LOADED(facts, layers, [["sd", 0.1]]),
        lambda facts, layers: treaty(facts, layers).cells(),
        lambda facts, layers: Submission(None, layers, facts=facts).price().cells(),
    ],
)
def test_the_unit_of_the_facts_reaches_the_layers_on_every_way_in(price):
    header = ["limit (USD m)", "retention", "aad"]
    assert price(MILLIONS, [header, [5, "5m", "2m"]]) == price(MILLIONS, [header, [5, 5, 2]])


def test_facts_and_layers_are_in_one_currency():
    layers = [["limit", "retention"], ["EUR 5", "EUR 5"]]
    assert "different currencies" in SEMIBOUND_TOWER([["mean", "USD 3"], ["sd", 4]], layers)


def test_a_report_names_the_unit_and_not_its_heading():
    assert (
        Submission(None, [["limit (USD m)", "xs"], [5, 5]], facts=MILLIONS).price().currency == "USD millions"
    )


def test_a_percent_sign_in_the_heading_of_a_rate_or_a_chance_counts():
    assert read_facts_table([["Event", "Rate (%)", "Loss"], [1, 10, 100], [2, 5, 200]]) == read_facts_table(
        EVENTS
    )
    with pytest.raises(InputError, match=r"could be 0\.5% or 50%"):
        read_facts_table([["Exceedance probability %", "OEP"], [0.5, 100], [0.1, 200]])


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("Std Dev (Independent)", [150, 20]), ("CV", [1, 1]), ("Share", [0.5, 1]), ("Include", "YN")],
)
def test_a_column_that_changes_an_event_table_is_refused(heading, cells):
    with pytest.raises(InputError, match="would not be used"):
        read_facts_table([[*row, cell] for row, cell in zip(EVENTS, [heading, *cells], strict=True)])


def test_an_event_on_two_rows_is_not_two_events():
    with pytest.raises(InputError, match="repeats an event"):
        read_facts_table([*EVENTS, [1, 0.1, 50]])


def test_a_table_of_return_periods_takes_its_count_below_it():
    table = [["return period", "OEP"], [10, 20], [100, 100], ["claim count", 2]]
    rows = [
        ["return period", 20, None, 10],
        ["return period", 100, None, 100],
        ["claim count", 2, None, None],
    ]
    found = SEMIBOUND_YEAR(table, "annual cost", 40, 60)
    assert found == SEMIBOUND_YEAR(rows, "annual cost", 40, 60)
    assert found[0][0] == pytest.approx(-60 * math.log(0.99))


def test_a_frames_named_index_is_a_column():
    layers = pd.DataFrame({"limit": [20, 10], "retention": [40, 60]})
    assert tower(FACTS, layers.set_index("limit")).table().equals(tower(FACTS, layers).table())
    book = pd.DataFrame({"deductible": [40, 60], "mean": 50, "sd": 15})
    assert batch(book.set_index("deductible"))["upper"].tolist() == batch(book)["upper"].tolist()
    facts = pd.DataFrame({"fact": ["mean", "sd", "max"], "value": [50, 15, 100]}).set_index("fact")
    assert bounds(read_facts_table(facts), "payment", 40) == bounds(FACTS, "payment", 40)


def test_a_policys_yearly_fact_is_not_divided_by_the_shared_count():
    book = pd.DataFrame({"at": [50], "cap": [100], "count": [10], "frequency at 100": [1]})
    assert "Leave the 'claim count' out" in batch(book, facts=Facts(max=1000, claim_count=2))["error"][0]
    assert batch(book, facts=Facts(max=1000))["annual lower"][0] == pytest.approx(50)


def test_a_layers_name_may_give_the_order_beside_the_signed_line():
    (layer,) = read_programme([["name", "limit", "xs", "share"], ["95% of 3 xs 2", 3, 2, 0.1]]).layers()
    assert layer.placed == 0.1


def test_a_fact_that_waits_for_its_value_is_no_cause_for_doubt():
    def doubts(name):
        return read_facts_table([["fact", "value", "at"], ["max", 2, None], [name, None, 1]]).origin.cautions

    assert not doubts("prob at least")
    assert doubts("mean")


def test_a_curves_sd_is_a_percentage_only_beside_a_mean_that_is():
    curve = [["family", "lognormal"], ["mean", "65%"], ["sd", "15%"]]
    assert compare(Facts(mean=0.65, sd=0.15), [(0.2, 0.8)], curve).table().verdict.iloc[0] == "inside"
    with pytest.raises(InputError, match="name it 'cv'"):
        compare(FACTS, [(20, 40)], [["family", "lognormal"], ["mean", 50], ["sd", "50%"]])


def test_a_payout_on_the_year_may_jump_at_0_alone():
    bonus = read_payout([[0, 1], [0, 0], [20, 10]])
    found = year(Facts(mean=30, max=100, claim_count=5), bonus, at=20)
    # Every loss is 30, or else 3 in 10 are 100 and the rest 0.
    assert found.lower.value <= math.exp(-5) + 5 * 10 / 2
    assert found.upper.value >= (math.exp(-1.5) + 1.5 * 80 / 2) * (1 - 1e-9)
