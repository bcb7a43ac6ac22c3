"""A table as rows of trimmed cells, whatever kind of file it came from."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

_INVISIBLE = re.compile(r"[\u00ad\u200b-\u200f\u2060]")
_RAISED = re.compile(r"(?<=[0-9])(?=[⁰¹²³⁴-⁹⁺⁻])|<sup>")
_MARKUP = re.compile(
    r"\\(?:mathrm|mathit|mathbf|text|textbf|textit)\b|\\[()]|</?(?:su[bp]|b|i|em|strong)>|&nbsp;|[${}]"
)


class GridRow(NamedTuple):
    line: int
    cells: tuple[str, ...]


class Grid(NamedTuple):
    """`name` is a sheet's name or a table's label. Only plain text has a `separator`."""

    rows: list[GridRow]
    name: str = ""
    separator: str = ""
    hidden: bool = False
    keeps_zeros: bool = True


def grid_rows(records: Iterable[tuple[int, Iterable[str]]]) -> list[GridRow]:
    """The rows that are not empty."""
    rows = (GridRow(line, tuple(map(trim, cells))) for line, cells in records)
    return [row for row in rows if any(row.cells)]


def trim(cell: str) -> str:
    """NFKC turns subscript digits, wide letters and no-break spaces into plain ones, but 10³ into 103."""
    return " ".join(_INVISIBLE.sub("", unicodedata.normalize("NFKC", _RAISED.sub("^", cell))).split())


def unmarked(cell: str) -> str:
    """A cell without LaTeX, HTML or Markdown markup."""
    text = _MARKUP.sub("", unicodedata.normalize("NFKC", cell)).strip()
    return re.sub(r"^\*\*(.+)\*\*$", r"\1", text)


def plain(cell: str) -> str:
    """Also without the .0 that spreadsheets give whole numbers. Not for quantities: 3,000 becomes 3."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", unmarked(cell))


@lru_cache(maxsize=2**12)
def word(cell: str) -> str:
    """What is left of a cell when case, spacing and markup do not count: x1 for X1, X_1, X₁ and $X_1$."""
    return re.sub(r"[\s_.\-]", "", plain(cell)).casefold()


def padded(cells: Iterable[str], width: int) -> tuple[str, ...]:
    return (*cells, *[""] * width)[:width]


def spread(groups: Iterable[str]) -> list[str]:
    """A row of group headings, each repeated over the empty cells to its right."""
    filled: list[str] = []
    for group in groups:
        filled.append(group or (filled[-1] if filled else ""))
    return filled
