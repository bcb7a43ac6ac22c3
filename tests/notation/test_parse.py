import json
import re
from contextlib import suppress

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Derivative, Function, ImmutableMatrix, Integral, Limit, Piecewise, Rational, exp, log, oo

from symrel.algebra.identity import is_zero
from symrel.algebra.symbols import symbol, t
from symrel.errors import InputError
from symrel.notation.names import canonical_name
from symrel.notation.parse import OpenScope, parse_definition, parse_formula, parse_statement
from symrel.notation.scope import Signature


class Declared:
    def __init__(self, symbols, curves):
        self.known = {name: symbol(name) for name in symbols} | {name: self.curve(name) for name in curves}
        self.meaning, self.names = self.known.get, self.known.keys

    @staticmethod
    def curve(name):
        return Signature(lambda arguments, primes: Function(name + "'" * primes)(*arguments), bare=(t,))


NAMES = [
    "t",
    "lambda",
    "mu",
    "a",
    "b",
    "c",
    "n",
    "T",
    "lambda_1",
    "lambda_E",
    "T_3",
    "q_1",
    "q_2",
    "T_b_star",
    "lambda_hat",
    "gamma",
]
SCOPE = Declared(NAMES, ["R", "R_M_3", *(f"P_{k}" for k in range(1, 12))])
_, lam, mu, a, b, c, n, T, lam1, lamE, T3, q1, q2, Tb, lam_hat, gamma = map(symbol, NAMES)
P = [Function(f"P_{k}")(t) for k in range(12)]
R = Function("R")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (r"(1 + 2\lambda t)e^{-2\lambda t}", (1 + 2 * lam * t) * exp(-2 * lam * t)),
        ("(1 + 2*lambda*t)*exp(-2*lambda*t)", (1 + 2 * lam * t) * exp(-2 * lam * t)),
        ("2λ₁t² − µ", 2 * lam1 * t**2 - mu),
        ("q_1(1 - q_2) + P_1(2t)", q1 * (1 - q2) + Function("P_1")(2 * t)),
        (r"q_1q_2 + \lambda_ET_3 + te^{-t} + lambda1", q1 * q2 + lamE * T3 + t * exp(-t) + lam1),
        ("T - t", T - t),
        ("-a^2 + 2^3^2 + a**-1*b", -(a**2) + 512 + b / a),
        ("a/b*c - a/b/c", a * c / b - a / b / c),
        ("0.1 + 1e-9 + 1,000 + 5%", Rational(1, 10) + Rational(1, 10**9) + 1000 + Rational(1, 20)),
        ("2e^{-t} + 2e-1", 2 * exp(-t) + Rational(1, 5)),
        (r"\frac12 t + \dfrac{a}{b}c + \sqrt[3]{a}", t / 2 + a * c / b + a ** Rational(1, 3)),
        (r"T_b^* + T^{*}_{b} + \hat{\lambda} + \lambda^2_1", 2 * Tb + lam_hat + lam1**2),
        (r"R_{M3}(t) + R_{M_{3}} + \mathrm{R}_{M,3}\left(t\right)", 3 * Function("R_M_3")(t)),
        (r"P'_1(t) + P_1^{\prime}(t) + \dot{P}_1(t) + P_1'", 4 * Function("P_1'")(t)),
        ("P_1^2(t) + P_2(t)^2 + 2^exp(t)", P[1] ** 2 + P[2] ** 2 + 2 ** exp(t)),
        (r"1 - \sum_{i=1}^3 P_{2i+1}(t) + a", 1 - P[3] - P[5] - P[7] + a),
        (r"P_1(t) + P_2(t) + \cdots + P_{11}(t)", sum(P[1:])),
        (r"\prod^2_{k=1} (1 - q_k)", (1 - q1) * (1 - q2)),
        (r"\int_0^\infty a + R(t)\,dt", Integral(a + R(t), (t, 0, oo))),
        (r"\lim_{t \to \infty} R(t)", Limit(R(t), t, oo)),
        (r"\frac{dR(t)}{dt} + \frac{d}{dt}R(t) + dR/dt + d/dt R(t)", 4 * Derivative(R(t), t)),
        (r"\frac{\partial^2 R}{\partial \mu^2}", Derivative(R(t), (mu, 2), evaluate=False)),
        (r"\ln 2/\lambda + \exp[-t] + gamma(1 + a)", log(2) / lam + exp(-t) + gamma * (1 + a)),
        (r"|a - b| + n! + \binom{4}{2}", abs(a - b) + sympy.factorial(n) + 6),
        (
            r"\begin{cases} 1, & \text{if } 0 \le t < 5 \\ t & \text{otherwise} \end{cases}",
            Piecewise((1, t < 5), (t, True)),
        ),
        (r"[P_1 \ P_2 \ \dots \ P_4]", ImmutableMatrix([P[1:5]])),
        (
            r"[a, b] \begin{pmatrix} 1 & 2 \\ 3 & 4 \\ \end{pmatrix}",
            ImmutableMatrix([[a + 3 * b, 2 * a + 4 * b]]),
        ),
        (r"$$\begin{aligned} & a - \\ & - b \end{aligned} \tag{3}$$", a - b),
        ("x + y, where x = 2y, y = a.", 3 * a),
    ],
)
def test_reads(text, value):
    assert parse_formula(text, SCOPE) == value


