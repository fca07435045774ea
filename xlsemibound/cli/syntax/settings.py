"""A flag for each declared setting."""

import argparse
from collections.abc import Callable
from typing import Any

from xlsemibound.cli.syntax.common import number
from xlsemibound.settings import SettingRecord, declared, flag

_METAVARS = {"column": "C", "text": "TEXT", "number": "X", "share": "P", "whole": "N", "year": "YEAR"}


def add_settings(parser: argparse.ArgumentParser, title: str, group: type[Any]) -> None:
    """Add the settings of a dataclass under this title. Its docstring stands below the title."""
    flags = parser.add_argument_group(title, group.__doc__)
    for keyword, declaration in declared(group).items():
        fewest, most = declaration.values
        closed = declaration.kind == "text" and bool(declaration.words)
        default = f" (default: {declaration.blank})" if declaration.blank else ""
        flags.add_argument(
            flag(keyword),
            type=_reader(declaration),
            choices=declaration.choices if closed else None,
            nargs=None if most == 1 else most if fewest == most else "+",
            action="extend" if fewest < most else "store",
            metavar="|".join(declaration.words) if closed else _METAVARS[declaration.kind],
            help=(declaration.means + default).replace("%", "%%"),
        )


def _reader(declaration: SettingRecord) -> Callable[[str], object]:
    if declaration.kind in ("column", "text"):
        return str
    if declaration.kind in ("whole", "year"):
        return int

    def read(text: str) -> object:
        if text.lower() in declaration.choices:
            return text.lower()
        if "%" in text and declaration.kind != "share":
            raise argparse.ArgumentTypeError(f'give a plain number, not the percentage "{text.strip()}"')
        return number(text)

    return read
