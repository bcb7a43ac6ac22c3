"""A stored system's reliability at many tests, and the longest interval between them that keeps a target."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial, reduce
from itertools import count

from flint import arb, ctx
from sympy import Add, Dummy, Expr, Integer, Mul, S

from symrel.algebra.balls import Values, ball
from symrel.algebra.crossing import monotone_crossing
from symrel.errors import LimitReached, Undecided
from symrel.inspection.formulas import Formulas
from symrel.limits import checkpoint
from symrel.model.storage import Storage

MAX_CYCLES = 1_000_000
_MAX_CYCLES_SEARCHED = 5000
_CYCLES = Dummy("n", nonnegative=True)


class Tests:
    """Running products of the cycles' factors are kept, because in an ageing system they all differ."""

    def __init__(self, storage: Storage) -> None:
        self._storage, formulas = storage, Formulas(storage)
        self._early = formulas.early
        self._whole = Mul(*(formulas.factor(_CYCLES, place) for place in storage.tests))
        self._within = cache(lambda place, first: formulas.within(_CYCLES, place, S.Zero, first))
        self._products: dict[object, list[arb]] = {}

    def at(self, number: int, after: bool) -> arb:
        return self._at(number, after, {}, self._products.setdefault(ctx.prec, []))

    def lowest(self, cycles: int, values: Values) -> arb:
        """Of the values before each test in so many cycles."""
        size, products = len(self._storage.tests), list[arb]()
        numbers: Sequence[int] = range(1, size * cycles + 1)
        if self._storage.shape == 1:
            numbers = [*numbers[: 2 * size], *numbers[-size:]]
        return reduce(arb.min, (self._at(number, False, values, products) for number in numbers))

    def _at(self, number: int, after: bool, values: Values, products: list[arb]) -> arb:
        cycles, position = divmod(number - 1, len(self._storage.tests))
        needed = min(cycles, 2) if self._storage.shape == 1 else cycles
        if needed > MAX_CYCLES:
            raise LimitReached(f"an ageing system is followed for at most {MAX_CYCLES:,} cycles.")
        products += [] if products else [ball(self._early, values)]
        while len(products) <= needed:
            checkpoint("following cycles", len(products), needed)
            products.append(products[-1] * ball(self._whole, {**values, _CYCLES: Integer(len(products) - 1)}))
        product = products[needed]
        if cycles > needed:
            product *= ball(self._whole ** (cycles - needed), {**values, _CYCLES: S.One})
        within = self._within(self._storage.tests[position] + after, not cycles)
        return product * ball(within, {**values, _CYCLES: Integer(cycles)})


def without_time(storage: Storage, place: int, time: Expr = S.Zero) -> Storage:
    """With that phase of the cycle lasting no time, or the one that is given."""
    return replace(
        storage, cycle=tuple(replace(x, time=time) if k == place else x for k, x in enumerate(storage.cycle))
    )


def longest_interval(storage: Storage, place: int, target: Expr, life: Expr) -> arb:
    """The longest time of that phase for which reliability before each test is at least the target.

    The tests are those of every cycle that begins within the life.
    """
    time = Dummy("T", nonnegative=True)
    storage = without_time(storage, place, time)
    tests, goal, cycle = Tests(storage), ball(target, {}), storage.cycle
    rest = Add(*(phase.time for phase in cycle)) - time

    def lowest(cycles: int, length: arb) -> arb:
        return tests.lowest(cycles, {time: length})

    for cycles in count(1):
        shortest = ball(life / cycles - rest, {}).max(arb(0))
        if cycles > _MAX_CYCLES_SEARCHED or not lowest(cycles, arb(0)) > goal:
            break
        if (worst := lowest(cycles, shortest)) > goal:
            if cycle[place].rate == 0:
                return arb("inf")
            return monotone_crossing(partial(lowest, cycles), goal, decreasing=True)
        if not worst < goal:
            return arb.nan()
    raise Undecided(f"no interval keeps that target with up to {cycles:,} cycles in the life")
