"""A programme is read as brokers send it, and means the same in cells and in a file."""

import csv
import math

import openpyxl
import pandas as pd
import pytest

from xlsemibound import InputError, Layer
from xlsemibound.model.origin import Origin, Unit
from xlsemibound.readers.programme import read_programme
from xlsemibound.settings import called_from

HEADER = ["name", "width", "attachment", "share", "aad", "reinstatements", "rate"]
ROWS = [["First", 2500, 2500, 0.5, 1250.5, 2, 1], ["Second", 5000, 5000, 0.25, None, 1, 0]]
LAYERS = [
    Layer(2500, 2500, 0.5, aad=1250.5, reinstatements=2, rate=1, name="First"),
    Layer(5000, 5000, 0.25, reinstatements=1, rate=0, name="Second"),
]


@pytest.fixture(params=["cells", "file"])
def programme(request, tmp_path):
    def from_cells(rows, **more):
        with called_from("formula"):
            return read_programme(rows, **more)

    def from_file(rows, **more):
        with open(tmp_path / "layers.csv", "w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
        return read_programme(tmp_path / "layers.csv", **more)

    return from_cells if request.param == "cells" else from_file


@pytest.fixture
def read(programme):
    return lambda rows: programme(rows).layers()


def table(text):
    return [[cell.strip() for cell in line.split("|")] for line in text.strip("\n").splitlines()]


@pytest.mark.parametrize(
    "rows",
    [
        [HEADER, *ROWS],
        [["Motor programme", 2027], [], HEADER, ROWS[0], [None, "", " "], HEADER, ROWS[1]],
        [HEADER, *ROWS, ["Total", 7500]],
        [HEADER, *ROWS, ["Total", 7500, 7500, 0.75, 1250.5, 3, 1]],
        [HEADER, [None, "EUR", "EUR", None, "EUR"], *ROWS],
        [row[::-1] for row in (HEADER, *ROWS)],
        [["Motor programme"], *map(list, zip([None, *HEADER[1:]], *ROWS, strict=True))],
        [[None, *HEADER], [0, *ROWS[0]], [1, *ROWS[1]]],
        [HEADER, *ROWS, ["Source: the broker's slip"]],
        [
            ["Layer", "Limit (EUR)", "Priority", "Signed line %", "AAD", "Reinst.", "Rate (%)", "Notes"],
            ["First", "2,500.00", "€2500", 50, 1250.5, 2, 100, "as expiring"],
            ["Second\x00", 5000, 5000, "25%", "-", 1, "free", "new in 2027"],
        ],
    ],
)
def test_a_table_is_read_however_it_is_dressed(read, rows):
    assert read(rows) == LAYERS


def test_without_a_header_the_columns_are_width_attachment_and_share(read):
    assert read([[10, 40, 0.5], [None, 70], ["unlimited", 80]]) == [
        Layer(10, 40, 0.5),
        Layer(None, 70),
        Layer(math.inf, 80),
    ]


def test_a_layer_may_be_named_by_a_number_or_as_a_total(read):
    layers = read([["layer", "limit", "xs"], [1, 10, 10], [2.0, 20, 20], ["Total", 25, 10]])
    assert [layer.label for layer in layers] == ["1", "2", "Total"]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["width", "attachment", "aandeel"], [1, 2, 3]], '"aandeel" .* is unknown'),
        (table("limit|retention|Event limit\n5m|5m|15m"), "close to one"),
        (table("limit|retention|Written line\n5|5|20%"), "close to one"),
        (table("limit|retension\n5|5"), 'Head it "retention"'),
        (table("limit|retention|Index clause\n5|5|FIC"), "clause"),
        (table("limit|retention|Type\n5|5|Stop loss"), "layer of each loss"),
        (table("limit|retention|Remarks\n5|5|2 reinstatements at 100%"), 'column "reinstatements"'),
        (table("limit|retention\n5|5\nAll layers have an AAD of 2"), 'column "aad"'),
        (table("Our share|25%\nlimit|retention\n5|5"), 'column "share"'),
        (table("Layer|Excess\n5000000|2000000"), "holds amounts"),
        (table("limit|retention|aad|aal\n5|5|0|0"), "leave it blank"),
        (table("limit|retention\n0|5"), "leave it blank"),
        (table("limit|retention %\n5|80"), "percentage"),
        (
            table("Layer|Limit|Retention\n100k xs 50k|150000|50000"),
            '"100k xs 50k", but its terms are 150,000',
        ),
        (table("Layer|Retention\n1st: 5m xs 5m|5000000"), "its terms are unlimited"),
        (table("Cover\n500 xs 1m"), "in columns"),
        (table("Cover\n2m p/o 5m xs 5m"), "in columns"),
        (table("Layer|Limit|Attachment\nL1|3000|2000\nAll amounts in thousands"), "unit"),
        (table("Layer|L1|L2\nLimit|3|5\nAttachment|2|5\n(USD m)"), "unit"),
        (table("Limit|Attachment|Currency\n3|2|EUR m"), "unit"),
        (table("Limit|Attachment|Currency\n3|2|EUR\n5|5|USD"), "currencies"),
        (table("Limit|Attachment\n$3m|£2m"), "currencies"),
        (table("Limit|Attachment|Signed line %\n3|2|0.75\n5|5|0.5"), "0.75% or 75%"),
        (table("Limit|Attachment|Reinst|Rate %\n3|2|1|1"), "1% or 100%"),
        (table("Limit|Attachment|Reinst|Rate\n3|2|1|2.35%"), "premium rate"),
        (table("Limit|Attachment|Reinst|Rate\n3|2|1@100%|50%"), "disagree"),
        (table("Limit|Attachment|Reinst|Rate\n3|2|3|50%, 100%"), "'rate'.*reinstatements"),
        (table("Limit|Attachment|Reinst\n3|2|3 at 50%, 100%"), "do not match"),
        (table("Limit|Attachment|Reinst\n3|2|1@100% pro rata as to time"), "not to time"),
        (table("Limit|Attachment|Reinst\n3|2|1@1"), "% sign"),
        (table("Limit|Attachment|Reinst\n3|2|100%"), "percentage"),
        (table("Limit|Attachment|Reinst\n3|2|-"), "not a number of reinstatements"),
        (table("Limit|Attachment|Reinst\n3|2|1@50%, unlimited free"), "one rate"),
        (table("Limit|Attachment|Brokerage\n3|2|15"), "Write 10%"),
        (table("Limit|Attachment|Quote\n3|2|15%"), "percentage"),
        ([["limit", "width", "attachment"], [1, 2, 3]], "both give the width"),
        ([["width (000s)", "attachment"], [1, 2]], "is not applied"),
        ([["Amounts in millions"], ["width", "attachment"], [1, 2]], "is not applied"),
        ([["width", "attachment"], ["EUR m", "EUR m"], [1, 2]], "is not applied"),
        ([["width", "attachment"], ["$10", "€20"]], "currencies"),
        ([["width", "attachment", "aad"], [10, 20, "5%"]], "is a percentage"),
        ([[5, 5], ["width", "attachment"], [10, 20]], "above the header"),
        ([["width", "attachment", "reinstatements", "aal"], [10, 20, 2, 20]], "'aal' is 20"),
        ([["width", "attachment", "reinstatements", "rate"], [10, 20, 2, 100]], "Write 100%"),
        (
            [["name", "width", "attachment"], ["Top", 10, None]],
            'Layer "Top": row 2 of layers.* has no attachment',
        ),
    ],
)
def test_what_could_change_the_price_is_refused_by_name(read, rows, words):
    with pytest.raises(InputError, match=words):
        read(rows)


