"""Turns an expression in quantities into a ball that holds its value, and into correct digits."""

from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache, partial

from flint import arb, ctx
from sympy import Basic, Derivative, Expr, Function, Integral, Lambda, Limit, Rational, S

from symrel.algebra.balls import ball
from symrel.algebra.crossing import first_crossing, monotone_crossing
from symrel.algebra.digits import correct_digits, remembered
from symrel.algebra.identity import is_zero
from symrel.algebra.integral import integral
from symrel.algebra.limit import limit
from symrel.algebra.substitution import Values, derivative, free_symbols, nodes, substitute, without
from symrel.algebra.symbols import TIME_TO, t
from symrel.algebra.tidy import tidy
from symrel.errors import LimitReached, Undecided, Undefined
from symrel.limits import time_limit
from symrel.quantities.formulas import formula, is_operator
from symrel.quantities.namespace import MissingValues, Quantity
from symrel.quantities.vocabulary import Vocabulary

Evaluate = Callable[[Expr], arb]

_ACCUMULATED = Function("accumulated")  # a curve's integral from 0
# Numerics err by a fixed amount, so a value far smaller than this precision needs the formula.
_BITS_BEFORE_FORMULA = 4000
_SECONDS_FOR_CANCELLING = 5
_MOST_OCTAVES = 40


