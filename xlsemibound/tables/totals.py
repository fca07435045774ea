"""Whether a row is a total: the evidence that a row can give, and the one table that decides.

A total taken for a claim would double the mean, so doubt is refused. A row that looks like any other is
never left out on one coincidence.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from enum import Enum, Flag, auto
from functools import cache, lru_cache
from itertools import chain
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from xlsemibound.tables.cells import is_blank, quoted
from xlsemibound.tables.grid import UNCALCULATED_SUM, Cell, Summed, cell_at, joined, text_of, texts_among
from xlsemibound.tables.headings import key
from xlsemibound.tables.notation import rough_number


class RowEvidence(Flag):
    NONE = 0
    FORMULA = auto()  # a formula that sums up its own column
    # Its words
    LABELLED = auto()  # any wording of a summary
    SAYS_TOTAL = auto()  # and has no claim number of its own
    SAYS_SUBTOTAL = auto()
    WORD_OF_CLAIMS = auto()  # the same words stand on claims, as "total loss" may
    # Its look
    LACKS_CELLS = auto()  # that the other rows have
    NAMED_APART = auto()  # its name is of another length than the claim numbers
    ODD_ONE_OUT = auto()  # nearly all the other rows have a claim number
    LIKE_A_FOOTER = auto()  # it is at an end, and dwarfs the claims or follows their total
    # Its amount
    ADDS_UP = auto()  # it is the sum, the count or the average of the rows next to it, even of one
    SUMS_SEVERAL = auto()
    SUMS_ALL = auto()  # and is at an end
    HALF_THE_REST = auto()  # as a grand total is of the claims and their subtotals
    UNLIKELY_SUM = auto()  # chance is a poor reason for its adding up
    NOTABLE_SUM = auto()  # chance may well be the reason
    # The other rows
    OTHERS_ADD_UP = auto()  # that are marked as it is
    FITS_THE_TOTALS = auto()  # a total adds up only without it, or it stands beside them at an end
    CLOSES_A_GROUP = auto()  # and others like it close all the rest, beyond any likely chance
    INSIDE_A_TOTAL = auto()  # a worded total of everything counts it as a claim


class RowKind(Enum):
    TOTAL = auto()  # left out
    DOUBT = auto()  # refused, unless the user has said which it is
    COINCIDENCE = auto()  # kept with a caution, unless the user has said to skip totals
    STRAY = auto()  # kept with a caution
    ORDINARY = auto()


_Run: TypeAlias = tuple[int, NDArray[np.float64]]  # a number of rows, and the sum of each column
_E, _V = RowEvidence, RowKind
_SUM = "is the sum of the rows next to it"
_LACKS = "lacks {cells} that the other rows have"
# A row gets the first verdict for which it has all the evidence in the first place, and none in the second.
_DECISIONS = (
    (_E.FORMULA, _E.NONE, _V.TOTAL, ""),
    (_E.LABELLED | _E.LACKS_CELLS | _E.ADDS_UP, _E.NONE, _V.TOTAL, ""),
    (_E.SAYS_SUBTOTAL | _E.ADDS_UP, _E.NONE, _V.TOTAL, ""),
    (_E.SAYS_TOTAL | _E.SUMS_SEVERAL, _E.WORD_OF_CLAIMS, _V.TOTAL, ""),
    (_E.ADDS_UP | _E.OTHERS_ADD_UP, _E.WORD_OF_CLAIMS | _E.INSIDE_A_TOTAL, _V.TOTAL, ""),
    (_E.LACKS_CELLS | _E.SUMS_ALL, _E.INSIDE_A_TOTAL, _V.TOTAL, ""),
    (_E.LACKS_CELLS | _E.ADDS_UP | _E.FITS_THE_TOTALS, _E.INSIDE_A_TOTAL, _V.TOTAL, ""),
    (_E.CLOSES_A_GROUP | _E.NAMED_APART, _E.NONE, _V.TOTAL, ""),
    (_E.LABELLED | _E.LACKS_CELLS, _E.NONE, _V.DOUBT, "says {label}, but is not the total of the rows by it"),
    (
        _E.SAYS_TOTAL | _E.LIKE_A_FOOTER,
        _E.ADDS_UP,
        _V.DOUBT,
        "says {label}, but is not the total of the rest",
    ),
    (_E.LABELLED | _E.SUMS_SEVERAL, _E.WORD_OF_CLAIMS, _V.DOUBT, f"says {{label}} and {_SUM}"),
    (_E.LACKS_CELLS | _E.UNLIKELY_SUM, _E.INSIDE_A_TOTAL, _V.DOUBT, f"{_LACKS} and {_SUM}"),
    (
        _E.LACKS_CELLS | _E.LIKE_A_FOOTER,
        _E.INSIDE_A_TOTAL,
        _V.DOUBT,
        f"{_LACKS} and stands where a total would",
    ),
    (_E.UNLIKELY_SUM, _E.INSIDE_A_TOTAL, _V.DOUBT, "is the sum of other amounts, so it may be a total"),
    (_E.NOTABLE_SUM, _E.NONE, _V.COINCIDENCE, "is the sum of the other amounts"),
    (_E.HALF_THE_REST, _E.NONE, _V.STRAY, "is half the sum of the other amounts, which may hold subtotals"),
    (_E.LACKS_CELLS | _E.ODD_ONE_OUT, _E.INSIDE_A_TOTAL, _V.STRAY, _LACKS),
)


@cache
def decide(evidence: RowEvidence) -> tuple[RowKind, str]:
    """What the row is, and why if there is doubt. The reason has places for its `label` and its `cells`."""
    for needed, barring, verdict, reason in _DECISIONS:
        if needed in evidence and not barring & evidence:
            return verdict, reason
    return RowKind.ORDINARY, ""


def agrees(shown: float, total: float, count: int) -> bool:
    """Whether a figure is the total of `count` amounts, but for their rounding in the file."""
    return bool(abs(shown - total) <= min(1e-3 * abs(total), 1 + count**0.5) + 1e-9 * abs(total))


def sums_around(figures: NDArray[np.float64], marked: Collection[int]) -> Callable[[int, int], list[_Run]]:
    """A function that gives the runs of rows that one of the `marked` rows of `figures` may sum up.

    It takes that row and the last total above it. The runs are from that total, from the top, and of all.
    """
    plain = np.nan_to_num(figures, posinf=0.0, neginf=0.0)
    plain[list(marked)] = 0.0
    sums = np.vstack([np.zeros(plain.shape[1]), plain.cumsum(axis=0)])
    counts = np.cumsum([0, *(index not in marked for index in range(len(plain)))]).tolist()
    return lambda index, last: [
        (counts[stop] - counts[start], sums[stop] - sums[start])
        for start, stop in ((last, index), (0, index), (0, len(plain)))
    ]


def totals_among(
    rows: Sequence[Sequence[Cell]], key_column: int | None, choice: str | None = None
) -> tuple[list[int], dict[int, str]]:
    """In a table with several columns of figures: the indexes of its totals, and the doubts on other rows.

    `key_column` is one that every true row fills. `choice` is the setting `totals`.
    """
    evidence, labels = _marked_rows(rows, key_column) if choice != "keep" and len(rows) > 1 else ({}, {})
    if not evidence:
        return [], {}
    width = max(map(len, rows))
    figures = np.array([[rough_number(cell_at(row, i)) for i in range(width)] for row in rows], dtype=float)
    runs = sums_around(figures, evidence)
    totals: list[int] = []
    doubts = {}
    for index, found in sorted(evidence.items()):
        shown = np.flatnonzero(~np.isnan(figures[index])).tolist()
        for count, total in runs(index, totals[-1] if totals else 0):
            if wording_of(labels.get(index, "")) is Wording.STATISTIC:
                total = total / max(count, 1)
            matched = [i for i in shown if total[i] and agrees(figures[index, i], total[i], count)]
            if _E.LABELLED not in found:
                adds_up = len(matched) > 1
            elif _E.LACKS_CELLS in found:
                adds_up = bool(matched) or not shown or figures[index, shown[0]] == count
            else:
                adds_up = key_column in matched or bool(matched and matched == shown)
            if adds_up:
                found |= _E.ADDS_UP | (_E.SUMS_SEVERAL | _E.SUMS_ALL if count > 1 else _E.NONE)
        verdict, reason = decide(found)
        if verdict is RowKind.TOTAL or (choice == "skip" and index in labels):
            totals.append(index)
        elif verdict is RowKind.DOUBT:
            doubts[index] = reason.format(label=quoted(labels.get(index, "")), cells="cells")
    return totals, doubts


def _marked_rows(
    rows: Sequence[Sequence[Cell]], key_column: int | None
) -> tuple[dict[int, RowEvidence], dict[int, str]]:
    """The evidence in the words and the look of each row that has some, and those words."""
    words = labels_among(list(chain.from_iterable(rows)))
    words = {word for word in words if wording_of(word) is not Wording.LOOSE}
    filled = [sum(not is_blank(cell) for cell in row) for row in rows]
    usual = Counter(filled).most_common(1)[0][0]
    evidence, labels = {}, {}
    for index, row in enumerate(rows):
        label = next((cell for cell in texts_among(row) if cell in words), "") if words else ""
        if not label and index < len(rows) - 1:
            continue
        found = evidence_of(wording_of(label))
        own = "" if key_column is None else text_of(cell_at(row, key_column))
        if filled[index] < usual if key_column is None else own == label or not re.search(r"\d", own):
            found |= _E.LACKS_CELLS
        if _E.LACKS_CELLS in found and any(type(c) is Summed or c is UNCALCULATED_SUM for c in row):
            found |= _E.FORMULA
        if found:
            evidence[index] = found
        if label:
            labels[index] = label
    return evidence, labels


class Wording(Enum):
    SURE = auto()  # "Subtotal": never said of a claim
    PLAIN = auto()  # "Total", "Fire total": seldom said of one
    LOOSE = auto()  # "Total loss": often said of one
    COUNT = auto()  # "Number of claims"
    STATISTIC = auto()  # "Average", "Largest"


_TOTAL = (
    r"total(?:s|e|es|en|t)?|totaux|totaal|sum|\w*summe|summa|somme|suma|soma|gesamt\w*|insgesamt|ergebnis|"
    r"razem|celkem|yhteensä|i alt|toplam|итого|всего|合計|合计|总计|総計|小計|小计"
)
_WORDINGS = {
    Wording.SURE: r"(?:.* )?(?:(?:grand|sub|sous) ?tota\w+|zwischensumme|gesamtsumme|total général)(?: .*)?|"
    r"totals? (?:for|of|by|all) .*|(?:.* )?(?:carried|brought) forward",
    Wording.LOOSE: r"(?:.* )?(?:total (?:loss|theft|disability|write ?off|destruction)|sum insured|lump sum|"
    r"(?:permanent|temporary|perte) totale?)(?: .*)?",
    Wording.COUNT: r"(?:(?:total )?(?:number|no|count|nombre|anzahl)(?: of| de| der)? |total (?=open|clos))?"
    r"(?:(?:open|closed|reopened|nil|reported|settled) )?(?:claims|rows|records|items|sinistres|schäden)"
    r"(?: (?:printed|listed|selected|shown|returned))?|"
    r"(?:number|no|count) of \w+(?: \w+)?|(?:(?:total|claims?|record|row|open|closed) )*count|anzahl",
    Wording.STATISTIC: r"(?:average|avg|mean|median|max|maximum|min|minimum|largest|smallest|moyenne|"
    r"mittelwert|durchschnitt)(?: (?:per|of|claims?|loss|size|cost|amount|severity|incurred|paid))*|"
    r"(?:coût|cout|montant) moyen|std ?dev|stdev|standard deviation",
    Wording.PLAIN: rf"(?:{_TOTAL})(?: .*)?|.* (?:{_TOTAL})(?: \d+)*|all (?:claims|years|losses|lines)|"
    r"overall(?: result)?|\d+ (?:claims|losses|rows|records|items)",
}
_PATTERNS = {wording: re.compile(pattern) for wording, pattern in _WORDINGS.items()}
_INSIDE = re.compile(rf"\b(?:{_TOTAL})\b")
_STEMS = (
    *("tota", "sum", "som", "gesamt", "ergebnis", "razem", "celkem", "yhteens", "i alt", "toplam", "итого"),
    *("всего", "計", "计", "forward", "all ", "overall", "number", "no ", "no.", "count", "nombre", "anzahl"),
    *("claims", "losses", "rows", "records", "items", "sinistres", "schäden"),
    *("av", "mean", "median", "max", "min", "largest", "smallest", "moyen", "mittelw", "durchschn", "dev"),
)
_LONGEST = 80


@lru_cache(maxsize=4096)
def wording_of(cell: str) -> Wording | None:
    """How surely the cell's words mark a summary, if they do at all."""
    words = key(cell.replace("#", "number ")) if len(cell) <= _LONGEST else ""
    found = next((wording for wording, pattern in _PATTERNS.items() if pattern.fullmatch(words)), None)
    return found or (Wording.LOOSE if _INSIDE.search(words) else None)


def labels_among(cells: Sequence[Cell]) -> set[str]:
    """The cells that have a wording. Most blocks of rows have none, which one look at them all shows."""
    text = joined(cells).encode(errors="replace").translate(None, b"0123456789,-\x1f").decode().lower()
    stems = [stem for stem in (*_STEMS, "# ") if stem in text]
    if not stems:
        return set()
    suspect = re.compile("|".join(map(re.escape, stems)), re.IGNORECASE).search
    return set(filter(wording_of, filter(suspect, set(texts_among(cells)))))


def evidence_of(wording: Wording | None) -> RowEvidence:
    said = {
        None: _E.NONE,
        Wording.SURE: _E.LABELLED | _E.SAYS_SUBTOTAL,
        Wording.PLAIN: _E.LABELLED | _E.SAYS_TOTAL,
    }
    return said.get(wording, _E.LABELLED)
