"""Exact values of formulas at a random point, modulo a large prime. Serves certificates.

Two different formulas agree at the point with a chance of about their degree in 2^61.
"""

import random
from collections.abc import Callable, Iterable
from functools import cache
from math import factorial, prod
from typing import Any

from flint import nmod, nmod_poly
from sympy import Add, Basic, Expr, Mul, RootSum, Symbol, cos, cosh, default_sort_key, exp, sin, sinh

from symrel.algebra.rational import atoms
from symrel.algebra.symbols import t

Residue = Any
_PRIME = 2**61 - 1
_ONE = nmod(1, _PRIME)


class Point:
    """Symbols get their values as they are met."""

    def __init__(self) -> None:
        self._random = random.Random(0)
        self._numbers: dict[Expr, Residue] = {}

    def define(self, where: Iterable[tuple[Symbol, Expr]]) -> None:
        for name, value in where:
            self._numbers[name] = self.number(value)

    def number(self, node: Expr) -> Residue:
        if (value := self._numbers.get(node)) is None:
            value = self._numbers[node] = self._number(node)
        return value

    def _number(self, node: Expr) -> Residue:
        if node.is_Rational:
            return _ONE * node.p / node.q
        if node.is_Symbol and node != t:
            return _ONE * self._random.randrange(1, _PRIME)
        if node.is_Add or node.is_Mul:
            return (sum if node.is_Add else prod)(map(self.number, node.args))
        if node.is_Pow and node.exp.is_Integer:
            return self.number(node.base) ** int(node.exp)
        raise ValueError(f"{node} is not a rational constant")

    def anything(self, node: Basic) -> Residue:
        """The same, with each part that is not rational taken for a symbol."""
        parts = atoms(node := node.expand()) if isinstance(node, Expr) else {node}
        for part in sorted(parts, key=default_sort_key):
            self._numbers.setdefault(part, _ONE * self._random.randrange(1, _PRIME))
        return self.number(node)

    def transform(self, curve: Expr, s: Residue) -> Residue:
        """The Laplace transform of a sum of terms c t^m exp(a t), with waves and sums over roots."""
        return sum(self._of_term(term, s) for term in Add.make_args(curve))

    def _of_term(self, term: Expr, s: Residue) -> Residue:
        constants, waves, degree = [], [], 0
        for factor in Mul.make_args(term):
            if isinstance(factor, RootSum):
                return self.number(term / factor) * self._of_root_sum(factor, s)
            if isinstance(factor, exp):
                s -= sum(prod(map(self.number, _slope(part))) for part in Add.make_args(factor.exp))
            elif isinstance(factor, cosh | sinh | cos | sin):
                waves.append(factor)
            elif factor.as_base_exp()[0] == t:
                degree += int(factor.as_base_exp()[1])
            else:
                constants.append(factor)
        if not waves:
            return prod(map(self.number, constants), start=_ONE) * factorial(degree) / s ** (degree + 1)
        (wave,) = waves
        # The even and odd parts in w of 1/(s - w)^(m + 1) need only the square of w, which is rational.
        width = _slope(wave.args[0])
        square = self._paired(width, width) * (-1 if isinstance(wave, cos | sin) else 1)
        modulus = _polynomial([-square, 0, 1])
        pole = _inverse(_polynomial([s, -1]), modulus) ** (degree + 1) % modulus * factorial(degree)
        if isinstance(wave, cos | cosh):
            return self._paired(constants, []) * pole[0]
        return self._paired(constants, width) * pole[1]

    def _paired(self, left: list[Expr], right: list[Expr]) -> Residue:
        """A product in which square roots come in pairs."""
        powers: dict[Expr, Expr] = {}
        for base, exponent in (factor.as_base_exp() for factor in (*left, *right)):
            powers[base] = powers.get(base, 0) + exponent
        if not all(exponent.is_Integer for exponent in powers.values()):
            raise ValueError("a square root is left over")
        return prod((self.number(base) ** int(exponent) for base, exponent in powers.items()), start=_ONE)

    def _of_root_sum(self, node: RootSum, s: Residue) -> Residue:
        (root,) = node.fun.variables
        modulus = _polynomial([self.number(c) for c in reversed(node.poly.all_coeffs())])
        residue, total = self._modulo(modulus, root), _polynomial([])
        for term in Add.make_args(node.fun.expr):
            coefficient, shape = term.as_independent(t, as_Add=False)
            degree = int((shape / exp(root * t)).as_coeff_exponent(t)[1])
            if shape != t**degree * exp(root * t):
                raise ValueError(f"{shape} is not a mode of its root")
            total += (
                residue(coefficient)
                * _inverse(_polynomial([s, -1]), modulus) ** (degree + 1)
                * factorial(degree)
            )
        # The sum of g(r) over the roots of f is the top coefficient of g f' modulo f, over f's own.
        return (total * modulus.derivative() % modulus)[modulus.degree() - 1] / modulus[modulus.degree()]

    def _modulo(self, modulus: nmod_poly, root: Symbol) -> Callable[[Expr], nmod_poly]:
        @cache
        def residue(node: Expr) -> nmod_poly:
            if node.is_Atom:
                return _polynomial([0, 1] if node == root else [self.number(node)])
            if node.is_Pow:
                base = residue(node.base) if node.exp > 0 else _inverse(residue(node.base), modulus)
                return base.pow_mod(abs(int(node.exp)), modulus)
            return (sum if node.is_Add else prod)(map(residue, node.args)) % modulus

        return residue


def _slope(argument: Expr) -> list[Expr]:
    """The factors that multiply t."""
    factors = list(Mul.make_args(argument))
    factors.remove(t)
    return factors


def _polynomial(ascending: list[Residue]) -> nmod_poly:
    return nmod_poly([int(_ONE * c) for c in ascending], _PRIME)


def _inverse(polynomial: nmod_poly, modulus: nmod_poly) -> nmod_poly:
    common, inverse, _ = polynomial.xgcd(modulus)
    if common != 1:
        raise ZeroDivisionError("a denominator is zero at a root")
    return inverse
