"""Exact values of formulas at a random rational point, with t left as the variable. Serves certificates."""

import random
from collections import defaultdict
from collections.abc import Iterable, Sequence

from flint import fmpq
from sympy import Add, Expr, Symbol, exp

from symrel.algebra.substitution import nodes
from symrel.algebra.symbols import t

Curve = dict[tuple[fmpq, int], fmpq]  # (a, m) -> c, for the sum of c t^m exp(a t)


def is_rational(*expressions: Expr) -> bool:
    """Whether these constants are rational functions, which have exact values at a point."""
    return all(
        node.is_Rational
        or node.is_Add
        or node.is_Mul
        or (node.is_Symbol and node != t)
        or (node.is_Pow and node.exp.is_Integer)
        for node in nodes(*expressions)
    )


class Point:
    """Symbols get their values as they are met, from so many that no denominator is zero by chance."""

    def __init__(self) -> None:
        self._random = random.Random(0)
        self._numbers: dict[Expr, fmpq] = {}
        self._shapes: dict[Expr, tuple[fmpq, int] | None] = {}

    def define(self, where: Iterable[tuple[Symbol, Expr]]) -> None:
        for name, value in where:
            self._numbers[name] = self.number(value)

    def number(self, node: Expr) -> fmpq:
        if (value := self._numbers.get(node)) is None:
            value = self._numbers[node] = self._number(node)
        return value

    def _number(self, node: Expr) -> fmpq:
        if node.is_Rational:
            return fmpq(node.p, node.q)
        if node.is_Symbol and node != t:
            return fmpq(self._random.randrange(1, 2**48))
        if node.is_Add:
            return sum(map(self.number, node.args), fmpq())
        if node.is_Mul:
            product = fmpq(1)
            for factor in node.args:
                product *= self.number(factor)
            return product
        if node.is_Pow and node.exp.is_Integer:
            return self.number(node.base) ** int(node.exp)
        raise ValueError(f"{node} is not a rational constant")

    def curve(self, expression: Expr) -> Curve:
        curve: Curve = defaultdict(fmpq)
        for term in Add.make_args(expression):
            growth, power, coefficient = fmpq(), 0, fmpq(1)
            for factor in term.args if term.is_Mul else (term,):
                if shape := self._shape(factor):
                    growth, power = growth + shape[0], power + shape[1]
                else:
                    coefficient *= self.number(factor)
            curve[growth, power] += coefficient
        return curve

    def _shape(self, factor: Expr) -> tuple[fmpq, int] | None:
        """(a, m) for a factor t^m or exp(a t); None for a constant."""
        if factor not in self._shapes:
            if isinstance(factor, exp):
                rate = Add(*(term / t for term in Add.make_args(factor.exp)))
                self._shapes[factor] = self.number(rate), 0
            elif factor == t or (factor.is_Pow and factor.base == t):
                self._shapes[factor] = fmpq(), int(factor.as_base_exp()[1])
            else:
                self._shapes[factor] = None
        return self._shapes[factor]


def slope(curve: Curve) -> Curve:
    result: Curve = defaultdict(fmpq)
    for (growth, power), value in curve.items():
        result[growth, power] += growth * value
        if power:
            result[growth, power - 1] += power * value
    return result


def at_zero(curve: Curve) -> fmpq:
    return sum((value for (_, power), value in curve.items() if not power), fmpq())


def cancels(parts: Sequence[tuple[fmpq, Curve]]) -> bool:
    """Whether a weighted sum of curves is zero for all t."""
    total: Curve = defaultdict(fmpq)
    for weight, curve in parts:
        for mode, value in curve.items():
            total[mode] += weight * value
    return not any(total.values())
