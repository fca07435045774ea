"""From a question to its certificate, which the verifier must accept before it is handed over.

The loop runs again on the verifier's own statement of the problem, from the solver's components: in decimals,
or in doubles if there are very many conditions. Its duals are rounded, corrected exactly where a tail's
leading terms must cancel, and given the least constant that holds. For a ratio or a value at risk, the dual
comes from just outside the solver's bound and the distribution from just inside it.
"""

import json
import math
from fractions import Fraction
from typing import Any

from xlsemibound import clock, verifier
from xlsemibound.certificate import statement
from xlsemibound.certificate.frame import Frame
from xlsemibound.certificate.numbers import float_above, rounded, typed
from xlsemibound.certificate.proofs import refutation
from xlsemibound.certificate.reductions import Reduced, reductions
from xlsemibound.certificate.sides import Prover
from xlsemibound.errors import ImpossibleFactsError, InputError, UnsettledError
from xlsemibound.model.constraints import constraints_of
from xlsemibound.model.facts import Facts, as_facts
from xlsemibound.model.forms import TailMean
from xlsemibound.model.measures import Measure, as_measure
from xlsemibound.model.options import Options, as_options
from xlsemibound.piecewise import Piecewise
from xlsemibound.solver.duality import Start, arithmetic_fault, in_force, start_alone, units_of

_ALLOWANCES = (1e-12, 1e-11, 1e-10, 1e-9)
_BOUNDS_OF_TIME = 4  # each of the two bounds is found, and then proved


def certify(
    facts: Facts,
    measure: str | Piecewise | Measure,
    at: float | None = None,
    cap: float | None = None,
    coinsurance: float | None = None,
    trend: float | None = None,
    level: float | None = None,
    *,
    options: Options | None = None,
) -> dict[str, Any]:
    """A proof of both bounds, or that the facts are impossible, ready for `json.dump`.

    `lower` and `upper` are the claim, rounded outward: "-inf" or "inf" where no finite bound is proved, as
    for the lower TVaR, and None for impossible facts. What has no certificate raises InputError.

    Args:
        facts: What is known of the loss.
        measure: A name, a payout, or a `Measure` that holds its own terms, such as `ratio_of` gives.
        at: The deductible, attachment, threshold or strike; the level of "value at risk" and "tvar".
        cap: For "payment" the largest covered loss, for "layer" the width, and for "ilf" the limit.
        coinsurance: The insurer's share, from 0 to 1, applied last.
        trend: Growth of the loss before the terms apply.
        level: The probability level of "payment tvar" and its like.
        options: How the solver is to work. The whole certificate may take four times its `seconds`.
    """
    known, asked = as_facts(facts), as_measure(measure, at, cap, coinsurance, trend, level)
    with in_force(as_options(options), _BOUNDS_OF_TIME):
        certificate = drafted(known, asked)
    proved, report = verifier.verify_text(json.dumps(certificate))
    if not proved:
        raise UnsettledError(f"No certificate was found that the verifier accepts. {report}")
    return certificate


def drafted(facts: Facts, measure: Measure) -> dict[str, Any]:
    """The certificate, not yet verified. It has the lowest version that can hold it, for older verifiers."""
    statement.check_facts(facts)
    stated = statement.fact_entries(facts)
    try:
        problem = verifier.Problem(_as_read(stated))
        units = units_of(facts, constraints_of(facts))
        frame = Frame(problem, typed(units.centre), rounded(typed(units.spread), 3), units.reach)
        if isinstance(start_alone(facts), ImpossibleFactsError):
            body = _impossible(frame, stated)
        else:
            statement.check_measure(facts, measure)
            body = _bounds(frame, stated, facts, measure)
    except verifier.NotProved as reason:
        raise InputError(f"There is no certificate for this question: {reason}.") from None
    except ArithmeticError as error:
        raise arithmetic_fault(facts, error=error) from None
    if context := statement.context_entry(facts, measure):
        body = {"context": context, **body}
    return {"format": verifier.FORMAT, "version": verifier.VERSION, **body}


def _as_read(value: Any) -> Any:
    return verifier.parse(json.dumps(value))


def _impossible(frame: Frame, stated: list[statement.Entry]) -> dict[str, Any]:
    proof = refutation(frame)
    if proof is None:
        clock.check()
        raise UnsettledError(
            "These facts can be approached, and no exact proof was found that they are never met."
        )
    return {"lower": None, "upper": None, "facts": stated, "impossible": proof}


def _bounds(frame: Frame, stated: list[statement.Entry], facts: Facts, measure: Measure) -> dict[str, Any]:
    asked = statement.measure_entry(measure)
    question = verifier.Question(frame.problem, _as_read(asked))
    claims: dict[str, float | str] = {"lower": "-inf", "upper": "inf"}
    proofs, start = {}, start_alone(facts)
    inside = isinstance(start, Start) and start.clear and not start.problem.reductions
    reduced = Reduced() if inside else reductions(frame, question.payoff + question.base, refuting=False)
    for side, sign in (("lower", -1), ("upper", 1)):
        provers = (Prover(frame, facts, measure, question, sign, each) for each in (reduced, Reduced()))
        proof = next(provers).proof() or (next(provers).proof() if reduced.duals else None)
        clock.check()  # a proof that was cut short would be true, but looser than it seems
        if proof:
            limit = _root_above(proof.limit) if question.form == "root" else proof.limit
            claims[side], proofs[side] = sign * float_above(limit) + 0.0, proof
    if not proofs:
        only = " Only the upper bound on a TVaR has a certificate." * isinstance(measure.form, TailMean)
        raise UnsettledError(
            f"There is no finite bound to prove.{only} Add a 'min', a 'max' or a higher moment."
        )
    allowance = next(a for a in _ALLOWANCES if all(proof.miss <= typed(a) for proof in proofs.values()))
    entries = {side: proof.entry for side, proof in proofs.items()}
    return {**claims, "facts": stated, "measure": asked, "allowance": allowance, "proof": entries}


def _root_above(square: Fraction) -> Fraction:
    """The square root, keeping the sign, rounded up."""
    top, bottom = abs(square).as_integer_ratio()
    root = math.isqrt(whole := top * bottom * 10**120)
    return Fraction(-root if square < 0 else root + (root * root < whole), bottom * 10**60)
