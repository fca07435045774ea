"""The command batch."""

import sys
from argparse import Namespace
from concurrent.futures import BrokenExecutor

from xlsemibound.cli.console import UNCHARTED, check_output, run_of, tell, tell_origin
from xlsemibound.cli.syntax.common import solver_options
from xlsemibound.cli.syntax.listing import reading
from xlsemibound.errors import UnsettledError
from xlsemibound.model.vocabulary import measure_name
from xlsemibound.outputs.safe_write import safe_write
from xlsemibound.outputs.text import write_file
from xlsemibound.pricing.batch import price_book
from xlsemibound.pricing.book_report import write_book
from xlsemibound.pricing.priced_book import PricedBook
from xlsemibound.readers.facts import read_facts
from xlsemibound.readers.policies_file import read_book
from xlsemibound.tables.reading import Reading


def batch(options: Namespace) -> int:
    suffix = check_output(options, options.out, UNCHARTED)
    solver, shared = solver_options(options), None
    if options.facts is not None:
        shared = read_facts(options.facts, Reading(options.facts_sheet, options.decimal))
        tell_origin(shared.origin)
    measure = measure_name(options.measure or "payment")
    book = read_book(options.policies, reading(options), measure, shared, options.count_column)
    tell_origin(book.origin)
    if options.measure is None and "measure" not in book.layout.terms:
        tell(["Note: The measure is payment, whose cap is the largest covered loss. See --measure."])

    try:
        priced = price_book(book, None, sys.stderr.isatty() or len(book.rows) > 10_000, solver)
    except BrokenExecutor:
        raise UnsettledError(
            "A worker process was stopped, perhaps for lack of memory, so nothing was written. "
            "Run the command again, or split the book."
        ) from None
    rows = ([*book.shown(index), *added] for index, added in enumerate(priced.rows()))
    with safe_write(options.out, options.force) as draft:
        if suffix == ".xlsx":
            write_book(draft, priced, rows, run_of(options))
        else:
            write_file(draft, [*book.layout.names, *priced.header], rows)
    return _tell_results(priced, options.out)


def _tell_results(priced: PricedBook, out: str) -> int:
    count, errors = len(priced.results), [row.error for row in priced.results if row.error]
    print(f"Priced {count - len(errors):,} of {count:,} policies. Wrote {out}")
    if total := priced.total_sentence():
        print(total)
    if errors:
        tell([f'Note: The column "error" says why for the other {len(errors):,}. The first: {errors[0]}'])
    if doubted := [row.caution for row in priced.results if row.caution]:
        tell([f'Caution: See the column "caution" for {len(doubted):,} of them. The first: {doubted[0]}'])
    return 1 if len(errors) == count else 0
