"""A treaty: from a whole submission, from facts alone, or from a risk profile alone."""

import textwrap
from typing import TYPE_CHECKING

from xlsemibound.errors import InputError, UnsettledError
from xlsemibound.functions.arguments import ANNUAL_FACTS, ANNUAL_LAYERS
from xlsemibound.functions.declarations import worksheet_function
from xlsemibound.limits import MAX_CELL_TEXT
from xlsemibound.readers.facts_layout import names_a_fact
from xlsemibound.settings import called_from
from xlsemibound.tables.cells import (
    Cells,
    Rows,
    as_grid,
    filled_rows,
    fingerprint,
    is_blank,
    is_heading,
    one_cell,
    parse_label,
)
from xlsemibound.words import listed, normalise

if TYPE_CHECKING:
    from xlsemibound.pricing.submission import Submission
    from xlsemibound.pricing.treaty import Treaty

_PRICE = {
    "claims": "The loss run, with its header. It may be blank if there is a profile.",
    "layers": f"{ANNUAL_LAYERS} They may also add quote, brokerage and expenses.",
    "settings": "Rows of a label and its value, such as year column, growth, index, min, load and brokerage.",
    "experience": "One row a year, under a header: year, exposure, index, reported, development, threshold.",
    "facts": "What is known besides the claims, such as a tail alpha, a max or a claim count.",
    "profile": "The risk profile, under a header: sum insured or limit, premium and loss ratio.",
    "profile_facts": "What is known of the exposure curve, such as a swiss re curve.",
    "part": '"layers", "experience", "assumptions" or "cautions". Blank means the layers.',
}
_TREATY = ANNUAL_FACTS | {"layers": ANNUAL_LAYERS}
_EXPOSURE = {
    "profile": _PRICE["profile"],
    "layers": ANNUAL_LAYERS,
    "facts": "What is known of the destruction ratio, such as a swiss re curve; for casualty, of the "
    "ground-up loss.",
}
_SENTENCES = ("assumptions", "cautions", "notes")
_PRICED = ("layers", "experience", *_SENTENCES, "facts", "chart")
_READ = ("years", "listing", "sizes", "start")

# A workbook asks for several parts of one submission.
_last_priced: dict[bytes, "Treaty"] = {}


@worksheet_function(_PRICE, example="=SEMIBOUND_PRICE(A1:B501, D1:H4, J1:K6)", spills=True)
def SEMIBOUND_PRICE(
    claims: Cells,
    layers: Cells,
    settings: Cells,
    experience: Cells = None,
    facts: Cells = None,
    profile: Cells = None,
    profile_facts: Cells = None,
    part: Cells = None,
) -> Rows:
    """A submission priced: each layer's burning cost, estimate, bounds and technical premium.

    Look its columns up by heading. Other parts give the experience by year, the assumptions and the cautions.
    """
    from xlsemibound.pricing.settings import SETTINGS
    from xlsemibound.pricing.submission import Submission
    from xlsemibound.readers.settings import read_settings

    cell = one_cell(part, "part")
    wanted = "layers" if _is_empty(cell) else normalise(parse_label(cell, "part"))
    if wanted not in (*_PRICED, *_READ):
        raise InputError(f'There is no part "{wanted[:40]}". The parts are {listed((*_PRICED, *_READ))}.')
    tables = (claims, layers, settings, experience, facts, profile, profile_facts)
    with called_from("settings"):
        submission = Submission(
            _given(claims),
            layers,
            experience=_given(experience),
            facts=_given(facts),
            profile=_given(profile),
            profile_facts=_given(profile_facts),
            **read_settings(settings, SETTINGS),
        )
        if wanted in _READ:
            return _as_read(submission, claims, wanted)
        return _part(submission, _priced(submission, tables), wanted)


@worksheet_function(_TREATY, example="=SEMIBOUND_TREATY(A1:B5, D1:H4)", spills=True)
def SEMIBOUND_TREATY(facts: Cells, layers: Cells) -> Rows:
    """A treaty's exhibit: bounds on each layer's annual cost, premium, rate on line and chance of a loss.

    The last columns say how far each may be from sharp.
    """
    from xlsemibound.model.options import as_options
    from xlsemibound.pricing.treaty import priced_programme
    from xlsemibound.readers.facts import read_facts
    from xlsemibound.readers.programme import read_programme

    known = read_facts(facts)
    return priced_programme(known, read_programme(layers, losses=known.origin), as_options(None)).cells()


