"""What a quantity measures, and whether a formula's terms have the same power of time."""

from collections.abc import Callable
from functools import lru_cache

from sympy import Basic, Dummy, Expr, S, Symbol, cosh, exp, expand, linsolve, log, sinh
from sympy.core.function import AppliedUndef

from symrel.algebra.dag import postorder
from symrel.algebra.powers import revealed
from symrel.algebra.substitution import free_symbols
from symrel.algebra.symbols import t
from symrel.quantities.namespace import Namespace
from symrel.quantities.vocabulary import Vocabulary

_PROBABILITIES = ("P", "p", "R", "F", "A", "U", "u", "a", "q", "G")
_POWERS = {
    **dict.fromkeys(_PROBABILITIES, 0),
    **dict.fromkeys(("MTTF", "MUT", "MDT", "MTBF"), 1),
    **dict.fromkeys(("f", "h", "freq"), -1),
    "VTTF": 2,
}


def _stem(quantity: Basic) -> str:
    return quantity.name.rstrip("'").partition("_")[0]


def is_probability(vocabulary: Vocabulary, node: Basic) -> bool:
    found = vocabulary.placeholder(node)
    return bool(found and found[0] and not found[2]) and _stem(node) in _PROBABILITIES


def mismatch(vocabulary: Vocabulary, left: Expr, right: Expr) -> Basic | None:
    """A part whose dimensions differ from what it must match, given that the model's rates are per time."""
    models = vocabulary.models_in(left, right)
    if len(models) != 1 or not (known := _of_parameters(models[0])):
        return None

    def leaf(node: Basic) -> Expr:
        if (found := vocabulary.placeholder(node)) and _stem(node) in _POWERS:
            return S(_POWERS[_stem(node)] - found[2])
        return known[node] if node in known else Dummy()

    conditions: list[tuple[Expr, Basic]] = []
    difference = _power(left, leaf, conditions) - _power(right, leaf, conditions)
    for gap, part in (*conditions, (difference, right)):
        if (
            (gap := expand(gap)) != 0
            and not gap.atoms(Dummy)
            and gap.is_rational_function()
            and left != 0 != right
        ):
            return part
    return None


@lru_cache(16)
def _of_parameters(space: Namespace) -> dict[Basic, Expr]:
    """Empty if a rate is a bare number, which hides its unit."""
    unknowns: dict[Symbol, Expr] = {x: Dummy() for x in set().union(*map(free_symbols, space.rates)) - {t}}
    if not unknowns or space.functions:
        return {}
    conditions: list[tuple[Expr, Basic]] = []
    powers = [
        _power(rate, lambda x: S.One if x == t else unknowns.get(x, Dummy()), conditions)
        for rate in space.rates
    ]
    equations = {expand(x) for x in (*(power + 1 for power in powers), *(gap for gap, _ in conditions))} - {0}
    if any(not x.atoms(Dummy) <= set(unknowns.values()) for x in equations):
        return {}
    solutions = linsolve(list(equations), list(unknowns.values()))
    return next(({t: S.One, **dict(zip(unknowns, each, strict=True))} for each in solutions), {})


def _is_constant(node: Basic) -> bool:
    """SymPy takes a definite integral of a curve for a number, though it has a dimension."""
    return bool(node.is_number and not node.has(AppliedUndef))


def _power(expression: Expr, leaf: Callable[[Basic], Expr], conditions: list[tuple[Expr, Basic]]) -> Expr:
    """Of time. What must be zero for that to make sense is added to the conditions."""

    def inner(node: Basic) -> tuple[Basic, ...]:
        known = node.is_Add or node.is_Mul or node.is_Pow or isinstance(node, exp | log | cosh | sinh)
        return node.args if known and not _is_constant(node) else ()

    powers: dict[Basic, Expr] = {}
    for node in postorder(expression, inner):
        parts = [powers[arg] for arg in inner(node)]
        if not parts:
            powers[node] = S.Zero if _is_constant(node) else leaf(node)
        elif node.is_Add:
            conditions += [(part - parts[0], node) for part in parts[1:]]
            powers[node] = parts[0]
        elif node.is_Mul:
            powers[node] = sum(parts)
        else:
            conditions += [] if isinstance(node, log) else [(parts[-1], node)]
            powers[node] = parts[0] * revealed(node.exp) if node.is_Pow else S.Zero
    return powers[expression]
