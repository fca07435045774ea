"""How often each method gives the reference answer."""

from collections import Counter

from tests.benchmarks.against_peer import OURS
from tests.benchmarks.grid_peer import grid_bound
from tests.benchmarks.sdp_peer import NO_ANSWER, Peer
from tests.benchmarks.standardised import OutOfScopeError
from tests.benchmarks.timing import table
from tests.reference import GROUPS, SIDES, agrees, read_cases, terms


def scores(quick):
    """Reference bounds met within their tolerance. Wrong is another number, or another verdict."""
    methods = {"xlsemibound": _ours, "SDP in cvxpy": Peer().bound, "Grid LP": grid_bound}
    tally = Counter()
    for case in read_cases()[:: 8 if quick else 1]:
        for side in (side for side in SIDES if case[side] is not None):
            for name, bound in methods.items():
                tally[case["group"], name, _verdict(bound, case, side)] += 1
    verdicts = ["Right", "Wrong", "Gave up", "Not posed"]
    rows = [[group, name, *(tally[group, name, v] for v in verdicts)] for group in GROUPS for name in methods]
    return table(["Cases", "Method", *verdicts], [row for row in rows if any(row[2:-1])])


def _ours(side, facts, measure, **terms):
    got = OURS[side](facts, measure, **terms)
    return NO_ANSWER if str(got).startswith("#NUM!") and "is infinite" not in got else got


def _verdict(bound, case, side):
    try:
        got = bound(side, case["facts"], case["measure"], **terms(case))
    except OutOfScopeError:
        return "Not posed"
    return "Right" if agrees(case, side, got) else "Gave up" if got == NO_ANSWER else "Wrong"
