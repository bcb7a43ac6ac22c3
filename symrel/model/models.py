"""The kinds of model, as a reader hands them on."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from sympy import Expr, Symbol

from symrel.model.chain import Chain
from symrel.model.component import Component
from symrel.model.life_data import LifeData
from symrel.model.storage import Storage
from symrel.model.system import System
from symrel.model.table import StateTable


@dataclass(frozen=True, eq=False, kw_only=True)
class AnyModel:
    """`symbols` are all that the model declares, t aside. `parameters` are the values that serve numbers.

    Values are admissible if they keep every expression in `positive` so, as in `(1 - c)*lambda`.
    `performance` gives levels their values. `warnings` report what is odd but does not stop the analysis,
    and `assumptions` what every result rests on although the model may not say so.
    """

    title: str
    symbols: tuple[Symbol, ...] = ()
    parameters: Mapping[Symbol, Expr] = field(default_factory=dict)
    positive: tuple[Expr, ...] = ()
    performance: Mapping[int, Expr] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class MarkovModel(AnyModel):
    """`table` holds every row as it was given, if the chain came from one.

    `unlevelled` says how to give the states their levels, if the model has not done so.
    """

    chain: Chain
    components: tuple[Component, ...] = ()
    table: StateTable | None = None
    unlevelled: str = ""


@dataclass(frozen=True, eq=False, kw_only=True)
class SystemModel(AnyModel):
    system: System


@dataclass(frozen=True, eq=False, kw_only=True)
class StorageModel(AnyModel):
    storage: Storage


@dataclass(frozen=True, eq=False, kw_only=True)
class DataModel(AnyModel):
    data: LifeData
