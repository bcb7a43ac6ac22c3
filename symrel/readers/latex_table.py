"""Finds the tabulars in LaTeX source."""

import re
from collections.abc import Iterator

from symrel.errors import InputError
from symrel.readers.cells import Grid

_EDGE = re.compile(r"\\(begin|end)\s*\{(tabular[xy*]?|longtable\*?|xltabular|supertabular|tblr|array)\}")
_COMMENT = re.compile(r"(\\.)|%.*")
_LABEL = re.compile(r"\\label\{([^{}]*)\}")
_FLOAT = re.compile(r"\\begin\{table\*?\}.*?(?:\\end\{table\*?\}|\Z)", re.DOTALL)
_MAX_LENGTH = 1_000_000


def latex_tables(text: str) -> list[Grid]:
    """Rows that were pasted without their environment count as one."""
    if "\\" not in text:
        return []
    text = _COMMENT.sub(lambda found: found[1] or "", text)
    sources = list(_environments(text))
    if not sources and len(re.findall(r"(?m)^[^&\n]*&.*\\\\", text)) > 1:
        sources = [(0, f"\\begin{{tabular}}{{}}{text}\\end{{tabular}}")]
    if not sources:
        return []
    from symrel.readers.latex_rows import latex_rows

    floats = list(_FLOAT.finditer(text))
    grids = []
    for start, source in sources:
        line = text.count("\n", 0, start) + 1
        if len(source) > _MAX_LENGTH:
            raise InputError("this tabular is too long. Save the table as CSV.", line=line)
        label = _LABEL.search(
            next((each[0] for each in floats if each.start() <= start < each.end()), source)
        )
        grids.append(Grid(latex_rows(source, line), label[1] if label else ""))
    return grids


def _environments(text: str) -> Iterator[tuple[int, str]]:
    """The outermost ones, each with its position."""
    depth = start = 0
    for edge in _EDGE.finditer(text):
        if edge[1] == "begin":
            start, depth = start if depth else edge.start(), depth + 1
        elif depth:
            depth -= 1
            if not depth:
                yield start, text[start : edge.end()]
    if depth:
        raise InputError("this tabular never ends. Add its \\end{...}.", line=text.count("\n", 0, start) + 1)
