"""Mean times and limits of a chain with constant rates, from the expected time spent in each state.

The expected times z solve z Q = -P(0) over the states that are left for good.
"""

from collections.abc import Sequence
from dataclasses import replace

from sympy import Add, Expr, S, Tuple

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.coefficients import Coefficient, Coefficients, written_out_or_named
from symrel.algebra.rational import Field
from symrel.markov.certificate import certify_constants
from symrel.markov.generator import Weights, generator, net_flows
from symrel.markov.graph import blocks, reachable, successors
from symrel.model.chain import Chain


def mean_time_within(chain: Chain, inside: Weights) -> ClosedForm:
    """The expected total time in these states."""
    following = successors(chain)
    if any(not following[state] for state in reachable(following, chain.initial) if state in inside):
        return ClosedForm(S.Infinity, methods=("a working state is never left",))
    field = Field([*(rate.factor for rate in chain.rates), *chain.initial.values()])

    def solve(coefficients: Coefficients) -> tuple[ClosedForm, ClosedForm]:
        times = _sojourn_times(chain, coefficients)
        total = coefficients.combine([(field.convert(w), times[state]) for state, w in inside.items()])
        everything = Tuple(*map(coefficients.expression, [*times, total]))
        return (
            coefficients.closed_form(coefficients.expression(total), [total]),
            coefficients.closed_form(everything, [*times, total]),
        )

    def residuals(values: Sequence[Expr]) -> list[Expr]:
        *times, total = values
        flows = net_flows(generator(chain), times)
        balances = [flow + chain.initial.get(i, 0) for i, flow in enumerate(flows) if following[i]]
        return [*balances, total - Add(*(weight * times[state] for state, weight in inside.items()))]

    result, everything = written_out_or_named(field, solve)
    certificate = f"substituted in z Q = -P(0), {certify_constants(everything, residuals)}"
    methods = ("expected times in states, in topological order", *result.methods)
    return replace(result, methods=methods, certificates=(certificate,))


def _sojourn_times(chain: Chain, coefficients: Coefficients) -> list[Coefficient]:
    """Zero stands for an absorbing state's."""
    field = coefficients.field
    entries = {position: field.convert(rate) for position, rate in generator(chain).items()}
    sources: list[list[int]] = [[] for _ in chain.states]
    for source, target in entries:
        if source != target:
            sources[target].append(source)
    times = [coefficients.lift(field.zero)] * len(chain.states)
    for (state,) in blocks(chain):
        if (state, state) in entries:
            start = coefficients.lift(field.convert(chain.initial.get(state, S.Zero)))
            inflow = [(field.one, start), *((entries[i, state], times[i]) for i in sources[state])]
            times[state] = coefficients.combine(inflow, field.inverse(-entries[state, state]))
    return times
