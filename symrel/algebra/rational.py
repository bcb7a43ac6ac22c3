"""Rational functions on FLINT polynomials, with denominators kept as products of irreducible factors.

Solving a chain divides by the same few differences of rates again and again. Kept apart, they need no
greatest common divisors, print as papers print them, and are the conditions under which a formula holds.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from sympy import Add, Expr, Mul, Pow, Rational, S, default_sort_key

from symrel.algebra.dag import unevaluated
from symrel.errors import Undefined

# Factoring a longer numerator costs more than it saves the reader.
MAX_TERMS_FACTORED = 150
MAX_DEGREE_FACTORED = 20


class Fraction:
    """`numerator` over the field's factors, each to the power that `denominator` gives for its index."""

    __slots__ = ("denominator", "expression", "numerator")

    def __init__(self, numerator: fmpq_mpoly, denominator: Mapping[int, int]) -> None:
        self.numerator = numerator
        self.denominator = denominator
        self.expression: Expr | None = None

    def __bool__(self) -> bool:
        return not self.numerator.is_zero()

    def __neg__(self) -> "Fraction":
        return Fraction(-self.numerator, self.denominator)

    def key(self) -> tuple[str, tuple[tuple[int, int], ...]]:
        """Equal for equal fractions in lowest terms."""
        return str(self.numerator), tuple(sorted(self.denominator.items()))


class Field:
    """Rational functions of the atoms in some expressions: their symbols, and parts such as exp(-a)."""

    def __init__(self, expressions: Iterable[Expr]) -> None:
        self.atoms = sorted(set().union(*map(atoms, expressions)), key=default_sort_key)
        self.ring = fmpq_mpoly_ctx.get(("x", max(len(self.atoms), 1)), "lex")
        self.zero = self.constant(0)
        self.one = self.constant(1)
        self._only_symbols = all(atom.is_Symbol for atom in self.atoms)
        self._monomials: dict[tuple[int, int], Expr] = {}
        self._known = {atom: Fraction(self.ring.gen(k), {}) for k, atom in enumerate(self.atoms)}
        self.factors: list[fmpq_mpoly] = []
        self._factor_index: dict[str, int] = {}
        self._factor_expressions: dict[int, Expr] = {}

    def constant(self, numerator: int, denominator: int = 1) -> Fraction:
        return Fraction(self.ring.constant(fmpq(numerator, denominator)), {})

    def convert(self, expression: Expr) -> Fraction:
        if expression not in self._known:
            self._known[expression] = self._convert(expression)
        return self._known[expression]

    def _convert(self, expression: Expr) -> Fraction:
        if expression.is_Rational:
            return self.constant(expression.p, expression.q)
        if expression.is_Add:
            return self.sum(map(self.convert, expression.args))
        if expression.is_Mul:
            return self.product(*map(self.convert, expression.args))
        base = self.convert(expression.base)
        return self.product(*[base if expression.exp > 0 else self.inverse(base)] * abs(int(expression.exp)))

    def sum(self, fractions: Iterable[Fraction]) -> Fraction:
        return self.combine([(self.one, fraction) for fraction in fractions])

    def product(self, *fractions: Fraction) -> Fraction:
        numerator, denominator = self.one.numerator, self.one.denominator
        for fraction in fractions:
            numerator = numerator * fraction.numerator
            denominator = _times(denominator, fraction.denominator)
        return self._cancelled(numerator, denominator)

    def combine(self, terms: Sequence[tuple[Fraction, Fraction]], scale: Fraction | None = None) -> Fraction:
        """`scale` times the sum of the products of the pairs, cancelled once at the end."""
        denominators = [_times(left.denominator, right.denominator) for left, right in terms]
        common = _lcm(denominators)
        total = self.zero.numerator
        for (left, right), denominator in zip(terms, denominators, strict=True):
            numerator = left.numerator * right.numerator
            for index, power in common.items():
                if missing := power - denominator.get(index, 0):
                    numerator *= self.factors[index] ** missing
            total = total + numerator
        if scale is None:
            return self._cancelled(total, common)
        return self._cancelled(total * scale.numerator, _times(common, scale.denominator))

    def inverse(self, fraction: Fraction) -> Fraction:
        if not fraction:
            raise Undefined("a rate divides by zero")
        content, factors = fraction.numerator.factor()
        numerator = self.denominator(fraction) / content
        return Fraction(numerator, {self._index(factor): int(power) for factor, power in factors})

    def denominator(self, fraction: Fraction) -> fmpq_mpoly:
        """The denominator, multiplied out."""
        product = self.one.numerator
        for index, power in fraction.denominator.items():
            product = product * self.factors[index] ** power
        return product

    def common_denominator(self, fractions: Iterable[Fraction]) -> Fraction:
        return Fraction(
            self.denominator(Fraction(self.one.numerator, _lcm(x.denominator for x in fractions))), {}
        )

    def coefficients(self, polynomial: fmpq_mpoly, atom: Expr) -> list[fmpq_mpoly]:
        """Of the atom's powers, ascending."""
        variable, found = self.convert(atom).numerator, []
        while not polynomial.is_zero():
            polynomial, constant = divmod(polynomial, variable)
            found.append(constant)
        return found

    def _index(self, factor: fmpq_mpoly) -> int:
        index = self._factor_index.setdefault(str(factor), len(self.factors))
        if index == len(self.factors):
            self.factors.append(factor)
        return index

    def _cancelled(self, numerator: fmpq_mpoly, denominator: Mapping[int, int]) -> Fraction:
        if numerator.is_zero():
            return self.zero
        kept = {}
        for index, power in denominator.items():
            while power:
                quotient, remainder = divmod(numerator, self.factors[index])
                if not remainder.is_zero():
                    kept[index] = power
                    break
                numerator, power = quotient, power - 1
        return Fraction(numerator, kept)

    def expression(self, fraction: Fraction) -> Expr:
        """The fraction in SymPy, with a short numerator factored."""
        if fraction.expression is None:
            if 1 < len(fraction.numerator) <= MAX_TERMS_FACTORED:
                content, factors = _factored(fraction.numerator)
                parts = [_rational(content), *(self.polynomial(each) ** int(n) for each, n in factors)]
            else:
                parts = [self.polynomial(fraction.numerator)]
            parts += [Pow(self._factor_expression(index), -n) for index, n in fraction.denominator.items()]
            fraction.expression = Mul(*parts)
        return fraction.expression

    def polynomial(self, polynomial: fmpq_mpoly) -> Expr:
        """The polynomial in SymPy, multiplied out."""
        terms = [self._term(powers, c) for powers, c in polynomial.terms()]
        return unevaluated(Add, terms) if self._only_symbols else Add(*terms)

    def _term(self, powers: Sequence[int], coefficient: fmpq) -> Expr:
        factors = []
        for key in ((k, int(n)) for k, n in enumerate(powers) if n):
            if key not in self._monomials:
                self._monomials[key] = Pow(self.atoms[key[0]], key[1])
            factors.append(self._monomials[key])
        if not self._only_symbols:
            return Mul(_rational(coefficient), *factors)
        return unevaluated(Mul, factors if coefficient == 1 else [_rational(coefficient), *factors])

    def _factor_expression(self, index: int) -> Expr:
        if index not in self._factor_expressions:
            self._factor_expressions[index] = self.polynomial(self.factors[index])
        return self._factor_expressions[index]

    def conditions(self, fractions: Iterable[Fraction]) -> tuple[Expr, ...]:
        """The factors of these denominators that can be zero at positive values of the symbols."""
        indices = sorted({index for fraction in fractions for index in fraction.denominator})
        return tuple(self._factor_expression(k) for k in indices if self._may_vanish(self.factors[k]))

    def _may_vanish(self, factor: fmpq_mpoly) -> bool:
        used = [atom for atom, degree in zip(self.atoms, factor.degrees(), strict=False) if degree > 0]
        if not any(atom.is_real for atom in used):
            return False
        return min(factor.coeffs()) < 0 or not all(atom.is_positive for atom in used)


