"""Text and tables in LaTeX, made to fit the width of the page."""

import re
from collections.abc import Iterable, Sequence

from sympy import Expr

from symrel.notation.latex_writer import text_width
from symrel.notation.printing import escape_latex, latex_lines, latex_width
from symrel.quantities.overview import Table

PAGE_WIDTH = 90  # in digits: 160 mm at 10 pt
_GUTTER = 2.4
_NARROWEST = 18  # a column is not wrapped to less than this; the table is split instead
_LONG_WORD = 16


def prose(text: str) -> str:
    """Users' text, escaped, with places to break inside words that are too long for a narrow column."""
    return "".join(
        r"\allowbreak{}".join(map(escape_latex, re.findall(r"\w{1,12}\W?|\W", word)))
        if len(word) > _LONG_WORD
        else escape_latex(word)
        for word in re.split(r"(\s)", text)
    )


def wrapped_column(share: float) -> str:
    """A column that takes this share of the line, its gutters included."""
    return rf">{{\raggedright\arraybackslash}}p{{\dimexpr {share:.3f}\linewidth-2\tabcolsep\relax}}"


def longtable(columns: str, caption: str, label: str, header: str, rows: Iterable[str]) -> str:
    """A table that runs over pages and repeats its header. All arguments are LaTeX."""
    head = rf"\toprule {header} \\ \midrule"
    mark = rf"\label{{{label}}}" if label else ""
    title = [rf"\caption{{{caption}}}{mark} \\"] if caption or label else []
    opening = [rf"\begin{{longtable}}{{{columns}}}", *title, head, r"\endfirsthead", head, r"\endhead"]
    return "\n".join([*opening, r"\bottomrule", r"\endfoot", *rows, r"\end{longtable}"])


def table_latex(table: Table, label: str = "") -> str:
    """Wide columns are wrapped. Too many are dealt over several tables, which repeat the first."""
    count = max(map(len, (table.header, *table.rows)))
    rows = [(*row, *[""] * (count - len(row))) for row in (table.header, *table.rows)]
    natural = [max(map(_width, column)) + _GUTTER for column in zip(*rows, strict=True)]
    tables = []
    for i, panel in enumerate(_panels(natural) if count else ()):
        cap = _widest_column([natural[j] for j in panel])
        columns = "".join("l" if natural[j] <= cap else wrapped_column(cap / PAGE_WIDTH) for j in panel)
        header, *body = (" & ".join(_cell(row[j], cap - _GUTTER) for j in panel) for row in rows)
        caption = prose(table.caption) + (" (further columns)" if i else "")
        tables.append(longtable(columns, caption, "" if i else label, header, (row + r" \\" for row in body)))
    return "\n".join(tables)


def _width(cell: str | Expr) -> float:
    return text_width(cell) if isinstance(cell, str) else latex_width(cell)


def _cell(cell: str | Expr, width: float) -> str:
    if isinstance(cell, str):
        return prose(cell)
    return r"\newline ".join(f"${line}$" for line in latex_lines(cell, width + 1e-6))


def _panels(widths: Sequence[float]) -> list[list[int]]:
    panels = [[0]]
    for j in range(1, len(widths)):
        if sum(min(widths[i], _NARROWEST) for i in (*panels[-1], j)) > PAGE_WIDTH:
            panels.append([0])
        panels[-1].append(j)
    return panels


def _widest_column(widths: Sequence[float]) -> float:
    """The narrow columns keep their widths, and the others share what is left equally."""
    room = float(PAGE_WIDTH)
    for i, width in enumerate(sorted(widths)):
        if width > (share := room / (len(widths) - i)):
            return share
        room -= width
    return PAGE_WIDTH
