"""The sheets that reports share: the facts, the distributions behind the bounds, and the tail estimate."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from xlsemibound import clock
from xlsemibound.claims import Listing
from xlsemibound.claims.estimate import Estimate
from xlsemibound.claims.hill import HillEstimates, hill
from xlsemibound.errors import InputError, SemiboundError
from xlsemibound.model.bound import Bound, Bounds
from xlsemibound.model.distribution import TABLE_HEADER, Distribution
from xlsemibound.model.facts import Facts
from xlsemibound.model.measures import Measure
from xlsemibound.model.options import Options
from xlsemibound.outputs import look, png
from xlsemibound.outputs.charts import OBSERVED, Axis, Line, Plot
from xlsemibound.outputs.document import Block, Page, Supplement, Text
from xlsemibound.outputs.table import Column, Kind, Table
from xlsemibound.pricing.exceedance import exceedance
from xlsemibound.readers.facts_table import facts_rows
from xlsemibound.readers.origin_rows import origin_lines
from xlsemibound.words import amount

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_SHOWN = 40  # figures whose distributions are listed
_MOST_COMPONENTS = 5_000  # of one distribution, which may have one for each claim
_BAND = "The band holds every distribution that meets the facts. None need follow its edge all the way."


def facts_page(facts: Facts) -> Page:
    """The facts and their origin, in a form that can be read back as a facts table."""
    (name, *figures), *rows = facts_rows(facts)
    columns = [Column(str(name)), *(Column(str(each), "money") for each in figures)]
    lines = (Text(line, "note") for line in origin_lines(facts.origin))
    return Page("Facts", "The facts assumed", [Table(columns, rows), *lines])


def components(law: Distribution) -> Table:
    """A row for each component. An end may be endless, and a Pareto tail may have no mean or sd."""
    columns = [Column(name, "text" if name == "component" else "money") for name in TABLE_HEADER]
    return Table(
        columns, [[None if cell in (math.inf, -math.inf) else cell for cell in row] for row in law.rows()]
    )


def distribution_behind(bound: Bound) -> Distribution | Text:
    """The bound's distribution, or the reason that there is none to show."""
    try:
        return bound.distribution
    except SemiboundError as error:
        return Text(f"The distribution behind the {bound.side} bound is not shown. {error}", "note")


def exceedance_blocks(
    facts: Facts,
    covers: Sequence[Measure],
    listing: Listing | None,
    laws: Mapping[str, Distribution],
    options: Options | None,
    *,
    annual: bool = False,
    count: float | None = None,
) -> list[Block]:
    """The exceedance chart, whole, or else the reason that there is none."""
    try:
        return [
            exceedance(facts, covers, listing, laws, options, annual=annual, count=count),
            Text(_BAND, "note"),
        ]
    except clock.OutOfTimeError as error:
        return [Text(f"There is no chart of the chance of a larger loss. {error}", "caution")]


def annual_workings(
    facts: Facts,
    listing: Listing | None,
    covers: Sequence[Measure],
    shown: Sequence[tuple[str, Bounds]],
    options: Options | None = None,
    estimate: Estimate | None = None,
) -> Supplement:
    """The chart with the `covers` marked, and the distributions that come nearest the bounds `shown`."""
    blocks: list[Block] = [Text("Each is of one loss, and meets the facts.", "note")]
    for title, found in shown[:_MOST_SHOWN]:
        for side, word in zip(found, ("lowest", "highest"), strict=True):
            if side.gap == math.inf:
                continue
            sentence = (
                f"With {amount(side.claim_count or 1)} claims a year this gives "
                f"{amount(side.attained_value)}. The {side.side} bound of {amount(side.value)} "
                f"is {side.status}."
            )
            law = distribution_behind(side)
            blocks += [Text(f"{title}, {word} attained", "heading"), Text(sentence)]
            blocks.append(law if isinstance(law, Text) else components(law))
    if len(shown) > _MOST_SHOWN:
        blocks.append(Text(f"Only the first {_MOST_SHOWN} figures are shown. Python gives them all.", "note"))
    pages = [
        facts_page(facts),
        Page("Distributions", "The distributions that come nearest the bounds", blocks),
    ]
    laws, count = {}, None
    if estimate is not None:
        laws["Estimate (no bound)"], count = estimate.distribution, estimate.claims.high
        blocks = [Text(estimate.sentence), *_largest_components(estimate.distribution)]
        pages.append(Page("Estimate", "The distribution behind the estimate", blocks))
    chart = exceedance_blocks(facts, covers[:_MOST_SHOWN], listing, laws, options, annual=True, count=count)
    return Supplement(chart, [*pages, *tail_pages(listing)])


def _largest_components(law: Distribution) -> list[Block]:
    table = components(law)
    if len(table.rows) <= _MOST_COMPONENTS:
        return [table]
    note = f"These are the last {_MOST_COMPONENTS:,} of its {len(table.rows):,} components."
    return [Text(note, "note"), Table(table.columns, table.rows[-_MOST_COMPONENTS:])]


def tail_pages(listing: Listing | None) -> list[Page]:
    """A sheet of Hill estimates, if the listing has enough single claims for any."""
    if listing is None:
        return []
    try:
        estimates = hill(listing)
    except InputError:
        return []
    advice = (
        "Look for thresholds over which the estimate is level. A range of 'tail alpha' around it is your own "
        "judgement."
    )
    blocks: list[Block] = [
        Text(estimates.note),
        Text(advice, "note"),
        hill_plot(estimates),
        hill_table(estimates),
    ]
    return [Page("Tail estimate", "The Hill estimate of the tail's alpha", blocks)]


def hill_table(estimates: HillEstimates) -> Table:
    header, *rows = estimates.rows()
    kinds: tuple[Kind, ...] = ("money", "count", "factor", "factor")
    return Table([Column(str(name), kind) for name, kind in zip(header, kinds, strict=True)], rows)


def hill_plot(estimates: HillEstimates) -> Plot:
    thresholds, _, alphas, errors = np.array(estimates.estimates, dtype=float).T
    low, high = np.maximum(alphas - 2 * errors, 0), alphas + 2 * errors
    wide = bool(thresholds[-1] > 20 * thresholds[0])
    start = 10.0 ** math.floor(math.log10(thresholds[0])) if wide else None
    # A threshold just under a heap of equal claims gives a huge alpha, which would flatten the rest.
    top = math.ceil(min(high.max(), 4 * np.median(high)))
    lines = [
        Line("Two standard errors either side", thresholds, high, look.TEAL, "band", low),
        Line("Estimated alpha", thresholds, alphas, *OBSERVED),
    ]
    return Plot(
        "An estimate, not a fact", Axis("Threshold", low=start, log=wide), Axis("Alpha", "0.0", 0, top), lines
    )


def hill_chart(estimates: HillEstimates) -> Figure:
    """A matplotlib figure of the estimate against the threshold, with two standard errors either side.

    Args:
        estimates: What `hill` returned.
    """
    figure = png.figure("Hill estimate of the tail's alpha", [hill_plot(estimates)])
    figure.supxlabel(textwrap.fill(estimates.note, 80), fontsize=8, color=look.GREY)
    return figure
