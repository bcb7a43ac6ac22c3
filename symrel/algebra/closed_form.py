"""A formula, with all that a reader needs in order to rely on it."""

from dataclasses import dataclass

from sympy import Expr, Symbol


@dataclass(frozen=True)
class ClosedForm:
    """A derived formula.

    `where` names coefficients that would swell if written out, each in terms of parameters and earlier
    names. The formula holds where every expression in `nonzero` is not zero.
    """

    expression: Expr
    where: tuple[tuple[Symbol, Expr], ...] = ()
    nonzero: tuple[Expr, ...] = ()
    methods: tuple[str, ...] = ()
    certificates: tuple[str, ...] = ()

    def inlined(self) -> Expr:
        """The formula as one expression. Named coefficients become shared subexpressions."""
        values: dict[Symbol, Expr] = {}
        for name, value in self.where:
            values[name] = value.xreplace(values)
        return self.expression.xreplace(values)
