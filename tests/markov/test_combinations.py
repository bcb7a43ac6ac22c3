"""Features that are each tested alone, here together, against integration of equations written by hand."""

import mpmath
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm

import symrel

pytestmark = pytest.mark.filterwarnings("ignore:the numerical error is estimated")


def unit(hazard, repair, end):
    """The availability of one unit, and its integral."""
    y = [1, 0]
    for span in ((0, min(1, end)), (min(1, end), end)):
        y = solve_ivp(
            lambda t, y: [repair * (1 - y[0]) - hazard(t) * y[0], y[0]], span, y, rtol=1e-12, atol=1e-14
        ).y[:, -1]
    return y


def ring(name, rates):
    return [[f"{name}{k}", f"{name}{(k + 1) % len(rates)}", rate] for k, rate in enumerate(rates)]


def test_two_sums_over_roots_with_symbols_add_up():
    transitions = ring("x", ["a", "b", "1", "2"]) + ring("y", ["b", "3", "a", "a"])
    model = symrel.build(transitions=transitions, initial={"x0": "1/2", "y0": "1/2"}, down=["x3", "y3"])
    rings = (np.array(rates) for rates in ([5, 7, 1, 2], [7, 3, 5, 5]))
    expected = np.mean([expm(np.roll(np.diag(x), 1, axis=1) - np.diag(x))[0, 3] for x in rings])
    printed = symrel.plain(model.closed_form("U(t)"))
    assert printed.count("sum_roots") == 2
    assert float(model.evaluate(printed, {"a": 5, "b": 7, "t": 1})) == pytest.approx(expected)


def test_sums_over_roots_in_several_stages_are_read_back_and_exported():
    components = {
        "A": {"rate": 2, "after": 0.5},
        "B": {"rate": 2, "after": 0.25, "repair": 2},
        "C": {"rate": 2, "repair": 1},
    }
    model = symrel.build(fails="failed() == 3", components=components)
    for quantity in ("R(0.7)", "average(R, 0, 0.7)"):
        exported = {}
        exec(model.code(quantity, "python"), exported)
        assert exported["formula"]() == pytest.approx(float(model.evaluate(quantity)))
        assert model.evaluate(symrel.plain(model.closed_form(quantity))) == model.evaluate(quantity)


def test_a_sum_over_roots_inside_another_is_real(model):
    inner = "sum_roots(r^2, r, r^3 + r + 1)"
    assert model().evaluate(f"sum_roots({inner}*s^2, s, s^3 + 2*s + 1)") == (-2) * (-4)


@pytest.mark.parametrize("location", [1, 0.5, 2])
def test_a_location_beside_constant_repair(location):
    law = {"weibull": {"alpha": 1, "beta": 3}, "after": location, "repair": 4}
    model = symrel.build(fails="X", components={"X": law})
    available, area = unit(lambda t: 3 * max(t - location, 0) ** 2, 4, 2.5)
    assert float(model.evaluate("A(2.5)", digits=9)) == pytest.approx(available, rel=1e-8)
    assert float(model.function("A(t)")(2.5)) == pytest.approx(available, rel=1e-8)
    assert float(model.evaluate("average(A, 0, 2.5)", digits=9)) == pytest.approx(area / 2.5, rel=1e-8)


def test_time_to_needs_no_limit():
    transitions = [["ok", "one", "2*t"], ["one", "ok", "3"], ["one", "down", "t"]]
    model = symrel.build(transitions=transitions, down=["down"])
    solved = solve_ivp(
        lambda t, p: [3 * p[1] - 2 * t * p[0], 2 * t * p[0] - (3 + t) * p[1]],
        (0, 9),
        [1, 0],
        events=lambda t, p: sum(p) - 0.1,
        rtol=1e-11,
        atol=1e-13,
    )
    assert float(model.evaluate("time_to(R, 0.1)", digits=8)) == pytest.approx(solved.t_events[0][0])


def test_before_a_failure_free_period_ends_nothing_is_lost():
    late = {"weibull": {"alpha": 1, "beta": 2}, "after": 1}
    components = {"A": late, "B": {"weibull": {"alpha": 1, "beta": 3}, "repair": 1}}
    model = symrel.build(fails="A and B", components=components)
    assert model.evaluate("F(0.7)") == 0
    assert model.check("R(0.7) = 1.000").verdict == "agrees"
    assert model.check("R(0.7) = 1.001").verdict == "refuted"


def conditions(model, quantity):
    return {symrel.plain(x) for x in model.closed_form(quantity).nonzero}


def test_integration_states_what_it_divides_by():
    transitions = [["ok", "one", "a"], ["one", "two", "a"], ["two", "three", "b"], ["three", "down", "t"]]
    model = symrel.build(transitions=transitions, down=["down"])
    assert conditions(model, "P_two(t)") & {"a - b", "b - a"}
    assert conditions(model, "integral(P_ok(t)*exp(b*t), t, 0, 1)") & {"a - b", "b - a"}
    assert not conditions(model, "average(P_ok, 0, 1)")


def test_a_long_run_that_jumps_where_a_rate_vanishes_says_so():
    leaking = [["ok", "out", "c*a"], ["out", "ok", "b"], ["ok", "lost", "(1-c)*a"]]
    model = symrel.build(transitions=leaking, down=["out", "lost"])
    assert (model.derive("A(inf)"), conditions(model, "A(inf)")) == (0, {"1 - c"})
    assert model.check("A(inf) = b/(a + b)", {"c": 1}).verdict == "proved"

    escaping = symrel.build(transitions=[["ok", "down", "c*a"], ["ok", "safe", "(1-c)*a"]], down=["down"])
    assert conditions(escaping, "MTTF") == {"1 - c"}
    mended = symrel.build(transitions=[*leaking, ["lost", "ok", "b"]], down=["out", "lost"])
    assert "1 - c" not in conditions(mended, "A(inf)")


def test_a_crossing_time_has_a_derivative():
    model = symrel.build(fails="A and B", components={"A": {"rate": "a"}, "B": {"rate": "b"}})

    def crossing(a):
        return mpmath.findroot(lambda t: mpmath.expm1(-a * t) * mpmath.expm1(-2 * t) - 0.5, 1)

    for a in (1, 2):
        found = model.evaluate("diff(time_to(R, 0.5), a)", {"a": a, "b": 2})
        assert float(found) == pytest.approx(float(mpmath.diff(crossing, a)))
