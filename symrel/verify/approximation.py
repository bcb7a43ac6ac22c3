"""Judges an approximation: the ratio of its sides must tend to 1 in a regime."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import islice, product
from math import inf
from typing import NamedTuple

from flint import arb, ctx
from sympy import Expr, Rational

from symrel.algebra.dag import written_size
from symrel.algebra.digits import format_number
from symrel.algebra.identity import is_zero
from symrel.algebra.series import leading_term
from symrel.algebra.substitution import Values, substitute
from symrel.algebra.tidy import tidy
from symrel.errors import InputError, Undecided
from symrel.limits import time_limit
from symrel.notation.printing import to_plain
from symrel.quantities.formulas import formula
from symrel.quantities.namespace import MissingValues
from symrel.quantities.numbers import Number
from symrel.quantities.regimes import SMALL, Regime, approximated, usual_regimes
from symrel.quantities.values import with_parameters
from symrel.quantities.vocabulary import Vocabulary
from symrel.verify.outcome import Outcome
from symrel.verify.verdict import Correction
from symrel.verify.witness import Sampler, describe_values, witness_at

_SECONDS_FOR_SERIES = 5
_LONGEST_SHOWN = 150
_AS_LARGE = ", which is of the same order as a printed term or larger"
_GROSS_PERCENT = 10
_DEPTHS = (Rational(1, 10**60), Rational(1, 10**120))


class _Trial(NamedTuple):
    """`holds` is None if it is not known."""

    regime: Regime
    holds: bool | None
    words: str


def check_approximation(
    vocabulary: Vocabulary,
    sides: tuple[Expr, Expr],
    texts: tuple[str, str],
    values: Values,
    stated: Sequence[Regime],
) -> Outcome:
    """For sides that are known to differ."""
    step = -1 if vocabulary.models_in(sides[1]) and not vocabulary.models_in(sides[0]) else 1
    exact, near = sides[::step]
    trials = []
    for regime in stated or usual_regimes(vocabulary, sides, values):
        trials.append(trial := _try(vocabulary, exact, near, regime.freeing(values), regime))
        if trial.holds:
            words = trial.words + _at_parameters(vocabulary, exact, near, values)
            return Outcome("agrees", f"the ratio of the sides tends to 1 as {regime}; {words}")
    if not stated and near.is_number and not vocabulary.models_in(near):
        with suppress(MissingValues):
            return _beside_arithmetic(vocabulary, sides, with_parameters(vocabulary, values, exact))
    if not trials:
        return Outcome("undecided", "the sides differ, and no parameter is left to tend to a limit")
    if unknown := next((trial for trial in trials if trial.holds is None), None):
        return Outcome(
            "undecided", f"the ratio of the sides as {unknown.regime} is not known: {unknown.words}"
        )
    regime, _, words = trials[0]
    others = "" if stated or len(trials) == 1 else "; nor does it tend to 1 as any one parameter tends to 0"
    derived = None
    with suppress(Undecided), time_limit(_SECONDS_FOR_SERIES):
        derived = Correction(
            texts[::step][0].strip(), approximated(vocabulary, exact, values, regime, None), "approx"
        )
    return refuted_in(regime, vocabulary, sides, values, words + others, derived)


def _beside_arithmetic(vocabulary: Vocabulary, sides: tuple[Expr, Expr], values: Values) -> Outcome:
    """A side such as 1 - 3e-4 has neither a regime nor a last digit, so only a gross error is refuted."""
    gap = abs(
        Number(vocabulary, 200 * (sides[0] - sides[1]) / (abs(sides[0]) + abs(sides[1])), values).digits(2)
    )
    words = f"at the parameters' values the sides differ by {format_number(gap)}%"
    if gap < _GROSS_PERCENT:
        return Outcome("undecided", f"{words}, and no digits are printed to hold them to")
    involved = vocabulary.symbols_in(*sides)
    point = describe_values({x: value for x, value in values.items() if x in involved})
    left, right = (Number(vocabulary, side, values) for side in sides)
    return Outcome("refuted", words, witness_at(point, left, right))


def refuted_in(
    regime: Regime,
    vocabulary: Vocabulary,
    sides: tuple[Expr, Expr],
    values: Values,
    words: str,
    derived: Correction | None,
) -> Outcome:
    """With a witness that lies well inside the regime."""
    sampler = Sampler(vocabulary, sides, regime.freeing(values))
    for point in islice(sampler.points(), 6):
        point = _along(regime, point, Rational(1, 1000))
        with suppress(Undecided):
            if Number(vocabulary, sides[0] - sides[1], sampler.values_at(point)).digits(1):
                left, right = (Number(vocabulary, side, sampler.values_at(point)) for side in sides)
                witness = witness_at(sampler.describe(point), left, right)
                return Outcome("refuted", f"as {regime}, {words}", witness, derived)
    return Outcome("undecided", f"as {regime}, {words}, but no point was found that shows it")


def _along(regime: Regime, point: Values, depth: Rational) -> Values:
    moved = {x: substitute(path, {**point, SMALL: depth}) for x, path in regime.path.items() if x in point}
    return {**point, **moved}


def _try(vocabulary: Vocabulary, exact: Expr, near: Expr, values: Values, regime: Regime) -> _Trial:
    with suppress(Undecided), time_limit(_SECONDS_FOR_SERIES):
        return _by_series(vocabulary, exact, near, values, regime)
    try:
        with time_limit(2 * _SECONDS_FOR_SERIES):
            return _by_numbers(vocabulary, exact, near, values, regime)
    except Undecided as reason:
        return _Trial(regime, None, str(reason))


def _by_series(vocabulary: Vocabulary, exact: Expr, near: Expr, values: Values, regime: Regime) -> _Trial:
    a, b = (substitute(formula(vocabulary, side, values).inlined(), regime.path) for side in (exact, near))
    if b == 0:
        return _Trial(regime, False, "the ratio of the sides is undefined, because one is 0")
    (order, first), (near_order, near_first) = leading_term(a, SMALL), leading_term(b, SMALL)
    if order != near_order:
        return _Trial(regime, False, f"the sides go as {shown(first)} and {shown(near_first)}")
    try:
        missed_order, missed = leading_term(a - b, SMALL)
    except Undecided:
        # Truncated series cannot show that the difference is smaller than every power.
        if not is_zero(first - near_first):
            raise
        return _Trial(regime, True, "what is neglected is smaller than any of the first powers")
    if missed_order == order:
        return _Trial(regime, False, f"the ratio of the sides tends to {shown(tidy(first / near_first))}")
    if not (missed_order - order).is_positive:
        raise Undecided("the orders of the terms cannot be compared")
    words = f"the first neglected term is {shown(missed)}"
    with suppress(Undecided):
        if first == 1 and b != 1 and not (missed_order - leading_term(b - 1, SMALL)[0]).is_positive:
            words += f"{_AS_LARGE}: only the leading 1 is right"
        elif missed_order.is_number and any(
            order != own >= missed_order for own in _orders_of_terms(vocabulary, near, values, regime)
        ):
            words += f"{_AS_LARGE}: only the leading order is checked"
    return _Trial(regime, True, words)


def _orders_of_terms(vocabulary: Vocabulary, near: Expr, values: Values, regime: Regime) -> Iterator[Expr]:
    for term in near.args if near.is_Add else ():
        own, _ = leading_term(substitute(formula(vocabulary, term, values).inlined(), regime.path), SMALL)
        if own.is_number:
            yield own


def _at_parameters(vocabulary: Vocabulary, exact: Expr, near: Expr, values: Values) -> str:
    """How good it is in practice, if the model gives all the values."""
    with suppress(Undecided, InputError), time_limit(_SECONDS_FOR_SERIES):
        numeric = with_parameters(vocabulary, values, exact)
        if (error := Number(vocabulary, 100 * (near / exact - 1), numeric).digits(2)).is_finite() and error:
            way = "high" if error > 0 else "low"
            return f"; at the parameters' values it is {format_number(abs(error))}% too {way}"
    return ""


def shown(term: Expr) -> str:
    return to_plain(term) if written_size(term) <= _LONGEST_SHOWN else "a formula too long to show"


def _spread_points(vocabulary: Vocabulary, sampler: Sampler) -> Iterator[Values]:
    """Also with rare failures, because at a fixed time both sides may otherwise have settled on one value."""
    rates = {x for space in vocabulary.namespaces.values() for x in space.failure_symbols()}
    points = list(islice(sampler.points(moderate=True), 2))
    yield from points
    for point, digits in product(points[:1], (3, 6, 9, 12) if rates else ()):
        yield {x: value / 10**digits if x in rates else value for x, value in point.items()}


def _by_numbers(vocabulary: Vocabulary, exact: Expr, near: Expr, values: Values, regime: Regime) -> _Trial:
    """Far into the regime, the ratio's distance from 1 either shrinks by orders of magnitude or stays."""
    sampler, orders = Sampler(vocabulary, (exact, near), values), []
    if sampler.functions:
        raise Undecided("samples cannot cover every unnamed hazard")
    for point in _spread_points(vocabulary, sampler):
        ends = [sampler.values_at(_along(regime, point, depth)) for depth in _DEPTHS]
        with ctx.workprec(4096):
            if abs(Number(vocabulary, exact / near - 1, ends[0]).ball()) < arb(10) ** -900:
                orders.append(inf)
                continue
        gaps = [abs(Number(vocabulary, exact / near - 1, end).digits(6)) for end in ends]
        if gaps[1] and gaps[1] >= gaps[0] * Decimal("0.99"):
            ratio = format_number(Number(vocabulary, exact / near, ends[0]).digits(6))
            return _Trial(
                regime, False, f"the ratio of the sides does not near 1: far into the regime it is {ratio}"
            )
        if not gaps[1] or gaps[1] > gaps[0] / 1000:
            raise Undecided("it changes too slowly to tell")
        orders.append(float((gaps[0].log10() - gaps[1].log10()) / 60))
    if orders and min(orders) == inf:
        return _Trial(
            regime, True, "by evaluation, what is neglected is smaller than any of the first powers"
        )
    if not orders:
        raise Undecided("no admissible values were found")
    return _Trial(
        regime, True, f"by evaluation, the first neglected term is of relative order {min(orders):.3g}"
    )
