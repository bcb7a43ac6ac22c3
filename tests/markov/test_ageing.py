"""Hazards that no change of time removes, and standbys that start new: against quadrature and simulation."""

import mpmath
import pytest
from scipy.integrate import solve_ivp

import symrel

pytestmark = pytest.mark.filterwarnings("ignore:the numerical error is estimated")
RULES = '[levels]\ng1 = "failed() == 3"\ng2 = "failed() == 2"\ng3 = "true"'


def weibull(shape):
    return f"weibull = {{ alpha = 1, beta = {shape} }}"


def shared(first, second, spare, top=""):
    units = f'X1 = {{ {first} }}\nX2 = {{ {second} }}\nX3 = {{ {spare}, standby_for = ["X1", "X2"] }}'
    return f"{top}\n[components]\n{units}\n{RULES}"


def pair(first, spare):
    return f'fails = "X1 and X2"\n[components]\nX1 = {{ {first} }}\nX2 = {{ {spare}, standby_for = ["X1"] }}'


@pytest.mark.parametrize(
    ("shape", "values"),
    [(0.5, ("0.340318", "0.757426")), (1, ("0.406006", "0.794841")), (3.5, ("0.583896", "0.975142"))],
)
def test_a_new_standby_has_the_values_found_independently(model, shape, values):
    law = weibull(shape)
    loaded = model(shared(law, law, f'{law}, clock = "own"'))
    assert tuple(str(loaded.evaluate(f"R_{j}(1)", digits=6)) for j in (3, 2)) == values


def test_the_convolution_integral_is_derived(model):
    loaded = model(pair(weibull(2), f'{weibull(3)}, clock = "own"'))
    expected = mpmath.exp(-1) + mpmath.quad(lambda s: 2 * s * mpmath.exp(-(s**2) - (1 - s) ** 3), [0, 1])
    assert float(loaded.derive("R(t)").subs(symrel.t, 1).evalf()) == pytest.approx(float(expected), rel=1e-10)
    assert float(loaded.evaluate("MTTF", digits=8)) == pytest.approx(
        float(mpmath.gamma(1.5) + mpmath.gamma(4 / 3))
    )


@pytest.mark.parametrize(("clock", "said"), [("", "system's clock"), (', clock = "own"', "own clock")])
def test_outputs_state_the_clock(model, run, clock, said):
    model(pair(weibull(2), weibull(2) + clock))
    assert said in run("eval", "model.toml", "R(1)").err
    assert said in run("derive", "model.toml").out


def test_mixed_shapes_have_thirty_correct_digits(model):
    with mpmath.workdps(40):
        flow = mpmath.quad(lambda u: mpmath.exp(-u - 8 + u**6), [0, 1, mpmath.sqrt(2)])
        expected = mpmath.nstr(mpmath.exp(-mpmath.sqrt(2)) + flow, 30, strip_zeros=False)
    loaded = model(pair(weibull(0.5), weibull(3)))
    assert str(loaded.evaluate("R(2)", digits=30)) == expected
    assert float(loaded.derive("R(t)").subs(symrel.t, 2).evalf()) == pytest.approx(float(expected), rel=1e-9)


def test_a_closed_form_is_found_where_there_is_one(model):
    loaded = model(f'fails = "X1 and X2"\n[components]\nX1 = {{ {weibull(2)} }}\nX2 = {{ {weibull(3)} }}')
    assert loaded.check("F(t) = (1 - exp(-t^2))*(1 - exp(-t^3))").verdict == "proved"


@pytest.mark.parametrize("repair", [2, 1e5])
def test_ageing_with_constant_repair(model, repair):
    unit = model(f'fails = "X1"\n[components]\nX1 = {{ {weibull(2.5)}, repair = {repair} }}')
    solved = solve_ivp(
        lambda t, u: 2.5 * t**1.5 * (1 - u) - repair * u, (0, 2), [0], "Radau", rtol=1e-11, atol=1e-20
    )
    assert float(unit.evaluate("U(2)")) == pytest.approx(solved.y[0, -1], rel=1e-7)


@pytest.mark.parametrize(
    "text",
    [
        shared("rate = 1", "rate = 2", "rate = 1, dormant = 0.3, coverage = 0.8"),
        shared(
            "rate = 1, repair = 2",
            "rate = 2, repair = 1",
            "rate = 1, repair = 3",
            'crews = 1\nqueue = "fifo"',
        ),
        shared("rate = 1, repair = 2", "rate = 2, repair = 1", "rate = 3", 'crews = 1\nwhile_down = "stop"'),
        shared("rate = 1, after = 0.3", "rate = 2", "rate = 1, after = 0.8"),
        shared(weibull(2), f"{weibull(0.7)}, after = 0.2", weibull(3)),
        shared(f"{weibull(2)}, repair = 1", "rate = 1, repair = 2", weibull(1.5)),
        shared(weibull(2), "rate = 1", f'{weibull(3)}, clock = "own", coverage = 0.9'),
    ],
)
def test_the_simulation_agrees(model, text):
    loaded = model(text)
    for curve in ("R_2", "A_3"):
        for estimate in loaded.simulate(curve, [0.5, 1.2], lives=40_000, confidence=0.9999):
            assert estimate.low <= loaded.evaluate(f"{curve}({estimate.time})", digits=6) <= estimate.high


def test_a_table_is_simulated_from_a_seed(model, run):
    first, again, other = (model().simulate("R(t)", [2000], lives=5000, seed=seed) for seed in (1, 1, 2))
    assert first == again != other
    assert "0.413132" in run("simulate", "pumps.toml", "R(t)", 2000).out
