"""An origin as lines of text, to stand in a facts table as rows that state no fact."""

import re
from collections.abc import Iterable

from xlsemibound.model.origin import InputFile, Origin, Unit
from xlsemibound.tables import number_text
from xlsemibound.words import percent

_LINE = re.compile(
    r"(source|confidence|file|largest claim|smallest claim|listed only above|losses in units of|currency"
    r"|highest deductible|left out|caution|note) ?: ?(.+)",
    re.I,
)
_UNIT = re.compile(r"(\d+), from (.+)")
_FILE = re.compile(r"(.+), SHA-256 ([0-9a-f]{64})")


def origin_lines(origin: Origin) -> list[str]:
    """The whole `origin`, in lines such as "Confidence: 90%", which `read_origin` reads back."""
    figures = {
        "Largest claim": origin.largest,
        "Smallest claim": origin.threshold,
        "Listed only above": origin.listed_above,
        "Highest deductible": origin.highest_deductible,
    }
    lines = [
        *([f"Source: {origin.source}"] if origin.source else []),
        *([] if origin.confidence is None else [f"Confidence: {percent(origin.confidence)}"]),
        *(f"File: {file.name}, SHA-256 {file.sha256}" for file in origin.files),
        *(f"{label}: {figure:.15g}" for label, figure in figures.items() if figure is not None),
        *([f"Losses in units of: {origin.unit.scale:.0f}, from {origin.unit.said}"] if origin.unit else []),
        *([f"Currency: {origin.currency}"] if origin.currency else []),
        *(f"Left out: {sentence}" for sentence in origin.left_out),
        *(f"Caution: {sentence}" for sentence in origin.cautions),
        *(f"Note: {sentence}" for sentence in origin.notes),
    ]
    return [" ".join(line.split()) for line in lines]


def is_origin_line(text: str) -> bool:
    """Whether `text` is one of `origin_lines`."""
    return _LINE.fullmatch(number_text.tidy(text)) is not None


def read_origin(lines: Iterable[str]) -> Origin:
    """The origin that these `lines` give. Any other line is a title, and is passed over."""
    said: dict[str, dict[str, None]] = {}
    for line in lines:
        if match := _LINE.fullmatch(number_text.tidy(line)):
            said.setdefault(match[1].lower(), {})[match[2]] = None

    def figure(label: str) -> float | None:
        """Tables of two listings, one above the other, share no level and no largest claim."""
        texts = list(said.get(label, ()))
        return number_text.readings(texts[0]).get(".") if len(texts) == 1 else None

    level = figure("confidence")
    unit = _UNIT.fullmatch(next(iter(said.get("losses in units of", ())), ""))
    return Origin(
        source=", and ".join(said.get("source", ())),
        confidence=level if level is not None and 0 < level < 1 else None,
        notes=tuple(said.get("note", ())),
        cautions=tuple(said.get("caution", ())),
        left_out=tuple(said.get("left out", ())),
        files=tuple(
            InputFile(*file.groups()) for text in said.get("file", ()) if (file := _FILE.fullmatch(text))
        ),
        largest=figure("largest claim"),
        threshold=figure("smallest claim"),
        listed_above=figure("listed only above"),
        highest_deductible=figure("highest deductible"),
        unit=Unit(float(unit[1]), unit[2]) if unit else None,
        currency=next(iter(said.get("currency", ())), ""),
    )
