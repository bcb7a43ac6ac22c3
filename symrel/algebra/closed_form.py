"""A formula, with all that a reader needs in order to rely on it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from sympy import Basic, Expr, Symbol

from symrel.algebra.dag import postorder, written_size
from symrel.algebra.substitution import Values, free_symbols, substitute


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
        values: dict[Basic, Expr] = {}
        for name, value in self.where:
            values[name] = substitute(value, values)
        return substitute(self.expression, values)

    @property
    def size(self) -> int:
        """The number of nodes that it takes to write it, with its named coefficients."""
        return sum(map(written_size, (self.expression, *(value for _, value in self.where))))

    def flat(self) -> "ClosedForm":
        """The same without a `where` list. Conditions on its names stay as they are."""
        return replace(self, expression=self.inlined(), where=())

    def at(self, values: Values) -> "ClosedForm":
        """With values put in throughout."""
        where = tuple((name, substitute(value, values)) for name, value in self.where)
        nonzero = tuple(c for each in self.nonzero if not (c := substitute(each, values)).is_number or c == 0)
        return replace(self, expression=substitute(self.expression, values), where=where, nonzero=nonzero)

    def noted(self, *methods: str, certificates: Sequence[str] = ()) -> "ClosedForm":
        return built_from(self.expression, [ClosedForm(None, (), (), methods, tuple(certificates)), self])

    def only(self) -> "ClosedForm":
        """The formula that a Tuple of one holds."""
        (expression,) = self.expression
        return replace(self, expression=expression)


def divisors(expression: Expr, *variables: Symbol) -> tuple[Expr, ...]:
    """The constants that it divides by, and that some values of the parameters would make zero."""
    bases = (node.base for node in postorder(expression) if node.is_Pow and node.exp.is_negative)
    free = free_symbols(expression) - set(variables)
    doubtful = (x for x in dict.fromkeys(bases) if (own := free_symbols(x)) and own <= free)
    return tuple(dict.fromkeys(_unsigned(x) for x in doubtful if not x.is_nonzero))


def _unsigned(x: Expr) -> Expr:
    return -x if x.could_extract_minus_sign() else x


def built_from(expression: Expr, parts: Sequence[ClosedForm]) -> ClosedForm:
    """A formula made of others. It needs all their definitions and conditions."""

    def merged(field: str) -> tuple[Any, ...]:
        return tuple(dict.fromkeys(item for part in parts for item in getattr(part, field)))

    return ClosedForm(expression, *map(merged, ("where", "nonzero", "methods", "certificates")))
