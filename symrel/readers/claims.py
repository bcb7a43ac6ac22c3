"""Reads claims files, and finds them in folders."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import cast, get_args

from symrel.errors import InputError, suggest
from symrel.model.claims import Claim, ClaimsFile, Definition, VerdictName, WantedPlot
from symrel.model.manuscript import SUFFIXES
from symrel.model.models import AnyModel
from symrel.notation.names import canonical_name, loose_name
from symrel.readers.models import MODEL_KEYS, read_model
from symrel.readers.printed_table import read_printed_table
from symrel.readers.text import nearest_file
from symrel.readers.toml_file import Entry, load_toml, read_toml

_OWN_KEYS = ("model", "models", "definition", "claim", "manuscript", "notation", "parts", "plot")
_KEYS = ("format", "title", "source", "symbols", *_OWN_KEYS)
_DEFINITION_KEYS = ("label", "equation", "for", "note")
_CLAIM_KEYS = ("label", "equation", "model", "at", "for", "table", "fit", "regime", "expect", "note")


def read_claims(
    path: Path | str, manuscript: Path | None = None, model: tuple[Path, AnyModel] | None = None
) -> ClaimsFile:
    """A manuscript or a model that is given takes the place of the file's own, and the file of its claims."""
    path = Path(path)
    if path.suffix.lower() in SUFFIXES:
        raise InputError("a manuscript needs its model. Add --model MODEL, or --notation FILE.", path)
    if path.suffix.lower() != ".toml" and path.is_file():
        raise InputError("a claims file is TOML, and its name ends in .toml.", path)
    document = read_toml(path)
    if not _holds_claims(document) and any(key in document.value for key in MODEL_KEYS):
        raise document.error("this is a model, not a claims file. Give it with --model, and an equation.")
    keys = document.table(_KEYS)
    models = _Models(keys.get("models"), keys.get("model"), model)
    definitions = tuple(_definition(entry, number) for number, entry in _numbered(keys.get("definition")))
    claims = tuple(
        _claim(entry, k, models) for k, entry in _numbered(None if manuscript else keys.get("claim"))
    )
    manuscript = manuscript or (keys["manuscript"].existing_file() if "manuscript" in keys else None)
    if not claims and not manuscript:
        raise document.error("there are no claims. Add [[claim]], with equation = '...' below it.")
    parts = {start: models.tag_of(entry) for start, entry in _entries(keys.get("parts"))}
    plots = tuple(_plot(entry, number, models) for number, entry in _numbered(keys.get("plot")))
    if not models.by_tag:
        raise document.error('no model is named. Add model = "model.toml" at the top.')
    name = (
        manuscript.name if manuscript else path.resolve().parent.name if path.stem == "claims" else path.stem
    )
    return ClaimsFile(
        path,
        document.optional_text("title", name),
        document.optional_text("source"),
        models.by_tag,
        definitions,
        claims,
        tuple(map(_symbol, keys["symbols"].items('a list, such as ["T"]') if "symbols" in keys else ())),
        tuple(
            Definition(x, f"{x} = {entry.formula()}", line=entry.line)
            for x, entry in _entries(keys.get("notation"))
        ),
        models.paths(),
        manuscript,
        parts,
        plots,
    )


def _entries(section: Entry | None) -> Iterable[tuple[str, Entry]]:
    return section.table().items() if section else ()


def _symbol(entry: Entry) -> str:
    with entry.blamed():
        return canonical_name(entry.text())


def is_claims_file(path: Path | str) -> bool:
    """Whether the file is meant to hold claims, valid or not. TOML that cannot be read is an error."""
    path = Path(path)
    return path.suffix.lower() == ".toml" and not path.is_dir() and _holds_claims(load_toml(path))


def find_claims_files(folder: Path | str) -> list[Path]:
    """The claims files in a folder and in those below it, hidden ones aside, in order of their paths."""
    folder = Path(folder)
    if not folder.is_dir():
        raise InputError(f"there is no such folder. {nearest_file(folder)}", folder)
    if found := [path for path in sorted(_visible_files(folder)) if is_claims_file(path)]:
        return found
    raise InputError("there is no claims file here. That is a .toml file with [[claim]] entries.", folder)


def _visible_files(folder: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise InputError(f"cannot be read: {error.strerror}.", error.filename)

    for parent, folders, files in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if not name.startswith(".")]
        yield from (Path(parent, name) for name in files if not name.startswith("."))


def _holds_claims(document: Entry) -> bool:
    """Generous, so that a misspelt claims file is refused rather than passed over."""
    if any(key.lower() in ("claim", "claims") for key in document.value):
        return True
    if any(key in document.value for key in MODEL_KEYS):
        return False
    items = (item for value in document.value.values() if isinstance(value, list) for item in value)
    return (
        document.file.stem.lower() == "claims"
        or any(key in document.value for key in _OWN_KEYS)
        or any(isinstance(item, dict) and "equation" in item for item in items)
    )


