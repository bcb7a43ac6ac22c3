"""A cyclic chain's probabilities as one sum over roots, with named coefficients, where factoring would swell.

The characteristic polynomial comes from the traces of Q's powers by Newton's identities, and the numerator
from the derivatives at t = 0.
"""

import random
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from flint import fmpq, fmpq_mat
from sympy import Add, Dummy, Expr, Integer, Mul, Rational, S, Tuple, exp

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.naming import Names
from symrel.algebra.substitution import free_symbols, root_sum, substitute
from symrel.errors import Undecided
from symrel.limits import checkpoint
from symrel.markov.generator import Generator, Weights, generator
from symrel.model.chain import Chain

MAX_STATES = 48
Vector = dict[int, Expr]


class NamedRootSolution:
    method = "a sum over the roots of the characteristic polynomial"

    def __init__(self, chain: Chain) -> None:
        entries = generator(chain)
        self._degree = _simple_roots(entries, len(chain.states))
        self._names = Names()
        self._rows: dict[int, Vector] = defaultdict(dict)
        for (source, target), rate in entries.items():
            self._rows[source][target] = self._names.of(rate)
        self._derivatives = self._powers(dict(chain.initial), self._degree)
        self._polynomial = self._characteristic()

    def _dot(self, pairs: Iterable[tuple[Expr, Expr]]) -> Expr:
        return self._names.of(Add(*(Mul(a, b) for a, b in pairs)))

    def _powers(self, start: Vector, highest: int) -> list[Vector]:
        """The row vector times Q^k, from k = 0."""
        vectors = [start]
        for _ in range(highest):
            checkpoint()
            terms = defaultdict(list)
            for i, x in vectors[-1].items():
                for j, rate in self._rows[i].items():
                    terms[j].append((x, rate))
            vectors.append({j: self._dot(pairs) for j, pairs in terms.items()})
        return vectors

    def _characteristic(self) -> list[Expr]:
        """Its coefficients, the highest first, without the roots at zero."""
        powers = {
            i: self._powers({i: S.One}, (self._degree + 1) // 2) for i in list(self._rows) if self._rows[i]
        }
        traces, coefficients = [S.Zero], [S.One]
        for k in range(1, self._degree + 1):
            rows = ((i, j, x) for i in powers for j, x in powers[i][k // 2].items() if j in powers)
            traces.append(self._dot((x, powers[j][k - k // 2].get(i, S.Zero)) for i, j, x in rows))
            coefficients.append(
                self._dot((Rational(-1, k) * c, traces[k - j]) for j, c in enumerate(coefficients))
            )
        return coefficients

    def formulas(self, quantities: Sequence[Weights], time: Expr) -> ClosedForm:
        r, g, degree = Dummy("r"), self._polynomial, self._degree
        polynomial = Add(*(c * r ** (degree - k) for k, c in enumerate(g)))
        slope = Add(*((degree - k) * c * r ** (degree - k - 1) for k, c in enumerate(g)))
        totals = []
        for weights in quantities:
            moments = [
                self._dot((w, v.get(i, S.Zero)) for i, w in weights.items()) for v in self._derivatives
            ]
            top = [self._dot((g[j], moments[k - j]) for j in range(k + 1)) for k in range(degree + 1)]
            residue = Add(*(c * r ** (degree - k) for k, c in enumerate(top))) / (r * slope)
            totals.append(top[-1] / g[-1] + root_sum(polynomial, r, residue * exp(r * time)))
        return replace(self._names.closed_form(Tuple(*totals)), nonzero=(slope,))


def _simple_roots(entries: Generator, size: int) -> int:
    """The number of eigenvalues that are not zero. If they differ at one point, they do so in general."""
    if size > MAX_STATES:
        raise Undecided(
            f"a formula for {size} states with cycles and this many symbols would swell beyond use. "
            "Give parameters values with --set, or ask for a number"
        )
    chance = random.Random(0)
    symbols = sorted(free_symbols(Tuple(*entries.values())), key=str)
    point = {symbol: Integer(chance.randrange(1, 2**30)) for symbol in symbols}
    matrix = fmpq_mat(size, size)
    for position, rate in entries.items():
        value = substitute(rate, point)
        matrix[position] = fmpq(value.p, value.q)
    polynomial = matrix.charpoly()
    zeros = next(k for k, c in enumerate(polynomial.coeffs()) if c)
    polynomial = polynomial.right_shift(zeros)
    if polynomial.gcd(polynomial.derivative()).degree():
        raise Undecided(
            "the formula is too long to write out, and its repeated roots rule out a shorter form. "
            "Give parameters values with --set, or ask for a number"
        )
    return size - zeros
