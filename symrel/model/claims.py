"""A claims file: equations as a paper prints them, and the models that they speak of.

Formulas stay text here, because only the models' quantities give them a meaning.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from symrel.model.models import AnyModel

VerdictName = Literal["proved", "agrees", "refuted", "undecided"]


@dataclass(frozen=True)
class PrintedTable:
    """Each row has its line in the file, and its numerals as text."""

    columns: tuple[str, ...]
    rows: tuple[tuple[int, Sequence[str]], ...]


@dataclass(frozen=True)
class Claim:
    """`model` is a key of the file's models. The claim is made for every combination of `indices`.

    `at` maps names to formulas; numbers are kept as they were written, so that they stay exact. With a
    `table`, the equation and any `further` ones are made for each row. `fit` holds guesses at unknown inputs.
    """

    label: str
    equation: str
    model: str = ""
    at: Mapping[str, str] = field(default_factory=dict)
    indices: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    expect: VerdictName | None = None
    note: str = ""
    line: int | None = None
    further: tuple[str, ...] = ()
    table: PrintedTable | None = None
    fit: Mapping[str, str] = field(default_factory=dict)
    regime: str = ""
    manuscript: Path | None = None  # the file that `line` is in, if that is not the claims file


@dataclass(frozen=True)
class Definition:
    """Introduces the name on the left of `equation`. With no equation it only lists a paper's definition."""

    label: str
    equation: str = ""
    indices: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    note: str = ""
    line: int | None = None
    manuscript: Path | None = None

    @property
    def is_condition(self) -> bool:
        """A manuscript's condition is listed among its definitions, with its text as the note."""
        return bool(self.manuscript) and not self.equation


@dataclass(frozen=True)
class WantedPlot:
    """Each curve is drawn over the span of time, for each combination of the values in `at`."""

    label: str
    caption: str
    curves: tuple[str, ...]
    span: tuple[str, str]
    at: Mapping[str, tuple[str, ...]]
    model: str = ""
    line: int | None = None


@dataclass(frozen=True, eq=False)
class ClaimsFile:
    """`models` maps a tag to its model: in `R_{M_3}(t)` the tag is M. The default model has the tag ""."""

    path: Path
    title: str
    source: str
    models: Mapping[str, AnyModel]
    definitions: tuple[Definition, ...]
    claims: tuple[Claim, ...]
    symbols: tuple[str, ...] = ()  # that no model has
    notation: tuple[Definition, ...] = ()  # a paper's names, each in the models' own
    paths: Mapping[str, Path] = field(default_factory=dict)  # of the models, by tag
    manuscript: Path | None = None
    parts: Mapping[str, str] = field(default_factory=dict)  # where in it each tagged model takes over
    plots: tuple[WantedPlot, ...] = ()
