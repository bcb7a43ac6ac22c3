"""Models built in Python, their displays, and the notebooks."""

from pathlib import Path

import nbclient
import nbformat
import pytest
import sympy

import symrel

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))


def test_a_built_model_keeps_the_users_symbols():
    lam, mu = sympy.symbols(r"\lambda mu")
    moves = [("ok", "one", 2.0 * lam), ("one", "ok", mu), ("one", "down", lam)]
    pair = symrel.build(transitions=moves, down=["down"], parameters={lam: 0.5})
    assert sympy.simplify(pair.derive("MTTF") - (3 * lam + mu) / (2 * lam**2)) == 0
    assert pair.generator()[1, 0] == mu
    assert pair.evaluate("MTTF", {mu: sympy.Rational(1, 2)}) == 4
    assert pair.derive("R(t)").subs({lam: 1, mu: 1, symrel.t: 0}) == 1


def test_a_state_table_may_be_rows(table_text, model):
    rows = [line.split(",") for line in table_text.splitlines()]
    built = symrel.build(states=rows, components={name: {"rate": "lambda"} for name in rows[0][1:4]})
    assert built.derive("R(t)") == model().derive("R(t)")


@pytest.mark.parametrize("keys", [{"transition": []}, {"fails": object()}, {"transitions": [(1, 2, -1)]}])
def test_bad_keys_are_refused(keys):
    with pytest.raises(symrel.InputError):
        symrel.build(**keys)


def test_users_text_stays_text_in_a_notebook():
    built = symrel.build(title="<b>$x$</b>", transitions=[("<i>|", "b", 1)], down=["b"])
    assert not any(text in built._repr_markdown_() for text in ("<b>", "$x$", "<i>"))


def test_there_is_a_tour_and_a_notebook_for_each_paper():
    assert {path.stem for path in NOTEBOOKS} == {"tour", *symrel.papers()}


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_notebook_runs(path, tmp_path):
    notebook = nbformat.read(path, 4)
    nbclient.NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    kinds = {
        kind
        for cell in notebook.cells
        for output in cell.get("outputs", ())
        for kind in output.get("data", ())
    }
    assert {"text/markdown", "text/latex", "image/png"} <= kinds