class _Models:
    """A claims file's models, each file read once. A file with no tag of its own has its name for a tag."""

    def __init__(
        self, tagged: Entry | None, default: Entry | None, given: tuple[Path, AnyModel] | None
    ) -> None:
        self.by_tag: dict[str, AnyModel] = {}
        self._by_file = {given[0].resolve(): given[1]} if given else {}
        for tag, entry in tagged.table().items() if tagged else ():
            if not (tag.isascii() and tag.isalpha()):
                raise entry.error("a tag is made of letters only, such as M, so that R_{M_3}(t) can be read.")
            self.by_tag[tag] = self._read(entry)
        self._tags = tuple(self.by_tag)
        if given:
            self.by_tag[""] = given[1]
        elif default:
            self.by_tag[""] = self._named(default)

    def paths(self) -> dict[str, Path]:
        return {
            tag: path for tag, x in self.by_tag.items() for path, known in self._by_file.items() if known is x
        }

    def tag_of(self, entry: Entry) -> str:
        model = self._named(entry)
        if entry.text() in self._tags:
            return entry.text()
        tag = next((tag for tag, known in self.by_tag.items() if known is model), entry.text())
        self.by_tag[tag] = model
        return tag

    def _named(self, entry: Entry) -> AnyModel:
        name = entry.text()
        if name in self._tags:
            return self.by_tag[name]
        if self._tags and name.isalnum():
            raise entry.error(f"[models] has no tag {name}. {suggest(name, self._tags)}")
        return self._read(entry)

    def _read(self, entry: Entry) -> AnyModel:
        path = entry.existing_file()
        if path.resolve() not in self._by_file:
            self._by_file[path.resolve()] = read_model(path)
        return self._by_file[path.resolve()]


def _numbered(section: Entry | None) -> Iterator[tuple[int, Entry]]:
    items = section.items(f"headed [[{section.key}]], with double brackets") if section else []
    return enumerate(items, start=1)


def _definition(entry: Entry, number: int) -> Definition:
    keys = entry.table(_DEFINITION_KEYS)
    return Definition(
        label=_label(keys) or f"definition {number}",
        equation=entry.optional_text("equation"),
        indices=_indices(keys.get("for")),
        note=entry.optional_text("note"),
        line=keys.get("equation", entry).line,
    )


def _claim(entry: Entry, number: int, models: _Models) -> Claim:
    keys = entry.table(_CLAIM_KEYS)
    equation = entry.require("equation", "equation = 'R(t) = e^{-\\lambda t}'")
    texts = [each.text() for each in (equation.items() if isinstance(equation.value, list) else [equation])]
    if not texts or not all(texts):
        raise equation.error("is empty. Write the equation as it is printed.")
    at = {name: value.formula() for name, value in _by_name(keys.get("at")).items()}
    indices = _indices(keys.get("for"))
    if both := sorted(at.keys() & indices.keys()):
        raise keys["for"].error(f"{both[0]} also has a value in at. Keep one of them.")
    return Claim(
        label=_label(keys) or f"claim {number}",
        equation=texts[0],
        further=tuple(texts[1:]),
        table=read_printed_table(keys["table"].existing_file()) if "table" in keys else None,
        fit={name: value.formula() for name, value in _by_name(keys.get("fit")).items()},
        model=models.tag_of(keys["model"]) if "model" in keys else "",
        at=at,
        regime=entry.optional_text("regime"),
        indices=indices,
        expect=cast(VerdictName, keys["expect"].choice(get_args(VerdictName))) if "expect" in keys else None,
        note=entry.optional_text("note"),
        line=equation.line,
    )


def _plot(entry: Entry, number: int, models: _Models) -> WantedPlot:
    keys = entry.table(("label", "caption", "curves", "from", "to", "at", "model"))
    return WantedPlot(
        _label(keys) or f"plot {number}",
        entry.optional_text("caption") or _label(keys),
        _formulas(entry.require("curves", "curves = ['R(t)']")),
        (keys["from"].formula() if "from" in keys else "0", entry.require("to", "to = 1000").formula()),
        {name: _formulas(value) for name, value in _by_name(keys.get("at")).items()},
        models.tag_of(keys["model"]) if "model" in keys else "",
        entry.line,
    )


def _formulas(entry: Entry) -> tuple[str, ...]:
    if entry.value == []:
        raise entry.error("is empty. List at least one.")
    return tuple(each.formula() for each in (entry.items() if isinstance(entry.value, list) else [entry]))


def _label(keys: dict[str, Entry]) -> str:
    """An equation's bare number will do."""
    if "label" not in keys:
        return ""
    return str(keys["label"].value) if type(keys["label"].value) is int else keys["label"].text()


def _indices(section: Entry | None) -> dict[str, tuple[int, ...]]:
    indices = {}
    for name, entry in _by_name(section).items():
        items = [entry] if type(entry.value) is int else entry.items("a list, such as [2, 3, 4]")
        if not items:
            raise entry.error("has no values, so nothing would be checked. List them, as in [2, 3, 4].")
        indices[name] = tuple(dict.fromkeys(item.integer() for item in items))
    return indices


def _by_name(section: Entry | None) -> dict[str, Entry]:
    """A table whose keys are symbols, under their canonical names."""
    entries: dict[str, Entry] = {}
    for key, entry in section.table().items() if section else ():
        with entry.blamed():
            name = canonical_name(key)
        if loose_name(name) in map(loose_name, entries):
            raise entry.error(f"{name} is given twice, in different spellings. Keep one of them.")
        entries[name] = entry
    return entries
