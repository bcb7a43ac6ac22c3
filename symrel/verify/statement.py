"""Checks every link of a chain of equalities, and every entry where the sides are matrices."""

from dataclasses import replace

from sympy import Basic, Expr, Function, ImmutableMatrix

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.dag import postorder
from symrel.algebra.substitution import Values, nodes, without
from symrel.algebra.symbols import t
from symrel.errors import InputError, LimitReached, Undecided
from symrel.limits import time_limit
from symrel.notation.printing import to_plain
from symrel.notation.statement import Relation, Side, Statement
from symrel.quantities.formulas import presented
from symrel.quantities.namespace import TIME_TO
from symrel.quantities.values import with_links
from symrel.quantities.vocabulary import Vocabulary
from symrel.verify.equality import check_equality
from symrel.verify.outcome import Outcome, weakest
from symrel.verify.printed_number import check_number
from symrel.verify.verdict import Correction
from symrel.verify.witness import Sampler, find_difference

# A refutation stands without the derived formula, so a huge one must not cost it.
_SECONDS_FOR_CORRECTION = 10


def check_statement(vocabulary: Vocabulary, statement: Statement, values: Values) -> Outcome:
    sides = statement.sides
    values = with_links(vocabulary, values, *(side.value for side in sides))
    outcomes: list[Outcome] = []
    subject = sides[0]
    for relation, left, right in zip(statement.relations, sides, sides[1:], strict=False):
        outcome = _check_link(vocabulary, left, relation, right, values)
        if outcome.verdict == "refuted" and not outcome.derived:
            derived = _correction(vocabulary, subject, right, values)
            outcome = replace(outcome, derived=derived, link=(subject, right))
        if outcome.verdict != "proved":
            subject = right
        outcomes.append(outcome.about(f"link {len(outcomes) + 1}") if len(sides) > 2 else outcome)
    return weakest(outcomes)


def _check_link(
    vocabulary: Vocabulary, left: Side, relation: Relation, right: Side, values: Values
) -> Outcome:
    sides = left.value, right.value
    try:
        if left.value.is_Matrix or right.value.is_Matrix:
            return _check_matrices(vocabulary, left, right, values)
        if relation not in ("=", "approx"):
            return _check_inequality(vocabulary, sides, relation, values)
        if number := right.number or left.number:
            return check_number(vocabulary, sides, 1 if right.number else 0, number, values)
        outcome = check_equality(vocabulary, *sides, values)
    except LimitReached:
        raise
    except Undecided as reason:
        return Outcome("undecided", str(reason))
    if relation == "approx" and outcome.verdict == "refuted":
        return Outcome("undecided", "the sides are not equal, and approximate formulas are not judged")
    return outcome


def _check_inequality(
    vocabulary: Vocabulary, sides: tuple[Expr, Expr], relation: str, values: Values
) -> Outcome:
    sampler = Sampler(vocabulary, sides, values)
    search = find_difference(vocabulary, sampler, sides, sign=1 if relation.startswith("<") else -1)
    if search.witness:
        return Outcome("refuted", "the inequality fails", search.witness)
    return Outcome("undecided", "no counterexample was found, and inequalities are not proved")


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
            form = _forward_equation(vocabulary, first.value, second.value, values)
            form = form or presented(vocabulary, first.value, {} if second.number else values)
            crossings = [node.args[0].expr for node in postorder(first.value) if node.func == TIME_TO]
            if crossings and form.expression.has(TIME_TO):
                # With no formula for the time, the curve's is the one to show.
                first = Side(crossings[0], to_plain(crossings[0]))
                form = presented(vocabulary, first.value, {} if second.number else without(values, t))
    except Undecided:
        return None
    return Correction(first.text.strip(), form)


def _forward_equation(vocabulary: Vocabulary, left: Basic, right: Basic, values: Values) -> ClosedForm | None:
    if left.is_Derivative and left.variable_count == ((t, 1),) and left.expr.is_Function:
        left = Function(f"{left.expr.func}'")(*left.expr.args)
    found = vocabulary.placeholder(left)
    if found and found[2] == 1 and found[1].equation and any(map(vocabulary.placeholder, nodes(right))):
        return ClosedForm(found[1].equation())
    return None
