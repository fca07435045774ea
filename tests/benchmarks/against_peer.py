"""Our worksheet functions and the SDP, timed turn about on the same questions."""

from collections import defaultdict
from statistics import fmean, median

import numpy as np

from tests.benchmarks.grid_peer import grid_bound
from tests.benchmarks.sdp_peer import DirectPeer, Peer
from tests.benchmarks.timing import difference, duration, expect, figure, table, timed
from xlsemibound import udfs

OURS = {"upper": udfs.SEMIBOUND_UPPER, "lower": udfs.SEMIBOUND_LOWER}
# The moments are those of a gamma loss with mean 100, shape 2 and so mode 50.
SD = 5000**0.5
TWO_MOMENTS = [["mean", 100.0], ["sd", SD]]
PROBLEMS = {
    "2 moments": TWO_MOMENTS,
    "2 moments and a mode": [*TWO_MOMENTS, ["mode", 50.0]],
    "4 moments": [["mean", 100.0], *(["moment", m, None, k] for k, m in ((2, 15e3), (3, 3e6), (4, 75e7)))],
}
DEDUCTIBLES = (10.0, 400.0)
SAME = 2e-8  # each of two answers may be 1e-8 from the truth
SAME_SEARCHED = 2e-6
CALL = [["mean", 49.997483270666315], ["sd", 10.100329933829338]]  # the paper's option example
_PEERS = ["cvxpy, compiled once", "Clarabel, directly", "Its solve alone"]


def single(quick):
    """One stop-loss bound from new facts: the median over deductibles from 10 to 400, on both sides."""
    deductibles = np.linspace(*DEDUCTIBLES, 8 if quick else 40).tolist()
    rows = [[name, *_race(facts, deductibles)] for name, facts in PROBLEMS.items()]
    return table(["Facts", "Ours", *_PEERS, "cvxpy, rebuilt", "Grid LP", "Largest difference"], rows)


def _race(facts, deductibles):
    """Each contender's time when it makes one call at its turn, and the largest difference."""
    direct = DirectPeer()
    contenders = {
        "ours": _ours,
        "rebuilt": Peer().bound,
        "compiled": Peer(reuse=True).bound,
        "direct": direct.bound,
        "grid": grid_bound,
    }
    seconds, answers = defaultdict(list), defaultdict(list)
    for side in OURS:
        for bound in contenders.values():
            _warm_up(side, facts, bound)
        for at in deductibles:
            for who, bound in contenders.items():
                direct.solver_seconds = 0.0
                took, got = timed(bound, side, facts, "payment", at=at)
                seconds[who].append(took)
                answers[who].append(got)
                seconds["solver"] += [direct.solver_seconds] * (who == "direct")
    ours = median(seconds["ours"])
    others = [
        _against(ours, median(seconds[who])) for who in ("compiled", "direct", "solver", "rebuilt", "grid")
    ]
    worst = max(map(_difference, answers["ours"], answers["compiled"], answers["direct"]))
    return [duration(ours), *others, f"{worst:.0e}"]


def column(quick):
    """A column of 1,000 deductibles in one call, per bound. The peers solve every 25th of them."""
    deductibles = [[at] for at in np.linspace(*DEDUCTIBLES, 1000).tolist()]
    sample, rounds = range(0, 1000, 125 if quick else 25), 2 if quick else 5
    rows = []
    for name, facts in PROBLEMS.items():
        direct, seconds, worst = DirectPeer(), defaultdict(list), 0.0
        peers = {"compiled": Peer(reuse=True), "direct": direct}
        for side in OURS:
            passes = []
            for turn in range(rounds):
                took, ours = timed(OURS[side], facts, "payment", deductibles)
                expect(not isinstance(ours, str) and all(isinstance(row[0], float) for row in ours), ours)
                passes.append(took / len(deductibles))
                theirs = defaultdict(list)
                for who, peer in peers.items():
                    _warm_up(side, facts, peer.bound)
                    for i in sample[turn::rounds]:
                        direct.solver_seconds = 0.0
                        took, got = timed(peer.bound, side, facts, "payment", at=deductibles[i][0])
                        seconds[who].append(took)
                        seconds["solver"] += [direct.solver_seconds] * (peer is direct)
                        theirs[i].append(got)
                worst = max(worst, *(_difference(ours[i][0], *answers) for i, answers in theirs.items()))
            seconds["ours"].append(median(passes))
        each = fmean(seconds["ours"])
        others = [_against(each, median(seconds[who])) for who in ("compiled", "direct", "solver")]
        rows.append([name, duration(each), *others, f"{worst:.0e}"])
    return table(["Facts", "Ours", *_PEERS, "Largest difference"], rows)


def risk(quick):
    """Upper value at risk and TVaR, against Brent's method over each peer: the median over five levels."""
    peers, rows = (Peer(reuse=True), DirectPeer()), []
    for name, facts in PROBLEMS.items():
        for measure, search in (("value at risk", Peer.upper_value_at_risk), ("tvar", Peer.upper_tvar)):
            seconds, worst = [], 0.0
            # The first level is a warm-up.
            for level in [0.8, 0.99] if quick else [0.8, 0.9, 0.95, 0.975, 0.99, 0.995]:
                bracket = (100.0, 100.0 + 1.01 * SD * (level / (1 - level)) ** 0.5)  # Cantelli's inequality
                calls = [timed(udfs.SEMIBOUND_UPPER, facts, measure, level)]
                calls += [timed(search, peer, facts, level, bracket) for peer in peers]
                seconds.append([took for took, _ in calls])
                worst = max(worst, *(difference(calls[0][1], got, SD, SAME_SEARCHED) for _, got in calls))
            ours, *theirs = map(median, zip(*seconds[1:], strict=True))
            rows.append([measure, name, duration(ours), *(_against(ours, t) for t in theirs), f"{worst:.0e}"])
    return table(["Measure", "Facts", "Ours", *_PEERS[:2], "Largest difference"], rows)


def _ours(side, facts, measure, at):
    return OURS[side](facts, measure, at)


def _warm_up(side, facts, bound):
    """Imports and first compilations stay out of every contender's time."""
    for at in (33.0, 133.0):
        bound(side, facts, "payment", at=at)


def _difference(ours, *theirs):
    """How far our answer is from the nearest peer's. With four moments either of them can be 1e-7 out."""
    # A peer can give a stop-loss a price just below 0, which is its own error.
    theirs = [got if isinstance(got, str) else max(got, 0.0) for got in theirs]
    nearest = min(theirs, key=lambda got: difference(ours, got, SD, SAME_SEARCHED))
    return difference(ours, nearest, SD, SAME)


def _against(ours, theirs):
    """A peer's time, and how many times ours that is."""
    return f"{duration(theirs)} ({figure(theirs / ours)})"
