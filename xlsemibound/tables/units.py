"""What money amounts are in: the signs and codes of currencies, and units such as thousands."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import combinations

from xlsemibound.errors import InputError
from xlsemibound.model.origin import Unit

_CODES = (
    "AED ARS AUD BGN BHD BMD BRL CAD CHF CLP CNY COP CZK DEM DKK EGP EUR FRF GBP HKD HRK HUF IDR ILS INR "
    "ISK JPY KES KRW KWD LKR MAD MXN MYR NGN NOK NZD OMR PEN PHP PKR PLN QAR RMB RON RUB SAR SEK SGD THB "
    "TRY TWD UAH USD VND ZAR "
)
CODES = frozenset(_CODES.split())
_MEANINGS = {
    "$": "USD AUD CAD NZD HKD SGD MXN BMD TWD ARS CLP COP",
    "US$": "USD",
    "AU$": "AUD",
    "A$": "AUD",
    "CA$": "CAD",
    "C$": "CAD",
    "NZ$": "NZD",
    "HK$": "HKD",
    "R$": "BRL",
    "S$": "SGD",
    "€": "EUR",
    "£": "GBP",
    "¥": "JPY CNY",
    "₹": "INR",
    "₩": "KRW",
    "₪": "ILS",
    "₽": "RUB",
    "₺": "TRY",
    "FR": "CHF FRF",
    "SFR": "CHF",
    "KR": "DKK NOK SEK ISK",
    "RS": "INR PKR LKR",
    "ZŁ": "PLN",
    "KČ": "CZK",
    "FT": "HUF",
    "RMB": "CNY",
    "円": "JPY",
    "\uffe5": "JPY CNY",
}
_NAMES = {
    "EUR": "EURO,EUROS",
    "USD": "US DOLLAR,US DOLLARS",
    "CAD": "CANADIAN DOLLAR,CANADIAN DOLLARS",
    "AUD": "AUSTRALIAN DOLLAR,AUSTRALIAN DOLLARS",
    "GBP": "POUND,POUNDS,STERLING,POUND STERLING,POUNDS STERLING",
    "CHF": "SWISS FRANC,SWISS FRANCS,FRANKEN",
    "JPY": "YEN,JAPANESE YEN",
    _MEANINGS["$"]: "DOLLAR,DOLLARS",
    _MEANINGS["RS"]: "RUPEE,RUPEES",
}
_MEANINGS |= {name: codes for codes, names in _NAMES.items() for name in names.split(",")}
CURRENCY = re.compile(
    r"(?<![A-Za-z])(?:(?:US|AU|CA|NZ|HK|[ACRS])?\$|[€£¥₹₩₪₽₺円]|(?:S?Fr|kr|Rs)\.?|zł|Kč|Ft|"
    rf"{'|'.join(sorted(CODES))})(?![A-Za-z])"
)
_BRACKETED = re.compile(rf"[(\[] ?(?:in )?(?:{CURRENCY.pattern}) ?[)\]]|\bin (?:{CURRENCY.pattern})")
_UNIT = re.compile(
    r"(?<![0-9,.])(?<![0-9]['\u2019 ])(?:1[,.']?)?000(?:s|'s)?(?![0-9,.]*[0-9])(?<!\s1000)(?<!\s1[,.']000)|"
    r"(?i:\b(?:in|x) ?1[,.']?000\b|"
    r"(?<![0-9] )\b(?:thousands?|thous|millions?|billions?|tsd|tausend|mio|mrd|mln|milliers|millones|"
    r"migliaia|milioni|lakhs?|crores?|[tm]kr|miles de)\b|[千万][円元]|"
    r"(?:(?<=\bloss)|(?<=amount)|(?<=incurred)|(?<=\bpaid)) [km]$|"
    r"[$€£] ?(?:k|m|mm|mn|bn)\b|\b[kmt] ?[$€£]|[(\[](?:k|m|mm|mn|bn|mil|cr)[)\]])|"
    rf"\b[kKMT](?:{'|'.join(CODES)})\b|\b(?:{'|'.join(CODES)}) ?(?:k|K|m|M|mn|bn)\b"
)
_SCALES = {
    1e9: "bn|billion|mrd",
    1e7: r"crore|\bcr\b|千万",
    1e5: "lakh",
    1e4: "万",
    1e3: r"000|thous|tausend|tsd|milliers|migliaia|miles|千",
    1e6: r"(?<![a-z])m|m$",
}


def unit_in(text: str) -> Unit | None:
    """The unit, such as thousands or millions, that a heading or a title says amounts are in."""
    if not (found := _UNIT.search(text[:500].replace("_", " "))):
        return None
    words = CURRENCY.sub(" ", found[0]).strip().lower()
    scale = next((scale for scale, names in _SCALES.items() if re.search(names, words)), 1e3)
    return Unit(scale, " ".join(text.split()))


def without_unit(name: str) -> str:
    return _UNIT.sub(" ", name.replace("_", " "))


def is_currency(text: str) -> bool:
    """Whether the text is a currency's sign, code or name, and nothing else."""
    name = text.strip().rstrip(".").upper()
    return name in CODES or (name in _MEANINGS and not (len(name) == 2 and name.isalpha()))  # FR is a country


