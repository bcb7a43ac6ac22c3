"""Each component's probability of being failed: a symbol q_i, a formula, or its unavailability in time."""

from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any

from flint import arb, ctx
from sympy import Expr, Function, S
from sympy.core.function import AppliedUndef

from symrel.algebra.balls import ball
from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.limit import limit
from symrel.algebra.substitution import Values, free_symbols, substitute, without
from symrel.algebra.symbols import symbol, t
from symrel.errors import InputError
from symrel.markov.analysis import Analysis
from symrel.markov.curve import Curve, Time
from symrel.markov.variants import with_values
from symrel.model.chain import Chain
from symrel.model.component import Component, Rate, subscripts
from symrel.quantities.namespace import MissingValues

_GUARD_BITS = 40


class Chances:
    """Where a time is None, a value may still tie q_i to the component's law, as q_i(100)."""

    def __init__(self, components: Sequence[Component]) -> None:
        self._components = components
        self.subscripts = subscripts([component.name for component in components])
        self.timed = {k for k, each in enumerate(components) if each.chance is None or each.chance.has(t)}
        self.variables: list[Expr] = [
            symbol(f"q_{name}") if k in self.timed else components[k].chance
            for k, name in enumerate(self.subscripts)
        ]
        self.links = {self.variables[k]: Function(f"q_{self.subscripts[k]}")(t) for k in sorted(self.timed)}

    def curve(self, k: int, values: Values) -> Curve:
        component = self._components[k]
        return _unit(
            component.failure, component.repair, frozenset(values.items()) if values else frozenset()
        )

    def _source(
        self, k: int, values: Values, time: Expr | arb | None
    ) -> tuple[Expr | None, Expr | arb | None]:
        """A formula in t or None for the component's law, and the time at which to take it."""
        value = values.get(self.variables[k], self.variables[k])
        if k in self.timed and (time is not None or isinstance(value, AppliedUndef)):
            chance = self._components[k].chance
            return None if chance is None else substitute(chance, without(values, t)), value.args[
                0
            ] if time is None else time
        return value if value.is_Atom else substitute(value, values), None

    def formulas(self, values: Values, time: Expr | None) -> list[ClosedForm]:
        laws, forms = self.of_laws(values), []
        for k in range(len(self._components)):
            chance, when = self._source(k, values, time)
            if chance is not None:
                forms.append(ClosedForm(chance if when is None else _at(chance, when)))
            elif when is S.Infinity:
                forms.append(self.curve(k, laws).limit())
            else:
                forms.append(self.curve(k, laws).formula().flat().at({} if when == t else {t: when}))
        return forms

    def of_laws(self, values: Values) -> Values:
        return {key: value for key, value in values.items() if key not in self.links and key != t}

    def balls(self, values: Values, time: Time | None) -> list[tuple[arb, arb]]:
        """Of being failed and of working. Equal ones are one object."""
        laws = self.of_laws(values) if self.timed else {}

        @cache
        def pair(source: Any, when: Expr | None) -> tuple[arb, arb]:
            moment = time if isinstance(time, arb) else when
            if isinstance(moment, Expr) and not (moment.is_Rational or moment is S.Infinity):
                moment = _known(moment)
            if not isinstance(source, Expr):
                found, form = (
                    source.number(moment, 0),
                    source.limit if moment is S.Infinity else source.formula,
                )
                source = form().inlined() if found is None else found
            if isinstance(source, Expr):
                source = limit(source, t, moment) if moment is S.Infinity else source
                source = _known(source, {} if moment is None or moment is S.Infinity else {t: moment})
            if source > 1 or source < 0:
                raise InputError(
                    f"these values give a component the probability {source.str(3, radius=False)}."
                )
            return source, 1 - source

        with ctx.workprec(ctx.prec + _GUARD_BITS):
            sources = (self._source(k, values, time) for k in range(len(self._components)))
            return [
                pair(
                    self.curve(k, laws) if chance is None else chance, None if isinstance(when, arb) else when
                )
                for k, (chance, when) in enumerate(sources)
            ]


def _at(chance: Expr, time: Expr) -> Expr:
    return limit(chance, t, time) if time is S.Infinity else substitute(chance, {t: time})


def _known(expression: Expr, values: Values | None = None) -> arb:
    if missing := free_symbols(expression) - (values or {}).keys():
        raise MissingValues(*sorted(map(str, missing)))
    return ball(expression, values or {})


@lru_cache(4096)
def _unit(failure: Rate, repair: Rate | None, values: frozenset[tuple[Expr, Expr]]) -> Curve:
    moves = [(0, 1, failure), *([(1, 0, repair)] if repair else [])]
    return Analysis(with_values(Chain.of(["up", "down"], [2, 1], {0: S.One}, moves), dict(values))).curve(
        {1: S.One}
    )
