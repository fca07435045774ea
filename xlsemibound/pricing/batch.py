"""A book of policies, each with its own facts and terms, priced on all cores."""

from __future__ import annotations

import math
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, as_completed
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, TypeAlias

from xlsemibound.errors import InputError, SemiboundError, error_text
from xlsemibound.model.bound import SIDES, Bound
from xlsemibound.model.cautions import cautions
from xlsemibound.model.facts import Facts, as_facts
from xlsemibound.model.forms import Expectation
from xlsemibound.model.measures import Measure
from xlsemibound.model.options import Options, as_options
from xlsemibound.model.truncated import refuse_listed_count, refuse_uncounted
from xlsemibound.model.vocabulary import measure_name
from xlsemibound.pricing.priced_book import PricedBook, PricedRow
from xlsemibound.readers.book import Book, currencies_of, total_rows
from xlsemibound.readers.book_columns import ANNUAL, BOUNDS, ERROR
from xlsemibound.readers.policies import Layout, read_layout
from xlsemibound.solver import is_searched, solve
from xlsemibound.tables.grid import with_named_index

if TYPE_CHECKING:
    import pandas as pd

Progress: TypeAlias = bool | Callable[[int, int], None]

# The solver takes plain problems in lock-step, so it wants many; searches take a hundred times as long.
CHUNK = 2000
SEARCH_CHUNK = 20
_SAMPLE = 1_000  # filled cells, from which to tell what a column holds
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def batch(
    policies: pd.DataFrame,
    executor: Executor | None = None,
    progress: Progress = False,
    *,
    measure: str = "payment",
    facts: Facts | None = None,
    count: str | None = None,
    options: Options | None = None,
) -> pd.DataFrame:
    """A copy of `policies` with the columns `lower`, `upper`, `error` and `caution` added.

    A row that cannot be priced has NaN bounds and the reason in `error`. Claim counts add `annual lower` and
    `annual upper`, whose sums are in `attrs["total"]` if every row has them. Columns of figures that were not
    read are named in a column `not read`, and `attrs["notes"]` has sentences on all of this.

    Args:
        policies: A row for each policy, under columns that are named as facts and terms.
        executor: Takes the work, and is left running. By default there is a process on each core.
        progress: True for a bar on standard error, or a function of the rows done and the rows in all.
        measure: For the rows that name none.
        facts: What holds for every row, beside its own facts.
        count: The column of expected claims in a year, if it is not named `count` or `claim count`.
        options: The solver's options.
    """
    import pandas as pd

    if not isinstance(policies, pd.DataFrame):
        raise InputError(f"batch takes a pandas DataFrame, not a {type(policies).__name__}.")
    table = with_named_index(policies)
    columns = [
        [None if gap else cell for cell, gap in zip(column.tolist(), column.isna(), strict=True)]
        for _, column in table.items()
    ]
    layout = read_layout(
        [str(name) for name in table.columns],
        lambda index: [cell for cell in columns[index] if cell is not None][:_SAMPLE],
        measure_name(measure),
        None if facts is None else as_facts(facts),
        count,
    )
    rows = list(zip(*columns, strict=True))
    totals, doubts = total_rows(layout, rows)
    kept = sorted(set(range(len(rows))) - set(totals))
    book = Book(layout, rows, doubts=doubts, currencies=currencies_of(layout, rows)).keeping(kept)
    priced = price_book(book, executor, progress, options)
    added = pd.DataFrame(priced.rows(), index=kept, columns=priced.header).reindex(range(len(rows)))
    added.loc[totals, ERROR] = "#VALUE! This row sums up others, so it is not priced."
    result = policies.copy()
    for name in priced.header:
        column = added[name].astype(float) if name in (*BOUNDS, *ANNUAL) else added[name].fillna("")
        result[name] = column.to_numpy()
    result.attrs.update(notes=(*layout.notes(), *filter(None, [priced.total_sentence()])), total=priced.total)
    return result


