"""A bare p or q, as in a(p) = 3p^2 - 2p^3, is the probability of every component of a structure."""

from collections.abc import Sequence

from sympy import Basic, Derivative, Integral, Lambda, Limit, Symbol

from symrel.algebra.substitution import Values, free_symbols, nodes
from symrel.algebra.symbols import symbol
from symrel.errors import Undecided
from symrel.quantities.vocabulary import Vocabulary


def like_components(vocabulary: Vocabulary, name: str) -> set[Symbol]:
    """The q_i for which the name speaks. None if the model has a parameter p or q of its own."""
    spaces = vocabulary.namespaces.values()
    if name not in ("p", "q") or not any(space.probabilities for space in spaces):
        return set()
    if any(x.name in ("p", "q") for space in spaces for x in space.symbols):
        return set()
    return {x for space in spaces for x in space.probabilities if x.name.startswith("q_")}


def ties(vocabulary: Vocabulary, values: Values, expressions: Sequence[Basic]) -> Values:
    """The values that make the components alike, if the expressions ask for that."""
    parts = nodes(*expressions)
    bare = {x for x in parts if x.is_Symbol and x.name in ("p", "q")}
    if not bare or not (alike := like_components(vocabulary, "q")) or not vocabulary.models_in(*expressions):
        return {}
    if any(isinstance(x, Derivative | Integral | Limit | Lambda) for x in parts):
        raise Undecided("a bare p or q does not go with derivatives, integrals or limits. Use q_1, q_2, ...")
    p, q = symbol("p"), symbol("q")
    if not values.keys() & {p, q} and any(
        not free_symbols(values[x]) & {p, q} for x in alike & values.keys()
    ):
        raise Undecided("a bare p or q does not go with values for single components. Give it the value")
    if any(free_symbols(x) & alike for x in expressions):
        raise Undecided("a bare p or q stands beside a component's own. Give it its subscript")
    failed = q if q in values or (bare == {q} and p not in values) else 1 - p
    tied = dict.fromkeys(alike, failed) | ({p: 1 - q} if failed == q else {q: failed})
    return {x: y for x, y in tied.items() if x in alike | bare}
