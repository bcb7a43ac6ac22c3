"""A probability as a function of time, however it is found, and arithmetic on several such curves."""

from collections.abc import Callable, Mapping
from functools import cache, cached_property
from itertools import count
from typing import TYPE_CHECKING, Protocol, TypeAlias

from flint import arb
from sympy import Basic, Derivative, Expr, Function, Rational, S, factorial

from symrel.algebra.balls import ball
from symrel.algebra.closed_form import ClosedForm, built_from
from symrel.algebra.dag import replaced
from symrel.algebra.integral import integral
from symrel.algebra.limit import limit
from symrel.algebra.substitution import derivative, free_symbols, nodes
from symrel.algebra.symbols import t
from symrel.algebra.tidy import tidy

if TYPE_CHECKING:
    from symrel.algebra.floats import Floats

Time: TypeAlias = Rational | arb
_serials = count()


class Curve(Protocol):
    """A number is None where only the formula gives it. A moment integrates t^k/k! times the curve."""

    def __hash__(self) -> int: ...

    def formula(self) -> ClosedForm: ...

    def limit(self) -> ClosedForm: ...

    def moment(self, order: int) -> ClosedForm: ...

    def number(self, time: Time, order: int) -> arb | None:
        """A derivative of that order, or for -1 the integral from 0. The time may be infinite."""

    def moment_number(self, order: int) -> arb | None: ...

    def floats(self, times: "Floats", order: int) -> "Floats | None": ...


def integrated(form: ClosedForm, order: int) -> ClosedForm:
    """A moment, from the formula."""
    area = integral(form.expression * t**order / factorial(order), t, S.Zero, S.Infinity, stable=True)
    return built_from(tidy(area), [form]).noted("integration term by term")


class Leaves(dict[Expr, Curve]):
    """Curves, each under a name that can stand in an expression."""

    def add(self, curve: Curve) -> Expr:
        name = Function(f"curve@{next(_serials)}")(t)
        self[name] = curve
        return name


class _NoNumber(Exception):
    pass


class Combination:
    """A polynomial in curves. `for_numbers` is the same value written without subtraction, if it can be."""

    def __init__(
        self,
        expression: Expr,
        leaves: Mapping[Expr, Curve],
        method: str = "",
        for_numbers: Callable[[], Expr] | None = None,
    ) -> None:
        self._expression, self._leaves, self._methods = expression, leaves, [method] if method else []
        self._for_numbers = cache(for_numbers or (lambda: expression))
        self._derivative = cache(lambda order: derivative(self._for_numbers(), t, order))

    def _built(self, part: Callable[[Curve], ClosedForm]) -> ClosedForm:
        used = nodes(self._expression)
        forms = {name: part(curve) for name, curve in self._leaves.items() if name in used}
        expression = replaced(self._expression, {name: form.expression for name, form in forms.items()})
        return built_from(expression, list(forms.values())).noted(*self._methods)

    @cached_property
    def _formula(self) -> ClosedForm:
        return self._built(lambda curve: curve.formula())

    def formula(self) -> ClosedForm:
        return self._formula

    def limit(self) -> ClosedForm:
        form = self._built(lambda curve: curve.limit())
        return built_from(tidy(limit(form.expression, t, S.Infinity)), [form])

    def moment(self, order: int) -> ClosedForm:
        return integrated(self.formula(), order)

    def _leaf(self, node: Basic) -> tuple[Curve | None, int]:
        if isinstance(node, Derivative):
            return self._leaves.get(node.expr), int(node.derivative_count)
        return self._leaves.get(node), 0

    def number(self, time: Time, order: int) -> arb | None:
        @cache
        def value(node: Expr) -> arb:
            curve, inner_order = self._leaf(node)
            if curve is None or (found := curve.number(time, inner_order)) is None:
                raise _NoNumber
            return found

        if order < 0:
            return None
        try:
            times = {} if time is S.Infinity else {t: time}
            return ball(self._derivative(order), times, lambda node, _: value(node))
        except _NoNumber:
            return None

    def moment_number(self, order: int) -> arb | None:
        return None

    def floats(self, times: "Floats", order: int) -> "Floats | None":
        from symrel.algebra.floats import floats

        @cache
        def values(node: Expr) -> "Floats | None":
            curve, inner_order = self._leaf(node)
            return curve.floats(times, inner_order) if curve else None

        if order < 0 or free_symbols(self._expression) - {t}:
            return None
        return floats(self._derivative(order), t, times, lambda x: ball(x, {}), lambda node, _: values(node))
