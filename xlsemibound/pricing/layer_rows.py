"""What the exhibits with a row for each layer share."""

from collections.abc import Iterable, Iterator, Sequence

from xlsemibound.errors import InputError, SemiboundError, UnsettledError
from xlsemibound.model.facts import Facts
from xlsemibound.model.layer import Layer
from xlsemibound.model.measures import Measure
from xlsemibound.model.options import Options
from xlsemibound.model.origin import Origin
from xlsemibound.outputs.table import Cell, Column, Table
from xlsemibound.pricing.bounds import Pair, solved
from xlsemibound.readers.programme import Programme
from xlsemibound.settings import caller


def sound_layers(programme: Programme) -> list[Layer]:
    """The layers to price. In a sheet a bad one spoils only its own row; elsewhere it refuses them all."""
    return programme.readable() if caller() in ("formula", "settings") else programme.layers()


def layer_pairs(facts: Facts, measures: Sequence[Measure], options: Options | None) -> list[Pair]:
    """Each measure's bounds. One that is unsettled keeps its place, but any other refusal is raised."""
    pairs = solved(facts, measures, options)
    refusals = [
        side
        for pair in pairs
        for side in pair
        if isinstance(side, SemiboundError) and not isinstance(side, UnsettledError)
    ]
    if refusals:
        raise refusals[0]
    return pairs


def by_layer(programme: Programme, columns: Sequence[Column], figures: Iterable[Sequence[Cell]]) -> Table:
    """The `figures` of the sound layers, each after its label, and a bad layer's refusal in its own row."""
    remaining: Iterator[Sequence[Cell]] = iter(figures)
    rows = [
        [row.label, *(spoilt(columns, row.layer) if isinstance(row.layer, InputError) else next(remaining))]
        for row in programme.rows
    ]
    return Table([Column("layer"), *columns], rows)


def spoilt(columns: Sequence[Column], error: SemiboundError) -> list[Cell]:
    """The cells of a row that has an error in place of its figures."""
    return [None if column.typed else error for column in columns]


def with_programme(origin: Origin, programme: Programme) -> Origin:
    """The trail, with how the layers were read."""
    return origin.plus(notes=programme.notes, files=programme.files)
