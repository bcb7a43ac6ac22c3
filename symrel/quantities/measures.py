"""Quantities that follow from a curve: its moments, its density, and mean times between failures."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache

from flint import arb
from sympy import Expr, Integral, S

from symrel.algebra.balls import ball
from symrel.algebra.closed_form import ClosedForm, built_from
from symrel.algebra.dag import postorder
from symrel.algebra.substitution import Values, derivative
from symrel.algebra.symbols import t
from symrel.algebra.tidy import tidy
from symrel.errors import Undecided, Undefined
from symrel.limits import time_limit
from symrel.markov.curve import Curve, Time
from symrel.quantities.namespace import Quantity

CurveAt = Callable[[Values], Curve]
KinksAt = Callable[[Values], Sequence[Expr]]  # the times at which a curve is not smooth
_SECONDS_FOR_FORMULA = 2
_NEVER_FAILS = (
    "in the long run the system does not go on failing and being repaired, so this mean does not exist"
)


def of_curve(curve: CurveAt, kinks: KinksAt, stable: bool = True) -> Quantity:
    def number(values: Values, time: Time, order: int) -> arb | None:
        found = curve(values).number(time, order)
        if found is None and order < 0 and time is not S.Infinity:
            return _area_until(curve(values), time, kinks(values))
        return found

    return Quantity(
        formula=lambda values: curve(values).formula(),
        is_curve=True,
        limit=lambda values: curve(values).limit(),
        number=number,
        floats=lambda values, times, order: curve(values).floats(times, order),
        stable=stable,
    )


def density(distribution: Quantity) -> Quantity:
    def formula(values: Values) -> ClosedForm:
        form = distribution.formula(values)
        return replace(form, expression=derivative(form.expression, t))

    return Quantity(
        formula,
        is_curve=True,
        number=lambda values, time, order: (
            distribution.number(values, time, order + 1) if order >= 0 else None
        ),
        floats=lambda values, times, order: distribution.floats(values, times, order + 1),
        stable=True,
    )


def hazard(reliability: Quantity, density: Quantity) -> Quantity:
    def formula(values: Values) -> ClosedForm:
        form = reliability.formula(values)
        return replace(form, expression=tidy(-derivative(form.expression, t) / form.expression))

    def number(values: Values, time: Time, order: int) -> arb | None:
        if order or time is S.Infinity:
            return None
        above, below = density.number(values, time, 0), reliability.number(values, time, 0)
        return None if above is None or below is None else above / below

    return Quantity(formula, is_curve=True, number=number)


def _is_closed(formula: Callable[[], ClosedForm]) -> bool:
    """Whether it is soon found, and holds no integral."""
    with suppress(Undecided), time_limit(_SECONDS_FOR_FORMULA):
        return not any(isinstance(node, Integral) for node in postorder(formula().expression))
    return False


def _sampled(curve: Curve) -> Callable[[arb], arb]:
    @cache
    def value(mantissa: int, exponent: int) -> arb:
        time = arb(mantissa) * arb(2) ** exponent
        found = curve.number(time, 0)
        return ball(curve.formula().inlined(), {t: time}) if found is None else found

    return lambda time: value(*map(int, time.mid().man_exp()))


def _area_until(curve: Curve, end: Time, kinks: Sequence[Expr]) -> arb | None:
    """None if the formula gives it."""
    if curve.number(S.Zero, 0) is None or _is_closed(curve.formula):
        return None
    if end == 0:
        return arb(0)
    from symrel.algebra.estimates import area_until

    last = end if isinstance(end, arb) else ball(end, {})
    return area_until(_sampled(curve), [ball(x, {}) for x in kinks], last)


def _moment_number(curve: Curve, order: int, kinks: Sequence[Expr]) -> arb | None:
    """None if the formula gives it. Quadrature is the last resort, as its error is only estimated."""
    if (found := curve.moment_number(order)) is not None or curve.number(S.Zero, 0) is None:
        return found
    if _is_closed(lambda: curve.moment(order)):
        return None
    from symrel.algebra.estimates import area

    return area(_sampled(curve), [ball(x, {}) for x in kinks], order)


def mean(survival: CurveAt, kinks: KinksAt) -> Quantity:
    return Quantity(
        lambda values: survival(values).moment(0),
        number=lambda values, *_: _moment_number(survival(values), 0, kinks(values)),
    )


def variance(survival: CurveAt, kinks: KinksAt) -> Quantity:
    def formula(values: Values) -> ClosedForm:
        first, second = (survival(values).moment(order) for order in (0, 1))
        if first.expression is S.Infinity:
            return first
        return built_from(tidy(2 * second.expression - first.expression**2), [first, second])

    def number(values: Values, time: Time, order: int) -> arb | None:
        first, second = (_moment_number(survival(values), order, kinks(values)) for order in (0, 1))
        if first is None or second is None:
            return None
        return first if first == arb("inf") else 2 * second - first * first

    return Quantity(formula, number=number)


def per_failure(share: CurveAt | None, frequency: CurveAt) -> Quantity:
    """The time in some states, or in all, for each failure in the long run."""

    def formula(values: Values) -> ClosedForm:
        above, below = share(values).limit() if share else ClosedForm(S.One), frequency(values).limit()
        if below.expression == 0:
            raise Undefined(_NEVER_FAILS)
        return built_from(tidy(above.expression / below.expression), [above, below])

    def number(values: Values, time: Time, order: int) -> arb | None:
        above = share(values).number(S.Infinity, 0) if share else arb(1)
        below = frequency(values).number(S.Infinity, 0)
        return None if above is None or below is None or below.is_zero() else above / below

    return Quantity(formula, number=number)
