"""Terms as a slip words them: "2.5m", "5m xs 5m", "1@50%, 1@100%".

Each ValueError ends the sentence "<place> holds <text>, ...".
"""

import math
import re
from typing import NamedTuple

from xlsemibound.model.layer import HIGHEST_RATE
from xlsemibound.tables import number_text
from xlsemibound.tables.units import CURRENCY

Rate = float | tuple[float, ...]

_POWERS = {
    **dict.fromkeys(("k", "thousand"), 3),
    **dict.fromkeys(("m", "mm", "mn", "mio", "mil", "mill", "mln", "million", "millions"), 6),
    **dict.fromkeys(("bn", "billion"), 9),
}
_FIGURES = r"[0-9]+(?:[.,'][0-9]+| [0-9]{3}\b)*"
_SUFFIX = rf"(?:{'|'.join(_POWERS)})(?![a-z])\.?"
_SHORT_AMOUNT = re.compile(rf"({_FIGURES}) ?({_SUFFIX})")
_COVER = re.compile(
    rf"(?<![\w.,])(?:({_FIGURES}) ?({_SUFFIX})?|unlimited|unl\.?) ?"
    rf"(xs\.?(?: of)?|x/s|x|(?:in )?excess(?: of)?) ?({_FIGURES}) ?({_SUFFIX})?(?![\w%]|[.,][0-9])"
)
_MORE_TERMS = re.compile(
    r"[%@]|\b(?:xs|x/s|p/?o|part of|agg\w*|aad|aal|franchise|annual (?:ded|lim)\w*|reinst\w*|free)\b"
)
_LONGEST = 200

