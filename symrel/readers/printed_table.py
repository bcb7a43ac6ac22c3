"""Reads a table of printed numbers, whose headings are names that formulas can use."""

import re
from collections.abc import Sequence
from pathlib import Path

from symrel.errors import InputError
from symrel.model.claims import PrintedTable
from symrel.notation.names import canonical_name
from symrel.readers.cells import Grid, GridRow, padded, spread, unmarked
from symrel.readers.grid import read_grid
from symrel.readers.numerals import has_decimal_commas, is_numeral, with_a_point

_BLANK = ("", "-", "–", "—", "−", "na", "n/a")
_REMARK = re.compile("(note|remark|comment|description)s?|비고", re.IGNORECASE)


def read_printed_table(path: Path) -> PrintedTable:
    """Cells stay text, because their digits say how they were rounded."""
    try:
        return _table(read_grid(path, lambda grid: any(map(_has_numbers, grid.rows)), as_shown=True))
    except InputError as error:
        raise error.locate(path) from None


def _has_numbers(row: GridRow) -> bool:
    return any(is_numeral(unmarked(cell)) for cell in row.cells)


def _is_prose(row: GridRow) -> bool:
    cells = [cell for cell in row.cells if cell]
    return not _has_numbers(row) and all(re.match(r"\D\S* ", cell) for cell in cells)


def _table(grid: Grid) -> PrintedTable:
    start = next((k for k, row in enumerate(grid.rows) if _has_numbers(row)), 0)
    if not start:
        raise InputError("a table needs a row of names, and rows of numbers below it.")
    header, body = grid.rows[start - 1], grid.rows[start:]
    while _is_prose(body[-1]):
        body.pop()
    for row in grid.rows[:start]:
        if all(re.match(r"[-+.]?\d\S*$", cell) for cell in row.cells if cell):
            raise InputError(f"{max(row.cells)[:20]} is neither a name nor a number.", line=row.line)
    named = max((k + 1 for k, x in enumerate(header.cells) if x and not _REMARK.fullmatch(x)), default=0)
    for row in body:
        if len(row.cells) < named or any(row.cells[len(header.cells) :]):
            raise InputError(f"the row has {len(row.cells)} cells, not {named}.", line=row.line)
    columns = {
        k: ["" if (cell := unmarked(padded(row.cells, k + 1)[k])).lower() in _BLANK else cell for row in body]
        for k, heading in enumerate(header.cells)
        if (heading or any(any(row.cells[k : k + 1]) for row in body)) and not _REMARK.fullmatch(heading)
    }
    if not columns:
        raise InputError("the table has only remarks. Add a column of numbers.", line=header.line)
    names = _names(grid.rows[:start], list(columns))
    for name, cells in zip(names, columns.values(), strict=True):
        _check_column(name, cells, body, grid.keeps_zeros)
    commas = has_decimal_commas(
        (cell for cells in columns.values() for cell in cells),
        grid.separator == ";"
        or any(all("," in x for x in cells if x) for cells in columns.values() if any(cells)),
    )
    return PrintedTable(
        names,
        tuple(
            (row.line, [with_a_point(cells[k], commas) for cells in columns.values()])
            for k, row in enumerate(body)
        ),
    )


def _check_column(name: str, cells: Sequence[str], body: Sequence[GridRow], keeps_zeros: bool) -> None:
    for row, cell in zip(body, cells, strict=True):
        if cell and not is_numeral(cell):
            raise InputError(
                f"{cell[:20]} is not a number. Write one, or leave it empty.", None, row.line, name
            )
    if not keeps_zeros and len({len(cell.partition(".")[2]) for cell in cells if cell}) > 1:
        raise InputError(
            "its final zeros, which say how it was rounded, may be lost. Save the table as .xlsx or CSV.",
            place=name,
        )


def _names(above: Sequence[GridRow], used: Sequence[int]) -> tuple[str, ...]:
    """Where headings repeat or are missing, the row of groups above them tells them apart."""
    lower = padded(above[-1].cells, used[-1] + 1)
    headings = [lower[k] for k in used]
    if len(above) > 1 and len({*headings} - {""}) < len(used) and sum(map(bool, above[-2].cells)) > 1:
        groups = spread(padded(above[-2].cells, len(lower)))
        headings = [" ".join(dict.fromkeys(filter(None, (groups[k], lower[k])))) for k in used]
    if "" in headings:
        column = used[headings.index("")] + 1
        raise InputError(f"column {column} has no heading. Name it.", line=above[-1].line)
    try:
        names = tuple(map(_name, headings))
    except InputError as error:
        raise InputError(error.message, line=above[-1].line) from None
    if len(set(names)) < len(names):
        raise InputError("two columns have the same name. Rename one of them.", line=above[-1].line)
    return names


def _name(heading: str) -> str:
    """`t (h)` is t, and `Before test` is Before_test."""
    heading = re.sub(r" [(\[][^\W\d]+[)\]]$", "", re.sub(r"^\*\*(.+)\*\*$", r"\1", heading))
    try:
        return canonical_name(heading)
    except InputError:
        if " " not in heading:
            raise
        return canonical_name("_".join(re.findall(r"[^\W_]+", re.sub(r"(?<=\d)\.", "", unmarked(heading)))))
