"""Equations that hold up to a remainder: series that end in O(...), and balances over a short time."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

from sympy import Expr, S, exp

from symrel.algebra.series import leading_term
from symrel.algebra.substitution import Values, free_symbols, nodes, substitute
from symrel.algebra.symbols import symbol, t
from symrel.errors import InputError
from symrel.notation.parse import parse_formula
from symrel.notation.printing import to_plain
from symrel.notation.statement import Relation, Statement
from symrel.quantities.formulas import formula
from symrel.quantities.regimes import SMALL, Regime, read_regimes, usual_regimes
from symrel.quantities.vocabulary import Vocabulary
from symrel.verify.approximation import refuted_in, shown
from symrel.verify.outcome import Outcome

STEP = symbol("Delta_t")
_STEP = re.compile(r"(?:\\Delta(?![A-Za-z])|Δ)\s*(?:\{t\}|t(?![A-Za-z_]))")
_ORDER = re.compile(
    r"\+[\s&\\]*?(?:\\math[a-z]+\s*\{(?P<styled>[oO])\}|(?P<plain>[oO]))\s*(?:\\!\s*)?"
    r"(?P<bound>(?:\\left|\\[bB]igl?)?\(.{1,200}\))[\s.,;$]*$",
    re.DOTALL,
)


class Remainder(NamedTuple):
    """The sides may differ by O(bound) or, if it is `little`, by o(bound)."""

    bound: Expr
    little: bool

    def __str__(self) -> str:
        return f"{'o' if self.little else 'O'}({to_plain(self.bound)})"


def split_remainder(vocabulary: Vocabulary, equation: str) -> tuple[str, Remainder | None]:
    """The equation with one name for its short time, and without the remainder at its end."""
    if vocabulary.meaning("Delta") is None and _STEP.search(equation):
        vocabulary.declare(STEP.name)
        equation = _STEP.sub(r"\\Delta_{t}", equation)
    found = _ORDER.search(equation)
    if not found or vocabulary.meaning(letter := found["styled"] or found["plain"]) is not None:
        return equation, None
    if not _is_one_bracket(found["bound"]):
        return equation, None
    bound = parse_formula(found["bound"], vocabulary)
    if bound.is_Matrix or bound == 0 or vocabulary.models_in(bound):
        raise InputError("A remainder is written in parameters and t, as in O(t^2).")
    return equation[: found.start()], Remainder(bound, letter == "o")


def _is_one_bracket(text: str) -> bool:
    return all(accumulate(1 if bracket == "(" else -1 for bracket in re.findall("[()]", text)[:-1]))


def implied_remainder(statement: Statement) -> Remainder | None:
    """A balance for P(t + Delta t) is meant to first order, though papers seldom print its o(Delta t)."""
    sides = [side.value for side in statement.sides]
    if not any(STEP in free_symbols(x) for x in sides) or set(statement.relations) - {"=", "approx"}:
        return None
    parts = list(nodes(*sides))
    if any(isinstance(x, exp) and x.has(STEP) for x in parts) or all(x.args != (t + STEP,) for x in parts):
        return None
    return Remainder(S.One if 1 / STEP in parts else STEP, little=True)


def loosened(statement: Statement, only_last: bool) -> Statement:
    """With an approximate sign for each link to which the remainder applies."""
    exact = statement.relations[:-1] if only_last else ()
    if not set(statement.relations[len(exact) :]) <= {"=", "approx"}:
        raise InputError("An inequality with a remainder cannot be checked. State it for the leading terms.")
    loose: tuple[Relation, ...] = ("approx",)
    return replace(statement, relations=exact + loose * (len(statement.relations) - len(exact)))


def check_remainder(
    vocabulary: Vocabulary,
    sides: tuple[Expr, Expr],
    remainder: Remainder,
    values: Values,
    stated: Sequence[Regime],
) -> Outcome:
    """For sides that are known to differ."""
    regime = stated[0] if stated else _regime(vocabulary, sides, remainder.bound, values)
    difference = formula(vocabulary, sides[0] - sides[1], regime.freeing(values)).inlined()
    order, term = leading_term(substitute(difference, regime.path), SMALL)
    margin = order - _order(remainder.bound, regime)
    holds = margin.is_positive if remainder.little else margin.is_nonnegative
    if holds is None:
        return Outcome("undecided", f"whether {shown(term)} is {remainder} depends on the parameters")
    words = f"the sides differ first by {shown(term)}, which is {'' if holds else 'not '}{remainder}"
    if holds:
        return Outcome("agrees", f"as {regime}, {words}")
    return refuted_in(regime, vocabulary, sides, values, words, None)


def _order(bound: Expr, regime: Regime) -> Expr:
    return leading_term(substitute(bound, regime.path), SMALL)[0]


def _regime(vocabulary: Vocabulary, sides: tuple[Expr, Expr], bound: Expr, values: Values) -> Regime:
    """Failure rates are taken to be small even where the bound then grows, as O(1/lambda) does."""
    if any(STEP in free_symbols(x) for x in (bound, *sides)):
        return Regime(((STEP, S.Zero),))
    rates = {x for space in vocabulary.namespaces.values() for x in space.failure_symbols()}
    for regime in usual_regimes(vocabulary, sides, values)[:1]:
        if dict(regime.limits).keys() <= rates and (bound.is_number or _order(bound, regime) != 0):
            return regime
    return read_regimes(vocabulary, f"{to_plain(bound)} << 1")[0]
