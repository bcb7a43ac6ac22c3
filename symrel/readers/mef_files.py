"""Collects the definitions in Open-PSA files, and finds what a name in one of them refers to."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from symrel.errors import suggest
from symrel.readers.mef_expressions import unsupported
from symrel.readers.text import nearest_file
from symrel.readers.xml_tree import Element, read_xml

EVENTS = ("gate", "basic-event", "house-event")
_REMARKS = ("label", "attributes")
_CONTAINERS = ("define-fault-tree", "define-component")


class Defined(NamedTuple):
    """`name` is its own if it is public, and its whole path if it is private."""

    kind: str
    name: str
    element: Element
    scope: tuple[str, ...]

    @property
    def content(self) -> Element | None:
        formulas = [child for child in self.element.children if child.tag not in _REMARKS]
        if len(formulas) > 1:
            raise self.element.error("it holds more than one formula. Join them in one gate or operation.")
        return formulas[0] if formulas else None


class Definitions:
    def __init__(self, paths: Iterable[Path]) -> None:
        self.all: list[Defined] = []
        self._by_name: dict[tuple[bool, str], Defined] = {}
        self._read: set[Path] = set()
        pending: list[tuple[Element, tuple[str, ...], bool]] = []
        pending += reversed([(root, (), False) for path in paths for root in self._roots(path)])
        while pending:
            pending += self._visit(*pending.pop())[::-1]

    def _roots(self, path: Path) -> list[Element]:
        if path.resolve() in self._read:
            return []
        self._read.add(path.resolve())
        if (root := read_xml(path)).tag != "opsa-mef":
            raise root.error("this is not an Open-PSA model, which begins with <opsa-mef>.")
        return [root]

    def _visit(
        self, element: Element, scope: tuple[str, ...], private: bool
    ) -> list[tuple[Element, tuple[str, ...], bool]]:
        private = element.attributes.get("role", "private" if private else "public") == "private"
        kind = element.tag.removeprefix("define-")
        if element.tag in ("opsa-mef", "model-data", *_CONTAINERS):
            inner = (*scope, element.require("name")) if element.tag in _CONTAINERS else scope
            return [(child, inner, private) for child in element.children]
        if element.tag == "include":
            return [(root, scope, private) for root in self._roots(_included(element))]
        if kind != element.tag and kind in (*EVENTS, "parameter"):
            path = ".".join((*scope, element.require("name")))
            self._add(Defined(kind, path if private else element.require("name"), element, scope), path)
        elif element.tag not in _REMARKS:
            raise unsupported(element)
        return []

    def _add(self, defined: Defined, path: str) -> None:
        self.all.append(defined)
        for name in {defined.name, path}:
            known = self._by_name.setdefault((defined.kind == "parameter", name), defined)
            if known is not defined:
                place = f"{known.element.file.name}:{known.element.line}"
                raise defined.element.error(
                    f"{defined.name} is already defined at {place}. Keep one of them."
                )

    def find(self, reference: Element, scope: tuple[str, ...]) -> Defined:
        """A name is sought in its own container first, and then further out."""
        name, kind = reference.require("name"), reference.attributes.get("type", reference.tag)
        for depth in range(len(scope), -1, -1):
            if found := self._by_name.get((kind == "parameter", ".".join((*scope[:depth], name)))):
                if kind not in (found.kind, "event"):
                    raise reference.error(f"{name} is a {found.kind}, not a {kind}.")
                return found
        advice = suggest(name, (each.name for each in self.all if kind in (each.kind, "event")))
        raise reference.error(
            f"{name} is not defined. {advice} If it is in another file, add that with --with."
        )


def _included(element: Element) -> Path:
    name = element.attributes.get("href") or element.require("file")
    path = element.file.parent / name.replace("\\", "/")
    if not path.resolve().is_relative_to(element.file.parent.resolve()):
        raise element.error(f"{name} is outside the model's folder. Name it with --with instead.")
    if not path.is_file():
        raise element.error(f"there is no file {name}. {nearest_file(path)}")
    return path
