"""A book of policies: which columns state what, and one row as a question. Files and data frames share it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from xlsemibound.errors import InputError
from xlsemibound.model.fact_kinds import FACT_KINDS, Setting
from xlsemibound.model.facts import Fact, Facts
from xlsemibound.model.measure_kinds import MEASURE_KINDS
from xlsemibound.model.measures import TERMS, Measure
from xlsemibound.model.ratio_terms import LARGEST_RATIO
from xlsemibound.model.vocabulary import measure_name
from xlsemibound.readers.book_columns import (
    COUNT,
    Meaning,
    holds_numbers,
    meaning_of,
    refuse_doubtful,
)
from xlsemibound.readers.slip import WrittenCover, cover_in
from xlsemibound.readers.terms import is_label
from xlsemibound.tables.cells import is_blank, parse_label, parse_number, quoted, quoted_list
from xlsemibound.tables.grid import column_letters
from xlsemibound.tables.units import refuse_mixed
from xlsemibound.words import Percentage, amount, normalise, percent


class FactColumns(NamedTuple):
    name: str
    at: float | None
    value: int | None
    high: int | None


@dataclass(frozen=True)
class Layout:
    """The columns of a book, by index. Any that is neither a fact nor a term is only carried along."""

    names: tuple[str, ...]
    facts: tuple[FactColumns, ...]
    terms: dict[str, int]
    measure: str  # for rows that name none
    count: FactColumns | None = None
    shared: Facts | None = None  # what holds for every row
    unread: tuple[str, ...] = ()
    """The carried columns that hold figures, any of which the user may have expected to count."""
    covers: tuple[int, ...] = ()
    """The carried columns that describe the cover in words, such as "4m xs 1m"."""

    @property
    def used(self) -> list[int]:
        stated = (*self.facts, *filter(None, [self.count]))
        facts = (column for fact in stated for column in (fact.value, fact.high) if column is not None)
        return sorted([*facts, *self.terms.values()])

    @property
    def worded(self) -> list[int | None]:
        """The columns that hold names, not numbers."""
        return [self.terms.get("measure"), *(fact.value for fact in self.facts if _is_worded(fact.name))]

    @property
    def numeric(self) -> list[int]:
        worded = self.worded
        return [column for column in self.used if column not in worded]

    @property
    def carried(self) -> list[int]:
        used = self.used
        return [column for column in range(len(self.names)) if column not in used]

    @property
    def counted(self) -> bool:
        """Whether the rows have a number of claims in a year."""
        return self.count is not None or (self.shared is not None and self.shared.count is not None)

    def notes(self) -> list[str]:
        """A sentence that names the columns that are carried along, if there are any."""
        names = [self.names[column] for column in self.carried if self.names[column]]
        return [f"Carried along but not read as facts or terms: {quoted_list(names)}."] if names else []

    def question(self, row: Sequence[object]) -> tuple[Facts, Measure]:
        """One `row`'s facts and measure. A cell may hold the InputError that reading it gave."""
        own, in_percent, in_shares = [], False, False
        for name, at, value_column, high_column in self.facts:
            value = (self._word if _is_worded(name) else self._number)(row, value_column)
            high = self._number(row, high_column)
            if value is not None or high is not None:
                own.append(fact := Fact(name, value, high, at))
                in_percent |= type(value) is Percentage and (fact.is_mean or fact.record.is_loss)
                in_shares |= type(value) is Percentage and fact.record is FACT_KINDS["sd"]
        terms = [self._number(row, self.terms.get(term)) for term in TERMS]
        name = self._word(row, self.terms.get("measure")) or self.measure
        if refusal := _unknown_measure(name):
            raise InputError(refusal)
        facts, measure = self._facts(row, own), Measure(name, *terms)
        if in_shares and not in_percent and abs(facts.exact_mean or 0) > LARGEST_RATIO:
            raise InputError("The sd is a percentage, but the mean is an amount. Name the column 'cv'.")
        if not in_percent and Percentage in map(type, terms[:2]):
            facts = self._despite_percentages(facts, measure, terms)
        for column in self.covers:
            if _is_width_taken_for_cap(cover_in(str(row[column])), measure):
                doubt = (
                    f"Column {quoted(self.names[column])} says {quoted(str(row[column]))}, but the cap of a "
                    "payment is the largest covered loss. For a width, use the measure 'layer'."
                )
                facts = _cautioned(facts, doubt)
        return facts, measure

    def claim_count(self, row: Sequence[object]) -> tuple[float, float] | None:
        """The least and the most claims that `row` expects in a year: its own figure, or the shared one."""
        ends = [self._number(row, column) for column in self.count[2:]] if self.count else [None, None]
        if ends == [None, None]:
            count = self.shared.count if self.shared is not None else None
            return None if count is None else (count.low, count.high)
        low = ends[0] or 0.0
        high = low if ends[1] is None else ends[1]
        if not 0 <= low <= high < math.inf or Percentage in map(type, ends[1:]):
            shown = amount(low) if low == high else f"{amount(low)} to {amount(high)}"
            raise InputError(f"A count of {shown} is no expected number of claims. Give one of 0 or more.")
        return float(low), float(high)

    def _facts(self, row: Sequence[object], own: list[Fact]) -> Facts:
        shared = self.shared
        if not own:
            if shared is None:
                raise InputError("This row states no fact. Fill in at least one, such as the mean.")
            if self.used and all(is_blank(row[column]) for column in self.used):
                raise InputError(
                    "This row states no term. For a cover from the ground up, give an 'at' of 0."
                )
            return shared
        # A return period needs the count. Beside shared facts that have theirs, a row's only multiplies.
        if self.count and (count := self.claim_count(row)) and count[0]:
            if not (shared and shared.count):
                own.append(Fact(COUNT, *count))
            elif count != (shared.count.low, shared.count.high) and any(map(_is_of_a_year, own)):
                raise InputError(
                    "This row has a fact about its year, and a count that is not the shared facts'. Leave "
                    "the 'claim count' out of those."
                )
        return Facts(own) if shared is None else Facts([*shared, *own]).with_origin(shared.origin)

    def _despite_percentages(self, facts: Facts, measure: Measure, terms: list[float | None]) -> Facts:
        """Refuse a 2% deductible on losses in money. Losses that may be ratios get a caution instead."""
        for term, value in zip(("at", "cap"), terms, strict=False):
            if (
                type(value) is not Percentage
                or not value
                or (term == "at" and measure.record.at_is == "level")
            ):
                continue
            said = f"Column {quoted(self.names[self.terms[term]])} holds {percent(value)}"
            size = facts.max if facts.exact_mean is None else facts.exact_mean
            if abs(size) > LARGEST_RATIO:
                raise InputError(
                    f"{said}, where an amount is needed. Multiply it by the insured value that it is a share "
                    f"of; or write {amount(value)} if that is the amount."
                )
            doubt = f"{said}, read as the amount {amount(value)}. That is right only if losses are ratios."
            facts = _cautioned(facts, doubt)
        return facts

    def _number(self, row: Sequence[object], column: int | None) -> float | None:
        cell = None if column is None else row[column]
        if column is None or cell is None or type(cell) in (float, Percentage):
            return cell  # type: ignore[return-value]
        if isinstance(cell, InputError):
            raise cell
        if is_blank(cell):
            return None
        number = parse_number(cell, f"column {quoted(self.names[column])}")
        return Percentage(number) if isinstance(cell, str) and "%" in cell else number

    def _word(self, row: Sequence[object], column: int | None) -> str | None:
        if column is None or is_blank(cell := row[column]):
            return None
        if isinstance(cell, InputError):
            raise cell
        return parse_label(cell, f"column {quoted(self.names[column])}")


