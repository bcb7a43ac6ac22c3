"""The formulas of named quantities, as blocks of an overview. One that is out of reach costs only itself."""

from collections.abc import Iterator, Sequence

from sympy import Function, S, Symbol

from symrel.algebra.naming import numbered
from symrel.algebra.substitution import Values
from symrel.algebra.symbols import symbol, t
from symrel.errors import LimitReached, Undecided
from symrel.limits import time_limit
from symrel.quantities.namespace import Namespace, Quantity
from symrel.quantities.overview import Block, Equation, Paragraph

SECONDS_EACH = 10
MAX_SIZE = 20_000
_BY_NAME = "Ask for it by name, or for its number"


def formulas(namespace: Namespace, names: Sequence[str], values: Values) -> Iterator[Block]:
    """An equation for each name, which may end in (inf) or (N), and once each the reasons for any lack."""
    reasons: set[str] = set()
    for name in names:
        try:
            with time_limit(SECONDS_EACH, _BY_NAME):
                equation = _equation(namespace, name, values)
        except Undecided as reason:
            if str(reason) not in reasons:
                yield Paragraph((f"No formula for {name}: {str(reason).rstrip('.')}.",))
            reasons.add(str(reason))
            if isinstance(reason, LimitReached):
                return
        else:
            yield equation


def _equation(namespace: Namespace, name: str, values: Values) -> Equation:
    if name.endswith("(N)"):
        count = symbol("N")
        equation = _equation(namespace, name.removesuffix("(N)"), values)
        return Equation(equation.key, equation.left.func(count), equation.right.at({t: count}))
    stem = name.removesuffix("(inf)")
    quantity = namespace.quantity(stem)
    assert isinstance(quantity, Quantity)
    find = quantity.limit if stem != name and quantity.limit else quantity.presented or quantity.formula
    form = numbered(find(values), map(str, namespace.symbols))
    if form.size > MAX_SIZE:
        raise LimitReached(f"it is too long to show here. {_BY_NAME}")
    if stem != name:
        return Equation(f"{stem}_inf", Function(stem)(S.Infinity), form)
    return Equation(name, Function(name)(t) if quantity.is_curve else Symbol(name), form)
