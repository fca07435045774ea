"""What a column of a programme or a book is called, and whether one that is not read could change a price."""

import re
from collections.abc import Sequence
from contextlib import suppress

from xlsemibound.errors import InputError
from xlsemibound.tables.cells import is_blank
from xlsemibound.tables.grid import Cell, Grid, is_percentage
from xlsemibound.tables.headings import Vocabulary
from xlsemibound.tables.notation import Notation, is_number
from xlsemibound.tables.units import mixed_currencies
from xlsemibound.words import Percentage

TO_CARRY = 'or, if it is only to be carried along, start its name with "note".'


class _SlipVocabulary(Vocabulary):
    def term(self, heading: str) -> str | None:
        """Also of "OccLimit", and of "Limit (100%)", which says that the share comes after."""
        plain = re.sub(r"(?:for |at |@ ?)?100 ?%|(?<=[a-z]{2})(?=[A-Z][a-z])", " ", heading[:200])
        return super().term(plain)


LAYER_TERMS = _SlipVocabulary(
    width="limit, limits, cover, layer limit, layer width, layer size, occurrence limit, occ limit, "
    "per occurrence limit, limit per occurrence, per risk limit, limit per risk, risk limit, limit per loss, "
    "each loss limit, limit eel, limit each and every loss, limit of liability, limit of indemnity, "
    "reinsurance limit, treaty limit, capacity, haftung, haftstrecke, portée, portee",
    exhaustion="exhaustion point, exhaust, detachment, detachment point, top of layer, layer top",
    attachment="attachment point, attach, att, at, excess, excess of, in excess of, excess point, xs, x s, "
    "retention, priority, deductible, ded, sir, underlying, layer attachment, layer retention, "
    "occurrence retention, occ retention, occ attachment, occurrence attachment, per occurrence retention, "
    "retention per occurrence, per risk retention, retention per risk, retention per loss, retention eel, "
    "deductible eel, excess eel, priorität, priorité, priorite",
    share="coinsurance, our share, signed line, signed share, signed, our line, participation, placed, "
    "placement, percent placed, share placed, order, order hereon, anteil",
    aad="annual deductible, aggregate deductible, annual aggregate deductible, agg deductible, agg ded, "
    "annual agg deductible, aggregate retention, agg retention, annual aggregate retention",
    aal="annual limit, aggregate limit, annual aggregate limit, agg limit, annual agg limit, term limit",
    reinstatements="reinstatement, reinst, reinsts, reinstmts, number of reinstatements, num reinstatements, "
    "no of reinstatements, no reinstatements, no of reinst, no reinst, reinstatements no, "
    "reinstatement terms, reinstatement provisions, reinstatement provision, "
    "wiederauffüllungen, reconstitutions",
    rate="reinstatement rate, reinstatement rates, reinstatement premium, reinstatement cost, reinst rate, "
    "reinst premium, reinst prem, reinstatements rate, reinstatements premium",
    quote="quoted premium, quote premium, premium quoted, quote for share",
    brokerage="brokerage rate, brok, bkge",
    expenses="expense, expense ratio, internal expenses",
)
"""The headings that a programme reads."""

