"""A submission: the claims, the layers and all else that is known, on their way to a price."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

from xlsemibound.claims.experience import Experience
from xlsemibound.claims.listing import Listing
from xlsemibound.claims.steps import adjusted
from xlsemibound.claims.table import ExperienceTable
from xlsemibound.errors import InputError
from xlsemibound.model.facts import Fact, Facts
from xlsemibound.model.layer import Layer
from xlsemibound.model.loads import Load, as_load
from xlsemibound.model.options import Options, as_options
from xlsemibound.model.origin import Origin
from xlsemibound.model.profile import Profile
from xlsemibound.pricing.basis import Basis
from xlsemibound.pricing.exposure_rating import ExposureRating
from xlsemibound.pricing.settings import Settings
from xlsemibound.pricing.treaty import Treaty, ends_of
from xlsemibound.pricing.treaty_exhibit import Inputs, treaty_exhibit
from xlsemibound.readers.experience import read_experience
from xlsemibound.readers.facts import read_facts
from xlsemibound.readers.listing import read_claims
from xlsemibound.readers.profile import read_profile, read_profile_facts
from xlsemibound.readers.programme import Programme, read_programme
from xlsemibound.settings import option
from xlsemibound.tables.reading import Reading
from xlsemibound.tables.units import shared_currency
from xlsemibound.words import amount, listed


class Submission:
    """All that is known of a treaty. Each table may be a file's path, a DataFrame or rows.

    `Submission("claims.csv", "layers.csv", year_column="year", growth=0).price()`

    Args:
        claims: The listing. It may be None, if there is a profile or the facts have a "claim count".
        layers: The programme: a table, or `Layer`s.
        experience: One row a year: exposure, index, share reported, development and threshold.
        facts: What is known besides the claims, such as a tail, a "max" or a "claim count".
        profile: The risk profile, for exposure rating.
        profile_facts: What is known of the exposure curve.
        **settings: Each setting by its label, with `_` for a space.

    Raises:
        InputError: A setting is unknown, or has a value that it cannot take. The tables are read when first
            needed.
    """

    def __init__(
        self,
        claims: object,
        layers: object,
        *,
        experience: object = None,
        facts: object = (),
        profile: object = None,
        profile_facts: object = (),
        **settings: object,
    ) -> None:
        self.settings = Settings.of(settings)
        self._claims, self._layers, self._experience, self._facts = claims, layers, experience, facts
        self._profile, self._profile_facts = profile, profile_facts
        self.further_facts: Sequence[Fact] = ()
        """Rows that are checked together with the table of facts: those of the command line's flags."""
        terms = self.settings.terms
        self.load: Load | None = as_load(terms.load) if terms.load else None
        pro_rata = self.settings.adjustments.alae == "pro rata"
        if pro_rata and not terms.alae_ratio:
            raise InputError(f"Pro rata ALAE needs {option('alae_ratio')}, its share of each recovery.")
        if terms.alae_ratio and not pro_rata:
            raise InputError(f"Add {option('alae', 'pro rata')}, or leave out {option('alae_ratio')}.")

    def price(
        self, *, options: Options | None = None, progress: Callable[[int], object] | None = None
    ) -> Treaty:
        """The exhibit: each layer's estimate and bounds, the experience by year, assumptions and cautions.

        Args:
            options: The master and the time limit for each bound.
            progress: Called with the number of layers done, after each.

        Raises:
            InputError: A table cannot be read, or something that the price needs is missing.
            ImpossibleFactsError: No distribution has these facts.
        """
        chosen = as_options(options)
        notes, experience = self._unused(), self.experience
        self._check_subject_premium()
        inputs = Inputs(
            self.settings,
            self.programme,
            self.stated,
            experience,
            self._exposure(chosen),
            self.load,
            self._currency(),
            notes,
        )
        return treaty_exhibit(inputs, chosen, progress)

    def basis(self, layers: Sequence[Layer] = (), *, priced: bool = False, annual: bool = False) -> Basis:
        """The facts for another question about the same claims, with these `layers`' ends among the knots.

        A question that is `priced` has a confidence level unless told otherwise. One that is `annual` is
        priced too, and its facts are about the number of claims as well as their sizes.
        """
        description = self.settings.description
        level = description.level(priced=priced or annual)
        knots = [*(description.knots or ()), *ends_of(layers)]
        notes = self._unused() if annual or self.listing is None else ()
        if self.listing is None:
            return Basis(self.stated)
        if annual:
            experience = self._as_if(asks_growth=True)
            for layer in layers:
                experience.check(layer)
            facts = experience.facts(knots, level)
            doubts = dict.fromkeys((*facts.origin.cautions, *experience.cautions(layers)))
            return Basis(
                facts.with_origin(replace(facts.origin, cautions=tuple(doubts))), experience.sizes, notes
            )
        if self._resized and self._resized.is_ranged:
            return Basis(self._resized.facts(knots, level), notes=self._unused())
        sizes = self.sizes
        return Basis(
            self._with_stated(sizes, description.knots or () if sizes.bands else knots, level), sizes
        )

    @cached_property
    def sizes(self) -> Listing:
        """The adjusted claims, for questions about one loss."""
        if self.listing is None:
            raise InputError("There are no claims. Give the loss run, with its header.")
        if self._resized:
            return self._resized.one_loss()
        return replace(adjusted(self.listing, self.settings.adjustments, counted=False), period=None)

    @cached_property
    def _resized(self) -> Experience | None:
        """The claims under what the experience table says of their sizes, if it says anything."""
        table, settings = self._table, self.settings.adjustments
        if self.listing is None or table is None:
            return None
        columns = {
            term: cells for term, cells in table.columns.items() if term not in ("exposure", "reported")
        }
        # A table of exposures alone matters only if its last row moves the year that claims are indexed to.
        years = self.listing.years
        moves = settings.index and years is not None and max(table.years) > years.max() + 1
        if not (any(columns.values()) or moves):
            return None
        return Experience(
            self.listing, replace(table, columns=columns), settings, self.stated, sizes_only=True
        )

    def described(self) -> Basis:
        """The claims as a facts table. With a column of years, it tells their number too."""
        description, adjustments = self.settings.description, self.settings.adjustments
        level, knots = description.level(priced=False), description.knots or ()
        assert self.listing is not None
        if self._experience is not None or adjustments.growth is not None:
            experience = self._as_if(asks_growth=False)
            return Basis(experience.facts(knots, level), experience.sizes, self._unused())
        listing = adjusted(self.listing, adjustments, counted=self.settings.choices.year_column is not None)
        return Basis(self._with_stated(listing, knots, level), listing)

    def _with_stated(self, listing: Listing, knots: Sequence[float], level: float | None) -> Facts:
        stated, moments = self.stated, self.settings.description.moments
        most = stated.max if stated.max < math.inf else None
        found = listing.facts(moments, sorted(set(knots)) or None, level, max=most)
        return Facts([*found, *stated]).with_origin(found.origin)

    @cached_property
    def listing(self) -> Listing | None:
        """The claims as they were read, before any adjustment."""
        if self._claims is None or isinstance(self._claims, Listing):
            return self._claims
        return read_claims(self._claims, self.settings.reading, self.settings.choices)

    @cached_property
    def stated(self) -> Facts:
        """The facts that were given besides the claims."""
        least = self.settings.adjustments.min
        also = [Fact("min", least)] if least is not None and self._claims is None else []
        found = read_facts(self._facts, self._reading("facts"), also=[*also, *self.further_facts])
        return Facts() if self._profile is not None and list(found) == also else found

    @cached_property
    def experience(self) -> Experience | None:
        """The claims of each year, brought to the year being priced."""
        return None if self.listing is None else self._as_if(asks_growth=True)

    @cached_property
    def _table(self) -> ExperienceTable | None:
        return read_experience(self._experience, self._reading("experience"))

    def _as_if(self, *, asks_growth: bool) -> Experience:
        assert self.listing is not None
        return Experience(
            self.listing, self._table, self.settings.adjustments, self.stated, asks_growth=asks_growth
        )

    @cached_property
    def programme(self) -> Programme:
        """The layers as they were read."""
        return read_programme(self._layers, self._reading("layers"), losses=self.origin)

    @cached_property
    def profile(self) -> Profile | None:
        """The risk profile as it was read."""
        if self._profile is None:
            return None
        return read_profile(self._profile, self.settings.terms.loss_ratio, self._reading("profile"))

    @property
    def origin(self) -> Origin:
        """That of the table that sets the unit and the currency."""
        if self.listing is not None:
            return Origin(unit=self.listing.unit, currency=self.listing.currency)
        return self.profile.origin if self.profile else self.stated.origin

    def _reading(self, name: str) -> Reading:
        """Settings such as the sheet are about the first file given; the decimal mark is about them all."""
        reading = self.settings.reading
        tables = {
            "claims": self._claims,
            "facts": self._facts,
            "profile": self._profile,
            "layers": self._layers,
        }
        first = next((each for each in tables if isinstance(tables[each], str | os.PathLike)), None)
        return reading if name == first else Reading(decimal=reading.decimal, encoding=reading.encoding)

    def _exposure(self, options: Options) -> ExposureRating | None:
        terms = self.settings.terms
        curve = read_profile_facts(self._profile_facts, self._reading("profile_facts"))
        if self._profile is not None and any(row.name == "swiss re curve" for row in self.stated):
            raise InputError(
                f"A 'swiss re curve' is about the profile. Give it in {option('profile_facts')}."
            )
        if profile := self.profile:
            if profile.origin.scale != (unit := self.origin.scale):
                raise InputError(
                    f"The risk profile is in units of {amount(profile.origin.scale)}, and the claims in "
                    f"units of {amount(unit)}. Put both in the same units, and say so in their headings."
                )
            return ExposureRating(profile, curve, self.programme.readable(), options)
        if curve:
            raise InputError(
                "The facts of an exposure curve need a risk profile. Add one, or leave them out."
            )
        for keyword in ("credibility", "loss_ratio"):
            if getattr(terms, keyword) is not None:
                raise InputError(f"There is no risk profile. Add one, or leave out {option(keyword)}.")
        return None

    def _check_subject_premium(self) -> None:
        """The cost is for the priced year's exposure, so a rate on any other premium would be wrong."""
        premium, experience = self.settings.terms.subject_premium, self.experience
        if not (premium and experience and experience.exposure and experience.table.in_premium):
            return
        if not any(math.isclose(premium, experience.exposure * 1e3**k, rel_tol=0.01) for k in range(-2, 3)):
            raise InputError(
                f"The experience table has a subject premium of {amount(experience.exposure)} for the year "
                f"being priced, and {option('subject_premium')} is {amount(premium)}. Make them agree."
            )

    def _currency(self) -> str:
        origin, in_profile = self.origin, self.profile.origin.currency if self.profile else ""
        money = shared_currency(origin.currency, in_profile, self.programme.currency)
        shown = f"{money} {origin.unit.name}" if origin.unit and money else money
        return str(self.settings.terms.currency or shown)

    def _unused(self) -> tuple[str, ...]:
        """Notes on what was given and has no part in the price. What might seem to have one is refused."""
        if self.listing is not None:
            if self.settings.description.moments is None:
                return ()
            return ("Moments are not used: a price rests on what the claims say across each layer.",)
        about_claims = [option(keyword) for keyword in self.settings.about_claims()]
        if self._profile is None:
            if self._table is not None:
                raise InputError(
                    "An experience table needs the claims of its years. Add them, or leave it out."
                )
            if all(row.name == "min" for row in self.stated):
                raise InputError("There is nothing to price from. Give claims, a risk profile or facts.")
            if about_claims:
                raise InputError(f"There are no claims. Add them, or leave out {about_claims[0]}.")
        idle = ["the experience table"] if self._table is not None else []
        if not self.stated:
            given = {"min": self.settings.adjustments.min, "credibility": self.settings.terms.credibility}
            idle += [*about_claims, *(option(name) for name, value in given.items() if value is not None)]
        return (f"There are no claims, so nothing is done with {listed(idle)}.",) if idle else ()
