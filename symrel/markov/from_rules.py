"""Generates a system's chain from its rules, by following every failure and repair from the start."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from math import comb
from typing import NamedTuple

from sympy import Expr, Mul, S

from symrel.errors import InputError
from symrel.limits import check_states, checkpoint
from symrel.model.chain import Chain
from symrel.model.component import Rate
from symrel.model.logic import TRUE, members
from symrel.model.system import System
from symrel.model.table import FAILED_LEVEL, Mode, Row, StateTable

Classes = Sequence[Sequence[int]]


class State(NamedTuple):
    """In a class of interchangeable components, the first ones stand for those that have failed."""

    failed: int  # as bits
    queue: tuple[int, ...] = ()  # the classes that wait for a crew, in order of failure


class Generated(NamedTuple):
    chain: Chain
    states: list[State]


def generate(system: System, classes: Classes, stop_below: int | None = FAILED_LEVEL) -> Generated:
    """The chain of these classes, in which nothing leaves a state below `stop_below`.

    With None, the classes are one subsystem, which runs on whatever the system's level is.
    """
    moves = _Moves(system, classes, stop_below)
    states, index = [State(0)], {State(0): 0}
    transitions = []
    for source, state in enumerate(states):
        if not source % 256:
            checkpoint("generating states", source, 0)
        for target, rate in moves.of(state):
            if target not in index:
                index[target] = len(states)
                states.append(target)
                check_states(len(states))
            transitions.append((source, index[target], rate))
    levels = [0 if stop_below is None else moves.level(state.failed) for state in states]
    rates = moves.rates
    names = [str(number) for number in range(1, len(states) + 1)]
    return Generated(
        Chain.of(names, levels, {0: S.One}, ((i, j, rates[k]) for i, j, k in transitions)), states
    )


def state_table(system: System, generated: Generated) -> StateTable:
    called = system.logic.evaluator(system.called)

    def modes(failed: int) -> Iterator[Mode]:
        for k, in_service in enumerate(called(failed)):
            yield Mode.FAILED if failed >> k & 1 else Mode.WORKING if in_service else Mode.STANDBY

    rows = zip(generated.chain.states, generated.states, generated.chain.levels, strict=True)
    names = tuple(component.name for component in system.components)
    return StateTable(
        names, tuple(Row(name, tuple(modes(state.failed)), level) for name, state, level in rows)
    )


class _Moves:
    def __init__(self, system: System, classes: Classes, stop_below: int | None) -> None:
        self._system, self._stop_below = system, stop_below
        self._units = [system.components[group[0]] for group in classes]
        self._masks = [sum(1 << k for k in group) for group in classes]
        self._class_of = {k: c for c, group in enumerate(classes) for k in group}
        self._standbys = [k for k in self._class_of if system.called[k] != TRUE]
        self._uncertain = sum(1 << k for k in self._standbys if system.components[k].coverage != 1)
        self._repairable = sum(1 << k for k in system.repairable)
        self._crews = system.crews if system.shares_crews else None
        self._queued = system.fifo and system.shares_crews
        self._levels = system.logic.evaluator(list(system.levels.values()))
        self._calls = system.logic.evaluator([system.called[k] for k in self._standbys])
        self.level, self._waiting, self._rate = (
            cache(self._level),
            cache(self._in_standby),
            cache(self._new_rate),
        )
        self.rates: list[Rate] = []

    def _level(self, failed: int) -> int:
        for level, holds in zip(self._system.levels, self._levels(failed), strict=True):
            if holds:
                return level
        names = ", ".join(self._system.components[k].name for k in members(failed)) or "no component"
        raise InputError(f'no rule holds when the failed are: {names}. End [levels] with a level = "true".')

    def _in_standby(self, failed: int) -> int:
        return sum(
            1 << k for k, called in zip(self._standbys, self._calls(failed), strict=True) if not called
        )

    def _new_rate(self, group: int, kind: str, multiple: Expr | int) -> int:
        self.rates.append(getattr(self._units[group], kind).times(multiple))
        return len(self.rates) - 1

    def of(self, state: State) -> Iterator[tuple[State, int]]:
        """Each next state, and the position of its rate in `rates`."""
        failing = True
        if self._stop_below is not None:
            if (level := self.level(state.failed)) < self._stop_below:
                return
            failing = level > FAILED_LEVEL or bool(self._repairable and not self._system.stops_while_down)
        waiting = self._waiting(state.failed) if self._standbys else 0
        for c, mask in enumerate(self._masks) if failing else ():
            if alive := mask & ~state.failed:
                kind = "dormant" if alive & waiting else "failure"
                if getattr(self._units[c], kind):
                    yield from self._events(state, self._with_failure(state, c), c, kind, alive.bit_count())
        for c, count in self._under_repair(state).items():
            if self._queued:
                for k in (k for k, group in enumerate(state.queue[: self._crews]) if group == c):
                    yield from self._repair(state, c, state.queue[:k] + state.queue[k + 1 :], 1)
            else:
                yield from self._repair(state, c, (), count)

    def _with_failure(self, state: State, c: int) -> State:
        alive = self._masks[c] & ~state.failed
        joins = self._queued and self._units[c].repair
        return State(state.failed | alive & -alive, (*state.queue, c) if joins else state.queue)

    def _under_repair(self, state: State) -> Counter[int]:
        if self._queued:
            return Counter(state.queue[: self._crews])
        return Counter(self._class_of[k] for k in members(state.failed & self._repairable)[: self._crews])

    def _repair(
        self, state: State, c: int, queue: tuple[int, ...], count: int
    ) -> Iterator[tuple[State, int]]:
        last = 1 << (self._masks[c] & state.failed).bit_length() - 1
        return self._events(state, State(state.failed ^ last, queue), c, "repair", count)

    def _events(
        self, before: State, after: State, c: int, kind: str, count: int
    ) -> Iterator[tuple[State, int]]:
        for state, chance in self._starts(before, after) if self._uncertain else [(after, 1)]:
            yield state, self._rate(c, kind, count * chance)

    def _starts(self, before: State, after: State) -> Iterator[tuple[State, Expr]]:
        """The outcomes of calling standbys that may not start. One that does not may call further ones."""
        called = self._waiting(before.failed) & ~self._waiting(after.failed) & self._uncertain
        counts = Counter(self._class_of[k] for k in members(called & ~after.failed & ~before.failed))
        for misses in product(*(range(count + 1) for count in counts.values())):
            state, chances = after, []
            for (c, count), missed in zip(counts.items(), misses, strict=True):
                coverage = self._units[c].coverage
                chances.append(comb(count, missed) * coverage ** (count - missed) * (1 - coverage) ** missed)
                for _ in range(missed):
                    state = self._with_failure(state, c)
            for final, chance in self._starts(after, state) if any(misses) else [(state, S.One)]:
                if (chance := Mul(chance, *chances)) != 0:
                    yield final, chance
