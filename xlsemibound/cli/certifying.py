"""The option --certificate."""

import json
import os
from argparse import Namespace
from collections.abc import Sequence

from xlsemibound.cli.console import check_output
from xlsemibound.cli.syntax.common import solver_options
from xlsemibound.errors import ImpossibleFactsError, InputError, SemiboundError
from xlsemibound.model.facts import Facts
from xlsemibound.model.forms import TailMean
from xlsemibound.model.measures import Measure
from xlsemibound.outputs.safe_write import safe_write
from xlsemibound.pricing.bounds import Pair, solved


def check_certificate(options: Namespace, measures: Sequence[Measure]) -> None:
    """Refuse a certificate that could not be written, before any work is done."""
    if options.certificate is None:
        return
    check_output(options, options.certificate)
    if len(measures) > 1:
        raise InputError("A certificate proves one query. Give one --at and one --cap.")
    if options.out is not None and os.path.realpath(options.out) == os.path.realpath(options.certificate):
        raise InputError("--out and --certificate name the same file. Give each its own.")


def proved_pairs(
    options: Namespace, facts: Facts, measures: Sequence[Measure]
) -> tuple[list[Pair], list[str]]:
    """Each measure's bounds, and what any certificate proves. If there is no bound at all, that is raised."""
    pairs = solved(facts, measures, solver_options(options))
    refusals = [side for pair in pairs for side in reversed(pair) if isinstance(side, SemiboundError)]
    if len(refusals) == 2 * len(pairs):
        raise _with_proof(options, facts, measures[0], refusals[0])
    return pairs, _write_certificate(options, facts, measures[0])


def _write_certificate(options: Namespace, facts: Facts, measure: Measure) -> list[str]:
    """Write the certificate, if one was asked for, and give the lines that say what it proves."""
    if options.certificate is None:
        return []
    from xlsemibound.certificate import certify

    certificate = certify(facts, measure, options=solver_options(options))
    with safe_write(options.certificate, options.force) as draft:
        draft.write_bytes(json.dumps(certificate, indent=1, allow_nan=False).encode() + b"\n")
    # Rounded outward, and wider than the table where the facts are on the edge.
    sentence = f"The certificate proves {certificate['lower']} to {certificate['upper']}."
    if isinstance(measure.form, TailMean) and "proof" in certificate:
        sentence += " Only the upper bound on a TVaR has a proof."
    return [sentence]


def _with_proof(
    options: Namespace, facts: Facts, measure: Measure, refusal: SemiboundError
) -> SemiboundError:
    """The refusal to raise. If the facts are impossible, any certificate asked for is the proof of that."""
    if options.certificate is None or not isinstance(refusal, ImpossibleFactsError):
        return refusal
    try:
        _write_certificate(options, facts, measure)
    except SemiboundError as error:
        return ImpossibleFactsError(f"{refusal} No certificate was written: {error}")
    return ImpossibleFactsError(f"{refusal} The proof is in {options.certificate}.")
