"""Lives of a stored system, phase by phase."""

from collections.abc import Iterator
from itertools import chain, cycle

import numpy as np

from symrel.algebra.floats import Array
from symrel.limits import checkpoint
from symrel.model.storage import Storage
from symrel.simulation.lives import Known


def stored_hits(
    storage: Storage, known: Known, name: str, points: Array, count: int, random: np.random.Generator
) -> Array:
    """How many work before or after each of these tests, or at each of these times, given in order."""
    hits: list[int] = []
    for moment, working in _moments(storage, known, name, points, count, random):
        while len(hits) < len(points) and points[len(hits)] <= moment:
            hits.append(int(working.sum()))
        if len(hits) == len(points):
            break
    return np.array(hits)


def _moments(
    storage: Storage, known: Known, name: str, points: Array, count: int, random: np.random.Generator
) -> Iterator[tuple[float, Array]]:
    shape, exposure, now, tests = float(known(storage.shape)), 0.0, 0.0, 0
    working, lost = np.ones(count, bool), np.zeros(count, bool)
    for position, phase in enumerate(chain(storage.phases, cycle(storage.cycle))):
        checkpoint()
        stored = position >= len(storage.phases)
        rate, time, shocks, shock = (
            float(known(x)) for x in (phase.rate, phase.time, phase.shocks, phase.shock)
        )
        tests += stored and phase.detect is not None
        if name == "R_before":
            yield tests, working
        endured = exposure**shape + random.exponential(size=count)
        for point in points[(now <= points) & (points < now + time)] if stored and name == "R" else ():
            yield point, working & (endured > (exposure + rate * (point - now)) ** shape)
        exposure, now = exposure + rate * time, now + time * stored
        working = working & (endured > exposure**shape) & (random.binomial(int(shocks), shock, count) == 0)
        if phase.detect is not None:
            lost |= ~working & (random.random(count) >= float(known(phase.detect)))
            working = ~lost
        if name == "R_after" and position + 1 >= len(storage.phases):
            yield tests, working
