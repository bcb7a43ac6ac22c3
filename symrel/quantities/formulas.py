"""Turns an expression in quantities into a formula in the model's parameters."""

from collections.abc import Callable
from dataclasses import replace

from sympy import (
    Basic,
    Derivative,
    Expr,
    Integral,
    Lambda,
    Limit,
    Piecewise,
    Product,
    RootSum,
    S,
    Sum,
    Symbol,
    exp,
    ordered,
)

from symrel.algebra.closed_form import ClosedForm, built_from, divisors
from symrel.algebra.integral import integral
from symrel.algebra.inversion import inverse
from symrel.algebra.laplace import inverse_transform
from symrel.algebra.limit import limit
from symrel.algebra.naming import numbered
from symrel.algebra.substitution import (
    Values,
    derivative,
    free_symbols,
    piecewise,
    substitute,
    with_arguments,
    without,
)
from symrel.algebra.symbols import TIME_TO, t
from symrel.algebra.tidy import tidy
from symrel.errors import LimitReached, Undecided, Undefined
from symrel.quantities.namespace import EVALUATED_AT, INVERSE_LAPLACE, Quantity
from symrel.quantities.vocabulary import Vocabulary


def formula(vocabulary: Vocabulary, expression: Basic, values: Values, solved: bool = True) -> ClosedForm:
    """With `solved` false, state probabilities stay unknown and only the Kolmogorov equations are used."""
    resolver = _Resolver(vocabulary, values, solved)
    result = built_from(resolver.visit(expression), resolver.parts)
    if any(condition == 0 for condition in result.nonzero):
        raise Undefined("the formula divides by zero at these values")
    return result


def presented(vocabulary: Vocabulary, expression: Basic, values: Values) -> ClosedForm:
    """The formula as a reader should see it."""
    found = vocabulary.placeholder(expression)
    if found and found[1].presented:
        form = found[1].presented(values)
    else:
        form = formula(vocabulary, expression, values)
    return numbered(form if found else replace(form, expression=tidy(form.expression)), vocabulary.symbols)


def is_operator(node: Basic) -> bool:
    """Whether a node acts on a whole curve, so that values at single points do not give it."""
    return isinstance(node, Derivative | Integral | Limit) or node.func in (EVALUATED_AT, INVERSE_LAPLACE)


