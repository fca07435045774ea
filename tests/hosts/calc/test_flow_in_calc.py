"""A submission is pasted into the template, in a real LibreOffice, and no formula is edited."""

import csv
import json
import re

import pytest

from tests.hosts.calc.legible import faults
from tests.hosts.calc.submissions import as_pasted, experience, listing, loss_run, type_slip
from xlsemibound import simulated_claims
from xlsemibound.cli import main
from xlsemibound.template.sheets.claims import MOST_CLAIMS

pytestmark = pytest.mark.calc

FLOW = ("Basis", "Experience", "Profile", "Treaty", "Summary")
SMALL = [["Year", "Amount"], *([2020 + k % 4, 1000.0 * k] for k in range(1, 41))]
SIDES = ("estimate", "lower", "upper")
LOADS = {"Treaty_Load": "wang", "Treaty_Load_First": 0.2, "Treaty_Brokerage": 0.1}
LOAD_OPTIONS = ["--load", "wang", 0.2, "--brokerage", 0.1]
# What is typed, the same as options, and the limit and retention of each layer.
PUBLIC = {
    "secura_re": (
        {"Basis_Growth": 0, "Basis_Min": 1.2e6, "Basis!C30": 2, "Basis!E30": 4, "Basis_Tail": 2.5e6},
        ["--growth", 0, "--min", 1.2e6, "--tail-alpha", 2, 4, 2.5e6],
        [(2.5e6, 2.5e6), (5e6, 5e6)],
    ),
    "danish_fire": (
        {"Basis_Growth": 0.03, "Basis_Min": 1},
        ["--growth", 0.03, "--min", 1],
        [(10, 10), (30, 20)],
    ),
    "norwegian_fire": (
        {"Basis_Growth": 0.1, "Basis_Min": 500},
        ["--growth", 0.1, "--min", 500],
        [(10_000, 10_000), (30_000, 20_000)],
    ),
    "loss_alae": (
        {"Basis_Amount": "loss", "Basis_Count": 100, "Basis_Alae_Column": "alae", "Basis_Alae": "included"},
        ["--column", "loss", "--count", 100, "--alae-column", "alae", "--alae", "included"],
        [(100_000, 100_000), (200_000, 200_000)],
    ),
}


def enter(book, typed):
    for place, value in typed.items():
        book[place] = value


def priced(capsys, folder, options, **tables):
    """The command line's rows."""
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
        options = [*options, f"--{name.replace('_', '-')}", folder / f"{name}.csv"]
    assert main(["treaty", *map(str, options), "--format", "json"]) == 0
    return json.loads(capsys.readouterr().out)


def assert_as_on_the_command_line(book, rows):
    assert book["Treaty_Check"] == "OK"
    headings, *exhibit = book["Treaty_Exhibit"]
    for cells, row in zip(exhibit, rows, strict=False):
        shown = {
            heading: cell for heading, cell in zip(headings, cells, strict=True) if isinstance(cell, float)
        }
        figures = {heading: cell for heading, cell in row.items() if isinstance(cell, int | float)}
        assert shown == pytest.approx(figures, rel=1e-9)
    for cells, row in zip(book["Treaty_Results"], rows, strict=False):
        figures = [f"{figure} {side}" for figure in ("annual cost", "technical premium") for side in SIDES]
        assert cells[1:4] + cells[5:8] == pytest.approx(
            ["" if row[name] is None else row[name] for name in figures]
        )


def assert_legible(book, sheets):
    assert not [name for name, cells in book.everything().items() if any(None in row for row in cells)]
    assert [fault for name in FLOW for fault in faults(book, sheets[name])] == []


def small(book):
    book.paste(SMALL)
    book["Basis_Growth"] = 0
    type_slip(book, ("Only", 10_000, 20_000, ""))


