"""The Laplace transforms of a chain's state probabilities, block by block, as rational functions of s.

Within a block, P = b adj(sI - Q)/det(sI - Q). The adjugate comes from the characteristic polynomial by
Horner's rule, so that nothing is divided until the end.
"""

from collections import defaultdict
from collections.abc import Sequence

from flint import fmpq_mat, fmpq_mpoly
from sympy import Symbol

from symrel.algebra.coefficients import Swollen, WrittenOut
from symrel.algebra.rational import Field, Fraction
from symrel.limits import checkpoint
from symrel.markov.generator import generator
from symrel.model.chain import Chain

Rows = dict[int, dict[int, fmpq_mpoly]]


def transforms(
    chain: Chain, blocks: Sequence[Sequence[int]], coefficients: WrittenOut, s: Symbol
) -> dict[int, Fraction]:
    field = coefficients.field
    rows: dict[int, dict[int, Fraction]] = defaultdict(dict)
    for (source, target), rate in generator(chain).items():
        rows[source][target] = field.convert(rate)
    arrivals = defaultdict(list, {i: [(field.one, field.convert(p))] for i, p in chain.initial.items()})
    found: dict[int, Fraction] = {}
    for block in blocks:
        checkpoint("solving states", len(found), len(chain.states))
        if inflow := {state: coefficients.combine(arrivals[state]) for state in block if arrivals[state]}:
            inside = set(block)
            own = {i: {j: rate for j, rate in rows[i].items() if j in inside} for i in block}
            for state, transform in _within(own, inflow, coefficients, s).items():
                found[state] = transform
                for target in rows[state].keys() - inside:
                    arrivals[target].append((rows[state][target], transform))
    return found


def _within(
    block: dict[int, dict[int, Fraction]], inflow: dict[int, Fraction], coefficients: WrittenOut, s: Symbol
) -> dict[int, Fraction]:
    field = coefficients.field
    scale = field.common_denominator(rate for row in block.values() for rate in row.values())
    below = field.common_denominator(inflow.values())
    matrix = {i: {j: field.product(scale, x).numerator for j, x in row.items()} for i, row in block.items()}
    start = {i: field.product(below, x).numerator for i, x in inflow.items()}
    variable, zero = field.convert(s).numerator * scale.numerator, field.zero.numerator
    vector: dict[int, fmpq_mpoly] = {}
    numerators, determinant = dict.fromkeys(block, zero), zero
    *leading, last = _characteristic(matrix, field, s, coefficients.max_terms)
    for coefficient in leading:
        checkpoint()
        following = defaultdict(lambda: zero, {i: coefficient * x for i, x in start.items()})
        for i, x in vector.items():
            for j, rate in matrix[i].items():
                following[j] = following[j] + x * rate
        vector, determinant = following, determinant * variable + coefficient
        numerators = {i: x * variable + vector[i] for i, x in numerators.items()}
        if max(map(len, numerators.values())) > coefficients.max_terms:
            raise Swollen
    divisor = field.inverse(Fraction(determinant * variable + last, {}))
    common = field.product(scale, field.inverse(below), divisor)
    return {i: field.product(Fraction(numerator, {}), common) for i, numerator in numerators.items()}


def _characteristic(matrix: Rows, field: Field, s: Symbol, max_terms: int) -> list[fmpq_mpoly]:
    """The coefficients of det(sI - matrix), the highest first."""
    zero = field.zero.numerator
    if all(x.is_constant() for row in matrix.values() for x in row.values()):
        dense = [[row[j].leading_coefficient() if j in row else 0 for j in matrix] for row in matrix.values()]
        return [zero + c for c in reversed(fmpq_mat(dense).charpoly().coeffs())]
    rows = {i: {j: -x for j, x in row.items()} for i, row in matrix.items()}
    for i, row in rows.items():
        row[i] = row.get(i, zero) + field.convert(s).numerator
    return field.coefficients(_determinant(rows, field.one.numerator, max_terms), s)[::-1]


def _determinant(rows: Rows, one: fmpq_mpoly, max_terms: int) -> fmpq_mpoly:
    """Bareiss's fraction-free elimination. A row is rescaled only when a pivot touches it."""
    previous, divisors = one, dict.fromkeys(rows, one)
    while rows:
        checkpoint()
        k = min(rows, key=lambda i: len(rows[i]))
        pivot_row = {j: x * previous / divisors[k] for j, x in rows.pop(k).items()}
        previous = pivot_row.pop(k)
        if len(previous) > max_terms:
            raise Swollen
        for i, row in rows.items():
            if (factor := row.pop(k, None)) is not None:
                for j in row.keys() | pivot_row.keys():
                    row[j] = (previous * row.get(j, 0) - factor * pivot_row.get(j, 0)) / divisors[i]
                divisors[i] = previous
    return previous
