"""A programme of layers, from a file, a DataFrame, rows or cells, as a broker would send it."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from xlsemibound.errors import InputError
from xlsemibound.model.layer import HIGHEST_RATE, Layer, as_layers
from xlsemibound.model.origin import InputFile, Origin
from xlsemibound.readers import programme_layout as layout
from xlsemibound.readers.slip import Rate, cover_in, rates_in, reinstatements_in, short_amount
from xlsemibound.readers.terms import as_carried
from xlsemibound.tables.cells import is_blank, quoted, quoted_list, refusal
from xlsemibound.tables.grid import Row, cell_at, text_of
from xlsemibound.tables.headings import key
from xlsemibound.tables.notation import is_number
from xlsemibound.tables.reading import Reading
from xlsemibound.tables.records import Records
from xlsemibound.tables.totals import Wording, wording_of
from xlsemibound.tables.units import currency_of, one_currency, refuse_other_units, shared_currency
from xlsemibound.words import amount, capitalised, percent

_AMOUNTS = ("width", "attachment", "exhaustion", "aad", "aal", "quote")
# Words that can only mean that a term is absent. Under "reinstatements" a dash could be none or no limit.
_ABSENT = {
    **dict.fromkeys(("aad", "brokerage", "expenses"), ("", "nil", "none", "n a")),
    **dict.fromkeys(("aal", "rate"), ("", "none", "n a")),
    "quote": ("", "n a", "tba", "tbc", "tbd"),
}
_HIGHEST_USUAL_COST = 0.35
_UNSEEN = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f]")  # a name is printed to a terminal
_FOR_THE_WHOLE = re.compile("100 ?%")
_Read = TypeVar("_Read")


@dataclass(frozen=True)
class ProgrammeRow:
    """One layer as it was given, or why it could not be read."""

    number: int
    label: str
    layer: Layer | InputError
    quote: float | None = None
    brokerage: float | None = None
    expenses: float | None = None
    carried: tuple[float | str, ...] = ()


@dataclass(frozen=True)
class Programme:
    """The layers of a table, and what else it says."""

    rows: tuple[ProgrammeRow, ...]
    carried: tuple[str, ...] = ()
    """The headings of the columns that cannot change a price."""
    currency: str = ""
    notes: tuple[str, ...] = ()
    files: tuple[InputFile, ...] = ()

    def layers(self) -> list[Layer]:
        """Every layer. One that could not be read refuses them all."""
        if not self.rows:
            raise InputError("There are no layers. Give at least one layer: its width and its attachment.")
        return [_sound(row.layer) for row in self.rows]

    def readable(self) -> list[Layer]:
        """The layers that could be read. If none could, the first one's reason is raised."""
        return [row.layer for row in self.rows if isinstance(row.layer, Layer)] or self.layers()


def _sound(layer: Layer | InputError) -> Layer:
    if isinstance(layer, InputError):
        raise layer
    return layer


def read_programme(
    source: object, reading: Reading | None = None, *, annual: bool = True, losses: Origin | None = None
) -> Programme:
    """The layers in a file, a DataFrame, rows or `Layer`s.

    Annual terms are refused unless `annual`. The layers must be in the unit and currency of the `losses`.
    """
    if isinstance(source, Programme):
        return source
    given = [source] if isinstance(source, Layer) else source
    if isinstance(given, list | tuple) and any(isinstance(each, Layer) for each in given):
        layers = enumerate(as_layers(given, annual=annual), 1)
        return Programme(tuple(ProgrammeRow(number, layer.label, layer) for number, layer in layers))

    table = layout.open_programme(source, reading or Reading())
    grid, names = table.grid, layout.name_column(table)
    losses, currency = losses or Origin(), _currency(table, names)
    refuse_other_units(_texts_of_units(table), grid.name, losses.unit)
    shared_currency(losses.currency, currency)
    layout.refuse_unread_terms(table, names)
    carried = {
        heading: as_carried(heading, cells, grid, table.decimal)
        for heading, column in table.others.items()
        if column != names and not all(map(is_blank, cells := layout.cells_of(table, column)))
    }
    rows = [
        _RowReader(table, row, names, losses.scale).read(
            annual, tuple(cells[index] for cells in carried.values())
        )
        for index, row in enumerate(table.rows)
    ]
    if len(rows) > 2 and _sums_up(rows[-1].layer, rows[:-1]):
        doubt = (
            f"is named {quoted(rows[-1].label)} and spans the other layers, which would be counted twice. "
            "Clear it; or if it is a cover of its own, give it another name."
        )
        rows[-1] = replace(rows[-1], layer=refusal(grid.row_place(rows[-1].number), doubt))
    notes = [*table.notes, *(f"The text in {grid.row_place(n)} is no layer." for n, _ in table.remarks)]
    if carried:
        notes.append(f"Columns of {grid.name} that do not change the price: {quoted_list(list(carried))}.")
    return Programme(tuple(rows), tuple(carried), currency, tuple(notes), grid.files)


