"""Models that are given in Python, with the keys of a model file."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from sympy import Basic, Symbol

from symrel.api.arguments import own_symbol, written
from symrel.api.model import Model
from symrel.errors import InputError
from symrel.readers.models import model_of
from symrel.readers.toml_file import Entry


def build(**keys: Any) -> Model:
    """A model from the keys of a model file. Formulas may be SymPy expressions, whose symbols results keep.

    `states` may be the rows of a state table, with the header first.
    """
    theirs: dict[Symbol, Symbol] = {}
    if isinstance(rows := keys.get("states"), list | tuple):
        keys["states"] = "".join("\t".join(map(str, row)) + "\n" for row in rows)
    document = Entry(_plain({"title": "Model", **keys}, theirs), Path("symrel.build"), "")
    return Model(model_of(document), theirs)


def _plain(value: Any, theirs: dict[Symbol, Symbol]) -> Any:
    """As TOML would give it."""
    if isinstance(value, Basic):
        for x in value.free_symbols:
            if theirs.setdefault(own_symbol(x), x) != x:
                raise InputError(f"two different symbols are called {x}. Use one of them.")
        return written(value)
    if isinstance(value, Mapping):
        return {
            str(own_symbol(key) if isinstance(key, Symbol) else key): _plain(x, theirs)
            for key, x in value.items()
        }
    if isinstance(value, list | tuple | set | frozenset):
        return [
            _plain(x, theirs)
            for x in (sorted(value, key=str) if isinstance(value, set | frozenset) else value)
        ]
    if isinstance(value, str | bool | PathLike):
        return fspath(value) if isinstance(value, PathLike) else value
    if isinstance(value, Real | Decimal | Fraction):
        return int(value) if isinstance(value, Integral) else str(value)
    raise InputError(
        f"a {type(value).__name__} cannot be part of a model. Give text, a number or a SymPy expression."
    )
