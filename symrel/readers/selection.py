"""What another tool's file leaves for the user to say."""

from pathlib import Path
from typing import NamedTuple


class Selection(NamedTuple):
    """A chain's label of the working or the failed states; a fault tree's top gate and its other files."""

    up: str | None = None
    down: str | None = None
    top: str | None = None
    more: tuple[Path, ...] = ()
