from decimal import Decimal

import mpmath
import pytest
import sympy as sp
from flint import arb, ctx
from sympy import Integral, Piecewise, Rational, exp, log, sqrt

from symrel.algebra.balls import ball
from symrel.algebra.digits import correct_digits, enclose, format_number
from symrel.algebra.identity import is_zero
from symrel.algebra.symbols import symbol, t
from symrel.errors import Undecided, Undefined

a, u, k, r = symbol("a"), symbol("u"), sp.Dummy("k", integer=True), sp.Dummy("r")
POINT = {a: Rational(1, 3), t: Rational(5, 2)}
W = sqrt(a - 1)


@pytest.mark.parametrize(
    "expr",
    [
        exp(-((a * t) ** Rational(7, 2))) / (1 + log(t)),
        sp.cosh(W * t) + sp.sinh(W * t) / W,
        exp(W * t) * (1 + W) + exp(-W * t) * (1 - W),
        sp.gamma(a) * sp.erf(t) + sp.binomial(t, a) + sp.uppergamma(a, t),
        sp.Max(a, exp(-t)) + sp.Min(a, t) + abs(a - t) + sp.floor(t) + sp.ceiling(exp(t)),
        Piecewise((1, t < Rational(5, 2)), (a, True)),
        sp.Sum(a**k / sp.factorial(k), (k, 0, 2 * t)) + sp.Product(1 + a * k, (k, 1, 4)),
        sp.RootSum(r**3 + a * r + 1, sp.Lambda(r, r * exp(r * t)), r),
        Integral(exp(-(u**2)) * sqrt(u), (u, 0, t)),
        Integral(u ** Rational(1, 3), (u, a, t)),
    ],
)
def test_ball_holds_the_value_that_mpmath_finds(expr):
    expected = sp.re(expr.subs(POINT).evalf(45))
    with ctx.workprec(128):
        assert abs(ball(expr, POINT) - arb(str(expected))) < 1e-30


def test_integrals_with_kinks_and_nesting():
    assert abs(ball(Integral(abs(u - 1), (u, 0, t)), POINT) - 1.625) < 1e-10
    assert abs(ball(Integral(Piecewise((0, u < a), (3, True)), (u, 0, t)), POINT) - 6.5) < 1e-10
    assert (
        abs(ball(Integral(u * Integral(exp(-r), (r, 0, u)), (u, 0, 1)), {}) - (2 / arb(1).exp() - 0.5))
        < 1e-10
    )


@pytest.mark.parametrize(
    ("expr", "message"),
    [(W, "not real"), (log(a - 1), "not real"), (1 + W / 10**99, "not real"), (1 / (3 * a - 1), "by zero")],
)
def test_no_real_value(expr, message):
    with pytest.raises(Undefined, match=message):
        ball(expr, POINT)


def test_an_imaginary_part_lost_in_rounding_does_not_pass_for_real():
    assert not ball(exp(W) + exp(-W) + W / 10**99, POINT).is_finite()


def test_oracle_and_missing_values():
    f = sp.Function("f")
    assert ball(f(2 * t) + 1, POINT, lambda node, evaluate: evaluate(node.args[0]) ** 2) == 26
    with pytest.raises(Undecided, match="u has no value"):
        ball(u + t, POINT)


def written(expr, digits, point=POINT):
    number = correct_digits(lambda: ball(expr, point), digits, lambda q: is_zero(expr.subs(point) - q))
    return format_number(number)


@pytest.mark.parametrize(
    ("expr", "digits", "text"),
    [
        (sp.expand((1 - exp(-3 * a / 10**7)) ** 3), 8, "9.9999985e-22"),
        (log(6 * a) + log(9 * a) - log(18 * a), 15, "0"),
        ((3 * a - 1) ** t, 5, "0"),
        (Rational(15, 100), 1, "0.2"),
        (Rational(1, 8), 2, "0.12"),
        (Rational(-9995, 1000), 3, "-10.0"),
        (Rational(1, 8) + exp(-100 * t), 2, "0.13"),
        (Rational(1, 2), 4, "0.5000"),
        (10 ** (-1600000 * t), 3, "1.00e-4000000"),
        (sp.Integer(123456), 2, "1.2e5"),
        (sp.oo * t, 3, "inf"),
    ],
)
def test_digits(expr, digits, text):
    assert written(expr, digits) == text


def test_thousands_of_digits():
    with mpmath.workdps(5020):
        expected = mpmath.nstr(mpmath.exp(mpmath.mpf(1) / 3), 5000, strip_zeros=False)
    assert Decimal(written(exp(a), 5000)) == Decimal(expected)


def test_what_never_settles_is_undecided():
    with pytest.raises(Undecided, match="not settled at 256 bits"):
        enclose(lambda: arb.pi().sin(), lambda x: not x.contains(0), max_bits=256)
