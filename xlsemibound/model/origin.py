"""Where facts came from: what a reviewer needs to trace them, and what the cautions need to know."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

NEAR_THRESHOLD = 0.97
"""The smallest claim lies a little above the threshold that it was reported from."""


class InputFile(NamedTuple):
    """A file that was read: its name without its folder, and the SHA-256 of its bytes in hexadecimal."""

    name: str
    sha256: str


class Unit(NamedTuple):
    """A unit that a table states for its amounts: 1,000, and the words that say so."""

    scale: float
    said: str

    @property
    def name(self) -> str:
        return {1e3: "thousands", 1e6: "millions"}.get(self.scale, f"units of {self.scale:,.0f}")


@dataclass(frozen=True)
class Origin:
    """The trail behind a set of facts. It changes no bound. Facts that were typed have an empty one."""

    source: str = ""
    """What was read, to follow "Facts from": '371 claims in column "size" of losses.csv'."""
    confidence: float | None = None
    """The probability with which the ranges all hold together, if they allow for sampling error."""
    notes: tuple[str, ...] = ()
    """Sentences on how the input was read, none of them a doubt."""
    cautions: tuple[str, ...] = ()
    """Sentences on why the facts may not be those meant. They go with every answer."""
    left_out: tuple[str, ...] = ()
    """Each row that was not used, and why: "Row 9 is a total."."""
    files: tuple[InputFile, ...] = ()
    largest: float | None = None
    """The largest claim, if the facts come from a listing of single claims."""
    threshold: float | None = None
    """The smallest claim, if the listing looks cut off there: see `claims.threshold`."""
    listed_above: float | None = None
    """The least deductible, if each claim was listed only above its own."""
    highest_deductible: float | None = None
    """If it is above the least, so that the listing holds only some of the losses that the facts describe."""
    unit: Unit | None = None
    currency: str = ""

    @property
    def scale(self) -> float:
        """1,000 if the amounts are said to be in thousands."""
        return self.unit.scale if self.unit else 1.0

    @property
    def from_claims(self) -> bool:
        """Whether the facts were drawn from single claims, so that their `min` is a reporting threshold."""
        return self.largest is not None or self.threshold is not None

    def plus(self, **more: Iterable[object]) -> Origin:
        """The same trail with `more` notes, cautions, rows left out or files after its own."""
        longer: dict[str, Any] = {name: (*getattr(self, name), *added) for name, added in more.items()}
        return replace(self, **longer)
