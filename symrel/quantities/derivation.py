"""The steps from a small chain's equations to its closed forms, as a reader could follow them by hand."""

from collections.abc import Iterator, Sequence

from sympy import Add, Function, Integral, S, Symbol, exp

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.symbols import symbol, t
from symrel.markov.generator import generator, net_flows
from symrel.markov.graph import blocks
from symrel.markov.time_change import NoTimeChange, time_change
from symrel.model.chain import Chain
from symrel.quantities.overview import Block, Equation, Paragraph

MAX_STATES = 12


def assumptions(chain: Chain) -> Iterator[str]:
    start = [chain.states[k] for k in chain.initial]
    yield (
        f"The system starts in state {start[0]}."
        if len(start) == 1
        else "The system starts in one of several states."
    )
    if chain.has_constant_rates:
        yield "All rates are constant, so the time in each state is exponential."
    elif any(rate.after != 0 for rate in chain.rates):
        yield "A component with a failure-free period cannot fail until the system's clock has passed it."
    else:
        yield "Rates vary with time."
    if len(blocks(chain)) == len(chain.states):
        yield "No state is entered twice."
    yield "One transition happens at a time, and it takes no time."


def steps(chain: Chain, names: Sequence[str], taken: Sequence[Symbol]) -> Iterator[Block]:
    """`names` are those of the states' probabilities, and `taken` are the model's symbols."""
    if chain.has_own_clocks or not chain.rates:
        return
    if any(rate.after != 0 for rate in chain.rates):
        yield Paragraph(
            (
                "Each interval between the ends of failure-free periods has a generator of its own, "
                "and is solved from the probabilities at its start.",
            )
        )
    elif chain.has_constant_rates:
        s = next(x for x in map(symbol, ("s", "sigma", "s_0", "s_00")) if x not in taken)
        yield from (_convolutions if len(blocks(chain)) == len(chain.states) else _transforms)(
            chain, names, s
        )
    else:
        try:
            clock = time_change(chain)[1]
        except NoTimeChange:
            yield Paragraph(
                (
                    "No one change of time makes the rates constant. "
                    "Without cycles, each state's equation is solved in turn with an integrating factor.",
                )
            )
        else:
            yield Paragraph(
                (
                    "Every rate is a constant times one hazard. "
                    "So the solution is that for those constant rates, with ",
                    clock,
                    " in place of ",
                    t,
                    ".",
                )
            )


def _convolutions(chain: Chain, names: Sequence[str], s: Symbol) -> Iterator[Block]:
    yield Paragraph(
        ("The states are solved in turn. Each is its inflow, convolved with the chance of staying in it.",)
    )
    entries = generator(chain)
    for (state,) in blocks(chain) if len(names) <= MAX_STATES else ():
        rate = entries.get((state, state), S.Zero)
        inflow = Add(*(x * Function(names[i])(s) for (i, j), x in entries.items() if j == state != i))
        entered = Integral(exp(rate * (t - s)) * inflow, (s, 0, t)) if inflow != 0 else 0
        right = chain.initial.get(state, S.Zero) * exp(rate * t) + entered
        yield Equation(f"step_{names[state]}", Function(names[state])(t), ClosedForm(right))


def _transforms(chain: Chain, names: Sequence[str], s: Symbol) -> Iterator[Block]:
    yield Paragraph(
        (
            "Laplace transforms make the equations linear ones. Those are solved and split into "
            "partial fractions, and each factor of a denominator gives terms in ",
            t,
            ".",
        )
    )
    if len(names) <= MAX_STATES:
        transforms = [Function(f"{name}_star")(s) for name in names]
        for state, flow in enumerate(net_flows(generator(chain), transforms)):
            right = chain.initial.get(state, S.Zero) + flow
            yield Equation(f"step_{names[state]}", s * transforms[state], ClosedForm(right))
