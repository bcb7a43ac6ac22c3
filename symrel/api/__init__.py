"""The Python API. The package's own `__init__` offers these names."""

from collections.abc import Iterator
from contextlib import contextmanager
from math import inf

from sympy import Basic

from symrel.algebra import closed_form
from symrel.algebra.symbols import symbol, t
from symrel.api.building import build
from symrel.api.display import ClosedForm, Finding
from symrel.api.files import assert_holds, check
from symrel.api.life_data import fit
from symrel.api.model import Model, load
from symrel.api.reports import write_report
from symrel.api.structure import Structure
from symrel.bundled import papers
from symrel.limits import MAX_NODES, MAX_STATES, node_limit, state_limit, time_limit
from symrel.notation.printing import to_latex, to_plain

__all__ = [
    "ClosedForm",
    "Finding",
    "Model",
    "Structure",
    "allow",
    "assert_holds",
    "build",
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


def latex(formula: Basic | closed_form.ClosedForm) -> str:
    """LaTeX in the form that papers print: grouped by decay rate, slowest first."""
    return to_latex(formula)


def plain(formula: Basic | closed_form.ClosedForm) -> str:
    """The same in the infix syntax that symrel reads back."""
    return to_plain(formula)
