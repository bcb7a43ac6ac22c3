import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from sympy import (
    Abs,
    Integral,
    Lambda,
    Max,
    Piecewise,
    Rational,
    RootSum,
    Sum,
    cos,
    cosh,
    exp,
    gamma,
    log,
    sin,
    sinh,
    sqrt,
)

from symrel.algebra.identity import are_zero, decide_zero, is_zero
from symrel.algebra.substitution import derivative
from symrel.algebra.symbols import symbol, t
from symrel.errors import Undefined

a, b, c, N, u, v, beta = map(symbol, ["a", "b", "c", "N", "u", "v", "beta"])
r, k = sp.Dummy("r"), sp.Dummy("k", integer=True)
h = sp.Function("h")
TINY = Rational(1, 10**40)
CUBIC = r**3 + (a + 2 * b) * r**2 + 3 * a * r + a * b
D = sqrt(a**2 + 6 * a * b + b**2)
HIDDEN_ZERO = sqrt(3 + 2 * sqrt(2)) - 1 - sqrt(2)


def roots(body):
    return RootSum._new(sp.PurePoly(CUBIC, r), Lambda(r, body), False)


G = roots(exp(r * t) / CUBIC.diff(r))
IDENTITIES = [
    ((1 - exp(-a * t)) ** 2, 1 - 2 * exp(-a * t) + exp(-2 * a * t)),
    (exp(-Rational("0.000123457") * t) * exp(-t * (a + 1)), exp(-a * t - Rational("1.000123457") * t)),
    (exp(-((a * t) ** beta)) ** 2, exp(-2 * a**beta * t**beta)),
    (sp.diff((a * t) ** beta, t), beta * a**beta * t ** (beta - 1)),
    ((t / 1000) ** Rational(7, 2), t**3 * sqrt(10 * t) / 10**11),
    ((t / 6) ** beta * 2**beta, exp(beta * log(t / 3))),
    ((1 - c) ** (N + 1), (1 - c) ** N - c * (1 - c) ** N),
    ((a - a * c) ** N, a**N * (1 - c) ** N),
    (exp(a * t / (a + b)) * exp(b * t / (a + b)), exp(t)),
    (1 / (a + b + D), (D - a - b) / (4 * a * b)),
    (sqrt(4 * a**2 + 24 * a * b + 4 * b**2), 2 * D),
    (sqrt(a**2 + 2 * a * b + b**2), a + b),
    (cosh(D * t) ** 2, 1 + sinh(D * t) ** 2),
    (sin(2 * a * t), 2 * sin(a * t) * cos(a * t)),
    (sp.tanh(t), sinh(t) / cosh(t)),
    (gamma(1 + 1 / beta), gamma(1 / beta) / beta),
    (sp.factorial(N + 1), (N + 1) * N * gamma(N)),
    ((1 - exp(-2 * t)) / (1 - exp(-t)), 1 + exp(-t)),
    (log((1 + exp(t)) / a), t + log(1 + exp(-t)) - log(a)),
    (roots(r**2 / CUBIC.diff(r)), 1),
    (roots(1 / r), -3 / b),
    (
        sp.Derivative(G, (t, 3)) + (a + 2 * b) * sp.Derivative(G, (t, 2)),
        -3 * a * sp.Derivative(G, t) - a * b * G,
    ),
    (Piecewise((1, t < 5), (exp(5 - t), True)), exp(-Max(0, t - 5))),
    (Piecewise((0, t < a), (t - a, t < a + b), (b, True)), Max(0, t - a) - Max(0, t - a - b)),
    (Sum(c**k, (k, 0, N - 1)), (1 - c**N) / (1 - c)),
    (Sum(k**2, (k, 1, N)), N * (N + 1) * (2 * N + 1) / 6),
    (Sum(k * exp(-k * t), (k, 0, N)), -sp.diff((1 - exp(-(N + 1) * t)) / (1 - exp(-t)), t)),
    (Integral(2 * a * h(u) * exp(u - t), (u, 0, t)), 2 * a * exp(-t) * Integral(exp(v) * h(v), (v, 0, t))),
    (h(a * (t + 1)) / (h(t) + 1), h(a * t + a) * (h(t) - 1) / (h(t) ** 2 - 1)),
]
DIFFERENT = [
    (sqrt((a - b) ** 2), a - b),
    (sqrt(a**2 - 2 * a * b + b**2), a - b),
    (sqrt(1 - a) * sqrt(1 - b), sqrt(1 - a - b + a * b)),
    (sqrt(1 / (1 - a)), 1 / sqrt(1 - a)),
    (log((1 - a) ** 2), 2 * log(1 - a)),
    (log(exp(sp.I * t)), sp.I * t),
    (sqrt(exp(2 * sp.I * t)), exp(sp.I * t)),
    (Abs(t - 1), t - 1),
    (Abs(Abs(t - 2) - 1), Piecewise((1 - t, t < 2), (t - 3, True))),
    (Piecewise((1, sp.Eq(t, 3)), (0, True)), 0),
    (Piecewise((1, t < 3), (0, True)), Piecewise((1, t <= 3), (0, True))),
    (Integral(h(u) * t, (u, 0, t)), Integral(h(u) * u, (u, 0, t))),
    (Integral(u * Integral(h(v), (v, 0, u)), (u, 0, t)), Integral(u, (u, 0, t)) * Integral(h(v), (v, 0, t))),
    (roots(exp(r * t)), roots(exp(2 * r * t))),
]


