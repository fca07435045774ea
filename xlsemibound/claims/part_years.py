"""An experience table beside a listing that covers only part of its first or last year."""

import math
from collections.abc import Mapping
from dataclasses import replace

from xlsemibound.claims.period import Period
from xlsemibound.claims.table import ExperienceTable, YearEntry
from xlsemibound.errors import InputError

# Dates show the end of a listing only roughly, since its last claims are also the last to be reported.
_LEEWAY = 0.1


def for_whole_years(table: ExperienceTable, period: Period) -> ExperienceTable:
    """The same table, with each exposure and share reported that is of a part year made that of the whole."""
    parts = {
        year: share for year, share in zip(period.years, period.shares.tolist(), strict=True) if share < 1
    }
    exposure, reported, notes = dict(table.column("exposure")), dict(table.column("reported")), []
    whole = {year: entry.value for year, entry in exposure.items() if year not in parts and entry.value}
    for year, share in parts.items():
        entry, so_far = exposure.get(year), reported.get(year)
        # The reading that is nearer the trend of the whole years is taken.
        of_part = entry is not None and entry.value < _on_trend(whole, year) * math.sqrt(share)
        if entry and of_part:
            exposure[year] = entry._replace(value=entry.value / share)
            notes.append(
                f"The exposure in {entry.place} is taken to be for the {share:.0%} of {year} that is listed."
            )
        if so_far and (of_part or so_far.value == 1):
            reported[year] = so_far._replace(value=so_far.value * share)
        elif so_far and so_far.value > share + _LEEWAY:
            raise _more_than_listed(so_far, year, share)
    columns = {**table.columns, "exposure": exposure, "reported": reported}
    return replace(table, columns=columns, notes=(*table.notes, *notes))


def _on_trend(exposures: Mapping[int, float], year: int) -> float:
    """The exposure to expect from that of the two nearest years; 0 if there are none."""
    if not (nearest := sorted(exposures, key=lambda other: abs(other - year))[:2]):
        return 0.0
    near, far = nearest[0], nearest[-1]
    return exposures[near] * math.pow(exposures[far] / exposures[near], (year - near) / (far - near or 1))


def _more_than_listed(reported: YearEntry, year: int, share: float) -> InputError:
    return InputError(
        f"The listing covers {share:.0%} of {year}, but 'reported' is {reported.value:.0%} in "
        f"{reported.place}. Give it as a share of the whole year's claims, such as "
        f"{reported.value * share:.0%}; or write the "
        'period above the listing\'s header, as "1 January 2021 to 31 December 2024".'
    )
