"""Reads a table of printed numbers, whose headings are names that formulas can use."""

from pathlib import Path

from symrel.errors import InputError
from symrel.model.claims import PrintedTable
from symrel.notation.names import canonical_name
from symrel.readers.grid import read_grid
from symrel.readers.numerals import has_decimal_commas, is_numeral, with_a_point


def read_printed_table(path: Path) -> PrintedTable:
    """Cells stay text, because their digits say how they were rounded."""
    grid = read_grid(path)
    if len(grid) < 2:
        raise InputError("a table needs a row of names, and rows of numbers below it.", path)
    header, *body = grid
    try:
        columns = tuple(map(canonical_name, header.cells))
        commas = has_decimal_commas(cell for row in body for cell in row.cells)
    except InputError as error:
        raise error.locate(path, header.line) from None
    if len(set(columns)) < len(columns):
        raise InputError("two columns have the same name. Rename one of them.", path, header.line)
    for row in body:
        if len(row.cells) != len(columns):
            raise InputError(f"the row has {len(row.cells)} cells, not {len(columns)}.", path, row.line)
        for column, cell in zip(columns, row.cells, strict=True):
            if cell and not is_numeral(cell):
                raise InputError(
                    f"{cell[:20]} is not a number. Write one, or leave it empty.", path, row.line, column
                )
    return PrintedTable(
        columns, tuple((row.line, [with_a_point(cell, commas) for cell in row.cells]) for row in body)
    )
