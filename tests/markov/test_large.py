"""The methods for large chains, each against another way to the same value."""

from itertools import product

import numpy as np
import pytest

import symrel
from symrel.markov import numerics, sojourn


@pytest.fixture(params=["cluster.sm.tra", "cluster.sm.exact.tra", "cluster2.drn"])
def cluster(request, outside_data):
    return outside_data / "ctmc" / request.param


def test_the_cluster_has_its_published_values(cluster):
    minimum = symrel.load(cluster, up="minimum")
    assert float(minimum.evaluate("F(100)")) == pytest.approx(5.5461254704419e-5, rel=1e-9)
    assert float(minimum.evaluate("U(100)")) == pytest.approx(2.33978735483e-6, rel=1e-9)
    assert float(symrel.load(cluster, up="premium").evaluate("A(inf)")) == pytest.approx(
        0.9999615335623628, rel=1e-15
    )


def cube(count, repair=""):
    """Independent units, given as transitions. A state is named by its units' bits."""
    states = ["".join(bits) for bits in product("01", repeat=count)]
    moves = [
        [state, state[:i] + "10"[int(bit)] + state[i + 1 :], f"{repair}_{i}" if int(bit) else f"a_{i}"]
        for state in states
        for i, bit in enumerate(state)
        if repair or bit == "0"
    ]
    return f"transitions = {moves}\ndown = {[state for state in states if state.count('1') > 2]}"


def values(count):
    return {f"{name}_{i}": i + shift for i in range(count) for name, shift in (("a", 1), ("b", 20))}


def test_independent_units_are_found_among_transitions(model):
    loaded = model(cube(5, "b"))
    form = loaded.closed_form("U(t)")
    assert "independent subsystems solved apart" in form.methods
    at = values(5) | {"t": 0.1}
    assert loaded.evaluate(symrel.plain(form), at) == loaded.evaluate("U(t)", at)


def test_one_changed_rate_spoils_independence(model):
    loaded = model(cube(5).replace("'11111', 'a_0'", "'11111', '2*a_0'"))
    form = loaded.closed_form("P_11111(t)")
    assert "independent subsystems solved apart" not in form.methods
    at = {f"a_{i}": 3**i for i in range(5)} | {"t": 0.1}
    assert loaded.evaluate(symrel.plain(form), at) == loaded.evaluate("P_11111(t)", at)


@pytest.mark.parametrize("quantity", ["F(0.3)", "U(1e-9)", "f(0.3)", "average(U, 0, 2)", "time_to(F, 0.001)"])
def test_sparse_numerics_print_only_correct_digits(model, monkeypatch, quantity):
    exact = model(cube(8, "b"), "exact.toml").evaluate(quantity, values(8), digits=30)
    monkeypatch.setattr(numerics.Numerics, "_is_too_large", lambda self, elapsed: not elapsed.is_zero())
    rough = model(cube(8, "b")).evaluate(quantity, values(8), digits=30)
    assert 7 <= len(rough.as_tuple().digits) <= 16
    assert rough == exact.quantize(rough)


@pytest.mark.parametrize("factored", [0, 3000])
def test_refined_sparse_solves_give_any_number_of_digits(model, monkeypatch, factored):
    monkeypatch.setattr(sojourn, "_LARGEST_ELIMINATED", 0)
    monkeypatch.setattr("symrel.markov.refinement._LARGEST_FACTORED", factored)
    monkeypatch.setattr("symrel.markov.refinement.Elimination", None)
    product_form = "*".join(f"a_{i}/(a_{i} + b_{i})" for i in range(7))
    loaded = model(cube(7, "b"))
    found, expected = (loaded.evaluate(x, values(7), digits=50) for x in ("P_1111111(inf)", product_form))
    assert found == expected


def test_storm_loads_the_export_and_agrees(model, write):
    stormpy = pytest.importorskip("stormpy", minversion="2")
    laws = 'X1 = { rate = "1/T", repair = "rate" }\nX2 = { rate = "1e-3", repair = 2, standby_for = ["X1"] }'
    loaded = model(f'fails = "X1 and X2"\n[parameters]\nT = 7\nrate = 0.3\n[components]\n{laws}')
    program = stormpy.parse_prism_program(
        str(write("m.sm", loaded.export("prism"))), prism_compatibility=True
    )
    questions = stormpy.parse_properties('P=? [F<=50 "down"]; T=? [F "down"]', program)
    chain = stormpy.build_model(program, questions)
    theirs = [stormpy.model_checking(chain, each).get_value(chain.initial_states[0]) for each in questions]
    np.testing.assert_allclose(theirs, [float(loaded.evaluate(x)) for x in ("F(50)", "MTTF")], rtol=1e-5)