@worksheet_function(_EXPOSURE, example="=SEMIBOUND_EXPOSURE(A1:C9, E1:F4, H1:J2)", spills=True)
def SEMIBOUND_EXPOSURE(profile: Cells, layers: Cells, facts: Cells) -> Rows:
    """Exposure rating with no curve chosen: bounds on each layer's expected loss, before annual terms."""
    from xlsemibound.outputs.exhibit import Exhibit
    from xlsemibound.pricing.exposure import layers_table, read_rating

    rating, programme = read_rating(profile, layers, _given(facts))
    table = layers_table(rating, programme)
    return Exhibit("Exposure rating", {"layers": table}, cautions=rating.cautions).cells(remarks=True)


def _is_empty(cell: object) -> bool:
    """Calc and Lite pass a lone blank cell as 0."""
    return is_blank(cell) or cell == 0


def _given(cells: Cells) -> Cells:
    """None for a range that is blank, or has only its header."""
    rows = filled_rows(as_grid(cells))
    _, first = next(rows, (0, ()))
    if next(rows, None) is not None:
        return cells
    lone_blank = len(first) == 1 and _is_empty(first[0])
    # A lone fact such as "shape, unimodal", or one with a mistyped value, is all words too.
    words = [str(cell) for cell in first if not is_blank(cell)]
    header = all(map(is_heading, words)) and not (len(words) > 1 and names_a_fact(words[0]))
    return None if lone_blank or header else cells


def _priced(submission: "Submission", tables: tuple[Cells, ...]) -> "Treaty":
    mark = fingerprint(*tables)
    if mark in _last_priced:
        return _last_priced[mark]
    exhibit = submission.price()
    # The next call has a time limit of its own, and may finish what this one could not.
    if mark and not any(isinstance(cell, UnsettledError) for row in exhibit.part().rows for cell in row):
        _last_priced.clear()
        _last_priced[mark] = exhibit
    return exhibit


def _part(submission: "Submission", exhibit: "Treaty", wanted: str) -> Rows:
    from xlsemibound.pricing.exceedance import exceedance_table
    from xlsemibound.readers.facts_table import facts_rows

    if (facts := exhibit.facts) is None:
        if wanted in ("facts", "chart"):
            raise InputError(f'The part "{wanted}" needs claims or facts, and there is only a risk profile.')
    elif wanted == "facts":
        return facts_rows(facts)
    elif wanted == "chart":
        covers = [each.layer.measure for each in exhibit.layers]
        sizes = submission.experience.sizes if submission.experience else None
        return exceedance_table(facts, covers, sizes, exhibit.estimate).cells()
    return _continued(exhibit.cells(wanted)) if wanted in _SENTENCES else exhibit.cells(wanted)


def _continued(rows: Rows) -> Rows:
    """The rows, with a sentence that is too long for a cell running on into the next."""
    return [
        [*(labels if line == 0 else [""] * len(labels)), words]
        for *labels, sentence in rows
        for line, words in enumerate(textwrap.wrap(str(sentence), MAX_CELL_TEXT))
    ]


def _as_read(submission: "Submission", claims: Cells, wanted: str) -> Rows:
    """The parts that need no price, so that a sheet can build the other inputs on them."""
    import numpy as np

    from xlsemibound.functions.listing_rows import listing_facts_rows, start_rows, summary_rows

    if (listing := submission.listing) is None:
        raise InputError("There are no claims. Paste the loss run, with its header.")
    if wanted == "start":
        return start_rows(claims, listing)
    if wanted == "listing":
        return summary_rows(listing)
    if wanted == "sizes":
        return listing_facts_rows(listing, submission.basis(priced=True).facts, with_largest=True)
    if listing.years is None:
        return [["year", "claims", "amount"]]
    first, last = submission.settings.adjustments.years or (listing.years.min(), listing.years.max())
    inside = listing.keeping((listing.years >= first) & (listing.years <= last), "outside the years")
    assert inside.years is not None
    counts = np.ones(inside.years.size) if inside.weights is None else inside.weights
    sums = (
        np.bincount(inside.years - first, each, last - first + 1)
        for each in (counts, counts * inside.amounts)
    )
    return [["year", "claims", "amount"], *np.column_stack([np.arange(first, last + 1.0), *sums]).tolist()]
