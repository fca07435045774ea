import hashlib
import math
import random
from dataclasses import replace

import pandas as pd
import pytest

from tests.readers.saving import as_csv, save, save_workbook
from xlsemibound import upper
from xlsemibound.errors import InputError
from xlsemibound.limits import MAX_FACTS
from xlsemibound.model.facts import Fact, Facts
from xlsemibound.model.origin import InputFile, Origin
from xlsemibound.outputs.text import write_file
from xlsemibound.readers.facts import read_facts, read_facts_table
from xlsemibound.readers.facts_table import facts_rows, origin_rows
from xlsemibound.readers.payout import read_payout
from xlsemibound.tables.reading import Reading

STATED = [("mean", 1250.5, 1250.5, None), ("sd", 300, 300, None)]


def stated(path):
    return [(fact.name, fact.low, fact.high, fact.at) for fact in read_facts(path, Reading())]


@pytest.mark.parametrize(
    "text",
    [
        "mean,1250.5\nsd,300\n",
        "\ufeffFact;Value\r\nAverage:;1.250,50 €\r\nStandard deviation;300 €\r\nmax;\r\n",
        "Assumptions for 2025\n\nvalue,fact,checked by\n1250.5,mean,pricing\n300,sd,pricing\n",
        "Assumptions\n,mean,1250.5\n,sd,300\n",
        "Details,Values\nfact,value\nmean,1250.5\nsd,300\n",
        "Exported by,Pricing\nRows,2\nmean,1250.5\nsd,300\n",
        "Name,Fire book\nValuation date,2025-03-31\nfact,value\nmean,1250.5\nsd,300\nPage,1\n",
        "fact,value (EUR)\nmean (EUR),1250.5\nsd,300\n",
        "fact,value\n,EUR\nmean,1250.5\nsd,300\n",
        ",fact,value\n0,mean,1250.5\n1,sd,300\n",
        "No,fact,value,date\n7,mean,1250.5,2025-01-31\n9,sd,300,2025-01-31\n",
        'mean,"1,250.5"\nsd,300\n',
        "mean\t1250.5\n\nsd\t300",
    ],
)
def test_facts_are_read_however_they_are_laid_out(tmp_path, text):
    assert stated(save(tmp_path, text)) == STATED


def test_facts_are_found_among_the_sheets_of_a_workbook(tmp_path):
    sheets = {"Claims": [["amount"], [5]], "Facts": [["mean", 1250.5], ["sd", 300]]}
    assert stated(save_workbook(tmp_path, sheets)) == STATED


def test_a_range_that_may_be_one_number_is_noted(tmp_path):
    (note,) = read_facts(save(tmp_path, "mean,1,250\nsd,30,40\n"), Reading()).origin.notes
    assert "Row 1" in note
    assert "from 1 to 250" in note


def test_a_row_that_states_no_fact_but_may_matter_is_a_caution(tmp_path):
    (caution,) = read_facts(save(tmp_path, "mean,50\nsd 15\n"), Reading()).origin.cautions
    assert '"sd 15", in row 2' in caution


def test_terms_that_are_plainly_not_in_the_titles_unit_are_refused(tmp_path):
    facts = read_facts(save(tmp_path, "Amounts in £000\nfact,value\nmean,50\nmax,900\n"))
    with pytest.raises(InputError, match="in thousands"):
        upper(facts, "payment", 40_000)


def test_a_column_that_is_not_read_is_named(tmp_path):
    origin = read_facts(save(tmp_path, "fact,value,checked by\nmean,50,pricing\n"), Reading()).origin
    assert '"checked by"' in origin.notes[0]
    assert origin.cautions == ()


def test_tails_and_counts_are_read(tmp_path):
    rows = "fact,value,high,at\nmean,50\nshape,convex,,80\nclaim count,26.5\nclaim count variance,111.5\n"
    facts = read_facts(save(tmp_path, rows), Reading())
    assert (facts.tail.start, facts.count.low, facts.count.variance) == (80, 26.5, 111.5)
    assert facts_rows(read_facts(facts_rows(facts))) == facts_rows(facts)


def test_the_origin_survives_a_saved_file(tmp_path):
    origin = Origin(
        '9 claims in column "Größe; netto" of =a.csv',
        0.975,
        notes=("Amounts in thousands, or so.", "mean 5"),
        cautions=("Claim 7, and 8, are listed twice.",),
        left_out=("Left out as a total: row 11.",),
        files=(InputFile("=a, b.csv", "0f" * 32),),
        largest=1234567.25,
        threshold=1.208,
    )
    facts = Facts([Fact("prob above", 0.1, 0.2, 100)], mean=50).with_origin(origin)
    header, *rows = facts_rows(facts)
    write_file(path := tmp_path / "saved.csv", header, [*rows, *origin_rows(origin)])
    read = read_facts(path, Reading())
    own = InputFile("saved.csv", hashlib.sha256(path.read_bytes()).hexdigest())
    assert facts_rows(read) == facts_rows(facts)
    assert read.origin == replace(
        origin, source=f"{origin.source}, saved in saved.csv", files=(*origin.files, own)
    )
    assert read_facts_table(path).origin == read.origin
    from_frame = read_facts_table(pd.read_csv(path))
    assert (from_frame, from_frame.origin) == (read, origin)
    assert read_facts_table([["max", 900], *facts_rows(facts), *origin_rows(origin)]).origin == origin


