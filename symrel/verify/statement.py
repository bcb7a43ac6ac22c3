"""Checks every link of a chain of equalities, and every entry where the sides are matrices."""

from collections.abc import Sequence
from dataclasses import replace

from sympy import Basic, Expr, Function, ImmutableMatrix

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.dag import postorder
from symrel.algebra.substitution import Values, free_symbols, without
from symrel.algebra.symbols import TIME_TO, t
from symrel.errors import InputError, LimitReached, Undecided
from symrel.limits import time_limit
from symrel.notation.printing import to_plain
from symrel.notation.statement import PrintedNumber, Relation, Side, Statement
from symrel.quantities.formulas import presented
from symrel.quantities.like_components import ties
from symrel.quantities.regimes import Regime
from symrel.quantities.values import with_links, with_parameters
from symrel.quantities.vocabulary import Vocabulary
from symrel.verify.approximation import check_approximation
from symrel.verify.diagnosis import unbalanced_rows
from symrel.verify.equality import check_equality
from symrel.verify.inequality import check_inequality
from symrel.verify.outcome import Outcome, weakest
from symrel.verify.printed_number import check_number
from symrel.verify.remainders import Remainder, check_remainder
from symrel.verify.verdict import Correction

# A refutation stands without the derived formula, so a huge one must not cost it.
_SECONDS_FOR_CORRECTION = 10


def check_statement(
    vocabulary: Vocabulary,
    statement: Statement,
    values: Values,
    regimes: Sequence[Regime] = (),
    remainder: Remainder | None = None,
) -> Outcome:
    """The remainder is that of each approximate link."""
    sides = statement.sides
    given, values = values, with_links(vocabulary, values, *(side.value for side in sides))
    outcomes: list[Outcome] = []
    subject, last = sides[0], sides[-1]
    for relation, left, right in zip(statement.relations, sides, sides[1:], strict=False):
        if remainder and relation == "approx" and (right is last or not remainder.printed):
            outcome = _check_up_to(vocabulary, (left.value, right.value), remainder, values, regimes)
        else:
            outcome = _check_link(
                vocabulary, left, relation, right, values, regimes if relation == "approx" else ()
            )
        worked = last.number and not last.number.is_exact and not right.number and relation == "="
        if outcome.verdict == "refuted" and worked and _is_arithmetic(vocabulary, right.value):
            outcome = _at_parameters(vocabulary, left.value, right.value, values)
        if outcome.verdict == "refuted" and not outcome.derived:
            derived = _correction(vocabulary, subject, right, values)
            link = (subject, right) if relation == "=" and not outcome.diagnosis else None
            outcome = replace(outcome, derived=derived, link=link)
        if outcome.verdict != "proved" or relation != "=":
            subject = right
        outcomes.append(outcome.about(f"link {len(outcomes) + 1}") if len(sides) > 2 else outcome)
    worst = weakest(outcomes)
    alike = ties(vocabulary, given, [side.value for side in sides])
    return replace(worst, reason=f"{worst.reason}, for identical components") if alike else worst


def _is_arithmetic(vocabulary: Vocabulary, side: Basic) -> bool:
    return not (side.is_Matrix or free_symbols(side) or vocabulary.models_in(side))


def _at_parameters(vocabulary: Vocabulary, left: Expr, right: Expr, values: Values) -> Outcome:
    """A chain that ends in a printed number has the parameters' values put in on its way there."""
    outcome = check_equality(vocabulary, left, right, with_parameters(vocabulary, values, left))
    return Outcome("agrees", "equal at the model's parameters") if outcome.verdict == "proved" else outcome


def _check_link(
    vocabulary: Vocabulary,
    left: Side,
    relation: Relation,
    right: Side,
    values: Values,
    regimes: Sequence[Regime],
) -> Outcome:
    sides = left.value, right.value
    try:
        if left.value.is_Matrix or right.value.is_Matrix:
            if relation != "=":
                raise InputError("Matrices can only be equal. Compare their entries one by one.")
            return _check_matrices(vocabulary, left, right, values)
        if relation not in ("=", "approx"):
            return check_inequality(vocabulary, left, relation, right, values)
        number = right.number or left.number
        if number and relation == "approx":
            number = _significant(number)
        if number and not regimes:
            outcome = check_number(vocabulary, sides, 1 if right.number else 0, number, values)
        else:
            outcome = check_equality(vocabulary, *sides, values)
        free = vocabulary.symbols_in(*sides) - values.keys()
        by_digits = number and not regimes and number.unit == 1 and not (number.is_exact and free)
        if relation == "approx" and outcome.verdict == "refuted" and not by_digits:
            return check_approximation(vocabulary, sides, (left.text, right.text), values, regimes)
    except LimitReached:
        raise
    except Undecided as reason:
        return Outcome("undecided", str(reason))
    return outcome


