"""A submission that has been read, priced layer by layer and gathered into its exhibit."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from xlsemibound.claims.estimate import Estimate
from xlsemibound.claims.experience import Experience, YearRow
from xlsemibound.clock import OutOfTimeError
from xlsemibound.errors import ImpossibleFactsError, InputError
from xlsemibound.model.bound import Bounds
from xlsemibound.model.cautions import cautions_on_all
from xlsemibound.model.facts import Facts
from xlsemibound.model.layer import Layer
from xlsemibound.model.loads import Load
from xlsemibound.model.options import Options
from xlsemibound.outputs.document import Supplement
from xlsemibound.outputs.table import Blank, Cell, Column, Table
from xlsemibound.pricing import assumptions
from xlsemibound.pricing.exposure import exposure_pages
from xlsemibound.pricing.exposure_rating import ExposureRating
from xlsemibound.pricing.layer_rows import with_programme
from xlsemibound.pricing.premiums import Figure, Law, LayerFigures, product, total
from xlsemibound.pricing.settings import Settings, kept_share
from xlsemibound.pricing.treaty import PricedLayer, Record, Treaty, ends_of, table_of, unread_record
from xlsemibound.pricing.treaty_columns import ADDITIVE, FROM_SUBMISSION, YEAR_COLUMNS
from xlsemibound.pricing.workings import annual_workings
from xlsemibound.readers.programme import Programme, ProgrammeRow
from xlsemibound.settings import option
from xlsemibound.words import amount, listed, percent

CONFLICT = "conflict"


class Inputs(NamedTuple):
    """A submission's tables, read and checked."""

    settings: Settings
    programme: Programme
    stated: Facts
    experience: Experience | None
    exposure: ExposureRating | None
    load: Load | None
    currency: str
    notes: tuple[str, ...]


def treaty_exhibit(inputs: Inputs, options: Options, progress: Callable[[int], object] | None) -> Treaty:
    """Price each layer. One that cannot be priced spoils only its own row, unless none can."""
    pricing = _Pricing(inputs, options)
    records = []
    for row in pricing.rows:
        records.append(pricing.record(row) if isinstance(row.layer, Layer) else unread_record(row))
        if progress:
            progress(len(records))
    return pricing.exhibit(records)


