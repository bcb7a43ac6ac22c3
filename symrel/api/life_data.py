"""Fits failure laws to life data."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from symrel.api.arguments import AnyPath
from symrel.errors import InputError
from symrel.readers.life_data import listed_life_data, read_life_data

if TYPE_CHECKING:
    from symrel.lifedata.fitting import Fit


def fit(
    data: AnyPath | Iterable[float], series: str | None = None, *, censored: Iterable[float] = ()
) -> dict[str, "Fit"]:
    """The fits of "exp1", "exp2", "weibull2" and "weibull3" to a file, or to failure times.

    Name the series if a file has several. Beside times, `censored` holds those of units that still worked.
    """
    from symrel.lifedata.fitting import fits

    if not isinstance(data, str | PathLike):
        return fits(listed_life_data(data, censored))
    if list(censored):
        raise InputError("censored goes with a list of times. A file marks its own.", Path(data))
    first, *others = read_life_data(Path(data), series)
    if others:
        raise InputError(f'the file has several series. Choose one, as in series="{first.name}".', Path(data))
    return fits(first)
