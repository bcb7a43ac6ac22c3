"""Chains made from a chain: with values put in, or stopped at a level."""

from dataclasses import replace

from symrel.algebra.substitution import Values, substitute
from symrel.algebra.symbols import t
from symrel.model.chain import Chain
from symrel.model.component import Hazard, Rate


def with_values(chain: Chain, values: Values) -> Chain:
    """Rates that become equal are then solved as equal, and rates that become zero are gone."""
    rates = tuple(_rate_with_values(rate, values) for rate in chain.rates)
    initial = {state: substitute(probability, values) for state, probability in chain.initial.items()}
    if rates == chain.rates and initial == chain.initial:
        return chain
    initial = {state: probability for state, probability in initial.items() if probability != 0}
    changed = replace(chain, rates=rates, initial=initial)
    if any(rate.factor == 0 for rate in rates):
        return Chain.of(chain.states, chain.levels, initial, changed.transitions())
    return changed


def _rate_with_values(rate: Rate, values: Values) -> Rate:
    factor = substitute(rate.factor, values)
    if rate.hazard is None:
        return replace(rate, factor=factor)
    hazard, cumulative = substitute(rate.hazard.rate, values), rate.hazard.cumulative
    if not hazard.has(t):
        return replace(rate, factor=factor * hazard, hazard=None)
    cumulative = None if cumulative is None else substitute(cumulative, values)
    return replace(rate, factor=factor, hazard=Hazard(rate.hazard.name, hazard, cumulative))


def stopped_below(chain: Chain, level: int) -> Chain:
    """The chain in which a fall below the level is final: its availability is the given one's reliability."""
    levels = chain.levels
    if not any(levels[i] < level <= levels[j] for i, j in zip(chain.sources, chain.targets, strict=True)):
        return chain
    kept = (transition for transition in chain.transitions() if levels[transition[0]] >= level)
    return Chain.of(chain.states, levels, chain.initial, kept)
