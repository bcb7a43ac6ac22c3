"""Loads a command's model, and names it in errors."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from symrel.api.model import Model
from symrel.cli.console import warn
from symrel.errors import InputError, LimitReached, Undecided
from symrel.readers.models import read_model
from symrel.readers.selection import Selection

Settings = Mapping[str, str]
Source = tuple[Path, Selection]


def load(source: Source) -> Model:
    model = Model(read_model(*source))
    warn(model.warnings)
    warn(model.assumptions, "note")
    return model


def short(text: str) -> str:
    words = " ".join(text.split())
    return f"'{words if len(words) <= 40 else words[:37] + '...'}'"


@contextmanager
def about(model: Path, text: str = "") -> Iterator[None]:
    """Names the model and the formula in an error."""
    try:
        yield
    except InputError as error:
        raise error.locate(model, place=short(text) if text else None) from None
    except LimitReached:
        raise
    except Undecided as reason:
        raise InputError(
            f"no answer, because {reason}.", model, place=short(text) if text else None
        ) from None