@pytest.mark.parametrize(
    ("words", "count", "rate"),
    [
        ("1@100%", 1, 1),
        ("2 at 50%", 2, 0.5),
        ("2 x 12,5%", 2, 0.125),
        ("1 @ 100", 1, 1),
        ("1@50%, 1@100%", 2, (0.5, 1)),
        ("1@50%,2@100%", 3, (0.5, 1, 1)),
        ("2 @ 50%/100%", 2, (0.5, 1)),
        ("1 free + 1 at 100% AP", 2, (0, 1)),
        ("1st free, 2nd @ 100%", 2, (0, 1)),
        ("One full reinstatement at 100% additional premium, pro rata as to amount only", 1, 1),
        ("1 @ 100% (100% as to time, pro rata as to amount)", 1, 1),
        ("1 (100%)", 1, 1),
        ("2 free", 2, 0),
        ("Two", 2, None),
        ("Nil", 0, None),
        ("unlimited", math.inf, None),
        ("Free and unlimited", math.inf, 0),
        ("Unlimited @ 100%", math.inf, 1),
    ],
)
def test_reinstatements_are_read_as_a_slip_words_them(read, words, count, rate):
    assert read([["limit", "xs", "reinstatements"], [2, 1, words]]) == [
        Layer(2, 1, reinstatements=count, rate=rate)
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Limit|Excess|Reinstatements|Rate\n5,000,000|2,500,000|2|50%, 100%",
        "Limit (100%)|Deductible|Reinst.|Reinstatement premium %\nEUR 5m|EUR 2.5m|2|50/100",
        "OccLimit|OccAttachment|Reinstatement premium\n5 million|2500k|1@50%, 1@100%",
        "Cover|Reinstatements|Rate|AAD|AAL\n£5m xs £2.5m|1@50%, 1@100%|2.35%|nil|-",
        "Exhaustion|Retention|Reinst|Basis|Inception|Expiry\n7.5m|2,5m|2 @ 50%, 100%|LOD|1/1/27|31/12/27",
        "Per risk||Reinstatements||Premium\nLimit|Retention|No.|Rate|Deposit\n5m|2.5m|2|0.5/1|120000",
        "Limit|5m\nRetention|2.5m\nReinstatements|1@50%, 1@100%\nM&D premium|120000\nROL|12%",
    ],
)
def test_a_slip_is_read_however_it_is_worded(read, text):
    assert read(table(text)) == [Layer(5e6, 2.5e6, reinstatements=2, rate=(0.5, 1))]


