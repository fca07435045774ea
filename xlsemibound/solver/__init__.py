"""Sharp bounds by column generation. This module is the way in; certificates also use `duality`.

The layers, each importing only those before it: cg, oracles, program, search, then explain and relaxation.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from xlsemibound import clock
from xlsemibound.errors import ImpossibleFactsError, InputError, SemiboundError
from xlsemibound.model.bound import Bound, Conflict, Side
from xlsemibound.model.cautions import refuse_other_unit
from xlsemibound.model.facts import Facts
from xlsemibound.model.measures import Measure
from xlsemibound.model.options import Options, as_options
from xlsemibound.model.truncated import refuse_unlisted
from xlsemibound.solver.explain.conflicts import find_conflict, why_impossible
from xlsemibound.solver.explain.evidence import Query
from xlsemibound.solver.oracles.scaling import units_of
from xlsemibound.solver.program.feasibility import RefutedError
from xlsemibound.solver.relaxation import Cut, OuterProgramme, needs_cuts
from xlsemibound.solver.search.fixing import fixed_at
from xlsemibound.solver.search.parameters import is_searched, unknowns
from xlsemibound.solver.search.queries import find
from xlsemibound.solver.search.scheduler import Answer
from xlsemibound.solver.session import clear_cache, in_force, remembered

__all__ = [
    "Cut",
    "OuterProgramme",
    "clear_cache",
    "conflict_in",
    "fixed_at",
    "is_searched",
    "needs_cuts",
    "remembered",
    "solve",
    "solve_or_raise",
    "units_of",
    "unknowns",
]

_TAIL_ADVICE = (
    "A sample's exact figures often contradict a true tail: give a confidence level, start the tail at a "
    "higher threshold, or give ranges."
)


def solve(
    queries: Sequence[tuple[Facts, Measure, Side]], options: Options | None = None, *, explain: bool = True
) -> list[Bound | SemiboundError]:
    """Each query's bound, or the error that stands for it. An infinite bound has the value `inf`.

    Without `explain`, impossible facts are refused without naming the conflict, which costs many bounds.
    """
    chosen, refusals = as_options(options), [_refusal(facts, measure) for facts, measure, _ in queries]
    fair = [query for query, refusal in zip(queries, refusals, strict=True) if refusal is None]
    questions = [(facts, measure, 1 if side == "upper" else -1) for facts, measure, side in fair]
    with in_force(chosen, len(questions) or 1):
        answers = (
            (_explained(found, query[0]) if explain else found)
            if isinstance(found, SemiboundError)
            else _bound(query[2], found, Query(*asked, chosen))
            for query, asked, found in zip(fair, questions, find(questions), strict=True)
        )
        return [refusal or next(answers) for refusal in refusals]


def solve_or_raise(
    queries: Sequence[tuple[Facts, Measure, Side]], options: Options | None = None, *, explain: bool = True
) -> list[Bound]:
    """The same bounds. The first refusal is raised."""
    found = []
    for outcome in solve(queries, options, explain=explain):
        if isinstance(outcome, SemiboundError):
            raise outcome.with_traceback(None)
        found.append(outcome)
    return found


def _bound(side: Side, found: Answer, query: Query) -> Bound:
    """Whatever a search could not rule out widens the bound, so that it holds for every distribution."""
    value = found.value if found.proven or found.sharp else found.value + query.sign * found.gap
    return Bound(side, value, found.gap, found.proven, found.scale, query)


def _refusal(facts: Facts, measure: Measure) -> InputError | None:
    """Why facts that were drawn from a listing cannot answer this question, if they cannot."""
    try:
        refuse_other_unit(facts, measure)
        refuse_unlisted(facts, measure)
    except InputError as error:
        return error.with_traceback(None)
    return None


def conflict_in(facts: Facts, options: Options | None = None) -> Conflict | None:
    """None if some distribution fits. Raises if that cannot be settled."""
    with in_force(as_options(options)):
        conflict = find_conflict(facts)
        clock.check()  # or the rows that it names would depend on the time
    if conflict and any(row.is_tail for row in conflict.rows):
        return replace(conflict, message=f"{conflict.message} {_TAIL_ADVICE}")
    return conflict


def _explained(error: SemiboundError, facts: Facts) -> SemiboundError:
    if not isinstance(error, RefutedError):
        return error
    reason = None
    with suppress(SemiboundError):
        reason = why_impossible(facts)
    message = reason or str(error)
    return ImpossibleFactsError(f"{message} {_TAIL_ADVICE}" if facts.tail else message)