def atoms(expression: Expr) -> set[Expr]:
    """What the expression is a rational function of."""
    if expression.is_Rational:
        return set()
    if expression.is_Add or expression.is_Mul:
        return set().union(*map(atoms, expression.args))
    if expression.is_Pow and expression.exp.is_Integer:
        return atoms(expression.base)
    return {expression}


def _factored(polynomial: fmpq_mpoly) -> tuple[fmpq, list[tuple[fmpq_mpoly, int]]]:
    """Of a high degree, only the common number and monomial are taken out."""
    if polynomial.total_degree() <= MAX_DEGREE_FACTORED:
        return polynomial.factor()
    content, monomial = reduce(fmpq.gcd, polynomial.coeffs()), polynomial.term_content()
    return content, [(monomial, 1), (polynomial / (monomial * content), 1)]


def _lcm(denominators: Iterable[Mapping[int, int]]) -> dict[int, int]:
    common: dict[int, int] = {}
    for denominator in denominators:
        for index, power in denominator.items():
            if power > common.get(index, 0):
                common[index] = power
    return common


def _times(left: Mapping[int, int], right: Mapping[int, int]) -> Mapping[int, int]:
    if not left or not right:
        return left or right
    product = dict(left)
    for index, power in right.items():
        product[index] = product.get(index, 0) + power
    return product


def _rational(number: fmpq) -> Rational:
    return S.One if number == 1 else Rational(int(number.p), int(number.q))
