"""Numbers in a table's cells, which may have thousands separators or decimal commas."""

import re
from collections.abc import Iterable

from symrel.errors import InputError

_NUMBER = r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?"
_GROUPED = r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"
_DECIMAL_COMMA = r"[-+]?(\d+|[1-9]\d{0,2}(\.\d{3})+),\d+([eE][-+]?\d{1,3})?"


def _unspaced(cell: str) -> str:
    cell = re.sub(r"(?<=\d) ?(?:[×x·]|\\times|\\cdot) ?10\^(?=[-+]?\d+$)", "e", cell.replace("−", "-"))
    if re.match(r"[-+]?[1-9]\d{0,2}([ '’]\d{3})+([.,]\d+)?$", cell):
        return re.sub("[ '’]", "", cell)
    return cell


def is_numeral(cell: str) -> bool:
    if len(cell) < 100 and cell.isascii() and cell.replace(".", "", 1).isdigit():
        return True
    return len(cell) < 100 and bool(
        re.fullmatch(f"{_NUMBER}|{_GROUPED}|{_DECIMAL_COMMA}", _unspaced(cell), re.ASCII)
    )


def has_decimal_commas(cells: Iterable[str], suspect: bool = False) -> bool:
    """Decided for all the cells together, as 1,007 alone could be either. `suspect` asks for proof."""
    cells = [_unspaced(cell) for cell in cells if is_numeral(cell)]
    commas = [cell for cell in cells if "," in cell]
    if any(not re.fullmatch(_GROUPED, cell) for cell in commas):
        if any(not re.fullmatch(rf"{_DECIMAL_COMMA}|[-+]?\d+|\d{{1,3}}(\.\d{{3}})+", cell) for cell in cells):
            raise InputError("some numbers have a decimal comma, and some a point. Use one of them.")
        return True
    doubtful = all(cell.count(",") == 1 and "." not in cell for cell in commas) and not any(
        "." in x for x in cells
    )
    if commas and doubtful and (suspect or len(commas) == len(cells)):
        raise InputError(
            f"{commas[0]} may have a decimal comma or a thousands separator. Write it without a comma."
        )
    return False


def with_a_point(cell: str, decimal_commas: bool) -> str:
    cell = _unspaced(cell)
    return cell.replace(".", "").replace(",", ".") if decimal_commas else cell.replace(",", "")
