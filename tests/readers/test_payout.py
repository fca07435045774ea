"""A payout's points."""

import pandas as pd
import pytest

from tests.readers.saving import as_csv, save
from xlsemibound import InputError
from xlsemibound.piecewise import Piecewise
from xlsemibound.readers.payout import read_payout
from xlsemibound.udfs import SEMIBOUND_RANGE

POINTS = [[0, 0], [100, 0], [200, 90], [300, 90]]
PAYOUT = Piecewise.from_points(POINTS)


@pytest.mark.parametrize(
    "loss, payout",
    [
        ("loss", "payout"),
        ("Gross loss", "Ceded loss"),
        ("Claim (EUR)", "Recovery (EUR)"),
        ("x", "y"),
        ("Paid loss", "Recovery"),
        ("Amount", "Payment"),
        ("Loss ratio", "Commission"),
    ],
)
@pytest.mark.parametrize("step", [1, -1])
def test_the_headings_say_which_column_is_the_loss(tmp_path, loss, payout, step):
    rows = [row[::step] for row in [[loss, payout], *POINTS]]
    for source in (rows, save(tmp_path, as_csv(rows)), pd.DataFrame(rows[1:], columns=rows[0])):
        assert read_payout(source) == PAYOUT


def test_cells_with_the_payout_first_are_bounded_as_those_with_the_loss_first():
    facts = [["mean", 100], ["sd", 50], ["min", 0]]
    turned = [row[::-1] for row in [["loss", "payout"], *POINTS]]
    assert SEMIBOUND_RANGE(facts, turned) == SEMIBOUND_RANGE(facts, POINTS)


def test_titles_and_a_frames_row_numbers_are_passed_over(tmp_path):
    frame = pd.DataFrame(POINTS, columns=["loss", "payout"])
    assert read_payout(save(tmp_path, "Swing plan\n\n" + frame.to_csv() + "Source: the slip\n")) == PAYOUT


@pytest.mark.parametrize(
    "rows, words",
    [
        ([[0, 0, 1], [1, 1, 2]], "two columns"),
        ([[0, 0], [1, None], [2, 1]], "Row 2, column 2 of payout is blank"),
        ([[0, 0], [1, "#N/A"], [2, 1]], "#N/A"),
        ([[0, 0], ["inf", 1]], "Row 2 of payout is infinite"),
        ([["loss (000s)", "payout"], *POINTS], "is not applied"),
    ],
)
def test_a_bad_payout_is_refused_by_its_place(rows, words):
    with pytest.raises(InputError, match=words):
        read_payout(rows)