def read_layout(
    names: Sequence[str],
    cells: Callable[[int], Sequence[object]],
    measure: str = "payment",
    shared: Facts | None = None,
    count: str | None = None,
) -> Layout:
    """What a book's columns state. One that might be a fact or a term under another name is refused.

    Args:
        names: The headings.
        cells: Gives some of a column's filled cells, by its index.
        measure: For the rows that name none.
        shared: Facts that hold for every row.
        count: The heading of the claim counts, if it is not one of the usual ones.
    """
    meanings = list(map(meaning_of, names))
    if count is not None:
        chosen = [column for column, name in enumerate(names) if normalise(name) == normalise(count)]
        if not chosen:
            raise InputError(
                f"There is no column {quoted(count)} of counts. The book has {quoted_list(list(names))}."
            )
        meanings = [None if meaning and meaning.name == COUNT else meaning for meaning in meanings]
        for column in chosen:
            meanings[column] = Meaning(COUNT, None, "value")
    found: dict[Meaning, int] = {}
    for column, meaning in enumerate(meanings):
        if meaning and found.setdefault(meaning, column) != column:
            raise InputError(
                f"The columns {quoted(names[found[meaning]])} and {quoted(names[column])} state the same. "
                "Keep one."
            )
    used = list(found.values())
    refuse_mixed([names[column] for column in used], lambda index: f"column {quoted(names[used[index]])}")
    unread, covers = [], []
    for column, name in enumerate(names):
        if meanings[column] is None:
            refuse_doubtful(name, some := cells(column), {meaning.name for meaning in found}, measure)
            if holds_numbers(some) and not (is_label(name) or normalise(name).startswith("note")):
                unread.append(name or f"column {column_letters(column)}")
            if any(cover_in(cell) for cell in some if isinstance(cell, str)):
                covers.append(column)
    stated = [
        FactColumns(name, at, found.get(Meaning(name, at, "value")), found.get(Meaning(name, at, "high")))
        for name, at in dict.fromkeys(meaning[:2] for meaning in found if meaning.part != "term")
    ]
    counts = next((fact for fact in stated if (fact.name, fact.at) == (COUNT, None)), None)
    facts = tuple(fact for fact in stated if fact is not counts)
    if not facts and shared is None:
        raise InputError(
            'No column states a fact. Name the columns as facts and terms: "mean", "sd", "at"; or give facts '
            "that all the rows share."
        )
    terms = {meaning.name: column for meaning, column in found.items() if meaning.part == "term"}
    return Layout(tuple(names), facts, terms, measure, counts, shared, tuple(unread), tuple(covers))


def _cautioned(facts: Facts, doubt: str) -> Facts:
    return facts.with_origin(facts.origin.plus(cautions=[doubt]))


def _is_width_taken_for_cap(cover: WrittenCover | None, measure: Measure) -> bool:
    """Whether a cover's width and attachment, in any unit, are the cap and the deductible of a payment."""
    if cover is None or not (measure.at and measure.cap) or measure.record is not MEASURE_KINDS["payment"]:
        return False
    return math.isclose(cover.width * measure.at, cover.attachment * measure.cap)


def _is_of_a_year(fact: Fact) -> bool:
    return bool(fact.record.yearly) or fact.name == "return period"


def _is_worded(fact: str) -> bool:
    return FACT_KINDS[fact].setting is Setting.SHAPE


@lru_cache(maxsize=512)
def _unknown_measure(name: str) -> str:
    """Why this names no measure, or "". Kept, since finding the nearest name for every row is slow."""
    try:
        measure_name(name)
    except InputError as error:
        return str(error)
    return ""
