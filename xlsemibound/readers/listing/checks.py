"""What a reader of the answer should know about a listing: what was passed over, and what looks amiss."""

from collections.abc import Iterable

from xlsemibound.claims.listing import Listing
from xlsemibound.errors import InputError
from xlsemibound.model.origin import Unit
from xlsemibound.readers.listing.survey import SurveyedColumn
from xlsemibound.settings import advice, option
from xlsemibound.tables.cells import quoted, quoted_list
from xlsemibound.tables.grid import cell_at, text_of
from xlsemibound.tables.headings import Role, key, role_of, word_set, words_of
from xlsemibound.tables.table import HeadedTable
from xlsemibound.tables.units import unit_in, without_currency

_PARTS = word_set("outstanding os reserve reserves recovery recoveries expense expenses")
_OF_MANY = word_set("average avg mean running")
_SCALES = word_set("k m mm mn bn 000 000s 1000 thousand thousands million millions")
_CODES = (-999, -9999, -99999, -999999, 9_999_999, 99_999_999, 999_999_999, 9_999_999_999)


def passed_over(table: HeadedTable, columns: list[SurveyedColumn], used: set[int]) -> list[str]:
    """A note that names the columns that have no part in the facts."""
    names = [table.title(column.index) for column in columns if column.index not in used]
    return [f"{'Columns' if len(names) > 1 else 'Column'} not used: {quoted_list(names)}."] if names else []


def heading_cautions(table: HeadedTable, column: int) -> list[str]:
    """A caution if the only column that could hold the amounts is headed as something else."""
    name = text_of(cell_at(table.header, column))
    words = {*words_of(name)} - {"amount", "total", "case", "loss"}
    if words & _OF_MANY:
        raise InputError(
            f"Each amount in {quoted(name)} of {table.grid.name} seems to describe several claims. List "
            "single claims; or, if these are, "
            + advice(f"name the column with {option('column')}.", 'head it "amount".')
        )
    if words and _PARTS.issuperset(words):
        return [
            f"The amounts are read from {quoted(name)}, which seems to be only a part of each claim's cost."
        ]
    if role_of(name) in (Role.IDENTIFIER, Role.YEAR, Role.DATE, Role.COUNT, Role.LIMIT):
        return [f"The amounts are read from {quoted(name)}, which does not sound like a column of them."]
    return []


def amount_cautions(table: HeadedTable, column: int, listing: Listing, totals: str | None) -> list[str]:
    """Refuse figures that cannot be what claims cost, and caution on those that are unlikely to be."""
    cautions, amounts, grid = [], listing.amounts, table.grid
    assert listing.rows is not None
    if amounts.max() <= 0 and amounts.min() < 0:
        cautions.append("No amount is above 0. If a minus sign marks a payment, reverse the signs.")
    for code in (code for code in _CODES if (amounts == code).any()):
        if code < 0 <= amounts[amounts != code].min(initial=0.0):
            place = grid.place(listing.rows[(amounts == code).argmax()], column)
            raise InputError(f"The {code} in {place} is a code for an unknown amount. Enter it, or clear it.")
        cautions.append(
            f"The amount {code:,} is read as a claim. If it is a code for an unknown amount, clear it."
        )
    if table.width == 1 and amounts.size > 2:  # nothing else can set a row apart
        first, last = float(amounts[0]), float(amounts[-1])
        spread = amounts.max() - amounts.min() > 100
        heads = not table.header or (amounts == first + 1).any() or (amounts == first - 1).any()
        if spread and heads and first.is_integer() and 2000 < first <= 2040:
            cautions.append(f"The amount {first:.0f} is read as a claim. If it is a year, remove it.")
        is_average = amounts.size > 5 and not last.is_integer() and abs(last - amounts[:-1].mean()) < 0.0051
        if spread and is_average and totals != "keep":
            raise InputError(
                f"The amount in {grid.place(listing.rows[-1], column)} is the average of the others. Remove "
                "it" + advice(f"; or, if it is a claim, give {option('totals', 'keep')}.", ".")
            )
    name = table.title(column)
    if "cumulative" in words_of(name) and amounts.size > 2 and (amounts[1:] >= amounts[:-1]).all():
        raise InputError(
            f"The amounts in {quoted(name)} of {grid.name} never fall, as in a running total. List each "
            "claim's "
            'own amount; or, if these are, head them "amount".'
        )
    return cautions


def stated_unit(
    table: HeadedTable, columns: list[SurveyedColumn], amounts: int, remarks: Iterable[str] = ()
) -> Unit | None:
    """The thousands or millions that a column of units, the heading, a title or a footnote gives."""
    for column in columns:
        if words_of(column.name) in (["unit"], ["units"], ["scale"], ["magnitude"], ["multiplier"]):
            units = {key(without_currency(cell)) for cell in column.cells}
            if units & _SCALES and 1 < len(units) < 5:
                raise InputError(
                    f"By {quoted(column.name)}, the amounts of {table.grid.name} are in different units. Put "
                    "them all in one."
                )
            if units & _SCALES and (unit := unit_in(f"({column.cells[0]})") or unit_in(column.cells[0])):
                return unit._replace(said=column.cells[0])
    said = [table.heading(amounts), *table.title_texts, *remarks]
    found = next(filter(None, map(unit_in, said)), None)
    if scale := table.scale(amounts):  # in a row of units, "k" or "m" alone is one
        return (unit_in(scale) or unit_in(f"({scale})") or Unit(1.0, ""))._replace(said=scale)
    return found


def unit_cautions(unit: Unit | None) -> list[str]:
    """Terms that are plainly in another unit are refused. Those that are not plainly so cannot be judged."""
    if unit is None:
        return []
    return [f"The unit {quoted(unit.said)} is not applied. Give knots and terms in the listing's unit."]
