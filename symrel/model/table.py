"""A state table: a row for each combination of working, failed and standby components."""

from dataclasses import dataclass
from enum import Enum

FAILED_LEVEL = 1
LOWEST_WORKING_LEVEL = FAILED_LEVEL + 1


class Mode(Enum):
    WORKING = "W"
    FAILED = "F"
    STANDBY = "SB"


@dataclass(frozen=True)
class Row:
    """`level` is j for performance level g_j, or None for a row that cannot occur."""

    name: str
    modes: tuple[Mode, ...]
    level: int | None
    line: int | None = None

    @property
    def failed(self) -> frozenset[int]:
        """The columns of the failed components, which identify the row."""
        return frozenset(column for column, mode in enumerate(self.modes) if mode is Mode.FAILED)


@dataclass(frozen=True)
class StateTable:
    components: tuple[str, ...]
    rows: tuple[Row, ...]

    def __post_init__(self) -> None:
        if any(len(row.modes) != len(self.components) for row in self.rows):
            raise ValueError("every row needs one mode for each component")
