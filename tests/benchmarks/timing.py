"""What the benchmark's sections share: the clock, the check that answers agree, and Markdown tables."""

import sys
import time
import tracemalloc

from xlsemibound.claims.band import confidence_band
from xlsemibound.readers import facts
from xlsemibound.solver import clear_cache

# Processor time is deaf to other work on the machine, but on Windows it ticks only 64 times a second.
CLOCK = time.perf_counter if sys.platform == "win32" else time.process_time


class DisagreementError(Exception):
    """A timed call gave the wrong answer, so its time means nothing."""


def timed(function, *args, **kwargs):
    """The seconds that one call takes with nothing remembered, and its result."""
    _forget()
    start = CLOCK()
    result = function(*args, **kwargs)
    return CLOCK() - start, result


def peak_bytes(function, *args, **kwargs):
    """The most memory that one call holds at once, beyond its arguments. Tracing slows the call."""
    _forget()
    tracemalloc.start()
    try:
        function(*args, **kwargs)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def _forget():
    clear_cache()
    confidence_band.cache_clear()
    facts._remembered.cache_clear()


def difference(ours, theirs, scale, tolerance):
    """How far two answers differ, relative to the answer or a hundredth of the scale if that is larger."""
    if isinstance(ours, str) or isinstance(theirs, str):
        raise DisagreementError(f"expected two numbers, got {ours!r} and {theirs!r}")
    relative = abs(ours - theirs) / max(abs(theirs), scale / 100)
    if not relative <= tolerance:
        raise DisagreementError(f"{ours!r} and {theirs!r} differ by {relative:.1e}, over {tolerance:.0e}")
    return relative


def expect(holds, got):
    if not holds:
        raise DisagreementError(f"unexpected answer: {str(got)[:300]}")


def figure(value):
    """Three significant digits, without an exponent."""
    return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}"


def duration(seconds):
    if seconds >= 1:
        return f"{figure(seconds)} s"
    return f"{figure(seconds * 1e3)} ms" if seconds >= 1e-3 else f"{figure(seconds * 1e6)} µs"


def megabytes(size):
    return f"{figure(size / 1e6)} MB"


def goal(text, met):
    return f"{text}: {'met' if met else '**missed**'}"


def table(header, rows):
    first, *others = ("| " + " | ".join(map(str, row)) + " |" for row in [header, *rows])
    return "\n".join([first, "|---" * len(header) + "|", *others])