def _check_up_to(
    vocabulary: Vocabulary,
    sides: tuple[Expr, Expr],
    remainder: Remainder,
    values: Values,
    regimes: Sequence[Regime],
) -> Outcome:
    if any(side.is_Matrix for side in sides):
        raise InputError("Matrices can only be equal. Compare their entries one by one.")
    try:
        outcome = check_equality(vocabulary, *sides, values)
        if outcome.verdict == "refuted":
            return check_remainder(vocabulary, sides, remainder, values, regimes)
    except LimitReached:
        raise
    except Undecided as reason:
        return Outcome("undecided", str(reason))
    return outcome


def _significant(number: PrintedNumber) -> PrintedNumber:
    """In "about 1500", the zeros are not digits."""
    if number.is_power:
        return replace(number, last_place=number.value)
    while number.last_place >= 1 and number.value and number.value % (10 * number.last_place) == 0:
        number = replace(number, last_place=10 * number.last_place)
    return number


def _check_matrices(vocabulary: Vocabulary, left: Side, right: Side, values: Values) -> Outcome:
    a, b = _matrix(vocabulary, left), _matrix(vocabulary, right)
    if a.shape != b.shape:
        raise InputError(
            f"A {a.rows} by {a.cols} matrix cannot equal a {b.rows} by {b.cols} one. Check the rows."
        )
    outcomes = [Outcome("proved", "equal entry by entry")]
    for i, j in ((i, j) for i in range(a.rows) for j in range(a.cols) if a[i, j] != b[i, j]):
        place = f"entry ({i + 1}, {j + 1})"
        outcome = check_equality(vocabulary, a[i, j], b[i, j], values)
        if outcome.verdict == "refuted":
            first, second = Side(a[i, j], to_plain(a[i, j])), Side(b[i, j], to_plain(b[i, j]))
            derived = _correction(vocabulary, first, second, values)
            if named := next((side for side in (left, right) if side.text.strip(" $&") in ("Q", "A")), None):
                entry = ClosedForm((a if named is left else b)[i, j])
                derived = Correction(f"Q_{{{i + 1},{j + 1}}}", entry)
                outcome = replace(outcome, diagnosis=tuple(unbalanced_rows(b if named is left else a))[:3])
            return replace(outcome, derived=derived).about(place)
        outcomes.append(outcome.about(place))
    return weakest(outcomes)


def _matrix(vocabulary: Vocabulary, side: Side) -> ImmutableMatrix:
    """Beside a matrix, a bare A is the generator, as many papers call it."""
    value = vocabulary.meaning("Q") if side.value == Function("A")(t) else side.value
    if not isinstance(value, ImmutableMatrix):
        raise InputError(f"{side.text.strip()} is not a matrix. The model's generator matrix is Q.")
    return value


def _correction(vocabulary: Vocabulary, first: Side, second: Side, values: Values) -> Correction | None:
    """What the model gives for the side that names a quantity: a row of the equations, or a closed form."""
    if not vocabulary.models_in(first.value) and (vocabulary.models_in(second.value) or first.number):
        first, second = second, first
    try:
        with time_limit(_SECONDS_FOR_CORRECTION):
            row = vocabulary.row_of(first.value) if vocabulary.models_in(second.value) else None
            form = (
                presented(vocabulary, first.value, {} if second.number else values)
                if row is None
                else ClosedForm(row)
            )
            crossings = [node.args[0].expr for node in postorder(first.value) if node.func == TIME_TO]
            if crossings and form.expression.has(TIME_TO):
                # With no formula for the time, the curve's is the one to show.
                first = Side(crossings[0], to_plain(crossings[0]))
                form = presented(vocabulary, first.value, {} if second.number else without(values, t))
    except Undecided:
        return None
    return Correction(first.text.strip(), form)
