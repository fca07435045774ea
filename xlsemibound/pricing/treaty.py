"""A programme of excess-of-loss layers, priced for the year from facts."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from xlsemibound.annual import LayerBounds, layer_bounds
from xlsemibound.errors import InputError, SemiboundError
from xlsemibound.model.bound import Bounds
from xlsemibound.model.cautions import cautions, cautions_on_all
from xlsemibound.model.counts import ClaimCount
from xlsemibound.model.facts import Facts
from xlsemibound.model.layer import Layer
from xlsemibound.model.options import Options, as_options
from xlsemibound.outputs.exhibit import Exhibit
from xlsemibound.outputs.table import Cell, Column, Table
from xlsemibound.pricing.treaty_columns import BOUNDED, FROM_FACTS
from xlsemibound.pricing.year_exhibit import count_sentence
from xlsemibound.readers.facts import read_facts
from xlsemibound.readers.programme import Programme, ProgrammeRow, read_programme

if TYPE_CHECKING:
    from xlsemibound.claims.estimate import Estimate

Priced = Bounds | SemiboundError | None
Record = dict[str, Cell]
"""One layer's cells, by heading."""


class PricedLayer(NamedTuple):
    """One layer's figures. Each is its bounds, or the error that stands for them.

    Without reinstatements the premium is the annual cost. An unlimited layer's rate on line is None.
    """

    layer: Layer
    annual_cost: Priced
    premium: Priced
    rate_on_line: Priced
    chance_of_a_loss: Priced

    @classmethod
    def of(cls, layer: Layer, found: LayerBounds) -> PricedLayer:
        return cls(layer, found.cost, found.premium, found.rate_on_line, found.chance_of_a_loss)

    def record(self) -> Record:
        """Its cells under the columns `FROM_FACTS`."""
        layer = self.layer
        cells: Record = {
            "layer": layer.label,
            "width": layer.limit,
            "attachment": layer.attachment,
            "share": layer.placed,
            "aad": layer.aad or 0.0,
            "aal": layer.annual_limit,
            "reinstatements": layer.reinstatements,
            "rate": layer.rate_cell,
        }
        for figure, found in zip(BOUNDED, self[1:], strict=True):
            three = (*map(float, found), found.gap) if isinstance(found, Bounds) else (found,) * 3
            cells.update(zip((f"{figure} lower", f"{figure} upper", f"{figure} gap"), three, strict=True))
        return cells

    def notes(self, facts: Facts) -> list[str]:
        """Where a bound is wider than it might be, and why."""
        said = cautions(facts, self.layer.measure, annual=True)
        found = (figure for figure in self[1:] if isinstance(figure, Bounds))
        return [f"{self.layer.label}: {note}" for each in found for note in each.cautions if note not in said]


@dataclass(frozen=True, repr=False, kw_only=True)
class Treaty(Exhibit):
    """A treaty's exhibit. `layers` has each readable layer's bounds, with their distributions."""

    layers: tuple[PricedLayer, ...] = ()
    facts: Facts | None = None
    """Those that the bounds rest on. With a profile alone, each layer has its own, and this is None."""
    estimate: Estimate | None = None
    """The one distribution behind the estimates, with its claim count."""

    @property
    def count(self) -> ClaimCount | None:
        return self.facts.count if self.facts else None


def treaty(
    facts: Facts,
    layers: Programme | Iterable[Layer | Sequence[float | None]],
    *,
    options: Options | None = None,
    progress: Callable[[int], object] | None = None,
) -> Treaty:
    """Bound each layer's annual cost, premium, rate on line and chance of a loss. See also `Submission`.

    Args:
        facts: What is known of one loss, with its "claim count".
        layers: Each a `Layer`, which may have annual terms, or (width, attachment[, share]); or a table.
        options: The master and the time limit for each bound.
        progress: Called with the number of layers done, after each.

    Raises:
        InputError: A layer is malformed, or the facts have no count.
        ImpossibleFactsError: No distribution has these facts.
    """
    known = read_facts(facts)
    programme = read_programme(layers, losses=known.origin)
    programme.layers()  # refuses a bad layer, which would otherwise shift the places of those after it
    priced = priced_programme(known, programme, as_options(options), progress)
    if refusals := [figure for each in priced.layers for figure in each if isinstance(figure, InputError)]:
        raise refusals[0]
    return priced


def priced_programme(
    known: Facts, programme: Programme, options: Options, progress: Callable[[int], object] | None = None
) -> Treaty:
    """The same for a programme as it was read, in which a bad layer spoils only its own row."""
    priced, records = [], []
    programme.readable()
    for row in programme.rows:
        if isinstance(row.layer, Layer):
            priced.append(PricedLayer.of(row.layer, layer_bounds(known, row.layer, options)))
        records.append(priced[-1].record() if isinstance(row.layer, Layer) else unread_record(row))
        if progress:
            progress(len(records))
    return Treaty(
        "A treaty",
        {"layers": table_of(FROM_FACTS, records)},
        cautions=cautions_on_all(known, [each.layer.measure for each in priced], annual=True),
        notes=(*programme.notes, *(note for each in priced for note in each.notes(known))),
        assumptions=(("Claim count", count_sentence(known)),),
        origin=known.origin,
        layout="treaty",
        layers=tuple(priced),
        facts=known,
    )


def unread_record(row: ProgrammeRow) -> Record:
    """The cells of a layer that could not be read."""
    assert isinstance(row.layer, SemiboundError)
    label, *others = FROM_FACTS
    return {label.name: row.label} | {column.name: row.layer for column in others if not column.typed}


def table_of(columns: Sequence[Column], records: Iterable[Mapping[str, Cell]]) -> Table:
    return Table(columns, [[record.get(column.name) for column in columns] for record in records])


def ends_of(layers: Iterable[Layer]) -> list[float]:
    """Where the layers start and stop, which is where the facts from a listing must have knots."""
    ends = (end for layer in layers for end in (layer.attachment, layer.attachment + layer.limit))
    return [end for end in ends if 0 < end < math.inf]
