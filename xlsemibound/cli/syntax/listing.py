"""The command facts, and the options that say how to read a file."""

import argparse

from xlsemibound.cli.syntax.common import AddCommand, add_max, add_output
from xlsemibound.cli.syntax.settings import add_settings
from xlsemibound.model.adjustments import Adjustments
from xlsemibound.pricing.settings import Description
from xlsemibound.readers.choices import Choices
from xlsemibound.settings import group_of
from xlsemibound.tables.reading import Reading


def add_commands(command: AddCommand) -> None:
    facts = command("facts", "facts", "turn a claims listing into a facts table, printed as CSV")
    facts.add_argument("claims", metavar="CLAIMS", help="a CSV file or a workbook, or - for standard input")
    add_max(facts)
    add_experience(facts)
    add_listing(facts)
    add_reading(facts)
    add_output(facts, "write the table to a .csv file")


def add_listing(parser: argparse.ArgumentParser) -> None:
    add_settings(parser, "claims listing", Choices)
    add_settings(parser, "to the year being priced", Adjustments)
    add_settings(parser, "from claims to facts", Description)


def add_experience(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--experience",
        metavar="FILE",
        help="one row a year: exposure, index, reported, development and threshold",
    )


def add_reading(parser: argparse.ArgumentParser) -> None:
    add_settings(parser, "reading a file", Reading)


def reading(options: argparse.Namespace) -> Reading:
    """What the options of `add_reading` say."""
    return group_of(Reading, vars(options))
