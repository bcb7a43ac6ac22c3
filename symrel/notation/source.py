"""The text of a formula, and errors that point into it."""

from dataclasses import dataclass

from symrel.errors import InputError

_SHOWN = 36  # characters on either side of the fault


class UnknownName(InputError):
    """A name that the scope does not declare."""

    name = ""


@dataclass(frozen=True)
class Source:
    text: str

    def error(self, message: str, position: int, kind: type[InputError] = InputError) -> InputError:
        """The message, then the line with a caret under the fault."""
        start = self.text.rfind("\n", 0, position) + 1
        line, column = self.text[start:].split("\n", 1)[0], position - start
        left, right = max(0, column - _SHOWN), column + _SHOWN
        excerpt = "".join(c if c.isprintable() else " " for c in line[left:right])
        before, after = "..." * (left > 0), "..." * (right < len(line))
        caret = " " * (len(before) + column - left) + "^"
        row = f"line {self.text.count(chr(10), 0, position) + 1} of the formula, " if start else ""
        return kind(
            f"{message}\n    {before}{excerpt}{after}\n    {caret}", place=f"{row}column {column + 1}"
        )
