"""Two ways to hold the coefficients that a solver makes: written out, or named in terms of earlier ones."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count
from typing import Any, Protocol, TypeVar

from sympy import Add, Dummy, Expr, Mul, Symbol

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.rational import Field, Fraction

Result = TypeVar("Result")
Coefficient = Any  # a Fraction or an Expr; only the Coefficients that made it look inside

# Past this many terms in one numerator, a formula is shorter and far quicker with named coefficients.
MAX_TERMS = 300


class Coefficients(Protocol):
    """A coefficient that is known to be zero is false."""

    field: Field

    def lift(self, fraction: Fraction) -> Coefficient: ...

    def combine(
        self, terms: Sequence[tuple[Fraction, Coefficient]], scale: Fraction | None = None
    ) -> Coefficient:
        """`scale` times a weighted sum of coefficients."""

    def expression(self, coefficient: Coefficient) -> Expr: ...

    def closed_form(self, expression: Expr, used: Iterable[Coefficient]) -> ClosedForm:
        """The expression with the definitions and conditions that its coefficients need."""


class Swollen(Exception):
    """A coefficient has grown too long to write out."""


class WrittenOut:
    def __init__(self, field: Field, max_terms: int = MAX_TERMS) -> None:
        self.field = field
        self.max_terms = max_terms

    def lift(self, fraction: Fraction) -> Fraction:
        return fraction

    def combine(self, terms: Sequence[tuple[Fraction, Fraction]], scale: Fraction | None = None) -> Fraction:
        result = self.field.combine(terms, scale)
        if len(result.numerator) > self.max_terms:
            raise Swollen
        return result

    def expression(self, coefficient: Fraction) -> Expr:
        return self.field.expression(coefficient)

    def closed_form(self, expression: Expr, used: Iterable[Fraction]) -> ClosedForm:
        return ClosedForm(expression, nonzero=self.field.conditions(used))


class Named:
    """Names are Dummy symbols, which no model's or other solution's names can clash with."""

    def __init__(self, field: Field) -> None:
        self.field = field
        self._definitions: dict[Symbol, tuple[Expr, list[Expr], list[Fraction]]] = {}
        self._lifted: list[Fraction] = []

    def lift(self, fraction: Fraction) -> Expr:
        self._lifted.append(fraction)
        return self.field.expression(fraction)

    def combine(self, terms: Sequence[tuple[Fraction, Expr]], scale: Fraction | None = None) -> Expr:
        express = self.field.expression
        value = Add(*(Mul(express(weight), coefficient) for weight, coefficient in terms))
        if scale is not None:
            value = Mul(express(scale), value)
        if value.is_Atom:
            return value
        name = Dummy("c")
        fractions = [weight for weight, _ in terms] + ([scale] if scale else [])
        self._definitions[name] = (value, [coefficient for _, coefficient in terms], fractions)
        return name

    def expression(self, coefficient: Expr) -> Expr:
        return coefficient

    def closed_form(self, expression: Expr, used: Iterable[Expr]) -> ClosedForm:
        needed = set(used)
        where, fractions = [], list(self._lifted)
        for name, (value, earlier, divisors) in reversed(self._definitions.items()):
            if name in needed:
                where.append((name, value))
                needed.update(earlier)
                fractions += divisors
        methods = ("coefficients named in terms of earlier ones",) if where else ()
        return ClosedForm(expression, tuple(reversed(where)), self.field.conditions(fractions), methods)


def written_out_or_named(field: Field, solve: Callable[[Coefficients], Result]) -> Result:
    try:
        return solve(WrittenOut(field))
    except Swollen:
        return solve(Named(field))


def numbered(form: ClosedForm, taken: Iterable[str]) -> ClosedForm:
    """The formula with its coefficients called c_1, c_2, ..., or by another letter if c is taken."""
    if not form.where:
        return form
    stems = {name.split("_")[0].rstrip("0123456789") for name in taken}
    letter = next(stem for stem in _stems() if stem not in stems)
    names = {old: Symbol(f"{letter}_{k}") for k, (old, _) in enumerate(form.where, 1)}
    where = tuple((names[old], value.xreplace(names)) for old, value in form.where)
    nonzero = tuple(each.xreplace(names) for each in form.nonzero)
    return ClosedForm(form.expression.xreplace(names), where, nonzero, form.methods, form.certificates)


def _stems() -> Iterator[str]:
    yield from "ckbwCK"
    yield from ("c" * length for length in count(2))