def price_book(
    book: Book, executor: Executor | None, progress: Progress, options: Options | None = None
) -> PricedBook:
    """Each row of the `book`, in its order. The other arguments are those of `batch`."""
    layout, rows, options = book.layout, book.rows, as_options(options)
    size = SEARCH_CHUNK if _needs_searches(layout, rows) else CHUNK
    results = [PricedRow()] * len(rows)
    with _reporter(progress, len(rows)) as report:
        if executor is None and len(rows) <= size:
            results = _price_chunk(layout, rows, options)
            report(len(rows))
        else:
            with _pool(executor, math.ceil(len(rows) / size)) as pool:
                starts = {
                    pool.submit(_price_chunk, layout, rows[i : i + size], options): i
                    for i in range(0, len(rows), size)
                }
                try:
                    for future in as_completed(starts):
                        start = starts.pop(future)
                        results[start : start + size] = chunk = future.result()
                        report(len(chunk))
                finally:
                    if executor is not None:
                        for future in starts:
                            future.cancel()
    for index, doubt in book.doubts.items():
        results[index] = results[index]._replace(caution=f"{doubt} {results[index].caution}".strip())
    return PricedBook(book, results)


def _price_chunk(layout: Layout, rows: Sequence[Sequence[object]], options: Options) -> list[PricedRow]:
    read: list[tuple[Facts, Measure, tuple[float, float] | None] | str] = []
    for row in rows:
        try:
            read.append((*layout.question(row), layout.claim_count(row)))
        except SemiboundError as error:
            read.append(error_text(error))
    asked = [(each[0], each[1], side) for each in read if not isinstance(each, str) for side in SIDES]
    answers = iter(solve(asked, options))
    return [
        PricedRow(error=each) if isinstance(each, str) else _priced(*each, next(answers), next(answers))
        for each in read
    ]


def _priced(
    facts: Facts,
    measure: Measure,
    count: tuple[float, float] | None,
    lower: Bound | SemiboundError,
    upper: Bound | SemiboundError,
) -> PricedRow:
    low, high = (side.value if isinstance(side, Bound) else math.nan for side in (lower, upper))
    errors = (error_text(side) for side in (upper, lower) if isinstance(side, SemiboundError))
    endless = ""
    if math.isinf(low) or math.isinf(high):
        endless = "#NUM! A bound is infinite. Add a cap, or a fact such as max."
    row = PricedRow(low, high, next(errors, endless), " ".join(cautions(facts, measure)))
    if count is None or math.isnan(low) or math.isnan(high) or not _is_cost(measure):
        return row
    try:
        refuse_uncounted(facts, measure)
        refuse_listed_count(facts)
    except InputError as error:  # the bounds for one loss still hold
        return row._replace(error=error_text(error))
    least, most = ([claims * bound if claims else 0.0 for claims in count] for bound in (low, high))
    return row._replace(annual=(min(least), max(most)))


def _is_cost(measure: Measure) -> bool:
    """Whether the measure is an expected amount of money, which adds up over claims and over policies."""
    if not isinstance(measure.form, Expectation):
        return False
    degree = measure.payoff().degree
    return degree == 1 or (degree == 0 and measure.record.is_policy)


def _needs_searches(layout: Layout, rows: Sequence[Sequence[object]]) -> bool:
    """Whether a good share of some sampled rows are slow to solve, so that small chunks share them out."""
    sample = rows[:: max(1, len(rows) // 100)]
    slow = 0
    for row in sample:
        with suppress(SemiboundError):
            facts, measure = layout.question(row)
            slow += is_searched(facts, measure) or facts.family is not None or facts.tail is not None
    return slow > len(sample) / 5


@contextmanager
def _pool(executor: Executor | None, chunks: int) -> Iterator[Executor]:
    if executor is not None:
        yield executor
        return
    # Unlike the standard pool's, loky's workers do not run the user's script again, and can be stopped.
    import loky

    pool = loky.ProcessPoolExecutor(
        min(loky.cpu_count(), chunks, 60),  # Windows can wait on 63 handles
        initializer=signal.signal,
        initargs=(signal.SIGINT, signal.SIG_IGN),  # Ctrl-C is this process's to report
        env=_ONE_THREAD,
    )
    finished, others = False, set(threading.enumerate())
    try:
        yield pool
        finished = True
    finally:
        pool.shutdown(wait=True, kill_workers=not finished)
        # This thread frees the pool's semaphores. If the program ends halfway, loky warns of a leak.
        for thread in set(threading.enumerate()) - others:
            if thread.name == "QueueFeederThread":
                thread.join(timeout=1)


@contextmanager
def _reporter(progress: Progress, total: int) -> Iterator[Callable[[int], object]]:
    """A function to call with the number of rows just done."""
    if progress is True:
        from tqdm import tqdm

        with tqdm(total=total, unit=" policies", leave=False) as bar:
            yield bar.update
        return
    done = 0

    def report(rows: int) -> None:
        nonlocal done
        done += rows
        if progress:
            progress(done, total)

    yield report
