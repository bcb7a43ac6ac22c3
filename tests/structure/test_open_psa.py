import csv
import math
from decimal import Decimal

import pytest

import symrel

EVENTS = "".join(
    f'<define-basic-event name="{name}"><float value="{q}"/></define-basic-event>\n'
    for name, q in (("a", 0.1), ("b", 0.2), ("c", 0.3))
)
A, B, C = (f'<event name="{name}"/>' for name in "abc")


def tree(formula, more=EVENTS):
    gate = f'<define-gate name="top">{formula}</define-gate>'
    return f'<opsa-mef><define-fault-tree name="T">\n{gate}\n{more}</define-fault-tree></opsa-mef>'


def results(folder):
    with (folder / "results.csv").open() as file:
        return [(symrel.load(folder / f"{row['name']}.xml"), row) for row in csv.DictReader(file)]


def test_the_small_models(outside_data):
    for loaded, row in results(outside_data / "mef-small"):
        assert loaded.evaluate("u", digits=6) == Decimal(row["top_probability"]), row["name"]
        assert loaded.evaluate("n_cut_sets") == int(row["cut_sets"]), row["name"]


def test_aralia(outside_data):
    trees = results(outside_data / "aralia")
    assert len(trees) == 40
    while trees:
        loaded, row = trees.pop()
        assert loaded.evaluate("u", digits=12) == Decimal(row["top_probability"]), row["name"]
        if "unconfirmed" not in row["note"]:
            assert loaded.evaluate("n_cut_sets") == int(row["cut_sets"]), row["name"]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (f"<nand>{A}{B}</nand>", "0.98"),
        (f"<nor>{A}{B}</nor>", "0.72"),
        (f"<iff>{A}{B}</iff>", "0.74"),
        (f"<imply>{A}{B}</imply>", "0.92"),
        (f"<xor>{A}{B}{C}</xor>", "0.404"),
        (f'<cardinality min="1" max="2">{A}{B}{C}</cardinality>', "0.49"),
        (f'<and>{A}<constant value="true"/><not><or>{B}{C}</or></not></and>', "0.056"),
    ],
)
def test_every_kind_of_gate(write, formula, expected):
    assert symrel.load(write("t.xml", tree(formula))).evaluate("u") == Decimal(expected)


def test_several_files_top_gates_and_the_mission_time(run, write):
    write("t.xml", tree(f"<or>{A}{B}</or>", f'<define-gate name="other">{A}</define-gate>'))
    law = '<exponential><parameter name="rate"/><system-mission-time/></exponential>'
    data = f'<define-basic-event name="a">{law}</define-basic-event><define-house-event name="b"/>'
    rate = '<define-parameter name="rate"><div><int value="1"/><int value="50"/></div></define-parameter>'
    write("d.xml", f"<opsa-mef><model-data>{data}{rate}</model-data></opsa-mef>")
    assert "several top gates: top, other" in run("eval", "t.xml", "u", "--with", "d.xml").err
    options = ("--with", "d.xml", "--top", "top")
    assert float(run("eval", "t.xml", "u", "--set", "t=5", *options).out) == pytest.approx(-math.expm1(-0.1))
    assert run("derive", "t.xml", "MTTF", "--format", "plain", *options).out == "1/rate\n"


@pytest.mark.parametrize("shared", ["", A])
def test_a_chain_of_5000_gates(run, write, shared):
    kinds, expected, parts = ("or", "and"), 0.0, []
    for k in range(5000):
        below = f'<gate name="g{k - 1}"/>' * bool(k) + shared * (k % 2 == 0)
        parts.append(f'<define-gate name="g{k}"><{kinds[k % 2]}>{below}<event name="e{k}"/></{kinds[k % 2]}>')
        parts.append(
            f'</define-gate><define-basic-event name="e{k}"><float value="0.5"/></define-basic-event>'
        )
        expected = (expected + (k % 2 == 0)) / 2
    write("t.xml", tree('<gate name="g4999"/>', EVENTS + "\n".join(parts)))
    assert float(run("eval", "t.xml", "u").out) == pytest.approx(
        0.9 * expected + 0.05 if shared else expected
    )
    assert run("eval", "t.xml", "n_cut_sets").out == f"{2500 + bool(shared)}\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            tree('<gate name="g"/>', '<define-gate name="g"><gate name="top"/></define-gate>'),
            "top -> g -> top",
        ),
        (tree(f'<or>{A}\n<event name="cc"/></or>'), "t.xml:3: event cc: cc is not defined. Did you mean c?"),
        (tree(C).replace("0.3", "1.3"), "t.xml:5: define-basic-event c: its probability is 1.3"),
        (
            tree(A, EVENTS + '<define-CCF-group name="x"/>'),
            "t.xml:6: define-CCF-group x: <define-CCF-group> is not",
        ),
        (tree(A).replace('<float value="0.1"/>', "<periodic-test/>"), "<periodic-test> is not supported"),
        (tree(f'<atleast min="3">{A}{B}</atleast>'), "min must be a whole number up to its 2 inputs"),
        (tree(A, EVENTS * 2), "a is already defined at t.xml:3"),
        ('<!DOCTYPE x [<!ENTITY big "text">]>' + tree(A), "the XML entity big is not expanded"),
        (tree(A)[:-3], "not valid XML"),
    ],
)
def test_mistakes_are_named(run, write, text, message):
    status, _, error = run("eval", write("t.xml", text), "u")
    assert (status, message in error) == (2, True), error


def test_a_formula_with_a_shifted_weibull_law(model):
    law = (
        '<Weibull><float value="200"/><float value="2"/><float value="100"/><system-mission-time/></Weibull>'
    )
    tree = model(
        '<opsa-mef><define-fault-tree name="t"><define-gate name="g"><or><basic-event name="a"/></or>'
        f'</define-gate><define-basic-event name="a">{law}</define-basic-event>'
        "</define-fault-tree></opsa-mef>",
        "tree.xml",
    )
    assert float(tree.derive("u(t)").subs(symrel.t, 300)) == pytest.approx(0.6321205588)
