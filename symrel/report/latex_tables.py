"""Text and tables in LaTeX, made to fit the width of the page."""

import re
from collections.abc import Sequence
from math import ceil

from sympy import Expr

from symrel.notation.latex_writer import text_width
from symrel.notation.printing import escape_latex, latex_lines, latex_width
from symrel.quantities.overview import Table

PAGE_WIDTH = 90  # in digits: 160 mm at 10 pt
_GUTTER = 2.4
_NARROWEST = 18  # a column is not wrapped to less than this; the table is split instead
_LONG_WORD = 16
_ROWS_TOGETHER = 22


def prose(text: str) -> str:
    """Users' text, escaped, with places to break inside words that are too long for a narrow column."""
    return "".join(
        r"\allowbreak{}".join(map(escape_latex, re.findall(r"\w{1,12}\W?|\W", word)))
        if len(word) > _LONG_WORD
        else escape_latex(word)
        for word in re.split(r"(\s)", text)
    )


def shrunk(box: str) -> str:
    """To the width of the line, if it is wider."""
    return rf"\resizebox{{\ifdim\width>\linewidth\linewidth\else\width\fi}}{{!}}{{{box}}}"


def captioned(kind: str, body: str, caption: str, label: str) -> str:
    """A table or a figure that stays where it is put, in one column or two. All arguments are LaTeX."""
    title = rf"\caption{{{caption}}}" + rf"\label{{{label}}}" * bool(label) if caption or label else ""
    parts = (title, r"\smallskip" * bool(title), body) if kind == "table" else (body, title)
    opening = r"\par\medskip\noindent\begin{minipage}{\linewidth}\centering"
    opening += rf"\expandafter\def\csname @captype\endcsname{{{kind}}}"
    return "\n".join([opening, *filter(None, parts), r"\end{minipage}\par\medskip"])


def wrapped_column(width: str) -> str:
    return rf">{{\raggedright\arraybackslash}}p{{{width}}}"


def running_table(columns: str, caption: str, label: str, header: str, rows: Sequence[str]) -> str:
    """Each row is a table of its own, so that it runs over pages and columns. Widths are fixed."""

    def alone(row: str) -> str:
        return rf"\begin{{tabular}}{{{columns}}}{row}\end{{tabular}}"

    head = captioned("table", alone(rf"\toprule {header} \\ \midrule " + "".join(rows[:1])), caption, label)
    return "\n".join([head, *(rf"\noindent{alone(row)}\par\smallskip" for row in rows[1:])])


def table_latex(table: Table, label: str = "") -> str:
    """Wide columns are wrapped. Too many are dealt over several tables, which repeat the first.

    Many rows come in several pieces, between which a page can end.
    """
    count = max(map(len, (table.header, *table.rows)))
    rows = [(*row, *[""] * (count - len(row))) for row in (table.header, *table.rows)]
    natural = [max(map(_width, column)) + _GUTTER for column in zip(*rows, strict=True)]
    tables = []
    for i, panel in enumerate(_panels(natural) if count else ()):
        cap = _widest_column([natural[j] for j in panel])
        wrapped = wrapped_column(f"{(cap - _GUTTER) / 2:.1f}em")
        columns = "".join("l" if natural[j] <= cap else wrapped for j in panel)
        header, *body = (" & ".join(_cell(row[j], cap - _GUTTER) for j in panel) + r" \\" for row in rows)
        tallest = max(ceil(natural[j] / cap) for j in panel)
        size = ceil(len(body) / ceil(len(body) / max(_ROWS_TOGETHER // tallest, 1))) if body else 1
        for start in range(0, len(body) or 1, size):
            lines = [
                rf"\begin{{tabular}}{{{columns}}}",
                rf"\toprule {header} \midrule",
                *body[start : start + size],
            ]
            box = shrunk("\n".join([*lines, r"\bottomrule\end{tabular}"]))
            tables.append(
                captioned("table", box, *(("", "") if i or start else (prose(table.caption), label)))
            )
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
