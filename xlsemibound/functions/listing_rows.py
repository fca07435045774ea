"""A listing as rows for a sheet: its facts with their remarks, what was read, and starting values."""

from dataclasses import replace

from xlsemibound.claims import Listing
from xlsemibound.limits import MAX_CELL_TEXT
from xlsemibound.model.facts import Facts
from xlsemibound.model.origin import Origin
from xlsemibound.pricing.suggestions import starting_layers, suggestions
from xlsemibound.readers.facts_table import facts_rows, origin_rows
from xlsemibound.readers.remains import remains
from xlsemibound.tables.cells import Cells, Rows, as_grid


def listing_facts_rows(listing: Listing, found: Facts, *, with_largest: bool = False) -> Rows:
    """The facts table. What qualifies the facts follows, as rows that state none."""
    origin = found.origin
    plain = listing.bands is None and listing.censored is None and origin.confidence is None
    # Saved workbooks show the notes on ranges and bands straight below the facts.
    first = Origin(notes=() if plain else tuple(note for note in origin.notes if note not in listing.notes))
    largest = origin.largest if with_largest or origin.unit else None  # it shows terms to be in another unit
    rest = replace(origin, source="", largest=largest, currency="", notes=listing.notes)
    remarks = [[_fitted(str(text)), *blanks] for text, *blanks in origin_rows(first) + origin_rows(rest)]
    return facts_rows(found.rows) + remarks


def summary_rows(listing: Listing) -> Rows:
    """Label and value rows."""
    return [
        [label, _fitted(value) if isinstance(value, str) else value] for label, value in listing.summary()
    ]


def _fitted(text: str) -> str:
    return text if len(text) <= MAX_CELL_TEXT else f"{text[: MAX_CELL_TEXT - 3]}..."


def start_rows(claims: Cells, listing: Listing) -> Rows:
    """What the template starts from, for the `listing` that was read from the cells `claims`."""
    found = suggestions(listing)
    for k, (width, attachment) in enumerate(starting_layers(listing), 1):
        found |= {f"width {k}": width, f"attachment {k}": attachment}
    rows: Rows = [["label", "value"], ["remains", remains(as_grid(claims), listing)]]
    return rows + [[label, value] for label, value in found.items()]
