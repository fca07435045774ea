"""Column generation: the one loop behind both bounds and Phase I. It knows no payoff or family by name.

Any mixture that meets the rows gives a primal value. Any duals give a dual bound: what they price the rows
at, plus the maximum reduced cost (Theorem 1 of the paper). The loop ends when the two meet.
"""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from xlsemibound import clock
from xlsemibound.solver.cg.columns import SLACK, Columns, Oracle, joined
from xlsemibound.solver.cg.precision import DOUBLE, Array, Precision, every, some
from xlsemibound.solver.cg.simplex import Master, shared, slack_signs, targets

_ROUNDS = 120
# Rounds that may pass without the gap halving, with one more for each of the first few rows.
_PATIENCE, _MORE_PATIENCE = 14, 10
_ROUNDS_KEPT = 3
# When new columns bring no pivot, a gap in feasibility under this is rounding, and no round will close it.
_ROUNDING_GAP = 1e-8
# The dual perturbation may use one of this many parts of the gap, shared among the rows.
_PARTS_OF_GAP, _FINER_IN_DECIMALS, _MOST_IN_PHASE_ONE = 8, 10**8, 1e-4
# A dual this many times smaller than a gain worth a pivot is noise.
_UNDER_A_GAIN = 8

Going = Array | slice
"""The problems still in the loop. Until one leaves that is a slice, which is far cheaper than indices."""
_ALL = slice(None)


class Goal(NamedTuple):
    """Stop when the gap is within `accuracy` of the larger of the value and `floor`, or at `enough`."""

    accuracy: float
    floor: float
    enough: float = np.inf
    newton: bool = True
    """Whether to try Newton steps, after which the outcome's columns may be no simplex basis."""
    feasibility: bool = False
    """Whether the objective only measures how well the rows are met, as in Phase I."""


class Status(IntEnum):
    """Why the loop left a problem."""

    STALLED = 0
    OPTIMAL = 1
    UNBOUNDED = 2
    OUT_OF_TIME = 3


_OPTIMAL, _UNBOUNDED = int(Status.OPTIMAL), int(Status.UNBOUNDED)


@dataclass
class LoopResult:
    """Per problem: the best mixture found and its value, and the best duals and their bound."""

    value: Array
    dual_bound: Array
    status: Array
    basis: Columns
    primal: Array
    signs: Array
    duals: Array
    error: Array
    """How much of `value` may be owed to rounding."""
    ray: Array
    """Where the value is infinite: the rows of the extreme ray."""
    trace: list[tuple[float, float]] = field(default_factory=list)
    """For a problem solved alone: its value and dual bound after each round."""

    @property
    def settled(self) -> Array:
        return np.asarray((self.status == _OPTIMAL) | (self.status == _UNBOUNDED))


def generate(
    oracle: Oracle, pool: Columns, basis: Array, low: Array, high: Array, goal: Goal, master: Master
) -> LoopResult:
    """Maximise over all the oracle's components, from a feasible `basis` of `pool`."""
    outcome = _rounds(oracle, pool, basis, *shared(low, high), goal, master)
    _note_round(outcome)
    return outcome


def _note_round(outcome: LoopResult) -> None:
    if len(outcome.value) == 1:
        value = float(outcome.value[0])
        outcome.trace.append((value, value if value == np.inf else float(outcome.dual_bound[0])))


def _blank(pool: Columns, basis: Array, precision: Precision) -> LoopResult:
    """The result before anything is known."""
    count, rows = basis.shape
    numbers, vectors = precision.zeros(3, count), precision.zeros(3, count, rows)
    numbers[0], numbers[1] = -precision.infinity, precision.infinity
    status, signs = np.zeros(count, np.int8), slack_signs(pool).copy()
    (value, dual_bound, error), (primal, duals, ray) = numbers, vectors
    return LoopResult(value, dual_bound, status, pool.pick(basis), primal, signs, duals, error, ray)


