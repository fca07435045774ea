"""Certificates for ratios, value at risk, TVaR and tails, on seeded random problems in round numbers.

python -m tests.certificate.risks [COUNT] [--first SEED]

The facts are those of a Lomax loss, whose density is convex, so every shape drawn is true of it.
"""

import argparse
import json
import math
import random
import re
import sys
import time
from collections import Counter

from xlsemibound import Fact, Facts, Measure, SemiboundError, bounds, certify
from xlsemibound.model.forms import TailMean
from xlsemibound.model.measures import ratio_of
from xlsemibound.verifier import verify_text

TOLERANCE = 1e-6
LEVELS = (0.1, 0.5, 0.9, 0.99, 0.995)


class Lomax:
    def __init__(self, alpha, scale):
        self.alpha, self.scale, self.mean = alpha, scale, scale / (alpha - 1)
        self.sd = self.mean * math.sqrt(alpha / (alpha - 2))

    def above(self, x):
        return (1 + x / self.scale) ** -self.alpha

    def quantile(self, level):
        return self.scale * ((1 - level) ** (-1 / self.alpha) - 1)

    def layer(self, at, top=None):
        ends = [(1 + x / self.scale) ** (1 - self.alpha) for x in (at, top or math.inf)]
        return self.mean * (ends[0] - ends[1])


def problem(seed):
    """Facts, a measure, and the measure's value under the loss that gave the facts."""
    rng = random.Random(seed)
    unit = 10.0 ** rng.choice([0, 1, 4, 6])
    loss = Lomax(rng.choice([3, 4, 6]), 30 * unit)
    knots = [unit * k for k in (2, 5, 10, 20, 50, 100)]
    rows = _rows(rng, loss, sorted(rng.sample(knots, rng.randint(1, 4))))
    shape = rng.choice([None, None, "mode", "decreasing", "convex"])
    if shape:
        rows.append(
            Fact("mode", 0) if shape == "mode" else Fact("shape", shape, at=rng.choice([None, *knots]))
        )
    at, top = sorted(rng.sample([*knots, 7 * unit, 35 * unit, 200 * unit], 2))
    return Facts(rows), *_question(rng, loss, at, rng.choice([top, top, None]))


def _rows(rng, loss, knots):
    moments = [Fact("mean", loss.mean), Fact("sd", loss.sd)]
    limited = [Fact("limited", loss.layer(0, k), at=k) for k in knots]
    ranges = [Fact("prob above", 0.9 * loss.above(k), 1.1 * loss.above(k), k) for k in knots]
    basic = loss.layer(0, knots[0] * 1.5)
    factors = [Fact("ilf", loss.layer(0, k) / basic, at=knots[0] * 1.5, cap=k) for k in knots]
    quantiles = [Fact("quantile", loss.quantile(level), at=level) for level in rng.sample(LEVELS, 2)]
    chances = [Fact("prob above", round(1 - level, 6), at=loss.quantile(level)) for level in LEVELS[1:4]]
    mean = rng.choice([moments[:1], [Fact("mean", 0.9 * loss.mean, 1.2 * loss.mean)], []])
    tables = [moments, moments + limited, mean + limited + ranges, mean + factors, mean + quantiles]
    return rng.choice([*tables, moments, mean + chances])


def _question(rng, loss, at, top):
    level, share, growth = rng.choice(LEVELS), rng.choice([1, 1, 0.8]), rng.choice([1, 1, 1, 1.25])
    trend, grown = growth - 1 or None, Lomax(loss.alpha, loss.scale * growth)
    x, most = grown.quantile(level), top or math.inf
    paid = share * min(max(x - at, 0), most - at)
    excess = grown.layer(x) / (1 - level)
    paid_excess = share * grown.layer(min(max(x, at), most), top) / (1 - level)
    policy, limit = (at, top, share, trend), top or at / 2
    cover = Measure("payment", *policy)
    questions = [
        (Measure("value at risk", level, trend=trend), x),
        (Measure("payment at risk", *policy, level), paid),
        (Measure("retained at risk", *policy, level), x - paid),
        (Measure("tvar", level, trend=trend), x + excess),
        (Measure("payment tvar", *policy, level), paid + paid_excess),
        (Measure("retained tvar", *policy, level), x + excess - paid - paid_excess),
        (Measure("per payment", *policy), share * grown.layer(at, top) / grown.above(at)),
        (Measure("ler", at, trend=trend), grown.layer(0, at) / grown.mean),
        (Measure("ilf", at, limit, trend=trend), grown.layer(0, limit) / grown.layer(0, at)),
        (
            ratio_of(cover, Measure("payment", at / 2, top)),
            share * grown.layer(at, top) / loss.layer(at / 2, top),
        ),
        (cover, share * grown.layer(at, top)),
    ]
    return rng.choice(questions)


def judged(seed):
    """An outcome, and for any but a good one its details."""
    facts, measure, truth = problem(seed)
    try:
        solved = bounds(facts, measure)
    except SemiboundError as error:
        return "unsettled", str(error)
    provable = [x for x in solved[isinstance(measure.form, TailMean) :] if math.isfinite(x.value)]
    if not provable:
        return "infinite", ""
    try:
        certificate = certify(facts, measure)
    except SemiboundError as error:
        return "unconfirmed", f"{solved}: {error}"
    report = verify_text(json.dumps(certificate)).report
    for bound in provable:
        sign, claim = (1 if bound.side == "upper" else -1), float(certificate[bound.side])
        tolerance = TOLERANCE * max(abs(bound.value), bound.scale / 100)
        near = re.search(rf"The {bound.side} bound .* within (\S+) of it", report)
        detail = (
            f"{bound.side} is {bound.value!r}, proved {claim!r} to {near and near[1]}, known loss {truth!r}"
        )
        if max(sign * (truth - claim), sign * (bound.value - claim)) > tolerance:
            return "wrong", detail
        if not near or max(abs(claim - bound.value), float(near[1])) > tolerance:
            return "unconfirmed", detail
    return "proved", ""


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("count", type=int, nargs="?", default=1000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    options = parser.parse_args()
    counts, started = Counter(), time.process_time()
    for seed in range(options.first, options.first + options.count):
        outcome, detail = judged(seed)
        counts[outcome] += 1
        if detail:
            print(f"{seed} {outcome}: {detail}\n    {problem(seed)[:2]}", flush=True)
    print(f"{dict(counts)}, {time.process_time() - started:,.0f} seconds of processor time")
    return int(bool(counts.keys() - {"proved", "infinite"}))


if __name__ == "__main__":
    sys.exit(main())