@pytest.mark.parametrize(("left", "right"), IDENTITIES)
def test_identity_is_proved_and_its_perturbations_are_not(left, right):
    assert is_zero(left - right)
    assert are_zero([left - right + TINY * exp(-t), left * (1 + TINY) - right]) == [False, False]


@pytest.mark.parametrize(("left", "right"), DIFFERENT)
def test_what_holds_only_sometimes_is_not_proved(left, right):
    assert not is_zero(left - right)


def test_false_is_said_only_where_the_normal_form_is_complete():
    assert decide_zero(exp(-((a * t) ** beta)) - exp(-a * t**beta)) is False
    assert decide_zero(cos(t) - sin(t)) is False
    assert decide_zero(Max(t, 2) - t) is False
    assert decide_zero(HIDDEN_ZERO) is None
    assert decide_zero(exp(1 / a) - exp(1 / (a + 1)) * exp(1 / (a**2 + a))) is not False
    assert decide_zero((1 + a + b + t) ** 10**6 - 1) is None


@pytest.mark.parametrize("zero", [(a + 1) ** 2 - a**2 - 2 * a - 1, (D - a) * (D + a) - 6 * a * b - b**2])
def test_zero_over_zero_is_undefined(zero):
    with pytest.raises(Undefined, match="identically zero"):
        is_zero((sin(t) ** 2 + cos(t) ** 2 - 1) / zero)


def test_a_disguised_zero_denominator_proves_nothing():
    assert decide_zero((sin(t) ** 2 + cos(t) ** 2 - 1) / HIDDEN_ZERO) is None


def test_shared_nodes_are_visited_once():
    x = y = a
    for _ in range(60):
        x, y = sp.Add(x * b, x * (1 - b)), sp.Add(y * c, y * (1 - c))
    assert is_zero(sp.Add(x, sp.Mul(-1, y, evaluate=False), evaluate=False))


def test_distinct_exponentials_keep_their_own_denominators():
    rates = [symbol(f"x_{i}") for i in range(40)]
    left = sum(exp(-x * t) * (1 / (x + a) + 1 / (x + b)) for x in rates)
    assert is_zero(left - sum(exp(-x * t) * (2 * x + a + b) / ((x + a) * (x + b)) for x in rates))


LEAVES = st.sampled_from(
    [a, t, a - b, Rational(3, 7), exp(-a * t), (a * t) ** beta, sqrt(t), D, cos(t), 2**t]
)
EXPRESSIONS = st.recursive(
    LEAVES,
    lambda inner: st.one_of(
        st.builds(sp.Add, inner, inner),
        st.builds(sp.Mul, inner, inner),
        st.builds(lambda x, y: x / (1 + y**2), inner, inner),
        st.builds(lambda x: x**2, inner),
    ),
    max_leaves=6,
)


@given(EXPRESSIONS, st.sampled_from([sp.expand, sp.together, sp.factor_terms, sp.powsimp]), LEAVES)
def test_rewritings_are_proved_and_perturbations_are_not(expr, rewriting, extra):
    assert is_zero(expr - rewriting(expr))
    assert not is_zero(expr - rewriting(expr + TINY * extra))
    assert is_zero(derivative(expr, t) - expr.diff(t))