def _rounds(
    oracle: Oracle, pool: Columns, basis: Array, low: Array, high: Array, goal: Goal, master: Master
) -> LoopResult:
    (count, rows), first, precision = basis.shape, pool.tag.shape[1], oracle.precision
    accuracy, floor, enough = map(precision.number, goal[:3])
    infinity, outcome = precision.infinity, _blank(pool, basis, precision)
    going: Going = _ALL
    best_gap: Any = infinity
    stalled: Any = 0
    rays = False

    def finished() -> Array:
        value = outcome.value[going]
        done = value >= enough
        if not every(done):
            gap = abs(outcome.dual_bound[going] - value) + outcome.error[going]
            done |= gap / np.maximum(abs(value), floor) <= accuracy
        outcome.status[going] = done
        return np.asarray(done)

    for round_number in range(_ROUNDS):
        if round_number:
            _note_round(outcome)
        vertex = master(pool, basis, low, high, precision)
        if clock.expired():  # the master may have stopped short, so its vertex is not used
            outcome.status[going] = Status.OUT_OF_TIME
            break
        idle = round_number and goal.feasibility and np.array_equal(vertex.basis, basis)
        basis, chosen = vertex.basis, pool.pick(vertex.basis)
        if max(vertex.unbounded.tolist()) >= 0:
            rays = True
            _keep_ray(outcome, _numbered(going, count), pool, vertex.unbounded, infinity)
        if goal.newton and (moved := oracle.polish(chosen, *vertex[1:3], targets(pool, low, high))):
            _keep_primal(outcome, going, precision, pool, *moved, low, high)
            _keep_dual_bound(outcome, going, oracle, goal, chosen, vertex.primal, moved.duals, low, high)
            if every(finished()):
                break
        _keep_primal(outcome, going, precision, pool, chosen, vertex.primal, vertex.duals, low, high)
        if every(finished()):
            break
        peaks = _keep_dual_bound(outcome, going, oracle, goal, chosen, *vertex[1:3], low, high)
        done = finished()
        if every(done):
            break
        gap = abs(outcome.dual_bound[going] - outcome.value[going])
        stalled = np.where(2 * gap < best_gap, 0, stalled + 1)
        best_gap = np.where(stalled == 0, gap, best_gap)
        patience = _PATIENCE + min(rows, _MORE_PATIENCE) if precision is DOUBLE else _ROUNDS
        left = ~done & (stalled < patience) & _is_number(_worth(chosen, vertex.primal))
        if idle and precision is DOUBLE:
            left &= gap > _ROUNDING_GAP
        if not some(left):
            break
        if not every(left):
            oracle, pool, chosen = oracle.take(left), pool.take(left), chosen.take(left)
            going, basis, low, high = _numbered(going, count)[left], basis[left], low[left], high[left]
            peaks, best_gap, stalled = peaks[left], best_gap[left], stalled[left]
        fresh = oracle.columns_near(peaks, chosen, round_number)
        pool, basis = _pruned(pool, basis, first, _ROUNDS_KEPT * fresh.tag.shape[1])
        pool = joined(pool, fresh)
    if rays:
        outcome.status[outcome.value == infinity] = _UNBOUNDED
    return outcome


def _numbered(going: Going, count: int) -> Array:
    return np.arange(count)[going]


def _worth(columns: Columns, primal: Array) -> Array:
    return np.asarray(np.add.reduce(primal * columns.values[:, :, -1], 1))


def _is_number(values: Array) -> Array:
    return np.asarray(values == values)


def _perturbation_size(columns: Columns, primal: Array, goal: Goal, precision: Precision) -> Array:
    """As much as the goal can spare, at the value of this mixture."""
    step = np.maximum(abs(_worth(columns, primal)), precision.number(goal.floor))
    step *= precision.number(goal.accuracy / (_PARTS_OF_GAP * primal.shape[1]))
    if precision is not DOUBLE:
        return np.asarray(step / _FINER_IN_DECIMALS)
    # Phase I's duals must stay near the cost of a miss, however large the miss.
    return np.asarray(np.minimum(step, _MOST_IN_PHASE_ONE) if goal.feasibility else step)


def _keep_ray(outcome: LoopResult, going: Array, pool: Columns, unbounded: Array, infinity: Any) -> None:
    column = pool.values[np.arange(len(going)), unbounded]
    # Total probability stops any column that has some; if one seems unbounded, that is rounding.
    found = (unbounded >= 0) & (column[:, 0] == 0)
    outcome.value[going[found]] = infinity
    outcome.ray[going[found]] = column[found, :-1]


