"""Whether an equation's sides differ only by what the rounding of its decimals could explain."""

import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice

from sympy import Abs, Add, Expr

from symrel.algebra.substitution import Values
from symrel.errors import InputError, LimitReached, Undecided
from symrel.notation.parse import parse_formula
from symrel.notation.statement import Side
from symrel.quantities.numbers import Number
from symrel.quantities.values import with_parameters
from symrel.quantities.vocabulary import Vocabulary
from symrel.verify.claims import ReadClaim
from symrel.verify.witness import Sampler

_ROUNDED = re.compile(r"(?<![\d.])\d*\.\d+(?![\d.])")
_LEAST_DIGITS = 3  # with fewer, a decimal is more likely an exact input
_MOST_DECIMALS, _POINTS = 20, 12


def within_rounding(read: ReadClaim) -> bool:
    """As in the worked line R = 3(0.9048)^2 - 2(0.9048)^3 = 0.975. It is a reason for doubt, not a proof."""
    statement, values, vocabulary = read.cases[0].statement, read.cases[0].values, read.vocabulary
    if (
        len(read.cases) > 1
        or set(statement.relations) != {"="}
        or any(x.value.is_Matrix for x in statement.sides)
    ):
        return False
    try:
        slacks = [Add(*_shifts(vocabulary, side)) for side in statement.sides]
        if all(slack == 0 or side.number for side, slack in zip(statement.sides, slacks, strict=True)):
            return False
        for k in range(len(slacks) - 1):
            gap = Abs(statement.sides[k].value - statement.sides[k + 1].value, evaluate=False)
            margin = slacks[k] + slacks[k + 1] - gap
            if any(Number(vocabulary, margin, x).ball() < 0 for x in _points(vocabulary, margin, values)):
                return False
    except LimitReached:
        raise
    except (InputError, Undecided):
        return False
    return True


def _shifts(vocabulary: Vocabulary, side: Side) -> Iterator[Expr]:
    """How far it moves if one of its decimals is half a unit larger in its last place."""
    if side.number:
        yield from [] if side.number.is_exact else [side.number.last_place * side.number.unit / 2]
        return
    for found in islice(_ROUNDED.finditer(side.text), _MOST_DECIMALS):
        if len(Decimal(found[0]).as_tuple().digits) >= _LEAST_DIGITS:
            moved = parse_formula(f"{side.text[: found.end()]}5{side.text[found.end() :]}", vocabulary)
            yield Abs(moved - side.value, evaluate=False)


def _points(vocabulary: Vocabulary, margin: Expr, values: Values) -> Iterator[Values]:
    """Rounded coefficients have been worked out for the model's parameters."""
    sampler = Sampler(vocabulary, (margin,), with_parameters(vocabulary, values, margin))
    return map(sampler.values_at, islice(sampler.points(), _POINTS))
