"""The settings that bring past claims to the year being priced."""

import math
from dataclasses import dataclass

from xlsemibound.errors import InputError
from xlsemibound.settings import option, setting
from xlsemibound.words import percent


@dataclass(frozen=True)
class Adjustments:
    """What is said of every year of a listing at once. An experience table says it year by year."""

    years: tuple[int, int] | None = setting(
        "the first and last year of the experience; claims of other years are left out",
        "year",
        blank="those of the listing",
        values=(2, 2),
    )
    min: float | None = setting("the reporting threshold, in each year's own money", "number")
    to: int | None = setting("the year being priced", "year", blank="the year after the last")
    index: float | None = setting("yearly claims inflation, such as 5%", "share", blank="none")
    growth: float | None = setting(
        "yearly growth of exposure, in the priced year's money; 0 is level",
        "share",
        blank="asked for, unless the experience table has exposures or a claim count is stated",
    )
    alae: str | None = setting(
        "included adds the ALAE column to each loss; pro rata multiplies each recovery by 1 + alae ratio",
        "text",
        blank="none",
        words=("included", "pro rata"),
    )

    def __post_init__(self) -> None:
        if self.years is not None and self.years[0] > self.years[1]:
            raise InputError(f"Give {option('years')} the first year and then the last.")
        for keyword, rate in (("index", self.index), ("growth", self.growth)):
            if rate is not None and not -0.5 < rate < 1:
                raise InputError(
                    f"Give {option(keyword)} a yearly rate above -50% and below 100%, not {percent(rate)}: "
                    "write 5% as 0.05."
                )
        if self.min == math.inf:
            raise InputError(f"Give {option('min')} a finite amount.")
