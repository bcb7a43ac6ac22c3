"""A Markov reliability model, as a reader hands it on."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from sympy import Expr, Symbol

from symrel.model.chain import Chain
from symrel.model.component import Component
from symrel.model.table import StateTable


@dataclass(frozen=True, eq=False)
class MarkovModel:
    """`chain` holds the states that can be reached; `table` holds every row as it was given.

    `symbols` are all that the model declares, t aside. `parameters` are the values that serve numbers.
    Values are admissible if they keep every expression in `positive` so, as in `(1 - c)*lambda`.
    `warnings` report what is odd in the input but does not stop the analysis.
    """

    title: str
    chain: Chain
    symbols: tuple[Symbol, ...]
    components: tuple[Component, ...] = ()
    table: StateTable | None = None
    parameters: Mapping[Symbol, Expr] = field(default_factory=dict)
    positive: tuple[Expr, ...] = ()
    warnings: tuple[str, ...] = ()