def differing(signs: Iterable[str]) -> tuple[str, str] | None:
    """Two of these signs or codes that cannot be one currency, if there are such. "$" may be "USD"."""
    pairs = combinations(sorted(signs), 2)
    return next((pair for pair in pairs if _codes(pair[0]).isdisjoint(_codes(pair[1]))), None)


def one_currency(signs: Collection[str], table: str) -> str:
    """The fullest of these signs or codes of a `table`, which must all mean one currency; or ""."""
    if pair := differing(set(signs)):
        raise InputError(f"The currencies in {table} differ: {' and '.join(pair)}. Use one.")
    return max(sorted(signs), key=len, default="")


def _codes(sign: str) -> set[str]:
    name = sign.strip().rstrip(".").upper()
    return set(_MEANINGS[name].split()) if name in _MEANINGS else {name}


def without_currency(name: str) -> str:
    """A heading or a label without its currency: "cap (EUR)" is "cap". A currency alone leaves nothing."""
    return (
        CURRENCY.sub(" ", _BRACKETED.sub(" ", name)).strip()
        if name.lower() != name or not name.isalpha()
        else name
    )


def currency_of(cell: object) -> str:
    """The sign or code that a cell shows, typed or by its format; or ""."""
    if not isinstance(cell, str):
        return str(getattr(cell, "sign", "")).strip("%")
    if cell.replace(".", "").isdigit():  # as nearly all are, so no search
        return ""
    return sign[0] if (sign := CURRENCY.search(cell)) else ""


def mixed_currencies(cells: Iterable[object]) -> tuple[str, str] | None:
    """Two currencies among the `cells` that cannot be the same money, if there are such."""
    signs = set(map(currency_of, cells)) - {""}
    return differing(signs) if len(signs) > 1 else None


def refuse_mixed(cells: Sequence[object], place: Callable[[int], str]) -> None:
    """Refuse `cells` in more than one currency. `place` names a cell by its index."""
    if pair := mixed_currencies(cells):
        signs = list(map(currency_of, cells))
        first, second = (f"{place(signs.index(sign))} is in {sign}" for sign in pair)
        raise InputError(f"The currencies differ: {first}, and {second}. Put all amounts in one.")


def shared_currency(*signs: str) -> str:
    """The last of these, each a table's currency or "", which must all mean one."""
    found = [sign for sign in signs if sign]
    if pair := differing(found):
        raise InputError(
            f"The tables are in different currencies: {' and '.join(pair)}. Convert them to one."
        )
    return found[-1] if found else ""


def refuse_other_units(texts: Iterable[str], table: str, losses: Unit | None = None) -> None:
    """Refuse a unit in these headings or titles of a `table` of terms, unless it is that of the `losses`."""
    for unit in filter(None, map(unit_in, texts)):
        if unit.scale != (losses.scale if losses else 1.0):
            raise InputError(
                f'The unit in "{unit.said:.60}" of {table} is not applied. Write its amounts in the units of '
                "the losses, and take that unit out."
            )
