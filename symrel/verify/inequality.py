"""Judges an inequality: by a sign argument if one suffices, and else by a search for a counterexample."""

from collections import defaultdict
from contextlib import suppress
from itertools import islice

from sympy import Add, Expr, S
from sympy.core.function import AppliedUndef

from symrel.algebra.sign import Sign, proved_sign
from symrel.algebra.substitution import Values, free_symbols, substitute
from symrel.errors import Undecided
from symrel.limits import time_limit
from symrel.notation.statement import Side
from symrel.quantities.formulas import formula
from symrel.quantities.namespace import MissingValues
from symrel.quantities.numbers import Number
from symrel.quantities.values import constraints, with_parameters
from symrel.quantities.vocabulary import Vocabulary
from symrel.verify.outcome import Outcome
from symrel.verify.verdict import Witness
from symrel.verify.witness import POINTS, PRECISIONS, Sampler, describe_values, find_difference, witness_at

_POINTS = 150
_SECONDS_FOR_SIGN = 10


def check_inequality(
    vocabulary: Vocabulary, left: Side, relation: str, right: Side, values: Values
) -> Outcome:
    sides, direction, strict = (left.value, right.value), 1 if ">" in relation else -1, "=" not in relation
    gap = direction * (left.value - right.value)
    if any(side.number and side.number.unit == 1 and not side.number.is_exact for side in (left, right)):
        with suppress(MissingValues):
            return _at_parameters(vocabulary, sides, gap, strict, values)
    sampler = Sampler(vocabulary, sides, values)
    search = find_difference(vocabulary, sampler, sides, precisions=PRECISIONS[:1], sign=-direction)
    sign = None if search.witness else _sign(vocabulary, gap, values)
    if sign and sign.direction >= 0 and (sign.strict or not strict):
        bounded = sorted(
            map(str, _unbounded(_bounds(vocabulary, values)).keys() & vocabulary.symbols_in(gap))
        )
        inside = f", away from the ends of the range of {', '.join(bounded)}" * bool(strict and bounded)
        return Outcome("proved", f"by a sign argument{inside}" if sign.direction else "the sides are equal")
    if sign and not sign.direction:
        for point in sampler.points():
            a, b = (Number(vocabulary, side, sampler.values_at(point)) for side in sides)
            return Outcome(
                "refuted", "the sides are equal", witness_at(sampler.describe(point), a, b, equal=True)
            )
    if not search.witness:
        search = find_difference(vocabulary, sampler, sides, _POINTS, PRECISIONS[:2], -direction)
    if search.witness:
        return Outcome("refuted", "the inequality fails", search.witness)
    if strict and (witness := _touching(vocabulary, sampler, sides)):
        return Outcome("refuted", "the sides can be equal", witness)
    if not sampler.varies:
        return _at_parameters(vocabulary, sides, gap, strict, values)
    if sampler.functions or search.matches < _POINTS / 2 or (sign and sign.direction < 0):
        return Outcome("undecided", "no proof was found, and too few points could be tried")
    return Outcome(
        "agrees",
        f"no proof was found; rigorous evaluation at {search.matches} points finds no counterexample",
    )


def _touching(vocabulary: Vocabulary, sampler: Sampler, sides: tuple[Expr, Expr]) -> Witness | None:
    """A point at which they are exactly equal, as they are all through a failure-free period."""
    for point in islice(sampler.points(), POINTS):
        with suppress(Undecided), time_limit(1):
            if Number(vocabulary, sides[0] - sides[1], values := sampler.values_at(point)).digits(1) == 0:
                left, right = (Number(vocabulary, side, values) for side in sides)
                return witness_at(sampler.describe(point), left, right, equal=True)
    return None


def _at_parameters(
    vocabulary: Vocabulary, sides: tuple[Expr, Expr], gap: Expr, strict: bool, values: Values
) -> Outcome:
    """Beside a printed number, the models' [parameters] supply what is not given."""
    numeric = with_parameters(vocabulary, values, *sides)
    margin, involved = Number(vocabulary, gap, numeric).digits(1), vocabulary.symbols_in(*sides)
    if margin > 0 or (margin == 0 and not strict):
        given = involved <= values.keys()
        return (
            Outcome("proved", "by rigorous evaluation")
            if given
            else Outcome("agrees", "it holds at the model's parameters")
        )
    point = describe_values({key: value for key, value in numeric.items() if key in involved})
    left, right = (Number(vocabulary, side, numeric) for side in sides)
    return Outcome("refuted", "the inequality fails", witness_at(point, left, right, equal=not margin))


def _bounds(vocabulary: Vocabulary, values: Values) -> list[Expr]:
    spaces = list(vocabulary.namespaces.values())
    return [1 - x for space in spaces for x in space.probabilities - values.keys()] + constraints(
        spaces, values
    )


def _sign(vocabulary: Vocabulary, gap: Expr, values: Values) -> Sign | None:
    for solved in (True, False):
        with suppress(Undecided), time_limit(_SECONDS_FOR_SIGN):
            found = formula(vocabulary, gap, values, solved).inlined()
            if found is S.Infinity:
                return Sign(1, True)
            if sign := _over_states(substitute(found, _unbounded(_bounds(vocabulary, values)))):
                return sign
    return None


def _unbounded(positive: list[Expr]) -> Values:
    """Changes of variable after which any positive values are admissible, as c/(1 + c) for a probability."""
    changes = {}
    for factor in (
        part for each in positive for part in each.as_ordered_factors() if each.is_Add or _is_scaled(each)
    ):
        constant, rest = factor.as_coeff_Add()
        slope, x = rest.as_coeff_Mul()
        if x.is_Symbol and constant * slope < 0:
            edge = -constant / slope
            changes[x] = edge + x if slope > 0 else edge * x / (1 + x)
    return changes


def _is_scaled(product: Expr) -> bool:
    """Whether it is one bracket times what is positive anyway."""
    return sum(not factor.is_positive for factor in product.as_ordered_factors()) == 1


def _over_states(gap: Expr) -> Sign | None:
    """If it is linear in unsolved state probabilities, it is least where one state is certain."""
    unknowns = [call for call in gap.atoms(AppliedUndef) if call.name.startswith("P@")]
    if not unknowns:
        return proved_sign(gap)
    rest, weights = gap.xreplace(dict.fromkeys(unknowns, S.Zero)), defaultdict(list)
    for call in unknowns:
        if free_symbols(weight := gap.diff(call)) or not weight.is_Rational:
            return None
        weights[call.func, call.args[0]].append(weight)
    least = proved_sign(rest + Add(*(min(0, *each) for each in weights.values())))
    return Sign(1, least.strict) if least and least.direction >= 0 else None
