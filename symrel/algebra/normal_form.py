"""The arithmetic behind proofs: quotients of sums of (rational function) * exp(combination of exponents).

Atoms and exponents are treated as independent, so a form that is zero is zero as a function, wherever the
expression is defined. Powers go through logarithms: b^x is exp(x log b). The one relation is that exp(log b)
is b: an exponent log b keeps a weight in [0, 1), and whole units carry into the coefficient. That
reduces every radical, and I, which is (-1)^(1/2).
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cmp_to_key
from typing import NamedTuple

from flint import fmpq
from sympy import Symbol

from symrel.algebra.factored import Field, Intractable, Powers, Ratio, common_multiple, merged, missing
from symrel.errors import Undefined
from symrel.limits import checkpoint

Weight = int | Fraction
Key = tuple[tuple[int, Weight], ...]  # exp of this combination of Algebra.exponents
Terms = dict[Key, Ratio]  # no coefficient is zero

HALF = Fraction(1, 2)
MAX_PAIRS = 4_000_000


class Form(NamedTuple):
    terms: Terms
    divisors: Powers = ()  # of Algebra.divisors


@dataclass(frozen=True)
class Facts:
    """What is known of an atom or an exponent. A plain one has no relation with other plain ones."""

    symbols: frozenset[Symbol] = frozenset()
    real: bool = False
    positive: bool = False
    plain: bool = False


class Crowded(Exception):
    """There are more atoms than generators: start again with more."""


class Algebra:
    def __init__(self, size: int) -> None:
        self.field = Field(size)
        self.atoms: list[Facts] = []
        self.exponents: list[tuple[Terms, Facts]] = []
        self.divisors: list[Terms] = []
        self.logarithms: dict[int, Terms] = {}  # atom log b -> b
        self.radicands: dict[int, Terms] = {}  # exponent log b -> b
        self.imaginary: tuple[int, Weight] | None = None
        self._atoms: dict[Hashable, int] = {}
        self._divisors: dict[Hashable, int] = {}
        self.zero, self.one = Form({}), self.constant(1)

    def constant(self, value: int | fmpq) -> Form:
        return self.lift(self.field.constant(value))

    def lift(self, ratio: Ratio, key: Key = ()) -> Form:
        return Form({key: ratio} if ratio.top else {})

    def generator(self, name: Hashable, facts: Facts) -> int:
        if name not in self._atoms:
            if len(self.atoms) == len(self.field.generators):
                raise Crowded
            self._atoms[name] = len(self.atoms)
            self.atoms.append(facts)
        return self._atoms[name]

    def atom(self, name: Hashable, facts: Facts) -> Form:
        return self.lift(Ratio(self.field.generators[self.generator(name, facts)]))

    def total(self, forms: Iterable[Form]) -> Form:
        forms = [form for form in forms if form.terms]
        common: Powers = ()
        for form in forms:
            if form.divisors:
                common = common_multiple(common, form.divisors)
        groups: dict[Key, list[Ratio]] = {}
        for terms, divisors in forms:
            if divisors != common:
                terms = self._multiplied(terms, missing(common, divisors))
            for key, ratio in terms.items():
                groups.setdefault(key, []).append(ratio)
        terms = self._collected(groups)
        return Form(terms, common) if terms else self.zero

    def _collected(self, groups: dict[Key, list[Ratio]]) -> Terms:
        sums = ((key, r[0] if len(r) == 1 else self.field.total(r)) for key, r in groups.items())
        return {key: ratio for key, ratio in sums if ratio.top}

    def _multiplied(self, terms: Terms, divisors: Powers) -> Terms:
        for index, count in divisors:
            terms = self._product(terms, self.power(Form(self.divisors[index]), count).terms)
        return terms

    def times(self, *forms: Form) -> Form:
        terms, divisors = forms[0]
        for form in forms[1:]:
            terms = self._product(terms, form.terms)
            if form.divisors:
                divisors = merged(divisors, form.divisors)
        return Form(terms, divisors) if terms else self.zero

    def _product(self, a: Terms, b: Terms) -> Terms:
        if len(a) * len(b) > MAX_PAIRS:
            raise Intractable
        groups: dict[Key, list[Ratio]] = {}
        for left, x in a.items():
            if len(b) > 50:
                checkpoint()
            for right, y in b.items():
                key, ratio = merged(left, right) if left and right else left or right, self.field.times(x, y)
                if self.radicands and any(w >= 1 and index in self.radicands for index, w in key):
                    for carried, value in self.exponential(key, ratio).terms.items():
                        groups.setdefault(carried, []).append(value)
                else:
                    groups.setdefault(key, []).append(ratio)
        return self._collected(groups)

    def exponential(self, key: Key, coefficient: Ratio) -> Form:
        """coefficient * exp(key), for any weights."""
        kept, carried = [], []
        for index, weight in key:
            if index in self.radicands and (whole := weight // 1):
                carried.append(self.power(Form(self.radicands[index]), whole))
                weight -= whole
            if weight:
                kept.append((index, weight))
        return self.times(self.lift(coefficient, tuple(kept)), *carried)

    def power(self, form: Form, n: int) -> Form:
        if n < 0:
            form, n = self.inverse(form), -n
        if n <= 1:
            return form if n else self.one
        if len(form.terms) == 1 and not form.divisors:
            ((key, ratio),) = form.terms.items()
            return self.exponential(tuple((i, w * n) for i, w in key), self.field.power(ratio, n))
        if n > 2000 and form.terms:
            raise Intractable
        half = self.power(form, n // 2)
        return self.times(half, half, *([form] if n % 2 else []))

    def inverse(self, form: Form) -> Form:
        if not form.terms:
            raise Undefined("a denominator is identically zero")
        above = Form(self._multiplied(self.one.terms, form.divisors))
        if len(form.terms) == 1:
            ((key, ratio),) = form.terms.items()
            return self.times(above, self.exponential(negated(key), self.field.inverse(ratio)))
        if rationalised := self._rationalised(form.terms):
            return self.times(above, rationalised)
        pivot = self.pivot(form.terms)
        key = tuple(item for item in pivot if item[0] not in self.radicands)
        scale = self.lift(self.field.inverse(form.terms[pivot]), negated(key))
        monic = {k: self.field.cancelled(r) for k, r in self._product(form.terms, scale.terms).items()}
        index = self._divisors.setdefault(self.signature(Form(monic)), len(self.divisors))
        if index == len(self.divisors):
            self.divisors.append(monic)
        return self.times(above, Form(scale.terms, ((index, 1),)))

    def _rationalised(self, terms: Terms) -> Form | None:
        """1/(a + b S) as (a - b S)/(a^2 - b^2 S^2), so that it can stand in an exponent."""
        if len(terms) != 2 or () not in terms:
            return None
        key = max(terms)
        if not all(w == HALF and set(self.radicands.get(index, ())) == {()} for index, w in key):
            return None
        conjugate = {(): terms[()], key: Ratio(-terms[key].top, terms[key].bottom)}
        norm = self._product(terms, conjugate)
        return self.times(Form(conjugate), self.inverse(Form(norm))) if norm else None

    @staticmethod
    def pivot(terms: Terms) -> Key:
        """The same term of a sum, whatever exponential the sum was multiplied by."""

        def order(a: Key, b: Key) -> int:
            return 1 if merged(a, negated(b))[0][1] > 0 else -1

        return max(terms, key=cmp_to_key(order))

    def signature(self, form: Form) -> Hashable:
        """Equal signatures mean equal forms."""
        return frozenset((key, self.field.signature(r)) for key, r in form.terms.items()), form.divisors

    def facts(self, form: Form) -> Facts:
        sums = [form.terms, *(self.divisors[index] for index, _ in form.divisors)]
        ratios = [ratio for terms in sums for ratio in terms.values()]
        weighted = {item for terms in sums for key in terms for item in key}
        atoms = [self.atoms[index] for index in set().union(*map(self.field.used, ratios))]
        parts = atoms + [self.exponents[index][1] for index, _ in weighted]
        real = all(part.real for part in parts)
        return Facts(
            symbols=frozenset().union(*(part.symbols for part in parts)),
            real=real,
            positive=real and bool(form.terms) and all(a.positive for a in atoms) and self._no_minus(ratios),
            plain=all(atom.plain for atom in atoms)
            and all(self.exponents[item[0]][1].plain or item == self.imaginary for item in weighted),
        )

    def _no_minus(self, ratios: list[Ratio]) -> bool:
        polys = [r.top for r in ratios] + [self.field.factors[i] for r in ratios for i, _ in r.bottom]
        return all(c > 0 for poly in polys for c in poly.coeffs())


def negated(key: Key) -> Key:
    return tuple((index, -weight) for index, weight in key)
