"""A solver that goes wrong must have its formula withheld."""

import pytest

import symrel
from symrel.algebra.rational import Field
from symrel.markov import analysis


def line(size, back):
    moves = [[i, i + 1, f"{i + 1}*a"] for i in range(size)] + [[1, 0, "b"], [2, 1, "b"]] * back
    return f"transitions = {moves}\ndown = [{size}]"


@pytest.mark.parametrize("quantity", ["R(t)", "MTTF", "P_3(t)"])
@pytest.mark.parametrize("chain", [(3, False), (20, False), (3, True), (20, True)])
def test_a_slip_in_the_arithmetic_is_caught(model, monkeypatch, chain, quantity):
    assert model(line(*chain)).closed_form(quantity).certificates
    right = Field.expression
    monkeypatch.setattr(
        Field, "expression", lambda self, x: right(self, x) * (2 if right(self, x) != 1 else 1)
    )
    with pytest.raises(symrel.Undecided, match="could not be certified"):
        model(line(*chain)).derive(quantity)


def test_a_wrong_lumping_is_caught(model, monkeypatch):
    monkeypatch.setattr(analysis, "coarsest_partition", lambda chain, weights: (0, 1, 1, 2))
    with pytest.raises(symrel.Undecided, match="could not be certified"):
        model(line(3, True)).derive("MTTF")
