"""Rates that vary with time, where a change of time or of stage gives a closed form."""

import mpmath
import pytest

WEIBULL = 'weibull = { alpha = "alpha", beta = "beta" }'


def parallel(*laws, top=""):
    units = (f"X{k} = {{ {law} }}" for k, law in enumerate(laws))
    return "\n".join([f'fails = "failed() == {len(laws)}"', top, "[components]", *units])


@pytest.mark.parametrize("claim", ["f(0) = 0", "limit(h(t), t, 0) = 0", "limit(F(t)/t, t, 0) = 0"])
def test_a_value_at_zero_that_depends_on_the_shape_is_not_proved(model, claim):
    loaded = model(parallel(WEIBULL, WEIBULL))
    assert loaded.check(claim).verdict in ("refuted", "undecided")
    assert loaded.check(claim, {"beta": 2}).verdict == "proved"


def test_an_early_failure_hazard_is_infinite_at_zero(model):
    assert model(parallel(WEIBULL)).evaluate("limit(h(t), t, 0)", {"alpha": 1, "beta": 0.5}).is_infinite()


@pytest.mark.parametrize(
    ("law", "claim"),
    [
        (f'{WEIBULL}, after = "gamma"', "MTTF = gamma + Gamma(1 + 1/beta)/alpha"),
        ('hazard = "piecewise(a, t < 5, b)"', "R(7) = exp(-5*a - 2*b)"),
        ('rate = "pi"', "MTTF = 1/pi"),
        ('rate = "a", after = 3', "VTTF = 1/a^2"),
        ('rate = "a", repair = "b"', "average(U, 0, T) = a/(a+b) - a*(1 - exp(-(a+b)*T))/((a+b)^2*T)"),
    ],
)
def test_one_unit(model, law, claim):
    assert model(parallel(law)).check(claim).verdict == "proved"


def test_a_failure_free_period_with_repair_has_a_mean(model, run):
    loaded = model(parallel('rate = "a", repair = 2, after = 1', "rate = 1, repair = 2", top="crews = 1"))
    curve = loaded.function("R(t)", {"a": 3})
    expected = mpmath.fp.quad(curve, [0, 1, 5, 20, 90])
    found = loaded.evaluate("MTTF", {"a": 3}), loaded.derive("MTTF", {"a": 3})
    assert list(map(float, found)) == pytest.approx([expected] * 2)
    assert "freq(inf) =" in run("derive", "model.toml").out


def test_time_runs_out_cleanly_inside_an_integral(model, run):
    model(parallel('hazard = "1/(2 + sin(1/(t - 1)))"'))
    assert run("eval", "model.toml", "R(2)", "--time-limit", 0.5).status == 2


def test_sampled_rates_lie_far_apart(model):
    assert (
        model('transitions = [[0, 1, "a"], [1, 2, "b"]]').check("time_to(P_1, 0.9) = inf").verdict
        == "refuted"
    )
