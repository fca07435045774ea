"""A listing of claims from a file, a range of cells or a data frame."""

import numpy as np

from xlsemibound.claims.listing import Listing
from xlsemibound.claims.steps import adjusted, refuse_pro_rata
from xlsemibound.errors import InputError
from xlsemibound.limits import MAX_CLAIMS
from xlsemibound.model.adjustments import Adjustments
from xlsemibound.readers.choices import Choices
from xlsemibound.readers.listing.claims import grid_listing, has_claims
from xlsemibound.settings import called_from, caller, declared, group_of, known
from xlsemibound.tables.cells import Cells, extent, fingerprint, is_heading
from xlsemibound.tables.reading import Reading
from xlsemibound.tables.source import is_path, open_grid

_REMEMBERED = 4
_recent: dict[bytes, Listing | str] = {}  # many formulas pass the same range; a string is a refusal


def read_listing(source: object, column: str | None = None, **settings: object) -> Listing:
    """Read a loss run as the command line and the worksheet functions do. Its `facts()` can be bounded.

    What is left out is found from the table, or asked for.

    Args:
        source: A file's path, a pandas DataFrame or Series, or a list of rows.
        column: The column of amounts, by its name, letter or number.
        **settings: Those that read and adjust a listing, such as `year_column`, `index` or `sheet`. With a
            `year_column`, the facts give the claim count too.
    """
    keywords = [keyword for group in (Reading, Choices, Adjustments) for keyword in declared(group)]
    given = {known(name, keywords): value for name, value in settings.items()} | {"column": column}
    choices, adjustments = group_of(Choices, given), group_of(Adjustments, given)
    refuse_pro_rata(adjustments.alae)
    listing = read_claims(source, group_of(Reading, given), choices)
    return adjusted(listing, adjustments, counted=choices.year_column is not None)


def read_claims(source: object, reading: Reading = Reading(), choices: Choices = Choices()) -> Listing:  # noqa: B008
    """The listing as it stands in a file, a DataFrame, rows or a range, with no adjustment.

    A worksheet's range is remembered, and its arrays are shared, so they cannot be written to.
    """
    if not is_path(source):
        _check_size(source)
    if is_path(source) or caller() in ("python", "command"):
        return _read(source, reading, choices)
    mark = fingerprint(source, reading, choices, caller())
    found = _recent.pop(mark, None) or _read_to_share(source, reading, choices)
    if mark:
        _recent[mark] = found
        for old in list(_recent)[:-_REMEMBERED]:
            _recent.pop(old, None)
    if isinstance(found, str):
        raise InputError(found)
    return found


def cells_listing(claims: Cells) -> Listing:
    """The listing in the argument of a worksheet function that has no settings."""
    with called_from("formula"):
        return read_claims(claims)


def _read(source: object, reading: Reading, choices: Choices) -> Listing:
    grid = open_grid(source, "claims", reading, lambda grid: has_claims(grid, choices))
    if grid.shape and grid.shape[1] > 1 and len(grid.head) == 1:
        grid = grid.turned()  # claims in a row
    return grid_listing(grid, reading, choices)


def _read_to_share(source: object, reading: Reading, choices: Choices) -> Listing | str:
    try:
        listing = _read(source, reading, choices)
    except InputError as error:
        return str(error)
    for values in vars(listing).values():
        if isinstance(values, np.ndarray):
            values.flags.writeable = False
    return listing


def _check_size(cells: Cells) -> None:
    """Checked first, since merely copying so many cells takes seconds."""
    excess = max(extent(cells)) - MAX_CLAIMS
    while isinstance(cells, list | tuple) and cells:
        cells = cells[0]
    if excess > 1 or (excess == 1 and not is_heading(cells)):
        raise InputError(
            f"The listing is longer than the limit of {MAX_CLAIMS:,} claims. Count them in bands."
        )
