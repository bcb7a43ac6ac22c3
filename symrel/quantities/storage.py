"""The quantities of a stored system: R_before(N), R_after(N), the saw-tooth R(t), and each phase's own."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache, lru_cache, partial
from itertools import accumulate, cycle, islice, takewhile
from typing import TYPE_CHECKING

from flint import arb, ctx
from sympy import Basic, Expr, Function, Integer, S, Symbol

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.substitution import Values, free_symbols, substitute, without
from symrel.algebra.symbols import symbol, t
from symrel.errors import InputError, Undefined
from symrel.inspection.formulas import Formulas, each_formula
from symrel.inspection.numbers import Tests
from symrel.markov.curve import Time
from symrel.model.component import subscripts
from symrel.model.models import StorageModel
from symrel.model.storage import Phase
from symrel.notation.scope import Meaning, Signature
from symrel.quantities.listing import formulas
from symrel.quantities.namespace import MissingValues, Namespace, Quantity, scaling
from symrel.quantities.overview import Overview, Paragraph, Section, Table

if TYPE_CHECKING:
    from symrel.algebra.floats import Floats

N = symbol("N")
_CYCLES_PLOTTED, _MOST_CORNERS = 10, 400
_NOT_A_TEST = "tests are counted 1, 2, 3, and so on"


class StorageNamespace(Namespace):
    """A quantity of the Nth test is a curve like any other, with t standing for N."""

    def __init__(self, model: StorageModel) -> None:
        self.model, storage = model, model.storage
        self.symbols = tuple(dict.fromkeys((*model.symbols, N)))
        self.parameters, self.positive = model.parameters, model.positive
        self._phases = (*storage.phases, *storage.cycle)
        self.integers = frozenset({N, *(phase.shocks for phase in self._phases if phase.shocks.is_Symbol)})
        self.laws = [t**storage.shape]
        self._tests = lru_cache(16)(
            lambda values: Tests(each_formula(storage, partial(substitute, values=dict(values))))
        )
        self._method = "Martinez's approximation" if storage.martinez else "one exact factor for each test"
        self._once: dict[str, Callable[[Formulas], Expr]] = {}
        self._counted: dict[str, Callable[[Formulas], Expr]] = {
            "R_before": lambda f: f.around_test(t, after=False),
            "R_after": lambda f: f.around_test(t, after=True),
        }
        for k, name in enumerate(subscripts([phase.name for phase in self._phases])):
            self._add_phase(name, k)
        self.quantity = cache(self._quantity)

    def _add_phase(self, name: str, k: int) -> None:
        phase, place = self._phases[k], k - len(self.model.storage.phases)
        table = self._once if place < 0 else self._counted
        if phase.detect is not None:
            table[f"G_{name}"] = lambda f: f.early_factor(k) if place < 0 else f.factor(t - 1, place)
        if phase.rate != 0:
            table[f"age_{name}"] = lambda f: (
                (f.early_exposure(k) if place < 0 else f.exposure(t - 1, place)) / phase.rate
            )

    def names(self) -> Iterable[str]:
        return ["R", "F", *self._counted, *self._once]

    def meaning(self, name: str, placed: Callable[[str], str]) -> Meaning | None:
        def build(arguments: tuple[Expr, ...], primes: int) -> Basic:
            if primes or not _may_count(arguments[0], name):
                raise InputError(f"{name} has no derivative, and {_NOT_A_TEST}.")
            return Function(placed(name))(*arguments)

        return Signature(build, bare=(N,)) if name in self._counted else None

    def _quantity(self, name: str) -> Quantity | None:
        curves = {"R": lambda f: f.saw_tooth(t), "F": lambda f: 1 - f.saw_tooth(t), **self._counted}
        if (make := curves.get(name) or self._once.get(name)) is None:
            return None
        general = cache(lambda: make(Formulas(self.model.storage)))

        def formula(values: Values) -> ClosedForm:
            own = {key: value for key, value in values.items() if key in self.model.symbols}
            # A shape of 1 makes every cycle alike, which has a shorter formula.
            storage = replace(self.model.storage, shape=substitute(self.model.storage.shape, own))
            found = make(Formulas(storage)) if storage.shape == 1 != self.model.storage.shape else general()
            return ClosedForm(substitute(found, own), methods=(self._method,))

        number = partial(self._number, name) if name in self._counted else lambda *_: None
        floats = partial(self._floats, name) if name.startswith("R_") else lambda *_: None
        return Quantity(formula, name in curves, number=number, floats=floats, symbols=self.model.symbols)

    def _floats(self, name: str, values: Values, numbers: "Floats", order: int) -> "Floats | None":
        import numpy as np

        given = np.asarray(numbers.values)
        if order or not (np.isfinite(given) & (given >= 1) & (given == given.round())).all():
            return None
        with ctx.workprec(96):
            found = [self._number(name, values, Integer(int(x)), 0) for x in given.ravel()]
        if not (balls := [x for x in found if x is not None]):
            return None
        middles, radii = (
            np.reshape(x, given.shape) for x in zip(*((float(x), float(x.rad())) for x in balls), strict=True)
        )
        return numbers._replace(values=middles, errors=radii + middles * 2.0**-52)

    def _number(self, name: str, values: Values, number: Time, order: int) -> arb | None:
        if number is not S.Infinity and (isinstance(number, arb) or not _may_count(number, name)):
            raise Undefined(_NOT_A_TEST)
        own = without(values, N)
        known = all(x in own and not free_symbols(own[x]) for x in self.model.symbols)
        if not (known and name.startswith("R_") and 1 <= number < S.Infinity) or order:
            return None
        return self._tests(frozenset(own.items())).at(int(number), after=name == "R_after")

    def failure_symbols(self) -> Sequence[Symbol]:
        return scaling([x for phase in self._phases for x in (phase.rate, phase.shock)])

    def time_scales(self) -> Sequence[Expr]:
        return [phase.time for phase in self.model.storage.cycle]

    def plotted(self) -> Sequence[str]:
        return ("R",)

    def horizon(self, values: Values) -> float | None:
        return _CYCLES_PLOTTED * sum(self._lengths(values))

    def corners(self, values: Values, end: float) -> Sequence[float]:
        ends = islice(accumulate(cycle(self._lengths(values))), _MOST_CORNERS)
        return list(takewhile(lambda time: time <= end * (1 + 1e-9), ends))

    def _lengths(self, values: Values) -> list[float]:
        lengths = [substitute(phase.time, values) for phase in self.model.storage.cycle]
        if missing := set().union(*map(free_symbols, lengths)):
            raise MissingValues(*sorted(map(str, missing)))
        return list(map(float, lengths))

    def overview(self, values: Values) -> Overview:
        header = ("Phase", "When", "Rate", "Time", "Shocks", "Each fails it", "Detection")
        rows = tuple(_row(phase, k < len(self.model.storage.phases)) for k, phase in enumerate(self._phases))
        ageing = self.model.storage.shape != 1
        note = "Age is carried across phases by cumulative exposure, and repair is minimal. " * ageing
        note += "A failure that a test misses is never found. Time is counted from the first cycle."

        def named(stem: str) -> list[str]:
            return [
                name + "(N)" * (name in self._counted)
                for name in (*self._once, *self._counted)
                if name.startswith(stem)
            ]

        titles = {
            "The factor of each test": "G_",
            "Equivalent ages": "age_",
            "Reliability at the Nth test": "R_",
        }
        sections = [Section("Phases", (Table("phases", "Phases", header, rows), Paragraph((note,))))]
        for title, stem in titles.items():
            if stem != "age_" or ageing:
                sections.append(Section(title, tuple(formulas(self, named(stem), values))))
        return Overview(self.model.title, tuple(sections))


def _may_count(number: Expr, name: str) -> bool:
    return not number.is_Rational or (number.is_Integer and number >= (name != "R_after") * 1)


def _row(phase: Phase, once: bool) -> tuple[str | Expr, ...]:
    shocks = (phase.shocks, phase.shock) if phase.shocks != 0 else ("", "")
    detect = "" if phase.detect is None else phase.detect
    return phase.name, "once" if once else "each cycle", phase.rate, phase.time, *shocks, detect
