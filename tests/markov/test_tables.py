"""Generated state tables, against mpmath's matrix exponential of a generator that is built here."""

from fractions import Fraction
from itertools import combinations

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st

import symrel

VALUES = {"a": Fraction(3, 10), "b": Fraction(5, 7), "c": Fraction(11, 13)}
RATES = VALUES | {"2*a": 2 * VALUES["a"], "a+b": VALUES["a"] + VALUES["b"], "0.25": Fraction(1, 4)}


@st.composite
def systems(draw):
    """The rates, and for each set of failed components the working ones and the level."""
    rates = draw(st.lists(st.sampled_from(list(RATES)), min_size=1, max_size=4))
    units, rows = range(len(rates)), {}
    for failed in (frozenset(each) for size in range(len(rates) + 1) for each in combinations(units, size)):
        alive = [unit for unit in units if unit not in failed]
        working = draw(st.sets(st.sampled_from(alive), min_size=1)) if alive else set()
        ceiling = min((rows[failed - {unit}][1] for unit in failed), default=4)
        rows[failed] = working, draw(st.integers(1 if failed else 2, ceiling)) if alive else 1
    return rates, rows


def files(rates, rows, law):
    names = [f"X{unit + 1}" for unit in range(len(rates))]
    lines = [",".join(["state", *names, "level"])]
    for number, (failed, (working, level)) in enumerate(rows.items(), 1):
        modes = ("F" if u in failed else "W" if u in working else "SB" for u in range(len(rates)))
        lines.append(",".join([str(number), *modes, f"g{level}"]))
    components = (f"{name} = {{ {law.format(rate)} }}" for name, rate in zip(names, rates, strict=True))
    return "\n".join(lines), "\n".join(['states = "generated.csv"', "[components]", *components])


def generator(rates, rows):
    index, matrix = list(rows), mpmath.zeros(len(rows))
    for i, (failed, (working, level)) in enumerate(rows.items()):
        for unit in working if level > 1 else ():
            rate = mpmath.mpf(RATES[rates[unit]].numerator) / RATES[rates[unit]].denominator
            matrix[i, index.index(failed | {unit})] += rate
            matrix[i, i] -= rate
    return matrix


@pytest.mark.parametrize(("law", "clock"), [('rate = "{}"', 1.5), ('hazard = "({})*2*t"', 2.25)])
@given(system=systems())
def test_formulas_match_the_matrix_exponential(model, write, law, clock, system):
    table, text = files(*system, law)
    write("generated.csv", table)
    loaded = model(text)
    levels = [level for _, level in system[1].values()]
    point = {symrel.symbol(name): value for name, value in VALUES.items()} | {symrel.t: Fraction(3, 2)}
    with mpmath.workdps(30):
        exact = mpmath.expm(generator(*system) * clock)[0, :]
    expected = {f"P_{state + 1}(t)": exact[state] for state in range(len(levels))}
    for j in range(2, max(levels) + 1):
        expected[f"R_{j}(t)"] = sum(p for p, level in zip(exact, levels, strict=True) if level >= j)
    for name, value in expected.items():
        assert float(loaded.derive(name).evalf(30, subs=point)) == pytest.approx(float(value), abs=1e-14)


@given(system=systems())
def test_mean_times_match_a_linear_solve(model, write, system):
    table, text = files(*system, 'rate = "{}"')
    write("generated.csv", table)
    up = [i for i, (_, level) in enumerate(system[1].values()) if level >= 2]
    full = generator(*system)
    times = mpmath.lu_solve(mpmath.matrix([[-full[i, j] for j in up] for i in up]), mpmath.ones(len(up), 1))
    point = {symrel.symbol(name): value for name, value in VALUES.items()}
    assert float(model(text).derive("MTTF").subs(point)) == pytest.approx(float(times[0]))
