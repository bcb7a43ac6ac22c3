from itertools import product

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sympy import Integer

from symrel.markov.from_table import chain_from_table
from symrel.model.component import Component, Rate
from symrel.model.table import Mode, Row, StateTable
from symrel.readers.models import read_model


@given(st.lists(st.integers(1, 5), min_size=1, max_size=3), st.randoms(use_true_random=False))
def test_independent_components_have_product_probabilities(rates, random):
    combinations = list(product((Mode.WORKING, Mode.FAILED), repeat=len(rates)))
    random.shuffle(combinations)
    rows = tuple(Row(str(n), modes, 1 + modes.count(Mode.WORKING)) for n, modes in enumerate(combinations))
    components = [Component(f"X{n}", Rate(Integer(rate))) for n, rate in enumerate(rates)]
    chain, warnings = chain_from_table(StateTable(tuple(c.name for c in components), rows), components)
    generator = mpmath.zeros(len(rows))
    for source, target, rate in chain.transitions():
        generator[source, target] += int(rate.factor)
        generator[source, source] -= int(rate.factor)
    (start,) = chain.initial
    solution = mpmath.expm(generator / 4)
    survivals = [mpmath.exp(-rate / 4) for rate in rates]
    assert (list(chain.states), warnings) == ([row.name for row in rows], [])
    for number, modes in enumerate(combinations):
        factors = (p if mode is Mode.WORKING else 1 - p for p, mode in zip(survivals, modes, strict=True))
        assert solution[start, number] == pytest.approx(mpmath.fprod(factors))


def moves(model):
    names = model.chain.states
    return sorted(names[source] + names[target] for source, target, _ in model.chain.transitions())


def test_a_cold_standby_does_not_fail(write, table_text):
    model = read_model(write("t.csv", table_text + "A,W,W,F,NA\n"))
    assert moves(model) == ["12", "13", "24", "25", "35", "36", "47", "57", "67"]
    assert (len(model.table.rows), len(model.chain.states), model.warnings) == (8, 7, ())


def test_the_failed_level_absorbs_and_what_lies_beyond_is_reported(write):
    model = read_model(write("t.csv", "state,A,B,level\n1,W,W,2\n2,F,W,1\n3,W,F,1\n4,F,F,1"))
    assert moves(model) == ["12", "13"]
    assert [text.split("t.csv")[1] for text in model.warnings] == [
        ":5: state 4 cannot be reached from the start."
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("5,F,F,W,g2\n", "", ":3: state 2: when X2 fails, the failed set is {X1, X2}, but the table has no"),
        ("7,", "8,F,F,SB,g2\n7,", "state 2: when X2 fails, the failed set is {X1, X2}, but states 5 and 8"),
        ("5,F", "5*,F", "{X1, X2}, but that is state 5*, which is marked as unable to occur"),
        ("1,W,W,SB,g4\n", "", "starts with no component failed, but the table has no such row"),
        ("g4", "g1", ":2: state 1: no component has failed, yet the level is g1"),
    ],
)
def test_tables_that_give_no_chain(write, refusal, table_text, old, new, message):
    assert message in refusal(read_model, write("t.csv", table_text.replace(old, new)))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("6,W,F,F", "6,SB,F,F", ":7: state 6: X1 is in standby, but was already working in state 3"),
        ("4,F,W,F,g2", "4,F,W,F,g4", ":5: state 4: its level g4 is above the g3 of state 2"),
        ("g1", "g2", "the system never fails"),
    ],
)
def test_odd_tables_are_reported(write, table_text, old, new, message):
    (warning,) = read_model(write("t.csv", table_text.replace(old, new))).warnings
    assert message in warning
