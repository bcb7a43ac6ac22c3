import re

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Add, Dummy, Function, Lambda, Piecewise, Poly, Rational, RootSum, S, exp, expand, gamma, oo

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.symbols import symbol, t
from symrel.notation.parse import OpenScope, parse_formula
from symrel.notation.printing import escape_latex, latex_lines, to_latex, to_plain

lam, mu, alpha, beta, n, c = map(symbol, ["lambda", "mu", "alpha", "beta", "n", "c_1"])
P1, P2, P10, h1, h2, h3 = (Function(name)(t) for name in ["P_1", "P_2", "P_10", "h_1", "h_2", "h_3"])
H, r, i = (alpha * t) ** beta, Dummy("r"), Dummy("i", integer=True)


@pytest.mark.parametrize(
    ("expression", "latex"),
    [
        (
            expand((4 - (3 + 2 * lam * t) * exp(-lam * t)) * exp(-lam * t)),
            r"4e^{-\lambda t} - (3 + 2\lambda t)e^{-2\lambda t}",
        ),
        (
            -(2 * lam * t - 4 * exp(lam * t) + 3) * exp(-2 * lam * t),
            r"(4 - (3 + 2\lambda t)e^{-\lambda t})e^{-\lambda t}",
        ),
        (1 - exp(-lam * t - mu * t), r"1 - e^{-(\lambda + \mu)t}"),
        (
            expand((1 + H) ** 2 * exp(-2 * H)),
            r"(1 + 2(\alpha t)^{\beta} + (\alpha t)^{2\beta})e^{-2(\alpha t)^{\beta}}",
        ),
        (lam * P1 - 2 * lam * P2, r"\lambda P_{1}(t) - 2\lambda P_{2}(t)"),
        (h2 * P1 - h1 * P2 - h3 * P2, r"h_{2}(t)P_{1}(t) - (h_{1}(t) + h_{3}(t))P_{2}(t)"),
        (P10 + P2, r"P_{2}(t) + P_{10}(t)"),
        (5 / (6 * lam), r"\frac{5}{6\lambda}"),
        (2 * 3**n, r"2 \cdot 3^{n}"),
        (symbol("e") * exp(-t), r"e\exp(-t)"),
        (Function("P_1'")(t), r"P_{1}'(t)"),
        (ClosedForm(c * t, ((c, 2 * lam),)), r"c_{1}t \quad\text{where}\quad c_{1} = 2\lambda"),
    ],
)
def test_the_form_that_papers_print(expression, latex):
    assert to_latex(expression) == latex


@pytest.mark.parametrize(
    ("expression", "plain"),
    [
        (Rational(166, 100000), "0.00166"),
        (Rational(-25, 10**10), "-2.5e-9"),
        (Rational(1, 128), "1/128"),
        (Rational(1, 300), "1/300"),
        (S.Zero, "0"),
        (-oo, "-inf"),
        (S.Exp1, "exp(1)"),
        (gamma(1 + 1 / beta) / alpha, "Gamma(1 + 1/beta)/alpha"),
        (sympy.Integral(exp(-r * symbol("r")), (r, 0, t)), "integral(exp(-r*s), s, 0, t)"),
        (Function("time_to")(Lambda(t, P1), Rational(9, 10)), "time_to(P_1(t), 0.9)"),
    ],
)
def test_plain(expression, plain):
    assert to_plain(expression) == plain


@pytest.mark.parametrize(
    ("name", "latex"),
    [
        ("R_M_3", "R_{M_{3}}"),
        ("MTTF_3", r"\mathrm{MTTF}_{3}"),
        ("P_ok", r"P_{\mathrm{ok}}"),
        ("lambda_S2", r"\lambda_{S2}"),
        ("lambda1", r"\lambda_{1}"),
        ("T_b_star", "T_{b}^{*}"),
        ("lambda_hat", r"\hat{\lambda}"),
        ("F_bar", r"\bar{F}"),
        ("lam", r"\mathit{lam}"),
        ("P_a&b%", r"P_{\text{a\&b\%}}"),
    ],
)
def test_names(name, latex):
    assert to_latex(symbol(name)) == latex


