"""The year and the date of each claim, and the period that a title states."""

import calendar
import datetime
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlsemibound.errors import InputError
from xlsemibound.tables.cells import is_blank, quoted
from xlsemibound.tables.grid import LongColumn, text_of

_PIVOT = 50  # a two-digit year below this is in the 2000s
_MONTHS = (
    *("jan|jän|ene|gen", "feb|fév|fev", "mar|mär|mrz|maa", "apr|avr|abr", "may|mai|mag|mei", "jun|juin|giu"),
    *("jul|juil|lug", "aug|aoû|aou|ago", "sep|set", "oct|okt|ott|out", "nov", "dec|dez|déc|dic"),
)
_NAME = rf"(?:{'|'.join(_MONTHS)})[^\W\d]*\.?"
_TIME = r"(?:[ T:]+\d\d?:.*)?"
_NUMBER = re.compile(r"(\d{1,8})(\.\d+)?|([12])[,' ](\d{3})")
_FULL = r"(?<!\d)(?P<year>(?:18|19|20)\d\d)(?!\d)"
_DAY, _MONTH = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?", rf"(?P<month>{_NAME}|\d\d?)"
_PLACEHOLDERS = ((1899, 12, 30), (1899, 12, 31), (1900, 1, 1), (1901, 1, 1), (1970, 1, 1), (2099, 12, 31))


class _Order(IntEnum):
    """What a cell leaves open, for the rest of its column to settle."""

    NO_DATE, KNOWN, DAY_OR_MONTH_FIRST, SHORT_YEAR, DAY_OR_YEAR_FIRST = range(5)


_FORMS = [
    (re.compile(pattern, re.IGNORECASE), order)
    for pattern, order in (
        (rf"{_FULL}[-/. ]{_MONTH}(?:[-/. ]{_DAY})?{_TIME}", _Order.KNOWN),
        (rf"(?P<day>\d\d?)([-/. ]) ?(?P<month>\d\d?)\2 ?{_FULL}{_TIME}", _Order.DAY_OR_MONTH_FIRST),
        (rf"(?:{_DAY}[-/. ]*)?(?P<month>{_NAME})[-/., ]*{_FULL}{_TIME}", _Order.KNOWN),
        (rf"(?P<month>{_NAME}) {_DAY},? {_FULL}{_TIME}", _Order.KNOWN),
        (rf"{_DAY}([-/. ]){_MONTH}\2(?P<year>\d\d){_TIME}", _Order.DAY_OR_YEAR_FIRST),
        (rf"(?:{_DAY})?(?P<month>{_NAME})[-/. ']*(?P<year>\d\d){_TIME}", _Order.SHORT_YEAR),
        (r"(?:[facpu]y|uwy|yoa|[qh][1-4])[-/ ']*(?P<year>\d\d)(?:[-/]\d\d)?", _Order.SHORT_YEAR),
        (r"(?P<year>\d\d)(?:[-/](?P<next>\d\d)|[- ]?q[1-4])", _Order.SHORT_YEAR),
        (rf".*?{_FULL}.*", _Order.KNOWN),
    )
]
_IN_A_TITLE = (
    rf"(?:\d\d?(?:st|nd|rd|th|er)?[-. ]*)?{_NAME}[- ](?:\d\d?(?:st|nd|rd|th)?,? )?\d{{4}}|"
    r"\d{4}-\d\d-\d\d|\d\d?[-/.]\d\d?[-/.]\d{4}"
)
_UNTIL = r" ?(?:[-\u2013\u2014]|to|through|thru|until|and|bis|au) ?"
_PERIOD = re.compile(
    rf"({_IN_A_TITLE}){_UNTIL}({_IN_A_TITLE})|(?:period|years)\W+(?:from )?(\d{{4}}){_UNTIL}(\d{{4}})\b", re.I
)


class Dated(NamedTuple):
    """Each claim's year, and its day or its month if every cell gives one."""

    years: NDArray[np.int64]
    dates: NDArray[np.datetime64] | None
    notes: list[str]


def read_dates(cells: LongColumn, kept: NDArray[np.bool_], place: Callable[[int], str]) -> Dated:
    """From the cells that are `kept`, of a column of years or of dates. `place` names a cell by its index."""
    parts = np.empty((len(cells), 4), dtype=np.int16)
    for start, chunk in cells.chunks():
        distinct = {cell: index for index, cell in enumerate(set(chunk))}
        found = np.array([_parts(text_of(cell).strip()) for cell in distinct], dtype=np.int16)
        parts[start : start + len(chunk)] = found[list(map(distinct.__getitem__, chunk))]
    order, years, months, days = parts[kept].T

    def first(among: NDArray[np.bool_]) -> str:
        index = int(np.flatnonzero(kept)[among.argmax()])
        return f"{place(index)} {'is blank' if is_blank(cells[index]) else f'holds {quoted(cells[index])}'}"

    if (missing := order == _Order.NO_DATE).any():
        raise InputError(
            f"Each claim needs a year or a date, but {first(missing)}. Give its year in four digits."
        )
    if (either := order == _Order.DAY_OR_YEAR_FIRST).any():
        if (year_first := _is_year_first(days[either], months[either], years[either])) is None:
            raise InputError(
                f"The year could be first or last where {first(either)}. Write years in four digits."
            )
        if year_first:
            years[either], days[either], order[either] = days[either], years[either], _Order.SHORT_YEAR
    short = order >= _Order.SHORT_YEAR
    if years.max() < 100 and np.ptp(years) > 60 and not ((years > 35) & (years < 60)).any():  # 98, 99, 00, 01
        short[:] = True
    years = np.where(short, np.where(years < _PIVOT, 2000, 1900), 0) + years.astype(np.int64)
    if years.min() < 100 and years.max() > 1900:
        raise InputError(f"Other years have four digits, but {first(years < 100)}. Write them all so.")
    for year, month, day in _PLACEHOLDERS:
        if (coded := years == year).any() and not coded.all() and abs(years[~coded] - year).min() >= 10:
            coded &= (months == 0) | ((months == month) & (days == day)) | (year != 1970)
            if coded.any():
                raise InputError(
                    f"A date in {year} is a system's code for none, and {first(coded)}. Give that claim's "
                    "date."
                )
    unsure = (order == _Order.DAY_OR_MONTH_FIRST) | (order == _Order.DAY_OR_YEAR_FIRST)
    notes = [f"Two-digit years are read as {years.min()} to {years.max()}."] if short.any() else []
    return Dated(years, _dates(years, months, days, unsure), notes)


