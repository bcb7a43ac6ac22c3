"""Generated chains with cycles, ties and several absorbing states, against mpmath."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import symrel

VALUES = {"a": Fraction(3, 10), "b": Fraction(13, 7)}
RATES = VALUES | {"2*a": Fraction(3, 5), "1/b": Fraction(7, 13), "1": Fraction(1), "a+b": Fraction(151, 70)}


@st.composite
def chains(draw):
    size = draw(st.integers(2, 5))
    pairs = [(i, j) for i in range(size) for j in range(size) if i != j]
    edges = draw(st.dictionaries(st.sampled_from(pairs), st.sampled_from(list(RATES)), max_size=7))
    edges = {(0, 1): "a"} | edges
    states = sorted({state for edge in edges for state in edge})
    down = draw(st.sets(st.sampled_from(states[1:]), min_size=1))
    return edges, sorted(down), draw(st.sampled_from([Fraction(1), Fraction(1, 4)]))


def text(edges, down, first):
    transitions = [[f"s{i}", f"s{j}", rate] for (i, j), rate in edges.items()]
    initial = f'{{ s0 = "{first}", s1 = "{1 - first}" }}'
    return f"transitions = {transitions}\ndown = {[f's{i}' for i in down]}\ninitial = {initial}"


def number(fraction):
    return mpmath.mpf(fraction.numerator) / fraction.denominator


def generator(edges, stopped=()):
    matrix = mpmath.zeros(5)
    for (i, j), rate in edges.items():
        if i not in stopped:
            matrix[i, j] += number(RATES[rate])
            matrix[i, i] -= number(RATES[rate])
    return matrix


def both_ways(loaded, quantity):
    """The value of the symbolic formula as printed and read back, and the value found without a formula."""
    printed = symrel.plain(loaded.closed_form(quantity))
    at = {str(symbol): VALUES[str(symbol)] for symbol in loaded.symbols} | {"t": "3/2"}
    return [float(loaded.evaluate(each, at)) for each in (printed, quantity)]


@settings(max_examples=60)
@given(chain=chains())
def test_every_quantity_matches_the_matrix_exponential(model, chain):
    edges, down, first = chain
    loaded, up = model(text(*chain)), [i for i in range(5) if i not in down]
    with mpmath.workdps(50):
        start = mpmath.matrix([[number(first), number(1 - first), 0, 0, 0]])
        free, stopped = generator(edges), generator(edges, down)
        now, late = (start * mpmath.expm(free * time) for time in (1.5, 10**7))
        expected = {
            "P_s1(t)": now[1],
            "A(t)": sum(now[i] for i in up),
            "A'(t)": sum((now * free)[i] for i in up),
            "F(t)": sum((start * mpmath.expm(stopped * 1.5))[i] for i in down),
            "freq(t)": sum(now[i] * free[i, j] for i in up for j in down),
            "U(inf)": sum(late[i] for i in down),
        }
        # Discounted so slightly that it shows only if the mean is infinite.
        resolvent = (mpmath.eye(5) * mpmath.mpf(10) ** -20 - stopped) ** -1
        mean, second = (sum((start * resolvent**k)[i] for i in up) for k in (1, 2))
        expected |= {"MTTF": mean, "VTTF": 2 * second - mean**2} if mean < 1e9 else {"MTTF": mpmath.inf}
    for quantity, value in expected.items():
        assert both_ways(loaded, quantity) == pytest.approx([float(value)] * 2, rel=1e-12, abs=1e-18), (
            quantity
        )


@given(chain=chains())
def test_the_numpy_function_is_accurate_at_every_scale(model, chain):
    loaded = model(text(*chain))
    at = {str(symbol): VALUES[str(symbol)] for symbol in loaded.symbols}
    times = np.array([[0, 2.0**-40], [1.5, 300]])
    for quantity in ("F(t)", "1 - A(t)"):
        expected = [[float(loaded.evaluate(quantity, at | {"t": Fraction(x)})) for x in row] for row in times]
        np.testing.assert_allclose(loaded.function(quantity, at)(times), expected, rtol=1e-11)


@pytest.mark.parametrize(
    "edges",
    [
        # The same quadratic twice and the same cubic twice, so that the poles are double.
        [(0, 1, 1), (1, 0, 2), (1, 2, 3), (2, 3, 1), (3, 2, 2), (3, 9, 3)],
        [(i + k, j + k, r) for k in (0, 3) for i, j, r in [(0, 1, 1), (1, 2, 2), (2, 0, 3), (2, 3, 5)]]
        + [(6, 9, 1)],
        # A cycle, whose roots are complex.
        [(0, 1, 1), (1, 9, 1), (9, 0, 1)],
    ],
)
def test_repeated_and_complex_roots(model, edges):
    loaded = model(f"transitions = {[list(edge) for edge in edges]}\ndown = [9]")
    matrix = mpmath.zeros(10)
    for i, j, rate in edges:
        matrix[i, j] += rate
        matrix[i, i] -= rate
    assert both_ways(loaded, "U(t)") == pytest.approx([float(mpmath.expm(matrix * 1.5)[0, 9])] * 2, rel=1e-12)
    assert "sqrt(-" not in symrel.plain(loaded.derive("U(t)"))
