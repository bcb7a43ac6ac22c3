"""Two ways to hold the coefficients that a solver makes: written out, or named in terms of earlier ones."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, Protocol

from sympy import Add, Expr, Mul

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.dag import unevaluated
from symrel.algebra.naming import Names
from symrel.algebra.rational import Field, Fraction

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
    def __init__(self, field: Field) -> None:
        self.field = field
        self._names = Names()
        self._times = Mul if any(atom.is_Dummy for atom in field.atoms) else _times
        self._fractions: dict[Expr, list[Fraction]] = {}
        self._lifted: list[Fraction] = []

    def lift(self, fraction: Fraction) -> Expr:
        self._lifted.append(fraction)
        return self.field.expression(fraction)

    def combine(self, terms: Sequence[tuple[Fraction, Expr]], scale: Fraction | None = None) -> Expr:
        express = self.field.expression
        value = Add(*(self._times(express(weight), coefficient) for weight, coefficient in terms))
        name = self._names.of(value if scale is None else self._times(express(scale), value))
        self._fractions.setdefault(name, []).extend([w for w, _ in terms] + ([scale] if scale else []))
        return name

    def expression(self, coefficient: Expr) -> Expr:
        return coefficient

    def closed_form(self, expression: Expr, used: Iterable[Expr]) -> ClosedForm:
        form = self._names.closed_form(expression)
        fractions = [each for name, _ in form.where for each in self._fractions[name]]
        return replace(form, nonzero=self.field.conditions(self._lifted + fractions))


def _times(weight: Expr, value: Expr) -> Expr:
    """A name, or a sum that holds one, merges with nothing in a weight, which saves most of the time."""
    last = value.args[-1] if value.is_Add else value
    named = (value.is_Add or value.is_Dummy) and any(x.is_Dummy for x in Mul.make_args(last))
    if named and not weight.is_Number:
        return unevaluated(Mul, [*Mul.make_args(weight), value])
    return Mul(weight, value)
