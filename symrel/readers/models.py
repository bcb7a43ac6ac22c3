"""Chooses the reader for a model file. A new kind of model is one more entry in a table here."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from symrel.errors import InputError
from symrel.model.models import AnyModel, MarkovModel
from symrel.readers import life_data, storage_model, system_model, table_model, transition_model
from symrel.readers.declarations import Declarations
from symrel.readers.drn import read_drn
from symrel.readers.levels import common_fields
from symrel.readers.mef import read_fault_tree
from symrel.readers.prism import read_prism
from symrel.readers.selection import Selection
from symrel.readers.toml_file import Entry, read_toml

_COMMON_KEYS = ("format", "title", "parameters", "performance")
_LABELLED: dict[str, Callable[[Path, Selection], MarkovModel]] = {".tra": read_prism, ".drn": read_drn}


class _Kind(NamedTuple):
    """`keys` are the top-level keys that it takes besides the common ones."""

    keys: tuple[str, ...]
    read: Callable[[Entry], AnyModel]


def _read_wrapped_chain(document: Entry) -> MarkovModel:
    """A .tra or .drn file with its choice of working states, so that a claims file can name it."""
    keys = document.table()
    if (path := keys["chain"].existing_file()).suffix.lower() not in _LABELLED:
        raise keys["chain"].error("must name a .tra or a .drn file.")
    selection = Selection(document.optional_text("up") or None, document.optional_text("down") or None)
    model, declared = _LABELLED[path.suffix.lower()](path, selection), Declarations()
    declared.adopt(model.symbols, model.positive)
    return replace(model, **common_fields(document, declared, set(model.chain.levels)))


def _read_wrapped_tree(document: Entry) -> AnyModel:
    """Open-PSA files with their top gate, so that a claims file can name them."""
    files = document.table()["fault_tree"]
    paths = [each.existing_file() for each in (files.items() if isinstance(files.value, list) else [files])]
    if not paths:
        raise files.error('is empty. Name the files, as in ["tree.xml", "data.xml"].')
    model, declared = read_fault_tree(paths, document.optional_text("top") or None), Declarations()
    declared.adopt(model.symbols, ())
    fields = common_fields(document, declared, set(model.system.levels), *model.warnings)
    fields["parameters"] = {**model.parameters, **fields["parameters"]}
    return replace(model, **fields)


# By the top-level key that marks the kind. The first that a file has decides.
_TOML_KINDS = {
    "states": _Kind(table_model.KEYS, table_model.read_table_model),
    "transitions": _Kind(transition_model.KEYS, transition_model.read_transition_model),
    "chain": _Kind(("chain", "up", "down"), _read_wrapped_chain),
    "fault_tree": _Kind(("fault_tree", "top"), _read_wrapped_tree),
    "cycle": _Kind(storage_model.KEYS, storage_model.read_storage_model),
    "data": _Kind(life_data.KEYS, life_data.read_data_model),
    **dict.fromkeys(system_model.RULE_KEYS, _Kind(system_model.KEYS, system_model.read_system_model)),
}

MODEL_KEYS = tuple(dict.fromkeys(key for kind in _TOML_KINDS.values() for key in kind.keys))


def read_model(path: Path | str, selection: Selection | None = None) -> AnyModel:
    """The model in a TOML file, in another tool's file, or in a bare state table."""
    path = Path(path)
    suffix = path.suffix.lower()
    selection = selection or Selection()
    if suffix != ".xml" and (selection.top or selection.more):
        raise InputError("--top and --with are for Open-PSA .xml files.", path)
    if suffix in _LABELLED:
        return _LABELLED[suffix](path, selection)
    if selection.up or selection.down:
        raise InputError(
            "--up and --down are for .tra and .drn files. This model gives its own levels.", path
        )
    if suffix == ".xml":
        return read_fault_tree([path, *selection.more], selection.top)
    if suffix in (".sta", ".lab", ".sm", ".pm", ".prism"):
        raise InputError("name the .tra file, which PRISM writes with -exportmodel model.tra,sta,lab.", path)
    return model_of(read_toml(path)) if suffix == ".toml" else table_model.read_bare_table(path)


def model_of(document: Entry) -> AnyModel:
    if "claim" in document.value:
        raise document.error("this is a claims file, but a model is needed here. Name one of its models.")
    sections = document.table((*_COMMON_KEYS, *MODEL_KEYS))
    for section in sections.values():
        for key in section.value.keys() & MODEL_KEYS if isinstance(section.value, dict) else ():
            if _is_misplaced(section.key, key, section.value[key]):
                raise section.table()[key].error(f"move {key} above the first [section] of the file.")
    for marker, kind in _TOML_KINDS.items():
        if marker in sections:
            for key in sections.keys() - {*_COMMON_KEYS, *kind.keys}:
                raise sections[key].error(f"{key} does not go with {marker}. Remove one of them.")
            return kind.read(document)
    raise document.error(
        'the model does not say what its states are. Add states = "table.csv", transitions = [...] or '
        'fails = "..." at the top, or [levels].'
    )


def _is_misplaced(section: str, key: str, value: object) -> bool:
    """In TOML, a key below a [section] belongs to it. A component, a state or a rate may have such a name."""
    if section == "components":
        return not isinstance(value, dict)
    return section == "levels" or (
        section == "parameters" and isinstance(value, list | str) and key in _TOML_KINDS
    )
