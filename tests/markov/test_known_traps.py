"""The smallest models on which other tools have failed their users."""

from decimal import Decimal

import mpmath
import pytest
from sympy import RootSum

import symrel

ARRAY = """transitions = [
  [0, 1, "8*lambda"], [1, 2, "7*lambda"], [2, 3, "6*lambda"], [1, 0, "mu"], [2, 1, "mu"]
]
down = [3]"""
PAIR = 'transitions = [[0, 1, "{}*lambda"], [1, 0, "mu"], [1, 2, "lambda"]]\ndown = [2]'


def units(count, law):
    return "[components]\n" + "".join(f"X{i} = {{ {law.format(i=i)} }}\n" for i in range(1, count + 1))


def test_a_cubic_gives_a_sum_over_its_roots(model):
    loaded = model(ARRAY)
    assert loaded.derive("R(t)").has(RootSum)
    for claim in (
        r"\lim_{\lambda \to 0} \lambda^3 MTTF = \mu^2/336",
        "R'''(t) + (21λ + 2μ) R''(t) + (146λ^2 + 14λμ + μ^2) R'(t) + 336λ^3 R(t) = 0",
        r"\int_0^\infty R(t) dt = MTTF",
        "R(0) = 1",
        f"R(t) = {symrel.latex(loaded.derive('R(t)'))}",
    ):
        assert loaded.check(claim).verdict == "proved", claim


def test_a_decimal_is_exact(model):
    assert model(PAIR.format("2.0")).derive("R(t)") == model(PAIR.format("2")).derive("R(t)")


def test_the_textbook_form_of_a_repairable_pair_is_proved(model):
    root = r"\sqrt{\lambda^2 + 6\lambda\mu + \mu^2}"
    roots = rf"s_1 = (-3\lambda - \mu + {root})/2, s_2 = (-3\lambda - \mu - {root})/2"
    claim = r"R(t) = \frac{s_1 e^{s_2 t} - s_2 e^{s_1 t}}{s_1 - s_2} where " + roots
    assert model(PAIR.format(2)).check(claim).verdict == "proved"


def test_several_absorbing_states(model):
    assert model('transitions = [[0, 1, "a"], [0, 2, "b"]]').check("P_1(inf) = a/(a+b)").verdict == "proved"


def test_rates_that_coincide(model):
    loaded = model('transitions = [[0, 1, "a"], [1, 2, "b"]]')
    assert symrel.plain(loaded.closed_form("P_1(t)").nonzero[0]) == "a - b"
    assert symrel.plain(loaded.derive("P_1(t)", {"b": "a"})) == "a*t*exp(-a*t)"
    assert loaded.evaluate("P_1(1)", {"a": 1, "b": 1}, digits=6) == Decimal("0.367879")
    assert loaded.evaluate("diff(P_1(1), b)", {"a": 1, "b": 1}, digits=6) == Decimal("-0.183940")


def test_cancellation(model):
    loaded = model('fails = "failed() == 3"\n' + units(3, "rate = 1"))
    assert loaded.evaluate("F(1e-7)", digits=8) == Decimal("9.9999985e-22")
    assert loaded.function("F(t)")(1e-7) == pytest.approx(9.9999985e-22, rel=1e-8, abs=0)


def test_the_generator_is_not_transposed(model):
    loaded = model("transitions = [[0, 1, 1], [1, 2, 2], [2, 0, 7]]")
    expected = mpmath.expm(mpmath.matrix([[-1, 1, 0], [0, -2, 2], [7, 0, -7]]))[0, 1]
    assert float(loaded.evaluate("P_1(1)")) == pytest.approx(float(expected), rel=1e-13)
    assert float(loaded.derive("P_1(1)")) == pytest.approx(float(expected), rel=1e-13)


def test_ten_distinct_repairable_units(model):
    loaded = model('works = "working() == 10"\n' + units(10, 'rate = "lambda_{i}", repair = "mu_{i}"'))
    unit = r"\frac{\mu_i + \lambda_i e^{-(\lambda_i + \mu_i) t}}{\lambda_i + \mu_i}"
    assert loaded.check(rf"A(t) = \prod_{{i=1}}^{{10}} {unit}").verdict == "proved"


def test_an_unsupported_question_says_why(model):
    with pytest.raises(symrel.InputError, match="does not say which states work"):
        model("transitions = [[0, 1, 1]]").evaluate("MTTF")
    with pytest.raises(symrel.Undecided, match="does not go on failing"):
        model(PAIR.format(2)).derive("MDT")


def test_stiff_rates_and_tiny_probabilities(model):
    loaded = model(ARRAY)
    with mpmath.workdps(150):
        lam, mu = mpmath.mpf(10) ** -9, 1000
        rows = [
            [-8 * lam, 8 * lam, 0, 0],
            [mu, -mu - 7 * lam, 7 * lam, 0],
            [0, mu, -mu - 6 * lam, 6 * lam],
            [0] * 4,
        ]
        for time in ("1e-12", "1e5", "1e30"):
            expected = mpmath.expm(mpmath.matrix(rows) * mpmath.mpf(time))[0, 3]
            value = loaded.evaluate(f"F({time})", {"lambda": "1e-9", "mu": 1000}, digits=50)
            assert abs(mpmath.mpf(str(value)) / expected - 1) < 1e-49


def test_a_parameter_called_mttf_is_not_the_systems(model, tmp_path):
    array = model(
        'transitions = [[0, 1, "8/MTTF"], [1, 0, "1/MTTR"], [1, 2, "7/MTTF"]]\ndown = [2]\n'
        "parameters = { MTTF = 100000, MTTR = 24 }"
    )
    assert float(array.evaluate("MTTDL")) == pytest.approx(15e5 / 56 + 1e10 / (56 * 24))
    assert array.check("MTTDL = MTTF").verdict == "refuted"
    with pytest.warns(UserWarning, match="own parameter"):
        assert array.evaluate("MTTF") == 100000
    symrel.write_report(array, tmp_path / "out")
    assert "7.46726" in (tmp_path / "out/fragments/tab-numbers.tex").read_text()
