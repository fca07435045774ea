"""No command takes a listing for the whole truth where its small losses could not be listed."""

import csv
from collections import Counter

import numpy as np
import pandas as pd
import pytest

from xlsemibound import InputError, batch, observed, read_facts_table, read_listing, tower


@pytest.fixture
def mixed(tmp_path):
    """Simulated Pareto losses of alpha 1.5, each listed only above its own deductible."""
    draw = np.random.default_rng(1)
    pairs = np.c_[500 * (1 + draw.pareto(1.5, 20_000)), draw.choice([500, 5000], 20_000, p=[0.1, 0.9])]
    rows = (f"{loss:.2f},{deductible:.0f}" for loss, deductible in pairs if loss > deductible + 0.01)
    (tmp_path / "mixed.csv").write_text("\n".join(["loss,deductible", *rows]))
    return read_listing(tmp_path / "mixed.csv", amounts="ground-up")


def test_the_observed_figure_is_the_product_limit_estimate(run, mixed):
    (row,) = run(
        "bounds --claims mixed.csv --amounts ground-up --measure payment --at 1000 --cap 20000 --format csv"
    ).rows
    assert float(row["observed"]) == pytest.approx(observed(mixed, "payment", 1000, 20_000))
    assert float(row["observed"]) == pytest.approx(2 * 500**1.5 * (1000**-0.5 - 20_000**-0.5), rel=0.1)


def test_the_hill_estimate_allows_for_each_deductible(run, mixed):
    (row,) = run("hill mixed.csv --amounts ground-up --thresholds 600 --format csv").rows
    assert float(row["estimated alpha"]) == pytest.approx(1.5, abs=0.1)


@pytest.mark.parametrize("count", ["--count 12", "--growth 0"])
def test_a_year_below_the_threshold_is_refused_however_it_is_counted(run, tmp_path, count):
    rows = (f"{2020 + k % 4},{1000 + 50 * k}" for k in range(1, 41))
    (tmp_path / "large.csv").write_text("\n".join(["year,loss", *rows]))
    line = f"year --claims large.csv --min 1000 {count} --measure 'annual cost' --at 500 --width 500"
    assert "below 1,000, the reporting threshold" in run(line).refusal


def write(tmp_path, name, rows):
    (tmp_path / name).write_text("\n".join(",".join(map(str, row)) for row in rows))


LARGE = (1000 * (1 + np.random.default_rng(2).pareto(2, 400))).round(-1).clip(1010).tolist()
BY_YEAR = [["year", "loss"], *([2020 + k % 4, loss] for k, loss in enumerate(LARGE))]
LAYER = "--measure 'annual cost' --at 500 --width 500"


@pytest.fixture
def dated(tmp_path):
    """Simulated lognormal losses over four years, each listed only above its own deductible."""
    draw = np.random.default_rng(1)
    pairs = np.c_[draw.lognormal(8, 1.5, 2000).round(), draw.choice([500, 20_000], 2000, p=[0.9, 0.1])]
    rows = [[2020 + k % 4, *pair] for k, pair in enumerate(pairs.tolist()) if pair[0] > pair[1]]
    write(tmp_path, "dated.csv", [["year", "loss", "deductible"], *rows])
    return rows


def test_deductibles_leave_the_years_to_be_counted(run, tmp_path, dated):
    write(tmp_path, "years.csv", [["year", "exposure"], *([year, 100] for year in range(2020, 2025))])
    line = (
        "year --claims dated.csv --amounts ground-up --measure 'annual cost' --at 2e4 --width 2e4 --format "
        "csv"
    )
    assert run(f"{line} --experience years.csv").rows == run(f"{line} --growth 0").rows
    listing = read_listing(tmp_path / "dated.csv", amounts="ground-up", year_column="year")
    assert listing.facts().count.low == sum(loss > 20_000 for _, loss, _ in dated) / 4
    with pytest.raises(InputError, match="up to 20,000 were never listed"):
        observed(listing, "layer", 1000, 10_000)
    assert (
        "highest deductible" in run(f"year --claims dated.csv --amounts ground-up --growth 0 {LAYER}").refusal
    )


