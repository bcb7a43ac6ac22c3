"""A stored system's reliability, from its phases. Cycles are counted from 0, and time from the first one.

A test mends what has failed since the test before with its probability of detection, and a failure that it
misses is never found. So reliability is a product of one factor for each test, and the survival since the
last. Repair is minimal: age goes on growing.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from sympy import Add, Dummy, Expr, Mul, Piecewise, Product, S, exp, floor

from symrel.algebra.powers import power
from symrel.model.storage import Phase, Storage


def each_formula(storage: Storage, change: Callable[[Expr], Expr]) -> Storage:
    def changed(phase: Phase) -> Phase:
        formulas = {key: value for key, value in vars(phase).items() if isinstance(value, Expr)}
        return replace(phase, **{key: change(value) for key, value in formulas.items()})

    phases, cycle = (tuple(map(changed, each)) for each in (storage.phases, storage.cycle))
    return Storage(phases, cycle, change(storage.shape), storage.martinez)


def _exposure(phases: Sequence[Phase]) -> Expr:
    return Add(*(phase.rate * phase.time for phase in phases))


def _untested(phases: Sequence[Phase]) -> Sequence[Phase]:
    """Those after the last test."""
    return phases[max((k + 1 for k, phase in enumerate(phases) if phase.detect is not None), default=0) :]


@dataclass(frozen=True)
class Formulas:
    storage: Storage

    def _survival(self, phases: Sequence[Phase], end: Expr, missed: Expr = S.One) -> Expr:
        """Over phases that end at this exposure. For Martinez, `missed` thins the failures."""
        shape, added = self.storage.shape, _exposure(phases)
        hazard = added if shape == 1 else power(end, shape) - power(end - added, shape)
        if self.storage.martinez:
            return exp(-missed * (hazard + Add(*(phase.shocks * phase.shock for phase in phases))))
        return Mul(exp(-hazard), *(power(1 - phase.shock, phase.shocks) for phase in phases))

    def _factor(self, phases: Sequence[Phase], end: Expr) -> Expr:
        detect = phases[-1].detect or S.Zero
        if self.storage.martinez:
            return self._survival(phases, end, 1 - detect)
        return detect + (1 - detect) * self._survival(phases, end)

    def exposure(self, cycles: Expr, place: int) -> Expr:
        """As that phase of the cycle begins."""
        storage = self.storage
        return (
            _exposure(storage.phases) + cycles * _exposure(storage.cycle) + _exposure(storage.cycle[:place])
        )

    def early_factor(self, place: int) -> Expr:
        """Of a test before storage."""
        phases = self.storage.phases
        return self._factor([*_untested(phases[:place]), phases[place]], _exposure(phases[: place + 1]))

    def early_exposure(self, place: int) -> Expr:
        return _exposure(self.storage.phases[:place])

    def _open(self, place: int, first: bool) -> list[Phase]:
        """The phases since the last test, as that phase of the cycle begins."""
        return list(
            _untested([*(self.storage.phases if first else self.storage.cycle), *self.storage.cycle[:place]])
        )

    @property
    def _first_differs(self) -> bool:
        return self._open(0, True) != self._open(0, False)

    def _either(self, cycles: Expr, first: Expr, later: Expr) -> Expr:
        return Piecewise((first, cycles < 1), (later, True)) if self._first_differs else later

    def _cycle_factor(self, cycles: Expr, place: int, first: bool) -> Expr:
        return self._factor(
            [*self._open(place, first), self.storage.cycle[place]], self.exposure(cycles, place + 1)
        )

    def factor(self, cycles: Expr, place: int) -> Expr:
        """Of a test in the cycle."""
        return self._either(
            cycles, self._cycle_factor(S.Zero, place, True), self._cycle_factor(cycles, place, False)
        )

    def _factors(self, cycles: Expr, before: int, first: bool) -> Expr:
        return Mul(
            *(self._cycle_factor(cycles, place, first) for place in self.storage.tests if place < before)
        )

    @property
    def early(self) -> Expr:
        return Mul(
            *(self.early_factor(k) for k, phase in enumerate(self.storage.phases) if phase.detect is not None)
        )

    def whole_cycles(self, count: Expr) -> Expr:
        """The product of their factors. If the first cycle differs, there must be at least one."""
        size, k = len(self.storage.cycle), Dummy("k", integer=True, nonnegative=True)
        skipped = int(self._first_differs)
        first = self._factors(S.Zero, size, True) if skipped else S.One
        if self.storage.shape == 1:
            return first * self._factors(k, size, False) ** (count - skipped)
        return first * Product(self._factors(k, size, False), (k, skipped, count - 1))

    def within(self, cycles: Expr, place: int, elapsed: Expr, first: bool) -> Expr:
        """What this cycle has added, that long into a phase. Its shocks come at its end."""
        begun = [replace(self.storage.cycle[place], time=elapsed, shocks=S.Zero)] if elapsed != 0 else []
        end = self.exposure(cycles, place) + _exposure(begun)
        phases = [*self._open(place, first), *begun]
        return self._factors(cycles, place, first) * (self._survival(phases, end) if phases else 1)

    def at(self, cycles: Expr, place: int, elapsed: Expr = S.Zero) -> Expr:
        later = self.whole_cycles(cycles) * self.within(cycles, place, elapsed, False)
        return self.early * self._either(cycles, self.within(S.Zero, place, elapsed, True), later)

    def around_test(self, number: Expr, after: bool) -> Expr:
        """As the phase of that test begins, or just after it. Tests are counted from 1."""
        tests, size = self.storage.tests, len(self.storage.cycle)
        cycles = floor((number - 1) / len(tests)) if len(tests) > 1 else number - 1
        cases = []
        for position, place in enumerate(tests, start=1):
            ended = after and place + 1 == size and not self._first_differs
            value = self.early * self.whole_cycles(cycles + 1) if ended else self.at(cycles, place + after)
            cases.append((value, position == len(tests) or number - cycles * len(tests) < position + 1))
        return Piecewise(*cases)

    def saw_tooth(self, time: Expr) -> Expr:
        cycle = self.storage.cycle
        period = Add(*(phase.time for phase in cycle))
        cycles, cases = floor(time / period), []
        elapsed = time - cycles * period
        for place, phase in enumerate(cycle):
            cases.append((self.at(cycles, place, elapsed), place + 1 == len(cycle) or elapsed < phase.time))
            elapsed -= phase.time
        return Piecewise(*cases)
