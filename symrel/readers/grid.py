"""Finds the table in a file of any kind. What its cells mean is for the caller to say."""

from collections.abc import Callable
from pathlib import Path

from symrel.errors import InputError, suggest
from symrel.readers.cells import Grid, word
from symrel.readers.delimited import delimited_table
from symrel.readers.latex_table import latex_tables
from symrel.readers.pipe_table import pipe_tables
from symrel.readers.text import decoded, read_bytes, split_choice
from symrel.readers.workbook import is_workbook, workbook_tables


def read_grid(
    path: Path,
    fits: Callable[[Grid], bool],
    is_one_column: Callable[[list[str]], bool] = lambda lines: False,
    as_shown: bool = False,
    content: str | None = None,
) -> Grid:
    """Of several tables, the one named as in book.xlsx#Sheet2, or else the only one that `fits`.

    `as_shown` rounds a workbook's numbers as their cells' formats do. `content` stands for the file's.
    """
    file, choice = split_choice(path) if content is None else (path, "")
    data = read_bytes(file) if content is None else content.encode()
    try:
        if is_workbook(data):
            grids = workbook_tables(data, as_shown)
        else:
            text = decoded(data, file)
            grids = latex_tables(text) or pipe_tables(text) or [delimited_table(text, is_one_column)]
        return _named(grids, choice) if choice else _only(grids, fits, file)
    except InputError as error:
        raise error.locate(path) from None


def _named(grids: list[Grid], choice: str) -> Grid:
    numbered = {str(number): grid for number, grid in enumerate(grids, 1)}
    found = [grid for grid in grids if grid.name == choice]
    found = found or [grid for grid in grids if grid.name and word(grid.name) == word(choice)]
    if len(found) == 1:
        return found[0]
    if choice in numbered:
        return numbered[choice]
    if found:
        raise InputError(f"several tables are called {choice}. Choose one by its number.")
    names = [grid.name or number for number, grid in numbered.items()]
    raise InputError(f"there is no sheet or table {choice}. {suggest(choice, names)}")


def _only(grids: list[Grid], fits: Callable[[Grid], bool], file: Path) -> Grid:
    visible = {number: grid for number, grid in enumerate(grids, 1) if grid.rows and not grid.hidden}
    found = {number: grid for number, grid in visible.items() if len(visible) == 1 or fits(grid)}
    if len(found) > 1:
        names = [grid.name or str(number) for number, grid in found.items()]
        raise InputError(
            f"{len(names)} sheets or tables could be meant: {', '.join(names[:8])}. "
            f"Choose one, as in {file.name}#{names[0]}."
        )
    # If none fits, the caller says what the longest one lacks.
    return max((found or visible).values(), key=lambda grid: len(grid.rows), default=Grid([]))
