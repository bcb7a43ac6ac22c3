"""An overview's blocks in LaTeX, each made to fit the page.

Widths are counted in digits, half an em each, as `latex_lines` counts them.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import groupby
from operator import itemgetter

from sympy import Expr, ImmutableMatrix

from symrel.algebra.closed_form import ClosedForm
from symrel.notation.printing import latex_lines, latex_width, to_latex
from symrel.quantities.overview import Block, Equation, Figure, MatrixEquation, Overview, Paragraph, Section
from symrel.report.latex_tables import PAGE_WIDTH, captioned, prose, shrunk, table_latex
from symrel.report.tikz import picture, words_latex
from symrel.report.wording import at_roots, closed_forms, conditions, provenance

DISPLAY_WIDTH = PAGE_WIDTH - 12  # less the indent and the equation's number
# For the report, and for a journal's page of one column or two: the least line in em, and a display's width.
_LAYOUTS = ((45, DISPLAY_WIDTH), (32, 56), (0, 39))
_MOST_SHRINKING = 1.6  # a matrix that needs more is listed entry by entry
_TALLEST_MATRIX = 30
_LINES_PER_DISPLAY = 200  # TeX holds a whole display in its memory


def overview_latex(overview: Overview) -> str:
    """The body of a document. It needs amsmath, array, booktabs and graphicx."""
    return "\n".join(
        section_latex(section, "section", partial(block_latex, adapted=False))
        for section in overview.sections
    )


def section_latex(section: Section, level: str, place: Callable[[Block], str]) -> str:
    """`place` gives what stands for a block: its LaTeX, or the command that inputs it."""
    lines = [rf"\{level}{{{prose(section.title)}}}", *map(place, section.blocks)]
    for heading, entries in groupby(provenance(closed_forms(section)), itemgetter(0)):
        lines.append(
            rf"\par{{\small\emph{{{heading}:}} {prose('; '.join(text for _, text in entries))}.\par}}"
        )
    return "\n".join(lines) + "\n"


def adapting(write: Callable[[float], str]) -> str:
    """A display for each width that needs its own line breaks. TeX chooses by the line that it is given."""
    texts = [write(_LAYOUTS[0][1])]
    # One that runs for pages belongs in no column.
    texts += [
        write(width) if texts[0].count("\n") < _LINES_PER_DISPLAY else texts[0] for _, width in _LAYOUTS[1:]
    ]
    result = texts[-1]
    for (least, _), text, narrower in reversed(list(zip(_LAYOUTS, texts, texts[1:], strict=False))):
        result = (
            result if text == narrower else f"\\ifdim\\linewidth>{least}em\n{text}\n\\else\n{result}\n\\fi"
        )
    return result


def block_latex(block: Block, label: str = "", adapted: bool = True) -> str:
    if isinstance(block, Paragraph):
        parts = (prose(part) if isinstance(part, str) else inline(part) for part in block.parts)
        return rf"\par {''.join(parts)}"
    if isinstance(block, Figure):
        return captioned("figure", shrunk(picture(block.drawing)), words_latex(block.caption), label)
    if isinstance(block, Equation):
        write = partial(formula_latex, to_latex(block.left), latex_width(block.left), block.right, label)
    elif isinstance(block, MatrixEquation):
        write = partial(matrix_latex, to_latex(block.left), block.right, label, "=")
    else:
        return table_latex(block, label)
    return adapting(write) if adapted else write(DISPLAY_WIDTH)


def inline(expression: Expr) -> str:
    """Mathematics within a paragraph."""
    return " ".join(f"${line}$" for line in latex_lines(expression, _LAYOUTS[-1][1]))


def formula_latex(left: str, left_width: float, form: ClosedForm, label: str | None, width: float) -> str:
    """A display, followed by its `where` list and conditions. It has no number if `label` is None."""
    parts = [display(aligned(left, left_width, "=", form.expression, width), label)]
    if form.where:
        rows = (aligned(to_latex(name), latex_width(name), "=", value, width) for name, value in form.where)
        parts += ["where", display([line for row in rows for line in row])]
    if form.nonzero:
        parts.append(
            f"provided that {', '.join(map(_not_zero, conditions([form])))}{at_roots(form.nonzero)}."
        )
    return "\n".join(parts)


def _not_zero(expression: Expr) -> str:
    return inline(expression).removesuffix("$") + r" \neq 0$"


def aligned(left: str, left_width: float, relation: str, right: Expr, width: float) -> list[str]:
    """The rows of an alignment that relate `left`, which is LaTeX, to an expression."""
    apart = left_width > width / 3
    room = width - 5 - (0 if apart else left_width)
    first, *rest = latex_lines(right, room)
    rows = [f"&{left}", f"&{relation} {first}"] if apart else [f"{left} &{relation} {first}"]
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


def matrix_latex(left: str, matrix: ImmutableMatrix, label: str | None, relation: str, width: float) -> str:
    """At full size if it fits, else shrunk while it stays legible, else as a list of its entries."""
    needed = latex_width(matrix) if matrix.rows <= _TALLEST_MATRIX else float("inf")
    if needed <= width - 8:
        return display([f"{left} &{relation} {to_latex(matrix)}"], label)
    if needed <= (width - 8) * _MOST_SHRINKING:
        box = rf"\resizebox{{{(width - 8) / 2:.1f}em}}{{!}}{{${to_latex(matrix)}$}}"
        return display([f"{left} &{relation} {box}"], label)
    rows = []
    for (i, j), entry in sorted(matrix.todok().items()):
        rows += aligned(
            f"({left})_{{{i + 1},{j + 1}}}" if left else f"({i + 1}, {j + 1})",
            12,
            "=" if left else ":",
            entry,
            width,
        )
    size = rf"${matrix.rows} \times {matrix.cols}$"
    opening = rf"\par ${left} {relation} {{}}$ a {size} matrix whose non-zero entries are, by row and column,"
    return opening + "\n" + display(rows or [r"&\text{none}"], label)
