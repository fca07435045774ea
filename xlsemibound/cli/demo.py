"""The command demo: the paper's policy, and then a simulated loss run priced to a quote."""

import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import chdir
from dataclasses import replace
from itertools import count
from pathlib import Path

from xlsemibound.cli.parser import parse
from xlsemibound.cli.question import submission_of
from xlsemibound.cli.workbook import WRITERS
from xlsemibound.errors import InputError
from xlsemibound.model.facts import Facts
from xlsemibound.model.measures import Measure
from xlsemibound.outputs.exhibit import Exhibit
from xlsemibound.outputs.safe_write import safe_write
from xlsemibound.outputs.text import write_file, write_table
from xlsemibound.pricing.basis import Basis
from xlsemibound.pricing.bounds import bounds
from xlsemibound.pricing.quote import quote
from xlsemibound.template.sheets.claims import example

_POLICY = Measure("payment", 40.0, 80.0, 0.9)
_LAYERS: list[list[float | str]] = [
    ["name", "limit", "retention", "reinstatements"],
    ["First", 2_000_000, 3_000_000, "2 at 100%"],
    ["Second", 5_000_000, 5_000_000, "1 at 100%"],
]
_OPTIONS = (
    "--year-column Year --min 500000 --growth 0 --tail-alpha 1.8 2.8 1000000 --load sd 0.2 --brokerage 10%"
)
_FILES = {
    "report.xlsx": "the policy's bounds by deductible, with the distributions behind them",
    "chart.png": "the same in one picture",
    "claims.csv": "the simulated loss run",
    "layers.csv": "the treaty's layers",
    "treaty.xlsx": "two pages for the underwriter, and the trail for a reviewer",
    "template.xlsx": "a preview of the template; for Excel, run: xlsemibound workbook model.xlsm",
    "template.ods": "the template for LibreOffice Calc; needs: xlsemibound install --calc",
}


def demo(options: Namespace) -> int:
    paths = _unused_paths(Path(options.folder))
    sweep = _price_policy()
    for name, (header, *rows) in {"claims.csv": example(), "layers.csv": _LAYERS}.items():
        with safe_write(paths[name]) as draft:
            write_file(draft, header, rows)
    command = f"treaty --claims {paths['claims.csv'].name} --layers {paths['layers.csv'].name} {_OPTIONS}"
    print("2. A treaty, from a simulated loss run and a view on its tail.\n", flush=True)
    with chdir(options.folder):
        priced = submission_of(parse(command.split())).price()
    print(f"{priced!r}\n", flush=True)

    sweep.save(paths["report.xlsx"])
    sweep.save(paths["chart.png"])
    replace(priced, title="A simulated treaty", command=f"xlsemibound {command}").save(paths["treaty.xlsx"])
    for name in ("template.xlsx", "template.ods"):
        with safe_write(paths[name]) as draft:
            WRITERS[paths[name].suffix](draft)
    print(f"Left in {Path(options.folder).resolve()}:")
    for name, path in paths.items():
        print(f"  {path.name:<17} {_FILES[name]}")
    print(f"\nTo price the treaty again, run this there:\n  xlsemibound {command}")
    return 0


def _price_policy() -> Exhibit:
    """Print the policy's bounds, and give them by deductible."""
    plain = Facts(mean=50, sd=15, max=100)
    peaked = Facts(plain, mode=45)
    print(
        "1. A policy with a deductible of 40, a cap of 80 and 90% coinsurance: its expected cost per loss.\n"
    )
    known = {"mean 50, sd 15, no loss above 100": plain, "those, and one peak at 45": peaked}
    rows = [[name, *(side.value for side in bounds(facts, _POLICY))] for name, facts in known.items()]
    _print(["facts", "lower", "upper"], rows)
    return quote(Basis(peaked), [Measure("payment", float(at), 80.0, 0.9) for at in range(10, 80, 5)])


def _print(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """A table with its labels set to the left."""
    width = max(len(str(row[0])) for row in rows)
    write_table(
        sys.stdout,
        [header[0].ljust(width), *header[1:]],
        [[str(first).ljust(width), *rest] for first, *rest in rows],
    )
    print()


def _unused_paths(folder: Path) -> dict[str, Path]:
    """The demo's files, numbered where need be, so that a second run replaces nothing."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Could not make the folder {folder}: {error.strerror}. Name another: xlsemibound demo FOLDER"
        ) from None
    runs = (
        {name: folder / name.replace(".", f"-{n}." if n > 1 else ".") for name in _FILES} for n in count(1)
    )
    return next(paths for paths in runs if not any(map(os.path.lexists, paths.values())))
