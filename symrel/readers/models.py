"""Chooses the reader for a model file. A new kind of model is one more entry in a table here."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from symrel.model.markov_model import MarkovModel
from symrel.readers import table_model
from symrel.readers.toml_file import Entry, read_toml

_COMMON_KEYS = ("format", "title", "parameters")


class _Kind(NamedTuple):
    """`keys` are the top-level keys that it takes besides the common ones."""

    keys: tuple[str, ...]
    read: Callable[[Entry], MarkovModel]


# By the top-level key that marks the kind. The first that a file has decides.
_TOML_KINDS = {"states": _Kind(table_model.KEYS, table_model.read_table_model)}

MODEL_KEYS = tuple(dict.fromkeys(key for kind in _TOML_KINDS.values() for key in kind.keys))


def read_model(path: Path | str) -> MarkovModel:
    """The model in a TOML file, or in a bare state table."""
    path = Path(path)
    return _BY_SUFFIX.get(path.suffix.lower(), table_model.read_bare_table)(path)


def _read_toml_model(path: Path) -> MarkovModel:
    document = read_toml(path)
    if "claim" in document.value:
        raise document.error("this is a claims file, but a model is needed here. Name one of its models.")
    for marker, kind in _TOML_KINDS.items():
        if marker in document.value:
            document.table((*_COMMON_KEYS, *kind.keys))
            return kind.read(document)
    for section in document.table((*_COMMON_KEYS, *MODEL_KEYS)).values():
        for marker in _TOML_KINDS:
            if isinstance(section.value, dict) and marker in section.value:
                raise section.table()[marker].error(f"move {marker} above the first [section] of the file.")
    raise document.error('the model does not say what its states are. Add states = "table.csv" at the top.')


_BY_SUFFIX: dict[str, Callable[[Path], MarkovModel]] = {".toml": _read_toml_model}