# These words tell of a term whatever the column holds: "policy limit", "deductible basis".
_ALWAYS = {
    "deductible": r"deductible|ded|deduct|retention|sir|xs",
    "attachment": r"attachment",
    "strike": r"strike",
    "cap": r"cap|limit|width",
    "share": r"share|coinsurance",
    **{word: word for word in ("trend", "mean", "sd", "cv", "min", "max")},
}
# These have other meanings too ("line of business"), so they tell only above a column of numbers.
_OVER_NUMBERS = {
    "deductible": r"\w*(?:deduc|attach|retent|retain|priorit|franchi|franqui|selbstbeh|eigenbeh)\w*|"
    r"deds?|att|excess|xol|xl|underlying|threshold|trigger|egenandel|självrisk",
    "cap": r"\w*(?:l[ií]mit|exhaust|detach|haftung|deckung)\w*|lim|lims|lmt|top|cover|coverage|covered|layer|"
    r"caps|capped|ceiling|plafond|port[ée]e|indemnity|payout|maximum",
    "share": r"\w*(?:coins|particip|anteil)\w*|co|shares|shr|line|signed|signing|order|ceded|cession|placed|"
    r"placement|quota|qs|copay|part|stake|interest|written",
    "trend": r"\w*(?:inflat|escalat|indexation|trend)\w*|infl|growth|uplift|ldf|cdf",
    "sd": r"stdev|std|deviation|sigma|volatility|variance",
    "mean": r"average|avg|severity",
    "annual": r"aad|aal|agg|aggregate|reinst\w*|corridor|oop",
}
_PRICE = re.compile(
    r"\b(?:premiums?|prem|prämie|prime|rate on \w+|rol|lol|loss on line|payback|commission|brokerage|"
    r"gnpi|egnpi|gnepi|ogpi|epi|gwp|spi|snepi|mindep|mdp|m d|deposit|"
    r"(?:adjust\w*|min\w*|max\w*|flat|swing) rate|"
    r"burn\w*|expected loss|el|loss cost|loss ratio|price|fot|tax|of business|"
    r"prob|probability|return period|rp|spread|coupon|multiple|margin|model\w* loss|technical|lor|income)\b"
)
_LABEL = re.compile(
    r"(?:.* )?(?:id|no|nr|num|number|ref|reference|code|year|yr|date|name|key|index|unnamed|zip|postcode)|"
    r"policy|row"
)
# Digits that a number would not give back: a leading zero or plus, more than a float keeps, or "12E3".
_CODE = re.compile(r"\s*(?:0[0-9]|\+)|.*(?:[0-9]{16}|[0-9][eE][0-9]|inf|unlimited)", re.IGNORECASE)


def words_in(heading: str) -> list[str]:
    """The words of "LocDed6All" are loc, ded and all."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200]).casefold())


def is_label(heading: str) -> bool:
    """Whether the numbers under `heading`, such as "Policy no", only identify a row."""
    return bool(_LABEL.fullmatch(" ".join(words_in(heading)))) or heading.endswith("#")


def is_price(heading: str) -> bool:
    """Whether the column is what a cover costs, such as "Rate on line", which changes no loss."""
    return bool(_PRICE.search(" ".join(words_in(heading))))


def resembled_term(heading: str, over_numbers: bool) -> str | None:
    """The term or fact that a column may be meant as; "annual" for any annual term."""
    words = words_in(heading)
    for patterns in (_ALWAYS, _OVER_NUMBERS) if over_numbers else (_ALWAYS,):
        for term, pattern in patterns.items():
            if any(re.fullmatch(pattern, word) for word in words):
                return term
    return None


def as_carried(heading: str, cells: Sequence[Cell], grid: Grid, decimal: str | None) -> list[Cell]:
    """A column to write out again: its numbers as numbers, unless they are codes or would lose meaning."""
    typed = [cell for cell in cells if isinstance(cell, str) and not is_blank(cell)]
    figures, label = list(filter(is_number, typed)), is_label(heading)
    keeps_text = (
        2 * len(figures) <= len(typed)
        or any(_CODE.match(cell) or (label and not cell.strip().isdigit()) for cell in figures)
        or mixed_currencies(figures)
    )
    notation = Notation(grid, cells, lambda _: "", None, decimal)
    notation.settle_thousands()
    carried: list[Cell] = [str(cell) if isinstance(cell, str) else cell for cell in cells]
    for index, cell in enumerate(cells):
        if not isinstance(cell, str) or (not keeps_text and is_number(cell)):
            with suppress(InputError):  # it reads two ways, and so stays as it is
                number = notation.number(index)
                carried[index] = Percentage(number) if is_percentage(cell) else number
    return carried