def _sums_up(last: Layer | InputError, others: list[ProgrammeRow]) -> bool:
    """Whether the last row is the tower's total, which adds up the limits and shows the lowest retention."""
    layers = [row.layer for row in others if isinstance(row.layer, Layer)]
    return (
        isinstance(last, Layer)
        and wording_of(last.name) in (Wording.SURE, Wording.PLAIN)
        and last.attachment == min((layer.attachment for layer in layers), default=None)
        and math.isclose(last.limit, sum(layer.limit for layer in layers))
    )


def _texts_of_units(table: Records) -> list[str]:
    """The headings, titles and footnotes, and the cells of a column of units."""
    columns = [i for heading, i in table.others.items() if re.search("unit|scale|curr|ccy", key(heading))]
    cells = [text_of(cell) for column in columns for cell in layout.cells_of(table, column)]
    return [*map(table.heading, table.columns), *layout.texts_beside(table), *cells]


def _currency(table: Records, names: int | None) -> str:
    shown = {currency_of(table.cell(row, term)) for row in table.rows for term in _AMOUNTS}
    named = [] if names is None else map(text_of, layout.cells_of(table, names))
    shown |= {currency_of(name) for name in named if cover_in(name)}
    signs = {table.currency, *shown} - {""}
    beside = set(map(currency_of, layout.texts_beside(table))) - {""}
    return one_currency(signs or (beside if len(beside) == 1 else ()), table.grid.name)


