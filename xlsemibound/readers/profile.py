"""A risk profile as brokers send it, and the facts on its curve."""

import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from xlsemibound.errors import InputError
from xlsemibound.limits import MAX_FACTS
from xlsemibound.model.checks import as_number
from xlsemibound.model.facts import Fact, Facts
from xlsemibound.model.origin import Origin
from xlsemibound.model.profile import Band, Profile
from xlsemibound.readers.facts import read_facts
from xlsemibound.readers.listing.bands import OPEN_EDGE, edges_in
from xlsemibound.readers.slip import short_amount
from xlsemibound.readers.terms import TO_CARRY, is_price, resembled_term
from xlsemibound.settings import advice, option
from xlsemibound.tables import number_text
from xlsemibound.tables.cells import is_blank, quoted, quoted_list
from xlsemibound.tables.dates import year_in
from xlsemibound.tables.grid import HEAD_ROWS, Cell, Grid, Row, cell_at, text_of
from xlsemibound.tables.headings import Role, Vocabulary, key, role_of
from xlsemibound.tables.notation import is_number, rough_number
from xlsemibound.tables.reading import Reading
from xlsemibound.tables.records import Records
from xlsemibound.tables.source import open_grid
from xlsemibound.tables.table import find_table
from xlsemibound.tables.totals import agrees
from xlsemibound.tables.units import unit_in
from xlsemibound.words import amount, capitalised, normalise

_VALUES = ("sum insured", "sums insured", "si", "insured value", "tsi", "tiv", "pml", "mpl", "eml")


def _worded(*forms: str) -> str:
    return ",".join(form.format(value) for form in forms for value in _VALUES)


TERMS = Vocabulary(
    sum_insured=_worded("{}"),
    average=_worded("average {}", "avg {}", "mean {}", "{} average", "{} avg") + ",avg,average size,midpoint",
    total=_worded("total {}", "aggregate {}", "{} total"),
    limit="policy limit,limits,policy limits,average limit,avg limit,occurrence limit",
    band=_worded("{} band", "{} range") + ",bands,range,size band,limit band,risk band",
    lower=_worded("{} from")
    + ",from,low,min,band from,lower bound,lower limit,lower edge,band lower,band min",
    upper=_worded("{} to")
    + ",to,high,max,up to,band to,upper bound,upper limit,upper edge,band upper,band max",
    count="risks,policies,number,no,number of risks,no of risks,risk count,number of policies,no of policies,"
    "policy count,of risks,of policies,locations",
    attachment="attachment point,deductible,excess,retention,sir,average attachment,average deductible,"
    "xs,excess of,excess point,underlying,attach,ded",
    premium="premiums,gross premium,written premium,gross written premium,earned premium,subject premium,"
    "net premium,total premium,annual premium,premium income,gwp,gnpi,epi",
    loss_ratio="lr,elr,expected loss ratio,gross loss ratio,ultimate loss ratio",
    group="",
    share="line,our share,participation,coinsurance,signed line",
    curve="c,swiss re curve,swiss re c,exposure curve",
)
_AMOUNTS = ("band", "lower", "upper", "limit", "average", "sum_insured", "total", "attachment", "premium")
_HIGHEST_LOSS_RATIO = 3.0
_LEAST_RATE = 1e-4  # of premium to sum insured
_MOST_STACKED = 15
_NO_EDGES = (-math.inf, math.inf)


def read_profile(source: object, loss_ratio: float | None = None, reading: Reading | None = None) -> Profile:
    """The profile in a file, a DataFrame or cells. `loss_ratio` serves every band that has none."""
    if isinstance(source, Profile):
        return source
    reading = reading or Reading()
    grid = open_grid(source, "profile", reading, lambda grid: "premium" in _terms_of(grid))
    named = _terms_of(grid)
    first = next((term for term in _AMOUNTS[:7] if term in named), None)
    if first is None or "premium" not in named:
        raise InputError(
            f"{capitalised(grid.name)} needs a header with 'sum insured' (or for casualty, "
            "'limit'), 'premium' and 'loss ratio'. A band's 'from' and 'to' can stand for its size."
        )
    if loss_ratio is not None:
        loss_ratio = _checked_ratio(as_number(loss_ratio, "loss ratio"), option("loss_ratio"))
    return _ProfileTable(Records(grid, "profile", TERMS, reading, key=first), loss_ratio).profile()


def _terms_of(grid: Grid) -> set[str | None]:
    return set(map(TERMS.term, find_table(grid, TERMS.term).header))


def _checked_ratio(ratio: float, place: str) -> float:
    if not 0 <= ratio <= _HIGHEST_LOSS_RATIO:
        raise InputError(
            f"The loss ratio in {place} is {amount(ratio)}, which is {amount(100 * ratio)}%. Write 65% or "
            "0.65."
        )
    return ratio


