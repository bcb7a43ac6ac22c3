"""Compares a quantity with a numeral that may have been rounded or truncated for print."""

from itertools import islice

from sympy import Expr, Rational

from symrel.algebra.digits import format_number
from symrel.algebra.substitution import Values
from symrel.errors import LimitReached, Undecided
from symrel.notation.statement import PrintedNumber
from symrel.quantities.namespace import MissingValues
from symrel.quantities.numbers import Number
from symrel.quantities.values import with_parameters
from symrel.quantities.vocabulary import Vocabulary
from symrel.verify.equality import check_equality, prove
from symrel.verify.outcome import Outcome, weakest
from symrel.verify.verdict import Witness
from symrel.verify.witness import WITNESS_DIGITS, Sampler, describe_values, witness_at

_UNIT_POINTS = 4


def check_number(
    vocabulary: Vocabulary, sides: tuple[Expr, Expr], position: int, printed: PrintedNumber, values: Values
) -> Outcome:
    """`sides[position]` is the printed number. The models' [parameters] supply what `values` lacks."""
    other = sides[1 - position]
    if printed.unit != 1:
        return _check_coefficient(vocabulary, sides, position, printed, values)
    numeric = with_parameters(vocabulary, values, other)
    try:
        outcome = _compare(vocabulary, other, position, printed, numeric)
    except MissingValues as missing:
        if printed.is_exact:
            return check_equality(vocabulary, *sides, values)
        equal, reason = prove(vocabulary, *sides, values)
        return Outcome("proved", reason) if equal else Outcome("undecided", f"inputs missing: {missing}")
    if outcome.reason == _EXACT:
        equal, reason = prove(vocabulary, *sides, values)
        return Outcome("proved", reason) if equal else outcome
    return outcome


_EXACT = "the printed number is exact at these values"


def _check_coefficient(
    vocabulary: Vocabulary, sides: tuple[Expr, Expr], position: int, printed: PrintedNumber, values: Values
) -> Outcome:
    """For 1.22/alpha: the other side, in that unit, must match the numeral whatever the symbols are."""
    exact = check_equality(vocabulary, *sides, values)
    if exact.verdict != "refuted":
        return exact
    ratio = sides[1 - position] / printed.unit
    sampler = Sampler(vocabulary, (ratio,), values)
    points = [sampler.values_at(point) for point in islice(sampler.points(), _UNIT_POINTS)]
    constant = len({Number(vocabulary, ratio, point).digits(60) for point in points}) == 1
    outcome = weakest([_compare(vocabulary, ratio, position, printed, point) for point in points])
    return outcome if constant and outcome.verdict == "agrees" else exact


def _compare(
    vocabulary: Vocabulary, other: Expr, position: int, printed: PrintedNumber, values: Values
) -> Outcome:
    number = Number(vocabulary, other, values)
    shown = number.digits(max(WITNESS_DIGITS, len(str(abs(printed.value / printed.last_place))) + 3))
    try:
        side = _side_of(vocabulary, other, printed.value, values) if shown.is_finite() else None
    except LimitReached:
        raise
    except Undecided:
        # It is too near the printed value to tell on which side it is, and rounding does not ask that.
        ends = (printed.value + sign * printed.last_place / 2 for sign in (-1, 1))
        if printed.is_exact or [_side_of(vocabulary, other, end, values) for end in ends] != [1, -1]:
            raise
        return Outcome("agrees", f"{format_number(shown)} rounds to the printed digits")
    if side == 0:
        return Outcome("agrees", _EXACT)
    if side and not printed.is_exact:
        text = format_number(shown)
        if _side_of(vocabulary, other, printed.value + side * printed.last_place / 2, values) != side:
            return Outcome("agrees", f"{text} rounds to the printed digits")
        beyond = printed.value + side * printed.last_place
        if side * printed.value >= 0 and _side_of(vocabulary, other, beyond, values) == -side:
            return Outcome("agrees", f"{text} matches the printed digits when truncated, not when rounded")
    witness = _witness(vocabulary, other, printed.value, values)
    if position == 0:
        witness = Witness(witness.point, witness.right, witness.left)
    return Outcome(
        "refuted", f"the value is {format_number(shown)}, which the printed number does not match", witness
    )


def _side_of(vocabulary: Vocabulary, expression: Expr, bound: Rational, values: Values) -> int:
    """1, 0 or -1 as the expression is above, exactly at or below the bound."""
    difference = Number(vocabulary, expression - bound, values).digits(1)
    return int(difference.compare(0))


def _witness(vocabulary: Vocabulary, other: Expr, printed: Rational, values: Values) -> Witness:
    relevant = vocabulary.symbols_in(other)
    relevant |= vocabulary.symbols_in(*(values[key] for key in relevant & values.keys()))
    point = describe_values({key: value for key, value in values.items() if key in relevant})
    return witness_at(point, Number(vocabulary, other, values), Number(vocabulary, printed, values))