class _RowReader:
    """One row's terms. `names` is the column of names, and `unit` that of the losses."""

    def __init__(self, table: Records, row: Row, names: int | None, unit: float) -> None:
        self.table, self.row, self.names, self.unit = table, row, names, unit
        named = "" if names is None else text_of(cell_at(row[1], names))
        self.name = re.sub(r"^([0-9]+)\.0$", r"\1", " ".join(_UNSEEN.sub("", named).split()))
        self.place = table.grid.row_place(row[0])

    def read(self, annual: bool, carried: tuple[float | str, ...]) -> ProgrammeRow:
        number = self.row[0]
        try:
            layer = self._layer(annual)
            costs = self._quote(layer), self._cost("brokerage"), self._cost("expenses")
        except InputError as error:
            reason = str(error)
            if self.name:
                reason = f"Layer {quoted(self.name)}: {reason[0].lower()}{reason[1:]}"
            unnamed = f"{'Column' if self.table.grid.across else 'Row'} {number}"
            return ProgrammeRow(number, self.name or unnamed, InputError(reason), carried=carried)
        return ProgrammeRow(number, layer.label, layer, *costs, carried)

    def _quote(self, layer: Layer) -> float | None:
        """For the share, as every other figure is."""
        quote = self._amount("quote")
        if quote is not None and not 0 < quote < math.inf:
            raise self._refusal("quote", "which is no premium. Give an amount above 0, or leave it blank.")
        heading = self.table.heading("quote")
        if quote is None or layer.placed == 1 or "share" in key(heading):
            return quote
        if _FOR_THE_WHOLE.search(heading):
            return quote * layer.placed
        for text in layout.texts_beside(self.table):
            if _FOR_THE_WHOLE.search(text) and not re.search("reinst|@", text, re.IGNORECASE):
                way_out = 'Head it "quote (100%)" or "quote for share".'
                raise self._refusal("quote", f"and the table says {quoted(text)}. {way_out}")
        return quote

    def _layer(self, annual: bool) -> Layer:
        table = self.table
        headed = {self.names, *table.columns.values(), *table.others.values()}
        first = min(column for column in headed if column is not None)  # left of this, a frame's row numbers
        for column, cell in enumerate(self.row[1]):
            stray = (
                column not in headed and not is_blank(cell) and not "".join(table.table.header[column:][:1])
            )
            if stray and not (column < first and re.fullmatch("[0-9]{1,2}", text_of(cell))):
                place = table.grid.place(self.row[0], column)
                raise InputError(f"The value in {place} is outside the table. {layout.LAYOUT}")
        width, attachment = self._cover()
        terms: dict[str, Any] = {"aad": self._amount("aad"), "aal": self._amount("aal"), "name": self.name}
        for term, limit in (("width", width), ("aal", terms["aal"])):
            if limit == 0:
                raise self._refusal(term, "so that nothing would be paid. For no limit, leave it blank.")
        terms["reinstatements"], terms["rate"] = self._reinstatements()
        share = table.share(self.row, "share", small="ask")
        layout.refuse_contradictions(table, self.row, self.name)
        try:
            layer = Layer(width, attachment, share, **terms)
            if not annual:
                layer.refuse_annual_terms()
        except InputError as error:
            raise InputError(f"{capitalised(self.place)}: {error}") from None
        return layer

    def _cover(self) -> tuple[float | None, float]:
        """The width and the attachment, from their columns or from words such as "5m xs 5m"."""
        words = self.table.text(self.row, "width")
        cover = cover_in(words, self.table.decimal)
        width = None if cover else self._amount("width")
        attachment, top = self._amount("attachment"), self._amount("exhaustion")
        in_width = cover is not None
        if not in_width:
            words, cover = self.name, cover_in(self.name, self.table.decimal)
        if cover and (in_width or (width, attachment, top) == (None, None, None)):
            if not cover.is_plain:
                raise refusal(self.place, f"says {quoted(words)}. Give its terms in columns.")
            scale = self.unit if re.search(r"[0-9] ?[kmbt]", words.casefold()) else 1.0
            width = cover.width / scale
            attachment = cover.attachment / scale if attachment is None else attachment
        if attachment is None:
            raise refusal(self.place, f"has no attachment; write 0 for none. {layout.LAYOUT}")
        if top is not None:
            if top <= attachment or not math.isclose(width or top - attachment, top - attachment):
                raise refusal(
                    self.place, "has an exhaustion point that is not its attachment plus its width."
                )
            width = top - attachment
        if cover and not cover.agrees_with(math.inf if width is None else width, attachment):
            given = f"{'unlimited' if width is None else amount(width, 10)} xs {amount(attachment, 10)}"
            raise refusal(
                self.place,
                f"says {quoted(words)}, but its terms are {given}. Correct one of them; a limit that "
                'includes the attachment is headed "exhaustion".',
            )
        return width, attachment

    def _amount(self, term: str) -> float | None:
        if self._is_absent(term):
            return None
        text, heading = self.table.text(self.row, term), self.table.heading(term)
        if term == "attachment" and key(text) in ("nil", "none", "ground up"):
            return 0.0
        if "%" in heading and not _FOR_THE_WHOLE.search(heading):
            raise self._refusal(term, f"under {quoted(heading)}, so it is a percentage. Give an amount.")
        short = self._worded(term, lambda text: short_amount(text, self.table.decimal))
        return self.table.number(self.row, term) if short is None else short / self.unit

    def _reinstatements(self) -> tuple[float | None, Rate | None]:
        """Their number and their rate, either of which may be worded in the other's column."""
        table, row = self.table, self.row
        worded = [
            self._worded(term, reinstatements_in)
            for term in ("reinstatements", "rate")
            if not is_blank(cell := table.cell(row, term))
            and not is_number(cell)
            and (term == "reinstatements" or re.search(r"@|\bat\b", text_of(cell)))
        ]
        counts, rates = {count for count, _ in worded}, {rate for _, rate in worded}
        if is_number(table.cell(row, "reinstatements")):
            counts.add(table.number(row, "reinstatements") or 0.0)
        if not re.search(r"@|\bat\b", table.text(row, "rate")):
            rates.add(self._rate())
        if len(counts) > 1 or len(rates - {None}) > 1:
            said = " and ".join(quoted(table.cell(row, term)) for term in ("reinstatements", "rate"))
            raise refusal(self.place, f"has reinstatements and a rate that disagree: {said}. Correct one.")
        return next(iter(counts), None), next(iter(rates - {None}), None)

    def _rate(self) -> Rate | None:
        if self._is_absent("rate"):
            return None
        text, heading = self.table.text(self.row, "rate"), self.table.heading("rate")
        if (rates := rates_in(text)) is not None:
            hundredths = (
                isinstance(rates, tuple) and "%" in heading and "%" not in text and max(rates) > HIGHEST_RATE
            )
            return tuple(rate / 100 for rate in rates) if hundredths and isinstance(rates, tuple) else rates
        # No reinstatement costs 1%, so 1 is 100% once the heading says what it is the rate of.
        bare = key(heading) == "rate"
        rate = self.table.share(self.row, "rate", HIGHEST_RATE, "ask" if bare else "share")
        if (
            bare
            and rate
            and 0 < rate < layout.HIGHEST_PREMIUM_RATE
            and round(rate, 9) not in (0.1, 0.15, 0.2)
        ):
            raise self._refusal(
                "rate",
                f"so that a reinstatement would cost {percent(rate)} of the premium. If it does, head the "
                'column "reinstatement rate"; if this is a rate on the subject premium, "premium rate".',
            )
        return rate

    def _cost(self, term: str) -> float | None:
        share = None if self._is_absent(term) else self.table.share(self.row, term, whole=0.5)
        if share is not None and share > _HIGHEST_USUAL_COST:  # 0.5 under "%" may well be half a percent
            self.table.share(self.row, term, whole=0.5, small="ask")
        if share is not None and not 0 <= share < 1:
            raise self._refusal(
                term, f"but the {term} must be a share of the premium, below 100%. Write 10%."
            )
        return share

    def _is_absent(self, term: str) -> bool:
        text = self.table.text(self.row, term)
        return not text or (
            key(text) in _ABSENT.get(term, ()) and not re.search(r"[^\w/. \u2013\u2014-]", text)
        )

    def _worded(self, term: str, read: Callable[[str], _Read]) -> _Read:
        text = self.table.text(self.row, term)
        try:
            return read(text)
        except ValueError as reason:
            raise self._refusal(term, str(reason)) from None

    def _refusal(self, term: str, reason: str) -> InputError:
        return refusal(
            self.table.place(self.row, term), f"holds {quoted(self.table.cell(self.row, term))}, {reason}"
        )
