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
from symrel.errors import InputError, Undecided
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
    r"[-+][\s&\\]*?(?:\\math[a-z]+\s*\{(?P<styled>[oO])\}|(?P<plain>[oO]))\s*(?:\\!\s*)?"
    r"(?P<bound>(?:\\left|\\[bB]igl?)?\(.{1,200}\))[\s.,;$]*$",
    re.DOTALL,
)


class Remainder(NamedTuple):
    """The sides may differ by O(bound) or, if it is `little`, by o(bound)."""

    bound: Expr
    little: bool
    printed: bool = True  # then it goes with the last link alone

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
    return Remainder(S.One if 1 / STEP in parts else STEP, little=True, printed=False)


def loosened(statement: Statement, remainder: Remainder) -> Statement:
    """With an approximate sign for each link to which the remainder applies."""
    exact = statement.relations[:-1] if remainder.printed else ()
    if not set(statement.relations[len(exact) :]) <= {"=", "approx"}:
        raise InputError("An inequality with a remainder cannot be checked. State it for the leading terms.")
    loose: tuple[Relation, ...] = ("approx",)
    relations = exact + loose * (len(statement.relations) - len(exact))
    return replace(statement, relations=relations, remainder=str(remainder))


def check_remainder(
    vocabulary: Vocabulary,
    sides: tuple[Expr, Expr],
    remainder: Remainder,
    values: Values,
    stated: Sequence[Regime],
) -> Outcome:
    """For sides that are known to differ."""
    steps = any(STEP in free_symbols(x) for x in (remainder.bound, *sides))
    regimes = (
        [Regime(((STEP, S.Zero),))] if steps else _regimes(vocabulary, sides, remainder.bound, values, stated)
    )
    first, *others = (_in(regime, vocabulary, sides, remainder, values) for regime in regimes)
    if other := next((x for x in others if x.verdict != first.verdict), None):
        return Outcome("undecided", f"{first.reason}; but {other.reason}. State the regime")
    return first


def _in(
    regime: Regime, vocabulary: Vocabulary, sides: tuple[Expr, Expr], remainder: Remainder, values: Values
) -> Outcome:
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


def _regimes(
    vocabulary: Vocabulary, sides: tuple[Expr, Expr], bound: Expr, values: Values, stated: Sequence[Regime]
) -> Sequence[Regime]:
    """Each that may be meant. Failure rates are small even if the bound then grows, as 1/lambda does."""
    if bound.has(exp) or (bound.is_number and bound != 1):
        raise Undecided("a remainder is checked only if it is 1 or a power of parameters and t")
    if moving := [x for x in stated if bound == 1 or _order(bound, x) != 0]:
        return moving[:1]
    rates = {x for space in vocabulary.namespaces.values() for x in space.failure_symbols()}
    rare = [x for x in usual_regimes(vocabulary, sides, values)[:1] if dict(x.limits).keys() <= rates]
    if rare and (bound == 1 or _order(bound, rare[0]).is_negative):
        return rare
    if bound == 1:
        raise Undecided("a remainder of order 1 needs a stated regime")
    rare = [x for x in rare if _order(bound, x) != 0]
    ways = read_regimes(vocabulary, f"{to_plain(bound)} << 1")
    return [*rare, *(x for x in ways if not (rare and dict(x.limits).keys() <= rates))]
