"""Splits a table whose columns are set apart by spaces, as in a terminal or a paste from a PDF."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from symrel.readers.numerals import is_numeral

_WIDE = re.compile(r"\S+(?: \S+)*")
# A unit or a subscript stays with its heading, and so does the second word of the usual ones.
_NARROW = re.compile(
    r"(?:state (?=no\b)|system (?=state\b)|performance (?=level\b))?\S+(?: (?:[(\[]|<sub>|_)\S+)*",
    re.IGNORECASE,
)
_RULE = re.compile(r"[\s=─━-]*")
_PROSE = re.compile(r"^\W*(?:table|tab\.|표)\s*\d|[:=]\s|^[*†\\]|[^\W\d]{3}\.$", re.IGNORECASE)

Cells = Sequence[re.Match[str]]


def aligned_records(lines: Sequence[str]) -> Iterator[tuple[int, list[str]]]:
    """A title or a footnote stays one cell. In a short row, each cell goes to the column that it is under."""
    kept = {
        number: line.expandtabs()
        for number, line in enumerate(lines, 1)
        if not (_RULE.fullmatch(line) and len(line.strip()) != 1)
    }
    prose = {number for number, line in kept.items() if _PROSE.search(line)}
    table = {number: line for number, line in kept.items() if number not in prose}
    rows = max(_split(table, _WIDE), _split(table, _NARROW), key=_regularity)
    width = _regularity(rows)[1]
    full = {number: cells for number, cells in rows.items() if len(cells) == width}
    spans = [
        (min(cell.start() for cell in column), max(cell.end() for cell in column))
        for column in zip(*full.values(), strict=True)
    ]
    first = min(full, default=0)
    for number, line in kept.items():
        cells = rows.get(number, ())
        if not cells or (number < first and 2 * sum(is_numeral(cell[0]) for cell in cells) < len(cells)):
            yield number, [line]
        else:
            yield number, _placed(cells, spans)


def _split(lines: dict[int, str], cell: re.Pattern[str]) -> dict[int, Cells]:
    return {number: list(cell.finditer(line)) for number, line in lines.items()}


def _regularity(rows: dict[int, Cells]) -> tuple[int, int]:
    """How many rows have the commonest width, and that width."""
    counts = Counter(len(cells) for cells in rows.values() if len(cells) > 1)
    return max(((times, width) for width, times in counts.items()), default=(0, 1))


def _placed(cells: Cells, spans: Sequence[tuple[int, int]]) -> list[str]:
    if len(cells) < len(spans) <= 200:
        under = [[k for k, (a, b) in enumerate(spans) if a < x.end() and x.start() < b] for x in cells]
        placed = {
            columns[0]: cell[0] for columns, cell in zip(under, cells, strict=True) if len(columns) == 1
        }
        if len(placed) == len(cells):
            return [placed.get(k, "") for k in range(max(placed) + 1)]
    return [cell[0] for cell in cells]
