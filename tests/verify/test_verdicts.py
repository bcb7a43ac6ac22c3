import pytest

import symrel

DISTINCT = """states = "table.csv"
[components]
X1 = { rate = "a" }
X2 = { rate = "b" }
X3 = { rate = "(1-c)*a" }
"""


@pytest.mark.parametrize(
    ("equation", "verdict"),
    [
        (r"R_3(t) = P_1(t) + P_2(t) + P_3(t) = (1 + 2\lambda t)e^{-2\lambda t}", "proved"),
        (r"R_3(t) = P_1(t) + P_2(t) = (1 + \lambda t)e^{-2\lambda t}", "refuted"),
        (r"R_3(t) = (1 + 2\lambda t)e^{-2\lambda t} + 10^{-40} \lambda t", "refuted"),
        (r"R_3(t) = (1 + 2\lambda t)e^{-2\lambda t} + (\lambda - 1/2)(t - 3/2)", "refuted"),
        (r"R_3(t) = (1 + 0.002 t)e^{-0.002 t}", "refuted"),
        (r"P_2'(t) = \lambda P_1(t) - 2\lambda P_2(t)", "proved"),
        (r"P_2'(t) = \lambda P_1(t) - \lambda P_2(t)", "refuted"),
        (r"MTTF = \int_0^\infty R(t) dt = 2/\lambda", "proved"),
        (r"\lim_{t \to \infty} R_3(t)/R_2(t) = 0", "proved"),
        (r"\lim_{t \to \infty} h(t) = \lambda", "proved"),
        (r"time_to(R_4, 0.5) = \ln(2)/(2\lambda)", "proved"),
        ("R_3(2000) = 0.092", "agrees"),
        ("R_3(2000) = 0.091", "agrees"),
        ("R_3(2000) = 0.090", "refuted"),
        ("R_3(100) = 1", "refuted"),
        ("R_3(t) = 0.5", "undecided"),
        ("R_3(0) = 1", "proved"),
    ],
)
def test_verdicts(model, equation, verdict):
    assert model().check(equation).verdict == verdict


def test_a_witness_is_admissible_and_its_values_are_right(model):
    loaded = model(DISTINCT)
    finding = loaded.check("R_3(t) = exp(-(a + b)*t)")
    point = finding.witness.point
    assert loaded.evaluate("1 - c", point) > 0
    assert float(finding.witness.left) == pytest.approx(float(loaded.evaluate("R_3(t)", point)), rel=1e-5)
    assert finding.derived.right.expression == loaded.derive("R_3(t)")


def test_rates_that_coincide_are_solved_again(model):
    finding = model(DISTINCT).check("R_3(t) = (1 + 2*a*t)*exp(-2*a*t)", {"b": "a", "c": 0})
    assert finding.verdict == "proved"


def test_a_claim_that_runs_out_of_time_is_undecided(model):
    finding = model(DISTINCT).check("R(t) = 1 - F(t) + 0*MTTF", time_limit=1e-4)
    assert (finding.verdict, "out of time" in finding.reason) == ("undecided", True)


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        (r"MTTF = R^*(s)|_{s=0}", "proved"),
        (r"MTTF = -\frac{d}{ds} f^*(s)\Big|_{s=0}", "proved"),
        (r"1 + \left.\frac{dR_4(t)}{dt}\right|_{t=0} = 1 - 2\lambda", "proved"),
        (r"\left. R_4(t) - t \right|_{t=1} = e^{-2\lambda} - t", "refuted"),
        (r"R_4(t)|_{t=1/\lambda} = 0.135", "agrees"),
    ],
)
def test_a_bar_puts_in_a_value(model, claim, verdict):
    assert model().check(claim).verdict == verdict


@pytest.mark.parametrize(
    "side",
    ["R(t) - R(t)|_{t=0}", "R(t) R_4(t)|_{t=0}", "R(t)|_{t=0}^2", r"R(t)|_{t=0, \lambda=1}", "|_{t=0}"],
)
def test_a_doubtful_bar_is_refused(model, side):
    with pytest.raises(symrel.InputError, match="bar"):
        model().check(f"{side} = 1")
