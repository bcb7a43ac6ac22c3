"""Values whose error is estimated from successive refinements, where no proof of a bound is in reach."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from math import ceil

import numpy as np
from flint import arb
from sympy import Basic, Expr, Float, lambdify

from symrel.algebra.balls import ball
from symrel.algebra.dag import postorder, replaced
from symrel.algebra.digits import cannot_improve
from symrel.algebra.floats import Array
from symrel.algebra.symbols import t
from symrel.errors import Undecided
from symrel.limits import checkpoint, remark

ESTIMATED = "the numerical error is estimated from successive refinements, not proved"


def estimated(value: float | arb, error: float | arb) -> arb:
    cannot_improve()
    remark(ESTIMATED)
    return arb(value) + arb(0, arb(error).upper())


def in_doubles(expression: Expr, variables: Sequence[Expr] = (t,)) -> Callable[..., Array]:
    """A NumPy function. Symbols are renamed first, so that no user's text is in the code."""
    numbers = {
        x: Float(float(ball(x, {})), 17) for x in postorder(expression, _until_numbers) if _is_number(x)
    }
    return lambdify(
        variables, replaced(expression, numbers, lambda x: x.args), "numpy", dummify=True, cse=True
    )


def _is_number(node: Basic) -> bool:
    return isinstance(node, Expr) and node.is_number and not node.is_Integer


def _until_numbers(node: Basic) -> Sequence[Basic]:
    return () if _is_number(node) else node.args


def tanh_sinh(count: int, reach: float) -> tuple[Array, Array, Array]:
    """Nodes x in (0, 1), 1 - x without cancellation, and weights. Singularities at the ends do no harm."""
    steps, size = np.linspace(-reach, reach, count, retstep=True)
    ratio = np.exp(np.pi * np.sinh(steps))
    x, rest = ratio / (1 + ratio), 1 / (1 + ratio)
    return x, rest, size * np.pi * np.cosh(steps) * x * rest


def area(curve: Callable[[arb], arb], kinks: Sequence[arb], order: int) -> arb:
    """The integral over all time of t^order times a curve that falls to 0, and is smooth between kinks."""
    half, start = arb(1), curve(arb(0))
    if start.is_zero():
        return start
    for direction, beyond in ((2, lambda y: y < start / 2), (0.5, lambda y: not y < start / 2)):
        while not beyond(curve(half)):
            half *= direction
            if not 1e-200 < half < 1e200:
                raise Undecided("the curve does not fall to 0, so its integral is not known")
    ends = [arb(0), half]
    while not (tail := abs(curve(ends[-1])) * ends[-1] ** (order + 1)) < half ** (
        order + 1
    ) * 1e-19 and not curve(ends[-1]).contains(0):
        ends.append(ends[-1] * 1.5)
        if len(ends) > 200:
            raise Undecided("the curve falls too slowly for its integral to be found")
    return estimated(_quadrature(lambda x: curve(x) * x**order, ends, kinks), 10 * tail)


def area_until(curve: Callable[[arb], arb], kinks: Sequence[arb], end: arb) -> arb:
    """The integral from 0 of a curve that is smooth between kinks, and may change far faster at first."""
    ends = [arb(0), *(end / 16**k for k in range(3, -1, -1))]
    return estimated(found := _quadrature(curve, ends, kinks), 1e-18 * abs(found))


def _quadrature(curve: Callable[[arb], arb], ends: Sequence[arb], kinks: Sequence[arb]) -> arb:
    ends = sorted([*ends, *(kink for kink in kinks if 0 < kink < ends[-1])], key=float)
    rough, fine = (
        sum((_piece(curve, a, b, step) for a, b in pairwise(ends)), arb(0)) for step in (0.125, 0.0625)
    )
    return fine + arb(0, abs(fine - rough).upper())


def _piece(curve: Callable[[arb], arb], start: arb, end: arb, step: float) -> arb:
    total = arb(0)
    for k in range(-ceil(3.4 / step), ceil(3.4 / step) + 1):
        checkpoint()
        ratio = (arb.pi() * arb(k * step).sinh()).exp()
        time = (start + (end - start) * ratio / (1 + ratio)).mid()
        total += curve(time) * arb(k * step).cosh() * ratio / (1 + ratio) ** 2
    return total * (end - start) * step * arb.pi()
