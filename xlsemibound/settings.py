"""How a setting is declared, and how a message names it.

A setting is a field of a frozen dataclass, made with `setting`. Its keyword in Python is the field's name,
its label in a sheet is that name with spaces, and its flag is that name with dashes.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, fields
from difflib import get_close_matches
from numbers import Real
from typing import Any, Literal, SupportsFloat, TypeVar, cast

from xlsemibound.errors import InputError
from xlsemibound.words import amount, normalise

Kind = Literal["column", "text", "number", "share", "whole", "year"]
"""What each value is. A share is a number that may be written as a percentage; a plain number may not."""

Caller = Literal["python", "command", "settings", "formula"]
"""Where the question came from. A formula such as SEMIBOUND_FACTS has no settings; SEMIBOUND_PRICE has."""

_LAST_YEAR = 9999
_WANTED = {
    "column": 'a column\'s name, letter or number, as text such as "2"',
    "text": "text",
    "number": "a number",
    "share": "a number",
    "whole": "a whole number",
    "year": "a year such as 2025",
}
_Group = TypeVar("_Group")
_CALLER: ContextVar[Caller] = ContextVar("caller", default="python")


@dataclass(frozen=True)
class SettingRecord:
    """What one setting takes and means."""

    means: str
    kind: Kind
    blank: str = ""
    """What happens if it is not given."""
    words: tuple[str, ...] = ()
    """The only values of a text setting; or, of a number, the words that may stand in its place."""
    values: tuple[int, int] = (1, 1)
    """The fewest and the most values. If it can take several, the field holds a tuple."""

    @property
    def takes_none(self) -> bool:
        """Whether the word "none" may be given, since a blank means just that."""
        return self.blank == "none"

    @property
    def choices(self) -> tuple[str, ...]:
        return (*self.words, "none") if self.takes_none else self.words


def setting(
    means: str, kind: Kind, *, blank: str = "", words: tuple[str, ...] = (), values: tuple[int, int] = (1, 1)
) -> Any:
    """A dataclass field that is a setting. It is None until given."""
    return field(default=None, metadata={"setting": SettingRecord(means, kind, blank, words, values)})


def declared(group: type[Any]) -> dict[str, SettingRecord]:
    """The settings of a dataclass, by keyword."""
    return {each.name: each.metadata["setting"] for each in fields(group) if "setting" in each.metadata}


def group_of(group: type[_Group], given: Mapping[str, object]) -> _Group:
    """The dataclass with those of the `given` values that are its own, each checked as declared."""
    values = {
        keyword: _checked(keyword, declaration, given[keyword])
        for keyword, declaration in declared(group).items()
        if given.get(keyword) is not None and not _says_blank(declaration, given[keyword])
    }
    return group(**values)


def _says_blank(declaration: SettingRecord, given: object) -> bool:
    """Whether it is the word "none", for a setting whose blank means just that."""
    (word, *more) = given if isinstance(given, list | tuple) and given else [given]
    is_none = isinstance(word, str) and normalise(word) == "none" and not more
    return is_none and declaration.takes_none


def known(name: str, keywords: Iterable[str]) -> str:
    """The keyword that a label or a keyword stands for; or InputError, with the one meant if it is a slip."""
    labels = {label(keyword): keyword for keyword in keywords}
    if normalise(name) in labels:
        return labels[normalise(name)]
    close = get_close_matches(normalise(name), labels, n=1)
    hint = f"Did you mean '{close[0]}'?" if close else f"The settings are: {', '.join(labels)}."
    raise InputError(f"'{name[:40]}' is not a setting. {hint}")


def _checked(keyword: str, declaration: SettingRecord, given: object) -> object:
    several = isinstance(given, Iterable) and not isinstance(given, str)
    values = list(cast(Iterable[object], given)) if several else [given]
    fewest, most = declaration.values
    if not fewest <= len(values) <= most:
        wanted = (
            "one value" if most == 1 else f"{most} values" if fewest == most else f"{fewest} to {most} values"
        )
        raise InputError(f"Give {option(keyword)} {wanted}, not {len(values)}.")
    checked = tuple(_one_value(keyword, declaration, value) for value in values)
    return checked if most > 1 else checked[0]


def _one_value(keyword: str, declaration: SettingRecord, value: object) -> object:
    kind, words = declaration.kind, declaration.words
    if isinstance(value, str):
        if word := next((word for word in words if normalise(word) == normalise(value)), None):
            return word
        if kind in ("column", "text") and not words:
            return value
    elif isinstance(value, Real) and not isinstance(value, bool):
        number = float(cast(SupportsFloat, value))
        if kind in ("number", "share") and not math.isnan(number):
            return number
        if kind == "text" and not words:
            return number
        if kind in ("whole", "year") and number.is_integer() and 0 <= number <= _LAST_YEAR:
            return int(number)
        value = amount(number)
    choices = [f'"{word}"' for word in words]
    if kind != "text" or not words:
        choices.insert(0, _WANTED[kind])
    raise InputError(f"Give {option(keyword)} {' or '.join(choices)}, not {value!s:.40}.")


def label(keyword: str) -> str:
    return keyword.replace("_", " ")


def flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


@contextmanager
def called_from(caller: Caller) -> Iterator[None]:
    """Have the messages raised inside name settings as this caller writes them."""
    token = _CALLER.set(caller)
    try:
        yield
    finally:
        _CALLER.reset(token)


def caller() -> Caller:
    return _CALLER.get()


def option(keyword: str, value: str | float | None = None) -> str:
    """A setting, with a value if one is given, as the caller would write it."""
    if caller() == "python":
        shown = f'"{value}"' if isinstance(value, str) else value
        return f"'{keyword}'" if value is None else f"{keyword}={shown}"
    shown = f'"{value}"' if isinstance(value, str) and not value.isalnum() else value
    if caller() == "command":
        return flag(keyword) if value is None else f"{flag(keyword)} {shown}"
    name = f"the setting '{label(keyword)}'"
    return name if value is None else f"{name} as {shown}"


def advice(with_settings: str, in_formula: str = "") -> str:
    """The way out: a setting where the caller has settings, and otherwise a change to the cells."""
    return in_formula if caller() == "formula" else with_settings
