"""Splits text into cells at commas, semicolons, tabs, bars or spaces."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator

from symrel.errors import InputError
from symrel.readers.aligned import aligned_records
from symrel.readers.cells import Grid, grid_rows

# In rising order of preference, as a comma also stands within numbers and lists.
_SEPARATORS = ",|;\t"
# A spreadsheet's #N/A or #DIV/0! is no comment, and neither is a column headed #.
_COMMENT = re.compile(r'\s*"?(?:#(?!N/A|[A-Z/0]+[!?])[ ]*[^\s,;|"]|```)')
_END = "\0"


def delimited_table(text: str, is_one_column: Callable[[list[str]], bool]) -> Grid:
    lines = ["" if _COMMENT.match(line) else line for line in text.split("\n")]
    if declared := re.fullmatch(r'"?sep=([^"])"?[,;]*', lines[0], re.IGNORECASE):
        separator, lines[0] = declared[1], ""
    elif is_one_column(lines):
        return Grid(grid_rows((number, [line]) for number, line in enumerate(lines, 1)), separator="\n")
    else:
        separator = _separator([re.sub(r'"[^"]*"', "q", line) for line in lines[:5000] if line.strip()])
    if separator == " ":
        records = aligned_records(lines)
    elif separator == ", ":
        records = ((number, re.split(r",(?:\s|$)", line)) for number, line in enumerate(lines, 1))
    else:
        records = _records(lines, separator)
    return Grid(grid_rows(records), separator=separator)


def _records(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO("\n".join([*lines, _END])), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for record in reader:
            if record == [_END]:
                return
            if record and record[-1].endswith(_END):
                raise csv.Error("a quote is never closed")
            yield line, record
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"cannot be read as a table: {error}. Check its quotes.", line=line) from None


def _separator(lines: list[str]) -> str:
    """The one that splits the most lines into equally many cells. csv.Sniffer is misled by a title."""
    lines = [re.sub(r"\t?([,;])\t?", r"\1", line) if _is_padded(line) else line for line in lines]

    def regularity(separator: str) -> int:
        counts = Counter(line.count(separator) for line in lines if separator in line)
        return max(counts.values(), default=0)

    best = max(reversed(_SEPARATORS), key=regularity)
    split = [line for line in lines if best in line]
    spaced = [line for line in lines if len(line.split()) > 1]
    if not split or (2 * len(split) < len(spaced) and len(split) < 3):
        return " "
    if best == "," and not any(re.search(r"(?<!\d),\S|,[^\d\s]", line) for line in split):
        if any(", " in line and re.search(r"\d,\d", line) for line in split):
            return ", "
        if all(len(line.split()) > 1 and not re.search(r",(?!\d)", line) for line in split):
            return " "
    return best


def _is_padded(line: str) -> bool:
    """Whether its tabs only line up cells that something else separates."""
    return "\t" in line and "\t" not in re.sub(r"[,;]\t+|\t[,;]", "", line)
