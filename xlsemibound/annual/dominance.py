"""Bounds on the chance of a large total, where one distribution is the largest or smallest at every loss.

That is so under a range of Pareto alphas. The bounds on P(Y > y) then form a distribution themselves, and
compounding keeps their order. The other methods lose most on a chance, and this one next to nothing.
"""

import numpy as np

from xlsemibound import payoffs
from xlsemibound.annual.frequency import Frequency
from xlsemibound.annual.losses import LayerLoss, side_of
from xlsemibound.annual.totals import FFT_ROUNDING, Total, steps_to
from xlsemibound.families.component import Array
from xlsemibound.model.distribution import Distribution

_PROBES, _NODES, _STEPS = 5, 128, 2048
_NEAR = 0.02
_MOST_WIDTHS = 64


def chances_by_dominance(
    loss: LayerLoss, count: Frequency, law: Distribution, horizon: float, sign: int
) -> tuple[Array, Array] | None:
    """Totals below the horizon, and a bound on the chance of passing each; if `law` is so extreme."""
    cap = min(loss.width, horizon)
    if loss.searched or horizon > _MOST_WIDTHS * cap:
        return None
    probes = loss.marks(cap, _PROBES)[1:]
    if not np.allclose(law.sf(loss.loss(probes)), _above(loss, probes, sign), rtol=_NEAR, atol=1e-9):
        return None
    step = cap / _STEPS
    nodes = np.unique(np.round(loss.marks(cap, _NODES) / step).astype(int))
    # Each claim is rounded outward to a node.
    above = _above(loss, (nodes[:-1] if sign > 0 else nodes[1:]) * step, sign)
    above = np.minimum.accumulate(above) if sign > 0 else np.maximum.accumulate(above[::-1])[::-1]
    masses = np.zeros(_STEPS + 1)
    masses[nodes] = -np.diff(np.concatenate([[1.0], above, [0.0]]))
    size = steps_to(horizon, step)
    total = Total(count, masses, step, size, 0.0)
    return np.arange(size, dtype=float) * step, total.above + sign * FFT_ROUNDING


def _above(loss: LayerLoss, claims: Array, sign: int) -> Array:
    """Valid bounds on the chance that a loss passes each claim."""
    ends = loss.ends([payoffs.above(x) for x in loss.loss(claims).tolist()], [side_of(sign)])
    return np.asarray(np.clip([end[sign > 0] for end in ends], 0, 1))
