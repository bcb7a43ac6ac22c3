"""Derive reliability formulas in closed form, and check printed ones against them.

`__all__` is the whole public API. It loads on first use, so that the command line starts without SymPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from symrel.errors import InputError, LimitReached, SymrelError, Undecided
from symrel.version import __version__

if TYPE_CHECKING:
    from symrel.api import (
        ClosedForm,
        Finding,
        Model,
        Structure,
        allow,
        assert_holds,
        build,
        check,
        fit,
        latex,
        load,
        papers,
        plain,
        symbol,
        t,
        write_report,
    )

__all__ = [
    "ClosedForm",
    "Finding",
    "InputError",
    "LimitReached",
    "Model",
    "Structure",
    "SymrelError",
    "Undecided",
    "__version__",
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


def __getattr__(name: str) -> Any:
    if name in __all__:
        return getattr(import_module("symrel.api"), name)
    raise AttributeError(f"module 'symrel' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
