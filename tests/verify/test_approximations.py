import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import symrel
from symrel.algebra.series import leading_term
from symrel.algebra.sign import proved_sign

RAID = 'transitions = [[0,1,"8*lambda"],[1,2,"7*lambda"],[2,3,"6*lambda"],[1,0,"mu"],[2,1,"mu"]]\ndown = [3]'
UNIT = 'fails = "X1"\n[components]\nX1 = { rate = "lambda" }'
REPAIRED = (
    'fails = "X1 and X2"\n[components]\nX1 = { rate = "a", repair = "m" }\nX2 = { rate = "b", repair = "m" }'
)
WEIBULL = 'fails = "X1"\n[components]\nX1 = { weibull = { alpha = "alpha", beta = "beta" } }'
VOTE = 'fails = "failed(X1, X2, X3) >= 2"'
x, a = symrel.symbol("x"), symrel.symbol("a")


@pytest.mark.parametrize(
    ("text", "claim", "verdict", "said"),
    [
        (
            RAID,
            r"MTTDL \approx \frac{\mu^2}{336\lambda^3}",
            "agrees",
            "lambda -> 0; the first neglected term is mu/(24*lambda^2)",
        ),
        (RAID, r"MTTDL \approx \frac{\mu^2}{168\lambda^3}", "refuted", "tends to 1/2"),
        (RAID, r"MTTF \approx \frac{\mu^2}{336\lambda^3}, \quad \lambda \gg \mu", "refuted", "mu -> 0"),
        (RAID, r"F(t) \approx 56 (\lambda t)^3", "agrees", "t -> 0"),
        (RAID, r"F(t) \approx 57 (\lambda t)^3", "refuted", "ratio"),
        (UNIT, r"average(U, 0, T) \approx \lambda T/2", "agrees", "-T^2*lambda^2/6"),
        (UNIT, r"average(U, 0, T) \approx 0.5 \lambda T", "agrees", "ratio"),
        (UNIT, r"average(U, 0, T) \approx \lambda T", "refuted", "1/2"),
        (UNIT, r"F(t) \approx (1 + 10^{-40})\lambda t", "refuted", "ratio"),
        (UNIT, r"R(t) \approx 1 - 2\lambda t", "agrees", "only the leading 1 is right"),
        (UNIT, r"MTTF \approx 1/\lambda", "proved", ""),
        (REPAIRED, r"U(\infty) \approx ab/m^2", "agrees", "a, b -> 0 together"),
        (REPAIRED, r"U(t) \approx \frac{ab}{(a + m)(b + m)} \text{ as } t \to \infty", "agrees", "t -> inf"),
        (WEIBULL, r"F(t) \approx (\alpha t)^\beta", "agrees", "alpha -> 0"),
        (VOTE, r"u \approx q_1 q_2 + q_1 q_3 + q_2 q_3", "agrees", "-2*q_1*q_2*q_3"),
        (VOTE, r"u \le q_1 q_2 + q_1 q_3 + q_2 q_3", "proved", "sign"),
        (VOTE, r"u \le q_1", "refuted", ""),
        (UNIT, r"\lambda t - (\lambda t)^2/2 < F(t) < \lambda t", "proved", "sign"),
        (UNIT, r"F(t) < 1 - e^{-\lambda t}", "refuted", "equal"),
        (UNIT, r"F(t) \le 1 - e^{-\lambda t} - 10^{-30}", "refuted", ""),
        (RAID, r"0 \le R(t) \le 1", "proved", "sign"),
        (RAID, r"diff(MTTF, mu) > 0", "proved", "sign"),
        (WEIBULL, r"F(t) \le (\alpha t)^\beta", "proved", "sign"),
    ],
)
def test_verdicts(model, text, claim, verdict, said):
    finding = model(text).check(claim)
    assert (finding.verdict, said in finding.reason) == (verdict, True), finding.reason


def test_the_standby_lies_between_parallel_and_redundant(write):
    folder = symrel.papers()["kim2015-standby"]
    files = {"M": "multifunctional", "P": "parallel", "D": "redundant"}
    models = "".join(f"{tag} = '{folder / name}.toml'\n" for tag, name in files.items())
    claim = "[[claim]]\nequation = 'R_{P_j}(t) <= R_{M_j}(t) <= R_{D_j}(t)'\nfor = { j = [2, 3, 4] }"
    assert symrel.check(write("claims.toml", f"[models]\n{models}{claim}"))[0].verdict == "proved"


def test_derive_gives_leading_terms(model, run):
    model(RAID)
    assert run("derive", "model.toml", "MTTF", "--approx", "--format", "plain").out == "mu^2/(336*lambda^3)\n"
    assert symrel.plain(model(UNIT).approximate("R(t)", regime="t -> 0")) == "1 - lambda*t"


@pytest.mark.parametrize(
    "formula",
    [
        (1 - sympy.exp(-a * x)) ** 3,
        1 / x - 1 / (sympy.exp(x) - 1),
        sympy.sqrt(a**2 + x) - a - x / (2 * a),
        sympy.cosh(x) - sympy.log(1 + x) / x,
        (1 + x) ** (1 / x) - sympy.E,
    ],
)
def test_leading_terms_against_sympy(formula):
    order, coefficient = leading_term(formula, x)
    assert sympy.limit(formula / (coefficient * x**order), x, 0) == 1


