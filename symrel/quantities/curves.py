"""Curves in time as lists of numbers, for plots and spreadsheets."""

from collections.abc import Sequence
from math import floor, log10
from typing import NamedTuple

from sympy import Expr, Rational

from symrel.algebra.substitution import Values, without
from symrel.algebra.symbols import t
from symrel.errors import InputError
from symrel.quantities.drawings import Plot, Words
from symrel.quantities.numbers import Number
from symrel.quantities.values import with_parameters
from symrel.quantities.vocabulary import Vocabulary

POINTS = 101
MAX_POINTS = 1_000_000


class Wanted(NamedTuple):
    label: Words
    expression: Expr
    values: Values


def plot(
    vocabulary: Vocabulary,
    wanted: Sequence[Wanted],
    start: float,
    end: float,
    points: int = POINTS,
    corners: bool = True,
) -> Plot:
    """With `corners`, there are points on both sides of each jump. [parameters] supply what is lacking."""
    import numpy as np

    from symrel.quantities.vectorised import Vectorised

    if not (0 <= start < end < np.inf and 2 <= points <= MAX_POINTS):
        raise InputError(
            f"A curve runs from a time of 0 or more to a later one, with 2 to {MAX_POINTS:,} points."
        )
    if any(each.expression.is_Matrix for each in wanted):
        raise InputError("A matrix is not a curve.")
    numeric = [without(with_parameters(vocabulary, x.values, x.expression), t) for x in wanted]
    times = {float(f"{x:.13g}") for x in np.linspace(start, end, points)}
    for each, values in zip(wanted, numeric, strict=True) if corners else ():
        edges = (x for space in vocabulary.models_in(each.expression) for x in space.corners(values, end))
        times |= {time for x in edges for side in (-1e-9, 1e-9) if start <= (time := x * (1 + side)) <= end}
    ordered = tuple(sorted(times))
    curves = (
        (each.label, tuple(map(float, Vectorised(vocabulary, each.expression, values)(ordered))))
        for each, values in zip(wanted, numeric, strict=True)
    )
    return Plot(t, ordered, tuple(curves))


def horizon(vocabulary: Vocabulary, curve: Expr, values: Values) -> float:
    """A round time by which the curve has all but settled."""
    numeric = with_parameters(vocabulary, values, curve)
    if natural := [x for space in vocabulary.models_in(curve) if (x := space.horizon(numeric))]:
        return natural[0]

    def at(time: float) -> float:
        return float(Number(vocabulary, curve, {**numeric, t: Rational(time)}).digits(15))

    # The largest change over a doubling of time is where the curve falls.
    times = [2.0**k for k in range(-12, 44)]
    first, seen = at(0), list[float]()
    for time in times:
        seen.append(at(time))
        if len(seen) > 1 and abs(seen[-1] - seen[-2]) < 0.03 * abs(seen[-1] - first):
            break
    end = next(
        x for x, y in zip(times, seen, strict=False) if abs(y - seen[-1]) <= 0.02 * abs(seen[-1] - first)
    )
    unit = 10.0 ** floor(log10(end))
    return round(end / unit) * unit
