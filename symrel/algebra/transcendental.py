"""exp, log and gamma of normal forms."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from fractions import Fraction
from math import factorial

from flint import fmpq, fmpz

from symrel.algebra.factored import Intractable, Powers, Ratio, divided, merged
from symrel.algebra.normal_form import HALF, Algebra, Facts, Form, Key, Weight, negated
from symrel.errors import Undefined

# exp(key) * (monomial with exponents of either sign) / (factors)
Part = tuple[Key, Powers, Powers]
UNIT: Part = ((), (), ())


class Transcendental(Algebra):
    def __init__(self, size: int) -> None:
        super().__init__(size)
        self._exponents: dict[Part, int] = {}
        self._logs: dict[Hashable, Form] = {}

    def opaque(self, head: Hashable, *args: Form, real: bool = False, positive: bool = False) -> Form:
        """An atom for a function of which nothing is known but its arguments."""
        symbols = frozenset().union(*(self.facts(arg).symbols for arg in args))
        return self.atom((head, *map(self.signature, args)), Facts(symbols, real, positive))

    def _undivided(self, form: Form) -> Form:
        if not form.divisors:
            return form
        facts = self.facts(form)
        return self.opaque("value", form, real=facts.real, positive=facts.positive)

    def parts(self, form: Form) -> Iterator[tuple[Part, Weight]]:
        """A form without divisors as a combination of parts, each of which occurs once."""
        field = self.field
        for key, ratio in form.terms.items():
            top, bottom = field.cancelled(ratio)
            compound = tuple(item for item in bottom if len(field.factors[item[0]]) > 1)
            below = [
                (field.factors[i].degrees().index(1), -n) for i, n in bottom if len(field.factors[i]) == 1
            ]
            polys = divided(top, field.expanded(compound)) if compound else (top,)
            for poly, factors in zip(polys, ((), compound), strict=False):
                for degrees, c in poly.terms():
                    monomial = merged(below, ((i, int(n)) for i, n in enumerate(degrees) if n))
                    yield (key, monomial, factors), int(c.p) if c.q == 1 else Fraction(int(c.p), int(c.q))

    def exp(self, form: Form) -> Form:
        key = merged((), ((self._exponent(part), w) for part, w in self.parts(self._undivided(form))))
        return self.exponential(key, self.field.one)

    def _exponent(self, part: Part) -> int:
        if part not in self._exponents:
            key, monomial, factors = part
            value = self.lift(
                self.field.times(self.field.monomial(monomial), Ratio(self.field.one.top, factors)), key
            )
            facts = self.facts(value)
            index = self._exponents[part] = len(self.exponents)
            # Partial fractions can relate remainders over different denominators.
            self.exponents.append((value.terms, replace(facts, plain=facts.plain and not factors)))
            if not key and not factors and len(monomial) == 1 and monomial[0][1] == 1:
                self._note_radical(index, monomial[0][0])
        return self._exponents[part]

    def _note_radical(self, exponent: int, atom: int) -> None:
        if (radicand := self.logarithms.get(atom)) is not None:
            self.radicands[exponent] = radicand
            if radicand == self.constant(-1).terms:
                self.imaginary = exponent, HALF

    def log(self, form: Form) -> Form:
        """The principal logarithm. Only factors that are known to be positive are split off."""
        if not form.terms:
            raise Undefined("the logarithm of zero is taken")
        name = self.signature(form)
        if name not in self._logs:
            self._logs[name] = self._split_log(form)
        return self._logs[name]

    def _split_log(self, form: Form) -> Form:
        if form.divisors and all(self.facts(Form(self.divisors[i])).positive for i, _ in form.divisors):
            below = (
                self.times(self.constant(-n), self.log(Form(self.divisors[i]))) for i, n in form.divisors
            )
            return self.total([self.log(Form(form.terms)), *below])
        form = self._undivided(form)
        pivot = self.pivot(form.terms)
        alone = len(form.terms) == 1
        key = tuple(
            (i, w) for i, w in pivot if self.exponents[i][1].real and (alone or i not in self.radicands)
        )
        logs = [self.times(self._weight(w), Form(self.exponents[i][0])) for i, w in key]
        scale, factor_logs = self._positive_part(form.terms[pivot])
        if alone:
            ratio = self.field.times(form.terms[pivot], self.field.inverse(scale))
            rest = self.lift(ratio, merged(pivot, negated(key)))
        else:
            rest = self.times(form, self.lift(self.field.inverse(scale), negated(key)))
        rest = Form({k: self.field.cancelled(r) for k, r in rest.terms.items()})
        return self.total([*logs, *factor_logs, *([] if rest == self.one else [self._log_atom(rest)])])

    def _weight(self, weight: Weight) -> Form:
        return self.constant(fmpq(weight.numerator, weight.denominator))

    def _positive_part(self, ratio: Ratio) -> tuple[Ratio, list[Form]]:
        """The product of the factors that are known to be positive, and the terms of its logarithm."""
        field = self.field
        constant, above = field.factor(ratio.top)
        scale = field.constant(abs(constant))
        bases = [(self.constant(p), n, sure) for p, n, sure in _primes(abs(constant.p))]
        bases += [(self.constant(p), -n, sure) for p, n, sure in _primes(constant.q)]
        for index, n in merged(above, ((i, -count) for i, count in ratio.bottom)):
            factor = Ratio(field.factors[index])
            facts = self.facts(self.lift(factor))
            if facts.positive:
                scale = field.times(scale, field.power(factor, n))
                bases.append(
                    (self.lift(factor), n, facts.plain and len(factor.top) == 1 and self._symbol(factor))
                )
        return scale, [self.times(self.constant(n), self._log_atom(base, plain)) for base, n, plain in bases]

    def _symbol(self, ratio: Ratio) -> bool:
        return not self.field.used(ratio) & self.logarithms.keys()

    def _log_atom(self, base: Form, plain: bool = False) -> Form:
        facts = self.facts(base)
        index = self.generator(
            ("log", self.signature(base)), Facts(facts.symbols, facts.positive, plain=plain)
        )
        self.logarithms[index] = base.terms
        return self.lift(Ratio(self.field.generators[index]))

    def gamma(self, form: Form) -> Form:
        """Shifted by whole steps to the argument whose constant term is in [0, 1)."""
        steps = 0 if form.divisors else dict(self.parts(form)).get(UNIT, 0) // 1
        if abs(steps) > 2000:
            raise Intractable
        base = self.total([form, self.constant(-steps)])
        if not base.terms:
            if steps < 1:
                raise Undefined("the gamma function is taken at a pole")
            return self.constant(factorial(steps - 1))
        facts = self.facts(base)
        result = self.opaque("gamma", base, real=facts.real, positive=facts.positive)
        for step in range(min(steps, 0), max(steps, 0)):
            factor = self.total([base, self.constant(step)])
            result = self.times(result, factor if steps > 0 else self.inverse(factor))
        return result


def _primes(n: fmpz) -> list[tuple[fmpz, int, bool]]:
    """Factors, their exponents, and whether each is surely prime. A large cofactor is left whole."""
    if n.bit_length() <= 100:
        return [(p, int(count), True) for p, count in n.factor()]
    found = []
    for p in filter(fmpz.is_prime, map(fmpz, range(2, 1000))):
        count = 0
        while n % p == 0:
            n, count = n // p, count + 1
        if count:
            found.append((p, count, True))
    return found + (_primes(n) if n.bit_length() <= 100 else [(n, 1, False)])
