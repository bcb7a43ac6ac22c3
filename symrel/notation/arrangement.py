"""Orders and groups the terms and factors of an expression as papers do.

Terms are grouped by decay rate, slowest first, and by state probability; powers of t ascend. Products of
sums are never expanded, and SymPy's own ordering, which is slow, is never asked for.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import chain, count
from typing import Any, NamedTuple

import sympy
from sympy import Add, Basic, Expr, Mul, Pow, Rational, S
from sympy.core.function import AppliedUndef

from symrel.algebra.powers import Exponent, revealed
from symrel.algebra.symbols import t
from symrel.limits import checkpoint
from symrel.notation import layout, numerals
from symrel.notation.decay import rough_rate, rough_value, split_exponential, without_growth
from symrel.notation.layout import ONE, Node, product, signed_sum
from symrel.notation.plain_writer import write_plain

_CONSTANTS: dict[Basic, Node] = {
    S.Infinity: layout.Constant("inf", r"\infty"),
    S.Pi: layout.Constant("pi", r"\pi"),
    S.ImaginaryUnit: layout.Call("sqrt", (layout.Sum(((True, ONE),)),), builtin=True),
    S.Exp1: layout.Call("exp", (ONE,), builtin=True),
    S.NaN: layout.Constant("undefined", r"\text{undefined}"),
    S.ComplexInfinity: layout.Constant("undefined", r"\text{undefined}"),
}
_FUNCTION_NAMES = {"gamma": "Gamma", "Abs": "abs", "Min": "min", "Max": "max"}
_OPERATORS = {sympy.Integral: "integral", sympy.Sum: "sum", sympy.Product: "prod"}
# The order of the factors in a product.
_NUMBER, _PARAMETER, _STEADY_SUM, _TIME, _SUM, _FUNCTION, _STATE, _OPERATOR = range(8)

_Key = tuple[Any, ...]
_Signed = tuple[bool, Node]


class _Factor(NamedTuple):
    key: _Key
    node: Node
    minus: bool
    below: bool  # in the denominator
    degree: float
    timed: bool


class _Term(NamedTuple):
    key: _Key
    minus: bool
    node: Node


def _natural(node: Node) -> _Key:
    """Puts P_2 before P_10."""
    parts = re.split(r"([0-9]+)", write_plain(node))
    return tuple((len(part), part) if i % 2 else part for i, part in enumerate(parts))


def _decimal(value: Expr) -> Node | None:
    return numerals.decimal(value.p, value.q, 5) if value.is_Rational and value.p > 0 else None


def _is_state(factor: Expr) -> bool:
    return isinstance(factor, AppliedUndef) and factor.name.startswith("P_")


class Arranger:
    """Arranges expressions that belong together. `names` are those that they use, which dummies avoid."""

    def __init__(self, expressions: Iterable[Basic]) -> None:
        self.names = _names(expressions)
        self._dummies: dict[Basic, str] = {}
        self._factors: dict[Expr, _Factor] = {}

    def arrange(self, x: Basic) -> Node:
        if isinstance(x, sympy.MatrixBase):
            return layout.Matrix(tuple(self._all(row) for row in x.tolist()))
        if x in _CONSTANTS:
            return _CONSTANTS[x]
        if isinstance(x, Exponent):
            return self.arrange(x.value)
        if x.is_Symbol:
            return layout.Name(self._dummy_name(x) if x.is_Dummy else x.name)
        if x.is_Add or x.is_Mul or x.is_Pow or x.is_Number or isinstance(x, sympy.exp):
            return signed_sum(self._terms(x))
        if isinstance(x, AppliedUndef):
            return self._quantity(x)
        if x.is_Relational:
            return layout.Comparison(x.rel_op.replace("==", "="), self._all(x.args))
        if isinstance(x, sympy.And | sympy.Or):
            # Conditions are read without brackets, `and` before `or`.
            x = sympy.to_dnf(x)
            return layout.Comparison(type(x).__name__.lower(), self._all(x.args))
        if isinstance(x, sympy.Piecewise):
            rows = ((self.arrange(e), None if c is S.true else self.arrange(c)) for e, c in x.args)
            return layout.Cases(tuple(rows))
        if isinstance(x, sympy.Heaviside) and x.args[1] == 0:
            return layout.Call("step", self._all(x.args[:1]), True)
        name = type(x).__name__
        return self._operator(x) or layout.Call(_FUNCTION_NAMES.get(name, name), self._all(x.args), True)

    def _all(self, expressions: Iterable[Basic]) -> tuple[Node, ...]:
        return tuple(map(self.arrange, expressions))

    def _dummy_name(self, dummy: Basic) -> str:
        if dummy not in self._dummies:
            own = [dummy.name] if re.fullmatch("[a-cf-z]", dummy.name) else []
            letters = "ijkmn" if dummy.is_integer else "sxyzvw"
            choices = chain(own, letters, (f"{letters[0]}_{i}" for i in count(1)))
            taken = {"t", *self.names, *self._dummies.values()}
            self._dummies[dummy] = next(name for name in choices if name not in taken)
        return self._dummies[dummy]

    def _quantity(self, call: Expr) -> Node:
        if not (call.args and isinstance(call.args[0], sympy.Lambda)):
            return layout.Call(call.name, self._all(call.args))
        curve, *values = call.args
        if call.name == "time_to":
            levels = (_decimal(value) or self.arrange(value) for value in values)
            return layout.Call("time_to", (self.arrange(curve(t)), *levels), builtin=True)
        # A function's value at a point, put off until the quantities in it are known.
        return self._nested("limit", curve.expr, zip(curve.variables, values, strict=True))

    def _operator(self, x: Basic) -> Node | None:
        if isinstance(x, sympy.RootSum):
            root = x.fun.variables[0]
            variable = self.arrange(root)
            return layout.Operator(
                "sum_roots", self.arrange(x.fun.expr), variable, (self._poly(x.poly, root),)
            )
        if isinstance(x, sympy.Limit):
            body, variable, point = self._all(x.args[:3])
            return layout.Operator("limit", body, variable, (point,))
        ranges: list[tuple[Expr, ...]]
        if isinstance(x, sympy.Subs):
            name, ranges = "limit", list(zip(x.variables, x.point, strict=True))
        elif isinstance(x, sympy.Derivative):
            name, ranges = "diff", [(v,) if n == 1 else (v, n) for v, n in x.variable_count]
        elif type(x) in _OPERATORS:
            name, ranges = _OPERATORS[type(x)], x.limits
        else:
            return None
        return self._nested(name, x.args[0], ranges)

    def _nested(self, name: str, body: Expr, ranges: Iterable[tuple[Expr, ...]]) -> Node:
        node = self.arrange(body)
        for bound, *ends in ranges:
            node = layout.Operator(name, node, self.arrange(bound), self._all(ends))
        return node

    def _poly(self, polynomial: sympy.Poly, variable: Expr) -> Node:
        """In descending powers."""
        terms: list[_Signed] = []
        for (power,), coefficient in polynomial.terms():
            inner = self._terms(coefficient)
            terms += [_times(inner, [self.arrange(variable**power)])] if power else inner
        return signed_sum(terms)

    def _terms(self, expression: Expr) -> list[_Signed]:
        groups: dict[tuple[Expr, Expr], list[_Term]] = defaultdict(list)
        for term in Add.make_args(expression):
            checkpoint()
            exponent, factors = without_growth(*split_exponential(term))
            states = [factor for factor in factors if _is_state(factor)]
            state = states[0] if len(states) == 1 else S.One
            groups[exponent, state].append(self._term([f for f in factors if f is not state]))
        ordered = sorted(
            (self._group(*shared, terms) for shared, terms in groups.items()), key=lambda g: g[0]
        )
        signed = [term for _, terms in ordered for term in terms]
        if list(groups) == [(S.Zero, S.One)] and signed[0][0]:
            # n - 1 and t - 313, rather than -1 + n and -313 + t.
            signed.insert(0, signed.pop(next((i for i, term in enumerate(signed) if not term[0]), 0)))
        return signed

    def _group(self, exponent: Expr, state: Expr, terms: list[_Term]) -> tuple[_Key, list[_Signed]]:
        signed = [(term.minus, term.node) for term in sorted(terms, key=lambda term: term.key)]
        shared = [] if exponent is S.Zero else [layout.Call("exp", (self._exponent(exponent),), builtin=True)]
        nodes: list[Node] = [*shared] if state is S.One else [*shared, self.arrange(state)]
        if not nodes:
            return (False,), signed
        return (
            True,
            round(rough_rate(exponent), 9),
            -rough_value(exponent),
            [_natural(node) for node in nodes],
        ), [_times(signed, nodes)]

    def _exponent(self, exponent: Expr) -> Node:
        """-(lambda + mu)t, rather than -lambda t - mu t."""
        rates: dict[Expr, list[Expr]] = defaultdict(list)
        for term in Add.make_args(exponent):
            factors = Mul.make_args(term)
            clock = Mul(*(factor for factor in factors if factor.has(t)))
            rates[clock].append(Mul(*(factor for factor in factors if not factor.has(t))))
        if len(rates) > 1 or S.One in rates:
            return self.arrange(exponent)
        ((clock, parts),) = rates.items()
        content, rate = Add(*parts).primitive()
        whole = (content / content.p, content.p * rate) if 1 < content.q < 10 else (Add(*parts),)
        term = self._term([factor for part in (*whole, clock) for factor in Mul.make_args(part)])
        return signed_sum([(term.minus, term.node)])

    def _term(self, factors: list[Expr]) -> _Term:
        numerator, denominator, minus, parts = 1, 1, False, []
        for factor in _whole_powers(factors):
            if factor.is_Rational or factor.is_Float:
                number = Rational(str(factor)) if factor.is_Float else factor
                numerator, denominator = numerator * number.p, denominator * number.q
            else:
                parts.append(self._factor(factor))
                minus ^= parts[-1].minus
        parts.sort(key=lambda part: part.key)
        decimal = numerals.decimal(abs(numerator), denominator)
        above = [decimal or numerals.integer(abs(numerator)), *(p.node for p in parts if not p.below)]
        below = [ONE if decimal else numerals.integer(denominator), *(p.node for p in parts if p.below)]
        top, bottom = product(above), product(below)
        key = (
            sum(part.degree for part in parts if part.timed),
            sum(part.degree for part in parts),
            [(part.key, -part.degree) for part in parts],
        )
        return _Term(key, minus ^ (numerator < 0), top if bottom is ONE else layout.Fraction(top, bottom))

    def _factor(self, factor: Expr) -> _Factor:
        if factor not in self._factors:
            self._factors[factor] = self._new_factor(factor)
        return self._factors[factor]

    def _new_factor(self, factor: Expr) -> _Factor:
        base, power = (factor.base, revealed(factor.exp)) if factor.is_Pow else (factor, S.One)
        below = bool(power.as_coeff_Mul()[0].is_negative)
        size = -power if below else power
        minus = base is S.NegativeInfinity
        node = self.arrange(S.Infinity if minus else base)
        if isinstance(node, layout.Sum) and size.is_Integer and node.terms[0][0]:
            minus, node = bool(size.p % 2), signed_sum([(not negative, x) for negative, x in node.terms])
        timed = base.has(t)
        key = (_rank(base, node, timed), _natural(node))
        if size is S.Half:
            node = layout.Call("sqrt", (node,), builtin=True)
        elif size is not S.One:
            node = layout.Power(node, self.arrange(size))
        degree = 0 if base.is_number else rough_value(power if timed else size)
        return _Factor(key, node, minus, below, degree, timed)


def _rank(base: Expr, node: Node, timed: bool) -> int:
    if isinstance(node, layout.Operator | layout.Cases):
        return _OPERATOR
    if base.is_Atom and base.is_number:
        return _NUMBER
    if base.is_Function:
        return _STATE if _is_state(base) else _FUNCTION
    if base.is_Add:
        return _SUM if timed else _STEADY_SUM
    return _TIME if timed else _PARAMETER


def _times(terms: list[_Signed], shared: list[Node]) -> _Signed:
    """A sum times some factors, with the sign of its first term brought out in front."""
    minus = terms[0][0]
    return minus, product([signed_sum([(negative != minus, term) for negative, term in terms]), *shared])


def _whole_powers(factors: list[Expr]) -> list[Expr]:
    """Puts alpha^beta t^beta back together as (alpha t)^beta."""
    shape = next((f.exp for f in factors if f.is_Pow and f.base == t and not f.exp.is_Number), None)
    if shape is None:
        return factors
    bases, others = [], []
    for factor in factors:
        if factor.is_Pow and factor.exp in (shape, -shape) and factor.base.is_positive:
            bases.append(factor.base if factor.exp == shape else 1 / factor.base)
        else:
            others.append(factor)
    return [*others, Pow(Mul(*bases), shape, evaluate=False)]


def _names(expressions: Iterable[Basic]) -> set[str]:
    names, seen, pending = set(), set(), list(expressions)
    while pending:
        x = pending.pop()
        if x not in seen:
            seen.add(x)
            if isinstance(x, sympy.Symbol | AppliedUndef) and not x.is_Dummy:
                names.add(x.name)
            pending += x.args
    return names