_NUMBER_WORDS = {
    word: count
    for count, words in enumerate(
        ("no nil none zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
    )
    for word in words.split()
}
_ORDINALS = ("first", "second", "third", "fourth", "fifth")
# What a slip adds that says no more than the pricing assumes: the premium is pro rata to the amount alone.
_AS_ASSUMED = re.compile(
    r"(?:and )?100 ?% as to time(?: and)?|pro ?-?rata (?:as )?to amount(?: only)?|pro ?-?rata capita|"
    r"\b(?:reinstatements?|reinsts?\.?|additional premium|a\.?p\.?|each|both|all|full)(?![a-z])|[()]"
)
_BETWEEN = re.compile(r"(?<![0-9]),|,(?![0-9])|[;+&/]|\b(?:and|then|plus)\b")
_PRICE = r"free|nil|[0-9]+(?:[.,][0-9]+)? ?%?"
_ONE_PART = re.compile(
    rf"(?:(?P<count>[0-9]{{1,4}}|unlimited|unl\.?|{'|'.join(_NUMBER_WORDS)})|"
    rf"(?P<ordinal>[1-9](?:st|nd|rd|th)|{'|'.join(_ORDINALS)}))"
    rf"(?:(?: ?(?:paid )?(?:@|at|à|x|\u00d7|:) ?| |(?=free))(?P<price>{_PRICE}))?"
)
_NOT_REINSTATEMENTS = "which is not a number of reinstatements. Write 2, 2@100%, 1@50%, 1@100% or unlimited."
_MOST_RATES = 100


class WrittenCover(NamedTuple):
    """A width and an attachment in words."""

    width: float
    attachment: float
    is_plain: bool
    """Whether the words say no more than that, and leave no doubt of either amount's unit."""

    def agrees_with(self, width: float, attachment: float) -> bool:
        """Whether these are its amounts, in some unit, as nearly as a name rounds them."""
        return any(
            math.isclose(self.width * 1e3**power, width, rel_tol=0.05)
            and math.isclose(self.attachment * 1e3**power, attachment, rel_tol=0.05)
            for power in range(-3, 4)
        )


def _bare(text: str) -> str:
    text = re.sub(r"(?<=[A-Z]{3})(?=[0-9])", " ", text[:_LONGEST])
    return number_text.tidy(CURRENCY.sub(" ", text)).casefold()


def _scaled(figures: str, suffix: str | None, decimal: str | None) -> float:
    # Figures such as 2.5 or 2,5 read only one way, whatever the table's other numbers do.
    found = number_text.readings(figures)
    number = min(found.values()) if len(set(found.values())) == 1 else number_text.read(figures, decimal)
    return float(f"{number:.15f}e{_POWERS[suffix.rstrip('.')] if suffix else 0}")


def short_amount(text: str, decimal: str | None = None) -> float | None:
    """The amount in text such as "EUR 2.5m" or "500k"; None if it is not written so."""
    found = _SHORT_AMOUNT.fullmatch(_bare(text))
    return _scaled(found[1], found[2], decimal) if found else None


def cover_in(text: str, decimal: str | None = None) -> WrittenCover | None:
    """The cover in text such as "Second layer, 4m xs 500k". One suffix serves both amounts."""
    found = _COVER.search(bare := _bare(text))
    if found is None:
        return None
    width, own, between, attachment, other = found.groups()
    if between == "x" and not (own or other) and found[0] != bare:  # "Motor 2 x 4"
        return None
    try:
        amounts = (
            math.inf if width is None else _scaled(width, own or other, decimal or "."),
            _scaled(attachment, other or own, decimal or "."),
        )
    except ValueError:
        return None
    one_unit = width is None or bool(own) == bool(other) or not amounts[1]
    pointed = decimal is None and re.search(r"[0-9]\.[0-9]{3}\b", found[0])  # 1.250 may be 1,250
    around = bare[: found.start()] + bare[found.end() :]
    more = _MORE_TERMS.search(around)
    return WrittenCover(*amounts, is_plain=one_unit and not pointed and not more)


def reinstatements_in(text: str) -> tuple[float, Rate | None]:
    """The number of reinstatements in the text, and their rate if it gives one."""
    words = number_text.tidy(text[:_LONGEST]).casefold()
    words = re.sub(r"free(?: and| &|,)? unlimited|unlimited(?: and| &|,) free", "unlimited free", words)
    words = _AS_ASSUMED.sub(" ", words)
    if re.search(r"time|temporis", words):
        raise ValueError(
            "but a reinstatement premium is priced pro rata to the amount alone, not to time. Take that out."
        )
    parts = [" ".join(part.split()) for part in _BETWEEN.split(words) if part.strip()]
    found = [_ONE_PART.fullmatch(part) for part in parts]
    if not found or found[0] is None or len(text) > _LONGEST:
        raise ValueError(_NOT_REINSTATEMENTS)
    if len(found) == 1 and not found[0]["ordinal"]:
        return _count(found[0]["count"]), _price(found[0]["price"]) if found[0]["price"] else None
    rates: list[float] = []
    if found[0]["count"] and found[0]["price"] and all(re.fullmatch(_PRICE, part) for part in parts[1:]):
        rates = list(map(_price, (found[0]["price"], *parts[1:])))  # "2 at 50%, 100%"
        if len(rates) != _count(found[0]["count"]):
            raise ValueError("whose rates do not match its number of reinstatements. Give one for each.")
        return float(len(rates)), _one_or_each(rates)
    for part in found:
        if part is None or not part["price"]:
            raise ValueError(_NOT_REINSTATEMENTS)
        if part["ordinal"] and _position(part["ordinal"]) != len(rates) + 1:
            raise ValueError("which skips a reinstatement or repeats one. Give each in its order.")
        count = 1 if part["ordinal"] else _count(part["count"])
        if len(rates) + count > _MOST_RATES:
            raise ValueError(
                f"but over {_MOST_RATES} reinstatements must all have one rate. Give their number."
            )
        rates += [_price(part["price"])] * int(count)
    return float(len(rates)), _one_or_each(rates)


def rates_in(text: str) -> Rate | None:
    """The rate in "free" or "100% AP", or each of those in "50%, 100%"; None for a number or other text."""
    words = _AS_ASSUMED.sub(" ", number_text.tidy(text[:_LONGEST]).casefold())
    parts = [part.strip() for part in _BETWEEN.split(words) if part.strip()]
    if not parts or len(text) > _LONGEST or not all(re.fullmatch(_PRICE, part) for part in parts):
        return None
    if len(parts) == 1 and number_text.readings(text):
        return None
    try:
        # In a list with no per cent sign, as in a cell of its own, 1 is 100%.
        rates = [float(part) if "%" not in words and part[0].isdigit() else _price(part) for part in parts]
    except ValueError:
        return None
    return rates[0] if len(rates) == 1 else tuple(rates)


def _count(word: str) -> float:
    return math.inf if word.startswith("unl") else float(_NUMBER_WORDS.get(word, word))


def _position(ordinal: str) -> int:
    return _ORDINALS.index(ordinal) + 1 if ordinal in _ORDINALS else int(ordinal[0])


def _price(word: str) -> float:
    if word in ("free", "nil"):
        return 0.0
    figures = word.rstrip(" %").replace(",", ".")
    if "%" not in word and 0 < float(figures) <= HIGHEST_RATE:
        raise ValueError(f"whose rate of {figures} could be a share or a percentage. Write it with a % sign.")
    return float(f"{figures}e-2")


def _one_or_each(rates: list[float]) -> Rate | None:
    return tuple(rates) if len(set(rates)) > 1 else next(iter(rates), None)