def test_the_count_of_all_claims_is_not_taken_for_those_above_every_deductible(run, dated):
    line = "year --claims dated.csv --amounts ground-up --measure 'annual cost' --at 2e4 --width 2e4 --count"
    assert "must be of the claims above 20,000" in run(line, 1.1 * len(dated) / 4).refusal
    assert "Caution: The claim count is taken to be of the claims above 20,000" in run(line, 50).err


def test_a_years_threshold_does_not_bring_back_claims_below_the_highest_deductible(run, tmp_path, dated):
    write(tmp_path, "years.csv", [["year", "threshold"], *([year, 500] for year in range(2020, 2024))])
    line = f"year --claims dated.csv --amounts ground-up --growth 0 --experience years.csv {LAYER}"
    assert "highest deductible" in run(line).refusal


def test_facts_on_unlisted_losses_are_not_given_the_listings_count(run, tmp_path, dated):
    run("facts dated.csv --amounts ground-up --out facts.csv")
    line = f"year --facts facts.csv --count 400 {LAYER}"
    assert "claim count does not fit them" in run(line).refusal
    facts = read_facts_table(tmp_path / "facts.csv")
    assert "does not fit" in batch(pd.DataFrame({"at": [900], "count": [400]}), facts=facts)["error"][0]
    with pytest.raises(InputError, match="does not fit"):
        tower(facts, [(1000, 1000)], claim_count=400)
    saved = tmp_path / "facts.csv"
    saved.write_bytes(
        b"".join(row for row in saved.read_bytes().splitlines(True) if b"Highest ded" not in row)
    )
    assert run(line).status == 0


def test_the_true_curve_is_inside_the_bounds_from_truncated_claims(run, dated):
    line = "compare --claims dated.csv --amounts ground-up --layer 4000 1000 --format csv --fitted lognormal"
    (row,) = run(f"{line} mu=8 sigma=1.5").rows
    assert row["verdict"] == "inside"
    assert [row] == run(f"{line} mu=8 sigma=1.5 threshold=500").rows


def test_a_curve_from_the_ground_up_is_not_judged_by_large_claims_alone(run, tmp_path):
    write(tmp_path, "large.csv", BY_YEAR)
    line = "compare --claims large.csv --layer 1000 2000 --fitted lognormal sigma=1"
    assert "give it that 'threshold'" in run(f"{line} mu=6").refusal
    assert run(f"{line} mu=6 threshold=1000").status == 0


def test_counted_claims_show_their_threshold_as_single_ones_do(run, tmp_path):
    write(tmp_path, "single.csv", BY_YEAR)
    counted = ([*claim, count] for claim, count in Counter(map(tuple, BY_YEAR[1:])).items())
    write(tmp_path, "counted.csv", [["year", "loss", "count"], *counted])
    assert "reporting threshold" in run(f"year --claims counted.csv --growth 0 {LAYER}").refusal
    for line in ("burn {} --layer 500 500", "bounds --claims {} --measure layer --at 500 --cap 500"):
        assert "below the smallest claim" in run(line.format("counted.csv")).err
    line = "year --growth 0 --index 8% --measure 'annual cost' --at 2000 --width 1000 --format csv --claims"
    (single,), (grouped,) = (run(line, name).rows for name in ("single.csv", "counted.csv"))
    assert [float(grouped[side]) for side in ("lower", "upper")] == pytest.approx(
        [float(single[side]) for side in ("lower", "upper")], rel=0.02
    )


