"""The rules that make branch and bound quick: which points to try, which boxes to cut first, and where.

None of them, and no number in this file, can make an answer wrong: `proof` decides what is ruled out. A poor
choice here costs time, and at worst a wider gap when the work allowed is spent.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, product

from xlsemibound.clock import OutOfTimeError, out_of_time
from xlsemibound.errors import SemiboundError
from xlsemibound.solver.search.interval import Stretch
from xlsemibound.solver.search.proof import Box, BoxNode, Point, SearchProof
from xlsemibound.solver.search.regions import Hint, Parameter
from xlsemibound.solver.search.scheduler import Answer, Task, WorkMeter, all_of, in_lock_step, together
from xlsemibound.solver.search.subproblem import Probe
from xlsemibound.solver.tolerances import TOLERANCES

# From this level on, a search settles for a margin nearer the most that is promised.
_PATIENCE = 14
# How many of the most promising boxes are cut in one level, if programmes go in lock-step.
_CUT_TOGETHER = 8
# If they do not, one is; and in a search of more levels than this, several.
_LONG_SEARCH, _CUT_IN_A_LONG_SEARCH = 40, 4
# Into how many parts a box is cut, if there is one axis and programmes go in lock-step.
_WAYS = 5
# How many points are settled side by side where their leads do not rank them.
_SETTLED = 3
# A box has stalled if it keeps this share of its parent's lead.
_STALLED = 0.85
# An axis is worth cutting if its slack explains this share of a box's lead.
_WORTH_CUTTING = 1 / 8
# A search that is far behind its neighbours may leave a margin of this share of the distance.
_OF_DISTANCE_BEHIND = 1 / 40
# As shares of a stretch: how near two cuts may be, and how far from a corner a cut beside it is.
_SAME_CUT, _BESIDE = 1 / 50, 1 / 64
# A stretch of thresholds is cut so many times its lead above its low end.
_PAST_THE_LEAD = 1.3
_NO_HINT = Hint(math.nan, math.inf)


@dataclass
class _HintedNode(BoxNode):
    """A box, with what suggests where to cut it."""

    hints: Sequence[Hint] = ()
    excess: float = 0.0
    """Its lead, in the units of its hints' slack."""
    parent_cut: Sequence[bool] = ()
    """Along which axes its parent was cut."""
    probed_twice: bool = False
    """It is then cut, or an answer that creeps up would keep it waiting."""
    stalled: bool = False
    """Whether its lead is nearly its parent's, so that the hints have not named the right axis."""

    def holds(self, point: Point) -> bool:
        return bool(point) and all(low <= x <= high for x, (low, high) in zip(point, self.box, strict=True))

    def corners(self) -> list[Point]:
        """The points to try. Along an axis that is all but exact, its hint stands for both ends."""
        ends = [{end for end in stretch if math.isfinite(end)} for stretch in self.box]
        for i, hint in enumerate(self.hints):
            if hint.slack < _WORTH_CUTTING * self.excess:
                ends[i] = {hint.value, *(ends[i] if self.stalled else ())}
        if self.box[-1][0] <= self.probe.at <= self.box[-1][1]:
            ends[-1] = {self.probe.at}
        return list(product(*ends))