class _ProfileTable:
    """Its amounts are given in the unit of its first column of sizes."""

    def __init__(self, table: Records, loss_ratio: float | None) -> None:
        self.table, self.loss_ratio, self.cautions = table, loss_ratio, dict[str, None]()
        headings = {term: table.heading(term) for term in _AMOUNTS if term in table.columns}
        units = {
            term: next(filter(None, map(unit_in, [name, *table.beside])), None)
            for term, name in headings.items()
        }
        self.scales = {term: unit.scale if unit else 1.0 for term, unit in units.items()}
        self.unit, self.scale = next(iter(units.values())), next(iter(self.scales.values()))
        sizes = " ".join(key(name) for term, name in headings.items() if term in ("band", "limit"))
        self.is_property = "limit" not in sizes
        if not self.is_property and not headings.keys().isdisjoint({"sum_insured", "total"}):
            raise InputError(
                f"{table.grid.name} has both sums insured and limits. Keep 'sum insured' for property, "
                "or 'limit' for casualty."
            )
        if "curve" in table.columns:
            raise InputError(
                f"The column {quoted(table.heading('curve'))} of {table.grid.name} cannot be used. To give "
                "bands their own curves, head it 'group', and add a column 'group' to the facts."
            )

    def _refuse_unread(self, rows: list[Row]) -> None:
        """Refuse a column that would change the price, if it were read."""
        for heading, column in self.table.others.items():
            cells = Counter(text_of(cell) for _, row in rows if not is_blank(cell := cell_at(row, column)))
            said = f"The column {quoted(heading)} of {self.table.grid.name}"
            if key(heading).startswith("note") or is_price(heading):
                continue
            if _is_date_of_profile(heading, cells):
                raise InputError(
                    f"{said} has several years, whose profiles would be added up. Keep the latest one's "
                    f"rows; {TO_CARRY}"
                )
            term = resembled_term(heading, not self.is_property)
            if any(map(rough_number, cells)) and term in ("deductible", "attachment"):
                raise InputError(
                    f'{said} is not read. If policies attach there, head it "attachment"; {TO_CARRY}'
                )

    def _without_totals(self, rows: list[Row]) -> list[Row]:
        """A total that has no such word shows in its premium, and in having no edges where the bands do."""
        bands: list[Row] = []
        start, edged = 0, [row for row in rows if self._edges(row) != _NO_EDGES]
        for row in rows:
            if (
                edged
                and self._edges(row) == _NO_EDGES
                and any(self._sums_up(row, run) for run in (bands[start:], edged))
            ):
                self.table.notes.append(f"The total in {self.table.grid.row_place(row[0])} is left out.")
                start = len(bands)
            else:
                bands.append(row)
        for row, others in ((bands[-1], bands[:-1]), (bands[0], bands[1:])) if len(bands) > 2 else ():
            if self._sums_up(row, others):
                raise InputError(
                    f"The premium in {self.table.grid.row_place(row[0])} is the sum of the others. If it is "
                    "their total, clear that row; if it is a band, move it in between them."
                )
        return bands

    def _sums_up(self, row: Row, bands: list[Row]) -> bool:
        """Whether the row has the premium of these bands together, and any size is their average or sum."""
        premium, *premiums = (self._amount(each, "premium") or 0.0 for each in (row, *bands))
        if not (bands and agrees(premium, sum(premiums), len(bands))):
            return False
        if not any(self.table.text(row, term) for term in ("average", "sum_insured", "total", "limit")):
            return self._edges(row) == _NO_EDGES
        totals = self._are_totals(bands)
        size, *sizes = (self._size(each, totals) for each in (row, *bands))
        return min(sizes) <= size <= max(sizes) or agrees(size, sum(sizes), len(sizes))

    def profile(self) -> Profile:
        table = self.table
        rows = self._without_totals([row for row in table.rows if not self._is_empty(row)])
        self._refuse_unread(rows)
        if self.loss_ratio is not None and rows and all(table.text(row, "loss_ratio") for row in rows):
            raise InputError(
                f"Every band has its own loss ratio. Leave out {option('loss_ratio')}, or that column."
            )
        totals = self._are_totals(rows)
        bands = tuple(band for row in rows if (band := self._band(row, totals)).expected_loss)
        if not bands:
            raise InputError(f"No band of {table.grid.name} has both a premium and a loss ratio above 0.")
        notes, grid = table.notes, table.grid
        if table.others:
            notes.append(f"Columns of {grid.name} that are not used: {quoted_list(list(table.others))}.")
        origin = Origin(f"the risk profile in {grid.name}", notes=tuple(notes), cautions=tuple(self.cautions))
        origin = replace(origin, files=grid.files, unit=self.unit, currency=table.currency)
        premium = sum(self._amount(row, "premium") or 0 for row in rows)
        return Profile(bands, self.is_property, origin, premium)

    def _is_empty(self, row: Row) -> bool:
        table = self.table
        if table.text(row, "premium") in ("", "-") and "count" in table.columns:
            return table.text(row, "count") in ("", "-", "0")
        return table.number(row, "premium") == 0

    def _amount(self, row: Row, term: str) -> float | None:
        """A column's amount, which may be written as 2.5m. None if it is blank, or text for a band."""
        cell = self.table.cell(row, term)
        if isinstance(cell, str) and not is_number(cell):
            if term in ("sum_insured", "limit") and _edges_in(cell):
                return None
            if short_amount(cell, self.table.decimal) is not None:
                return self._in_text(cell, row, term)
        value = self.table.number(row, term)
        if value is not None and value < 0:
            raise InputError(f"The {term.replace('_', ' ')} in {self.table.place(row, term)} is negative.")
        return None if value is None else value * self.scales[term] / self.scale

    def _in_text(self, text: str, row: Row, term: str) -> float:
        # With no other sign of the decimal mark, the comma in the edge of a band groups thousands.
        decimal = self.table.decimal or (None if re.search(r"\d\.\d{3}\b", text) else ".")
        try:
            whole = short_amount(text, decimal)
            whole = number_text.read(text, decimal) * self.scales[term] if whole is None else whole
        except ValueError as error:
            raise InputError(
                f"The band in {self.table.place(row, term)} holds {quoted(text)}, {error}"
            ) from None
        return whole / self.scale

    def _edges(self, row: Row) -> tuple[float, float]:
        table = self.table
        if table.text(row, "lower") or table.text(row, "upper"):
            low, high = (OPEN_EDGE.fullmatch(table.text(row, term)) for term in ("lower", "upper"))
            if not (_edges_in(table.cell(row, "lower")) and not is_number(table.cell(row, "lower"))):
                start = None if low else self._amount(row, "lower")
                top = None if high else self._amount(row, "upper")
                # Tops alone do not say where a band starts.
                return start or (0.0 if "lower" in table.columns else -math.inf), top or math.inf
        for term in ("lower", "band", "sum_insured", "limit"):
            if not is_number(cell := table.cell(row, term)) and (texts := _edges_in(cell)):
                first, last = map(text_of, texts)
                start = self._in_text(first, row, term) if first not in ("", "0") else 0.0
                top = self._in_text(last, row, term) if last else math.inf
                suffix = re.search(r"(?<=[\d ])[a-z]+\.?$", last, re.IGNORECASE)  # as in "1 - 2m"
                shared = short_amount(first + suffix[0], table.decimal) if suffix else None
                if shared and shared / self.scale <= top:
                    start = shared / self.scale
                return start, top
        return _NO_EDGES

    def _are_totals(self, rows: list[Row]) -> bool:
        """Whether the column 'sum insured' holds each band's total, as it often does beside a count."""
        table = self.table
        if "sum_insured" not in table.columns or not table.columns.keys().isdisjoint({"average", "total"}):
            return False
        found = [(self._amount(row, "sum_insured"), self._edges(row)) for row in rows]
        sizes = [size for size, _ in found if size]
        if any(edges != _NO_EDGES for _, edges in found):
            return "count" in table.columns and any(
                size and not _within(size, edges) for size, edges in found
            )
        by_group = len({table.text(row, "group") for row in rows}) > 1
        counts = [table.number(row, "count") or 1 for row in rows]
        # Averages run in order from band to band, and earn a premium rate that an insurer could live on.
        disordered = not by_group and sizes not in (sorted(sizes), sorted(sizes, reverse=True))
        insured = sum((size or 0) * count for (size, _), count in zip(found, counts, strict=True))
        too_cheap = sum(self._amount(row, "premium") or 0 for row in rows) < _LEAST_RATE * insured
        if max(counts, default=1) > 1 and (disordered or too_cheap):
            raise InputError(
                f"The column {quoted(table.heading('sum_insured'))} of {table.grid.name} may hold each "
                "band's total or its average. Head it 'total sum insured' or 'average sum insured'."
            )
        return False

    def _size(self, row: Row, totals: bool) -> float:
        table, (start, top) = self.table, self._edges(row)
        size = self._amount(row, "average") or self._amount(row, "limit")
        whole = self._amount(row, "sum_insured" if totals else "total")
        if not size and whole and (count := table.number(row, "count")):
            size = whole / count
        if not size and not totals:
            size = self._amount(row, "sum_insured")
        if not size and 0 <= start < top < math.inf:
            self.cautions["A band with no average size is taken at its middle. Give averages if you can."] = (
                None
            )
            size = (start + top) / 2
        if not (size and 0 < size < math.inf):
            needs = "a 'limit'" if not self.is_property else "its average sum insured, or a total and a count"
            raise InputError(f"The band in {table.grid.row_place(row[0])} has no size. Give it {needs}.")
        if not _within(size, (start, top)):
            raise InputError(
                f"The band in {table.grid.row_place(row[0])} runs from {amount(max(start, 0), 10)} to "
                f"{amount(top, 10)}, but its risks average {amount(size)}. Check the columns and their "
                "units; a total needs a 'count' beside it."
            )
        return size

    def _band(self, row: Row, totals: bool) -> Band:
        table, size = self.table, self._size(row, totals)
        table.table.refuse_surplus(*row)
        premium, ratio = self._amount(row, "premium"), table.share(row, "loss_ratio", _HIGHEST_LOSS_RATIO)
        ratio = self.loss_ratio if ratio is None else _checked_ratio(ratio, table.place(row, "loss_ratio"))
        if premium is None or premium == math.inf:
            raise InputError(f"The band in {table.place(row, 'premium')} has no premium. Enter it, or 0.")
        if ratio is None:
            way_out = advice(f", or one for all bands with {option('loss_ratio', 0.65)}")
            raise InputError(
                f"The band in {table.place(row, 'loss_ratio')} has no loss ratio. Give one{way_out}."
            )
        attachment = self._amount(row, "attachment") or 0.0
        if attachment and (self.is_property or attachment == math.inf):
            raise InputError(
                f"The band in {table.place(row, 'attachment')} attaches at {amount(attachment, 10)}. Only a "
                "casualty profile, with 'limit' for its sizes, can have policies with attachments."
            )
        if table.share(row, "share") not in (None, 1.0):
            raise InputError(
                f"The share in {table.place(row, 'share')} cannot be used. Give each band's size and premium "
                "for the cedant's share, and leave out that column."
            )
        label = table.text(row, "band") if _edges_in(table.cell(row, "band")) else amount(size, 10)
        label += f" xs {amount(attachment, 10)}" if attachment else ""
        return Band(label, size, premium * ratio, attachment, normalise(table.text(row, "group")))


