"""Turns an expression in quantities into a ball that holds its value, and into correct digits."""

from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache

from flint import arb
from sympy import Basic, Expr, Lambda, Rational, S
from sympy.core.function import AppliedUndef

from symrel.algebra.balls import ball
from symrel.algebra.crossing import first_crossing, monotone_crossing
from symrel.algebra.digits import correct_digits
from symrel.algebra.identity import is_zero
from symrel.algebra.substitution import Values, derivative, free_symbols, nodes, substitute, without
from symrel.algebra.symbols import t
from symrel.algebra.tidy import tidy
from symrel.errors import Undecided, Undefined
from symrel.quantities.formulas import formula, is_operator
from symrel.quantities.namespace import Quantity
from symrel.quantities.vocabulary import TIME_TO, Vocabulary

Evaluate = Callable[[Expr], arb]


class MissingValues(Undecided):
    def __init__(self, *names: str) -> None:
        super().__init__(f"no value is given for {', '.join(names)}")
        self.names = names


class Number:
    """An expression at given values. `ball` encloses it at whatever precision FLINT is set to."""

    def __init__(self, vocabulary: Vocabulary, expression: Expr, values: Values) -> None:
        self._vocabulary = vocabulary
        self._given = expression
        self._values = values
        self._exact = {key: value for key, value in values.items() if value.is_Rational}
        self._curves: dict[tuple[Quantity, int], Expr] = {}
        self._expression = self._without_operators(expression)

    def ball(self) -> arb:
        try:
            return ball(self._expression, self._exact, self._oracle)
        except MissingValues:
            # The missing symbols may cancel, as lambda does in R(2/lambda).
            self._expression = tidy(self._formula(self._given))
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

    def _without_operators(self, expression: Basic) -> Basic:
        def needs_formula(node: Basic) -> bool:
            at_infinity = isinstance(node, AppliedUndef) and S.Infinity in map(self._value_of, node.args)
            return at_infinity or is_operator(node)

        if not any(map(needs_formula, nodes(expression))) or expression.func == TIME_TO:
            return expression
        if needs_formula(expression):
            return self._formula(expression)
        return expression.func(*map(self._without_operators, expression.args))

    def _value_of(self, node: Basic) -> Basic:
        return self._values.get(node, node)

    def _oracle(self, node: Expr, evaluate: Evaluate) -> arb:
        if node.is_Symbol and node in self._values:
            return evaluate(self._without_operators(self._values[node]))
        if node.func == TIME_TO:
            return self._time_to(*node.args)
        if not (found := self._vocabulary.placeholder(node)):
            raise MissingValues(str(node))
        owner, quantity, order = found
        if owner is None and node.func not in self._values:
            raise MissingValues(f"the function {node.func}(t)")
        if not node.args:
            return self._quantity(quantity, order, S.Zero)
        time = self._value_of(node.args[0])
        return self._quantity(quantity, order, time if time.is_Rational else self._time(time, evaluate))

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
        if quantity.number and (value := quantity.number(values, time, order)) is not None:
            return value
        if (quantity, order) not in self._curves:
            self._curves[quantity, order] = derivative(quantity.formula(values).inlined(), t, order)
        return ball(self._curves[quantity, order], {t: time}, self._oracle)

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
        last = Number(self._vocabulary, curve(S.Infinity) - goal, self._values)
        if first.ball() * quantity.trend > 0 or last.ball() * quantity.trend < 0:
            return arb("inf")
        if last.ball().contains(0) and last.equals(S.Zero):
            return arb("inf")
        target = ball(goal, {}, self._oracle)
        return monotone_crossing(lambda time: self._quantity(quantity, 0, time), target, quantity.trend < 0)


@lru_cache(64)
def _shape(vocabulary: Vocabulary, curve: Expr, values: frozenset[tuple[Basic, Expr]]) -> Expr:
    return tidy(formula(vocabulary, curve, dict(values)).inlined())
