"""Every setting of a submission. The command line reads this to make its flags, so it imports no numpy."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from xlsemibound.errors import InputError
from xlsemibound.limits import MAX_FACTS
from xlsemibound.model.adjustments import Adjustments
from xlsemibound.readers.choices import Choices
from xlsemibound.settings import declared, group_of, known, option, setting
from xlsemibound.tables.reading import Reading
from xlsemibound.words import amount, percent

USUAL_CONFIDENCE = 0.9
# ALAE of more than twice the recovery is a percentage typed without its sign.
_HIGHEST_ALAE_RATIO = 2.0


@dataclass(frozen=True)
class Description:
    """How the claims become facts."""

    confidence: float | str | None = setting(
        "the level at which the bounds allow for sampling error; none takes the listing as the truth",
        "share",
        words=("none",),
        blank="90% for a price, otherwise none",
    )
    knots: tuple[float, ...] | None = setting(
        "amounts at which to state what the claims say",
        "number",
        blank="for a price, each layer's ends",
        values=(0, MAX_FACTS),
    )
    moments: int | None = setting(
        "how many moments to state, from 0 to 8", "whole", blank="2; none for a year"
    )

    def level(self, *, priced: bool) -> float | None:
        """The confidence level. A price has one unless told otherwise; a description has one only if told."""
        if self.confidence is None:
            return USUAL_CONFIDENCE if priced else None
        return None if isinstance(self.confidence, str) else self.confidence


@dataclass(frozen=True)
class QuoteTerms:
    """From a cost to a quote."""

    alae_ratio: tuple[float, ...] | None = setting(
        "pro rata ALAE as a share of each recovery, or the two ends of its range", "share", values=(1, 2)
    )
    alpha: float | None = setting(
        "the estimate's Pareto alpha above the stated tail's threshold",
        "number",
        blank="the likeliest, inside the stated range",
    )
    load: tuple[str | float, ...] | None = setting(
        "a risk load's name and its parameters, such as wang 0.2", "text", blank="none", values=(1, 4)
    )
    brokerage: float | None = setting("brokerage, as a share of all premium", "share", blank="0")
    expenses: float | None = setting("expenses, as a share of all premium", "share", blank="0")
    subject_premium: float | None = setting(
        "the subject premium of the priced year", "number", blank="no rate on premium"
    )
    loss_ratio: float | None = setting("one loss ratio for all bands of the profile", "share")
    credibility: float | None = setting(
        "the weight of experience against exposure in the selected cost", "share", blank="no blend"
    )
    currency: str | None = setting("the currency and unit that the report names", "text", blank="the claims'")
    title: str | None = setting("the report's title", "text")

    def __post_init__(self) -> None:
        kept_share(self.brokerage, self.expenses)
        if self.credibility is not None and not 0 <= self.credibility <= 1:
            raise InputError(
                f"Give {option('credibility')} from 0 to 100%, not {amount(self.credibility)}. "
                "Write 60% or 0.6."
            )
        if self.subject_premium is not None and not 0 < self.subject_premium < math.inf:
            raise InputError(f"Give {option('subject_premium')} as an amount above 0, or leave it out.")
        if self.alae_ratio and not 0 <= self.alae_ratio[0] <= self.alae_ratio[-1] <= _HIGHEST_ALAE_RATIO:
            raise InputError(
                f"Give {option('alae_ratio')} from 0 to {percent(_HIGHEST_ALAE_RATIO)}, with the low end of "
                "a range first. Write 8% or 0.08."
            )


def kept_share(brokerage: float | None, expenses: float | None) -> float:
    """The share of the premium that is left to pay for the loaded cost."""
    shares = {"brokerage": brokerage or 0.0, "expenses": expenses or 0.0}
    if negative := [name for name, share in shares.items() if share < 0]:
        raise InputError(f"'{negative[0]}' cannot be negative.")
    kept = 1 - sum(shares.values())
    if kept < 1e-9:  # 70% and 30% may leave a rounding error
        given = " and ".join(f"'{name}' of {percent(share)}" for name, share in shares.items() if share)
        raise InputError(f"With {given}, none of the premium is left for losses. Write 10% or 0.1.")
    return kept


class Settings(NamedTuple):
    """A submission's settings, in the groups that its steps take."""

    choices: Choices
    reading: Reading
    adjustments: Adjustments
    description: Description
    terms: QuoteTerms

    @classmethod
    def of(cls, given: Mapping[str, object]) -> "Settings":
        """From values by keyword or by label. An unknown name is refused."""
        values = {known(name, SETTINGS): value for name, value in given.items()}
        return cls(
            group_of(Choices, values),
            group_of(Reading, values),
            group_of(Adjustments, values),
            group_of(Description, values),
            group_of(QuoteTerms, values),
        )

    def about_claims(self) -> list[str]:
        """The keywords of those given that mean something only beside a listing."""
        given = {**vars(self.choices), **vars(self.adjustments), **vars(self.description)}
        given |= {"totals": self.reading.totals, "missing": self.reading.missing, "alpha": self.terms.alpha}
        # A least loss and a priced year need no claims, and nor does pro rata ALAE.
        spare = {"min", "to", "alae"} if self.adjustments.alae == "pro rata" else {"min", "to"}
        return [keyword for keyword, value in given.items() if value is not None and keyword not in spare]


SETTINGS = {
    keyword: declaration
    for group in (Choices, Reading, Adjustments, Description, QuoteTerms)
    for keyword, declaration in declared(group).items()
}
