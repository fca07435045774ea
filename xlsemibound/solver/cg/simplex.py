"""The warm-started master: a revised simplex method, run on many small problems in lock-step.

It maximises the objective over the pool's columns with every row between `low` and `high`. The pool's
first `m` columns are the rows' slacks. A slack of +1 measures down from `high` and one of -1 up from `low`;
when a slack reaches the other limit its sign is flipped, in place. If every row is exact, `shared`
makes the two limits one array, which saves work here and in the loop.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from xlsemibound import clock
from xlsemibound.solver.cg.columns import Columns, gathered
from xlsemibound.solver.cg.factors import primal_and_duals, tableau
from xlsemibound.solver.cg.precision import DOUBLE, Array, Precision, every, some

_RESTARTS = 12
# A pivot in lock-step costs about as much as this many alone, and never pays with this many rows.
_FEW_PROBLEMS, _MANY_ROWS = 4, 48
# A run of more pivots than this is long: it reads the clock, and takes more care over its choices.
_QUICK = 40
# After so many pivots on so many rows, it pays to sort out the pool's sparse columns.
_BRIEF, _VERY_MANY_ROWS = 5, 100
# Keeps Devex's estimates of the edges' lengths from overflowing.
_LONGEST = 1e30


class Vertex(NamedTuple):
    """The basis (indices into the pool), its primal weights, the duals, and any unbounded column."""

    basis: Array
    primal: Array
    duals: Array
    unbounded: Array
    """The index of that column, or -1."""


Master = Callable[[Columns, Array, Array, Array, Precision], Vertex]


def shared(low: Array, high: Array) -> tuple[Array, Array]:
    """The limits, as one array if they are equal."""
    return (low, low) if low is high or every(low == high) else (low, high)


def slack_signs(pool: Columns) -> Array:
    return pool.values.diagonal(0, 1, 2)[:, : pool.values.shape[2] - 1]


def targets(pool: Columns, low: Array, high: Array) -> Array:
    """What each row, with its slack, sums to."""
    return low if low is high else np.where(slack_signs(pool) < 0, low, high)


def simplex(pool: Columns, basis: Array, low: Array, high: Array, precision: Precision) -> Vertex:
    """Pivot from a feasible basis to an optimal one."""
    (count, rows), values = basis.shape, pool.values
    basis, unbounded = basis.copy(), np.array([-1] * count)
    low, high = shared(low, high)
    widths, sums = None if low is high else high - low, targets(pool, low, high)
    states = tableau(gathered(values, basis), basis, sums, precision)
    going, favour = list(range(count)), None
    for restart in range(1, _RESTARTS + 1):
        if len(going) > _FEW_PROBLEMS and rows < _MANY_ROWS:
            going = _pivot_together(
                values, states, basis, unbounded, np.array(going), widths, favour, precision
            )
        if len(going) <= _FEW_PROBLEMS or rows >= _MANY_ROWS:
            going = [
                b
                for b in going
                if not _pivot_alone(b, values, states, basis, unbounded, widths, favour, precision)
            ]
        sums = targets(pool, low, high)
        if not going or clock.expired():
            break
        states[going] = tableau(gathered(values, basis)[going], basis[going], sums[going], precision)
        # Weighing the gains differently after each restart breaks any cycle.
        favour = precision.array(np.random.default_rng(restart).uniform(0.5, 1, values.shape[1]))
    if precision is not DOUBLE:
        return Vertex(basis, states[:, :rows, -1], -states[:, rows, :rows], unbounded)
    # The updated inverse has drifted, so the answer is not read from it.
    return Vertex(basis, *primal_and_duals(gathered(values, basis), basis, sums), unbounded)


def _most_pivots(rows: int) -> int:
    """How many pivots an inverse may take before it is renewed."""
    return _QUICK + 3 * rows


def _pivot_alone(
    b: int,
    pool: Array,
    states: Array,
    bases: Array,
    unbounded: Array,
    all_widths: Array | None,
    favour: Array | None,
    precision: Precision,
) -> bool:
    """Pivot problem b until it is done, which is returned, or its inverse is due for renewal.

    A long run goes over to Harris's Devex pricing, which takes a third of the pivots on a long table.
    """
    values, state, basis = pool[b], states[b], bases[b]
    rows, infinity = len(basis), precision.infinity
    inverse, prices, primal = state[:, :-1], state[rows, :-1], state[:rows, -1]
    widths = [] if all_widths is None else all_widths[b].tolist()
    ceilings: Any = [widths[j] if j < len(widths) else infinity for j in basis.tolist()]
    ratio_test = _ratio_test
    if rows > _VERY_MANY_ROWS and precision is DOUBLE:
        ratio_test, ceilings = _long_ratio_test, np.array(ceilings)
    lengths = None
    times: Callable[[Array], Array] = values.dot
    for turn in range(_most_pivots(rows)):
        if turn > _QUICK and clock.expired():
            break
        if turn == _BRIEF and rows > _VERY_MANY_ROWS and precision is DOUBLE:
            times = _sparing_product(values)
        if turn == _QUICK and precision is DOUBLE:
            lengths = np.ones(len(values))
        gains, least = times(prices), precision.gain * sum(map(abs, prices.tolist()))
        merits = gains if lengths is None else gains * (gains > least) / lengths
        entering = int((merits if favour is None else merits * favour).argmax())
        if not gains[entering] > least:
            return True
        change = inverse @ values[entering]
        leaving, step = ratio_test(change, primal, ceilings, precision)
        rate, weight = change.item(leaving), primal.item(leaving)
        width = widths[entering] if entering < len(widths) else infinity
        if width < step:
            values[entering] *= -1
            state[:, -1] -= width * change
            continue
        if step == infinity:
            unbounded[b] = entering
            return True
        row = state[leaving] / rate
        if rate < 0:
            values[basis[leaving]] *= -1
            row[-1] = max((weight - ceilings[leaving]) / rate, precision.zero)
        elif weight < 0:
            row[-1] = precision.zero
        if lengths is not None:
            length = min(lengths[entering], _LONGEST)
            np.maximum(lengths, abs(times(row[:-1])) * length, out=lengths)
            lengths[basis[leaving]] = max(length / abs(rate), 1.0)
        state -= change[:, None].dot(row[None])
        state[leaving], basis[leaving], ceilings[leaving] = row, entering, width
    return False


def _sparing_product(values: Array) -> Callable[[Array], Array]:
    """`values.dot`, without reading the zeros of slacks, misses and empty columns: most of a large pool."""
    entries = values[:, :-1] != 0
    is_dense = np.count_nonzero(entries, axis=1) > 1
    dense, sparse = np.flatnonzero(is_dense), np.flatnonzero(~is_dense)
    block, row, costs = values[dense], entries[sparse].argmax(axis=1), values[sparse, -1]

    def times(vector: Array) -> Array:
        product = np.empty(len(values))
        product[dense] = block.dot(vector)
        # These entries are read afresh, since a slack's sign may have flipped.
        product[sparse] = values[sparse, row] * vector[row] + costs * vector[-1]
        return product

    return times


def _ratio_test(change: Array, primal: Array, ceilings: Any, precision: Precision) -> tuple[int, Any]:
    """The basic column that first reaches 0 or its ceiling, and the step that takes it there."""
    leaving, least, pivot, leeway = 0, precision.infinity, precision.pivot, precision.leeway
    rates = change.tolist()
    for slot, weight in enumerate(primal.tolist()):
        if (rate := rates[slot]) > pivot:
            step = (weight + leeway if weight > 0 else leeway) / rate
        elif -rate > pivot:
            room = ceilings[slot] - weight
            step = (room + leeway if room > 0 else leeway) / -rate
        else:
            continue
        if step < least:
            leaving, least = slot, step
    return leaving, least


def _long_ratio_test(change: Array, primal: Array, ceilings: Any, precision: Precision) -> tuple[int, Any]:
    """The same in arrays, which are quicker than a loop once there are many rows."""
    rates = change[:-1]
    room, sizes = np.fmax(np.where(rates > 0, primal, ceilings - primal), 0.0), abs(rates)
    steps = np.where(sizes > precision.pivot, (room + precision.leeway) / sizes, np.inf)
    leaving = int(steps.argmin())
    return leaving, steps.item(leaving)


def _pivot_together(
    pool: Array,
    states: Array,
    bases: Array,
    unbounded: Array,
    going: Array,
    widths: Array | None,
    favour: Array | None,
    precision: Precision,
) -> list[int]:
    """The same pivots for all the problems in `going`, until few are left. Returns those not yet done."""
    rows, infinity = bases.shape[1], precision.infinity
    values, state = (pool, states) if len(going) == len(pool) else (pool[going], states[going])
    each = np.arange(len(going))
    stuck = None
    for turn in range(_most_pivots(rows)):
        if turn > _QUICK and clock.expired():
            break
        prices = state[:, rows, :-1]
        gains = (values @ prices[:, :, None])[:, :, 0]
        entering = (gains if favour is None else gains * favour).argmax(axis=1)
        improves = gains[each, entering] > precision.gain * abs(prices).sum(axis=1)
        if stuck is not None:
            improves &= ~stuck
        if (left := np.count_nonzero(improves)) < len(going):
            states[going] = state
            going = going[improves]
            if left <= _FEW_PROBLEMS:
                return list(going.tolist())
            values, state, entering = values[improves], state[improves], entering[improves]
            each = each[:left]
        change = (state[:, :, :-1] @ values[each, entering, :, None])[:, :, 0]
        room, rate = state[:, :rows, -1], change[:, :rows]
        if widths is not None:
            basis = bases[going]
            ceiling = np.where(basis < rows, widths[going[:, None], np.minimum(basis, rows - 1)], infinity)
            room, rate = np.where(rate < 0, ceiling - room, room), abs(rate)
        steps = np.where(rate > precision.pivot, (np.maximum(room, 0) + precision.leeway) / rate, infinity)
        leaving = steps.argmin(axis=1)
        step = steps[each, leaving]
        idle = step == infinity
        stuck = None
        if widths is not None:
            width = np.where(entering < rows, widths[going, np.minimum(entering, rows - 1)], infinity)
            crosses = width < step
            at_top = ~crosses & ~idle & (change[each, leaving] < 0)
            for flips, column in ((crosses, entering), (at_top, basis[each, leaving])):
                if some(flips):
                    slack = column[flips]
                    values[flips, slack] = pool[going[flips], slack] = -values[flips, slack]
            if some(crosses):
                state[crosses, :, -1] -= width[crosses, None] * change[crosses]
            if some(at_top):
                slot = leaving[at_top]
                state[at_top, slot] *= -1
                state[at_top, slot, -1] += ceiling[at_top, slot]
                change[at_top, slot] *= -1
            stuck, idle = idle & ~crosses, idle | crosses
        if some(idle):
            stuck = idle if stuck is None else stuck
            unbounded[going[stuck]] = entering[stuck]
            # Re-entering the leaving column is a pivot that changes nothing.
            change[idle] *= 0
            change[idle, leaving[idle]] += 1
            entering = np.where(idle, bases[going, leaving], entering)
        row = state[each, leaving] / change[each, leaving, None]
        row[:, -1] = np.maximum(row[:, -1], precision.zero)
        state -= change[:, :, None] * row[:, None, :]
        state[each, leaving] = row
        bases[going, leaving] = entering
    states[going] = state
    return list((going if stuck is None else going[~stuck]).tolist())
