"""The cells of one LaTeX tabular. An unknown command stays in its cell, so that nothing is lost unseen."""

import re
from bisect import bisect
from collections.abc import Iterable
from typing import Any

from pylatexenc import latexwalker as tex
from pylatexenc.macrospec import (
    EnvironmentSpec,
    LatexContextDb,
    MacroSpec,
    MacroStandardArgsParser,
    SpecialsSpec,
)

from symrel.errors import InputError
from symrel.readers.cells import GridRow, grid_rows


def _each(names: str, arguments: str) -> dict[str, str]:
    return dict.fromkeys(names.split(), arguments)


# Commands with their arguments: those that print nothing, and those that print their last argument.
_SILENT = {
    **_each("hline hdashline centering raggedright raggedleft arraybackslash strut hfill relax", ""),
    **_each("bf it rm sf tt em bfseries itshape small footnotesize scriptsize tiny normalsize large", ""),
    **_each("toprule midrule bottomrule addlinespace", "["),
    **_each("cline cdashline hhline Xhline noalign label phantom tnote", "{"),
    **_each("rowcolor cellcolor color footnote", "[{"),
    **_each("hspace vspace", "*{"),
    "caption": "*[{",
    "rule": "[{{",
    "specialrule": "{{{",
    "cmidrule": "[{",
}
_WRAPPERS = {
    **_each("textbf textit textrm textsf texttt textsc textnormal emph underline text mbox", "{"),
    **_each("mathrm mathbf mathit mathsf boldsymbol bm ensuremath textsubscript textsuperscript", "{"),
    **_each("makecell thead shortstack num", "[{"),
    **_each("textcolor rotatebox parbox", "[{{"),
    "multicolumn": "{{{",
    "multirow": "[{[{[{",
}
_SIGNS = {
    **dict.fromkeys((",", ";", ":", " ", "\n", "\\", "quad", "newline"), " "),
    **{sign: sign for sign in "_&%#"},
    **dict.fromkeys(("ast", "star", "textasteriskcentered"), "*"),
    "!": "",
    "times": "×",
}
_ENVIRONMENTS = {
    **_each("tabular longtable longtable* supertabular tblr array", "[{"),
    **_each("tabular* tabularx tabulary xltabular", "{[{"),
}
_ROW_ENDS = ("\\", "tabularnewline", "cr")
_PART_ENDS = ("endfirsthead", "endhead", "endfoot", "endlastfoot")

Cell = list[Any]


def latex_rows(source: str, first_line: int) -> list[GridRow]:
    source = re.sub(r"(\\cmidrule(?:\[[^\]\n]*\])?)\([^()\n]*\)", r"\1", source)
    breaks = [found.start() for found in re.finditer("\n", source)]
    try:
        walker = tex.LatexWalker(source, latex_context=_context(), tolerant_parsing=False)
        rows = _rows(walker.get_latex_nodes()[0][0].nodelist)
        lines = [first_line + bisect(breaks, _position(row)) for row in rows]
        return grid_rows(zip(lines, _spanned(rows), strict=True))
    except InputError as error:
        raise InputError(error.message, line=first_line) from None
    # On broken source, pylatexenc raises errors of many kinds besides its own.
    except (tex.LatexWalkerError, RecursionError, AttributeError, IndexError, TypeError, ValueError) as error:
        line = first_line + bisect(breaks, getattr(error, "pos", None) or 0)
        raise InputError("the tabular cannot be read. Check its braces and its $ signs.", line=line) from None


def _context() -> Any:
    context = LatexContextDb()
    context.add_context_category(
        "tables",
        macros=[
            *(MacroSpec(name, arguments) for name, arguments in {**_SILENT, **_WRAPPERS}.items()),
            MacroSpec("\\", MacroStandardArgsParser("*[", optional_arg_no_space=True)),
        ],
        environments=[EnvironmentSpec(name, arguments) for name, arguments in _ENVIRONMENTS.items()],
        specials=[SpecialsSpec("&"), SpecialsSpec("~")],
    )
    context.set_unknown_macro_spec(MacroSpec(""))
    context.set_unknown_environment_spec(EnvironmentSpec(""))
    return context


def _rows(nodes: Iterable[Any]) -> list[list[Cell]]:
    """Of a longtable's heads and feet, only the first head is kept."""
    head: list[list[Cell]] = []
    rows: list[list[Cell]] = [[[]]]
    for node in nodes:
        name = getattr(node, "macroname", None)
        if name in _PART_ENDS:
            head, rows = head or (rows if name.endswith("head") else []), [[[]]]
        elif name in _ROW_ENDS:
            rows.append([[]])
        elif getattr(node, "specials_chars", None) == "&":
            rows[-1].append([])
        elif name not in _SILENT:
            rows[-1][-1].append(node)
    return head + rows


def _position(row: list[Cell]) -> int:
    for node in (node for cell in row for node in cell):
        if (source := node.latex_verbatim()).strip():
            return node.pos + len(source) - len(source.lstrip())
    return 0


def _spanned(rows: list[list[Cell]]) -> list[list[str]]:
    """A \\multicolumn is followed by empty cells, and a \\multirow is repeated in each of its rows."""
    table: list[list[str]] = []
    tall = []
    for number, row in enumerate(rows):
        table.append([])
        for cell in row:
            if height := _span(cell, "multirow"):
                tall.append((number, len(table[-1]), height))
            text = re.sub(r"^\s*-{2,3}\s*$", "–", _text(cell))
            table[-1] += [text, *[""] * (_span(cell, "multicolumn") - 1)]
    for number, column, height in tall:
        for cells in table[number : number + height] if height > 0 else table[: number + 1][height:]:
            if column < len(cells) and not cells[column].strip():
                cells[column] = table[number][column]
    return table


def _arguments(node: Any) -> list[Any]:
    return [each for each in node.nodeargd.argnlist if each and getattr(each, "delimiters", "{")[0] == "{"]


def _span(nodes: Iterable[Any], command: str) -> int:
    for node in nodes:
        name = getattr(node, "macroname", None)
        if name == command:
            if not re.fullmatch(r"-?[0-9]{1,3}", count := _text(_arguments(node)[:1]).strip()):
                raise InputError(f"\\{command} spans '{count[:20]}' cells. Write a whole number.")
            return int(count)
        inner = _arguments(node)[-1:] if name in _WRAPPERS else getattr(node, "nodelist", ())
        if span := _span(inner, command):
            return span
    return 0


def _text(nodes: Iterable[Any]) -> str:
    return "".join(map(_printed, nodes))


def _printed(node: Any) -> str:
    if isinstance(node, tex.LatexCharsNode):
        return node.chars
    if isinstance(node, tex.LatexMacroNode):
        name = node.macroname
        if name in _WRAPPERS:
            return {"textsubscript": "_", "textsuperscript": "^"}.get(name, "") + _text(_arguments(node)[-1:])
        return "" if name in _SILENT else _SIGNS.get(name, f"\\{name}{node.macro_post_space}")
    return _text(node.nodelist) if hasattr(node, "nodelist") else " "
