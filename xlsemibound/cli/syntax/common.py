"""Options that many commands take."""

import argparse
from collections.abc import Callable
from typing import TYPE_CHECKING

from xlsemibound.errors import InputError
from xlsemibound.limits import MAX_SECONDS
from xlsemibound.tables import number_text
from xlsemibound.tables.cells import parse_number
from xlsemibound.words import Percentage

if TYPE_CHECKING:
    from xlsemibound.model.options import Options

AddCommand = Callable[[str, str, str], argparse.ArgumentParser]
"""Given a command's name, the module of `xlsemibound.cli` that runs it, and its summary."""


def number(text: str) -> float:
    found = number_text.readings(text)
    if "," in text and found and list(found) != ["."]:
        raise argparse.ArgumentTypeError(
            f'the comma in "{text.strip()}" can be read more than one way. Write 1250 or 1.25, '
            "and put spaces between several numbers"
        )
    try:
        value = parse_number(text, "it", ".")
    except InputError:
        raise argparse.ArgumentTypeError(
            f'"{text.strip()}" is not a number such as 1250.5, 2e6 or 90%'
        ) from None
    return Percentage(value) if "%" in text else value


def add_max(group: argparse._ActionsContainer) -> None:
    group.add_argument("--max", type=number, metavar="X", help="the largest possible loss (default: none)")


def add_solver(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("solver")
    group.add_argument(
        "--master",
        choices=("warm", "linprog"),
        default="warm",
        help="what solves each master programme: a warm-started simplex method, or scipy's linprog",
    )
    group.add_argument(
        "--seconds",
        type=number,
        default=MAX_SECONDS,
        metavar="S",
        help=f"the time allowed for each bound (default: {MAX_SECONDS:g})",
    )


def solver_options(options: argparse.Namespace) -> "Options":
    """What `add_solver`'s flags chose."""
    from xlsemibound.model.options import Options

    return Options(options.master, options.seconds)


def add_output(parser: argparse.ArgumentParser, summary: str, required: bool = False) -> None:
    parser.add_argument("--out", metavar="FILE", required=required, help=summary)
    add_force(parser)


def add_force(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--force", action="store_true", help="replace files that exist")


def add_numbers(group: argparse._ActionsContainer, name: str, metavar: str, summary: str) -> None:
    group.add_argument(f"--{name}", type=number, nargs="+", action="extend", metavar=metavar, help=summary)


def add_results(parser: argparse.ArgumentParser, *, charted: bool) -> None:
    """How an exhibit is printed and saved."""
    parser.add_argument("--format", choices=("table", "csv", "json"), default="table", help="how to print")
    chart = " a .png chart," if charted else ""
    add_output(parser, f"also write an .xlsx report,{chart} or a .csv or .json table")