@pytest.mark.parametrize("threshold", ["--min 1000", ""])
def test_saved_facts_refuse_a_year_below_the_threshold_too(run, tmp_path, threshold):
    write(tmp_path, "large.csv", BY_YEAR)
    write(tmp_path, "book.csv", [["deductible", "cap"], [500, 1000], [1000, 2000]])
    run(f"facts large.csv --year-column year {threshold} --out facts.csv")
    assert "cannot count those that reach 500" in run(f"year --facts facts.csv {LAYER}").refusal
    run("batch book.csv --facts facts.csv --out priced.csv")
    below, above = csv.DictReader((tmp_path / "priced.csv").read_text(encoding="utf-8-sig").splitlines())
    assert "cannot count" in below["error"]
    assert (float(below["upper"]), below["annual upper"]) == (500, "")
    assert float(above["annual upper"]) == pytest.approx(100 * float(above["upper"]))


@pytest.mark.parametrize("threshold", ["--min 1000", ""])
def test_the_hill_estimate_counts_a_claim_only_from_the_threshold(run, tmp_path, threshold):
    write(tmp_path, "large.csv", BY_YEAR)
    rows = run(f"hill large.csv {threshold} --thresholds 300 1000 --format csv").rows
    alpha = len(LARGE) / np.log(np.array(LARGE) / 1000).sum()
    assert [float(row["estimated alpha"]) for row in rows] == pytest.approx([alpha, alpha])


def test_a_year_has_the_cautions_of_a_treaty(run, tmp_path):
    write(tmp_path, "few.csv", BY_YEAR[:41])
    assert "Caution: No claim is below" in run(f"year --claims few.csv --growth 0 {LAYER}").err


def test_the_largest_loss_has_no_attachment_to_refuse(run, tmp_path):
    write(tmp_path, "large.csv", BY_YEAR)
    (row,) = run(
        "year --claims large.csv --growth 0 --measure 'largest at risk' --level 0.5 --format csv"
    ).rows
    assert float(row["lower"]) < 1000 * (100 / np.log(2)) ** 0.5 < float(row["upper"])


def test_the_bounds_on_one_loss_allow_for_a_whole_range_of_development(run, tmp_path):
    write(tmp_path, "large.csv", BY_YEAR)

    def bounds(low, high):
        rows = ([year, 1, low, high] for year in range(2020, 2024))
        write(tmp_path, "years.csv", [["year", "exposure", "development", "development high"], *rows])
        line = (
            "--experience years.csv --min 0 --measure layer --at 4000 --cap 1000 --knots 4000 5000 --format "
            "csv"
        )
        done = run(f"bounds --claims large.csv {line}")
        assert "Development: Every claim" in done.err
        return [float(done.rows[0][side]) for side in ("lower", "upper")]

    least, most = (np.clip(factor * np.array(LARGE) - 4000, 0, 1000).mean() for factor in (1, 2))
    assert bounds(2, 2) == pytest.approx([most, most])
    lower, upper = bounds(1, 2)
    assert lower == pytest.approx(least)
    assert most <= upper < 1.05 * most


def test_a_relativity_needs_the_losses_below_both_deductibles(run, tmp_path):
    write(tmp_path, "large.csv", BY_YEAR)
    line = (
        "ratio --claims large.csv --min 1000 --measure payment --cap 9000 --base-at 2000 --base-cap 9000 --at"
    )
    assert "never listed" in run(line, 500).err
    assert run(f"{line} 1000 --knots 2000 9000").status == 0


def test_pro_rata_alae_is_refused_where_it_would_do_nothing(run, tmp_path):
    write(tmp_path, "large.csv", BY_YEAR)
    assert "price alone" in run("bounds --claims large.csv --alae 'pro rata' --measure mean").refusal
    with pytest.raises(InputError, match="price alone"):
        read_listing(BY_YEAR, alae="pro rata")


@pytest.mark.parametrize(("flag", "said"), [("--min 100", "below the min"), ("--max 200", "above the max")])
def test_bands_are_held_to_the_min_and_the_max(run, tmp_path, flag, said):
    write(tmp_path, "bands.csv", [["from", "to", "count"], [0, 100, 5], [100, 500, 3], [500, 900, 1]])
    assert said in run(f"facts bands.csv {flag}").refusal
