"""A model's curves by simulation, with confidence intervals."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from symrel.algebra.floats import Array
from symrel.errors import InputError
from symrel.limits import checkpoint
from symrel.model.models import AnyModel, MarkovModel, StorageModel, SystemModel
from symrel.model.table import FAILED_LEVEL
from symrel.simulation.lives import Known, Lives, of_system, of_table
from symrel.simulation.stored import stored_hits

_BATCH = 50_000


class Estimate(NamedTuple):
    """The share of lives, with Wilson's confidence interval."""

    time: float
    value: float
    low: float
    high: float


def simulate(
    model: AnyModel, name: str, times: Sequence[float], known: Known, lives: int, seed: int, confidence: float
) -> list[Estimate]:
    if lives < 1 or seed < 0 or not 0 < confidence < 1:
        raise InputError("Ask for at least one life, a seed of 0 or more, and a confidence between 0 and 1.")
    if not len(times) or not all(0 <= time < np.inf for time in times):
        raise InputError("Give finite times of 0 or more.")
    points, random = np.unique(np.array(times, float)), np.random.default_rng(seed)
    count_hits, hits = _counter(model, name, points, known), np.zeros(len(points), int)
    for done in range(0, lives, _BATCH):
        checkpoint("simulating lives", done, lives)
        hits += count_hits(points, min(_BATCH, lives - done), random)
    z, share = NormalDist().inv_cdf((1 + confidence) / 2), hits / lives
    middle = (hits + z**2 / 2) / (lives + z**2)
    margin = z * np.sqrt(lives * share * (1 - share) + z**2 / 4) / (lives + z**2)
    low, high = np.where(hits, middle - margin, 0), np.where(hits < lives, middle + margin, 1)
    return [
        Estimate(*(float(x[k]) for x in (points, share, low, high))) for k in np.searchsorted(points, times)
    ]


def _counter(model: AnyModel, name: str, points: Array, known: Known) -> Callable[..., Array]:
    if isinstance(model, StorageModel):
        if name not in ("R", "R_before", "R_after"):
            raise InputError(f"{name} is not simulated. Ask for R, R_before or R_after.")
        if name != "R" and ((points % 1).any() or points[0] < 1):
            raise InputError("Tests are counted 1, 2, 3, and so on.")
        return partial(stored_hits, model.storage, known, name)
    if isinstance(model, SystemModel):
        plant = of_system(model.system)
    elif isinstance(model, MarkovModel) and model.table:
        plant = of_table(model.table, model.components)
    else:
        raise InputError("only a model with components or phases can be simulated.")
    if not (found := re.fullmatch(r"([RFAUp])(?:_(\d+))?", name)):
        raise InputError(f"{name} is not simulated. Ask for R, F, A, U or p, with or without a level.")
    level = int(found[2] or FAILED_LEVEL + 1)
    levels = {"p": range(level, level + 1), "F": range(level), "U": range(level)}.get(
        found[1], range(level, 10**9)
    )
    return partial(Lives(plant, known).hits, levels, level if found[1] in "RF" else FAILED_LEVEL)
