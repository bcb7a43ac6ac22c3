"""Finds a state table's header, and says what each of its columns holds."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from symrel.errors import InputError, suggest
from symrel.model.table import Mode
from symrel.readers.grid import GridRow

MODES = {
    **dict.fromkeys(("w", "up", "1", "work", "works", "working", "ok", "작동"), Mode.WORKING),
    **dict.fromkeys(("f", "down", "0", "fail", "failed", "고장"), Mode.FAILED),
    **dict.fromkeys(("sb", "standby", "대기"), Mode.STANDBY),
}

_HEADINGS = {
    "name": {"state", "states", "stateno", "statenumber", "statename", "stateid", "no", "name", "id", "#"}
    | {"상태", "상태명", "상태번호"},
    "level": {"level", "levels", "gj", "performance", "performancelevel", "systemlevel", "성능수준"},
    "system": {"system", "systemstate", "systemstatus", "시스템상태"},
    "probability": {"pj(t)", "pj"},
    "remark": {"note", "notes", "comment", "comments", "remark", "remarks", "description", "비고"},
}
_MARKUP = re.compile(
    r"\\(?:mathrm|mathit|mathbf|text|textbf|textit)\b|\\[()]|</?(?:su[bp]|b|i)>|&nbsp;|[${}]"
)


@dataclass(frozen=True)
class Layout:
    """Column numbers. `system` and `probability` repeat what the level says, as W or F and as p_j(t)."""

    width: int
    components: dict[int, str]
    name: int | None = None
    level: int | None = None
    system: int | None = None
    probability: int | None = None


def plain(cell: str) -> str:
    """A cell without LaTeX, HTML or Markdown markup, or the .0 that spreadsheets give whole numbers."""
    text = _MARKUP.sub("", unicodedata.normalize("NFKC", cell)).strip()
    text = re.sub(r"^\*\*(.+)\*\*$", r"\1", text)
    return re.sub(r"^(\d+)[.,]0+$", r"\1", text)


def word(cell: str) -> str:
    """What is left of a cell when case, spacing and markup do not count: x1 for X1, X_1, X₁ and $X_1$."""
    return re.sub(r"[\s_.\-]", "", plain(cell)).casefold()


def component_name(text: str) -> str:
    return re.sub(r"^[Xx][\s_]*(\d+)$", r"X\1", plain(text))


def split_header(grid: Sequence[GridRow]) -> tuple[Layout, Sequence[GridRow]]:
    """The layout, and the rows below the header. A title above and footnotes below are left out."""
    at = _header_index(grid)
    header, body = grid[at], list(grid[at + 1 :])
    while body and " " in body[-1].cells[0] and not any(body[-1].cells[1:]):
        body.pop()
    if not body:
        raise InputError("the table has a header but no states. Add a row for each.", line=header.line)
    try:
        return _layout(header.cells, body), body
    except InputError as error:
        raise InputError(error.message, line=header.line) from None


def _role(heading: str) -> str | None:
    key = word(heading)
    return next((role for role, headings in _HEADINGS.items() if key in headings), None)


def _header_index(grid: Sequence[GridRow]) -> int:
    wide = [index for index, row in enumerate(grid[:200]) if sum(map(bool, row.cells)) > 1]
    for role in ("level", "system"):
        for index in wide:
            if role in map(_role, grid[index].cells):
                return index
    example = "A state table has a header such as state,X1,X2,level, with commas, semicolons or tabs."
    if not wide:
        raise InputError(f"there is no table in this file. {example}")
    row = grid[wide[0]]
    advice = [f"For {cell}: {suggest(cell, ['level'])} " for cell in row.cells if cell]
    near = next((sentence for sentence in advice if "Did you mean" in sentence), "")
    raise InputError(f"no column is headed level. {near}{example}", line=row.line)


def _layout(headings: Sequence[str], body: Sequence[GridRow]) -> Layout:
    columns = {
        column: [row.cells[column] for row in body if column < len(row.cells) and row.cells[column]]
        for column in range(len(headings))
    }
    used = [column for column, heading in enumerate(headings) if heading or columns[column]]
    roles = {column: _role(headings[column]) for column in used}
    _settle_names(roles, headings, columns)
    special: dict[str, int] = {}
    components: dict[int, str] = {}
    for column, role in roles.items():
        name = component_name(headings[column])
        if role in special or (role is None and word(name) in map(word, components.values())):
            raise InputError(f"column {column + 1}, {name}, repeats an earlier column. Rename or remove it.")
        if role is None and not name:
            raise InputError(f"column {column + 1} has no heading. Name its component.")
        if role is None:
            components[column] = name
        elif role != "remark":
            special[role] = column
    if not components:
        raise InputError("the table has no components. Add a column of W, F or SB for each.")
    return Layout(len(headings), components, **special)


def _settle_names(
    roles: dict[int, str | None], headings: Sequence[str], columns: dict[int, list[str]]
) -> None:
    """Headings do not always tell which column names the states, so look at the cells too."""

    def holds_modes(column: int) -> bool:
        return 2 * sum(word(cell) in MODES for cell in columns[column]) > len(columns[column])

    first = min(roles)
    if roles[first] is None and (not headings[first] or not holds_modes(first)):
        # A second heading for the names can only be the system's "State", below a two-row header.
        names = [column for column, role in roles.items() if role == "name" and not holds_modes(column)]
        if not names:
            roles[first] = "name"
        elif not headings[first]:
            roles[first] = "remark"  # the row numbers that pandas and R write
    named = [column for column, role in roles.items() if role == "name"]
    for column in named[1:]:
        if holds_modes(column):
            roles[column] = "system"