class Number:
    """An expression at given values. `ball` encloses it at whatever precision FLINT is set to."""

    def __init__(self, vocabulary: Vocabulary, expression: Expr, values: Values) -> None:
        self._vocabulary = vocabulary
        self._given = expression
        self._values = values
        self._exact = {key: value for key, value in values.items() if value.is_Rational}
        self._curves: dict[tuple[Quantity, int, bool], Expr] = {}
        self._expression = self._without_operators(expression)

    def ball(self) -> arb:
        try:
            return ball(self._expression, self._exact, self._oracle)
        except MissingValues as first:
            # The missing symbols may cancel, as lambda does in R(2/lambda).
            try:
                with time_limit(_SECONDS_FOR_CANCELLING):
                    self._expression = tidy(self._formula(self._given))
            except LimitReached:
                raise first from None
            if missing := sorted(map(str, free_symbols(self._expression))):
                raise MissingValues(*missing) from None
            return ball(self._expression, {}, self._oracle)

    def digits(self, count: int) -> Decimal:
        return correct_digits(self.ball, count, self.equals)

    def equals(self, number: Rational) -> bool:
        """True only if that is proved."""
        return is_zero(self._formula(self._given) - number)

    def _formula(self, expression: Expr) -> Expr:
        return formula(self._vocabulary, expression, self._values).inlined()

    def _without_operators(self, node: Basic) -> Basic:
        if node.func == TIME_TO or not any(map(is_operator, nodes(node))):
            return node
        if not is_operator(node):
            return node.func(*map(self._without_operators, node.args))
        curve = self._vocabulary.placeholder(node.args[0]) if node.args[0].args == (t,) else None
        if curve and isinstance(node, Limit) and node.args[1:3] == (t, S.Infinity):
            return node.args[0].func(S.Infinity)
        if curve and isinstance(node, Derivative) and set(node.variables) == {t}:
            return Function(node.expr.name + "'" * node.derivative_count)(t)
        if curve and isinstance(node, Integral) and [limits[0] for limits in node.limits] == [t]:
            start, end = (self._value_of(bound) for bound in node.limits[0][1:])
            if not (start.is_infinite or end.is_infinite or curve[2]):
                return _ACCUMULATED(Lambda(t, node.function), end) - _ACCUMULATED(
                    Lambda(t, node.function), start
                )
        return self._formula(node)

    def _value_of(self, node: Basic) -> Basic:
        return self._values.get(node, node)

    def _oracle(self, node: Expr, evaluate: Evaluate) -> arb:
        if node.is_Symbol and node in self._values:
            return evaluate(self._without_operators(self._values[node]))
        if node.func == TIME_TO:
            return _crossing(self._vocabulary, node, frozenset(self._values.items()))
        accumulated = node.func == _ACCUMULATED
        if not (found := self._vocabulary.placeholder(node.args[0].expr if accumulated else node)):
            raise MissingValues(str(node))
        owner, quantity, order = found
        if owner is None and not accumulated and node.func not in self._values:
            raise MissingValues(f"the function {node.func}(t)")
        if not node.args:
            return self._quantity(quantity, order, S.Zero)
        time = self._value_of(node.args[-1])
        time = time if time.is_Rational or time is S.Infinity else self._time(time, evaluate)
        if isinstance(time, arb) and time == arb("inf"):
            time = S.Infinity
        return self._quantity(quantity, -1 if accumulated else order, time)

    def _time(self, time: Expr, evaluate: Evaluate) -> Rational | arb:
        """Exact where it can be, so that a time on the edge of a piece falls on the right side."""
        plain = all(node.is_Atom or node.is_Add or node.is_Mul or node.is_Pow for node in nodes(time))
        if plain and free_symbols(time) <= self._exact.keys():
            exact = substitute(time, self._exact)
            return exact if exact.is_Rational else evaluate(time)
        return evaluate(time)

    def _quantity(self, quantity: Quantity, order: int, time: Rational | arb) -> arb:
        if time < 0:
            raise Undefined("a time is negative")
        values = without(self._values, t)
        value = quantity.number(values, time, order)
        if value is not None and (
            value.is_zero() or not value.contains(0) or ctx.prec < _BITS_BEFORE_FORMULA
        ):
            return value
        curve = self._curve(quantity, order, time is S.Infinity)
        return ball(curve, {} if time is S.Infinity else {t: time}, self._oracle)

    def _curve(self, quantity: Quantity, order: int, in_the_limit: bool) -> Expr:
        key = quantity, order, in_the_limit
        if key not in self._curves:
            values = without(self._values, t)
            if in_the_limit and quantity.limit and not order:
                self._curves[key] = quantity.limit(values).inlined()
                return self._curves[key]
            curve = quantity.formula(values).inlined()
            curve = derivative(curve, t, order) if order >= 0 else integral(curve, t, S.Zero, t)
            self._curves[key] = limit(curve, t, S.Infinity, quantity.stable) if in_the_limit else curve
        return self._curves[key]

    def _time_to(self, curve: Lambda, target: Expr, start: Expr = S.Zero) -> arb:
        goal, origin = self._formula(target), self._formula(start)
        found = self._vocabulary.placeholder(curve.expr)
        if found and found[1].trend and not found[2] and curve.expr.args == (t,) and origin == 0:
            return self._monotone_time_to(found[1], curve, goal)
        shape = _shape(self._vocabulary, curve.expr, frozenset(without(self._values, t).items()))
        if missing := sorted(map(str, free_symbols(shape + goal + origin) - {t})):
            raise MissingValues(*missing)
        return first_crossing(shape, goal, origin)

    def _monotone_time_to(self, quantity: Quantity, curve: Lambda, goal: Expr) -> arb:
        first = Number(self._vocabulary, curve(0) - goal, self._values)
        if first.ball().contains(0) and first.equals(S.Zero):
            return arb(0)
        if first.ball() * quantity.trend > 0:
            return arb("inf")
        value, target = partial(self._quantity, quantity, 0), ball(goal, {}, self._oracle)
        last = Number(self._vocabulary, curve(S.Infinity) - goal, self._values)
        try:
            if last.ball() * quantity.trend < 0 or (last.ball().contains(0) and last.equals(S.Zero)):
                return arb("inf")
        except (LimitReached, MissingValues):
            raise
        except Undecided:
            # With no limit known, a time by which the curve has passed shows just as well that it crosses.
            passed = (k for k in range(_MOST_OCTAVES) if (value(arb(2) ** k) - target) * quantity.trend > 0)
            if (octave := next(passed, None)) is None:
                raise
            return monotone_crossing(value, target, quantity.trend < 0, octave)
        return monotone_crossing(value, target, quantity.trend < 0)


@remembered
def _crossing(vocabulary: Vocabulary, node: Expr, values: frozenset[tuple[Basic, Expr]]) -> arb:
    return Number(vocabulary, node, dict(values))._time_to(*node.args)


@lru_cache(64)
def _shape(vocabulary: Vocabulary, curve: Expr, values: frozenset[tuple[Basic, Expr]]) -> Expr:
    return tidy(formula(vocabulary, curve, dict(values)).inlined())
