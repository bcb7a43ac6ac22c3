"""The generator matrix and the Kolmogorov equations, as they are written down."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

from sympy import Add, Expr, Function, Heaviside, ImmutableMatrix, S

from symrel.algebra.substitution import derivative
from symrel.algebra.symbols import t
from symrel.errors import Undecided
from symrel.model.chain import Chain
from symrel.model.component import Rate

Generator = dict[tuple[int, int], Expr]
Weights = Mapping[int, Expr]  # a quantity that is a weighted sum of state probabilities


def as_written(rate: Rate) -> Expr:
    """The rate with its hazard by name, h_1(t), as papers write the equations."""
    if rate.hazard:
        return rate.factor * Function(rate.hazard.name)(t)
    return rate.factor if rate.after == 0 else rate.factor * Heaviside(t - rate.after, 0)


def generator(chain: Chain, write: Callable[[Rate], Expr] = lambda rate: rate.expression) -> Generator:
    """The entries of Q that are not zero, for P'(t) = P(t) Q."""
    if chain.has_own_clocks:
        raise Undecided("with a standby on its own clock the model is not Markov, and has no generator")
    written = [write(rate) for rate in chain.rates]
    terms = defaultdict(list)
    for source, target, kind in zip(chain.sources, chain.targets, chain.kinds, strict=True):
        terms[source, target].append(written[kind])
        terms[source, source].append(-written[kind])
    return {position: Add(*parts) for position, parts in terms.items()}


def generator_matrix(chain: Chain) -> ImmutableMatrix:
    entries, size = generator(chain, as_written), len(chain.states)
    return ImmutableMatrix(size, size, lambda i, j: entries.get((i, j), S.Zero))


def forward_equations(chain: Chain, names: Sequence[str]) -> list[Expr]:
    """The right side of each state's equation, with the probabilities called by these names."""
    return net_flows(generator(chain, as_written), [Function(name)(t) for name in names])


def net_flows(entries: Generator, probabilities: Sequence[Expr]) -> list[Expr]:
    """The row vector P Q."""
    terms: list[list[Expr]] = [[] for _ in probabilities]
    for (source, target), rate in entries.items():
        terms[target].append(rate * probabilities[source])
    return [Add(*flows) for flows in terms]


def differentiated(entries: Generator, weights: Weights) -> Weights:
    """The weights of the quantity's derivative, by the forward equations."""
    terms = defaultdict(list, {state: [derivative(weight, t)] for state, weight in weights.items()})
    for (source, target), rate in entries.items():
        if target in weights:
            terms[source].append(rate * weights[target])
    return {state: total for state, parts in terms.items() if (total := Add(*parts)) != 0}
