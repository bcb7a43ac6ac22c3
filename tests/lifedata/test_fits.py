"""Fits, against SciPy's own and against published values."""

import json

import numpy as np
import pytest
from scipy import stats

import symrel

TAIL = [1957, 2064, 2183, 2371, 2619, 2783, 2880, 3025, 3359, 3427, 3986]


def column(times):
    return "\n".join(map(str, times))


def test_the_tail_rotor_servo_has_its_published_fit(write):
    fits = symrel.fit(write("times.csv", column(TAIL)))
    best = fits["weibull3"]
    assert (best.shape, best.location, best.scale) == pytest.approx((1.175, 1939.2, 888.3), rel=5e-4)
    assert round(best.anderson_darling, 4) == 0.3202
    assert (fits["exp2"].location, round(1 / fits["exp2"].scale, 5)) == (1957, 0.00121)
    assert fits["exp2"].anderson_darling is None
    assert "undefined" in fits["exp2"].warnings[0]


@pytest.mark.parametrize("seed", range(3))
def test_censored_fits_agree_with_scipy(write, seed):
    lives = np.round(100 * np.random.default_rng(seed).weibull(0.7 + seed, 40), 3)
    failed, ends = lives < 110, np.minimum(lives, 110)
    fits = symrel.fit(
        write("times.csv", "hours,failed\n" + column(f"{x},{y:d}" for x, y in zip(ends, failed, strict=True)))
    )
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData.right_censored(ends, ~failed), floc=0)
    assert (fits["weibull2"].shape, fits["weibull2"].scale) == pytest.approx((shape, scale), rel=1e-4)
    assert fits["exp1"].scale == pytest.approx(ends.sum() / failed.sum())


def test_the_statistic_is_the_textbook_one(write):
    fit = symrel.fit(write("times.csv", column(TAIL)))["exp1"]
    chances, weights = stats.expon(scale=np.mean(TAIL)).cdf(TAIL), np.arange(1, 22, 2)
    assert fit.anderson_darling == pytest.approx(-11 - weights @ np.log(chances * (1 - chances[::-1])) / 11)


def test_an_unbounded_likelihood_gives_a_warning_and_no_fit(write):
    fit = symrel.fit(write("times.csv", column([100, 101, 103, 110, 150, 400, 2000])))["weibull3"]
    assert (fit.shape, "unbounded" in fit.warnings[0]) == (None, True)


@pytest.mark.parametrize("law", ["exp1", "exp2", "weibull2", "weibull3"])
def test_the_entry_can_be_pasted_in_a_model(write, model, law):
    fit = symrel.fit(write("times.csv", column(TAIL)))[law]
    unit = model(f'fails = "X1"\n[components]\nX1 = {fit.component}')
    expected = stats.weibull_min(fit.shape, fit.location, fit.scale).sf(2500)
    assert float(unit.evaluate("R(2500)")) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        "523\n1,007\n2,484\n3000+",
        "523, 1,007, 2,484, 3,000+",
        'time,status\n523,F\n"1,007",F\n"2,484",F\n3000,S',
        "Hours;Censored\n523,0;no\n1007,0;no\n2484,0;no\n3000,0;yes",
    ],
)
def test_forms_of_the_same_data(write, text):
    assert symrel.fit(write("times.csv", text))["exp1"].scale == pytest.approx((523 + 1007 + 2484 + 3000) / 3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("5\n-3\n7", "times.csv:2: the time -3 is negative"),
        ("5", "too few"),
        ("5\n6\nx7\n8", "not a time"),
        ("", "no times"),
    ],
)
def test_bad_input_is_named(write, run, text, message):
    write("times.csv", text)
    result = run("fit", "times.csv")
    assert (result.status, message in result.err) == (2, True), result.err


def test_the_command_prints_and_plots(write, run):
    path = write("times.csv", column(TAIL))
    assert "X1 = { rate = 0.00120522, after = 1957 }" in run("fit", path, "--plot", "plot.pdf").out
    assert (path.parent / "plot.pdf").read_bytes().startswith(b"%PDF")
    assert "0.3202" in json.dumps(json.loads(run("fit", path, "--json").out))


def test_times_in_memory_are_fitted_as_in_a_file(write):
    in_file = symrel.fit(write("times.csv", column([*TAIL, "4000+"])))["weibull2"]
    assert symrel.fit(np.array(TAIL), censored=[4000.0])["weibull2"].shape == in_file.shape
    with pytest.raises(symrel.InputError, match=r"^the time -1 is negative"):
        symrel.fit([3, 4, -1])
