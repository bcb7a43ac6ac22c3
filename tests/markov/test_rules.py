"""Generated systems, against a plain enumeration that neither lumps nor splits, solved by SciPy."""

from itertools import product
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

import symrel
from symrel.markov import process


class Unit(NamedTuple):
    rate: float
    repair: float
    primaries: tuple
    dormant: float
    coverage: float


RULES = {
    "failed() >= 2": lambda f: len(f) >= 2,
    "X0 and X1": lambda f: {0, 1} <= f,
    "X0 or (X1 and X2)": lambda f: 0 in f or {1, 2} <= f,
    "X0 xor X2": lambda f: (0 in f) != (2 in f),
    "failed() == 1": lambda f: len(f) == 1,
    "2*failed(X0) + failed(X1, X2) > 2": lambda f: 0 in f and bool(f & {1, 2}),
}


@st.composite
def systems(draw):
    repaired, units = draw(st.booleans()), []
    for k in range(draw(st.integers(3, 4))):
        law = draw(st.sampled_from([1, 1, 2])), draw(st.sampled_from([3, 3, 0])) * repaired
        primaries = draw(st.sampled_from([(), (), (0,), (0, 1), (k - 1,)])) if k > 1 else ()
        standby = (draw(st.sampled_from([0, 0.5])), draw(st.sampled_from([1, 0.75]))) if primaries else (0, 1)
        units.append(Unit(*law, primaries, *standby))
    policy = draw(
        st.tuples(st.sampled_from([9, 9, 1, 2]), st.booleans(), st.sampled_from([False, False, True]))
    )
    return units, draw(st.tuples(*[st.sampled_from(list(RULES))] * 2)), *policy


def text(units, rules, crews, fifo, stop):
    lines = [f"crews = {crews}", 'queue = "fifo"' * fifo, 'while_down = "stop"' * stop, "[components]"]
    for k, unit in enumerate(units):
        names = [f"X{i}" for i in unit.primaries]
        standby = f", standby_for = {names}, dormant = {unit.dormant}, coverage = {unit.coverage}" * bool(
            names
        )
        lines.append(f"X{k} = {{ rate = {unit.rate}, repair = {unit.repair}{standby} }}")
    return "\n".join([*lines, "[levels]", f'g1 = "{rules[0]}"', f'g2 = "{rules[1]}"', 'g3 = "true"'])


def enumerated(units, rules, crews, fifo, stop):
    """The generator and the levels. A state lists the failed units in order of failure."""

    def level(state):
        return 1 if RULES[rules[0]](set(state)) else 2 if RULES[rules[1]](set(state)) else 3

    def waiting(k, state):
        return bool(units[k].primaries) and not set(units[k].primaries) & set(state)

    def started(before, after):
        called = [
            k for k in range(len(units)) if k not in after and waiting(k, before) and not waiting(k, after)
        ]
        for misses in product((False, True), repeat=len(called)):
            chance = np.prod([abs(miss - units[k].coverage) for k, miss in zip(called, misses, strict=True)])
            state = (*after, *(k for k, miss in zip(called, misses, strict=True) if miss))
            yield from (
                ((s, chance * c) for s, c in started(after, state)) if any(misses) else [(state, chance)]
            )

    def moves(state):
        if level(state) > 1 or (any(unit.repair for unit in units) and not stop):
            for k in set(range(len(units))) - set(state):
                rate = units[k].dormant if waiting(k, state) else units[k].rate
                yield from ((target, rate * chance) for target, chance in started(state, (*state, k)))
        for k in [k for k in (state if fifo else sorted(state)) if units[k].repair][:crews]:
            yield tuple(other for other in state if other != k), units[k].repair

    states, matrix = [()], np.zeros((65, 65))
    for i, state in enumerate(states):
        for target, rate in moves(state):
            states += [target] * (target not in states)
            matrix[i, states.index(target)] += rate
            matrix[i, i] -= rate
    return matrix[: len(states), : len(states)], np.array(list(map(level, states)))


