"""The sharp upper bound on a distortion of one loss, by Frank and Wolfe's method.

On each cell of the layer, any tangent to the concave g lies above it. The tangents' slopes make a payout,
whose upper bound the solver gives. Its distribution then says where the next tangents should touch.
"""

from __future__ import annotations

import math

import numpy as np

from xlsemibound import clock
from xlsemibound.annual.losses import LayerLoss, outward, raise_if_late
from xlsemibound.annual.recovery import Recovery
from xlsemibound.errors import UnsettledError
from xlsemibound.families.component import Array
from xlsemibound.model.distribution import Distribution
from xlsemibound.model.loads import Load
from xlsemibound.model.measures import Measure
from xlsemibound.solver import remembered

_ROUNDS, _IF_SEARCHED, _ENOUGH = 30, 6, 1e-3
_REWEIGHTINGS = 30
_SHARES = np.append(np.geomspace(1e-6, 0.1, 24, endpoint=False), np.linspace(0.1, 1, 16))[:, None]
_LEAST_CHANCE = 1e-3  # of the envelope's: a tangent must not touch where the slope may be infinite
_THRESHOLDS, _ZOOMS = 9, 4


@remembered(16)
def sharp_upper(loss: LayerLoss, load: Load, recovery: Recovery) -> tuple[float, Distribution | None]:
    """A valid bound, and any distribution that comes near it."""
    try:
        if load.record.has_corner:
            return _by_threshold(loss, load), None
        return _by_tangents(loss, load, recovery)
    except UnsettledError as error:
        raise_if_late(error)
    return math.inf, None


def _by_tangents(loss: LayerLoss, load: Load, recovery: Recovery) -> tuple[float, Distribution | None]:
    amounts = recovery.amounts[: recovery.near]
    widths, rest = np.diff(amounts), 0.0
    if amounts[-1] < loss.width:
        rest = recovery.above(amounts[-1]).distorted(load, 1, loss.mean(1))
    inside = loss.loss(amounts[:-1, None] + widths[:, None] * np.linspace(1 / 16, 15 / 16, 8))
    corners, heights = recovery.chances(1, loss.mean(1))
    chances = envelope = heights[np.searchsorted(corners, amounts[:-1], side="right") - 1]
    laws: list[Distribution] = []
    vertices, weights, best = np.empty((0, len(widths))), np.empty(0), math.inf
    for _ in range(_IF_SEARCHED if loss.searched else _ROUNDS):
        clock.check()
        touching = np.clip(chances, np.maximum(_LEAST_CHANCE * envelope, 1e-15), 1 - 1e-9)
        slopes = load.slope(touching)
        payout = loss.payoff(amounts, np.append(0.0, np.cumsum(slopes * widths)))
        (found,) = loss.bounds([(Measure(payout), "upper")])
        best = min(best, outward(found) + float(widths @ (load.distorted(touching) - slopes * touching)))
        laws.append(found.distribution)
        vertices = np.vstack([vertices, laws[-1].sf(inside.ravel()).reshape(inside.shape).mean(axis=1)])
        weights = _best_mixture(load, widths, vertices, np.append(weights, float(len(laws) == 1)))
        chances = weights @ vertices
        if best <= (1 + _ENOUGH) * float(widths @ load.distorted(chances)):
            break
    if loss.searched:  # distributions with different modes or means do not mix into one that meets the facts
        return best + rest, None
    return best + rest, Distribution.mixed(weights.tolist(), laws)


def _best_mixture(load: Load, widths: Array, vertices: Array, weights: Array) -> Array:
    """Move weight from the worst distribution in use to the best, for as long as that helps."""
    for _ in range(_REWEIGHTINGS):
        chances = weights @ vertices
        scores = vertices @ (widths * load.slope(np.clip(chances, 1e-15, 1 - 1e-9)))
        move, away = np.zeros(len(weights)), np.where(weights > 0, scores, np.inf).argmin()
        move[scores.argmax()] += weights[away]
        move[away] -= weights[away]
        values = load.distorted(chances + _SHARES * (move @ vertices)) @ widths
        if values.max() <= load.distorted(chances) @ widths:
            break
        weights = weights + _SHARES[values.argmax()] * move
    return weights


def _by_threshold(loss: LayerLoss, load: Load) -> float:
    """Tangents stall at the TVaR's corner. But it is the least, over d, of d + E (Y - d)+ / (1 - level)."""
    level, weight = load.parameters
    first, last, best = 0.0, min(loss.width, loss.mean(1) / (1 - level)), math.inf
    claim = loss.measure.payoff() * (1 - weight)
    for _ in range(_ZOOMS):
        thresholds = np.linspace(first, last, _THRESHOLDS)
        excesses = (loss.payoff(np.array([d]), np.zeros(1), weight / (1 - level)) for d in thresholds)
        ends = loss.ends([claim + excess for excess in excesses], ["upper"])
        values = weight * thresholds + [high for _, high in ends]
        best, least = min(best, float(values.min())), int(values.argmin())
        first, last = thresholds[max(least - 1, 0)], thresholds[min(least + 1, _THRESHOLDS - 1)]
    return best
