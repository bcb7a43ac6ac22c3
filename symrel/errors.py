"""The ways in which symrel declines: the input is wrong, or the question cannot be answered."""

from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path


class SymrelError(Exception):
    """Base of every error that symrel raises on purpose."""


class InputError(SymrelError):
    """Input that the user must mend. The message says what is wrong and how to mend it."""

    def __init__(
        self, message: str, file: Path | str | None = None, line: int | None = None, place: str | None = None
    ) -> None:
        super().__init__(message)
        self.message = message
        self.file = file
        self.line = line
        self.place = place

    def locate(
        self, file: Path | str | None = None, line: int | None = None, place: str | None = None
    ) -> "InputError":
        """Add what an outer reader knows of the position. An error that has a file is already located."""
        if self.file is None:
            self.file = file
            self.line = self.line or line
            self.place = ", ".join(filter(None, (place, self.place))) or None
        return self

    def __str__(self) -> str:
        position = ":".join(str(part) for part in (self.file, self.line) if part)
        return ": ".join(filter(None, (position, self.place, self.message)))


class Undecided(SymrelError):
    """A well-formed question that symrel cannot answer. The message gives the reason."""


class Undefined(Undecided):
    """The expression has no real value here: 0/0, or the logarithm of a negative number."""


class LimitReached(Undecided):
    """The work passed a limit of time or size. The message says how to raise it."""


def suggest(name: str, valid: Iterable[str]) -> str:
    """A sentence that names the valid name nearest to a mistaken one."""
    names = list(dict.fromkeys(valid))
    by_case = [candidate.lower() for candidate in names]
    if close := get_close_matches(name.lower(), by_case, n=1, cutoff=0.5):
        twins = [candidate for candidate in names if candidate.lower() == close[0]]
        return f"Did you mean {get_close_matches(name, twins, n=1, cutoff=0)[0]}?"
    if not names:
        return "No names are declared."
    return f"Valid names: {', '.join(names[:12])}{', ...' if len(names) > 12 else '.'}"
