"""Tables that are facts as they stand: return periods, increased limit factors, a scale, and events."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from xlsemibound.claims.individual import facts_from_claims
from xlsemibound.errors import InputError
from xlsemibound.model.facts import Fact
from xlsemibound.readers.facts_layout import NumberedRow, names_a_fact
from xlsemibound.readers.terms import TO_CARRY, resembled_term
from xlsemibound.tables.cells import is_blank, quoted, quoted_list
from xlsemibound.tables.grid import Grid, Row, cell_at, text_of, typed
from xlsemibound.tables.headings import Vocabulary, key
from xlsemibound.tables.notation import holds_value, rough_number
from xlsemibound.tables.reading import Reading
from xlsemibound.tables.records import Records

_TERMS = Vocabulary(
    period="return period,return periods,return period years,rp,rp years,1 in",
    chance="exceedance probability,probability of exceedance,ep,annual exceedance probability",
    occurrence="oep,oep loss,occurrence loss,largest loss,gross oep,loss oep,oep var",
    aggregate="aep,aep loss,aggregate loss,annual loss,gross aep,loss aep,aep var",
    loss="losses,amount,gross loss,event loss,mean loss,ground up loss,pml,perspvalue",
    rate="rates,annual rate,event rate,frequency,annual frequency",
    spread="sd,std dev,stddev,standard deviation,stddevi,stddevc,sdi,sdc",
    limit="limits,policy limit,occurrence limit,limit of liability",
    ilf="ilfs,factor,increased limit factor,increased limits factor",
    share="of sum insured,share of sum insured,percent of sum insured,of value,damage ratio",
    scale="first loss scale,of premium,of loss,share of loss,share of premium,exposure curve,ler",
)
_ALSO_MATTER = ("fact", "high", "include", "included", "exclude", "excluded")
_TOP_ROWS = 12
_MOST_KNOTS = 60  # an event table with more losses than this is stated at so many, which widens the bounds


def is_standard(rows: Sequence[NumberedRow]) -> bool:
    """Whether one of the first rows is the header of such a table."""
    return _reader(rows) is not None


def standard_facts(rows: Sequence[NumberedRow], grid: Grid, reading: Reading) -> tuple[list[Fact], Records]:
    """The facts of a table that `is_standard`, and the table as it was read."""
    read = _reader(rows)
    assert read is not None
    cells = ((number, list(map(typed, row))) for number, row in rows)
    table = Records(replace(grid, rows=cells), "facts", _TERMS, reading, most=len(rows))
    if not table.rows:
        raise InputError(f"There are no rows below the header of {grid.name}.")
    if read in (_events, _limit_factors):
        _refuse_unread(table)
    if table.others:
        table.notes.append(f"Columns of {grid.name} that were not read: {quoted_list(list(table.others))}.")
    return read(table), table


def _refuse_unread(table: Records) -> None:
    """Refuse a column that would change the facts, and an event that is split over rows."""
    shares = {table.heading("share"): table.columns["share"]} if "share" in table.columns else {}
    for heading, column in (table.others | shares).items():
        cells = [text_of(cell) for _, row in table.rows if not is_blank(cell := cell_at(row, column))]
        said, words = f"The column {quoted(heading)} of {table.grid.name}", key(heading)
        if re.fullmatch("event(?: ?(?:id|no|number))?", words) and len(set(cells)) < len(cells):
            raise InputError(f"{said} repeats an event. Give each event one row, with the sum of its losses.")
        is_term = resembled_term(heading, True) in ("sd", "cv", "share", "deductible", "attachment")
        matters = (is_term and any(map(rough_number, cells))) or (cells and words in _ALSO_MATTER)
        if matters and not words.startswith("note"):
            raise InputError(
                f"{said} would not be used. Allow for it in the others, and remove it; {TO_CARRY}"
            )


def _reader(rows: Sequence[NumberedRow]) -> Callable[[Records], list[Fact]] | None:
    for _, row in rows[:_TOP_ROWS]:
        texts = [cell for cell in row if isinstance(cell, str) and cell]
        if len(texts) < 2 or any(holds_value(typed(cell)) for cell in row):
            if texts and names_a_fact(texts[0]):
                return None
            continue
        terms = set(map(_TERMS.term, texts))
        if terms & {"period", "chance"} and terms & {"occurrence", "aggregate", "loss"}:
            return _return_periods
        for needed, read in _READERS.items():
            if terms.issuperset(needed):
                return read
    return None


def _number(table: Records, row: Row, term: str) -> float:
    if term in ("chance", "rate"):
        value = table.share(row, term, small="ask")
    else:
        value = table.share(row, term) if term in ("share", "scale") else table.number(row, term)
    if value is None or value < 0:
        fault = "blank" if value is None else "negative"
        raise InputError(f"The {table.heading(term)} in {table.place(row, term)} is {fault}. Correct it.")
    return value


def _return_periods(table: Records) -> list[Fact]:
    if "occurrence" not in table.columns:
        heading = quoted(table.heading("loss") or table.heading("aggregate"))
        raise InputError(
            f"The fact 'return period' is about the year's largest loss, and not its total: if {heading} in "
            f'{table.grid.name} is that, head it "OEP".'
        )
    rows = []
    for row in table.rows:
        by_years = "period" in table.columns
        years = _number(table, row, "period") if by_years else 1 / (_number(table, row, "chance") or math.inf)
        rows.append(Fact("return period", _number(table, row, "occurrence"), at=years, place=f"row {row[0]}"))
    return rows


def _limit_factors(table: Records) -> list[Fact]:
    points = [(_number(table, row, "limit"), _number(table, row, "ilf"), row[0]) for row in table.rows]
    base = next((limit for limit, factor, _ in points if factor == 1), None)
    if base is None:
        raise InputError(f"The factors in {table.grid.name} need their basic limit: add its row, with 1.")
    return [Fact("ilf", ilf, at=base, cap=cap, place=f"row {n}") for cap, ilf, n in points if cap != base]


def _first_loss_scale(table: Records) -> list[Fact]:
    points = ((_number(table, row, "share"), _number(table, row, "scale"), row[0]) for row in table.rows)
    return [Fact("ler", scale, at=share, place=f"row {n}") for share, scale, n in points if share or scale]


def _events(table: Records) -> list[Fact]:
    """The events are all the losses that can happen, so the largest is the max."""
    if "spread" in table.columns and any(table.number(row, "spread") for row in table.rows):
        raise InputError(
            f"The losses in {table.grid.name} vary by {quoted(table.heading('spread'))}, which facts cannot "
            "hold: to take each event's loss as certain, leave out that column."
        )
    losses, rates = np.array(
        [[_number(table, row, term) for term in ("loss", "rate")] for row in table.rows]
    ).T
    sizes = np.unique(losses[(rates > 0) & (losses > 0)])
    if not (sizes.size and math.isfinite(rates.sum() + sizes[-1])):
        raise InputError(f"The events in {table.grid.name} need finite losses and rates above 0.")
    most = float(sizes[-1])
    if sizes.size > _MOST_KNOTS:
        sizes = np.geomspace(sizes[0], most, _MOST_KNOTS)
    kept = rates > 0
    found = facts_from_claims(losses[kept], 1, sizes[:-1], weights=rates[kept] / rates.sum())
    return [*found, Fact("max", most), Fact("claim count", math.fsum(rates))]


_READERS = {
    ("limit", "ilf"): _limit_factors,
    ("share", "scale"): _first_loss_scale,
    ("rate", "loss"): _events,
}
