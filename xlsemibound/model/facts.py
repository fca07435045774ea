"""What is known: the rows of a facts table, checked one by one and together."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass
from itertools import islice
from operator import attrgetter
from typing import Any, assert_never

from xlsemibound.errors import InputError
from xlsemibound.families.smooth import SmoothFamily
from xlsemibound.limits import MAX_FACTS
from xlsemibound.model import vocabulary
from xlsemibound.model.checks import as_number
from xlsemibound.model.conditions import Moment
from xlsemibound.model.counts import ClaimCount
from xlsemibound.model.fact_kinds import CUSTOM_FACT, FACT_KINDS, FactKind, LossShape, Setting
from xlsemibound.model.measures import Measure
from xlsemibound.model.origin import Origin
from xlsemibound.model.tails import ExponentialTail, MonotoneTail, ParetoTail, Tail, is_endless
from xlsemibound.piecewise import Piecewise
from xlsemibound.words import amount, capitalised, percent

_LOWER_ENDS, _UPPER_ENDS = (Setting.MIN, Setting.COMPONENT_MIN), (Setting.MAX, Setting.COMPONENT_MAX)
_OWN_COMPONENTS = (Setting.MODE, Setting.SHAPE, Setting.FAMILY)
_set = object.__setattr__


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Fact:
    """One row of a facts table. It cannot be changed.

    Args:
        fact: A name, such as "mean", or a `Piecewise` payout whose expectation is known.
        value: The exact value, or with `high` the low end of a range. For "shape", a word.
        high: The high end. Alone it means "at most", and `inf` makes `value` mean "at least".
        at: The threshold, level or order that the fact is about.
        cap: As for the measure of the same name.
        coinsurance: As for the measure of the same name.
        place: Names the row in messages, such as "row 3".
    """

    record: FactKind
    name: str
    low: float = -math.inf
    high: float = math.inf
    at: float | None = None
    cap: float | None = None
    coinsurance: float | None = None
    measure: Measure | None = None
    summed: Measure | None = None
    """For a fact about a year: the measure that is summed over its losses."""
    stands_for: Fact | None = None
    """The row that the user stated, if this one restates it. Messages name that one."""
    shape: str | None = None
    place: str = ""
    order: int = 0
    """The order, if this is a moment of any kind."""

    def __init__(
        self,
        fact: str | Piecewise,
        value: float | str | None = None,
        high: float | None = None,
        at: float | None = None,
        cap: float | None = None,
        coinsurance: float | None = None,
        place: str = "",
    ) -> None:
        _set(self, "place", place)
        try:
            if not isinstance(fact, str | Piecewise):
                raise InputError("A fact is a name, such as 'mean', or a Piecewise payout.")
            record = CUSTOM_FACT
            if isinstance(fact, str):
                record = FACT_KINDS[fact := vocabulary.fact_name(fact, at is not None)]
            _set(self, "record", record)
            _set(self, "name", record.name)
            if record.setting is Setting.SHAPE:
                self._read_shape(value, high)
            self._read_terms(fact, at, cap, coinsurance)
            if record.setting is not Setting.SHAPE:
                self._read_range(value, high)
        except InputError as error:
            raise self.refusal(str(error)) from None
        if record.moment:
            _set(self, "order", record.moment.order or int(self.at or 0))

    def _read_shape(self, value: float | str | None, high: float | None) -> None:
        if not isinstance(value, str) or high is not None:
            raise InputError("'shape' takes a word as its value, such as 'unimodal' or 'symmetric'.")
        _set(self, "shape", vocabulary.shape_name(value))

    def _read_terms(
        self, fact: str | Piecewise, at: float | None, cap: float | None, coinsurance: float | None
    ) -> None:
        if self.name == "frequency" and (at is None or cap is not None or coinsurance is not None):
            raise InputError(
                "'frequency' takes one term: the amount that the losses exceed, in 'at'. For the number of "
                "all losses, write 'claim count'."
            )
        if self.record.measured or self.record.yearly:
            measure = Measure(self.record.yearly or fact, at, cap, coinsurance)
            _set(self, "summed" if self.record.yearly else "measure", measure)
            _set(self, "at", measure.at)
            _set(self, "cap", measure.cap)
            _set(self, "coinsurance", measure.coinsurance)
            return
        if at is not None and self.shape and LossShape(self.shape).is_tail:
            _set(self, "at", number := as_number(at, "at"))
            if not math.isfinite(number):
                raise InputError("A tail starts at a finite loss. Leave 'at' blank to start it at the min.")
            at = None
        elif takes := self.record.at:
            if at is None:
                raise InputError(f"'{self.name}' needs its {takes.word} in 'at'.")
            _set(self, "at", number := as_number(at, "at"))
            takes.check(number)
            at = None
        for term, given in (("at", at), ("cap", cap), ("coinsurance", coinsurance)):
            if given is not None:
                raise InputError(f"'{self.shape or self.name}' has no use for '{term}': leave it blank.")

    def _read_range(self, value: float | str | None, top: float | None) -> None:
        name, record, setting = self.name, self.record, self.record.setting
        if value is None and top is None:
            raise InputError(f"'{name}' needs a value.")
        low = -math.inf if value is None else as_number(value, "value")
        high = low if top is None else as_number(top, "high")
        if value is None and setting in _UPPER_ENDS:
            low = high
        elif top is not None and high == math.inf and setting in _LOWER_ENDS:
            high = low
        if low > high:
            raise InputError(
                f"The value of '{name}', {amount(low)}, is above its high, {amount(high)}. Swap "
                "them; a threshold or an order goes in 'at', the fourth column."
            )
        if (low == math.inf and setting not in _UPPER_ENDS) or (
            high == -math.inf and setting not in _LOWER_ENDS
        ):
            raise InputError(f"'{name}' cannot be {amount(low)}. Give a finite value, or leave it out.")
        if low < high and not record.ranged:
            raise InputError(f"'{name}' takes one value, not a range.")
        if record.sign == "positive" and not (low > 0 and high < math.inf):
            both_ends = ", and a range needs both ends" if low < high else ""
            raise InputError(f"'{name}' must be above 0{both_ends}.")
        if record.sign == "not negative" and (high < 0 or -math.inf < low < 0):
            raise InputError(f"'{name}' cannot be negative.")
        _set(self, "low", low)
        _set(self, "high", high)

    @property
    def exact(self) -> bool:
        return self.low == self.high

    @property
    def moment(self) -> Moment | None:
        return self.record.moment

    @property
    def is_mean(self) -> bool:
        """Whether it states the mean, by that name or as a raw moment."""
        return self.order == 1 and self.record.moment is not None and self.record.moment.basis == "raw"

    @property
    def is_raw_moment(self) -> bool:
        """Whether it is a moment about 0 whose order is in `at`."""
        moment = self.record.moment
        return moment is not None and moment.basis == "raw" and moment.order is None

    @property
    def is_tail(self) -> bool:
        """Whether it gives the class of the distribution above a threshold."""
        return LossShape(self.shape).is_tail if self.shape else self.record.setting is Setting.TAIL_ALPHA

    @property
    def knots(self) -> tuple[float, ...]:
        """The losses at which what it measures changes form."""
        measure = self.measure or self.summed
        return measure.payoff().knots if measure else ()

    def per_loss(self, count: float) -> Fact:
        """A fact about a year, as one about each of so many losses."""
        low, high = None if self.low <= 0 < self.high < math.inf else self.low / count, self.high / count
        return Fact(self.record.yearly, low, high, self.at, self.cap, self.coinsurance).standing_for(self)

    def standing_for(self, stated: Fact) -> Fact:
        other = copy(self)
        vars(other).update(stands_for=stated, place=stated.place)
        return other

    def tail_from(self, start: float) -> Fact:
        """The same view on the tail, above another threshold."""
        value, high = (self.shape, None) if self.shape else (self.low, self.high)
        return Fact(self.name, value, high, start, place=self.place)

    def moved(self, low: float, high: float) -> Fact:
        """The same row with another range, which is not checked."""
        other = copy(self)
        _set(other, "low", low)
        _set(other, "high", high)
        return other

    def placed(self, message: str) -> str:
        """A message about this row, led by its place if it has one."""
        return f"{capitalised(self.place)}: {message}" if self.place else message

    def refusal(self, message: str) -> InputError:
        return InputError(self.placed(message))

    def label(self) -> str:
        """The fact's name and terms, without its value."""
        if self.stands_for:
            return self.stands_for.label()
        if self.summed:
            cover = self.summed.describe().removesuffix(", per loss").removeprefix("100% of ")
            at = amount(self.at or 0.0, 10)
            return f"frequency above {at}" if self.name == "frequency" else f"{self.name} for {cover}"
        words = "custom payout" if self.record is CUSTOM_FACT else self.name
        measure = self.measure and self.measure.record
        if measure and self.at is not None and self.cap is not None and not measure.is_policy:
            start = "from " if measure.cap_is == "limit" else ""
            return f"{words} {start}{amount(self.at, 10)} to {amount(self.cap, 10)}"
        if self.at is not None:
            words += f" {'of order' if self.order else 'at'} {amount(self.at, 10)}"
        if measure and self.cap is not None:
            words += f" {'to' if measure.cap_is == 'top' else 'with cap'} {amount(self.cap, 10)}"
        if self.coinsurance is not None:
            words += f" with share {percent(self.coinsurance)}"
        return words

    def stated(self) -> str:
        """The fact's value or range, in words."""
        if self.stands_for:
            return self.stands_for.stated()
        low, high = amount(self.low, 10), amount(self.high, 10)
        if self.shape or self.exact:
            return self.shape or low
        if self.low == -math.inf:
            return f"at most {high}"
        return f"at least {low}" if self.high == math.inf else f"{low} to {high}"

    def describe(self) -> str:
        """The whole row in words."""
        label = self.label()
        if self.is_tail and self.at is not None:
            return f"{self.name} {self.stated()} above {amount(self.at, 10)}"
        return f"{label} {self.stated()}" if label == self.name else f"{label} of {self.stated()}"

    def _key(self) -> tuple[object, ...]:
        what = self.measure or self.name
        return what, self.summed, self.low, self.high, self.at, self.shape, self.place, self.stands_for

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Fact) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __getstate__(self) -> dict[str, Any]:
        # A record holds functions, which do not travel to another process.
        return {key: value for key, value in vars(self).items() if key != "record"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, record=FACT_KINDS.get(state["name"], CUSTOM_FACT))

    def __repr__(self) -> str:
        return f"<Fact {self.describe()}>"


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Facts:
    """Everything known about a loss. It cannot be changed: `Facts(facts, max=200)` adds to it.

    `Facts([Fact("call", 25.5, 26.5, at=80)], mean=100, sd=(20, 30), max=300)`

    Args:
        rows: `Fact` rows, or anything that yields them, such as what `facts_from_claims` returns.
        **simple: Facts without terms, by name, with `_` for a space. A pair is a range.
    """

    rows: tuple[Fact, ...]
    min: float = 0.0
    max: float = math.inf
    exact_mean: float | None = None
    mode: tuple[float, float] | None = None
    """Where the mode may lie, if the loss is unimodal; both ends are equal when it is known."""
    symmetric: bool = False
    family: tuple[str, float] | None = None
    """The smooth family's name and its shared parameter."""
    components: tuple[float, float] = (-math.inf, math.inf)
    tail: Tail | None = None
    count: ClaimCount | None = None
    """The number of losses a year: as stated, or else the `frequency` at the min."""
    is_yearly: bool = False
    """Whether some row is about a year's losses together: see `model.yearly`."""
    origin: Origin = Origin()  # noqa: RUF009 (it is frozen)
    _hash: int | None = None

    def __init__(self, rows: Iterable[Fact] = (), **simple: float | str | tuple[float, float] | None) -> None:
        named = (
            Fact(name, *value) if isinstance(value, tuple | list) else Fact(name, value)
            for name, value in simple.items()
            if value is not None
        )
        _set(self, "rows", (*islice(rows, MAX_FACTS + 1), *named))
        if len(self.rows) > MAX_FACTS:
            raise InputError(f"There are more facts than the limit of {MAX_FACTS:,}. Leave some out.")
        if origin := getattr(rows, "origin", None):
            _set(self, "origin", origin)
        settings: dict[Setting, list[Fact]] = {}
        for row in self.rows:
            if not isinstance(row, Fact):
                raise InputError(f"Facts takes Fact rows, such as Fact('mean', 50), not {row!r:.60}.")
            if row.record.setting:
                settings.setdefault(row.record.setting, []).append(row)
            elif row.order == 1 and self.exact_mean is None and row.exact and row.is_mean:
                _set(self, "exact_mean", row.low)
        # In the order of their definition, so that each may rely on those before it.
        for setting in sorted(settings, key=lambda setting: setting.value):
            self._apply(setting, settings[setting])
        if any(row.record.yearly for row in self.rows):
            _set(self, "is_yearly", True)
            _set(self, "count", self.count or self._count_from_frequency())
        if Setting.CONTAGION in settings:
            self._apply_contagion(_only(settings[Setting.CONTAGION]))
        if self.tail:
            self._check_tail(self.tail)
        if self.family:
            self._check_family(settings)
        for row in self.rows:
            if row.record.level:
                self.level_of(row)

    def _apply(self, setting: Setting, rows: list[Fact]) -> None:
        match setting:
            case Setting.MIN:
                _set(self, "min", max(row.low for row in rows))
            case Setting.MAX:
                _set(self, "max", min(row.high for row in rows))
            case Setting.MODE:
                _set(self, "mode", (_only(rows).low, rows[0].high))
            case Setting.SHAPE:
                for row in rows:
                    self._apply_shape(row)
            case Setting.TAIL_ALPHA:
                row = rows[0]
                if row.high == 0:
                    raise row.refusal("No distribution has a tail alpha of 0. Allow a higher one.")
                _set(self, "tail", ParetoTail(row.at or 0.0, max(row.low, 0.0), row.high))
            case Setting.FAMILY:
                _set(self, "family", (_only(rows).name, rows[0].low))
            case Setting.COMPONENT_MIN:
                _set(self, "components", (max(row.low for row in rows), self.components[1]))
            case Setting.COMPONENT_MAX:
                _set(self, "components", (self.components[0], min(row.high for row in rows)))
            case Setting.COUNT:
                _set(self, "count", ClaimCount(_only(rows).low, rows[0].high))
            case Setting.COUNT_VARIANCE:
                self._apply_count_variance(_only(rows))
            case Setting.CONTAGION:
                pass  # it waits for the count, which a frequency may give
            case _:
                assert_never(setting)

    def _apply_shape(self, row: Fact) -> None:
        shape, start = LossShape(row.shape), self.min if row.at is None else row.at
        match shape:
            case LossShape.UNIMODAL:
                _set(self, "mode", self.mode or (-math.inf, math.inf))
            case LossShape.SYMMETRIC:
                _set(self, "symmetric", True)
            case LossShape.DECREASING:
                _set(self, "tail", MonotoneTail(start, order=1))
            case LossShape.CONVEX:
                _set(self, "tail", MonotoneTail(start, order=2))
            case LossShape.MIXED_EXPONENTIAL:
                _set(self, "tail", ExponentialTail(start))
            case _:
                assert_never(shape)

    def _check_tail(self, tail: Tail) -> None:
        """A tail cannot be combined with a mode, a shape or a family, and starts within the support."""
        row = _only([row for row in self.rows if row.is_tail])
        for other in self.rows:
            if other.record.setting in _OWN_COMPONENTS and not other.is_tail:
                raise row.refusal(
                    f"'{row.describe()}' cannot be used with '{other.describe()}'. Keep one of them."
                )
        if tail.start == -math.inf:
            raise row.refusal(f"'{row.describe()}' needs its threshold in 'at', as there is no min.")
        if tail.start < self.min:
            raise row.refusal(
                f"'{row.describe()}' starts below the min of {amount(self.min, 10)}, where there are no "
                "losses. Start it at the min or above."
            )
        if self.max < math.inf and is_endless(tail):
            way_out = "give 'high' as inf" if isinstance(tail, ParetoTail) else "use the shape 'convex'"
            raise row.refusal(
                f"'{row.describe()}' never ends, so it cannot stop at the max of {amount(self.max, 10)}. "
                f"Leave out the max and cap the cover instead, or {way_out}."
            )
        if tail.start >= self.max:
            raise row.refusal(
                f"'{row.describe()}' starts at or beyond the max of {amount(self.max, 10)}, so it says "
                "nothing. Start it lower, or leave one of them out."
            )

    def _apply_count_variance(self, row: Fact) -> None:
        try:
            if self.count is None:
                raise InputError("'claim count variance' needs 'claim count', its mean. Add one.")
            _set(self, "count", ClaimCount(self.count.low, self.count.high, row.low))
        except InputError as error:
            raise row.refusal(str(error)) from None

    def _count_from_frequency(self) -> ClaimCount | None:
        rows = [row for row in self.rows if row.name == "frequency" and (row.at or 0.0) <= self.min]
        high = min((row.high for row in rows), default=math.inf)
        if not 0 < high < math.inf:
            return None
        return ClaimCount(min(max(0.0, *(row.low for row in rows)), high), high)

    def _apply_contagion(self, row: Fact) -> None:
        count = self.count
        if count and count.variance is not None:
            raise row.refusal("'contagion' and 'claim count variance' say the same. Keep one.")
        if count and count.low == count.high:
            _set(self, "count", ClaimCount(count.low, count.low, count.low + row.low * count.low**2))
        elif not self.is_yearly:
            raise row.refusal("'contagion' needs one exact 'claim count', or a 'frequency'.")
        elif count:
            _set(self, "count", ClaimCount(count.low, count.high, contagion=row.low))

    def _check_family(self, settings: dict[Setting, list[Fact]]) -> None:
        family = settings[Setting.FAMILY][0]
        name, kind = family.name, family.record.family
        assert kind is not None
        if Setting.MIN not in settings:
            _set(self, "min", kind.low)
        if self.min > kind.low or self.max < math.inf:
            row = settings[Setting.MIN if self.min > kind.low else Setting.MAX][0]
            raise row.refusal(
                f"'{name}' has the support {amount(kind.low)} to infinity, and {row.describe()} cuts "
                "into it. Use 'component min' and 'component max' instead."
            )
        if self.min < kind.low:
            raise settings[Setting.MIN][0].refusal(
                f"'{name}' allows losses from 0 to infinity only. For negative losses use 'normal sd'."
            )
        if kind.about_a_mode and (self.mode is None or self.mode[0] != self.mode[1]):
            raise family.refusal(f"'{name}' needs an exact 'mode'. Add one.")
        if self.symmetric or (self.mode is not None and not kind.about_a_mode):
            raise family.refusal(
                f"'{name}' cannot be combined with a 'mode' or 'shape', which is a family of its own. "
                "Keep one; SEMIBOUND_ALPHA finds a lognormal mixture with one peak."
            )
        if self.components[0] > self.components[1]:
            raise InputError("'component min' is above 'component max'. Swap them.")

    def smooth_family(self) -> SmoothFamily | None:
        """The family that the facts name, with its parameter."""
        kind = self.family and FACT_KINDS[self.family[0]].family
        if not (self.family and kind):
            return None
        arguments = (self.mode[0], self.family[1]) if self.mode else (self.family[1],)
        return kind(*arguments)

    def level_of(self, row: Fact) -> float:
        """The level at which a row states a quantile of the loss."""
        assert row.record.level is not None
        return row.record.level(row, self.count)

    @property
    def notes(self) -> tuple[str, ...]:
        """The remarks on where these facts came from, and then the cautions."""
        return (*self.origin.notes, *self.origin.cautions)

    def with_origin(self, origin: Origin) -> Facts:
        """The same facts, said to come from there."""
        other = copy(self)
        _set(other, "origin", origin)
        return other

    def __iter__(self) -> Iterator[Fact]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Facts) and self.rows == other.rows

    def __hash__(self) -> int:
        if self._hash is None:
            _set(self, "_hash", hash(self.rows))
        return self._hash or 0

    def __getstate__(self) -> dict[str, Any]:
        # The stored hash of text is not valid in another process.
        return {key: value for key, value in vars(self).items() if key != "_hash"}

    def __repr__(self) -> str:
        return f"<Facts {'; '.join(row.describe() for row in self.rows)}>"


def as_facts(facts: Facts) -> Facts:
    """What every entry point takes."""
    if not isinstance(facts, Facts):
        raise InputError(f"Give the facts as Facts(mean=50, sd=15) or Facts(rows), not {facts!r:.60}.")
    return facts


def _only(rows: list[Fact]) -> Fact:
    first, stated = rows[0], attrgetter("name", "low", "high", "at", "shape")
    for row in rows[1:]:
        if stated(row) != stated(first):
            raise row.refusal(
                f"'{row.describe()}' cannot be used with '{first.describe()}'. Keep one of them."
            )
    return first