class _Pricing:
    def __init__(self, inputs: Inputs, options: Options) -> None:
        self.inputs, self.options, self.terms = inputs, options, inputs.settings.terms
        self.experience, self.exposure = inputs.experience, inputs.exposure
        self.level = inputs.settings.description.level(priced=True)
        self.rows = tuple(map(self._checked, _named_apart(inputs.programme.rows)))
        self.layers = Programme(self.rows).readable()
        ratio = self.terms.alae_ratio or (0.0,)
        self.alae = Figure(1 + ratio[0], 1 + (ratio[0] + ratio[-1]) / 2, 1 + ratio[-1])
        self.priced: list[PricedLayer] = []
        self.moved: list[str] = []

    def _checked(self, row: ProgrammeRow) -> ProgrammeRow:
        try:
            if isinstance(row.layer, Layer):
                kept_share(*self._deductions(row))
                if self.experience:
                    self.experience.check(row.layer)
        except InputError as error:
            return replace(
                row, layer=InputError(f"{row.label}: {error}") if row.label not in str(error) else error
            )
        return row

    def _deductions(self, row: ProgrammeRow) -> tuple[float | None, float | None]:
        """A layer's brokerage and expenses: its own, or else the submission's."""
        return (
            self.terms.brokerage if row.brokerage is None else row.brokerage,
            self.terms.expenses if row.expenses is None else row.expenses,
        )

    def _facts_across(self, layers: Sequence[Layer]) -> Facts | None:
        """What the claims and the stated facts say across these layers; None if only a profile speaks."""
        if self.experience is None:
            return self.inputs.stated or None
        knots = [*(self.inputs.settings.description.knots or ()), *ends_of(layers)]
        return self.experience.facts(knots, self.level)

    @cached_property
    def facts(self) -> Facts | None:
        return self._facts_across(self.layers)

    @cached_property
    def _estimated(self) -> Estimate | Blank | None:
        try:
            return self.experience.estimate(self.terms.alpha) if self.experience else None
        except InputError as error:
            if self.terms.alpha is not None:
                raise
            return Blank(str(error))

    @property
    def estimate(self) -> Estimate | None:
        return self._estimated if isinstance(self._estimated, Estimate) else None

    def _law(self, layer: Layer) -> Law | Blank | None:
        if not isinstance(estimate := self._estimated, Estimate):
            return estimate
        if layer.attachment + layer.limit > estimate.reach:
            way_out = "Start the tail below that claim" if self.inputs.stated.tail else "State a tail alpha"
            return Blank(
                f"There is no estimate: the layer passes the largest claim, {amount(estimate.largest)}, and "
                f"the claims say nothing beyond it. {way_out}."
            )
        return estimate.distribution, estimate.claims

    @cached_property
    def _exposure_law(self) -> Law | Blank:
        assert self.exposure is not None
        return self.exposure.estimate() or Blank(self.exposure.estimate_basis())

    @cached_property
    def _joint(self) -> dict[Layer, Facts] | None:
        assert self.exposure is not None and self.facts is not None
        return self.exposure.joint(self.facts)

    def record(self, row: ProgrammeRow) -> Record:
        layer, load = row.layer, self.inputs.load
        assert isinstance(layer, Layer)
        # Each layer has facts of its own, so that an edit to one changes no other. They all come from one
        # confidence band, so the level covers them together.
        facts = self._facts_across([layer])
        by_exposure = self._by_exposure(layer)
        if facts is not None:
            figures = LayerFigures(facts, layer, self._law(layer), load, self.options)
        elif isinstance(by_exposure, LayerFigures):
            figures = by_exposure
        else:
            return self._without_count(row, layer, by_exposure)
        self.priced.append(PricedLayer.of(layer, figures.bounds))
        record = self.priced[-1].record()
        record |= self._quoted(row, layer, figures, record)
        if self.experience:
            record["burning cost"] = product(self.experience.burning_cost(layer), self.alae.estimate)
        if self.exposure:
            record |= self._exposure_cost(layer, by_exposure).record("exposure cost")
            if facts is not None:
                record |= self._blended(row, layer, record, by_exposure)
        if figures.moved:
            self.moved.append(layer.label)
        return record

    def _quoted(self, row: ProgrammeRow, layer: Layer, figures: LayerFigures, bare: Record) -> Record:
        """The `bare` figures with ALAE, and the technical premium with all that follows from it."""
        premium, technical = figures.premium.times(self.alae), self._technical(row, figures)
        named = {
            "annual cost": figures.cost.times(self.alae),
            "premium": premium,
            "rate on line": _on_line(premium, layer),
            "chance of a loss": figures.chance,
            "technical premium": technical,
            "technical rate on line": _on_line(technical, layer),
        }
        if self.inputs.load:
            named["loaded cost"] = figures.loaded_cost.times(self.alae)
        if layer.reinstatements and layer.rate:
            named["expected reinstatement premium"] = technical.times(figures.reinstatement_share)
        if self.terms.subject_premium:
            named["rate on premium"] = technical.times(1 / self.terms.subject_premium)
        if row.quote:
            named["loss ratio"] = premium.times(1 / row.quote)
        record = {
            heading: cell for name, each in named.items() for heading, cell in each.record(name).items()
        }
        for figure in ("annual cost", "premium", "rate on line"):
            record[f"{figure} gap"] = product(bare[f"{figure} gap"], self.alae.upper)
        if named["rate on line"] == Figure():
            record["rate on line gap"] = None
        record["annual sd estimate"] = product(figures.sd, self.alae.estimate)
        return record | self._terms(row, layer)

    def _terms(self, row: ProgrammeRow, layer: Layer) -> Record:
        brokerage, expenses = self._deductions(row)
        return {
            "brokerage": brokerage,
            "expenses": expenses,
            "quote": row.quote,
            "reinstatement terms": _reinstatement_terms(layer),
            "terms": layer.describe(),
        }

    def _technical(self, row: ProgrammeRow, figures: LayerFigures) -> Figure:
        return figures.loaded_premium.times(self.alae).times(1 / kept_share(*self._deductions(row)))

    def _by_exposure(self, layer: Layer) -> LayerFigures | InputError | None:
        if self.exposure is None:
            return None
        try:
            facts = self.exposure.facts(layer)
        except InputError as error:
            return error
        return LayerFigures(facts, layer, self._exposure_law, self.inputs.load, self.options)

    def _exposure_cost(self, layer: Layer, figures: LayerFigures | InputError | None) -> Figure:
        assert self.exposure is not None
        if layer.aad or layer.annual_limit < math.inf:
            found = figures.cost if isinstance(figures, LayerFigures) else Figure.same(figures)
            return found.times(self.alae)
        # With no annual terms the profile's own bounds are sharp, and need no count.
        lower, upper = self.exposure.cost(layer)
        estimate = figures.cost.estimate if isinstance(figures, LayerFigures) else None
        inside = min(max(estimate, lower), upper) if isinstance(estimate, float) else estimate
        return Figure(lower, inside, upper).times(self.alae)

    def _without_count(self, row: ProgrammeRow, layer: Layer, reason: InputError | None) -> Record:
        """A profile that does not bound the number of losses still gives their expected cost."""
        self.priced.append(PricedLayer(layer, reason, reason, reason, reason))
        cost = self._exposure_cost(layer, reason)
        costs = cost.record("annual cost") | cost.record("exposure cost")
        return self.priced[-1].record() | costs | self._terms(row, layer)

    def _blended(
        self, row: ProgrammeRow, layer: Layer, record: Record, by_exposure: LayerFigures | InputError | None
    ) -> Record:
        """Experience and exposure together: the bounds if both are true, and the blend of the estimates."""
        joint = Figure.same(CONFLICT)
        if self._joint is not None:
            with suppress(ImpossibleFactsError):
                found = LayerFigures(self._joint[layer], layer, None, None, self.options).cost
                joint = _within(found.times(self.alae), record)
        both: Record = {"joint cost lower": joint.lower, "joint cost upper": joint.upper}
        if (weight := self.terms.credibility) is None:
            return both
        premium = (
            self._technical(row, by_exposure).estimate if isinstance(by_exposure, LayerFigures) else None
        )
        both["selected cost"] = _blend(
            weight, record["annual cost estimate"], record["exposure cost estimate"]
        )
        both["selected premium"] = _blend(weight, record["technical premium estimate"], premium)
        return both

    def exhibit(self, records: list[Record]) -> Treaty:
        inputs, facts = self.inputs, self.facts
        origin = (facts or inputs.stated).origin
        assumed = tuple(self._assumptions())
        # Saved facts carry the assumptions as notes, and here they have their own part.
        topics = tuple(f"{topic}: " for topic, _ in assumed)
        origin = replace(origin, notes=tuple(note for note in origin.notes if not note.startswith(topics)))
        if self.exposure:
            profile = self.exposure.profile.origin
            origin = replace(origin, source=origin.source or profile.source)
            origin = origin.plus(notes=profile.notes, files=profile.files)
        notes = (note for each in self.priced for note in each.notes(facts or Facts()))
        return Treaty(
            str(self.terms.title or "Excess-of-loss pricing"),
            {"layers": self._layers_part(records), "experience": self._experience_part()},
            cautions=tuple(self._cautions(records)),
            notes=(*inputs.notes, *notes),
            assumptions=assumed,
            origin=with_programme(origin, inputs.programme),
            currency=inputs.currency,
            layout="treaty",
            workings=self._workings,
            layers=tuple(self.priced),
            facts=facts,
            estimate=self.estimate,
        )

    def _workings(self) -> Supplement:
        found = Supplement()
        if self.facts:
            sizes = self.experience.sizes if self.experience else None
            costs = {each.layer.label: each.annual_cost for each in self.priced}
            shown = [(label, cost) for label, cost in costs.items() if isinstance(cost, Bounds)]
            covers = [layer.measure for layer in self.layers]
            found = annual_workings(self.facts, sizes, covers, shown, self.options, self.estimate)
        return found._replace(pages=[*found.pages, *(exposure_pages(self.exposure) if self.exposure else ())])

    def _layers_part(self, records: list[Record]) -> Table:
        headings = self.inputs.programme.carried
        carried: list[Sequence[Cell]] = [row.carried or [None] * len(headings) for row in self.rows]
        if len(records) > 1:
            sums = {heading: total(record.get(heading) for record in records) for heading in ADDITIVE}
            records, carried = [*records, {"layer": "Total", **sums}], [*carried, [None] * len(headings)]
        table = table_of(FROM_SUBMISSION, records).explained()
        # A broker's own "premium" must not be taken for ours by a lookup.
        taken = set(table.header)
        columns = [Column(f"{name} (as given)" if name.lower() in taken else name) for name in headings]
        return table.beside(Table(columns, carried))

    def _experience_part(self) -> Table:
        if not self.experience:
            return Table(YEAR_COLUMNS, [])
        years: Sequence[YearRow] = self.experience.years
        paid = [
            self.experience.recoveries(row.layer) if isinstance(row.layer, Layer) else [None] * len(years)
            for row in self.rows
        ]
        columns = [Column(f"recovery: {row.label}", "money") for row in self.rows]
        rows = [[product(each[place], self.alae.estimate) for each in paid] for place in range(len(years))]
        return Table(YEAR_COLUMNS, years).beside(Table(columns, rows))

    def _cautions(self, records: list[Record]) -> Iterator[str]:
        if self.facts:
            yield from cautions_on_all(self.facts, [layer.measure for layer in self.layers], annual=True)
        if self.experience:
            yield from self.experience.cautions(self.layers)
            subject, exposure = self.terms.subject_premium, self.experience.exposure
            if subject and exposure and 0.02 < abs(math.log(subject / exposure)) < 1:
                yield (
                    f"The cost is for an exposure of {amount(exposure)}, and the subject premium is "
                    f"{amount(subject)}. If the exposures are premiums, make the two agree."
                )
        if self.exposure:
            yield from self.exposure.cautions
            subject, own = self.terms.subject_premium, self.exposure.profile.premium
            if subject and not math.isclose(subject, own, rel_tol=0.05):
                yield (
                    f"The exposure cost is for the profile's premium of {amount(own)}, and the subject "
                    f"premium is {amount(subject)}. If the profile stands for the whole book, multiply its "
                    f"premiums by {amount(subject / own, 3)}."
                )
        if any(record.get("joint cost lower") == CONFLICT for record in records):
            yield (
                "The experience and the risk profile conflict: no one distribution meets both. Check the "
                "loss ratio, the exposure curve, the adjustments to the claims and any stated tail."
            )
        if self.moved:
            yield (
                f"For {listed(self.moved)}, the estimate's distribution gives a figure that the facts rule "
                f"out, so the nearer bound is shown instead. Check the stated facts and {option('alpha')}."
            )

    def _assumptions(self) -> Iterator[tuple[str, str]]:
        inputs = self.inputs
        if self.experience:
            for each in self.experience.assumptions(self.level):
                yield each.label, each.basis if each.stated else f"{each.basis} (Not stated.)"
        yield from assumptions.of_facts(inputs.stated, listed=self.experience is not None)
        if self.estimate:
            yield "Estimate", self.estimate.sentence
        if self.exposure:
            yield from self.exposure.assumptions()
            yield "Exposure estimate", self.exposure.estimate_basis()
        terms = self.terms if self.facts else replace(self.terms, credibility=None)  # nothing is blended
        yield from assumptions.of_terms(terms, inputs.load, self.rows)


