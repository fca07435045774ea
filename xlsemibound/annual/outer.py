"""The two methods of bounding one side, set up for a layer, its count and any distribution already found."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from xlsemibound.annual.attained import Attained
from xlsemibound.annual.dominance import chances_by_dominance
from xlsemibound.annual.effort import Effort
from xlsemibound.annual.envelopes import Envelopes, envelopes_of
from xlsemibound.annual.lattices import spread_masses
from xlsemibound.annual.losses import LayerLoss, side_of
from xlsemibound.annual.payouts import Payout
from xlsemibound.annual.programme import band_cuts, cuts_on, leaves_out, programme_at
from xlsemibound.annual.recursion import Lattice, lattice_for, recursion
from xlsemibound.annual.totals import Total
from xlsemibound.families.component import Array
from xlsemibound.solver import Cut

Curve = Callable[[Array], Array]

_NEGLIGIBLE = 1e-7
_WINDOW_CELLS = 16


class Outer:
    """Valid bounds for the upper (`sign` 1) or lower (-1) side."""

    def __init__(
        self,
        loss: LayerLoss,
        sign: int,
        found: Attained | None,
        effort: Effort,
        atoms: tuple[float, ...] = (),
    ) -> None:
        self.loss, self.counts, self.sign, self.found = loss, loss.counts, sign, found
        self.effort, self._atoms = effort, atoms

    @property
    def mean(self) -> float:
        """This side's bound on the expected total."""
        return self.counts[self.sign].mean * self.loss.mean(self.sign)

    def envelopes(self, horizon: float, endless: bool) -> Envelopes:
        return envelopes_of(self.loss, horizon, endless, self._atoms, self.effort)

    def dominant(self, horizon: float) -> tuple[Array, Array] | None:
        """Totals, and bounds on the chance of passing them, where that method is worth trying."""
        if self.found is None or not self.effort.windows:
            return None
        return chances_by_dominance(self.loss, self.counts[self.sign], self.found.law, horizon, self.sign)

    def reach(self, envelopes: Envelopes, start: float, top: float) -> tuple[float, float]:
        """Where to cut short a layer whose top is all but never reached, and the most that this omits."""
        ends = np.linspace(start, top, 65)[:-1]
        omitted = envelopes.layer(ends, top, 1)
        small = np.flatnonzero(omitted <= _NEGLIGIBLE * omitted[0] + 2 * envelopes.rounding(1))
        if len(small) and 0 < small[0] < 48:
            return float(ends[small[0]]), float(omitted[small[0]])
        return top, 0.0

    def expected(self, payout: Payout) -> float | None:
        """A bound on the payout's expectation by the recursion, or None if that is not affordable."""
        lattice = self.lattice(horizon, payout.knots) if (horizon := max(payout.knots)) > 0 else None
        return None if lattice is None else float(self._run(lattice, payout, everywhere=False)[0])

    def within_reach(self, envelopes: Envelopes, payout: Payout) -> float | None:
        """The same, with the lattice stopping where the total all but never goes."""
        start, top = payout.knots[0], payout.knots[-1]
        end, omitted = (top, 0.0) if payout.last_slope else self.reach(envelopes, start, top)
        bound = self.expected(payout.until(end) if end < top else payout)
        steepest = max(0.0, *(self.sign * slope for slope in payout.slopes))
        return None if bound is None else bound + self.sign * steepest * omitted

    def lattice(self, horizon: float, amounts: Sequence[float], fineness: int = 1) -> Lattice | None:
        effort = self.effort._replace(cells=self.effort.cells * fineness)
        return lattice_for(self.loss, self.counts[1], horizon, [*amounts, *self._atoms[:2]], effort)

    def layers(self, lattice: Lattice, thickness: float) -> Curve:
        """Bounds on the layer of this thickness, by where it starts. One pass gives them all.

        Past the last start that the lattice allows, they are those that need no work.
        """
        end = lattice.size * lattice.step
        last = end - thickness if thickness < math.inf else end
        values = self._run(lattice, Payout.layer(last, end if last < end else math.inf), everywhere=True)
        starts, values = last - lattice.totals[::-1], values[::-1]
        beyond = values[-1] if self.sign > 0 else 0.0
        return lambda start: np.asarray(np.interp(start, starts, values, right=beyond))

    def _run(self, lattice: Lattice, payout: Payout, everywhere: bool) -> Array:
        cap, endless, cuts = min(self.loss.width, float(lattice.claims[-1])), bool(payout.last_slope), []
        if leaves_out(self.loss, cap, endless):
            cuts = [
                *band_cuts(self.loss, cap, self.effort.bands, endless),
                *self._window_cuts(lattice, payout),
            ]
        programme = programme_at(self.loss, lattice.claims, endless, cuts)
        return recursion(programme, lattice, payout, self.sign, self.loss, everywhere)

    def _window_cuts(self, lattice: Lattice, payout: Payout) -> list[Cut]:
        """The solver's bounds on payoffs like those that the recursion meets half way through the year."""
        loss = self.loss
        if self.found is None or not self.effort.windows:
            return []
        cap = float(lattice.claims[-1])
        step, size = lattice.step / 4, 4 * lattice.size + 1
        masses = spread_masses(loss, self.found.law, step, size)
        total = Total(self.counts[self.sign].thinned(0.5), masses, step, size, 0.0)
        nearest = np.round(loss.marks(cap, _WINDOW_CELLS) / lattice.step).astype(int)
        claims = lattice.claims[np.unique(nearest)]
        windows = []
        for start in np.linspace(0, lattice.size, self.effort.windows, endpoint=False).round():
            values = total.expect(payout, start * lattice.step + claims)
            values += payout.last_slope * claims - values[0]
            steepest = max(abs(np.diff(values) / np.diff(claims)).max(), abs(payout.last_slope))
            if steepest > 1e-6 * max(map(abs, payout.bends)):
                windows.append(loss.payoff(claims, values / steepest, payout.last_slope / steepest))
        return cuts_on(loss, windows, [side_of(self.sign)], cap)
