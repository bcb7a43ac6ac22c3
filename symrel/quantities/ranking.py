"""Every component's importance measures as numbers, ranked."""

from collections.abc import Sequence
from decimal import Decimal

from flint import arb
from sympy import Rational

from symrel.algebra.balls import ball
from symrel.algebra.digits import correct_digits
from symrel.algebra.identity import is_zero
from symrel.algebra.substitution import Values, without
from symrel.algebra.symbols import t
from symrel.errors import InputError, Undefined, suggest
from symrel.limits import checkpoint
from symrel.quantities.importance import MEASURES
from symrel.quantities.structure import StructureQuantities
from symrel.quantities.structure_values import BallParts

Row = dict[str, Decimal | None]
# The others need minimal sets, and a pass of their own for each component.
USUAL = ("BI", "RR", "RRW", "RA", "RAW", "CI", "FV", "DIF", "SI")
ALL = (*MEASURES, "SI", "Iu", "Ia")


def ranking(
    quantities: StructureQuantities, values: Values, stems: Sequence[str], by: str, digits: int
) -> dict[str, Row]:
    """By component, the largest first. None stands for a measure that is undefined."""
    for stem in (*stems, by):
        if stem not in ALL:
            raise InputError(f"{stem} is not a measure that can be ranked. {suggest(stem, ALL)}")
    values = without(values, t)
    rows = {}
    for k, component in enumerate(quantities.system.components):
        checkpoint("ranking components", k, len(quantities.index))
        row = {stem: _value(quantities, values, stem, k, digits) for stem in dict.fromkeys((*stems, by))}
        rows[component.name] = row
    return dict(sorted(rows.items(), key=lambda item: (item[1][by] is None, -(item[1][by] or 0))))


def _value(quantities: StructureQuantities, values: Values, stem: str, k: int, digits: int) -> Decimal | None:
    def exactly() -> Rational:
        quantity = quantities.quantity(f"{stem}_{quantities.chances.subscripts[k]}")
        assert quantity is not None
        return quantity.formula(values).inlined()

    def compute() -> arb:
        if stem in MEASURES:
            return MEASURES[stem].value(BallParts(quantities.balls(values, None), k))
        return quantities.structural(k) if stem == "SI" else ball(exactly(), {})

    try:
        return correct_digits(compute, digits, lambda number: is_zero(exactly() - number))
    except Undefined:
        return None
