"""Regimes, in which some parameters tend to a limit, and the leading terms of a formula in one."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, product
from typing import NamedTuple

from sympy import Basic, Dummy, Expr, S, Symbol

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.identity import is_zero
from symrel.algebra.series import leading_term
from symrel.algebra.substitution import Values, free_symbols, substitute, without
from symrel.algebra.symbols import t
from symrel.errors import InputError, LimitReached, Undecided
from symrel.notation.parse import parse_formula
from symrel.notation.printing import to_plain
from symrel.quantities.formulas import formula
from symrel.quantities.vocabulary import Vocabulary

SMALL = Dummy("x", positive=True)
RELATIONS = r"(<<|≪|\\ll\b|>>|≫|\\gg\b|->|→|\\(?:to|rightarrow|longrightarrow)\b)"
_MOST_ALTERNATIVES = 12


class Regime(NamedTuple):
    """Each parameter with its limit. They approach these together, in fixed proportions."""

    limits: tuple[tuple[Symbol, Expr], ...]

    def __str__(self) -> str:
        ends = dict.fromkeys(end for _, end in self.limits)
        names = ((", ".join(x.name for x, own in self.limits if own == end), end) for end in ends)
        return " and ".join(f"{some} -> {to_plain(end)}" for some, end in names) + " together" * (
            len(self.limits) > 1
        )

    @property
    def path(self) -> Values:
        """Where SMALL is 1, each parameter is itself."""
        return {x: x / SMALL if end is S.Infinity else end + SMALL * (x - end) for x, end in self.limits}

    def freeing(self, values: Values) -> Values:
        return without(values, *(x for x, _ in self.limits))


def _to_zero(symbols: Sequence[Symbol]) -> Regime:
    return Regime(tuple((x, S.Zero) for x in symbols))


def read_regimes(vocabulary: Vocabulary, text: str) -> list[Regime]:
    """The ways to reach a regime such as `lambda << mu, t -> inf`. In lambda t << 1, either may be small."""
    try:
        ways = [
            list(_ways(vocabulary, part)) for part in re.split(r"(?<!\\)[,;]|\band\b", text) if part.strip()
        ]
    except InputError as error:
        raise error.locate(place="the regime") from None
    joined = (Regime(tuple(dict.fromkeys(x for way in each for x in way.limits))) for each in product(*ways))
    if found := [
        each for each in islice(joined, _MOST_ALTERNATIVES) if len(dict(each.limits)) == len(each.limits)
    ]:
        return found
    raise InputError("It cannot be reached. Write one such as lambda << mu or t -> inf.", place="the regime")


def _ways(vocabulary: Vocabulary, text: str) -> Iterator[Regime]:
    if len(parts := re.split(RELATIONS, text)) != 3:
        raise InputError("Write it as in lambda << mu, lambda*t << 1, lambda -> 0 or t -> inf.")
    left, right = (vocabulary.read(parse_formula, part) for part in parts[::2])
    if left.is_Matrix or right.is_Matrix or vocabulary.models_in(left, right):
        raise InputError("A regime speaks of parameters and t, not of quantities.")
    if parts[1] in (">>", "≫", r"\gg"):
        small = right / left
    elif parts[1] in ("<<", "≪", r"\ll"):
        small = left / right
    elif left.is_Symbol:
        yield Regime(((left, right),))
        return
    else:
        small = 1 / left if right is S.Infinity else left - right
    above, below = (sorted(free_symbols(x), key=lambda y: (y == t, y.name)) for x in small.as_numer_denom())
    singles = [x for x in above if _vanishes(small, _to_zero([x]))]
    # A sum of rates is small only if all of them are.
    groups = [[x for x in above if x not in (*singles, t)], *([x] for x in singles)]
    yield from (way for group in groups if group and _vanishes(small, way := _to_zero(group)))
    yield from (way for x in below if _vanishes(small, way := Regime(((x, S.Infinity),))))


def _vanishes(expression: Expr, regime: Regime) -> bool:
    try:
        return bool(leading_term(substitute(expression, regime.path), SMALL)[0].is_positive)
    except LimitReached:
        raise
    except Undecided:
        return False


def usual_regimes(vocabulary: Vocabulary, expressions: Sequence[Basic], values: Values) -> list[Regime]:
    """The failure rates together, and then each free parameter alone, tending to 0."""
    spaces = list(vocabulary.namespaces.values())
    involved = vocabulary.symbols_in(*expressions, *values.values())
    rates = dict.fromkeys(x for space in spaces for x in space.failure_symbols() if x in involved)
    whole = set().union(*(space.integers for space in spaces))
    alone = sorted(involved - values.keys() - whole, key=lambda x: (x not in rates, x.name))
    together = [_to_zero([x for x in rates if values.get(x, S.One).is_Number])]
    return [each for each in dict.fromkeys([*together, *(_to_zero([x]) for x in alone)]) if each.limits]


def approximated(
    vocabulary: Vocabulary, expression: Expr, values: Values, regime: Regime, count: int | None
) -> ClosedForm:
    """Its first terms. Unless they are counted, a first term of 1 has a second."""
    form = formula(vocabulary, expression, regime.freeing(values))
    rest, terms = substitute(form.inlined(), regime.path), list[Expr]()
    while len(terms) < (count or 1 + (terms[:1] == [1])) and not is_zero(rest):
        order, coefficient = leading_term(rest, SMALL)
        rest -= coefficient * SMALL**order
        terms.append(coefficient)
    leading = replace(form, expression=sum(terms, S.Zero), where=(), nonzero=(), certificates=())
    return leading.noted(f"leading terms as {regime}")
