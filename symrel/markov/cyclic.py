"""State probabilities of a chain with constant rates and cycles, from the poles of their transforms.

A linear factor of the denominator gives an exponential, a quadratic one gives cosh and sinh or cos and sin,
and any other gives a sum over its roots.
"""

from collections.abc import Iterator, Sequence
from math import factorial, prod
from typing import Any

from flint import fmpq_mpoly
from sympy import Add, Dummy, Expr, Mul, Tuple, cos, cosh, exp, factor_terms, sin, sinh, sqrt

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.coefficients import WrittenOut
from symrel.algebra.rational import Field, Fraction
from symrel.algebra.substitution import root_sum
from symrel.limits import checkpoint
from symrel.markov.generator import Weights
from symrel.markov.resolvent import transforms
from symrel.model.chain import Chain

MAX_TERMS = 1200
Element = Any  # a rational function of a root, as its _Root class holds it


class CyclicSolution:
    method = "Laplace transforms block by block, inverted at the roots of each factor"

    def __init__(self, chain: Chain, blocks: Sequence[Sequence[int]]) -> None:
        self._s = Dummy("r")
        self._field = Field([*chain.inputs, self._s])
        self._coefficients = WrittenOut(self._field, MAX_TERMS)
        self._transforms = transforms(chain, blocks, self._coefficients, self._s)

    def formulas(self, quantities: Sequence[Weights], time: Expr) -> ClosedForm:
        """Weighted sums of the state probabilities at the given time, as a Tuple."""
        used: list[Fraction] = []
        totals = [Add(*self._inverted(self._weighted(weights), time, used)) for weights in quantities]
        return self._coefficients.closed_form(Tuple(*totals), used)

    def _weighted(self, weights: Weights) -> Fraction:
        found = ((w, self._transforms[state]) for state, w in weights.items() if state in self._transforms)
        return self._coefficients.combine([(self._field.convert(w), transform) for w, transform in found])

    def _inverted(self, transform: Fraction, time: Expr, used: list[Fraction]) -> Iterator[Expr]:
        field = self._field
        for index, count in transform.denominator.items():
            checkpoint()
            polynomial = field.coefficients(field.factors[index], self._s)
            if len(polynomial) > 1:
                kind = {2: _Linear, 3: _Quadratic}.get(len(polynomial), _Root)
                root = kind(self._coefficients, self._s, polynomial, used)
                series = _taylor(root, transform.numerator, 0, count)
                for other, power in transform.denominator.items():
                    divisor = _taylor(root, field.factors[other], int(other == index), count)
                    for _ in range(power):
                        series = _divided(root, series, divisor)
                yield from root.terms(series[::-1], time)


class _Root:
    """Arithmetic with a root of a polynomial, whose coefficients ascend. Here the root stays a symbol."""

    def __init__(
        self, coefficients: WrittenOut, s: Dummy, polynomial: list[fmpq_mpoly], used: list[Fraction]
    ) -> None:
        self.field, self.combine, self.s = coefficients.field, coefficients.combine, s
        self.polynomial, self._used = [Fraction(c, {}) for c in polynomial], used
        if len(polynomial) <= 3:
            scale = self.field.inverse(self.polynomial[-1])
            self.monic = [self.field.product(c, scale) for c in self.polynomial[:-1]]

    def value(self, polynomial: fmpq_mpoly) -> Element:
        return Fraction(polynomial, {})

    def dot(self, pairs: Sequence[tuple[Element, Element]]) -> Element:
        return self.combine(pairs)

    def inverse(self, x: Element) -> Element:
        return self.field.inverse(x)

    def shown(self, x: Fraction, power: int = 0) -> Expr:
        self._used.append(x)
        return self.field.expression(x) / factorial(power)

    def terms(self, residues: list[Element], time: Expr) -> Iterator[Expr]:
        """The sum over the roots r of residues[k] t^k exp(r t)/k!."""
        polynomial = Add(*(self.shown(c) * self.s**k for k, c in enumerate(self.polynomial)))
        body = Add(*(Mul(self.shown(c, k), time**k, exp(self.s * time)) for k, c in enumerate(residues)))
        yield root_sum(polynomial, self.s, body)


