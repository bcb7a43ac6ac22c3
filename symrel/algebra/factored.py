"""Rational functions whose denominators stay lists of factors, so that adding them needs no gcd."""

from collections.abc import Hashable, Iterable
from math import comb
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mpoly_ctx

from symrel.errors import Undefined
from symrel.limits import checkpoint

Poly = Any
Powers = tuple[tuple[int, int], ...]  # (index, exponent), sorted

MAX_TERMS = 3_000_000
MAX_BITS = 10_000_000


class Intractable(Exception):
    """The normal form would be too large, or does not exist. Nothing follows about the expression."""


class Ratio(NamedTuple):
    top: Poly
    bottom: Powers = ()


def merged(a: Iterable[tuple[int, Any]], b: Iterable[tuple[int, Any]]) -> tuple[tuple[int, Any], ...]:
    """The sum of two sparse vectors."""
    total = dict(a)
    for index, count in b:
        total[index] = total.get(index, 0) + count
    return tuple(sorted(item for item in total.items() if item[1]))


def common_multiple(a: Powers, b: Powers) -> Powers:
    most = dict(a)
    for index, count in b:
        most[index] = max(count, most.get(index, 0))
    return tuple(sorted(most.items()))


def missing(whole: Powers, part: Powers) -> Powers:
    return merged(whole, ((index, -count) for index, count in part))


class Field:
    """Arithmetic on ratios in a fixed number of generators."""

    def __init__(self, size: int) -> None:
        self.context = fmpq_mpoly_ctx.get(("x", size), "lex")
        self.generators = self.context.gens()
        self.factors: list[Poly] = []
        self._index: dict[str, int] = {}
        self._factored: dict[str, tuple[fmpq, Powers]] = {}
        self.zero, self.one = self.constant(0), self.constant(1)

    def constant(self, value: int | fmpq) -> Ratio:
        return Ratio(self.context.constant(value))

    def monomial(self, powers: Iterable[tuple[int, int]]) -> Ratio:
        result = self.one
        for index, count in powers:
            result = self.times(result, self.power(Ratio(self.generators[index]), count))
        return result

    def expanded(self, powers: Powers, poly: Poly = None) -> Poly:
        result = self.one.top if poly is None else poly
        for index, count in powers:
            result = _product(result, _power(self.factors[index], count))
        return result

    def times(self, a: Ratio, b: Ratio) -> Ratio:
        bottom = merged(a.bottom, b.bottom) if a.bottom and b.bottom else a.bottom or b.bottom
        return Ratio(_product(a.top, b.top), bottom)

    def total(self, ratios: list[Ratio]) -> Ratio:
        """Add in pairs, like denominators first, which keeps long sums from taking quadratic time."""
        if len(ratios) > 2:
            ratios = sorted(ratios, key=lambda ratio: ratio.bottom)
        while len(ratios) > 1:
            odd = ratios[-1:] if len(ratios) % 2 else []
            ratios = [*map(self._plus, ratios[::2], ratios[1::2]), *odd]
        return ratios[0] if ratios else self.zero

    def _plus(self, a: Ratio, b: Ratio) -> Ratio:
        if a.bottom == b.bottom:
            top, bottom = a.top + b.top, a.bottom
        else:
            checkpoint()
            bottom = common_multiple(a.bottom, b.bottom)
            top = self.expanded(missing(bottom, a.bottom), a.top)
            top = top + self.expanded(missing(bottom, b.bottom), b.top)
        return Ratio(top, bottom) if top else self.zero

    def power(self, a: Ratio, n: int) -> Ratio:
        if n < 0:
            a, n = self.inverse(a), -n
        return Ratio(_power(a.top, n), tuple((index, count * n) for index, count in a.bottom if n))

    def inverse(self, a: Ratio) -> Ratio:
        if not a.top:
            raise Undefined("a denominator is identically zero")
        constant, powers = self.factor(a.top)
        net = missing(a.bottom, powers)
        top = self.expanded(tuple(item for item in net if item[1] > 0)) / constant
        return Ratio(top, tuple((index, -count) for index, count in net if count < 0))

    def factor(self, poly: Poly) -> tuple[fmpq, Powers]:
        """A constant and monic factors, which are irreducible unless the polynomial is large."""
        text = str(poly)
        if text not in self._factored:
            content = poly.term_content()
            rest = poly / content
            parts = [(g, int(n)) for g, n in zip(self.generators, content.degrees(), strict=True) if n]
            if not rest.is_constant():
                modest = len(rest) <= 2000 and 1 < rest.total_degree() <= 100
                parts += rest.factor()[1] if modest else [(rest, 1)]
            powers = merged((), ((self._intern(part), int(n)) for part, n in parts))
            self._factored[text] = poly.leading_coefficient(), powers
        return self._factored[text]

    def _intern(self, poly: Poly) -> int:
        monic = poly / poly.leading_coefficient()
        index = self._index.setdefault(str(monic), len(self.factors))
        if index == len(self.factors):
            self.factors.append(monic)
        return index

    def cancelled(self, a: Ratio) -> Ratio:
        top, bottom = a.top, []
        for index, count in a.bottom:
            factor = self.factors[index]
            if len(factor) == 1:
                shared = min(count, int(top.term_content().degrees()[factor.degrees().index(1)]))
                top, count = top / factor**shared, count - shared
            while count and len(factor) > 1:
                quotient, remainder = divided(top, factor)
                if remainder:
                    break
                top, count = quotient, count - 1
            if count:
                bottom.append((index, count))
        return Ratio(top, tuple(bottom))

    def signature(self, a: Ratio) -> Hashable:
        """Equal signatures mean equal ratios."""
        top, bottom = self.cancelled(a)
        return str(top), bottom

    def used(self, a: Ratio) -> set[int]:
        """The indices of the generators that occur."""
        polys = [a.top, *(self.factors[index] for index, _ in a.bottom)]
        return {index for poly in polys for index, degree in enumerate(poly.degrees()) if degree > 0}


def divided(a: Poly, b: Poly) -> tuple[Poly, Poly]:
    if a.total_degree() > 10_000:
        raise Intractable
    return divmod(a, b)


def _product(a: Poly, b: Poly) -> Poly:
    # No signal interrupts FLINT, so work that would take minutes must not start.
    if len(a) * len(b) > 100 * MAX_TERMS:
        raise Intractable
    result = a * b
    if len(result) > MAX_TERMS:
        raise Intractable
    return result


def _power(poly: Poly, n: int) -> Poly:
    if n == 1 or not poly:
        return poly
    if len(poly) == 1 and abs(poly.leading_coefficient()) == 1:
        return poly**n
    bits = n * (max(c.height_bits() for c in poly.coeffs()) + len(poly).bit_length())
    if bits > MAX_BITS:
        raise Intractable
    dense = 1
    for degree in poly.degrees():
        dense *= n * int(degree) + 1
    terms = min(dense, comb(n + len(poly) - 1, n))
    if terms > MAX_TERMS or terms * bits > 200 * MAX_BITS:
        raise Intractable
    return poly**n
