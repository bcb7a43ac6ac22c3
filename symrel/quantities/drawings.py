"""What a figure shows, with nothing said of how it is drawn."""

from dataclasses import dataclass

from sympy import Expr

Words = tuple[str | Expr, ...]  # text, among which expressions are set as mathematics


@dataclass(frozen=True)
class Graph:
    """A chain's states, and its transitions with their rates."""

    states: tuple[str, ...]
    failed: frozenset[int]
    edges: tuple[tuple[int, int, Expr], ...]


@dataclass(frozen=True)
class Gate:
    """It fails if `least` of its inputs do; with `least` 0, if an odd number do. A text is a component."""

    least: int
    inputs: tuple["Gate | str", ...]
    negated: bool = False


@dataclass(frozen=True)
class FaultTree:
    top: Gate | str


@dataclass(frozen=True)
class BlockDiagram:
    top: Gate | str


@dataclass(frozen=True)
class Plot:
    """Each curve has its label and its values at the times; nan where it has none."""

    variable: Expr
    times: tuple[float, ...]
    curves: tuple[tuple[Words, tuple[float, ...]], ...]
    quantity: Words = ()  # that all the curves show


@dataclass(frozen=True)
class Bars:
    measure: str
    values: tuple[tuple[str, float], ...]


Drawing = Graph | FaultTree | BlockDiagram | Plot | Bars