class BranchAndBound:
    """One search. `run` gives the bound."""

    def __init__(self, proof: SearchProof) -> None:
        self.proof, self.subproblem, self.region = proof, proof.subproblem, proof.region
        self.wide, self.level = in_lock_step(self.region.facts), 0
        first = [axis.first_cuts(many=self.wide and len(proof.axes) == 1) for axis in proof.axes]
        self.waiting: list[_HintedNode] = []
        self.fresh = [_HintedNode(box, Probe(math.inf)) for box in _boxes(first)]
        self.indivisible: list[_HintedNode] = []
        self.tried: set[Point] = set()
        self.candidates: dict[Point, Stretch | None] = {}
        """Points that may beat the best answer but have not been settled, each with a start for that."""
        self.leads_mislead = False
        """Whether a point that was passed over for one with a greater lead has turned out better."""
        self.unresolved: list[Point] = []
        """If the search fails: the best point, and the corners of the boxes that it could not rule out."""

    def run(self) -> Task[Answer]:
        meter = WorkMeter()
        try:
            return (yield from meter.counted(self._levels(meter)))
        except OutOfTimeError:
            raise out_of_time(self.proof.bracket(self._left())) from None

    def _left(self) -> list[BoxNode]:
        return [*self.waiting, *self.fresh, *self.indivisible]

    def _levels(self, meter: WorkMeter) -> Task[Answer]:
        proof = self.proof
        while True:
            yield from all_of(map(self._probe, self.fresh))
            self.waiting, self.fresh = self._best_first([*self.waiting, *self.fresh]), []
            yield from self._try_points(self.waiting)
            if found := proof.at_ceiling():
                return found
            if math.isfinite(proof.height):
                self._ease_margin()
            self.waiting = self._best_first(self.waiting)
            if not self.waiting or meter.spent:
                break
            corners = [point for node in self.waiting[:3] for point in node.corners()]
            self.unresolved = [proof.place, *corners] if proof.place else corners
            self._branch()
            self.level += 1
            if self.indivisible and proof.incumbent is None and not proof.endless(self.indivisible[-1]):
                break  # the facts fit at single values at most, which cuts will not find
        return (yield from proof.answer(self._left()))

    def _ease_margin(self) -> None:
        """A search need not be as exact if it is far behind its neighbours, or is closing slowly."""
        proof, aim = self.proof, self.proof.aim
        assert proof.incumbent is not None
        aim.highest = max(aim.highest, proof.height)
        margin = (aim.highest - proof.height) * _OF_DISTANCE_BEHIND
        if self.level >= _PATIENCE:
            margin = max(margin, TOLERANCES.slow_margin * aim.accuracy * proof.incumbent.best.size)
        if margin > 2 * proof.incumbent.margin:
            proof.widen_margin(margin)

    def _probe(self, node: _HintedNode) -> Task[None]:
        proof, parent = self.proof, node.probe
        node.probed_twice = node.against is not None
        yield from proof.probe(node)
        if not node.probed_twice:
            node.stalled = proof.lead(node.probe) > _STALLED * proof.lead(parent)
        if node.probe.solution and proof.count and proof.lead(node.probe) > 0:
            node.hints = self.region.hints(node.box[: proof.count], node.probe.solution)
        node.probe = node.probe._replace(solution=None)

    def _best_first(self, nodes: list[_HintedNode]) -> list[_HintedNode]:
        """Those that may hold a better answer, the most promising first."""
        live = list(filter(self.proof.survives, nodes))
        best = self.proof.incumbent and self.proof.incumbent.best
        for node in live:
            lead = self.proof.lead(node.probe)
            node.excess = lead * min(best.size / best.scale, 1.0) if best and lead < math.inf else 0.0
        return sorted(live, key=lambda node: -node.probe.rank)

    def _try_points(self, live: list[_HintedNode]) -> Task[None]:
        """Try the best boxes' corners. If settling one is a search, only the likeliest are settled."""
        proof, passed_over = self.proof, set(self.candidates)
        for node in live[: 2 * _CUT_TOGETHER] if proof.incumbent else live:
            self.candidates.update((p, node.probe.near) for p in node.corners() if p not in self.tried)
        self.candidates.update((point, None) for point in self._on_the_mode() if point not in self.tried)
        points, self.candidates = self.candidates, {}
        self.tried.update(points)
        if self.subproblem.direct:
            yield from all_of(proof.settle(point, None, self.level == 0) for point in sorted(points))
            return
        # A point must count sooner than a box, or a relaxation's slack could keep a box alive for ever.
        target = proof.incumbent and proof.incumbent._replace(margin=proof.incumbent.margin / 3)
        probes = yield from together(
            self.subproblem.probe(self.region.at(point), None, target, near) for point, near in points.items()
        )
        leading = []
        for point, probe in zip(points, probes, strict=True):
            if isinstance(probe, SemiboundError):
                proof.note(probe)
            elif probe.lead > 0:
                leading.append((-probe.lead, proof.remoteness(point), point, probe.near))
        # The greatest lead is usually the best point's. Once that has failed, more points are settled.
        self.leads_mislead |= self.level > 1 and any(point in passed_over for *_, point, _ in leading)
        leading.sort()
        before = proof.incumbent
        while leading and proof.incumbent is before:
            chosen, leading = leading[:1], leading[1:]
            if self.leads_mislead and self.wide:
                chosen += leading[::-1][:: len(leading) // _SETTLED + 1]
                leading = [each for each in leading if each not in chosen]
            yield from all_of(proof.settle(point, near, self.level == 0) for *_, point, near in chosen)
        self.candidates = {point: near for *_, point, near in leading}

    def _on_the_mode(self) -> list[Point]:
        """Points with the threshold at the mode, where a point mass makes a valley that corners miss."""
        if not (self.subproblem.axis and self.region.parameters[-1:] == [Parameter.MODE]):
            return []
        thresholds = ((point, self.subproblem.axis_at(point[-2])) for point in self.candidates)
        return [(*point[:-1], self.subproblem.axis.clipped(t)) for point, t in thresholds]

    def _branch(self) -> None:
        """Cut the best boxes, and probe again any that were last probed against a worse answer."""
        most = _CUT_TOGETHER if self.wide else _CUT_IN_A_LONG_SEARCH if self.level > _LONG_SEARCH else 1
        live, self.waiting, place = self.waiting, [], self.proof.place
        for node in live:
            stale = not self.subproblem.direct and node.against is not self.proof.incumbent
            if stale and (node.against is None or not (node.holds(place) or node.probed_twice)):
                self.fresh.append(node)
            elif most:
                self._cut(node)
                most -= 1
            else:
                self.waiting.append(node)

    def _cut(self, node: _HintedNode) -> None:
        hints, has_threshold = list(node.hints or [_NO_HINT] * self.proof.count), bool(self.subproblem.axis)
        if has_threshold:
            hints.append(self._threshold_hint(node))
        worth = [hint.slack > 0 and hint.slack >= _WORTH_CUTTING * node.excess for hint in hints]
        # Cutting a wide stretch of thresholds leaves its low part with the same lead, and that is no stall.
        if node.stalled and not (has_threshold and hints[-1].slack > node.excess / 2):
            # Any axis that was passed over gets its turn.
            others = [not (was or hint.exact) for was, hint in zip(node.parent_cut, hints, strict=False)]
            worth = others if any(others) else worth
        ways = 2 if not self.wide or sum(worth) > 1 else _WAYS if len(worth) == 1 else 3
        cuts = [
            self._cuts(node, i, hints[i].value, ways) if worth[i] else [*node.box[i]]
            for i in range(len(hints))
        ]
        if all(len(row) == 2 for row in cuts):
            cuts = [self._cuts(node, i, hint.value, 2) for i, hint in enumerate(hints)]
        is_cut = [len(row) > 2 for row in cuts]
        if any(is_cut):
            self.fresh += [_HintedNode(box, node.probe, parent_cut=is_cut) for box in _boxes(cuts)]
        else:
            node.indivisible = True
            self.indivisible.append(node)

    def _threshold_hint(self, node: _HintedNode) -> Hint:
        """A tangent's bound falls short by up to the stretch's width, so a cut can rule its top part out."""
        if self.proof.incumbent is None:
            return _NO_HINT
        (low, high), (best, margin) = node.box[-1], self.proof.incumbent
        cut = min(low + _PAST_THE_LEAD * self.proof.lead(node.probe) * best.size, high - margin / 2)
        # A blend of two tangents, which `near` shows was used, gains nothing by that cut.
        return Hint(math.nan if node.probe.near else cut, (high - low) / best.scale)

    def _cuts(self, node: _HintedNode, i: int, hint: float, ways: int) -> list[float]:
        """The ends of a box along one axis, and the cuts between them."""
        proof, (low, high) = self.proof, node.box[i]
        axis, of_threshold = proof.axes[i], i >= proof.count
        cuts = axis.cuts(low, high, ways)
        if len(cuts) > 2 and math.isfinite(width := high - low):
            at_a_mark = of_threshold and axis.marked(high) and hint > max(cuts[2:])
            if low < hint < high and (at_a_mark or min(abs(hint - cut) for cut in cuts) > width * _SAME_CUT):
                # On a mark, the upper and the lower bound cut at the same place and share its Phase I.
                cuts.append(hint if of_threshold else axis.snapped(hint, width * _SAME_CUT))
            of_the_mode = self.region.parameters[i : i + 1] == [Parameter.MODE]
            if of_the_mode and axis.marked(hint):
                # Points that crowd against a knot are ruled out only by a stretch that all but excludes them.
                ends = (end for end in (low, high) if abs(end - hint) < width / 1000)
                cuts += [end + (low + high - 2 * end) * _BESIDE for end in ends]
            may_have_corner = of_threshold or of_the_mode or len(proof.axes) == 1
            if may_have_corner and node.holds(proof.place) and axis.marked(best := proof.place[i]):
                # At a mark the bound may have a corner, beside which a relaxation closes slowly.
                cuts += [best + way * width * _BESIDE for way in (-1, 1)]
        return sorted({low, high, *(cut for cut in cuts if low < cut < high)})


def _boxes(cuts: list[list[float]]) -> list[Box]:
    return list(product(*(pairwise(row) for row in cuts)))
