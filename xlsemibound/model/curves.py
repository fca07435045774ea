"""A fitted severity curve: its family, its parameters by name, and what a layer costs under it."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import astuple, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from xlsemibound.errors import InputError, UnsettledError
from xlsemibound.families.component import Array
from xlsemibound.model.checks import as_number
from xlsemibound.model.ratio_terms import LARGEST_RATIO
from xlsemibound.model.swiss_re import Mbbefd
from xlsemibound.words import Percentage, amount, listed, normalise, percent

Scipy = tuple[tuple[float, ...], float]
"""The shape parameters of a distribution in scipy.stats, and its scale."""

_FARTHEST, _RAREST = 1e300, 1e-300
_NODES = 24


@dataclass(frozen=True)
class CurveFamily:
    """One family. `forms` has each set of parameters that fixes a curve, and `spellings` their other names.

    `power_tail` takes scipy's shapes. Where P(X > x) falls as a power of x, it gives that power, and the
    multiple of the scale from which the fall is a pure power to the last digit.
    """

    name: str
    synonyms: tuple[str, ...]
    scipy_name: str
    forms: Mapping[tuple[str, ...], Callable[..., Scipy]]
    spellings: Mapping[str, str]
    power_tail: Callable[..., tuple[float, float] | None] = lambda *shapes: None
    signed: tuple[str, ...] = ()  # the parameters that need not be positive
    starts_at_threshold: bool = False

    def takes(self) -> str:
        return "; or ".join(listed(f"'{name}'" for name in form) for form in self.forms)


def _lognormal_of(mean: float, cv: float) -> Scipy:
    return (math.sqrt(math.log1p(cv * cv)),), mean / math.hypot(1, cv)


def _mbbefd_of(b: float, g: float, sum_insured: float = 1.0) -> Scipy:
    if g < 1:
        raise InputError(f"An MBBEFD curve's 'g' is 1 over the chance of a total loss, so not {amount(g)}.")
    return (b, g), sum_insured


def _swiss_re(c: float, sum_insured: float = 1.0) -> Scipy:
    return astuple(Mbbefd.swiss_re(c)), sum_insured


_MBBEFD = CurveFamily(
    "MBBEFD",
    ("swiss re", "swiss re curve"),
    "",
    {
        ("c",): _swiss_re,
        ("c", "sum insured"): _swiss_re,
        ("b", "g"): _mbbefd_of,
        ("b", "g", "sum insured"): _mbbefd_of,
    },
    {"scale": "sum insured", "mpl": "sum insured", "pml": "sum insured"},
    signed=("c",),
)
_PARETO = CurveFamily(
    "Pareto",
    ("single parameter pareto", "pareto 1", "pareto i", "european pareto"),
    "pareto",
    {("alpha", "min"): lambda alpha, least: ((alpha,), least)},
    {"shape": "alpha", "b": "alpha", "scale": "min", "xm": "min", "minimum": "min"},
    lambda alpha: (alpha, 1.0),
    starts_at_threshold=True,
)
CURVE_FAMILIES = (
    CurveFamily(
        "lognormal",
        ("log normal", "lognorm"),
        "lognorm",
        {
            ("mu", "sigma"): lambda mu, sigma: ((sigma,), math.exp(mu)),
            ("mean", "sd"): lambda mean, sd: _lognormal_of(mean, sd / mean),
            ("mean", "cv"): _lognormal_of,
        },
        {"meanlog": "mu", "sdlog": "sigma"},
        signed=("mu",),
    ),
    CurveFamily(
        "gamma",
        (),
        "gamma",
        {
            ("shape", "scale"): lambda shape, scale: ((shape,), scale),
            ("shape", "rate"): lambda shape, rate: ((shape,), 1 / rate),
            ("mean", "sd"): lambda mean, sd: (((mean / sd) ** 2,), sd * sd / mean),
            ("mean", "cv"): lambda mean, cv: ((cv**-2,), mean * cv * cv),
        },
        {"alpha": "shape", "k": "shape", "theta": "scale"},
    ),
    CurveFamily(
        "Weibull",
        ("weibull min",),
        "weibull_min",
        {("shape", "scale"): lambda shape, scale: ((shape,), scale)},
        {"tau": "shape", "k": "shape", "theta": "scale"},
    ),
    _PARETO,
    CurveFamily(
        "Lomax",
        ("two parameter pareto", "pareto 2", "pareto ii", "american pareto"),
        "lomax",
        {("alpha", "scale"): lambda alpha, scale: ((alpha,), scale)},
        {"shape": "alpha", "theta": "scale", "lambda": "scale"},
        lambda alpha: (alpha, 1e17),
    ),
    CurveFamily(
        "generalised Pareto",
        ("generalized pareto", "gpd", "genpareto"),
        "genpareto",
        {("xi", "scale"): lambda xi, scale: ((xi,), scale)},
        {"shape": "xi", "sigma": "scale", "beta": "scale"},
        lambda xi: (1 / xi, 1e17 / xi) if xi > 1e-3 else None,
        signed=("xi",),
        starts_at_threshold=True,
    ),
    CurveFamily(
        "Burr",
        ("burr xii", "burr 12", "burr12"),
        "burr12",
        {("alpha", "gamma", "scale"): lambda alpha, gamma, scale: ((gamma, alpha), scale)},
        {"shape1": "alpha", "shape2": "gamma", "theta": "scale"},
        lambda gamma, alpha: (alpha * gamma, 10 ** min(17 / gamma, 250)),
    ),
    _MBBEFD,
)
_NAMED = {normalise(name): family for family in CURVE_FAMILIES for name in (family.name, *family.synonyms)}
_SPELLINGS = {
    "distribution": "family",
    **dict.fromkeys(("loc", "location"), "shift"),
    **dict.fromkeys(("prob above threshold", "probability above", "prob above it"), "prob above"),
    "standard deviation": "sd",
    **{
        unicodedata.lookup(f"GREEK SMALL LETTER {name.upper()}"): name
        for name in ("alpha", "beta", "gamma", "theta", "mu", "xi", "sigma", "tau")
    },
}
_CHOICES = f"The families are {listed(family.name for family in CURVE_FAMILIES)}."


@dataclass(frozen=True)
class Curve:
    """A distribution of one of the families. Given a `threshold`, it describes only the losses above."""

    family: CurveFamily
    shapes: tuple[float, ...]
    scale: float
    shift: float = 0.0
    threshold: float | None = None
    prob_above: float = 1.0
    notes: tuple[str, ...] = ()

    def layer_cost(self, attachment: float, width: float) -> float:
        """The integral of P(X > x) over the layer, which is infinite under a tail with no mean."""
        start = max(self._support[0] + self.shift, -math.inf if self.threshold is None else self.threshold)
        if self.threshold is not None and attachment < self.threshold and self.prob_above < 1:
            raise InputError(
                f"The curve says nothing below its threshold of {amount(self.threshold, 10)}, and this layer "
                f"attaches at {amount(attachment, 10)}. Raise the attachment, or give a curve for all losses."
            )
        certain = min(max(start - attachment, 0.0), width)
        with np.errstate(all="ignore"):  # far out, scipy overflows on its way to a chance of 0
            reaching = float(self._sf(start - self.shift))
            if not reaching > math.sqrt(_RAREST):
                raise InputError(
                    "The curve gives no chance to a loss above its threshold. Check their units."
                )
            rest = self._area(max(attachment, start) - self.shift, width - certain)
        return self.prob_above * (certain + rest / reaching)

    def chance_below(self, loss: float) -> float:
        """P(X <= loss), leaving any threshold aside."""
        return 1 - float(self._sf(loss - self.shift))

    @cached_property
    def _scipy(self) -> Any:
        from scipy import stats

        return getattr(stats, self.family.scipy_name)(*self.shapes, scale=self.scale)

    @cached_property
    def _support(self) -> tuple[float, float]:
        low, high = (0.0, self.scale) if self.family is _MBBEFD else self._scipy.support()
        return float(low), float(high)

    def _sf(self, x: float | Array) -> Array:
        if self.family is _MBBEFD:
            return Mbbefd(*self.shapes).sf(x / self.scale)
        return np.asarray(self._scipy.sf(x), dtype=float)

    @cached_property
    def _edges(self) -> Array:
        """Amounts between which P(X > x) is smooth and gentle: none is twice the last, or far rarer."""
        edges = self.scale * 2.0 ** np.arange(-100, 1000)
        if self.family is not _MBBEFD:
            rare = np.exp(-np.concatenate([np.arange(0.5, 40), np.arange(40, -math.log(_RAREST), 5)]))
            edges = np.concatenate([edges, self._scipy.ppf(rare[:40]), self._scipy.isf(rare)])
        return np.unique(edges[(edges > 0) & (edges < _FARTHEST)])

    def _area(self, low: float, width: float) -> float:
        """The integral of the unshifted P(X > x). The width is kept apart, so a thin layer loses no digit."""
        if width == 0:
            return 0.0
        power = self.family.power_tail(*self.shapes)
        far = min(self._support[1], _FARTHEST if power is None else power[1] * self.scale, _FARTHEST)
        near = min(max(far - low, 0.0), width)
        inside = self._edges - low
        steps = np.concatenate([[0.0], inside[(inside > 0) & (inside < near)], [near]])
        nodes, weights = np.polynomial.legendre.leggauss(_NODES)
        halves = np.diff(steps)[:, None] / 2
        area = float((halves * weights * self._sf(low + (steps[:-1, None] + halves * (1 + nodes)))).sum())
        if near < width and power is not None:
            area += _power_area(float(self._sf(far)), far, power[0], max(low, far), width - near)
        elif near < width and not far * float(self._sf(far)) <= 1e-12 * area and far == _FARTHEST:
            area = math.nan
        if math.isnan(area):
            raise UnsettledError("The curve's cost is past the range of numbers. Check its parameters.")
        return area


def _power_area(chance: float, anchor: float, alpha: float, low: float, width: float) -> float:
    """The integral of chance x (anchor / x)^alpha over `width` from `low`."""
    span = math.log1p(width / low)
    factor = span if alpha == 1 else float(np.expm1((1 - alpha) * span)) / (1 - alpha)
    return float(chance * (anchor / low) ** alpha * low * factor)


def as_curve(curve: object) -> Curve:
    """The curve that a mapping of labels to values states, or that a frozen scipy.stats distribution is."""
    if isinstance(curve, Curve):
        return curve
    if isinstance(curve, Mapping):
        return curve_of(curve.items())
    scipy_name = getattr(getattr(curve, "dist", None), "name", None)
    if scipy_name is None:
        raise InputError(
            "Give the curve as {'family': 'lognormal', 'mu': 10, 'sigma': 1}, or as a frozen distribution of "
            f"scipy.stats, not {curve!r:.60}."
        )
    for family in CURVE_FAMILIES:
        if family.scipy_name == scipy_name:
            return _from_scipy(family, curve)
    known = listed(family.scipy_name for family in CURVE_FAMILIES if family.scipy_name)
    raise InputError(f"scipy's {scipy_name} is not among the families, which are its {known}.")


def _from_scipy(family: CurveFamily, frozen: Any) -> Curve:
    names = frozen.dist.shapes.split(", ")
    given = {"loc": 0.0, "scale": 1.0} | dict(zip([*names, "loc", "scale"], frozen.args, strict=False))
    *shapes, shift, scale = (_finite((given | frozen.kwds)[name], name) for name in [*names, "loc", "scale"])
    if math.isnan(frozen.support()[0]):
        raise InputError(f"These are not the parameters of a {family.name} curve. Check their signs.")
    return Curve(family, tuple(shapes), scale, shift)


def names_family(label: str) -> bool:
    """Whether this is the label of the row that names the family."""
    return _label(label) == "family"


def _label(name: object) -> str:
    return _SPELLINGS.get(label := normalise(str(name)), label)


def curve_of(rows: Iterable[tuple[object, object]]) -> Curve:
    """The curve that pairs of label and value state."""
    pairs = [(_label(name), value) for name, value in rows]
    family = _family([value for label, value in pairs if label == "family"])
    known = {"threshold", "prob above", "shift", *(name for form in family.forms for name in form)}
    values: dict[str, float] = {}
    for label, value in pairs:
        name = family.spellings.get(label, label)
        if name in values:
            raise InputError(f"The curve gives '{name}' twice. Keep one.")
        if name in known:
            values[name] = _finite(value, label)
        elif name != "family":
            hint = " If its losses start at 0, the family is Lomax." if family is _PARETO else ""
            raise InputError(
                f"The {family.name} curve has no {label!r:.42}. It takes {family.takes()}.{hint}"
            )
    if isinstance(dict(pairs).get("sd"), Percentage) and values.get("mean", 0.0) > LARGEST_RATIO:
        raise InputError("The curve's 'sd' is a percentage. For the sd over the mean, name it 'cv'.")
    threshold, chance = values.pop("threshold", None), values.pop("prob above", None)
    shift = values.pop("shift", None)
    if chance is not None and threshold is None:
        raise InputError("The curve's 'prob above' needs a 'threshold' to be above. Add one.")
    if chance is not None and not 0 < chance <= 1:
        raise InputError(
            f"The curve's 'prob above' is a chance above 0 and up to 100%, not {amount(chance)}."
        )
    notes = _readings(family, {label for label, _ in pairs}, threshold, chance)
    if threshold is not None and family is _PARETO:
        values.setdefault("min", threshold - (shift or 0.0))
    elif shift is None and family.starts_at_threshold:
        shift = threshold
    shapes, scale = _parameters(family, values)
    return Curve(family, shapes, scale, shift or 0.0, threshold, chance or 1.0, notes)


def _family(names: list[object]) -> CurveFamily:
    if len(names) != 1:
        raise InputError(f"The curve needs one row labelled 'family', and has {len(names)}. {_CHOICES}")
    family = _NAMED.get(normalise(str(names[0])))
    if family is None:
        raise InputError(f"The curve's family {names[0]!r:.42} is unknown. {_CHOICES}")
    return family


def _finite(value: object, label: str) -> float:
    number = as_number(value, label)
    if math.isinf(number):
        raise InputError(f"The curve's '{label}' must be a finite number.")
    return number


def _parameters(family: CurveFamily, values: dict[str, float]) -> Scipy:
    form = next((form for form in family.forms if set(form) == set(values)), None)
    if form is None:
        given = listed(f"'{name}'" for name in values) if values else "no parameter"
        hint = " A 'threshold' can stand for 'min'." if family is _PARETO else ""
        raise InputError(f"The {family.name} curve takes {family.takes()}. This one has {given}.{hint}")
    for name, value in values.items():
        if value <= 0 and name not in family.signed:
            raise InputError(f"The {family.name} curve's '{name}' must be above 0, not {amount(value)}.")
    try:
        shapes, scale = family.forms[form](*(values[name] for name in form))
    except ArithmeticError:
        shapes, scale = (), math.inf
    if not (1e-100 < scale < 1e100 and all(map(math.isfinite, shapes))):
        hint = " 'mu' is the mean of the loss's logarithm." if "mu" in form else ""
        raise InputError(f"The {family.name} curve's size is past the range of numbers. Check it.{hint}")
    return shapes, scale


def _readings(
    family: CurveFamily, labels: set[str], threshold: float | None, chance: float | None
) -> tuple[str, ...]:
    """How the curve was read, where actuaries use the same words for different curves."""
    if family is _MBBEFD and labels.isdisjoint({"sum insured", *family.spellings}):
        return ("With no 'sum insured', this curve's losses are shares of the sum insured, from 0 to 1.",)
    if family is _PARETO and "scale" in labels:
        return ("This Pareto has no loss below its scale. The one whose losses start at 0 is the Lomax.",)
    if threshold is not None and not family.starts_at_threshold and "shift" not in labels:
        return (
            f"The {family.name} is read as a ground-up curve, cut off below {amount(threshold, 10)}, "
            f"with {percent(chance or 1.0)} of losses above that. If it was fitted to the excess over the "
            "threshold, add a row 'shift' with the same amount.",
        )
    return ()
