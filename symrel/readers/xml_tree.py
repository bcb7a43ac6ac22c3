"""XML as elements that know their lines. Entities are refused, so nothing is expanded or fetched."""

from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from symrel.errors import InputError
from symrel.readers.text import read_text


@dataclass(slots=True, eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    file: Path
    line: int
    children: list["Element"] = field(default_factory=list)

    def error(self, message: str) -> InputError:
        return InputError(
            message, self.file, self.line, " ".join([self.tag, self.attributes.get("name", "")]).strip()
        )

    def require(self, attribute: str) -> str:
        if not (value := self.attributes.get(attribute, "").strip()):
            raise self.error(f'it has no {attribute}. Add {attribute}="...".')
        return value


def read_xml(path: Path) -> Element:
    parser = expat.ParserCreate()
    open_elements = [Element("", {}, path, 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag.rpartition(":")[2], attributes, path, parser.CurrentLineNumber)
        open_elements[-1].children.append(element)
        open_elements.append(element)

    def refuse(name: str, *_: object) -> None:
        message = f"the XML entity {name} is not expanded. Write its text in its place."
        raise InputError(message, path, parser.CurrentLineNumber)

    parser.StartElementHandler, parser.EndElementHandler = start, lambda tag: open_elements.pop()
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse
    text = read_text(path)
    skipped = text[: len(text) - len(text.lstrip())].count("\n")
    try:
        # A declaration must come first, but blank lines before it are common. They move behind it.
        parser.Parse(text.lstrip().replace(">", ">" + "\n" * skipped, 1), True)
    except expat.ExpatError as error:
        message = f"not valid XML: {expat.ErrorString(error.code)}. Mend it, or export it again."
        raise InputError(message, path, error.lineno, f"column {error.offset + 1}") from None
    return open_elements[0].children[0]