def _is_year_first(
    first: NDArray[np.int16], middle: NDArray[np.int16], last: NDArray[np.int16]
) -> bool | None:
    """Days spread over the whole month, and years seldom do. None if the ends spread the unusual way."""
    if ((last > 31) | (last == 0) | (middle > 12)).any():
        return False
    if ((first > 31) | (first == 0)).any():
        return True
    at_month_ends = ((first == 1) | (first >= 28)).all()
    return False if at_month_ends or np.ptp(last) <= np.ptp(first) else None


def _dates(
    years: NDArray[np.int64], months: NDArray[np.int16], days: NDArray[np.int16], unsure: NDArray[np.bool_]
) -> NDArray[np.datetime64] | None:
    if unsure.any() and not (days[unsure] > 12).any():
        if (months[unsure] > 12).any() or (months[unsure] == 1).all():  # the month comes first
            months, days = np.where(unsure, days, months), np.where(unsure, months, days)
        elif not (days[unsure] == 1).all():
            return None
    if not ((months >= 1) & (months <= 12)).all():
        return None
    found = ((years - 1970) * 12 + months - 1).astype("datetime64[M]")
    return found.astype("datetime64[D]") + (days - 1) if days.all() else found


def year_in(text: str) -> int | None:
    """The year that one cell gives."""
    order, year, _, _ = _parts(text)
    if order is _Order.NO_DATE:
        return None
    return year + (2000 if year < _PIVOT else 1900) if order >= _Order.SHORT_YEAR else year


def spans_two_years(text: str) -> bool:
    """Whether a cell names a treaty year that is no calendar year, such as 2021/22 or 1 July 2021."""
    pair = re.search(r"(?<![\d/-])(?:\d\d)?(\d\d) ?[-/\u2013] ?(\d\d)\b(?![-/])", text)
    if (pair and int(pair[1]) + 1 == int(pair[2])) or len(set(re.findall(r"\b\d{4}\b", text))) > 1:
        return True
    return set(_parts(text)[2:]) - {0} not in (set(), {1}, {12}, {12, 31})


@lru_cache(maxsize=1 << 15)
def _parts(text: str) -> tuple[_Order, int, int, int]:
    """The year, month and day as they are written; 0 for what is not."""
    if number := _NUMBER.fullmatch(text):
        return _of_number(int(number[1] or number[3] + number[4]), bool((number[2] or "").strip(".0")))
    for pattern, order in _FORMS if len(text) < 100 else ():
        if found := pattern.fullmatch(text):
            given = found.groupdict()
            year, month = int(given["year"]), given.get("month") or "0"
            if given.get("next") and int(given["next"]) != (year + 1) % 100:
                break
            if not month.isdigit():
                month = str(next(n for n, names in enumerate(_MONTHS, 1) if re.match(names, month, re.I)))
            # 2011/12 is a treaty year more often than it is a month.
            is_span = not given.get("day") and given.get("month") == f"{(year + 1) % 100:02}"
            return order, year, 0 if is_span else int(month), int(given.get("day") or 0)
    return _Order.NO_DATE, 0, 0, 0


def _of_number(value: int, has_fraction: bool) -> tuple[_Order, int, int, int]:
    if value < 10_000:
        return _Order.NO_DATE if has_fraction and not 1800 < value < 2100 else _Order.KNOWN, value, 0, 0
    if value < 80_000:  # a spreadsheet's serial number
        return _Order.KNOWN, *(datetime.date(1899, 12, 30) + datetime.timedelta(value)).timetuple()[:3]
    year, rest = int(str(value)[:4]), str(value)[4:]
    if 1800 < year < 2100 and len(rest) in (2, 4) and int(rest[:2]) <= 12:
        return _Order.KNOWN, year, int(rest[:2]), int(rest[2:] or 0)
    return _Order.NO_DATE, 0, 0, 0


def stated_period(titles: Iterable[str]) -> tuple[datetime.date, datetime.date] | None:
    """The first and the last day of a period such as "1 July 2021 to 30 June 2024"."""
    for found in filter(None, (_PERIOD.search(title[:500]) for title in titles)):
        ends = [_parts(text) for text in found.groups() if text]
        periods = set()
        for month_first in (False, True):
            with suppress(ValueError):
                periods.add((_day(ends[0], month_first, last=False), _day(ends[1], month_first, last=True)))
        likely = [
            (start, end) for start, end in periods if start < end and (start.day == 1 or len(periods) == 1)
        ]
        if len(likely) == 1:
            return likely[0]
    return None


def _day(parts: tuple[_Order, int, int, int], month_first: bool, *, last: bool) -> datetime.date:
    order, year, month, day = parts
    if month_first and order is _Order.DAY_OR_MONTH_FIRST:
        month, day = day, month
    month = month or (12 if last else 1)
    return datetime.date(year, month, day or (calendar.monthrange(year, month)[1] if last else 1))
