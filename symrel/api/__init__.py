"""The Python API. The package's own `__init__` offers these names."""

from collections.abc import Iterator
from contextlib import contextmanager
from math import inf

from sympy import Basic

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.symbols import symbol, t
from symrel.api.files import assert_holds, check, papers, write_report
from symrel.api.life_data import fit
from symrel.api.model import Model, load
from symrel.api.structure import Structure
from symrel.limits import MAX_NODES, MAX_STATES, node_limit, state_limit, time_limit
from symrel.notation.printing import to_latex, to_plain
from symrel.verify.verdict import Finding

__all__ = [
    "ClosedForm",
    "Finding",
    "Model",
    "Structure",
    "allow",
    "assert_holds",
    "check",
    "fit",
    "latex",
    "load",
    "papers",
    "plain",
    "symbol",
    "t",
    "write_report",
]


@contextmanager
def allow(*, states: int = MAX_STATES, nodes: int = MAX_NODES, seconds: float = inf) -> Iterator[None]:
    """Within the block, work that needs more states, diagram nodes or time raises LimitReached."""
    with state_limit(states), node_limit(nodes), time_limit(seconds):
        yield


def latex(formula: Basic | ClosedForm) -> str:
    """LaTeX in the form that papers print: grouped by decay rate, slowest first."""
    return to_latex(formula)


def plain(formula: Basic | ClosedForm) -> str:
    """The same in the infix syntax that symrel reads back."""
    return to_plain(formula)