@given(
    st.lists(st.tuples(st.integers(-4, 4), st.integers(0, 2), st.integers(0, 3)), min_size=2, max_size=5),
    st.booleans(),
)
def test_a_proved_sign_holds_on_a_grid(terms, through_zero):
    formula = sympy.Add(*(c * x**m * sympy.exp(-r * x) for c, m, r in terms))
    formula -= formula.subs(x, 0) * sympy.exp(-x) * int(through_zero)
    if sign := proved_sign(formula):
        values = [formula.subs(x, sympy.Rational(3, 2) ** k).evalf(30) for k in range(-15, 15)]
        assert all(value * sign.direction > 0 or (value == 0 and not sign.strict) for value in values)


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        (r"P_1(t+\Delta t) = P_1(t)(1 - 2\lambda \Delta t)", "agrees"),
        (r"P_1(t+\Delta t) = P_1(t)(1 - \lambda \Delta t)", "refuted"),
        (r"P_1(t+\Delta t) \approx P_1(t)(1 - \lambda \Delta t)", "refuted"),
        (r"P_2(t+Δt) = \lambda Δt P_1(t) + (1 - 2\lambda Δt) P_2(t) + o(Δt)", "agrees"),
        (r"P_1(t+\Delta t) = P_1(t)(1 - 2\lambda \Delta t) + o(\Delta t^2)", "refuted"),
        (r"\frac{P_1(t+\Delta t) - P_1(t)}{\Delta t} = -2\lambda P_1(t)", "agrees"),
        (r"\frac{P_1(t+\Delta t) - P_1(t)}{\Delta t} = -\lambda P_1(t)", "refuted"),
        (r"\lim_{\Delta t \to 0} \frac{P_1(t+\Delta t) - P_1(t)}{\Delta t} = -2\lambda P_1(t)", "proved"),
        (r"R_4(t+\Delta t) = R_4(t) e^{-2\lambda \Delta t}", "proved"),
        (r"R_4(t+\Delta t) = R_4(t) (2e^{-\lambda \Delta t} - 1)", "refuted"),
        (r"R_4(t) = e^{-2\lambda t} = 1 - 2\lambda t + \mathcal{O}\left(t^2\right).", "agrees"),
        (r"R_4(t) = e^{-2\lambda t} + t^5 = 1 - 2\lambda t + O(t^2)", "refuted"),
        (r"R_4(t) = 1 - 3\lambda t + O(t^2)", "refuted"),
        (r"R_4(t) = 1 - 3\lambda t + O(\lambda t^2)", "undecided"),
        (r"R(1000) = 0.5 + O(10^{-4})", "undecided"),
        (r"F(t) \approx 7\lambda^2 t^2 = 7\lambda^2 t^2 + O(t^2)", "refuted"),
        (r"R_4(t) = 1 - 2\lambda t + o(t^2)", "refuted"),
        (r"R(t) = 1 - \frac{2}{3}(\lambda t)^3 + O((\lambda t)^4)", "agrees"),
        (r"R(t) = 1 - \frac{2}{3}(\lambda t)^3 + O((\lambda t)^5)", "refuted"),
    ],
)
def test_remainders(model, claim, verdict):
    assert model().check(claim).verdict == verdict


@pytest.mark.parametrize(
    ("side", "verdict"),
    [
        (r"\mu/(2\lambda^2) + O(1/\lambda)", "agrees"),
        (r"\mu/\lambda^2 + O(1/\lambda)", "refuted"),
        (r"\mu/(2\lambda^2) + O(1)", "refuted"),
    ],
)
def test_a_remainder_that_grows(model, side, verdict):
    pair = model('transitions = [[0, 1, "2*lambda"], [1, 0, "mu"], [1, 2, "lambda"]]\ndown = [2]')
    assert pair.check(f"MTTF = {side}").verdict == verdict


ONE_PARITY = """transitions = [[0, 1, "8*lambda"], [1, 0, "mu"], [1, 2, "7*lambda"]]
down = [2]
parameters = { lambda = 1e-5, mu = 0.05 }"""


@pytest.mark.parametrize(
    ("claim", "verdict", "said"),
    [
        (r"F(87600) \approx 1 - e^{-50 \cdot 87600/MTTF}", "refuted", ""),
        (r"F(t) \approx 1 - e^{-t/MTTF}, \lambda \ll \mu", "agrees", "mu -> inf"),
        (r"MTTF \approx \mu/(56\lambda^2)", "agrees", "0.30% too low"),
        (r"MTTF \approx \mu/(56\lambda^2) + 99/\lambda", "agrees", "only the leading order"),
        (r"MTTF < 10^7/\lambda", "refuted", ""),
        (r"F(1000) < 10^{-3}", "agrees", "parameters"),
        (r"F(1000) < 10^{-4}", "refuted", ""),
        (r"F(1000) \approx 10^{-4}", "agrees", "rounds"),
        (r"F(1000) = 10^{-4}", "refuted", ""),
    ],
)
def test_a_disk_array(model, claim, verdict, said):
    finding = model(ONE_PARITY).check(claim)
    assert finding.verdict == verdict and said in finding.reason
