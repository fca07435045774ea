"""The command year."""

from argparse import Namespace

from xlsemibound.annual import AnnualMeasure
from xlsemibound.annual.kinds import YEAR_TERMS
from xlsemibound.cli.console import UNCHARTED, check_out, progress, show
from xlsemibound.cli.question import read_basis, refuse_without_count
from xlsemibound.cli.syntax.common import solver_options
from xlsemibound.cli.syntax.listing import reading
from xlsemibound.model.layer import Layer
from xlsemibound.pricing.basis import Basis
from xlsemibound.pricing.year_exhibit import year_exhibit
from xlsemibound.readers.payout import read_payout
from xlsemibound.readers.queries import broadcast
from xlsemibound.settings import flag


def year(options: Namespace) -> int:
    check_out(options, UNCHARTED)
    given = [term for term in YEAR_TERMS if getattr(options, term)]
    _, queries = broadcast({flag(term): getattr(options, term) for term in given})
    terms = [dict(zip(given, query, strict=True)) for query in queries]
    asked = options.measure if options.payout is None else read_payout(options.payout, reading(options))
    measures = [AnnualMeasure.of(asked, **each) for each in terms]
    basis = _basis(options, measures)
    with progress(len(measures), "rows") as done:
        exhibit = year_exhibit(basis, measures, terms, solver_options(options), done)
    return show(options, exhibit)


def _basis(options: Namespace, measures: list[AnnualMeasure]) -> Basis:
    covers = ((each.layer, 1 + (each.trend or 0.0)) for each in measures if "at" in each.kind.terms)
    untrended = [Layer(layer.limit / factor, layer.attachment / factor) for layer, factor in covers]
    basis = read_basis(options, untrended, annual=True)
    refuse_without_count(basis.facts)
    return basis