@pytest.mark.parametrize(
    ("text", "column", "advice"),
    [
        ("a/b c", 5, "ambiguous"),
        (r"1/2\lambda", 4, "ambiguous"),
        ("1/ab", 3, "ambiguous"),
        (r"e^-\lambda t", 2, "braces"),
        ("e^at", 2, "braces"),
        ("2*lamda", 3, "Did you mean lambda"),
        (r"2\lamda", 2, r"Did you mean \lambda"),
        ("P_12(t)", 1, "not a known name"),
        ("(a + b", 1, "never closed"),
        ("(a + b]", 7, "does not match"),
        ("a +", 4, "ends too soon"),
        ("2 3", 3, "side by side"),
        (r"2\frac{1}{2}", 2, "side by side"),
        ("0,5", 3, "decimals with a point"),
        ("1/0", 1, "zero"),
        ("R^{-1}(0.9)", 1, "inverse"),
        (r"a \\ b", 6, "second equation"),
        (r"P_1 + P_3 + \dots + P_9", 13, "dots"),
        ("9^9^9^9", 3, "too large"),
        ("exp(10^12*log(9))", 1, "too large"),
        ("1e999999999", 1, "digits"),
        ("(" * 500 + "1" + ")" * 500, 65, "nest"),
        (r"\sum_{i=1}^{10^9} i", 1, "terms"),
        ("__import__('os')", 1, "no meaning"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refuses_and_points(text, column, advice):
    with pytest.raises(InputError, match=re.escape(advice)) as caught:
        parse_formula(text, SCOPE)
    assert caught.value.place == f"column {column}"


@pytest.mark.parametrize(
    ("text", "value", "last_place", "unit"),
    [
        ("0.0910", "0.091", "0.0001", 1),
        ("1,411", "1411", "1", 1),
        (r"-5.5 \times 10^{-5}", "-0.000055", "0.000001", 1),
        ("10^{-3}", "0.001", "0.00001", 1),
        (r"98.83\%", "0.9883", "0.0001", 1),
        (r"\frac{1.22}{a}", "1.22", "0.01", 1 / a),
    ],
)
def test_printed_numbers_keep_their_last_place(text, value, last_place, unit):
    number = parse_statement(f"R = {text}", SCOPE).sides[1].number
    assert (number.value, number.last_place, number.unit) == (Rational(value), Rational(last_place), unit)


@pytest.mark.parametrize("text", ["1/3", "0.5 + 0.25", "2/a", "0.5 e^{-t}", "2^{-3}", "0.5^2"])
def test_other_sides_are_exact(text):
    assert parse_statement(f"R = {text}", SCOPE).sides[1].number is None


def test_chains_and_definitions():
    statement = parse_statement(r"R(t) &= P_j(t) \\ &\approx 1", SCOPE, {"j": 2})
    assert [side.text for side in statement.sides] == ["R(t)", "P_j(t)", "1"]
    assert (statement.sides[1].value, statement.relations) == (P[2], ("=", "approx"))
    assert parse_definition("E_{M_j}(t) = jP_j(t)", SCOPE, {"j": 3}) == ("E_M_3", (t,), 3 * P[3])


def test_a_model_declares_symbols_by_using_them():
    assert parse_formula(r"(n-1)\lambda_1t + e", OpenScope()) == (n - 1) * lam1 * t + symbol("e")
    assert parse_formula("a(1 + h_1(t))", OpenScope(functions=True)) == a * (1 + Function("h_1")(t))
    assert {canonical_name(name) for name in (r"\lambda_1", "λ₁", r"$\lambda_{1}$")} == {"lambda_1"}


def test_the_formulas_of_the_papers(outside_data):
    for entry in json.loads((outside_data / "latex-formulas.json").read_text()):
        names = set(re.findall(r"[A-Za-z]\w*", entry["plain"])) - {"exp"}
        curves = set(re.findall(r"(\w+)\(", entry["plain"])) - {"exp"}
        scope = Declared(names - curves, curves)
        # SymPy's reading of our own data is the independent one.
        local = {f"{name}_": Function(name) if name in curves else symbol(name) for name in names}
        plain = re.sub(r"\b(?!exp)[A-Za-z]\w*", r"\g<0>_", entry["plain"])
        expected = sympy.sympify(plain, locals=local, rational=True)
        for text in (entry["latex"], entry["plain"]):
            assert is_zero(parse_formula(text, scope) - expected), text


PIECES = [
    r"a",
    r"t",
    r"e",
    r"P_1",
    r"R",
    r"2",
    r"0",
    r"0.5",
    r"+",
    r"-",
    r"*",
    r"/",
    r"^",
    r"_",
    r"(",
    r")",
    r"[",
    r"]",
    r"{",
    r"}",
    r",",
    r"'",
    r"!",
    r"|",
    r"=",
    r"<",
    r"&",
    r"\\",
    r"\frac",
    r"\sum",
    r"\int",
    r"\lim",
    r"\to",
    r"dt",
    r"d",
    r"\dots",
    r"\sqrt",
    r"\left",
    r"\right",
    r"\hat",
    r"\text",
    r"\begin{bmatrix}",
    r"\end{bmatrix}",
    r"\begin{cases}",
    r"\end{cases}",
    r"exp",
    r"diff",
    r"sum",
    r"where",
    r"inf",
    r"\quad",
    r"λ",
    r"²",
]


@settings(max_examples=1500)
@given(
    st.lists(st.sampled_from([*PIECES, " "]), max_size=9).map("".join),
    st.sampled_from([SCOPE, OpenScope(True)]),
)
def test_any_text_is_read_or_refused(text, scope):
    with suppress(InputError):
        assert isinstance(parse_formula(text, scope), sympy.Basic)
