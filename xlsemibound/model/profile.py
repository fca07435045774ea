"""A risk profile: bands of policies, each with its size and its expected loss."""

from dataclasses import dataclass, field
from typing import NamedTuple

from xlsemibound.model.origin import Origin


class Band(NamedTuple):
    """Policies of one size. In casualty the size is a limit, which may stand above an attachment."""

    label: str
    size: float
    expected_loss: float
    """A year's premium times its loss ratio."""
    attachment: float = 0.0
    group: str = ""
    """Bands of one group share a distribution."""


@dataclass(frozen=True)
class Profile:
    """A property profile, whose sizes are sums insured, or a casualty one, whose sizes are limits."""

    bands: tuple[Band, ...]
    is_property: bool
    origin: Origin = field(default_factory=Origin)
    premium: float = 0.0
    """Of all its bands."""

    @property
    def groups(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(band.group for band in self.bands))