def _named_apart(rows: Sequence[ProgrammeRow]) -> Iterator[ProgrammeRow]:
    """The rows, with a number after any label that would repeat, since a sheet finds a layer by its label."""
    seen = {"total"}
    for row in rows:
        labels = (row.label if n == 1 else f"{row.label} ({n})" for n in range(1, len(rows) + 3))
        label = next(label for label in labels if label.casefold() not in seen)
        seen.add(label.casefold())
        if label != row.label:
            layer = replace(row.layer, name=label) if isinstance(row.layer, Layer) else row.layer
            row = replace(row, label=label, layer=layer)
        yield row


def _on_line(premium: Figure, layer: Layer) -> Figure:
    """A premium over the limit. That means nothing with no limit, or where the premium is above the limit."""
    line = layer.limit * layer.placed
    likely = premium.estimate if isinstance(premium.estimate, float) else premium.lower
    if not 0 < line < math.inf or (isinstance(likely, float) and likely > line):
        return Figure()
    return premium.times(1 / line)


def _within(joint: Figure, record: Record) -> Figure:
    """What holds if both are true is no wider than what either says alone, even if it cannot be settled."""
    lowers = [joint.lower, record["annual cost lower"], record["exposure cost lower"]]
    uppers = [joint.upper, record["annual cost upper"], record["exposure cost upper"]]
    if not any(isinstance(cell, float) for cell in uppers):
        return joint
    if late := [cell for cell in lowers if isinstance(cell, OutOfTimeError)]:
        return Figure.same(late[0])
    lower = max(cell for cell in lowers if isinstance(cell, float))
    upper = min(cell for cell in uppers if isinstance(cell, float))
    return Figure(lower, None, upper) if lower <= upper * (1 + 1e-6) else Figure.same(CONFLICT)


def _blend(weight: float, experience: Cell, exposure: Cell) -> Cell:
    parts = [product(share, cell) for share, cell in ((weight, experience), (1 - weight, exposure)) if share]
    return next((part for part in parts if not isinstance(part, float)), total(parts))


def _reinstatement_terms(layer: Layer) -> str | None:
    """As on a slip."""
    count, rate = layer.reinstatements, layer.rate
    if not count:
        return None if count is None else "none"
    if isinstance(rate, tuple):
        return ", ".join(f"1 at {percent(each)}" for each in rate)
    number = "unlimited" if count == math.inf else amount(count)
    return number if rate is None else f"{number} at {percent(rate)}" if rate else f"{number} free"
