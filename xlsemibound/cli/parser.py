"""The parser, put together from the modules of `xlsemibound.cli.syntax`."""

import argparse
import re
from collections.abc import Sequence
from itertools import groupby
from typing import NoReturn

from xlsemibound import __version__
from xlsemibound.cli.syntax import bounds, hosts, listing, pricing, showing, year
from xlsemibound.errors import InputError
from xlsemibound.limits import MAX_QUERIES
from xlsemibound.words import capitalised

_NEGATIVE = re.compile(r"-([0-9.]|inf)", re.IGNORECASE)
_EXAMPLE = "Try: xlsemibound bounds --mean 50 --sd 15 --max 100 --measure payment --at 40 --cap 80"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"xlsemibound: {message.rstrip('.')}. See {self.prog} --help.\n")


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    """The options, with `run` naming the module and the function that carry out the command."""
    parser = _parser()
    if not arguments:
        parser.print_help()
        parser.exit(2)
    runs = groupby(arguments, key=lambda word: word.startswith("--"))
    if any(len(list(words)) > MAX_QUERIES for _, words in runs):  # before the seconds it takes to read them
        raise InputError(f"An option has more values than the limit of {MAX_QUERIES:,} queries. Give fewer.")
    # argparse takes -inf, -5% and -1e6 for options, unless they have a space in them.
    return parser.parse_args([f" {word}" if _NEGATIVE.match(word) else word for word in arguments])


def _parser() -> _Parser:
    parser = _Parser(
        prog="xlsemibound",
        description="The least and the most a cover can cost, under any distribution that fits the facts.",
        epilog=_EXAMPLE,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"xlsemibound {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, module: str, summary: str) -> argparse.ArgumentParser:
        description = f"{capitalised(summary)}."
        added = commands.add_parser(name, help=summary, description=description, allow_abbrev=False)
        added.set_defaults(run=(module, name))
        return added

    for group in (showing, listing, bounds, year, pricing, hosts):
        group.add_commands(command)
    return parser