class _Linear(_Root):
    def value(self, polynomial: fmpq_mpoly) -> Fraction:
        total = self.field.zero
        for c in reversed(self.field.coefficients(polynomial, self.s)):
            total = self.field.combine([(total, -self.monic[0]), (self.field.one, Fraction(c, {}))])
        return total

    def terms(self, residues: list[Fraction], time: Expr) -> Iterator[Expr]:
        decay = exp(Mul(-1, time, self.shown(self.monic[0])))
        return (Mul(self.shown(c, k), time**k, decay) for k, c in enumerate(residues))


class _Quadratic(_Root):
    """An element is (x, y), for x + y r, where r^2 + b r + c = 0."""

    def value(self, polynomial: fmpq_mpoly) -> Element:
        (c, b), one = self.monic, self.field.one
        x = y = self.field.zero
        for term in reversed(self.field.coefficients(polynomial, self.s)):
            x, y = self.combine([(one, Fraction(term, {})), (y, -c)]), self.combine([(one, x), (y, -b)])
        return x, y

    def dot(self, pairs: Sequence[tuple[Element, Element]]) -> Element:
        c, b = self.monic
        square = self.combine([(p[1], q[1]) for p, q in pairs])
        mixed = [(p[k], q[1 - k]) for p, q in pairs for k in (0, 1)]
        return self.combine([*((p[0], q[0]) for p, q in pairs), (square, -c)]), self.combine(
            [*mixed, (square, -b)]
        )

    def inverse(self, x: Element) -> Element:
        conjugate = self.combine([(self.field.one, x[0]), (x[1], -self.monic[1])]), -x[1]
        scale = self.field.inverse(self.dot([(x, conjugate)])[0])
        return tuple(self.field.product(part, scale) for part in conjugate)

    def terms(self, residues: list[Element], time: Expr) -> Iterator[Expr]:
        (c, b), field = self.monic, self.field
        fraction = self.combine([(b, b), (field.constant(-4), c)])
        outside, square = _squares_taken_out(field, fraction)
        even, odd, sign = (cos, sin, -1) if square.is_negative else (cosh, sinh, 1)
        width = outside * sqrt(sign * square)
        decay = exp(Mul(-1, time, self.shown(field.product(b, field.constant(1, 2)))))
        for k, (x, y) in enumerate(residues):
            level = self.combine([(field.constant(2), x), (y, -b)])
            yield Mul(self.shown(level, k), time**k, decay, even(width * time / 2))
            yield Mul(
                self.shown(field.product(y, fraction), k), 1 / width, time**k, decay, odd(width * time / 2)
            )
        self._used.append(field.inverse(fraction))


def _squares_taken_out(field: Field, fraction: Fraction) -> tuple[Expr, Expr]:
    """a and b with fraction = a^2 b. The sign of a does not matter, so no absolute value is needed."""
    content, factors = (fraction.numerator * field.denominator(fraction)).factor()
    outside = Mul(*(field.polynomial(factor) ** (int(n) // 2) for factor, n in factors))
    inside = prod((factor for factor, n in factors if n % 2), start=field.one.numerator * content)
    below = field.expression(Fraction(field.one.numerator, fraction.denominator))
    return outside * below, factor_terms(field.polynomial(inside))


def _taylor(root: _Root, polynomial: fmpq_mpoly, skip: int, count: int) -> list[Element]:
    """Taylor coefficients at the root, after the first `skip`."""
    series, position = [], root.field.atoms.index(root.s)
    for order in range(skip + count):
        if order >= skip:
            series.append(root.value(polynomial))
        polynomial = polynomial.derivative(position) / (order + 1)
    return series


def _divided(root: _Root, series: list[Element], divisor: list[Element]) -> list[Element]:
    scale, one = root.inverse(divisor[0]), root.field.one.numerator
    quotient: list[Element] = []
    for k, term in enumerate(series):
        if k:
            known = root.dot([(divisor[k - j], x) for j, x in enumerate(quotient)])
            term = root.dot([(root.value(one), term), (root.value(-one), known)])
        quotient.append(root.dot([(term, scale)]))
    return quotient
