"""The commands burn, compare, ratio and hill."""

import argparse

from xlsemibound.cli.syntax.common import AddCommand, add_max, add_numbers, add_results, number
from xlsemibound.cli.syntax.listing import add_listing, add_reading
from xlsemibound.cli.syntax.question import add_facts


def add_commands(command: AddCommand) -> None:
    burn = command("burn", "pricing", "give each layer's observed cost per claim, with a confidence interval")
    _add_claims(burn)
    _add_layers(burn)
    add_results(burn, charted=False)

    compare = command("compare", "pricing", "test a fitted curve's layer costs against the bounds")
    add_facts(compare)
    _add_layers(compare)
    curve = compare.add_argument_group("curve").add_mutually_exclusive_group(required=True)
    curve.add_argument("--curve", metavar="FILE", help="rows of label and value: family, then its parameters")
    curve.add_argument(
        "--fitted", nargs="+", metavar="WORD", help="the family and its parameters: lognormal mu=10 sigma=1"
    )
    add_results(compare, charted=False)

    ratio = command("ratio", "pricing", "bound the cost of one cover over that of a base cover")
    add_facts(ratio)
    asked = ratio.add_argument_group("question", "Give each option one value, or as many as the others.")
    asked.add_argument("--measure", metavar="M", required=True, help="payment, layer, limited, ...")
    add_numbers(asked, "at", "A", "the cover's deductibles or attachments")
    add_numbers(asked, "cap", "C", "its largest covered losses; for a layer, widths")
    add_numbers(asked, "base-at", "A", "the base cover's deductibles or attachments")
    add_numbers(asked, "base-cap", "C", "the base cover's caps (default: none)")
    add_numbers(asked, "trend", "T", "growth of the loss under the first cover alone")
    add_results(ratio, charted=False)
    ratio.add_argument("--certificate", metavar="FILE", help="write a proof, as JSON, for verify to check")

    hill = command("hill", "pricing", "estimate the tail's Pareto alpha above each threshold")
    _add_claims(hill)
    add_numbers(hill, "thresholds", "U", "the amounts above which to estimate (default: up to 25 claims)")
    add_results(hill, charted=True)


def _add_claims(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("claims", metavar="CLAIMS", help="a CSV or xlsx file, or - for standard input")
    add_max(parser)
    add_listing(parser)
    add_reading(parser)


def _add_layers(parser: argparse.ArgumentParser) -> None:
    layers = parser.add_argument_group("layers").add_mutually_exclusive_group(required=True)
    layers.add_argument("--layers", metavar="FILE", help="rows of width, attachment and share")
    layers.add_argument(
        "--layer",
        type=number,
        nargs="+",
        action="append",
        metavar="X",
        help="WIDTH ATTACHMENT [SHARE], once for each layer; a width may be inf",
    )
