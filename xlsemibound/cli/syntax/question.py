"""The options that state the facts and the measure."""

import argparse
from typing import TYPE_CHECKING

from xlsemibound.cli.syntax.common import add_max, add_numbers, add_results, add_solver, number
from xlsemibound.cli.syntax.listing import add_experience, add_listing, add_reading
from xlsemibound.errors import InputError

if TYPE_CHECKING:
    from xlsemibound.model.facts import Fact

_SIMPLE = {
    **{name: name for name in ("mean", "sd", "max", "mode")},
    "count": "claim count",
    "count_variance": "claim count variance",
}


def add_facts(parser: argparse.ArgumentParser) -> None:
    """Every way to state the facts: a table, a listing, and flags."""
    known = parser.add_argument_group("facts", "The files and the flags all add to each other.")
    known.add_argument("--facts", metavar="FILE", help="a facts table, in CSV or xlsx")
    known.add_argument("--claims", metavar="FILE", help="a claims listing, in CSV or xlsx")
    add_experience(known)
    for name in ("mean", "sd", "mode"):
        add_numbers(known, name, "X", f"the {name}, or the two ends of its range")
    add_max(known)
    known.add_argument(
        "--shape", nargs="+", action="extend", metavar="S", help="unimodal, symmetric, or both"
    )
    known.add_argument(
        "--tail-alpha",
        type=number,
        nargs=3,
        metavar=("LOW", "HIGH", "FROM"),
        help="the range of the local Pareto alpha above a threshold; HIGH may be inf",
    )
    known.add_argument(
        "--tail",
        nargs=2,
        metavar=("SHAPE", "FROM"),
        help="the density above a threshold is decreasing, convex or 'mixed exponential'",
    )
    add_numbers(known, "count", "N", "the expected number of losses in a year, or the two ends of its range")
    known.add_argument("--count-variance", type=number, metavar="V", help="its variance (default: Poisson)")
    add_listing(parser)
    add_reading(parser)
    add_solver(parser)


def flag_facts(options: argparse.Namespace) -> "list[Fact]":
    """The rows that the flags state."""
    from xlsemibound.model.facts import Fact

    rows = []
    for flag, name in _SIMPLE.items():
        given = getattr(options, flag, None)
        values = given if isinstance(given, list) else [given]
        if len(values) > 2:
            raise InputError(f"--{flag} takes one value, or the two ends of a range.")
        if given is not None:
            rows.append(Fact(name, *values))
    rows += [Fact("shape", shape) for shape in getattr(options, "shape", None) or ()]
    if alpha := getattr(options, "tail_alpha", None):
        rows.append(Fact("tail alpha", *alpha))
    if tail := getattr(options, "tail", None):
        try:
            rows.append(Fact("shape", tail[0], at=number(tail[1])))
        except argparse.ArgumentTypeError as error:
            raise InputError(f"--tail takes a shape and then its threshold, and {error}.") from None
    return rows


def add_question(parser: argparse.ArgumentParser) -> None:
    add_facts(parser)
    asked = parser.add_argument_group("question")
    measure = asked.add_mutually_exclusive_group(required=True)
    measure.add_argument("--measure", metavar="M", help="payment, layer, ler, 'prob above', tvar, ...")
    measure.add_argument("--payout", metavar="FILE", help="a custom measure: rows of loss and payout")
    add_numbers(asked, "at", "A", "deductibles, attachments, thresholds, strikes or levels")
    add_numbers(asked, "cap", "C", "largest covered losses; for a layer, widths")
    asked.add_argument("--coinsurance", type=number, metavar="S", help="the insurer's share, such as 90%%")
    asked.add_argument("--trend", type=number, metavar="T", help="growth of the loss before the terms apply")
    asked.add_argument("--level", type=number, metavar="P", help="the level of 'payment tvar' and its like")
    add_results(parser, charted=True)