def _is_date_of_profile(heading: str, cells: Counter[str]) -> bool:
    """Whether a column holds a few years or dates, each on the several bands of a profile of its own."""
    years = [year_in(cell) or 0 for cell in cells]
    if not (
        1 < len(cells) <= _MOST_STACKED and min(cells.values()) > 1 and 1950 < min(years) <= max(years) < 2100
    ):
        return False
    words = key(heading)
    dated = role_of(heading) in (Role.YEAR, Role.DATE) or re.search(r"\b(?:period|as at|as of)\b", words)
    return bool(dated) and not re.search("built|construct|indemnity|incept|expir|renew|effective", words)


def _edges_in(cell: Cell) -> tuple[str, str] | None:
    """The edges in a band's text, which may be written as 500k or 2.5m."""
    return edges_in(
        cell,
        lambda text: (
            rough_number(text)
            if is_number(text)
            else short_amount(text, "," if re.search(r",\d\d?\D", text) else ".")
        ),
    )


def _within(size: float, edges: tuple[float, float]) -> bool:
    """Allowing for a rounded total."""
    return 0.98 * edges[0] <= size <= 1.02 * edges[1]


def read_profile_facts(source: object, reading: Reading | None = None) -> Facts | dict[str, Facts]:
    """The facts on a profile's curve; by group, if they have a column 'group'. A blank one is every group."""
    if isinstance(source, Mapping):
        return {normalise(str(name)): read_facts(each, reading) for name, each in source.items()}
    if source is None or isinstance(source, Fact | Facts):
        return read_facts(source or Facts(), reading)
    if isinstance(source, list | tuple) and (not source or isinstance(source[0], Fact)):
        return Facts(source)
    grid = open_grid(source, "facts", reading or Reading())
    rows = grid.all_rows(MAX_FACTS + HEAD_ROWS)
    found = [(n, i) for n, cells in rows for i, cell in enumerate(cells) if key(text_of(cell)) == "group"]
    if not found:
        return read_facts(source, reading) if rows else Facts()
    header, column = found[0]
    groups = {n: normalise(text_of(cell_at(cells, column))) for n, cells in rows if n > header}

    def facts_of(name: str) -> Facts:
        own = [
            (n, [*cells[:column], *cells[column + 1 :]])
            for n, cells in rows
            if groups.get(n, "") in ("", name)
        ]
        return read_facts(replace(grid, rows=iter(own)), reading)

    return {name: facts_of(name) for name in dict.fromkeys(groups.values())}
