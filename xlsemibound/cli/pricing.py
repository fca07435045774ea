"""The commands burn, compare, ratio and hill."""

from argparse import ArgumentTypeError, Namespace

from xlsemibound.claims import hill as estimator
from xlsemibound.claims.listing import Listing
from xlsemibound.cli.certifying import check_certificate, proved_pairs
from xlsemibound.cli.console import UNCHARTED, check_out, show, tell
from xlsemibound.cli.question import read_basis, submission_of
from xlsemibound.cli.syntax.common import number, solver_options
from xlsemibound.cli.syntax.listing import reading
from xlsemibound.errors import InputError
from xlsemibound.model.curves import Curve, curve_of
from xlsemibound.model.layer import as_layers
from xlsemibound.model.origin import Origin
from xlsemibound.outputs.document import Supplement
from xlsemibound.outputs.exhibit import Exhibit
from xlsemibound.pricing import comparison
from xlsemibound.pricing.burning_cost import burning_cost
from xlsemibound.pricing.ratios import RATIO_TERMS, ratio_exhibit, ratio_measure
from xlsemibound.pricing.settings import USUAL_CONFIDENCE
from xlsemibound.pricing.workings import hill_plot, hill_table
from xlsemibound.readers.curves import read_curve
from xlsemibound.readers.programme import Programme, read_programme
from xlsemibound.readers.queries import broadcast
from xlsemibound.settings import flag


def burn(options: Namespace) -> int:
    check_out(options, UNCHARTED)
    listing = _listing(options, "moments", "knots")
    programme = _programme(options, listing.traced(Origin()))
    if options.confidence == "none":
        raise InputError("burn gives a confidence interval, so --confidence needs a level, such as 90%.")
    level = USUAL_CONFIDENCE if options.confidence is None else options.confidence
    return show(options, burning_cost(listing, programme, level, max=options.max))


def compare(options: Namespace) -> int:
    check_out(options, UNCHARTED)
    curve, submission = _curve(options), submission_of(options)
    programme = _programme(options, submission.origin)
    basis = read_basis(options, programme.layers(), priced=True, submission=submission)
    exhibit = comparison.compare(basis.facts, programme, curve, options=solver_options(options))
    return show(options, exhibit)


def ratio(options: Namespace) -> int:
    check_out(options, UNCHARTED)
    _, queries = broadcast({flag(term): getattr(options, term) for term in RATIO_TERMS})
    measures = [ratio_measure(options.measure, *query) for query in queries]
    check_certificate(options, measures)
    basis = read_basis(options)
    pairs, proved = proved_pairs(options, basis.facts, measures)
    status = show(options, ratio_exhibit(basis, queries, measures, pairs))
    tell(proved)
    return status


def hill(options: Namespace) -> int:
    check_out(options)
    listing = _listing(options, "moments", "knots", "confidence", "max")
    estimates = estimator.hill(listing, options.thresholds)
    exhibit = Exhibit(
        "The Hill estimate of the tail's alpha",
        {"tail estimate": hill_table(estimates)},
        meaning=(estimates.note,),
        origin=listing.traced(Origin()),
        workings=lambda: Supplement([hill_plot(estimates)]),
    )
    return show(options, exhibit)


def _programme(options: Namespace, losses: Origin) -> Programme:
    given = as_layers(options.layer) if options.layers is None else options.layers
    return read_programme(given, reading(options), annual=False, losses=losses)


def _curve(options: Namespace) -> Curve:
    if options.curve is not None:
        return read_curve(options.curve, reading(options))
    family = " ".join(word for word in options.fitted if "=" not in word)
    try:
        pairs = [
            (name, number(text)) for name, sign, text in (x.partition("=") for x in options.fitted) if sign
        ]
    except ArgumentTypeError as error:
        raise InputError(f"In --fitted, {error}. Write it as in: lognormal mu=10 sigma=1") from None
    return curve_of([("family", family), *pairs])


def _listing(options: Namespace, *unused: str) -> Listing:
    if given := [name for name in unused if getattr(options, name) is not None]:
        raise InputError(f"{flag(given[0])} shapes a facts table, and this command makes none. Leave it out.")
    return submission_of(options).sizes