def _improved(outcome: LoopResult, going: Going, better: Array) -> tuple[Going, Going]:
    """The problems that are `better`, among all and among those still going."""
    if every(better):
        return going, _ALL
    return _numbered(going, len(outcome.value))[better], better


def _keep_primal(
    outcome: LoopResult,
    going: Going,
    precision: Precision,
    pool: Columns,
    columns: Columns,
    primal: Array,
    duals: Array,
    low: Array,
    high: Array,
) -> None:
    """Check a mixture against the rows themselves, and keep it if it is the best yet."""
    zero = precision.zero
    weights = np.maximum(primal, zero)
    if low is not high:
        weights[columns.tag == SLACK] = zero
    weights = weights[:, None, :]
    totals = weights @ columns.values
    sums, value, sizes = totals[:, 0, :-1], totals[:, 0, -1], (weights @ abs(columns.values))[:, 0, :-1]
    miss = abs(sums - low) if low is high else np.maximum(np.maximum(low - sums, sums - high), zero)
    error = np.add.reduce(abs(duals) * (miss + precision.rounding * sizes), 1)
    meets = np.logical_and.reduce(miss <= precision.residual * np.maximum(sizes, 1), 1)
    at, better = _improved(outcome, going, meets & (value - error >= (outcome.value - outcome.error)[going]))
    if low is not high:
        outcome.signs[at] = slack_signs(pool)[better]
    if at is _ALL:
        # Nothing else writes to this round's arrays, so they need not be copied.
        outcome.value, outcome.error, outcome.primal, outcome.basis = value, error, primal, columns
        return
    outcome.value[at], outcome.error[at], outcome.primal[at] = value[better], error[better], primal[better]
    for kept, new in zip(outcome.basis, columns, strict=True):
        kept[at] = new[better]


def _keep_dual_bound(
    outcome: LoopResult,
    going: Going,
    oracle: Oracle,
    goal: Goal,
    columns: Columns,
    primal: Array,
    duals: Array,
    low: Array,
    high: Array,
) -> Array:
    """Price the duals, and keep their bound if it is the best yet. Returns the reduced cost's maximisers.

    On an unbounded support the least noise in the leading dual leaves the reduced cost unbounded. So noise
    is cleared and the duals are perturbed, which the theorem allows: it holds for any duals.
    """
    precision, size = oracle.precision, abs(duals)
    noise = np.maximum.reduce(size, 1, keepdims=True) * (precision.gain / _UNDER_A_GAIN)
    duals = np.where(size > noise, duals, precision.zero)
    if some(oracle.perturbation != precision.zero):
        duals += _perturbation_size(columns, primal, goal, precision)[:, None] * oracle.perturbation
    dual_bound, peaks = dual_bound_of(oracle, duals, low, high)
    at, better = _improved(outcome, going, dual_bound < outcome.dual_bound[going])
    if at is _ALL:
        outcome.dual_bound, outcome.duals = dual_bound, duals
    else:
        outcome.dual_bound[at], outcome.duals[at] = dual_bound[better], duals[better]
    return peaks


def dual_bound_of(oracle: Oracle, duals: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """What any duals prove, and where their reduced cost peaks. One that prices no limit is set to 0."""
    binding = low if low is high else np.where(duals > 0, high, low)
    if low is not high and some(useless := abs(binding) == np.inf):
        duals[useless] = binding[useless] = oracle.precision.zero
    most, peaks = oracle.max_reduced_cost(duals)
    return np.add.reduce(duals * binding, 1) + most, peaks


def _pruned(pool: Columns, basis: Array, first: int, recent: int) -> tuple[Columns, Array]:
    """The pool's `first` columns, its basis and its most recent ones."""
    (count, size), rows = pool.tag.shape, basis.shape[1]
    if size < first + rows + 2 * recent:
        return pool, basis
    kept = np.tile(np.r_[:first, :rows, size - recent : size], (count, 1))
    kept[:, first : first + rows] = np.where(basis < first, size - 1, basis)
    return pool.pick(kept), np.where(basis < first, basis, first + np.arange(rows))
