"""Limits, integrals and crossing times, against mpmath and values known by hand."""

import mpmath
import pytest
import sympy as sp
from flint import arb, ctx
from sympy import Integral, Piecewise, Rational, S, cos, exp, oo, sin

from symrel.algebra.balls import ball
from symrel.algebra.crossing import first_crossing, monotone_crossing
from symrel.algebra.identity import is_zero
from symrel.algebra.integral import integral
from symrel.algebra.limit import limit
from symrel.algebra.symbols import symbol, t
from symrel.algebra.tidy import tidy
from symrel.errors import Undecided

a, b, T = map(symbol, "abT")
POINT = {a: Rational(2, 3), b: Rational(7, 4), T: Rational(5, 2)}
H = (a * t) ** b


@pytest.mark.parametrize("end", [T, oo])
@pytest.mark.parametrize(
    "curve",
    [
        t**3 * exp(-a * t) * (1 + exp(-b * t)) ** 2,
        t * exp(-a * t) * cos(b * t + 1) * sin(2 * t),
        exp(-t) * sin(b * t) ** 2,
        exp(-3 * t) * sp.cosh(t) + exp(-3 * t) * sp.sinh(2 * t),
        (1 + 2 * H + H**2) * exp(-2 * H),
        t * exp(-3 * t ** Rational(1, 2)),
        Piecewise((1, t < 2), (exp(-a * (t - 2)), True)),
    ],
)
def test_integrals_agree_with_quadrature(curve, end):
    result = integral(curve, t, S.Zero, end)
    assert not result.has(Integral)
    cuts = [0, 1, 2, 2.5] if end == T else [0, 1, 2, *range(4, 80, 2), mpmath.inf]
    expected = mpmath.quad(sp.lambdify(t, curve.subs(POINT), "mpmath"), cuts)
    assert float(ball(result, POINT)) == pytest.approx(float(expected), rel=1e-8)


@pytest.mark.parametrize("curve", [exp((a - b) * t), sin(t), 1 / t, 1 / t**2, t ** (a - b)])
def test_an_integral_that_may_diverge_is_left_alone(curve):
    assert integral(curve, t, S.Zero, oo) == Integral(curve, (t, 0, oo))


def test_a_curve_that_lasts_has_an_infinite_integral():
    assert integral(a + exp(-t), t, S.Zero, oo) is oo


@pytest.mark.parametrize(
    ("expression", "x", "point", "expected"),
    [
        (a / (a + b) + t**2 * exp(-a * t) * cos(t), t, oo, a / (a + b)),
        ((2 * exp(-t) + t * exp(-2 * t)) / (3 * exp(-t) - exp(-3 * t)), t, oo, Rational(2, 3)),
        (2 / (2 + H), t, oo, 0),
        ((3 * a + b) / (2 * a**2), b, oo, oo),
        (exp(-1 / t), t, oo, 1),
        ((exp(-a * t) - exp(-b * t)) * a / (b - a), b, a, a * t * exp(-a * t)),
        ((1 - (1 + H) * exp(-H)) / (H * (1 - exp(-H))), t, S.Zero, S.Half),
        (1 / (1 - exp(-t)), t, S.Zero, oo),
    ],
)
def test_limits(expression, x, point, expected):
    result = limit(expression, x, point)
    assert result == expected or is_zero(result - expected)


@pytest.mark.parametrize(
    ("expression", "point"),
    [
        (exp((a - b) * t), oo),
        (sin(t), oo),
        (exp(-a * t) / (exp(-a * t) + exp(-b * t)), oo),
        ((1 + 1 / t) ** t, oo),
        (1 / (t - 1), S.One),
        (Piecewise((0, t < 1), (1, True)), S.One),
    ],
)
def test_a_doubtful_limit_is_undecided(expression, point):
    with pytest.raises(Undecided):
        limit(expression, t, point)


def test_tidy_cancels_exponentials_and_roots():
    assert tidy(2 * H * exp(-2 * H) / ((1 + H) ** 2 * exp(-2 * H) - exp(-2 * H))) == 2 / (2 + H)
    assert tidy(sp.sqrt(t) / (sp.sqrt(t) + t)) == 1 / (1 + sp.sqrt(t))


@pytest.mark.parametrize(
    ("curve", "target", "near"),
    [
        (exp(-t) * sin(5 * t), Rational(-1, 3), 0.8),
        (t * exp(-t), Rational(367879, 10**6), 0.998),
        ((1 - (1 + t) * exp(-t)) / (t * (1 - exp(-t))), Rational(1, 4), 3.6),
        (exp(-((t / 10**9) ** Rational(7, 2))), S.Half, 9e8),
        (Piecewise((1, t < 3), (exp(3 - t), True)), S.Half, 3.7),
    ],
)
def test_the_first_crossing_is_the_first(curve, target, near):
    function = sp.lambdify(t, curve - target, "mpmath")
    with mpmath.workdps(40), ctx.workprec(160):
        expected = mpmath.findroot(function, (near, near * 1.0001))
        assert abs(first_crossing(curve, target, S.Zero) / arb(str(expected)) - 1) < 1e-30


def test_a_value_that_is_never_reached_takes_forever():
    assert first_crossing(t * exp(-t), Rational(368, 1000), S.Zero) == arb("inf")


def test_a_monotone_crossing_at_any_scale():
    with ctx.workprec(200):
        time = monotone_crossing(lambda x: (-x * 10**20).exp(), arb(1) / 2, decreasing=True)
        assert abs(time * 10**20 - arb(2).log()) < 1e-50
