"""Formulas as papers print them, in plain syntax and in LaTeX. Both read back as the same value."""

from sympy import Basic, S

from symrel.algebra.closed_form import ClosedForm
from symrel.notation.arrangement import Arranger
from symrel.notation.latex_text import escape_latex
from symrel.notation.latex_writer import LatexWriter
from symrel.notation.layout import Node
from symrel.notation.line_breaking import break_lines
from symrel.notation.plain_writer import write_plain

__all__ = ["escape_latex", "latex_lines", "latex_width", "to_latex", "to_plain"]


def to_plain(formula: Basic | ClosedForm) -> str:
    """An expression, an immutable matrix or a closed form with its `where` list, in infix syntax."""
    nodes, _ = _arrange(formula)
    return _with_where([write_plain(node) for node in nodes], " where ", ", ")


def to_latex(formula: Basic | ClosedForm) -> str:
    """The same in LaTeX, on one line, for mathematics mode with amsmath."""
    nodes, writer = _arrange(formula)
    return _with_where([writer.box(node).tex for node in nodes], r" \quad\text{where}\quad ", r",\quad ")


def latex_lines(expression: Basic, width: float) -> list[str]:
    """The LaTeX in lines of about `width` digits at most, a digit being half an em. Matrices stay whole."""
    (node,), writer = _arrange(expression)
    return break_lines(node, writer, width)


def latex_width(expression: Basic) -> float:
    """A generous estimate of the width of `to_latex(expression)` when typeset, in digits."""
    (node,), writer = _arrange(expression)
    return writer.box(node).width


def _arrange(formula: Basic | ClosedForm) -> tuple[list[Node], LatexWriter]:
    """The expression, then each name and value of the `where` list."""
    form = formula if isinstance(formula, ClosedForm) else ClosedForm(formula)
    parts = [form.expression, *(part for definition in form.where for part in definition)]
    parts = [S.One * part if isinstance(part, int) else part for part in parts]
    arranger = Arranger(parts)
    return [arranger.arrange(part) for part in parts], LatexWriter(e_is_taken="e" in arranger.names)


def _with_where(parts: list[str], where: str, comma: str) -> str:
    definitions = [f"{name} = {value}" for name, value in zip(parts[1::2], parts[2::2], strict=True)]
    return parts[0] + (where + comma.join(definitions) if definitions else "")
