"""The quantities of a structure: u, a, counts of minimal sets, and each component's importance."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache, cached_property, lru_cache, partial
from typing import Any

from flint import arb, ctx
from sympy import Add, Dummy, Expr, Integer, S, Symbol

from symrel.algebra.closed_form import ClosedForm, built_from
from symrel.algebra.integral import integral
from symrel.algebra.limit import limit
from symrel.algebra.substitution import Values, derivative, substitute
from symrel.algebra.symbols import symbol, t
from symrel.algebra.tidy import tidy
from symrel.errors import Undecided, Undefined
from symrel.markov.curve import Time
from symrel.model.system import System
from symrel.model.table import FAILED_LEVEL
from symrel.quantities.chances import Chances
from symrel.quantities.importance import MEASURES, described
from symrel.quantities.namespace import Quantity
from symrel.quantities.structure_values import BallParts, Balls, FormulaParts
from symrel.structure.polynomial import expanded_if_short, probability_formula
from symrel.structure.structure import Structure

METHOD = "binary decision diagrams of the modules"
Formula = Callable[[Sequence[Expr]], Expr]


class StructureQuantities:
    def __init__(self, system: System) -> None:
        self.system, self.chances = system, Chances(system.components)
        self.structure = Structure(system.logic, system.at_levels(range(FAILED_LEVEL + 1)))
        self.index = {name: k for k, name in enumerate(self.chances.subscripts)}
        self._balls = lru_cache(8)(self._make_balls)
        self._half = cache(lambda precision: Balls(self.structure, [(arb(0.5), arb(0.5))] * len(self.index)))
        self._last: tuple[Values, Any, int, Balls] | None = None

    @cached_property
    def _symbols(self) -> tuple[Symbol, ...]:
        return tuple(set().union(*(q.free_symbols for q in self.chances.variables)))

    @cached_property
    def states(self) -> list[Symbol]:
        """The variables of the structure function: 1 for a component that works."""
        return [symbol(f"x_{name}") for name in self.index]

    def names(self) -> Iterable[str]:
        first = next(iter(self.index))
        return [*self._whole, *(f"{stem}_{first}" for stem in self._of_one)]

    def quantity(self, name: str) -> Quantity | None:
        if name in self._whole:
            return self._whole[name]()
        for stem, make in self._of_one.items():
            if name.startswith(f"{stem}_") and (k := self.index.get(name[len(stem) + 1 :])) is not None:
                return make(k)
        for cut in (found.start() for found in re.finditer("_", name) if name.startswith("JI_")):
            if name[3:cut] in self.index and name[cut + 1 :] in self.index:
                return self._joint(self.index[name[3:cut]], self.index[name[cut + 1 :]])
        return None

    @cached_property
    def _whole(self) -> dict[str, Callable[[], Quantity]]:
        return {
            "u": lambda: self._probability(failed=True),
            "a": lambda: replace(self._probability(failed=False), presented=self._in_p, definition="1 - u"),
            "phi": lambda: self._function(self.structure),
            "phi_dual": lambda: self._function(self.structure.dual),
            "n_cut_sets": lambda: _count(self.structure),
            "n_path_sets": lambda: _count(self.structure.dual),
        }

    @cached_property
    def _of_one(self) -> dict[str, Callable[[int], Quantity]]:
        return {
            **{stem: partial(self._measure, stem) for stem in MEASURES},
            "SI": self._structural,
            "Iu": lambda k: _exact(partial(self.structure.set_importance, k), described("Iu")),
            "Ia": lambda k: _exact(partial(self.structure.dual.set_importance, k), described("Ia")),
            "BP": self._barlow_proschan,
        }

    def require_independence(self) -> None:
        if tie := self.system.dependence:
            raise Undecided(f"this treats components as independent, but {tie}. Ask for A(t), U(t) or R(t)")

    def balls(self, values: Values, time: Time | None) -> Balls:
        """Kept, because a table asks for thousands of measures at the same values."""
        last = self._last
        if not (last and last[0] is values and last[1] is time and last[2] == ctx.prec):
            exact = time.mid().man_exp() + time.rad().man_exp() if isinstance(time, arb) else time
            key = _Keyed((frozenset(values.items()), exact, ctx.prec), values, time)
            last = self._last = values, time, ctx.prec, self._balls(key)
        return last[3]

    def _make_balls(self, key: "_Keyed") -> Balls:
        self.require_independence()
        return Balls(self.structure, self.chances.balls(key.values, key.time))

    def _quantity(self, formula: Formula, number: Callable[[Balls], arb | None], *notes: str) -> Quantity:
        """As it depends on the q_i, with its form in time."""

        def form(time: Expr | None, values: Values) -> ClosedForm:
            self.require_independence()
            parts = self.chances.formulas(values, time)
            found = built_from(formula([part.inlined() for part in parts]), parts)
            return found.noted(METHOD, *notes, certificates=[self.structure.certificate])

        in_time = Quantity(
            partial(form, t),
            is_curve=True,
            limit=partial(_limit, partial(form, S.Infinity), partial(form, t)),
            number=lambda values, time, order: None if order else number(self.balls(values, time)),
        )
        return Quantity(
            partial(form, None),
            number=lambda values, *_: number(self.balls(values, None)),
            in_time=in_time if self.chances.timed else None,
            symbols=self._symbols,
        )

    def _u(self, chances: Sequence[Expr], structure: Structure | None = None) -> Expr:
        return probability_formula((structure or self.structure).diagram, chances)

    def _probability(self, failed: bool) -> Quantity:
        quantity = self._quantity(
            lambda chances: expanded_if_short(self._u(chances) if failed else 1 - self._u(chances)),
            lambda balls: balls.u if failed else balls.passes.probability(of_true=False),
        )
        return replace(quantity, in_time=quantity.in_time and replace(quantity.in_time, stable=True))

    def _in_p(self, values: Values) -> ClosedForm:
        form = self._whole["a"]().formula(values)
        own = {symbol(f"q_{name}"): 1 - symbol(f"p_{name}") for name in self.index}
        return replace(form, expression=expanded_if_short(substitute(form.expression, own)))

    def _function(self, structure: Structure) -> Quantity:
        def formula(values: Values) -> ClosedForm:
            failed = self._u([1 - values.get(x, x) for x in self.states], structure)
            return ClosedForm(expanded_if_short(1 - failed)).noted(
                METHOD, certificates=[structure.certificate]
            )

        return Quantity(formula, symbols=tuple(self.states))

    def _measure(self, stem: str, k: int) -> Quantity:
        measure, subscript = MEASURES[stem], self.chances.subscripts[k]
        quantity = self._quantity(
            lambda chances: measure.value(FormulaParts(self.structure, chances, k)),
            lambda balls: measure.value(BallParts(balls, k)),
            described(stem),
        )
        own = self.chances.variables[k] == symbol(f"q_{subscript}")
        return replace(quantity, definition=measure.definition.format(i=subscript) * own)

    def structural(self, k: int) -> arb:
        return BallParts(self._half(ctx.prec), k).slope

    def _structural(self, k: int) -> Quantity:
        parts = FormulaParts(self.structure, [S.Half] * len(self.index), k)
        exact = _exact(lambda: parts.slope, described("SI"))
        return replace(exact, number=lambda *_: self.structural(k))

    def _joint(self, i: int, j: int) -> Quantity:
        def changed(chances: Sequence[Any], value: Any) -> list[Any]:
            return [value if k == j else chance for k, chance in enumerate(chances)]

        def formula(chances: Sequence[Expr]) -> Expr:
            low, high = (FormulaParts(self.structure, changed(chances, S(x)), i).slope for x in (0, 1))
            return expanded_if_short(low - high)

        def number(balls: Balls) -> arb:
            cases = (Balls(self.structure, changed(balls.chances, (arb(x), arb(1 - x)))) for x in (0, 1))
            low, high = (BallParts(case, i).slope for case in cases)
            return low - high

        return self._quantity(formula, number, described("JI"))

    def _barlow_proschan(self, k: int) -> Quantity:
        components = self.system.components

        def formula(values: Values) -> ClosedForm:
            self.require_independence()
            if not self.structure.is_monotone:
                raise Undecided("Barlow-Proschan importance is defined only for a coherent structure")
            if not self.chances.timed:
                q = Dummy("q", positive=True)
                area = integral(
                    FormulaParts(self.structure, [q] * len(components), k).slope, q, S.Zero, S.One
                )
                return ClosedForm(area, methods=(described("BP") + ", if all have one law",))
            repaired = len(self.system.repairable)
            if len(self.chances.timed) < len(components) or 0 < repaired < len(components):
                raise Undecided(
                    "Barlow-Proschan importance needs laws for all components, and repair for all or none"
                )
            parts = self.chances.formulas(values, S.Infinity if repaired else t)
            chances = [part.inlined() for part in parts]
            if repaired:
                rates = (substitute(each.failure.expression, values) for each in components)
                flows = [
                    FormulaParts(self.structure, chances, i).slope * (1 - chances[i]) * x
                    for i, x in enumerate(rates)
                ]
                share = flows[k] / Add(*flows)
            else:
                flow = FormulaParts(self.structure, chances, k).slope * derivative(chances[k], t)
                share = integral(flow, t, S.Zero, S.Infinity, stable=True)
            return built_from(tidy(share), parts).noted(described("BP"))

        return Quantity(formula)


class _Keyed:
    """Arguments that cannot be hashed, under a key that can."""

    def __init__(self, key: object, values: Values, time: Time | None) -> None:
        self.key, self.values, self.time = key, values, time

    def __hash__(self) -> int:
        return hash(self.key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Keyed) and self.key == other.key


def _count(structure: Structure) -> Quantity:
    return replace(_exact(lambda: Integer(structure.cut_sets.count)), is_count=True)


def _exact(find: Callable[[], Expr], *notes: str) -> Quantity:
    return Quantity(lambda values: ClosedForm(find(), methods=(METHOD, *notes)), symbols=())


def _limit(
    settled: Callable[[Values], ClosedForm], curve: Callable[[Values], ClosedForm], values: Values
) -> ClosedForm:
    """A ratio that is 0/0 at the components' limits may still have a limit of its own."""
    try:
        form = settled(values)
    except Undefined:
        form = curve(values)
        form = replace(form, expression=limit(form.expression, t, S.Infinity))
    return replace(form, expression=tidy(form.expression))
