"""What is found in a manuscript. Formulas stay text, because only a model gives them a meaning."""

from dataclasses import dataclass
from pathlib import Path

SUFFIXES = (".tex", ".ltx", ".latex", ".md", ".markdown", ".qmd", ".rmd", ".txt")


@dataclass(frozen=True)
class Heading:
    title: str


@dataclass(frozen=True, eq=False)
class Printed:
    """One equation, or a condition. Those that stand on one line of a display have the same `row`.

    `aside` holds words that were set beside it, and `problem` says why nothing could be read.
    """

    text: str
    file: Path
    line: int
    label: str = ""
    inline: bool = False
    paragraph: int = 0
    row: int = 0
    aside: str = ""
    problem: str = ""
    sentence: int = 0
