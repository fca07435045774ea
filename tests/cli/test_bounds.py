import csv
import io
import json
import statistics
import sys
from pathlib import Path

import pytest

from tests.cli.known import lo_bounds
from tests.readers.saving import save, save_workbook

POLICY = "--measure payment --at 40 --cap 80 --coinsurance 90%"
CLAIMS = [120.5, 300, 45, 980, 2200, 75, 410, 1500]


@pytest.fixture
def claims(tmp_path):
    save(tmp_path, "id,amount\n" + "".join(f"c{i},{amount}\n" for i, amount in enumerate(CLAIMS)))


def pairs(outcome):
    assert outcome.status == 0, outcome.err
    return [(float(row["lower"]), float(row["upper"])) for row in outcome.rows]


def test_flags_stand_alone(run):
    status, out, err = run(f"bounds --mean 50 --sd 15 --max 100 --mode 45 {POLICY}")
    assert (status, err) == (0, "")
    header, row, _, sentence = out.splitlines()
    assert header.split() == ["at", "cap", "coinsurance", "lower", "upper"]
    assert row.split()[-1] == "11.8441"
    assert sentence.startswith("90% of 40 xs 40, per loss: ")


def test_csv_and_json_give_each_bound_in_full(run):
    line = "bounds --mean 50 --sd 15 --measure 'stop loss' --at 10 40 --at 70 --format"
    found = pairs(run(f"{line} csv"))
    assert found == [pytest.approx(lo_bounds(50, 15, at), rel=1e-8, abs=1e-8) for at in (10, 40, 70)]
    rows = json.loads(run(f"{line} json").out)
    assert [(row["lower"], row["upper"]) for row in rows] == found
    assert [(row["at"], row["cap"]) for row in rows] == [(10, None), (40, None), (70, None)]


def test_terms_are_paired_or_shared(run):
    line = "bounds --mean 50 --sd 15 --measure layer --format csv"
    for terms, asked in {
        "--at 10 20 --cap 5 6": [("10", "5"), ("20", "6")],
        "--at 10 --cap 5 6": [("10", "5"), ("10", "6")],
    }.items():
        assert [(row["at"], row["cap"]) for row in run(f"{line} {terms}").rows] == asked


def test_trend_applies_before_the_terms(run):
    found = pairs(run("bounds --mean 50 --sd 15 --measure payment --at 40 --trend -10% --format csv"))
    assert found == [pytest.approx(lo_bounds(45, 13.5, 40))]


def test_the_real_line_is_given_as_minus_inf(run):
    found = pairs(run("bounds --min -inf --mean -5 --sd 2 --measure 'prob at least' --at -1 --format csv"))
    assert found == [pytest.approx((0, 1 / (1 + 2**2)), abs=1e-9)]  # Cantelli


def test_flags_add_to_a_facts_file(run, tmp_path):
    save_workbook(tmp_path, {"Facts": [["mean", 50], ["sd", 15]]})
    together = run(f"bounds --facts book.xlsx --max 100 --mode 45 {POLICY} --format csv")
    assert pairs(together)[0][1] == pytest.approx(11.8441, abs=5e-5)


def test_none_is_the_same_as_leaving_out_a_setting_whose_blank_means_none(run, tmp_path):
    save(tmp_path, "amount\n10\n20\n45\n", "three.csv")
    plain = run("facts three.csv")
    assert plain[0] == 0
    assert run("facts three.csv --alae none --index none") == plain


def test_a_payout_file_is_a_measure(run, tmp_path):
    save(tmp_path, "loss,payout\n0,0\n40,0\n41,1\n", "payout.csv")
    found = pairs(run("bounds --mean 50 --sd 15 --payout payout.csv --format csv"))
    assert found == [pytest.approx(lo_bounds(50, 15, 40))]


def test_facts_prints_population_moments_and_knots(run, claims):
    stated = {row["fact"]: float(row["value"]) for row in run("facts claims.csv --knots 300").rows}
    assert stated == pytest.approx(
        {
            "mean": statistics.mean(CLAIMS),
            "sd": statistics.pstdev(CLAIMS),
            "limited": statistics.mean(min(claim, 300) for claim in CLAIMS),
            "prob above": 0.5,
        }
    )


@pytest.mark.parametrize("options", ["--moments 3 --knots 300 900", "--confidence 90% --knots 300 900"])
def test_printed_facts_give_the_bounds_of_their_claims(run, claims, monkeypatch, options):
    question = "--measure layer --at 500 --cap 1000 --format csv"
    direct = run(f"bounds --claims claims.csv {options} {question}")
    printed = run(f"facts claims.csv {options}").out
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(printed.encode())))
    assert pairs(run(f"bounds --facts - {question}")) == [pytest.approx(pairs(direct)[0])]
    ((lower, upper),) = pairs(direct)
    assert lower <= float(direct.rows[0]["observed"]) == (480 + 1000 + 1000) / 8 <= upper


def test_a_censored_listing_has_no_observed_cost(run, claims):
    outcome = run(
        "bounds --claims claims.csv --censored-at 1500 --knots 500 --measure limited --at 400 --format csv"
    )
    assert pairs(outcome)[0][1] >= statistics.mean(min(claim, 400) for claim in CLAIMS)
    assert outcome.rows[0]["observed"] == ""