def test_a_full_submission_becomes_a_loaded_quote_on_two_pages(book, sheets, tmp_path, capsys):
    claims, years = loss_run(), experience()
    book.paste(as_pasted(claims))
    book["Experience!B9:H20"] = years
    enter(book, {"Basis_Open": "Status", "Basis_Min": 250_000, "Basis!C30": 1.5, "Basis!E30": 2.5, **LOADS})
    assert "Incurred" in book["Treaty_Check"]
    book["Basis_Amount"], book["Basis_Tail"] = "Incurred", 1e6
    slip = type_slip(
        book,
        ("First", 5e5, 5e5, "unlimited free"),
        ("Second", 1e6, 1e6, "2 at 50%"),
        ("Third", 3e6, 2e6, "1@100%"),
    )
    options = [
        "--column",
        "Incurred",
        "--open-column",
        "Status",
        "--min",
        250_000,
        "--tail-alpha",
        1.5,
        2.5,
        1e6,
        *LOAD_OPTIONS,
    ]
    rows = priced(capsys, tmp_path, options, claims=claims, layers=slip, experience=years)
    assert_as_on_the_command_line(book, rows)
    assert all(0 < row["technical premium lower"] < row["technical premium estimate"] for row in rows)
    assert book["Treaty_Status"] == "OK"
    assert sum(row[0] or 0 for row in book["Experience_Results"]) == len(claims) - 1
    assert_legible(book, sheets)

    printed = str(book["Summary_Tables"])
    assert all(term in printed for term in ("Retention", "Third", "3,000,000", "2 at 50%"))
    assert "1.5 to 2.5" in book["Summary_Assumptions"]
    book.run(
        """
        pages = uno.Any("[]com.sun.star.beans.PropertyValue", (prop("Selection", book.Sheets["Summary"]),))
        book.storeToURL(url(path), (prop("FilterName", "calc_pdf_Export"), prop("FilterData", pages)))
        """,
        path=tmp_path / "summary.pdf",
    )
    assert len(re.findall(rb"/Type\s*/Page\b", (tmp_path / "summary.pdf").read_bytes())) == 2


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_listing_is_legible_and_priced_as_on_the_command_line(book, sheets, name, tmp_path, capsys):
    claims, (typed, options, layers) = listing(name), PUBLIC[name]
    book.paste(as_pasted(claims))
    enter(book, typed | LOADS)
    slip = type_slip(book, *((f"Layer {k}", *layer, "") for k, layer in enumerate(layers, 1)))
    rows = priced(capsys, tmp_path, [*options, *LOAD_OPTIONS], claims=claims, layers=slip)
    assert_as_on_the_command_line(book, rows)
    assert book["Claims_Count"] == len(claims) - 1
    assert "simulated" not in book["Cautions"] and not re.search('not used: .*"year"', book["Notes"])
    assert_legible(book, sheets)


def test_a_profile_alone_is_priced_as_on_the_command_line(book, sheets, tmp_path, capsys):
    profile = [["sum insured", "premium", "loss ratio"], *([1e6 * k, 4e5 / k, 0.6] for k in range(1, 6))]
    book["Profile!B9:D14"] = profile
    enter(book, {"Profile!L10": 2, "Profile!M10": 4})
    slip = type_slip(book, ("First", 1e6, 1e6, ""), ("Second", 3e6, 2e6, "1 at 100%"))
    curve = [["fact", "value", "high"], ["swiss re curve", 2, 4]]
    rows = priced(capsys, tmp_path, [], profile=profile, profile_facts=curve, layers=slip)
    assert_as_on_the_command_line(book, rows)
    assert book["Profile_Results"][0][1:4] == pytest.approx(
        [rows[0][f"exposure cost {side}"] for side in SIDES]
    )
    assert_legible(book, sheets)


def test_the_example_and_the_starting_layers_are_amber(book):
    assert book["Treaty_Status"].startswith("Note: These are simulated claims")
    book.paste(as_pasted(listing("secura_re")))
    assert "growth" in book["Treaty_Check"]
    book["Basis_Growth"] = 0
    assert book["Treaty_Status"].startswith("Note: These layers are only a start")
    starting = [row for row in book["Treaty_Results"] if row[0]]
    assert len(starting) == 3 and all(row[8] == "" or row[8] < 1 for row in starting)
    assert book["Summary_Status"] == "Not ready. Type the slip's layers on Treaty."


def test_counts_that_rise_against_a_level_book_are_shown_and_cautioned(book):
    book.paste(as_pasted(listing("norwegian_fire")))
    book["Basis_Growth"] = 0
    type_slip(book, ("Only", 10_000, 10_000, ""))
    counts = [row[0] for row in book["Experience_Results"] if row[0]]
    assert len(counts) == 21 and counts[-1] > 4 * counts[0]
    assert book["Treaty_Status"].startswith("Note: ") and "growth" in book["Treaty_Status"]


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ({"Claims!A5": 2009}, "2009"),
        ({"Claims!B17": "n/a"}, 'ow 17.*"n/a"'),
        ({"Claims!B17": "=1/0"}, "ow 17.*error"),
        ({"Basis!C30": 2}, "both ends"),
        ({"Basis_Max": 30_000}, "max"),
        ({"Basis_Min": 5000}, "min|threshold"),
        ({"Treaty!H10": 1, "Treaty!I10": 0.01}, "row 10.* 100%"),
        ({"Treaty!J10": "dear"}, "ow 10"),
        ({"Claims!BA5": 5}, "wider than"),
        ({"Claims!A200000": 5}, "longer than"),
    ],
)
def test_a_mistake_gives_its_reason_on_every_sheet_and_no_price(book, sheets, typed, said):
    small(book)
    assert book["Treaty_Status"] == "OK"
    enter(book, typed)
    assert re.search(said, book["Treaty_Check"]), book["Treaty_Status"]
    assert all(book[f"{name}_Status"].endswith(book["Treaty_Check"]) for name in FLOW)
    assert not [cell for row in book["Treaty_Results"] for cell in row if isinstance(cell, float)]
    assert [fault for name in FLOW for fault in faults(book, sheets[name])] == []


