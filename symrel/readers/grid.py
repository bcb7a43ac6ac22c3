"""A tabular file as rows of trimmed cells. What the cells mean is for its caller to say."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from symrel.errors import InputError
from symrel.readers.text import read_text

_SEPARATORS = ",;\t"
_INVISIBLE = re.compile(r"[\u00ad\u200b-\u200f\u2060]")


class GridRow(NamedTuple):
    line: int
    cells: tuple[str, ...]


def read_grid(path: Path, is_one_column: Callable[[list[str]], bool] = lambda lines: False) -> list[GridRow]:
    """The rows that are neither empty nor comments, split at commas, semicolons or tabs."""
    text = read_text(path)
    if declared := re.match(r'"?sep=([^\n])"?[,;]*(?=\n)', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = "\t" if is_one_column(text.split("\n")) else _separator(text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != " ")
    rows, line = [], 1
    try:
        for record in reader:
            cells = tuple(map(_trim, record))
            if any(cells) and not re.match(r"#\s*\S|```", cells[0]):
                rows.append(GridRow(line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"cannot be read as a table: {error}. Check its quotes.", path, line) from None
    return rows


def _separator(text: str) -> str:
    """The one that splits the most lines into equally many cells. csv.Sniffer is misled by a title."""
    lines = re.sub(r'"[^"\n]*"', "", text[:100_000]).split("\n")

    def regularity(separator: str) -> tuple[int, int]:
        counts = Counter(line.count(separator) for line in lines if separator in line)
        return max(((times, count) for count, times in counts.items()), default=(0, 0))

    return max(_SEPARATORS, key=regularity)


def _trim(cell: str) -> str:
    """NFKC turns subscript digits, wide letters and no-break spaces into plain ones."""
    return " ".join(_INVISIBLE.sub("", unicodedata.normalize("NFKC", cell)).split())
