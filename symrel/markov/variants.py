"""Chains made from a chain: with values put in, stopped at a level, or with symbols for awkward parts."""

from dataclasses import replace

from sympy import Dummy, Expr, default_sort_key

from symrel.algebra.dag import replaced
from symrel.algebra.rational import atoms
from symrel.algebra.substitution import Values, substitute
from symrel.algebra.symbols import t
from symrel.model.chain import Chain
from symrel.model.component import Rate


def with_values(chain: Chain, values: Values) -> Chain:
    """Rates that become equal are then solved as equal, and rates that become zero are gone."""
    rates = tuple(_rate_with_values(rate, values) for rate in chain.rates)
    initial = {state: substitute(probability, values) for state, probability in chain.initial.items()}
    if rates == chain.rates and initial == chain.initial:
        return chain
    initial = {state: probability for state, probability in initial.items() if probability != 0}
    changed = replace(chain, rates=rates, initial=initial)
    if zero := {kind for kind, rate in enumerate(rates) if rate.factor == 0}:
        return changed.keeping([kind not in zero for kind in chain.kinds])
    return changed


def _rate_with_values(rate: Rate, values: Values) -> Rate:
    factor, rate = substitute(rate.factor, values), replace(rate, after=substitute(rate.after, values))
    if rate.hazard is None:
        return replace(rate, factor=factor)
    hazard, cumulative = substitute(rate.hazard.rate, values), rate.hazard.cumulative
    if not hazard.has(t):
        return replace(rate, factor=factor * hazard, hazard=None)
    cumulative = None if cumulative is None else substitute(cumulative, values)
    return replace(rate, factor=factor, hazard=replace(rate.hazard, rate=hazard, cumulative=cumulative))


def stopped_below(chain: Chain, level: int) -> Chain:
    """The chain in which a fall below the level is final: its availability is the given one's reliability."""
    levels = chain.levels
    if not any(levels[i] < level <= levels[j] for i, j in zip(chain.sources, chain.targets, strict=True)):
        return chain
    return chain.keeping([levels[source] >= level for source in chain.sources])


def in_symbols(chain: Chain) -> tuple[Chain, dict[Expr, Dummy]]:
    """With a symbol for each part such as alpha^beta or sqrt(2), so that all rates are rational functions."""
    parts = sorted(
        (x for x in set().union(*map(atoms, chain.inputs)) if not x.is_Symbol), key=default_sort_key
    )
    names = {part: Dummy(positive=True) if part.is_positive else Dummy(real=True) for part in parts}
    rates = tuple(Rate(replaced(rate.factor, names)) for rate in chain.rates)
    initial = {state: replaced(probability, names) for state, probability in chain.initial.items()}
    constants = tuple(replaced(constant, names) for constant in chain.constants)
    return replace(chain, rates=rates, initial=initial, constants=constants), names
