"""Numbers and labels as they stand in a sentence."""

import math
from collections.abc import Iterable
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal

_ROUNDING = {"lower": ROUND_FLOOR, "upper": ROUND_CEILING, None: ROUND_HALF_UP}


def normalise(text: str) -> str:
    """A label without the differences that do not matter: case, spacing, `_`, `-`, a trailing colon."""
    words = text.casefold().replace("_", " ").replace("-", " ").replace("\u200b", "").split()
    return " ".join(words).removesuffix(":").rstrip()


def amount(number: float, digits: int = 6) -> str:
    """A number for a sentence: thousands separated, and no digit of a whole amount lost."""
    if math.isinf(number):
        return "infinity" if number > 0 else "-infinity"
    if 10**digits <= abs(number) < 1e15:
        return f"{number:,.0f}"
    return f"{number + 0.0:,.{digits}g}"


def apart(limit: float, *others: float) -> str:
    """A limit with enough digits to tell it from the values that break it."""
    digits = next((n for n in (6, 9) if all(amount(limit, n) != amount(x, n) for x in others)), 13)
    return amount(limit, digits)


def rounded(number: float, digits: int = 3, side: str | None = None) -> float:
    """A number to so many significant figures. A bound on the "lower" or "upper" `side` goes outwards."""
    # Through twelve figures, or the dust of arithmetic would take 0.1 + 0.2 up to 0.301.
    return float(Context(digits, _ROUNDING[side]).plus(Decimal(f"{number:.12g}")))


def percent(share: float) -> str:
    """A share for a sentence."""
    return f"{share * 100:.10g}%"


def listed(words: Iterable[str], joint: str = "and") -> str:
    """Words joined as in 'a, b and c'."""
    *rest, last = words
    return f"{', '.join(rest)} {joint} {last}" if rest else last


def counted(number: int, noun: str) -> str:
    """Such as "1 claim" or "1,200 claims"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def capitalised(text: str) -> str:
    """Words as they start a sentence. Only the first letter changes."""
    return text[:1].upper() + text[1:]


class Percentage(float):
    """A number that was written with a per cent sign, which an amount of money must not be."""

    __slots__ = ()
