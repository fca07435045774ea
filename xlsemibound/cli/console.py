"""What the commands share: notes to the user, and checks on the files they are to write."""

import hashlib
import os
import re
import shlex
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from xlsemibound.errors import InputError
from xlsemibound.model.cautions import cautions_on_all
from xlsemibound.model.measures import Measure
from xlsemibound.model.origin import InputFile, Origin
from xlsemibound.outputs.exhibit import SUFFIXES, Exhibit
from xlsemibound.outputs.safe_write import check_writable
from xlsemibound.outputs.text import WRITERS
from xlsemibound.outputs.trail import source_sentence
from xlsemibound.pricing.basis import Basis

UNCHARTED = (".xlsx", ".csv", ".json")
_INPUTS = (
    "facts",
    "claims",
    "payout",
    "policies",
    "layers",
    "curve",
    "experience",
    "profile",
    "profile_facts",
)
_MOST_TROUBLES = 5


def check_out(options: Namespace, suffixes: Sequence[str] = SUFFIXES) -> None:
    """Refuse an --out that could not be written, before any work is done."""
    if options.out is not None:
        check_output(options, options.out, suffixes)


def show(options: Namespace, exhibit: Exhibit, *, table_printed: bool = False) -> int:
    """Save and print an exhibit as the options ask, say what goes with it, and give the exit status."""
    if options.out is not None:
        command, files = run_of(options)
        traced = replace(exhibit, origin=exhibit.origin.plus(files=files), command=command)
        traced.save(options.out, force=options.force)
    if options.format == "table":
        print("\n".join(["", *exhibit.sentences()]) if table_printed else exhibit.text())
    else:
        WRITERS[options.format](sys.stdout, *exhibit.part().plain())
        tell(exhibit.sentences())
    _tell_source(options, exhibit.origin)
    tell(f"Note: {note}" for note in exhibit.origin.left_out if note not in exhibit.notes)
    tell(exhibit.remarks())
    _tell_written(options)
    troubles = exhibit.troubles()
    tell(f"xlsemibound: {trouble}" for trouble in troubles[:_MOST_TROUBLES])
    if len(troubles) > _MOST_TROUBLES:
        tell([f"xlsemibound: {len(troubles) - _MOST_TROUBLES:,} more rows lack a figure."])
    return 1 if troubles else 0


def run_of(options: Namespace) -> tuple[str, list[InputFile]]:
    """The command that gave these `options`, as a shell takes it, and the hash of each file that it names."""
    files = []
    for path in filter(None, (getattr(options, name, None) for name in _INPUTS)):
        if os.path.isfile(path):  # a pipe cannot be read again; its reader has hashed it
            with open(path, "rb") as file:
                files.append(
                    InputFile(os.path.basename(path), hashlib.file_digest(file, "sha256").hexdigest())
                )
    quote = _quoted_for_windows if os.name == "nt" else shlex.quote
    return " ".join(["xlsemibound", *map(quote, options.arguments)]), files


@contextmanager
def progress(total: int, unit: str) -> Iterator[Callable[[int], object]]:
    """A function to call with the number done so far. The bar shows only on a terminal."""
    from tqdm import tqdm

    with tqdm(total=total, unit=f" {unit}", leave=False, disable=None) as bar:
        yield lambda done: bar.update(done - bar.n)


def tell(lines: Iterable[str]) -> None:
    """Write to standard error, so that standard output holds results alone."""
    sys.stdout.flush()
    for line in lines:
        print(line, file=sys.stderr)


def tell_basis(options: Namespace, basis: Basis, measures: Sequence[Measure] = ()) -> None:
    """Say how the `basis` was read, any cautions on the `measures`, and what the `options` had written."""
    _tell_source(options, basis.origin)
    tell_origin(basis.origin)
    tell(f"Caution: {caution}" for caution in cautions_on_all(basis.facts, measures))
    _tell_written(options)


def _tell_source(options: Namespace, origin: Origin) -> None:
    if getattr(options, "claims", None) is not None:
        tell([f"Read {origin.source}."])
    elif origin.confidence is not None:
        tell([source_sentence(origin)])


def _tell_written(options: Namespace) -> None:
    written = (getattr(options, name, None) for name in ("out", "certificate"))
    tell(f"Wrote {path}" for path in written if path)


def tell_origin(origin: Origin) -> None:
    """Say how the input behind an `origin` was read."""
    tell(f"Note: {note}" for note in dict.fromkeys((*origin.left_out, *origin.notes)))


def _quoted_for_windows(word: str) -> str:
    if re.fullmatch(r"[\w.:/\\%+-]+", word):
        return word
    return '"' + re.sub(r"(\\*)(\"|$)", r"\1\1\2\2", word) + '"'


def check_output(options: Namespace, path: str, suffixes: Sequence[str] = ()) -> str:
    """Refuse a file to be written before any work is done; or else return its suffix."""
    suffix = Path(path).suffix.lower()
    if suffixes and suffix not in suffixes:
        raise InputError(f"Cannot tell what to write to {path}. End its name with {' or '.join(suffixes)}.")
    for name in _INPUTS:
        read = getattr(options, name, None)
        if read and os.path.exists(read) and os.path.exists(path) and os.path.samefile(read, path):
            raise InputError(f"{path} is the file being read, and would be lost. Choose another name.")
    check_writable(path, options.force)
    return suffix
