"""Fits failure laws to a file of life data."""

from pathlib import Path
from typing import TYPE_CHECKING

from symrel.api.arguments import AnyPath
from symrel.errors import InputError
from symrel.readers.life_data import read_life_data

if TYPE_CHECKING:
    from symrel.lifedata.fitting import Fit


def fit(path: AnyPath, series: str | None = None) -> dict[str, "Fit"]:
    """The fits of "exp1", "exp2", "weibull2" and "weibull3". Name the series if the file has several."""
    from symrel.lifedata.fitting import fits

    first, *others = read_life_data(Path(path), series)
    if others:
        raise InputError(f'the file has several series. Choose one, as in series="{first.name}".', Path(path))
    return fits(first)
