"""Bounds on each layer's expected loss from a risk profile, with no curve chosen."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from xlsemibound.model.bound import SIDES
from xlsemibound.model.options import Options
from xlsemibound.outputs import look
from xlsemibound.outputs.charts import Axis, Line, Plot
from xlsemibound.outputs.document import Page, Supplement, Text
from xlsemibound.outputs.exhibit import Exhibit
from xlsemibound.outputs.table import Cell, Column, Table, bound_columns
from xlsemibound.pricing.exposure_rating import ExposureRating
from xlsemibound.pricing.layer_rows import by_layer, sound_layers, with_programme
from xlsemibound.readers.profile import read_profile, read_profile_facts
from xlsemibound.readers.programme import Programme, read_programme
from xlsemibound.tables.reading import Reading

_SHARES = np.union1d([0.01, 0.02, 0.03], np.linspace(0, 1, 21).round(2))
_BANDS = "Each band's part of the bounds"
_SCALES = "The first-loss scales behind the bounds"


def exposure(
    profile: object,
    layers: object,
    facts: object = (),
    *,
    loss_ratio: float | None = None,
    reading: Reading | None = None,
    options: Options | None = None,
) -> Exhibit:
    """Bound each layer's expected loss before annual terms. Its parts are "layers", "bands" and "scales".

    Args:
        profile: The risk profile: a file's path, a DataFrame or rows.
        layers: The programme: a table, or `Layer`s.
        facts: What is known of the destruction ratio or, for casualty, of the ground-up loss.
        loss_ratio: One loss ratio for all bands that have none.
        reading: How to read the profile's file.
        options: The master and the time limit for each bound.
    """
    rating, programme = read_rating(profile, layers, facts, loss_ratio, reading, options)
    parts = {"layers": layers_table(rating, programme), "bands": _bands(rating), "scales": _scales(rating)}
    return Exhibit(
        "Exposure rating",
        parts,
        meaning=("The bounds are on each layer's expected loss in a year, before any annual terms.",),
        cautions=rating.cautions,
        assumptions=rating.assumptions(),
        origin=with_programme(rating.profile.origin, programme),
        workings=lambda: Supplement(_plots(parts["scales"])),
    )


def read_rating(
    profile: object,
    layers: object,
    facts: object,
    loss_ratio: float | None = None,
    reading: Reading | None = None,
    options: Options | None = None,
) -> tuple[ExposureRating, Programme]:
    """The three tables, read and checked against each other."""
    bands, others = read_profile(profile, loss_ratio, reading), reading and replace(reading, sheet=None)
    programme = read_programme(layers, others, losses=bands.origin)
    curve = read_profile_facts(facts, others)
    return ExposureRating(bands, curve, sound_layers(programme), options), programme


def layers_table(rating: ExposureRating, programme: Programme) -> Table:
    """A row of bounds for each layer."""
    return by_layer(programme, bound_columns(), map(rating.cost, rating.layers))


def exposure_pages(rating: ExposureRating) -> list[Page]:
    """The sheets that a treaty's report adds for a profile."""
    pages = [Page("Bands", _BANDS, [Text("Before annual terms.", "note"), _bands(rating)])]
    if (scales := _scales(rating)).rows:
        pages.append(Page("Scales", _SCALES, [*_plots(scales), scales]))
    return pages


def _bands(rating: ExposureRating) -> Table:
    """Under the distribution behind each bound, what each band brings to the layer."""
    sizes = "sum insured" if rating.profile.is_property else "limit"
    columns = [Column("band"), Column("group"), Column(sizes, "money"), Column("expected loss", "money")]
    columns += [Column(f"{layer.label} {side}", "money") for layer in rating.layers for side in SIDES]
    rows: list[list[Cell]] = []
    for name, group in rating.groups.items():
        parts = []
        for layer in rating.layers:
            extremes, nothing = rating.extremes(layer).get(name), np.zeros(len(group.bands))
            found = [each.parts() for each in extremes] if extremes else [nothing, nothing]
            parts += [each * layer.placed for each in found]
        for band, own in zip(group.bands, np.transpose(parts).tolist(), strict=True):
            rows.append([band.label, band.group, band.size, band.expected_loss, *own])
    return Table(columns, rows)


def _scales(rating: ExposureRating) -> Table:
    """The share of the expected loss below each share of the sum insured. A casualty profile has none."""
    columns, values = [Column("share of sum insured", "share", typed=True)], [_SHARES]
    for layer in rating.layers:
        for name, extremes in rating.extremes(layer).items():
            for side, extreme in zip(SIDES, extremes, strict=True):
                if extreme.scale:
                    columns.append(Column(" ".join(filter(None, (name, layer.label, side))), "share"))
                    values.append(extreme.scale(_SHARES))
    return Table(columns, np.transpose(values).tolist() if len(values) > 1 else [])


def _plots(scales: Table) -> list[Plot]:
    """The two scales of the first layer."""
    if not scales.rows:
        return []
    shares, *curves = np.array(scales.rows, dtype=float).T
    drawn = zip(scales.header[1:], curves, (look.TEAL, look.NAVY), strict=False)
    lines = [Line(name, shares, curve, colour) for name, curve, colour in drawn]
    axes = Axis("Share of the sum insured", "0%", 0, 1), Axis("Share of the expected loss", "0%", 0, 1)
    return [Plot(_SCALES, *axes, lines)]
