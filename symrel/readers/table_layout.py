"""Finds a state table's header, and says what each of its columns holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from symrel.errors import InputError, suggest
from symrel.model.table import Mode
from symrel.readers.cells import Grid, GridRow, padded, plain, word

MODES = {
    **dict.fromkeys(("w", "up", "1", "work", "works", "working", "ok", "작동", "정상"), Mode.WORKING),
    **dict.fromkeys(("f", "down", "0", "fail", "failed", "고장"), Mode.FAILED),
    **dict.fromkeys(("sb", "standby", "대기"), Mode.STANDBY),
}

_HEADINGS = {
    "name": {"state", "states", "stateno", "statenumber", "statename", "stateid", "no", "name", "id", "#"}
    | {"상태", "상태명", "상태번호"},
    "level": {"level", "levels", "gj", "performance", "performancelevel", "systemlevel", "성능수준"}
    | {"수준", "levelgj", "level(gj)", "성능수준(gj)", "performancelevel(gj)"},
    "system": {"system", "systemstate", "systemstatus", "시스템", "시스템상태"},
    "probability": {"pj(t)", "pj"},
    "remark": {"note", "notes", "comment", "comments", "remark", "remarks", "description", "비고"},
}


@dataclass(frozen=True)
class Layout:
    """Column numbers. `system` and `probability` repeat what the level says, as W or F and as p_j(t).

    `unknown` are the headings of the columns that are left out, as they hold no modes.
    """

    width: int
    components: dict[int, str]
    name: int | None = None
    level: int | None = None
    system: int | None = None
    probability: int | None = None
    unknown: tuple[str, ...] = ()


def component_name(text: str) -> str:
    return re.sub(r"^[Xx][\s_]*(\d+)$", r"X\1", plain(text))


def is_state_table(grid: Grid) -> bool:
    return bool(_header_candidates(grid.rows)) and any(map(_has_modes, grid.rows))


def split_header(grid: Sequence[GridRow]) -> tuple[Layout, Sequence[GridRow]]:
    """The layout, and the rows below the header. A title above and footnotes below are left out."""
    first, last = _header_rows(grid)
    header = _merged(grid[first], grid[last], upper_is_header=first < last and _is_header(grid[first]))
    # A table that runs over several pages repeats its header.
    repeats = {row.cells for row in grid[first : last + 1]}
    body = [row for row in grid[last + 1 :] if row.cells not in repeats]
    while body and _is_footnote(body[-1]):
        body.pop()
    header, body = _stacked(header, body)
    if not body:
        raise InputError("the table has a header but no states. Add a row for each.", line=header.line)
    try:
        return _layout(header.cells, body), body
    except InputError as error:
        raise InputError(error.message, line=header.line) from None


def _role(heading: str) -> str | None:
    key = word(heading)
    return next((role for role, headings in _HEADINGS.items() if key in headings), None)


def _has_modes(row: GridRow) -> bool:
    return any(word(cell) in MODES for cell in row.cells)


def _is_header(row: GridRow) -> bool:
    return "level" in map(_role, row.cells)


def _is_footnote(row: GridRow) -> bool:
    return (
        " " in next(filter(None, row.cells))
        and not _has_modes(row)
        and (sum(map(bool, row.cells)) == 1 or all(" " in cell or "=" in cell for cell in row.cells if cell))
    )


def _header_candidates(grid: Sequence[GridRow]) -> list[int]:
    wide = [index for index, row in enumerate(grid[:200]) if sum(map(bool, row.cells)) > 1]
    found = ([k for k in wide if role in map(_role, grid[k].cells)] for role in ("level", "system"))
    return next(filter(None, found), [])


def _header_rows(grid: Sequence[GridRow]) -> tuple[int, int]:
    """The upper and the lower row of the header, which may be the same."""
    candidates = _header_candidates(grid)
    if not candidates:
        raise _no_header(grid)
    # A title may have the word level in it too, but the header is just above the modes.
    at = next((k for k in candidates if any(map(_has_modes, grid[k + 1 : k + 2]))), candidates[0])
    if at + 1 < len(grid) and not _has_modes(below := grid[at + 1]) and sum(map(bool, below.cells)) > 1:
        pairs = zip(grid[at].cells, padded(below.cells, len(grid[at].cells)), strict=True)
        if any(_role(upper) in ("level", "system") and not lower for upper, lower in pairs):
            return at, at + 1
    return (at - 1 if at and sum(map(bool, grid[at - 1].cells)) > 1 else at), at


def _merged(upper: GridRow, lower: GridRow, upper_is_header: bool) -> GridRow:
    """A heading in the upper row counts where it has none below it, and is not that of a group."""
    width = max(len(upper.cells), len(lower.cells))
    pairs = zip(padded(upper.cells, width), padded(lower.cells, width), strict=True)
    cells = [below or (above if upper_is_header or _role(above) else "") for above, below in pairs]
    while len(cells) > len(lower.cells) and not cells[-1]:
        cells.pop()
    return GridRow(lower.line, tuple(cells))


def _stacked(header: GridRow, body: list[GridRow]) -> tuple[GridRow, list[GridRow]]:
    """A long table that is printed in blocks side by side, with each block put below the one before."""
    levels = [k for k, cell in enumerate(header.cells) if _role(cell) == "level"]
    if len(levels) < 2 or any(any(row.cells[len(header.cells) :]) for row in body):
        return header, body
    used = [
        k for k, cell in enumerate(header.cells) if cell or any(any(row.cells[k : k + 1]) for row in body)
    ]
    size = len(used) // len(levels)
    blocks = [used[k : k + size] for k in range(0, len(used), size)]
    if size < 2 or len({tuple(word(header.cells[k]) for k in block) for block in blocks}) > 1:
        return header, body

    def part(row: GridRow, block: list[int]) -> GridRow:
        return GridRow(row.line, tuple(row.cells[k] for k in block if k < len(row.cells)))

    parts = (part(row, block) for block in blocks for row in body)
    return part(header, blocks[0]), [row for row in parts if any(row.cells)]


def _no_header(grid: Sequence[GridRow]) -> InputError:
    wide = [index for index, row in enumerate(grid[:200]) if sum(map(bool, row.cells)) > 1]
    example = "A state table has a header such as state,X1,X2,level."
    if not wide:
        return InputError(f"there is no table in this file. {example}")
    row = grid[wide[0]]
    advice = [f"For {cell}: {suggest(cell, ['level'])} " for cell in row.cells if cell]
    near = next((sentence for sentence in advice if "Did you mean" in sentence), "")
    return InputError(f"no column is headed level. {near}{example}", line=row.line)


def _layout(headings: Sequence[str], body: Sequence[GridRow]) -> Layout:
    columns = {
        column: [row.cells[column] for row in body if column < len(row.cells) and row.cells[column]]
        for column in range(len(headings))
    }
    used = [column for column, heading in enumerate(headings) if heading or columns[column]]
    roles = {column: _role(headings[column]) for column in used}
    _settle_names(roles, headings, columns)
    unknown = _without_modes(roles, headings, columns)
    roles.update(dict.fromkeys(unknown, "remark"))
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
    return Layout(len(headings), components, unknown=tuple(headings[k] for k in unknown), **special)


def _without_modes(
    roles: dict[int, str | None], headings: Sequence[str], columns: dict[int, list[str]]
) -> list[int]:
    """Extra columns, such as a capacity. Only those outside the run of components, where no slip can be."""

    def is_extra(column: int) -> bool:
        modes = [key for cell in columns[column] if (key := word(cell)) in MODES]
        numbered = re.fullmatch(r"(x\d+)?", word(headings[column]))
        return not numbered and all(map(str.isdigit, modes)) and 2 * len(modes) < len(columns[column])

    unnamed = [column for column, role in roles.items() if role is None]
    components = [column for column in unnamed if not is_extra(column)]
    return [column for column in unnamed if components and not components[0] <= column <= components[-1]]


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
