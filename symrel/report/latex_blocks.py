"""An overview's blocks in LaTeX, each made to fit the page.

Widths are counted in digits, half an em each, as `latex_lines` counts them.
"""

import re
from collections.abc import Callable, Iterable, Sequence

from sympy import Expr, ImmutableMatrix

from symrel.algebra.closed_form import ClosedForm
from symrel.notation.printing import latex_lines, latex_width, to_latex
from symrel.quantities.overview import Block, Equation, MatrixEquation, Overview, Paragraph, Section
from symrel.report.latex_tables import PAGE_WIDTH, prose, table_latex
from symrel.report.wording import at_roots, closed_forms, conditions, provenance

DISPLAY_WIDTH = PAGE_WIDTH - 12  # less the indent and the equation's number
_MOST_SHRINKING = 1.6  # a matrix that needs more is listed entry by entry
_TALLEST_MATRIX = 30
_LINES_PER_DISPLAY = 200  # TeX holds a whole display in its memory


def overview_latex(overview: Overview) -> str:
    """The body of a document. It needs amsmath, array, booktabs, graphicx and longtable."""
    return "\n".join(section_latex(section, "section", block_latex) for section in overview.sections)


def section_latex(section: Section, level: str, place: Callable[[Block], str]) -> str:
    """`place` gives what stands for a block: its LaTeX, or the command that inputs it."""
    lines = [rf"\{level}{{{prose(section.title)}}}", *map(place, section.blocks)]
    for heading, text in provenance(closed_forms(section)):
        lines.append(rf"\par{{\small\emph{{{heading}:}} {prose(text)}\par}}")
    return "\n".join(lines) + "\n"


def block_latex(block: Block, label: str = "") -> str:
    if isinstance(block, Paragraph):
        parts = (prose(part) if isinstance(part, str) else inline(part) for part in block.parts)
        return rf"\par {''.join(parts)}"
    if isinstance(block, Equation):
        return formula_latex(to_latex(block.left), latex_width(block.left), block.right, label)
    if isinstance(block, MatrixEquation):
        return matrix_latex(to_latex(block.left), block.right, label)
    return table_latex(block, label)


def inline(expression: Expr) -> str:
    """Mathematics within a paragraph."""
    return " ".join(f"${line}$" for line in latex_lines(expression, PAGE_WIDTH / 2))


def formula_latex(left: str, left_width: float, form: ClosedForm, label: str | None = "") -> str:
    """A display, followed by its `where` list and conditions. It has no number if `label` is None."""
    parts = [display(aligned(left, left_width, "=", form.expression), label)]
    if form.where:
        rows = (aligned(to_latex(name), latex_width(name), "=", value) for name, value in form.where)
        parts += ["where", display([line for row in rows for line in row])]
    if form.nonzero:
        parts.append(
            f"provided that {', '.join(map(_not_zero, conditions([form])))}{at_roots(form.nonzero)}."
        )
    return "\n".join(parts)


def _not_zero(expression: Expr) -> str:
    return inline(expression).removesuffix("$") + r" \neq 0$"


def aligned(left: str, left_width: float, relation: str, right: Expr) -> list[str]:
    """The rows of an alignment that relate `left`, which is LaTeX, to an expression."""
    if left_width > DISPLAY_WIDTH / 3:
        first, *rest = latex_lines(right, DISPLAY_WIDTH - 5)
        rows = [f"&{left}", f"&{relation} {first}"]
    else:
        first, *rest = latex_lines(right, DISPLAY_WIDTH - left_width - 5)
        rows = [f"{left} &{relation} {first}"]
    return rows + [rf"&\quad {line}" for line in rest]


def display(rows: Sequence[str], label: str | None = None) -> str:
    """Aligned rows. Unless `label` is None, the last row has a number."""
    mark = rf" \label{{{label}}}" if label else ""
    if len(rows) == 1:
        return _environment("equation*" if label is None else "equation", [_unaligned(rows[0]) + mark])
    *early, last = (rows[i : i + _LINES_PER_DISPLAY] for i in range(0, len(rows), _LINES_PER_DISPLAY))
    if label is None:
        return "\n".join(_environment("align*", chunk) for chunk in (*early, last))
    numbered = _environment("align", [*(row + r" \notag" for row in last[:-1]), last[-1] + mark])
    return "\n".join([*(_environment("align*", chunk) for chunk in early), numbered])


def _unaligned(row: str) -> str:
    """Without the alignment mark, which comes before any & of a matrix or of cases."""
    return re.sub(r"(?<!\\)&", "", row, count=1)


def _environment(name: str, rows: Iterable[str]) -> str:
    return f"\\begin{{{name}}}\n" + " \\\\\n".join(rows) + f"\n\\end{{{name}}}"


def matrix_latex(left: str, matrix: ImmutableMatrix, label: str | None = "", relation: str = "=") -> str:
    """At full size if it fits, else shrunk while it stays legible, else as a list of its entries."""
    room = DISPLAY_WIDTH - 8
    width = latex_width(matrix) if matrix.rows <= _TALLEST_MATRIX else float("inf")
    if width <= room:
        return display([f"{left} &{relation} {to_latex(matrix)}"], label)
    if width <= room * _MOST_SHRINKING:
        return display(
            [rf"{left} &{relation} \resizebox{{0.78\linewidth}}{{!}}{{${to_latex(matrix)}$}}"], label
        )
    rows = []
    for (i, j), entry in sorted(matrix.todok().items()):
        rows += aligned(
            f"({left})_{{{i + 1},{j + 1}}}" if left else f"({i + 1}, {j + 1})",
            14,
            "=" if left else ":",
            entry,
        )
    size = rf"${matrix.rows} \times {matrix.cols}$"
    opening = rf"\par ${left} {relation} {{}}$ a {size} matrix whose non-zero entries are, by row and column,"
    return opening + "\n" + display(rows or [r"&\text{none}"], label)
