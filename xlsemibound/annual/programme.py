"""The solver's outer programme for payoffs of one claim, and the cuts that bring back what it leaves out."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from xlsemibound.annual.losses import LayerLoss
from xlsemibound.errors import UnsettledError
from xlsemibound.families.component import Array
from xlsemibound.model.bound import SIDES, Side
from xlsemibound.piecewise import Piecewise, power
from xlsemibound.solver import Cut, OuterProgramme, needs_cuts


def leaves_out(loss: LayerLoss, cap: float, endless: bool) -> bool:
    """Whether the relaxation leaves out facts that bear on claims up to `cap`, or if `endless` on all."""
    return needs_cuts(loss.facts, _loss_at(loss, 0.0), _loss_at(loss, loss.width if endless else cap))


def _loss_at(loss: LayerLoss, claim: float) -> float:
    return (loss.attachment + claim) / loss.growth


def cuts_on(loss: LayerLoss, functions: Sequence[Piecewise], sides: Sequence[Side], cap: float) -> list[Cut]:
    """The solver's bounds on these functions, as rows of a programme for claims up to `cap`."""
    pairs = zip(functions, loss.ends(functions, sides), strict=True)
    return [Cut(function, *end, _scale(loss, cap)) for function, end in pairs if any(map(math.isfinite, end))]


def band_cuts(loss: LayerLoss, cap: float, bands: int, endless: bool) -> list[Cut]:
    """The cost of each band of the layer up to `cap`, and if `endless` of all the rest."""
    marks = loss.marks(cap, bands)
    costs = [loss.payoff(marks[i : i + 2], marks[i : i + 2] - marks[i]) for i in range(len(marks) - 1)]
    rest = [loss.payoff(np.array([cap]), np.zeros(1), 1.0)] if endless and cap < loss.width else []
    return cuts_on(loss, [*costs, *rest], SIDES, cap)


def stop_loss_cuts(loss: LayerLoss, cap: float, bands: int, endless: bool) -> list[Cut]:
    """The cost of all that is above each band's start: up to `cap`, or if `endless` up to the width."""
    starts = loss.marks(cap, bands)[:-1]
    return cuts_on(
        loss, [loss.payoff(np.array([x, cap]), np.array([0, cap - x]), endless) for x in starts], SIDES, cap
    )


def _spread_cuts(loss: LayerLoss) -> list[Cut]:
    """Beside a range of means an sd is no linear fact, but what it allows of a second moment is."""
    ends = [end for row in loss.facts if row.is_mean for end in (row.low, row.high) if math.isfinite(end)]
    if not ends or loss.facts.exact_mean is not None or not any(row.record.needs for row in loss.facts):
        return []
    square = power(2, sum(ends) / len(ends))
    ((low, high),) = loss.ends([square], SIDES)
    return [Cut(square, low, high, high)] if 0 < high < math.inf else []


def _scale(loss: LayerLoss, cap: float) -> float:
    """The size of the cost per loss."""
    return max(min(loss.mean(1), loss.chance * cap), 1e-9 * loss.typical(cap))


def programme_at(loss: LayerLoss, nodes: Array, endless: bool, cuts: Sequence[Cut]) -> NodeProgramme:
    """The programme for payoffs that are linear between these claims."""
    cap = float(nodes[-1])
    least, most = loss.mean(-1), loss.mean(1)
    scale = max(_scale(loss, cap), most if most < math.inf else 0.0)
    whole = [Cut(loss.measure.payoff(), least, most, scale)] if endless or most < math.inf else []
    quarters = nodes[:-1, None] + np.diff(nodes)[:, None] * np.array([0.25, 0.75])
    knots = loss.loss(np.concatenate([nodes, quarters.ravel()]))
    stop = _loss_at(loss, loss.width if endless else cap)
    relaxation = OuterProgramme(loss.facts, knots, stop, [*whole, *_spread_cuts(loss), *cuts])
    drift = relaxation.drift * loss.growth * (loss.width == math.inf) * (relaxation.drift > 0)
    return NodeProgramme(relaxation, nodes, loss.claim(relaxation.loss), drift)


class NodeProgramme:
    """Bounds on many payoffs of Y, each given by its values at the nodes."""

    def __init__(self, relaxation: OuterProgramme, nodes: Array, claims: Array, drift: Array) -> None:
        self.relaxation, widths = relaxation, np.diff(nodes)
        self._cell = cell = np.clip(np.searchsorted(nodes, claims, side="right") - 1, 0, len(widths) - 1)
        share, mass = np.minimum((claims - nodes[cell]) / widths[cell], 1), relaxation.mass
        self._left, self._right = mass * (1 - share), mass * share
        self._tent = mass * widths[cell] * np.minimum(np.minimum(share, 1 - share), 0.25)
        self._excess = mass * np.maximum(claims - nodes[-1], 0) + drift

    def most(
        self, values: Array, kinks: Array | None = None, last_slope: float = 0.0, tolerance: float = 1e-10
    ) -> Array:
        """For each row, a valid upper bound on the payoff that joins `values` and then has `last_slope`.

        A claim a fraction f into a cell of width h also earns h min(f, 1 - f, 1/4) times that cell's `kinks`.
        """
        payoffs = values[:, self._cell] * self._left + values[:, self._cell + 1] * self._right
        if kinks is not None:
            payoffs += kinks[:, self._cell] * self._tent
        if last_slope:
            payoffs += last_slope * self._excess
        bounds = self.relaxation.most(payoffs, tolerance)
        if not (bounds < math.inf).all():
            raise UnsettledError("A programme of the year could not be settled.")
        return bounds
