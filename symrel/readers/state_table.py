"""Reads a state table, and reports rows whose columns contradict each other."""

import re
from collections.abc import Iterator
from pathlib import Path

from symrel.errors import InputError
from symrel.model.table import FAILED_LEVEL, Mode, Row, StateTable
from symrel.readers.cells import GridRow, plain, word
from symrel.readers.grid import read_grid
from symrel.readers.table_layout import MODES, Layout, is_state_table, split_header

_NOT_APPLICABLE = {"na", "n/a", "#n/a"}
_BLANK = {"", "–", "—", "−"} | _NOT_APPLICABLE


def read_state_table(path: Path, content: str | None = None) -> tuple[StateTable, list[str]]:
    """The table, and warnings about it."""
    try:
        layout, body = split_header(read_grid(path, is_state_table, content=content).rows)
    except InputError as error:
        raise error.locate(path) from None
    rows: dict[str, Row] = {}
    warnings = [
        str(InputError(f"the column {heading} holds no W, F or SB, and is ignored.", path))
        for heading in layout.unknown
    ]
    for number, source in enumerate(body, start=1):
        name = (str(number) if layout.name is None else _cell(source, layout.name)).replace("^*", "*")
        try:
            row = _row(name, source, layout)
            if earlier := rows.get(name.strip("* ")):
                raise InputError(f"line {earlier.line} has a state of the same name. Rename one of them.")
        except InputError as error:
            raise error.locate(path, source.line, f"state {name}" if name else None) from None
        rows[name.strip("* ")] = row
        for message in _contradictions(row, source, layout):
            warnings.append(str(InputError(message, path, source.line, f"state {name}")))
    return StateTable(tuple(layout.components.values()), tuple(rows.values())), warnings


def _cell(source: GridRow, column: int | None) -> str:
    return plain(source.cells[column]) if column is not None and column < len(source.cells) else ""


def _row(name: str, source: GridRow, layout: Layout) -> Row:
    excluded = "*" in name or any(
        word(_cell(source, column)) in _NOT_APPLICABLE for column in (layout.system, layout.level)
    )
    _check_width(source, layout, excluded)
    if not name.strip("* "):
        raise InputError("the row has no state name. Give it one.")
    modes = tuple(_mode(_cell(source, column), heading) for column, heading in layout.components.items())
    return Row(name, modes, None if excluded else _level(source, layout), source.line)


def _check_width(source: GridRow, layout: Layout, excluded: bool) -> None:
    """A row that is marked as unable to occur may stop after its components, as it does in print."""
    needed = [*layout.components, layout.name]
    if not excluded:
        needed += [layout.level, layout.system, layout.probability]
    wanted, found = 1 + max(column or 0 for column in needed), len(source.cells)
    if found < wanted:
        raise InputError(f"the row has only {found} of the header's {wanted} cells. Fill in the rest.")
    if any(source.cells[layout.width :]):
        raise InputError(f"the row has {found} cells, but the header has {layout.width}. Remove the extra.")


def _mode(cell: str, component: str) -> Mode:
    if word(cell) not in MODES or re.search(r"[-.]\d|\d\.\d", cell):
        problem = f"'{cell}' is not a mode" if cell else "the cell is empty"
        raise InputError(f"{problem}. Write W (working), F (failed) or SB (standby).", place=component)
    return MODES[word(cell)]


def _level(source: GridRow, layout: Layout) -> int | None:
    """Without a column of levels, the system's own W or F gives two."""
    cell = _cell(source, layout.system if layout.level is None else layout.level)
    if word(cell) in _BLANK:
        return None
    if layout.level is None:
        return FAILED_LEVEL if _mode(cell, "system state") is Mode.FAILED else FAILED_LEVEL + 1
    numbered = re.fullmatch(r"(?:g[\s_]*)?([0-9]{1,6})", cell, re.IGNORECASE)
    if not numbered or int(numbered[1]) < FAILED_LEVEL:
        raise InputError(
            f"'{cell}' is not a level. Write g1 for the failed level, g2, g3, ... for better ones, "
            "or NA for a row that cannot occur."
        )
    return int(numbered[1])


def _contradictions(row: Row, source: GridRow, layout: Layout) -> Iterator[str]:
    system, level = _cell(source, layout.system), _cell(source, layout.level)
    if row.level is None:
        if word(level) not in _BLANK:
            yield f"it is marked as unable to occur, yet has the level {level}. The level is ignored."
        elif layout.level is not None and word(system) in MODES and "*" not in row.name:
            yield f"its system state is {system}, but it has no level. It is taken as unable to occur."
        return
    expected = Mode.FAILED if row.level == FAILED_LEVEL else Mode.WORKING
    if word(system) not in _BLANK and MODES.get(word(system)) is not expected:
        yield f"its system state is {system}, but its level is g{row.level}. The level is used."
    probability = _cell(source, layout.probability)
    if word(probability).removesuffix("(t)") not in {f"p{row.level}", *_BLANK}:
        yield f"it is counted in {probability}, but its level is g{row.level}. The level is used."
