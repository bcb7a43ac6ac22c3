"""A claim that is a whole printed table: its equations are made for each row, with the columns as names."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from flint import arb, ctx
from sympy import Expr, S, Symbol

from symrel.algebra.balls import ball
from symrel.algebra.digits import format_number
from symrel.algebra.substitution import Values, free_symbols, substitute
from symrel.errors import Undecided
from symrel.model.claims import PrintedTable
from symrel.notation.functions import numeral
from symrel.notation.statement import PrintedNumber, Side, Statement
from symrel.quantities.formulas import formula
from symrel.quantities.values import with_parameters
from symrel.quantities.vocabulary import Vocabulary
from symrel.verify.outcome import Outcome
from symrel.verify.statement import check_statement
from symrel.verify.verdict import Witness

NEXT = "_next"


class Row(NamedTuple):
    """`rounded` holds the cells that have decimals. Those without, and values of parameters, are exact."""

    label: str
    statement: Statement
    values: Values
    rounded: dict[Symbol, PrintedNumber]


def rows(
    vocabulary: Vocabulary, table: PrintedTable, statements: Sequence[Statement], values: Values
) -> Iterator[Row]:
    """A row that lacks a cell which an equation needs is passed over, as the last is for a `_next` column."""
    parameters = {x for space in vocabulary.namespaces.values() for x in space.symbols}
    names = [*table.columns, *(name + NEXT for name in table.columns)]
    columns = [vocabulary.symbols[name] for name in names]
    for (line, cells), (_, following) in zip(
        table.rows, [*table.rows[1:], (0, [""] * len(table.columns))], strict=True
    ):
        given = {x: _printed(cell) for x, cell in zip(columns, (*cells, *following), strict=True) if cell}
        exact = {x: number.value for x, number in given.items()}
        settled = {key: substitute(value, exact) for key, value in values.items()} | exact
        for statement in statements:
            used = set(columns) & set().union(*(free_symbols(side.value) for side in statement.sides))
            if used <= given.keys():
                sides = tuple(_with_cell(side, given, parameters) for side in statement.sides)
                inner = set().union(*(free_symbols(side.value) for side in sides)) - parameters
                rounded = {x: given[x] for x in used & inner if given[x].last_place < 1}
                yield Row(f"line {line}", replace(statement, sides=sides), settled, rounded)


def _printed(cell: str) -> PrintedNumber:
    size, last_place = numeral(cell.lstrip("+-").lower())
    return PrintedNumber(-size if cell.startswith("-") else size, last_place, S.One)


def _with_cell(side: Side, given: dict[Symbol, PrintedNumber], parameters: set[Symbol]) -> Side:
    number = None if side.value in parameters else given.get(side.value)
    return Side(number.value, side.text, number) if number else side


def check_row(vocabulary: Vocabulary, row: Row) -> Outcome:
    statement = row.statement
    if not (row.rounded or all(side.number for side in statement.sides)):
        return check_statement(vocabulary, statement, row.values)
    if not set(statement.relations) <= {"=", "approx"}:
        raise Undecided("only equations are checked between a table's rounded cells")
    with ctx.workprec(128):
        for lenient, reason in ((False, "rounding"), (True, "truncation")):
            first, *others = (_range(vocabulary, side, row, lenient) for side in statement.sides)
            if not (apart := [other for other in others if not other.overlaps(first)]):
                return Outcome("agrees", f"the sides are equal within the {reason} of the printed numbers")
    point = {str(x): format_number(_decimal(number.value)) for x, number in row.rounded.items()}
    witness = Witness(dict(sorted(point.items())), *(x.mid().str(6, radius=False) for x in (first, apart[0])))
    return Outcome("refuted", "the sides differ by more than the rounding of the printed numbers", witness)


def _decimal(value: Expr) -> Decimal:
    return Decimal(value.p) / value.q


def _range(vocabulary: Vocabulary, side: Side, row: Row, truncated: bool) -> arb:
    def around(number: PrintedNumber) -> arb:
        middle, unit = ball(number.value, {}), ball(number.last_place, {})
        return (middle - unit / 2).union(middle + unit / 2).union(middle + unit * middle.sgn() * truncated)

    if side.number and side.number.unit == 1 and side.number.last_place < 1:
        return around(side.number)
    exact = {key: value for key, value in row.values.items() if key not in row.rounded}
    expression = formula(vocabulary, side.value, with_parameters(vocabulary, exact, side.value)).inlined()
    if missing := free_symbols(expression) - row.rounded.keys():
        raise Undecided(f"inputs missing: no value is given for {', '.join(sorted(map(str, missing)))}")
    return ball(expression, {x: around(number) for x, number in row.rounded.items()})