def dressed(rng):
    """A table with some of the habits of real ones, and perhaps a mistake."""
    rows = [
        ["mean", 1250.5, None, None],
        ["Prob above", 0.1, 0.25, 2000.0],
        ["shape", "unimodal", None, None],
    ]
    if rng.random() < 0.3:
        rng.choice(rows)[rng.randrange(4)] = rng.choice(["#N/A", "n/a", None, 7.0, "sdd"])
    if rng.random() < 0.7:
        rows.insert(0, ["Fact", "Value", "high", "at"])
        extra = rng.choice([None, "note", "owner", "weight"])
        rows = [
            [*row, extra and (rng.choice(["pricing", 2.0]) if i else extra)] for i, row in enumerate(rows)
        ]
        order = rng.sample(range(5), 5)
        rows = [[row[i] for i in order] for row in rows]
    for other in ([], ["Assumptions"], ["Year", 2025.0], ["max", 9000.0], ["Confidence: 90%"], ["mode"]):
        if rng.random() < 0.3:
            rows.insert(rng.choice([0, 0, len(rows)]), other)
    margin = [None] * rng.randrange(2)
    return [margin + row + [None] * (5 - len(row)) for row in rows]


def test_a_table_means_the_same_in_cells_and_in_any_file(tmp_path):
    def outcome(read, *arguments):
        try:
            facts = read(*arguments)
        except InputError:
            return None
        return facts.rows, facts.origin.confidence

    rng, refused = random.Random(1), 0
    for _ in range(150):
        rows = dressed(rng)
        expected = outcome(read_facts, rows)
        refused += expected is None
        for path in (save(tmp_path, as_csv(rows)), save_workbook(tmp_path, {"Facts": rows})):
            assert outcome(read_facts, path, Reading()) == expected, rows
    assert 15 < refused < 100


def test_ranges_and_terms_are_read(tmp_path):
    path = save(tmp_path, "fact,value,high,at\nprob above,,5%,100\nmin,-inf\ncall,1.125,inf,80\n")
    assert stated(path) == [
        ("prob above", -math.inf, 0.05, 100),
        ("min", -math.inf, -math.inf, None),
        ("call", 1.125, math.inf, 80),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Title\n\nfact,value\nmean,50\nsdd,15\n", "row 5 .*Did you mean 'sd'"),
        ("mean,50\nsd,#VALUE!\n", "Cell B2 .*#VALUE!"),
        ("fact,value\nmean,50\nsd,fifteen\n", "Cell B3 .*fifteen"),
        ("mean;1.250\nsd;300\n", "cell B1 .* could be 1.25 or 1250"),
        ("fact,value\nmean,1,250\n", "cell C2 .* outside"),
        ("fact,value,hihg\nmean,50,60\n", "hihg"),
        ("maxx,100\nfact,value\nmean,50\n", "row 1 .*Did you mean 'max'"),
        ("shap,unimodal\nfact,value\nmean,50\n", "row 1 .*Did you mean 'shape'"),
        ("note,fact,value\n,mean,50\nmax,100\n", "cell A3 .* outside its column"),
        ("fact,,value\nmean,,50\nshape,unimodal\n", "cell B3 .* outside the table"),
        ("mean,$50\nsd,€15\n", "currencies differ: cell B1 .* cell B2"),
        ("fact,value,unit\nmean,50,thousands\nsd,15000,\n", '"unit"'),
        ("fact,value,unit\nmean,50,\ncv,30,%\n", '"unit"'),
        ("fact,is,value\nmean,=,50\nsd,at most,15\n", '"is"'),
        ("fact,value,use\nmean,50,yes\nsd,15,no\n", '"use"'),
        ("fact,value (£000)\nmean,50\n", "£000"),
        ("fact,value\nmean,50\nclaims per year,0\n", "Row 3.*above 0"),
        ("fact,value\nmean,\n", "no facts"),
        ("size\n" + "10\n" * 6 * MAX_FACTS, "listing of claims"),
        ("mean,50\n" * (MAX_FACTS + 1), "1,000 facts"),
    ],
    ids=lambda text: text[:20],
)
def test_a_doubtful_table_is_refused_with_its_row(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        stated(save(tmp_path, text))


@pytest.mark.parametrize(
    "text",
    [
        "loss,payout,remark\n0,0\n40,0,deductible\n80,36.5\n100,36.5",
        "Payout;Loss\n0;0\n0;40\n36,5;80\n36,5;100",
    ],
)
def test_a_payout_joins_its_points(tmp_path, text):
    payout = read_payout(save(tmp_path, text), Reading())
    assert payout([20.0, 60.0, 500.0]).tolist() == pytest.approx([0, 18.25, 36.5])


def test_a_payout_has_two_full_columns(tmp_path):
    with pytest.raises(InputError, match="two columns"):
        read_payout(save(tmp_path, "0,0,1\n40,0,1\n"), Reading())
    with pytest.raises(InputError, match=r"Cell B3 .* blank"):
        read_payout(save(tmp_path, "loss,payout\n0,0\n40,\n80,5\n"), Reading())
    with pytest.raises(InputError, match=r"Row 3 .* infinite"):
        read_payout(save(tmp_path, "loss,payout\n0,0\ninf,5\n"), Reading())