@pytest.mark.parametrize("largest_expanded", [0, 32])
@settings(max_examples=50)
@given(system=systems())
def test_numbers_and_formulas_match_the_enumeration(model, monkeypatch, largest_expanded, system):
    monkeypatch.setattr(process, "_LARGEST_EXPANDED", largest_expanded)
    loaded, (matrix, levels) = model(text(*system)), enumerated(*system)
    now, up = expm(matrix * 0.7)[0], levels > 1
    expected = {
        "p_2(0.7)": now[levels == 2].sum(),
        "U(0.7)": now[~up].sum(),
        "R_3(0.7)": expm(matrix * (levels >= 3)[:, None] * 0.7)[0, levels >= 3].sum(),
        "A(inf)": expm(matrix * 500)[0, up].sum(),
        "freq(0.7)": now[up] @ matrix[up][:, ~up].sum(axis=1),
    }
    for quantity, value in expected.items():
        assert float(loaded.evaluate(quantity)) == pytest.approx(value, abs=1e-10), quantity
        printed = symrel.plain(loaded.closed_form(quantity))
        assert float(loaded.evaluate(printed)) == pytest.approx(value, abs=1e-10), quantity


def components(count, law):
    return "[components]\n" + "".join(f"X{i} = {{ {law.format(i=i)} }}\n" for i in range(count))


def test_a_hundred_like_units_with_a_pool_of_spares(model):
    spares = "".join(f'S{k} = {{ rate = "a", standby_until = "failed() >= {k}" }}\n' for k in range(1, 6))
    loaded = model('works = "working() >= 100"\n' + components(100, 'rate = "a"') + spares)
    assert loaded.check(r"R(t) = e^{-100 a t} \sum_{k=0}^5 (100 a t)^k/k!").verdict == "proved"


def test_thirty_distinct_units_in_series_parallel(model):
    rule = " or ".join(f"(X{i} and X{i + 1})" for i in range(0, 30, 2))
    loaded = model(f'fails = "{rule}"\n' + components(30, 'rate = "a_{i}"'))
    at = {f"a_{i}": i + 1 for i in range(30)} | {"t": 0.01}
    expected = np.prod(1 - np.prod(-np.expm1(-0.01 * np.arange(1, 31)).reshape(15, 2), axis=1))
    assert float(loaded.derive("R(t)").subs({symrel.symbol(k): v for k, v in at.items()})) == pytest.approx(
        expected
    )
    assert float(loaded.evaluate("R(t)", at)) == pytest.approx(expected)


@pytest.mark.parametrize("quantity", ["MTTF", "A(inf)", "A(t)"])
def test_swollen_formulas_get_named_coefficients(model, quantity):
    loaded = model('fails = "failed() == 4"\ncrews = 1\n' + components(4, 'rate = "a_{i}", repair = "b_{i}"'))
    at = {f"{name}_{i}": i + shift for i in range(4) for name, shift in (("a", 1), ("b", 7))} | {"t": 0.5}
    form = loaded.closed_form(quantity)
    assert form.where
    assert loaded.evaluate(symrel.plain(form), at) == loaded.evaluate(quantity, at)


def test_long_run_measures_of_one_unit(model):
    loaded = model('fails = "X0"\n' + components(1, 'rate = "a", repair = "b"') + "[performance]\ng2 = 60")
    for claim in (
        "MUT = 1/a",
        "MDT = 1/b",
        "MTBF = 1/freq(inf) = 1/a + 1/b",
        "VTTF = 1/a^2",
        "performance(t) = 60*A(t)",
        "average(U, 0, t) = a/(a+b) - a*(1 - exp(-(a+b)*t))/((a+b)^2*t)",
        "diff(A(inf), b) = a/(a+b)^2",
    ):
        assert loaded.check(claim).verdict == "proved", claim


def test_failure_free_periods_with_repair(model):
    laws = "[components]\nX0 = { rate = 1, repair = 3, after = 2 }\nX1 = { rate = 2, repair = 5, after = 1 }"
    loaded = model('fails = "X0 and X1"\ncrews = 1\n' + laws)

    def stage(a, b, time):
        rates = np.array([[0, a, b, 0], [3, 0, 0, b], [5, 0, 0, a], [0, 0, 3, 0]])
        return expm((rates - np.diag(rates.sum(axis=1))) * time)

    expected = (stage(0, 2, 1) @ stage(1, 2, 0.5))[0, 3]
    for quantity in ("U(t)", symrel.plain(loaded.closed_form("U(t)"))):
        assert float(loaded.evaluate(quantity, {"t": 2.5})) == pytest.approx(expected, rel=1e-12)
    assert loaded.function("U(t)")([0.5, 2, 2.5]) == pytest.approx([0, 0, expected], rel=1e-11)


def test_too_many_states_stop_with_advice(run, write):
    write("m.toml", 'fails = "failed() == 12"\ncrews = 1\n' + components(12, 'rate = "{i}+1", repair = 9'))
    status, _, message = run("eval", "m.toml", "MTTF", "--max-states", 1000)
    assert (status, "more than 1,000 states. Allow more with --max-states" in message) == (2, True)