def test_one_claim_that_drives_the_variance_is_warned_of(run, tmp_path):
    save(tmp_path, "amount\n" + "10\n20\n" * 50 + "5000\n")
    line = "bounds --claims claims.csv --measure layer --at 15 --cap 100"
    assert "variance" in run(line).err
    assert "variance" not in run(f"{line} --confidence 90%").err


def test_an_infinite_bound_is_said_to_be_so(run):
    outcome = run("bounds --mean 50 --measure moment --at 1 2 --format csv")
    assert [float(row["upper"]) for row in outcome.rows] == [pytest.approx(50), float("inf")]
    assert outcome.status == 1
    assert "upper bound is infinite" in outcome.err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--mean 25 --sd 50 --max 100 --measure payment --out report.xlsx", "43.3013"),
        ("--mean 50 --measure paymnet", "Did you mean 'payment'"),
        ("--mean 50 --measure payment --at 80 --cap 40", "use 'layer'"),
        ("--mean 50 --measure payment --coinsurance 90", "outside 0 to 100%"),
        ("--mean 50 --measure ler --at 5 --cap 9", "no use for 'cap'"),
        ("--mean 1,250 --measure payment", "Write 1250 or 1.25"),
        ("--mean nan --measure payment", "not a number"),
        ("--mean 1 2 3 --measure payment", "two ends"),
        ("--mean 50 --measure layer --at 1 2 --cap 1 2 3", "as many of each"),
        ("--mean 50", "--measure"),
        ("--measure payment", "no facts"),
        ("--mean 50 --knots 5 --measure payment", "There are no claims. Add them, or leave out --knots"),
        ("--claims absent.csv --measure payment", "no file absent.csv"),
        ("--claims claims.csv --column paid --measure payment", '"id", "amount"'),
        ("--claims claims.csv --moments 9 --measure payment", "8"),
        ("--claims claims.csv --min 100 --measure payment", "claim of 45"),
        ("--claims claims.csv --max 100 --measure payment", "2,200"),
        ("--claims claims.csv --measure payment --out claims.csv --force", "file being read"),
        ("--mean 50 --measure payment --out report.pdf", ".xlsx or .png"),
        ("--mean 50 --measure payment --out absent/report.xlsx", "no folder"),
    ],
)
def test_a_refusal_is_one_line_and_writes_nothing(run, claims, tmp_path, options, words):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert words in run(f"bounds {options}").refusal
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_too_many_queries_are_refused(run):
    assert "100,000" in run("bounds --mean 50 --measure payment --at", *range(100_001)).refusal


@pytest.mark.parametrize("line", ["bounds --mean 50 --measure limited --at 5", "facts claims.csv"])
def test_a_file_is_replaced_only_with_force(run, claims, line):
    Path("out.csv").write_text("mine")
    assert "--force" in run(f"{line} --out out.csv").refusal
    assert Path("out.csv").read_text() == "mine"
    assert run(f"{line} --out out.csv --force").status == 0
    assert len(Path("out.csv").read_text().splitlines()) > 1


def test_the_secura_layer(run, shared_data):
    outcome = run(
        "bounds --column size --min 1200000 --max 20000000 --knots 1500000 2000000 2500000 3000000 "
        "--measure layer --at 3000000 --cap 2000000 --claims",
        shared_data / "secura_re.csv",
    )
    assert "112,868 to 158,689" in outcome.out


@pytest.mark.parametrize(
    ("name", "column", "at"),
    [
        ("danish_fire", "loss_mdkk", 10),
        ("fremtpl2sev", "ClaimAmount", 10_000),
        ("loss_alae", "loss", 100_000),
        ("noaa_billion_dollar_1980_2024", "cost_cpi_musd", 10_000),
        ("norwegian_fire", "size", 5_000),
        ("secura_re", "size", 3_000_000),
        ("soa_medical_1991", "size", 200_000),
        ("wisconsin_lgpif", "Claim", 50_000),
    ],
)
def test_a_real_listing_costs_what_lies_between_its_bounds(run, shared_data, name, column, at):
    path = shared_data / f"{name}.csv"
    with path.open(encoding="utf-8", newline="") as file:
        cost = statistics.fmean(min(max(float(row[column]) - at, 0), at) for row in csv.DictReader(file))
    line = f"bounds --column {column} --measure layer --at {at} --cap {at} --format csv"
    line += " --censored none --amounts untruncated --claims"
    wide, narrow = run(line, path), run(line, path, "--knots", at / 2, 1.5 * at, 3 * at)
    assert float(wide.rows[0]["observed"]) == pytest.approx(cost)
    ((least, most),), ((lower, upper),) = pairs(wide), pairs(narrow)
    assert least <= lower < cost < upper <= most


def test_an_indexed_listing_takes_a_count_of_ones_own(run, tmp_path):
    (tmp_path / "years.csv").write_text("year,amount\n2020,100\n2021,300\n")
    question = (
        f"bounds --claims {tmp_path / 'years.csv'} --year-column year --count 25 --measure payment --at 0"
    )
    answer = run(f"{question} --index 10% --to 2021 --format csv")
    assert float(answer.rows[0]["upper"]) == pytest.approx(205)