class _Resolver:
    def __init__(self, vocabulary: Vocabulary, values: Values, solved: bool) -> None:
        self.vocabulary = vocabulary
        self.values = values
        self.solved = solved
        self.parts: list[ClosedForm] = []
        self._memo: dict[Basic, Basic] = {}

    def visit(self, node: Basic) -> Basic:
        if node not in self._memo:
            self._memo[node] = self._resolve(node)
        return self._memo[node]

    def _resolve(self, node: Basic) -> Basic:
        if node.is_Symbol and node in self.values:
            return self.visit(self.values[node])
        if found := self.vocabulary.placeholder(node):
            _, quantity, order = found
            return (
                self._curve(quantity, order, self.visit(node.args[0])) if node.args else self._use(quantity)
            )
        if not node.args:
            return node
        if node.func == TIME_TO:
            return self._time_to(*node.args)
        if is_operator(node) or isinstance(node, Sum | Product):
            return self._operator(node)
        if isinstance(node, RootSum):
            return substitute(node, self.values)
        if isinstance(node, Piecewise):
            pieces = ((value, self.visit(when)) for value, when in node.args)
            return piecewise([(self.visit(value), when) for value, when in pieces if when is not S.false])
        return with_arguments(node, [self.visit(argument) for argument in node.args])

    def _use(self, quantity: Quantity) -> Expr:
        return self._keep(quantity.formula(self.values))

    def _keep(self, form: ClosedForm) -> Expr:
        self.parts.append(form)
        return form.expression

    def _curve(self, quantity: Quantity, order: int, time: Expr) -> Expr:
        if time.is_extended_negative:
            raise Undefined("a time is negative")
        if time is S.Infinity:
            if quantity.limit and not order:
                return self._keep(quantity.limit(self.values))
            curve = derivative(self._keep(quantity.formula(self.values).flat()), t, order)
            return limit(curve, t, S.Infinity, stable=quantity.stable)
        if (
            not self.solved
            and time == t
            and (unsolved := quantity.by_equations(self.values, order)) is not None
        ):
            return unsolved
        return _at(derivative(self._use(quantity), t, order), t, time)

    def _operator(self, node: Basic) -> Expr:
        if isinstance(node, Derivative):
            (variable, order), *others = node.variable_count
            body = Derivative(node.expr, *others, evaluate=False) if others else node.expr
            return self._bound(body, variable, lambda inner: derivative(inner, variable, int(order)))
        if isinstance(node, Limit):
            body, variable, point = node.args[:3]
            found = self.vocabulary.placeholder(body)
            if found and body.args == (variable,) and variable == t and point is S.Infinity:
                return self._curve(found[1], found[2], point)
            point, stable = self.visit(point), self._is_stable(body, variable)
            return self._bound(body, variable, lambda inner: limit(inner, variable, point, stable), flat=True)
        if node.func == INVERSE_LAPLACE:
            (s,), time = node.args[0].variables, self.visit(node.args[1])
            inner = formula(self.vocabulary, node.args[0].expr, without(self.values, s, t))
            return _at(inverse_transform(self._keep(inner.flat()), s), t, time)
        if node.func == EVALUATED_AT:
            (variable, *others), body = node.args[0].variables, node.args[0].expr
            if others:
                body = EVALUATED_AT(Lambda(tuple(others), body), *node.args[2:])
            return self._bound(body, variable, lambda inner: _at(inner, variable, self.visit(node.args[1])))
        *others, (variable, start, end) = node.limits
        body = node.func(node.function, *others) if others else node.function
        start, end = self.visit(start), self.visit(end)
        if isinstance(node, Integral):
            stable = self._is_stable(body, variable)

            def area(inner: Expr) -> Expr:
                found = integral(inner, variable, start, end, stable)
                # Integration divides by rates, which in a chain's own curves are never zero.
                new = set() if stable else set(divisors(found, t)) - set(divisors(inner, variable))
                return self._keep(ClosedForm(found, nonzero=tuple(ordered(new))))

            return self._bound(body, variable, area)
        return self._bound(body, variable, lambda inner: node.func(inner, (variable, start, end)))

    def _is_stable(self, node: Basic, x: Symbol) -> bool:
        """Whether it is a polynomial in x, decaying exponentials and probabilities, whose modes all decay."""
        if found := self.vocabulary.placeholder(node):
            own_time = node.args == (x,) and found[1].stable
            return found[0] is not None and x not in found[0].symbols and (own_time or not node.has(x))
        if isinstance(node, exp):
            return bool((node.exp / x).is_negative and not (node.exp / x).has(x))
        if node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer and node.exp > 0):
            return all(self._is_stable(arg, x) for arg in node.args)
        return node == x or not (node.has(x) or self.vocabulary.models_in(node))

    def _bound(
        self, body: Basic, variable: Symbol, operate: Callable[[Expr], Expr], flat: bool = False
    ) -> Expr:
        """Operate on the body while the variable is still free.

        A derivative is partial, so values that involve the variable go in afterwards. A `flat` limit is not.
        """
        tied = {
            key for key, x in self.values.items() if not x.is_Number and not self.vocabulary.placeholder(x)
        }
        late = {
            key: x
            for key, x in self.values.items()
            if key == variable or (key in tied and not flat and x.has(variable))
        }
        early = {key: value for key, value in self.values.items() if key not in late}
        inner = formula(self.vocabulary, body, early)
        if flat or any(variable in free_symbols(value) for _, value in inner.where):
            inner = inner.flat()
        result = operate(inner.expression)
        self.parts.append(replace(inner, nonzero=tuple(c for c in inner.nonzero if not c.has(*late))))
        for key in free_symbols(result) & late.keys():
            result = _at(result, key, self.visit(key))
        return result

    def _time_to(self, curve: Lambda, target: Expr, *start: Expr) -> Expr:
        target, start = self.visit(target), tuple(map(self.visit, start))
        values = {key: value for key, value in self.values.items() if key != t}
        inner = formula(self.vocabulary, curve.expr, values)
        shape = tidy(inner.inlined())
        self.parts.append(replace(inner, where=()))
        solved = None if start else inverse(shape, target)
        return TIME_TO(Lambda(t, shape), target, *start) if solved is None else solved


def _at(expression: Expr, variable: Symbol, point: Expr) -> Expr:
    """The value at a point, or the limit there if rates coincide or a ratio is 0/0."""
    if point == variable:
        return expression
    try:
        return substitute(expression, {variable: point})
    except Undefined:
        try:
            return limit(expression, variable, point)
        except LimitReached:
            raise
        except Undecided as reason:
            raise Undefined(f"the formula divides by zero at {variable} = {point}: {reason}") from None