def test_a_listing_with_no_years_needs_a_count(book):
    small(book)
    book.run('cells(book, "Claims!A1:A41").clearContents(23)')
    assert "count" in book["Treaty_Check"]
    book["Basis_Growth"], book["Basis_Count"] = "", 10
    assert book["Treaty_Check"] == "OK"


def test_a_listing_pasted_over_a_longer_one_is_caught(book):
    book.paste(as_pasted(listing("danish_fire")))
    book.paste(as_pasted(listing("secura_re")))
    book["Basis_Growth"] = 0
    assert "373" in book["Treaty_Check"]


def test_a_blank_confidence_is_90_percent(book):
    small(book)
    before = book["Treaty_Results"]
    book["Basis_Confidence"] = ""
    assert book["Treaty_Results"] == before
    book["Basis_Confidence"] = "none"
    assert book["Treaty_Results"][0][3] < before[0][3]


def test_a_quote_gets_the_range_of_its_loss_ratio(book):
    small(book)
    book["Treaty!J10"] = 80_000
    row = book["Treaty_Results"][0]
    assert row[11:14] == pytest.approx([cost / 80_000 for cost in row[1:4]])


def test_bands_are_priced_without_a_burning_cost(book):
    book.paste([["lower", "upper", "count"], [0, 100, 50], [100, 500, 30], [500, 2000, 15], [2000, 9000, 5]])
    book["Basis_Count"] = 20
    type_slip(book, ("Only", 1500, 500, ""))
    row = book["Treaty_Results"][0]
    assert book["Treaty_Check"] == "OK" and 0 < row[2] < row[3] and row[4] == ""


def test_deleting_claims_rows_leaves_the_rest_priced(book):
    small(book)
    book.run('book.Sheets["Claims"].Rows.removeByIndex(1, 10)')
    assert ["smallest", 11_000] in book["Claims_Listing"]
    assert (book["Claims_Count"], book["Treaty_Check"]) == (30, "OK")


def test_the_most_claims_are_read(book):
    amounts = simulated_claims(MOST_CLAIMS, 1).tolist()
    book.paste([["Year", "Amount"], *([2015 + k % 10, amount] for k, amount in enumerate(amounts))])
    book["Basis_Growth"] = 0
    assert (book["Claims_Count"], book["Treaty_Check"]) == (MOST_CLAIMS, "OK")


def test_rating_follows_the_experience_table_and_has_the_years_cautions(book):
    book.paste(as_pasted(loss_run()))
    enter(book, {"Basis_Amount": "Incurred", "Basis_Min": 250_000, "Rating_At": 1e6, "Rating_Cap": 2e6})
    enter(book, {"Basis_Growth": 0.2, "Basis_Index": 0.05})
    by_rate = book["Rating_Bounds"][0]
    book["Basis_Index"] = ""
    book["Experience!D10:D20"] = [[100 * 1.05**k] for k in range(11)]
    assert book["Rating_Bounds"][0] == pytest.approx(by_rate, rel=0.02)
    book["Experience!F10:G19"] = [[1, 1.2]] * 10
    assert book["Rating_Bounds"][0][1] > by_rate[1]
    book["Rating_Deductibles"] = [[1.5e6]] + [[""]] * (len(book["Rating_Deductibles"]) - 1)
    assert "counts" in book["Rating_Status"]


def test_a_layers_name_is_no_pattern(book):
    book.paste(SMALL)
    book["Basis_Growth"] = 0
    type_slip(book, ("First", 1e4, 1e4, "1@100%"), ("Fire + BI (Motor)", 1e4, 2e4, "1@100%"))
    assert book["Experience_Results"][0][4:6] == [20_000, 20_000], book["Treaty_Status"]