def test_a_group_above_a_heading_is_part_of_it(read):
    assert read(table("||Annual aggregate\nLayer|Retention|Limit\nA|5|20")) == [
        Layer(None, 5, aal=20, name="A")
    ]


def test_a_name_may_give_the_cover_or_repeat_it_in_any_unit(read):
    assert read(table("Layer|Share\n1st: 5m xs 5m|50%\nUnlimited xs 10m|")) == [
        Layer(5e6, 5e6, 0.5, name="1st: 5m xs 5m"),
        Layer(math.inf, 1e7, name="Unlimited xs 10m"),
    ]
    assert read([["5m xs 1m", 0.5]]) == [Layer(5e6, 1e6, 0.5)]
    assert read(table("Layer|Limit|Excess\n1.3m xs 750k|1.25|0.75"))[0].width == 1.25


def test_what_cannot_change_the_price_is_carried(programme):
    found = programme(
        table(
            "Programme|Layer|Ccy|Limit|Excess|Written line|Signed line %|Quote|Brokerage %|ROL|Ref\n"
            "Motor|First|EUR|100|50|30%|25|12|10|12%|007\n"
            "Motor|Second|EUR|100|x|1%|0.75|tba||4%|008"
        )
    )
    first, second = found.rows
    assert (found.carried, found.currency) == (("Programme", "Ccy", "Written line", "ROL", "Ref"), "EUR")
    assert first.layer == Layer(100, 50, 0.25, name="First")
    assert (first.quote, first.brokerage, first.expenses) == (12, 0.1, None)
    assert first.carried == ("Motor", "EUR", 0.3, 0.12, "007")
    assert (second.label, second.carried[-1]) == ("Second", "008")
    assert str(second.layer).startswith('Layer "Second": ')


def test_a_unit_is_accepted_beside_losses_in_the_same(programme):
    found = programme(
        table("Limit (000s)|Excess (000s)\n300|2m"), losses=Origin(unit=Unit(1000, "in thousands"))
    )
    assert found.layers() == [Layer(300, 2000)]


def test_a_cell_formatted_as_a_percentage_leaves_no_doubt(tmp_path):
    saved = openpyxl.Workbook()
    for row in (["Limit", "Excess", "Signed line %"], [3, 2, 0.75]):
        saved.active.append(row)
    saved.active["C2"].number_format = "0%"
    saved.create_sheet("Notes").append(["Draft"])
    saved.save(tmp_path / "slip.xlsx")
    assert read_programme(tmp_path / "slip.xlsx").layers() == [Layer(3, 2, 0.75)]


def test_python_gives_layers_tuples_or_a_frame():
    assert read_programme([Layer(3, 2), (5, 5)]).layers() == [Layer(3, 2), Layer(5, 5)]
    assert read_programme([(3, 2), (None, 5, 0.5)]).layers() == [Layer(3, 2), Layer(None, 5, 0.5)]
    assert read_programme(pd.DataFrame(ROWS, columns=HEADER)).layers() == LAYERS


def test_a_price_per_loss_refuses_annual_terms():
    first, second = read_programme([["width", "attachment", "aad"], [10, 20, 5], [10, 30]], annual=False).rows
    assert "cannot allow for 'aad'" in str(first.layer)
    assert second.layer == Layer(10, 30)


def test_a_file_names_the_rows_that_it_leaves_out(tmp_path):
    (tmp_path / "layers.csv").write_text("width;attachment;share\n1.000,5;2.000;0,5\nSource: the broker\n")
    found = read_programme(tmp_path / "layers.csv")
    assert found.layers() == [Layer(1000.5, 2000, 0.5)]
    assert "The text in row 3 of layers.csv is no layer." in found.notes
