"""Stored systems, against a step-by-step account of working, failed and lost units, and a simulation."""

import math
from itertools import chain, cycle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import symrel

YEARLY = """
cycle = [
  { name = "storage", rate = "a", time = "T" },
  { name = "test", rate = "b", time = 0.1, shocks = { count = 2, probability = "c" }, detect = "d" },
]
[parameters]
a = 0.02
b = 0.05
c = 0.001
d = 0.9
T = 1
"""
PHASE = st.tuples(
    st.sampled_from([0, 0.05, 0.2]),
    st.sampled_from([0.5, 1]),
    st.sampled_from([0, 0, 3]),
    st.sampled_from([None, None, 0.5, 0.9, 1]),
)
CYCLES = st.lists(PHASE, min_size=1, max_size=3).filter(lambda phases: any(x[3] for x in phases))


def text(phases, repeated, shape):
    def listed(some):
        entries = (
            f"{{ rate = {rate}, time = {time}, shocks = {{ count = {shocks}, probability = 0.01 }}"
            + f", detect = {detect}" * bool(detect)
            for rate, time, shocks, detect in some
        )
        return "[" + "".join(f"{entry} }}, " for entry in entries) + "]"

    return f"shape = {shape}\nphases = {listed(phases)}\ncycle = {listed(repeated)}"


def account(phases, repeated, shape):
    """The working share before and after each periodic test."""
    working, mendable, exposure = 1.0, 0.0, 0.0
    for place, (rate, time, shocks, detect) in enumerate(chain(phases, cycle(repeated))):
        before = working
        working *= math.exp(exposure**shape - (exposure + rate * time) ** shape) * 0.99**shocks
        mendable, exposure = mendable + before - working, exposure + rate * time
        if detect:
            working, mendable = working + detect * mendable, 0.0
            if place >= len(phases):
                yield before, working


@settings(max_examples=15)
@given(st.lists(PHASE, max_size=3), CYCLES, st.sampled_from([1, 0.5, 2]))
def test_any_phases_agree_with_the_account(tmp_path_factory, phases, repeated, shape):
    (path := tmp_path_factory.mktemp("stored") / "model.toml").write_text(text(phases, repeated, shape))
    model = symrel.load(path)
    for number, expected in zip(range(1, 6), account(phases, repeated, shape), strict=False):
        for name, value in zip(("R_before", "R_after"), expected, strict=True):
            assert float(model.evaluate(f"{name}({number})")) == pytest.approx(value, rel=1e-12)
            formula = symrel.plain(model.derive(f"{name}(N)"))
            assert float(model.evaluate(formula, {"N": number})) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize("shape", [1, 2.5])
@pytest.mark.parametrize(
    ("name", "points"), [("R", [0.3, 1.2, 2.6, 5.4]), ("R_before", [1, 4]), ("R_after", [1, 5])]
)
def test_the_simulation_agrees(model, shape, name, points):
    stored = model(
        text([(0.1, 1, 0, 0.5), (0.05, 1, 0, None)], [(0.2, 1, 3, 0.5), (0.05, 0.5, 0, 0.9)], shape)
    )
    for estimate in stored.simulate(name, points, confidence=0.9999):
        assert estimate.low < stored.evaluate(f"{name}({estimate.time})") < estimate.high


def test_martinez_is_right_to_first_order_only(model, write):
    model(YEARLY, "exact.toml"), model(f'method = "martinez"\n{YEARLY}', "martinez.toml")
    claim = """[[claim]]
    equation = 'limit((R_M_after(N) - R_E_after(N))/x^{}, x, 0) = 0'
    at = {{ a = "x", b = "2*x", c = "x/3" }}
    """
    head = 'symbols = ["x"]\nmodels = { E = "exact.toml", M = "martinez.toml" }\n'
    findings = symrel.check(write("claims.toml", head + claim.format(1) + claim.format(2)))
    assert [finding.verdict for finding in findings] == ["proved", "refuted"]
    assert "inf" not in findings[1].witness.left


@pytest.mark.parametrize("shape", [1, 1.5])
def test_the_longest_interval_just_keeps_the_target(model, shape):
    stored = model(f"shape = {shape}\n{YEARLY}")

    def lowest(interval):
        tests = account([], [(0.02, interval, 0, None), (0.05, 0.1, math.log(0.999**2, 0.99), 0.9)], shape)
        return min(next(tests)[0] for _ in range(math.ceil(10 / (interval + 0.1))))

    longest = float(stored.longest_interval(0.95, 10, digits=9))
    assert lowest(longest * (1 - 1e-7)) >= 0.95
    assert all(lowest(longest * (1 + step / 100) + 1e-6) < 0.95 for step in range(200))


def test_a_target_out_of_reach_is_said_to_be(model, run):
    model(YEARLY)
    result = run("interval", "model.toml", "--target", 0.999, "--life", 10)
    assert (result.status, "no interval keeps that target" in result.err) == (2, True)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("d = 0.9", "d = 1.2", "above 1"),
        ('detect = "d"', "detect = 2", "above 1"),
        ("time = 0.1", "time = -1", "negative"),
        (', detect = "d"', "", "has no test"),
        ("count = 2", "count = 2.5", "whole number"),
        ("time = 0.1", "tme = 0.1", "Did you mean time"),
    ],
)
def test_bad_input_is_named(model, old, new, message):
    with pytest.raises(symrel.InputError, match=message):
        model(YEARLY.replace(old, new))


def test_a_numpy_function_of_the_test_number(model):
    stored = model(f"shape = 2\n{YEARLY}")
    expected = [float(stored.evaluate(f"R_before({n})")) for n in (1, 50)]
    assert stored.function("R_before(t)")([1, 50]) == pytest.approx(expected, rel=1e-13)


def test_tests_are_counted_in_whole_numbers(model):
    with pytest.raises(symrel.InputError, match="counted 1, 2, 3"):
        model(YEARLY).evaluate("R_before(1.5)")


def test_a_table_is_checked_and_its_inputs_are_recovered(model, write):
    model(YEARLY)
    tests = account([], [(0.03, 1, 0, None), (0.05, 0.1, math.log(0.999**2, 0.99), 0.8)], 1)
    write(
        "printed.csv", "N,x,y\n" + "".join("{},{:.5f},{:.5f}\n".format(n, *next(tests)) for n in range(1, 9))
    )
    claim = '[[claim]]\ntable = "printed.csv"\nequation = ["R_before(N) = x", "R_after(N) = y"]\n'
    ways = ["at = { a = 0.03, d = 0.8 }", "", "fit = { a = 0.1, d = 0.5 }", "fit = { c = 0.1 }"]
    findings = symrel.check(
        write("claims.toml", 'model = "model.toml"\n' + "".join(f"{claim}{x}\n" for x in ways))
    )
    assert [finding.verdict for finding in findings] == ["agrees", "refuted", "agrees", "undecided"]
    assert {name: round(float(x), 3) for name, x in findings[2].fitted.items()} == {"a": 0.03, "d": 0.8}
    assert "fitted" in findings[2].reason
