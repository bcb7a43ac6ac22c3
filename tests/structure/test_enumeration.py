"""Generated structures, coherent or not, against the enumeration of their states."""

import re
import shutil
import subprocess
from fractions import Fraction
from itertools import product
from math import prod

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import symrel

SIZE = 7
Q = [Fraction(k + 1, 10) for k in range(SIZE)]
STATES = [frozenset(k for k in range(SIZE) if bits[k]) for bits in product((0, 1), repeat=SIZE)]
COMPONENTS = "[components]\n" + "".join(f"X{k} = {{ q = {float(q)} }}\n" for k, q in enumerate(Q))


@st.composite
def rules(draw, kinds=("and", "or", "and", "or", "vote", "xor", "not")):
    """The text of a rule whose gates share inputs, and the states in which it holds."""
    made = [(f"X{k}", {state for state in STATES if k in state}) for k in range(SIZE)]
    for _ in range(draw(st.integers(1, 7))):
        kind = draw(st.sampled_from(kinds))
        texts, sets = zip(*draw(st.lists(st.sampled_from(made[::-1]), min_size=2, max_size=3)), strict=True)
        holds = {"and": all, "or": any, "vote": lambda x: sum(x) >= 2, "xor": lambda x: sum(x) % 2}
        test = holds.get(kind, lambda x: not x[0])
        text = {"vote": f"at_least(2, {', '.join(texts)})", "not": f"not {texts[0]}"}.get(kind)
        states = {state for state in STATES if test([state in each for each in sets])}
        made.append((f"({text or f' {kind} '.join(texts)})", states))
    return made[-1]


def chance(states, q=Q, **fixed):
    q = [fixed.get(f"q{k}", value) for k, value in enumerate(q)]
    return sum(prod(q[k] if k in state else 1 - q[k] for k in range(SIZE)) for state in states)


def least(family):
    return {each for each in family if not any(other < each for other in family)}


def numbers(sets):
    return [frozenset(int(name[1:]) for name in each) for each in sets]


@settings(max_examples=80)
@given(rule=rules())
def test_probability_sets_and_coherence(model, rule):
    text, failed = rule
    loaded = model(f'fails = "{text}"\n{COMPONENTS}')
    assert Fraction(loaded.evaluate("u")) == chance(failed)
    assert Fraction(loaded.evaluate(symrel.plain(loaded.closed_form("a")), digits=40)) == 1 - chance(failed)
    cuts, paths = least(failed), least({STATES[-1] - state for state in STATES if state not in failed})
    for listed, count, expected in (
        (numbers(loaded.structure.cut_sets()), "n_cut_sets", cuts),
        (numbers(loaded.structure.path_sets()), "n_path_sets", paths),
    ):
        assert (set(listed), len(listed), loaded.evaluate(count)) == (expected, len(expected), len(expected))
        assert list(map(len, listed)) == sorted(map(len, listed))
    assert set(numbers(loaded.structure.cut_sets(max_order=2))) == {cut for cut in cuts if len(cut) <= 2}
    idle = [k for k in range(SIZE) if all((state in failed) == (state ^ {k} in failed) for state in STATES)]
    assert loaded.structure.irrelevant == tuple(f"X{k}" for k in idle)
    monotone = all(state | {k} in failed for state in failed for k in range(SIZE))
    assert loaded.structure._structure.is_monotone == monotone


@given(rule=rules(), k=st.integers(0, SIZE - 1))
def test_importance_as_formulas_and_as_numbers(model, rule, k):
    text, failed = rule
    loaded, cuts = model(f'fails = "{text}"\n{COMPONENTS}'), least(failed)
    u, low, high = chance(failed), chance(failed, **{f"q{k}": 0}), chance(failed, **{f"q{k}": 1})
    half = [chance(failed, [Fraction(1, 2)] * SIZE, **{f"q{k}": x}) for x in (0, 1)]
    expected = {"BI": high - low, "RR": u - low, "RA": high - u, "SI": half[1] - half[0]}
    expected["Iu"] = len(cuts) * sum(Fraction(1, len(cut)) for cut in cuts if k in cut)
    if u:
        expected |= {"RRW": u / low if low else float("inf"), "RAW": high / u, "DIF": Q[k] * high / u}
        expected |= dict.fromkeys(("FV", "CI"), (u - low) / u)
    if u and all(state | {i} in failed for state in failed for i in range(SIZE)):
        expected["FV_cut"] = chance([s for s in STATES if any(k in cut and cut <= s for cut in cuts)]) / u
    table = loaded.structure.importance(measures=list(expected), by="BI", digits=14)
    assert [row["BI"] for row in table.values()] == sorted(
        (row["BI"] for row in table.values()), reverse=True
    )
    for stem, value in expected.items():
        printed = symrel.plain(loaded.closed_form(f"{stem}({k})"))
        found = [loaded.evaluate(printed), loaded.evaluate(f"{stem}(X{k})"), table[f"X{k}"][stem]]
        assert list(map(float, found)) == pytest.approx([float(value)] * 3, rel=1e-12, abs=0), stem


@given(rule=rules(kinds=("and", "or", "vote")), repair=st.sampled_from([0, 5]))
def test_the_structure_and_the_chain_agree(model, rule, repair):
    laws = "".join(f"X{k} = {{ rate = {k % 3 + 1}, repair = {repair} }}\n" for k in range(SIZE))
    loaded = model(f'fails = "{rule[0]}"\n[components]\n{laws}')
    by_chain = model(f'fails = "{rule[0]}"\n[components]\n{laws}', "again.toml")
    by_chain._namespace._markov.process({})._subsystems = None
    assert loaded.evaluate("u", {"t": 0.2}) == loaded.evaluate("U(0.2)") == by_chain.evaluate("U(0.2)")


@pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")
@given(rule=rules())
def test_scram_loads_the_export_and_agrees(model, write, rule):
    path = write("tree.xml", model(f'fails = "{rule[0]}"\n{COMPONENTS}').export("openpsa"))
    report = subprocess.run(
        ["scram", "--probability", "true", path], capture_output=True, text=True, check=True
    )
    assert float(re.search('probability="(.*?)"', report.stdout)[1]) == pytest.approx(
        chance(rule[1]), rel=1e-5
    )
    assert Fraction(symrel.load(path).evaluate("u")) == chance(rule[1])


@given(
    edges=st.lists(st.tuples(*[st.sampled_from(["in", "out", "a", "b", "c"])] * 2), min_size=5, max_size=5)
)
def test_networks(model, edges):
    edges = [("in", "a"), ("a", "out"), *edges]

    def is_cut(state):
        reached = {"in"}
        for _ in edges:
            reached |= {
                node for k, edge in enumerate(edges) if k not in state and reached & {*edge} for node in edge
            }
        return "out" not in reached

    loaded = model(f"edges = {[[*edge, f'X{k}'] for k, edge in enumerate(edges)]}\n{COMPONENTS}")
    assert Fraction(loaded.evaluate("u")) == chance(filter(is_cut, STATES))


@pytest.mark.parametrize("size", [4, 40])
def test_a_wrong_diagram_gives_no_formula(write, monkeypatch, size):
    rule = " or ".join(f"(X{k} and not X{k + 1})" for k in range(0, size, 2))
    path = write("rule.toml", f'fails = "{rule}"')
    assert "compared with the rule" in symrel.load(path).closed_form("u").certificates[0]
    monkeypatch.setattr("symrel.structure.diagram.simplified", lambda logic, top: (logic, top - 2))
    with pytest.raises(symrel.Undecided, match="withheld"):
        symrel.load(path).derive("u")