def test_text_stays_text():
    assert (
        escape_latex("\\input{a_b} 5% λ\n--")
        == r"\textbackslash{}input\{a\_b\} 5\% \ensuremath{\lambda} -{}-"
    )


def test_integers_of_any_length():
    assert to_plain(S(10) ** 5000) == "1" + "0" * 5000


def read(text):
    return parse_formula(text, OpenScope())


def value(expression):
    symbols = sorted(expression.free_symbols, key=str)
    point = {x: Rational(sum(map(ord, x.name)) % 97 + 3, 101) for x in symbols}
    return expression.subs(point).doit().evalf(30)


def assert_same(found, expected):
    assert abs(value(found) - value(expected)) <= 1e-20 * (1 + abs(value(expected)))


names = ["lambda", "mu", "t", "c", "d", "lambda_1", "lambda_S2", "T_b_star", "lambda_hat", "lam", "q_pump"]
numbers = st.builds(Rational, st.integers(1, 200), st.sampled_from([1, 1, 2, 3, 1000, 10**9]))
atoms = st.sampled_from([*map(symbol, names), H, exp(-lam * t), exp(mu * t), exp(-2 * H)]) | numbers
positive = st.recursive(
    atoms,
    lambda x: st.one_of(
        st.builds(lambda a, b: a + b, x, x),
        st.builds(lambda a, b: a * b, x, x),
        st.builds(lambda a, b: a / b, x, x),
        st.builds(lambda a, b: a**b, x, st.sampled_from([2, -2, S.Half, Rational(-3, 2), beta, -1 / beta])),
        st.builds(lambda a: exp(-a), x),
        st.builds(lambda a: sympy.log(1 + a), x),
    ),
    max_leaves=6,
)


@pytest.mark.parametrize("write", [to_plain, to_latex])
@settings(max_examples=80)
@given(a=positive, b=positive, x=positive)
def test_what_is_printed_reads_back(write, a, b, x):
    assert_same(read(write(a - x * (b - 1))), a - x * (b - 1))


@pytest.mark.parametrize("write", [to_plain, to_latex])
@pytest.mark.parametrize(
    "form",
    [
        ClosedForm(Piecewise((1, t < Rational(1, 9)), (exp(-lam * t), t < 523), (t, True))),
        ClosedForm(RootSum(Poly(r**3 + 2 * r + 5, r), Lambda(r, r * exp(r)))),
        ClosedForm(1 + 2 * sympy.Integral(r + lam, (r, 0, t)) * exp(-t)),
        ClosedForm(sympy.Sum(lam**i + i, (i, 1, 3)) + sympy.Product(i + mu, (i, 1, 3))),
        ClosedForm(sympy.Derivative(t**3 + t, t, 2) * mu),
        ClosedForm(sympy.Limit(1 - exp(-t), t, oo)),
        ClosedForm(gamma(1 + 1 / beta) * S.Pi * S.Exp1 - sympy.cosh(t) ** 2),
        ClosedForm(symbol("c_2") * t + c, ((c, lam / (lam + mu)), (symbol("c_2"), 1 - 3 * c))),
    ],
)
def test_operators_and_definitions_read_back(write, form):
    assert_same(read(write(form)), form.inlined())


def test_long_fractions_break_and_keep_their_value():
    expression = expand((lam + mu + alpha) ** 4) / expand((lam + mu) ** 9) * exp(-lam * t) - 1
    lines = latex_lines(expression, 40)
    assert max(len(re.sub(r"\\[a-z]+|[{}^ ]", "", line)) for line in lines) <= 40
    assert all(line.count("{") == line.count("}") for line in lines)
    assert_same(read(" ".join(lines)), expression)


def test_thousands_of_terms_are_grouped_in_order():
    terms = [(k + 1) * t**m * exp(-k * lam * t) for k in range(1, 301) for m in range(4)]
    rates = re.findall(r"exp\(-(\d*)", to_plain(Add(*terms)))
    assert rates == ["", *map(str, range(2, 301))]
