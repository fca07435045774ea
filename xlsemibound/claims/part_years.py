"""An experience table beside a listing that covers only part of its first or last year."""

import math
from collections.abc import Mapping
from dataclasses import replace

from xlsemibound.claims.period import Period
from xlsemibound.claims.table import ExperienceTable, YearEntry
from xlsemibound.errors import InputError

# Dates show the end of a listing only roughly, since its last claims are also the last to be reported.
_LEEWAY = 0.1
_SAME_SHARE = 0.02


def for_whole_years(table: ExperienceTable, covered: Period, used: range, to: int) -> ExperienceTable:
    """The same table, with each exposure and share reported that is of a part year made that of the whole.

    A year that is not `used` matters too, since the priced year's exposure may follow from it.
    """
    parts = {
        year: share for year, share in zip(covered.years, covered.shares.tolist(), strict=True) if share < 1
    }
    exposure, reported, notes = dict(table.column("exposure")), dict(table.column("reported")), []
    whole = {year: entry.value for year, entry in exposure.items() if year not in parts and entry.value}
    for year, share in parts.items():
        if year not in used and year != to and (to in exposure or year < used[0]):
            continue
        entry, so_far = exposure.get(year), reported.get(year)
        of_part = bool(entry and entry.value) and _is_of_part(
            exposure[year].value, share, _expected(whole, year)
        )
        if of_part is None and so_far is None:
            raise InputError(
                f"The listing covers {share:.0%} of {year}, and the exposure in {exposure[year].place} may "
                "be of that part or of the whole. Give that year a 'reported' of 100% for the part, or "
                f"{share:.0%} for the whole."
            )
        if entry and (of_part or (of_part is None and so_far and so_far.value == 1)):
            exposure[year] = entry._replace(value=entry.value / share)
            notes.append(
                f"The exposure in {entry.place} is taken to be for the {share:.0%} of {year} that is listed."
            )
        if so_far and year in used:
            reported[year] = _of_whole_year(so_far, year, share, bool(of_part), covered.stated)
    columns = {**table.columns, "exposure": exposure, "reported": reported}
    return replace(table, columns=columns, notes=(*table.notes, *notes))


def _expected(exposures: Mapping[int, float], year: int) -> list[float]:
    """The exposures of the whole years on either side; or the nearest, and where its trend leads."""
    if not (nearest := sorted(exposures, key=lambda other: abs(other - year))[:2]):
        return []
    near, far = nearest[0], nearest[-1]
    if (near - year) * (far - year) < 0:
        return [exposures[near], exposures[far]]
    trend = math.pow(exposures[far] / exposures[near], (year - near) / (far - near or 1))
    return [exposures[near], exposures[near] * trend]


def _is_of_part(exposure: float, share: float, expected: list[float]) -> bool | None:
    """Whether an exposure is that of a `share` of its year. None if the other years cannot tell."""
    if not expected or share > 1 - _LEEWAY:
        return False
    # 0 is just what a whole year would have, and 1 just what the part would.
    least, most = sorted(math.log(exposure / each) / math.log(share) for each in expected)
    if least < 0.25 and most < 0.6:
        return False
    return True if least > 0.4 and most > 0.75 else None


def _of_whole_year(
    reported: YearEntry, year: int, share: float, exposure_is_of_part: bool, stated: bool
) -> YearEntry:
    said = (
        f"The listing covers {share:.0%} of {year}, and 'reported' is {reported.value:.0%} in "
        f"{reported.place}"
    )
    if exposure_is_of_part and abs(reported.value - share) < _SAME_SHARE:
        raise InputError(
            f"{said}, but that year's exposure seems to be of the part already. Give the share of the "
            "part's claims that are reported; or if the book has shrunk, add the priced year's exposure."
        )
    if exposure_is_of_part or reported.value == 1:
        return reported._replace(value=reported.value * share)
    if reported.value > share + (_SAME_SHARE if stated else _LEEWAY):
        raise InputError(
            f"{said}. Give it as a share of the whole year's claims, such as {reported.value * share:.0%}; "
            'or write the period above the listing\'s header, as "1 January 2021 to 31 December 2024".'
        )
    return reported
