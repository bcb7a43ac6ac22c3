"""Infers a chain from a state table: each failure leads to the row with that component failed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from sympy import S

from symrel.errors import InputError
from symrel.limits import checkpoint
from symrel.model.chain import Chain
from symrel.model.component import Component, Rate
from symrel.model.table import FAILED_LEVEL, Mode, Row, StateTable

_NAMES_SHOWN = 30


def chain_from_table(
    table: StateTable, components: Sequence[Component], file: Path | None = None
) -> tuple[Chain, list[str]]:
    """The chain of the rows that can be reached, in the table's order, and warnings about the table.

    `components` are in the order of the table's columns. `file` is only named in messages.
    """
    index = _RowIndex(table, file)
    start = index.start()
    moves: dict[Row, list[tuple[Row, Rate]]] = {}
    oddities: dict[tuple[Row, str], str] = {}
    queue, reached = [start], {start}
    for row in queue:
        checkpoint("inferring transitions", len(moves), len(table.rows))
        moves[row] = []
        for column, rate in _failures(row, components):
            target = index.target(row, column)
            moves[row].append((target, rate))
            for subject, message in _contradictions(table, row, column, target):
                oddities.setdefault((target, subject), str(index.remark(target, message)))
            if target not in reached:
                reached.add(target)
                queue.append(target)
    rows = [row for row in table.rows if row in reached]
    number = {row: position for position, row in enumerate(rows)}
    chain = Chain.of(
        [row.name for row in rows],
        [row.level for row in rows if row.level is not None],
        {number[start]: S.One},
        ((number[row], number[target], rate) for row in rows for target, rate in moves[row]),
    )
    warnings = [oddities[key] for key in sorted(oddities, key=lambda key: number[key[0]])]
    return chain, warnings + _unreached(table, reached, file)


def _failures(row: Row, components: Sequence[Component]) -> Iterator[tuple[int, Rate]]:
    if row.level == FAILED_LEVEL:
        return
    for column, (mode, component) in enumerate(zip(row.modes, components, strict=True)):
        rate = {Mode.WORKING: component.failure, Mode.STANDBY: component.dormant}.get(mode)
        if rate is not None and rate.factor != 0:
            yield column, rate


def _contradictions(table: StateTable, row: Row, column: int, target: Row) -> Iterator[tuple[str, str]]:
    """What a failure should not do, each with its subject, so that a row is reported once for it."""
    move = f"state {row.name}, which leads here when {table.components[column]} fails"
    for name, before, after in zip(table.components, row.modes, target.modes, strict=True):
        if before is Mode.WORKING and after is Mode.STANDBY:
            yield name, f"{name} is in standby, but was already working in {move}."
    if (target.level or 0) > (row.level or 0):
        yield "", f"its level g{target.level} is above the g{row.level} of {move}."


def _unreached(table: StateTable, reached: set[Row], file: Path | None) -> list[str]:
    warnings = []
    if rows := [row for row in table.rows if row.level is not None and row not in reached]:
        names = ", ".join(row.name for row in rows[:_NAMES_SHOWN])
        names += f" and {len(rows) - _NAMES_SHOWN} more" if len(rows) > _NAMES_SHOWN else ""
        message = f"state{'s' * (len(rows) > 1)} {names} cannot be reached from the start."
        warnings.append(str(InputError(message, file, rows[0].line)))
    if all(row.level != FAILED_LEVEL for row in reached):
        warnings.append(str(InputError("no state at level g1 is reached, so the system never fails.", file)))
    return warnings


class _RowIndex:
    """Looks rows up by their failed components."""

    def __init__(self, table: StateTable, file: Path | None) -> None:
        self._names = table.components
        self._file = file
        self._rows: dict[frozenset[int], list[Row]] = defaultdict(list)
        for row in table.rows:
            self._rows[row.failed].append(row)

    def remark(self, row: Row, message: str) -> InputError:
        return InputError(message, self._file, row.line, f"state {row.name}")

    def start(self) -> Row:
        try:
            row = self._only(frozenset(), "Give it a level.")
        except InputError as error:
            message = f"the system starts with no component failed, {error.message}"
            raise InputError(message, self._file, error.line) from None
        if row.level == FAILED_LEVEL:
            raise self.remark(
                row,
                "no component has failed, yet the level is g1, the failed level. Number the levels upwards "
                "from g1, and where cells are 1 and 0, write 1 for working.",
            )
        return row

    def target(self, row: Row, column: int) -> Row:
        name = self._names[column]
        dormant = row.modes[column] is Mode.STANDBY
        remedy = (
            f"Give it a level, or {'remove the dormant rate of' if dormant else 'put in standby'} {name}."
        )
        failed = row.failed | {column}
        try:
            return self._only(failed, remedy)
        except InputError as error:
            names = ", ".join(self._names[member] for member in sorted(failed))
            event = f"{name} fails in standby" if dormant else f"{name} fails"
            raise self.remark(row, f"when {event}, the failed set is {{{names}}}, {error.message}") from None

    def _only(self, failed: frozenset[int], remedy: str) -> Row:
        rows = self._rows.get(failed, [])
        possible = [row for row in rows if row.level is not None]
        if len(possible) == 1:
            return possible[0]
        if possible:
            names = " and ".join(row.name for row in possible[:_NAMES_SHOWN])
            raise InputError(f"but states {names} fit that alike. Keep one of them.", line=possible[1].line)
        if rows:
            message = f"but that is state {rows[0].name}, which is marked as unable to occur. {remedy}"
            raise InputError(message, line=rows[0].line)
        raise InputError("but the table has no such row. Add it.")
