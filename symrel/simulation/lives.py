"""Lives of a system's components, all advanced together from one event to the next."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from sympy import Expr, Integral, S

from symrel.algebra.estimates import in_doubles
from symrel.algebra.floats import Array
from symrel.algebra.integral import integral
from symrel.algebra.substitution import free_symbols, substitute
from symrel.algebra.symbols import symbol, t
from symrel.errors import Undecided
from symrel.limits import checkpoint
from symrel.model.component import Component, Rate
from symrel.model.logic import Logic
from symrel.model.system import System
from symrel.model.table import FAILED_LEVEL, Mode, StateTable

Known = Callable[[Expr], Expr]  # puts the parameters' values in


class Plant(NamedTuple):
    """From which components have failed, a row for each life, to its level and to which are in service."""

    components: Sequence[Component]
    state: Callable[[Array], tuple[Array, Array]]
    crews: int | None = None
    fifo: bool = False
    stops_while_down: bool = False


def of_system(system: System) -> Plant:
    def state(failed: Array) -> tuple[Array, Array]:
        values = _evaluated(system.logic, [*system.levels.values(), *system.called], failed)
        level = np.select(values[: len(system.levels)], list(system.levels), default=0)
        if not level.all():
            raise Undecided("a life reached a state for which no level's rule holds")
        return level, np.column_stack(values[len(system.levels) :])

    return Plant(system.components, state, system.crews, system.fifo, system.stops_while_down)


def _evaluated(logic: Logic, roots: Sequence[int], failed: Array) -> list[Array]:
    values = dict(enumerate([np.zeros(len(failed), bool), *failed.T]))
    for node in logic.below(roots):
        gate = logic.gates[node]
        count = sum(
            w * (values[x >> 1] ^ bool(x & 1)) for x, w in zip(gate.inputs, gate.weights, strict=True)
        )
        values[node] = count >= gate.least if gate.least else count % 2 == 1
    return [values[root >> 1] ^ bool(root & 1) for root in roots]


def of_table(table: StateTable, components: Sequence[Component]) -> Plant:
    rows = sorted((sum(1 << k for k in row.failed), row.level, row.modes) for row in table.rows if row.level)
    keys, levels = (np.array([row[k] for row in rows]) for k in (0, 1))
    serving = np.array([[mode is not Mode.STANDBY for mode in modes] for *_, modes in rows])

    def state(failed: Array) -> tuple[Array, Array]:
        found = np.searchsorted(keys, failed @ np.array([1 << k for k in range(len(components))]))
        return levels[found], serving[found]

    return Plant(components, state)


class _Law:
    """Draws the wait until an event, by inverting the cumulative hazard."""

    def __init__(self, rate: Rate | None, known: Known) -> None:
        rate = rate or Rate(S.Zero)
        self.own, self._after, self._factor = rate.is_own, float(known(rate.after)), float(known(rate.factor))
        self._total = None
        if rate.hazard:
            s = symbol("age variable")
            total = rate.hazard.cumulative
            total = (
                integral(substitute(known(rate.hazard.rate), {t: s}), s, S.Zero, t)
                if total is None
                else known(total)
            )
            if total.has(Integral) or free_symbols(total) - {t}:
                raise Undecided(f"to be simulated, {rate.hazard.name}(t) needs an integral in closed form")
            self._total = in_doubles(total)

    def wait(self, age: Array, most: Array, random: np.random.Generator) -> Array:
        """Infinite if it may be taken as longer than `most`."""
        if not self._factor:
            return np.full(len(age), np.inf)
        start, needed = np.maximum(age, self._after), random.exponential(size=len(age)) / self._factor
        if self._total is None:
            return start - age + needed
        low, high = start, np.maximum(age + most, start)
        needed = needed + self._total(start)
        never = self._total(high) < needed
        for _ in range(45):
            reached = self._total(middle := (low + high) / 2) >= needed
            low, high = np.where(reached, low, middle), np.where(reached, middle, high)
        return np.where(never, np.inf, high - age)


class Lives:
    def __init__(self, plant: Plant, known: Known) -> None:
        self._plant, units = plant, plant.components
        self._laws = [[_Law(rate, known) for rate in (x.failure, x.dormant, x.repair)] for x in units]
        self._repairable = np.array([bool(unit.repair) for unit in units])
        self._coverage = np.array([float(known(unit.coverage)) for unit in units])
        chances = [S.Zero if unit.chance is None else known(unit.chance) for unit in units]
        if any(chance.has(t) for chance in chances):
            raise Undecided("a probability that varies with time has no law to simulate")
        self._chances = np.array(chances, float)

    def hits(
        self, levels: range, stop_below: int, times: Array, count: int, random: np.random.Generator
    ) -> Array:
        """How many lives are at one of the levels at each of the ordered times."""
        failed = random.random((count, len(self._laws))) < self._chances
        now, ages, since = np.zeros(count), np.zeros(failed.shape), np.zeros(failed.shape)
        changes = np.zeros(len(times) + 1, int)
        while len(now):
            checkpoint()
            level, serving = self._plant.state(failed)
            waits = self._waits(failed, serving, level, (now, ages, since), times[-1], random)
            which, wait = waits.argmin(axis=1), np.where(level < stop_below, np.inf, waits.min(axis=1))
            inside = (levels.start <= level) & (level < levels.stop)
            for sign, moment in ((1, now), (-1, now + wait)):
                changes += sign * np.bincount(np.searchsorted(times, moment[inside]), minlength=len(changes))
            going = now + wait <= times[-1]
            now, failed, since, serving = (now + wait)[going], failed[going], since[going], serving[going]
            ages = ages[going] + serving * wait[going, None]
            before = failed.copy()
            failed[np.arange(len(now)), which[going]] ^= True
            self._call_standbys(failed, ~serving & ~before, random)
            since = np.where(failed & ~before, now[:, None], since)
        return changes.cumsum()[:-1]

    def _waits(
        self,
        failed: Array,
        serving: Array,
        level: Array,
        clocks: tuple[Array, ...],
        end: float,
        random: np.random.Generator,
    ) -> Array:
        (now, ages, since), plant = clocks, self._plant
        running = (level > FAILED_LEVEL) | (self._repairable.any() and not plant.stops_while_down)
        broken = failed & self._repairable
        if plant.crews is not None:
            arrival = np.where(broken, since * plant.fifo, np.inf)
            broken &= arrival.argsort(axis=1, kind="stable").argsort(axis=1) < plant.crews
        alive, waits = ~failed & running[:, None], np.full(failed.shape, np.inf)
        for k, laws in enumerate(self._laws):
            modes = alive[:, k] & serving[:, k], alive[:, k] & ~serving[:, k], broken[:, k]
            for law, active in zip(laws, modes, strict=True):
                waits[active, k] = law.wait(
                    (ages[:, k] if law.own else now)[active], end - now[active], random
                )
        return waits

    def _call_standbys(self, failed: Array, waiting: Array, random: np.random.Generator) -> None:
        while (self._coverage < 1).any():
            called = waiting & self._plant.state(failed)[1] & ~failed
            if not called.any():
                return
            failed |= called & (random.random(failed.shape) >= self._coverage)
            waiting = waiting & ~called
