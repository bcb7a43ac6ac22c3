"""Certified closed forms of a chain's probabilities in time. The choice of method is made here."""

from collections.abc import Sequence
from typing import Protocol

from sympy import Expr, RootSum, S

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.coefficients import Named, Swollen, WrittenOut
from symrel.algebra.dag import replaced
from symrel.algebra.pieces import has_pieces
from symrel.algebra.rational import Field
from symrel.algebra.symbols import t
from symrel.markov.acyclic import AcyclicSolution
from symrel.markov.certificate import SymbolicCertificate, TransformCertificate, certify_time_change, is_small
from symrel.markov.cyclic import CyclicSolution
from symrel.markov.elimination import Sojourn, Vector, of_numbers
from symrel.markov.exact_point import Point, Residue
from symrel.markov.generator import Weights
from symrel.markov.graph import blocks
from symrel.markov.named_roots import NamedRootSolution
from symrel.markov.time_change import time_change
from symrel.markov.variants import in_symbols
from symrel.model.chain import Chain

# Past these sizes a symbolic certificate takes longer than the solution.
MAX_STATES_SYMBOLIC = 12
_MAX_STATES_SYMBOLIC_WITH_CYCLES = 4


class Solution(Protocol):
    method: str

    def formulas(self, quantities: Sequence[Weights], time: Expr) -> ClosedForm:
        """Weighted sums of the state probabilities at the given time, as a Tuple with one `where` list."""


class Transient:
    """A chain that has its initial probabilities at `start`, solved once for any number of weighted sums."""

    def __init__(self, chain: Chain, start: Expr = S.Zero) -> None:
        self._chain, self._start = chain, start
        self._constant, self._clock = time_change(chain, start)
        self._rational, self._symbols = in_symbols(self._constant)
        self._meanings = {name: part for part, name in self._symbols.items()}
        self._blocks = blocks(self._rational)
        try:
            self._solve(named=False)
        except Swollen:
            self._solve(named=True)

    def _method(self, named: bool) -> Solution:
        chain = self._rational
        if len(self._blocks) < len(chain.states):
            return NamedRootSolution(chain) if named else CyclicSolution(chain, self._blocks)
        coefficients = (Named if named else WrittenOut)(Field(chain.inputs))
        return AcyclicSolution(chain, [block[0] for block in self._blocks], coefficients)

    def _solve(self, named: bool) -> None:
        self._solution = self._method(named)
        self._symbolic = self._symbolic_certificate()
        self._certificates = [SymbolicCertificate.text if self._symbolic else TransformCertificate.text]
        if not self._symbolic:
            self._transform = TransformCertificate(self._rational, self._transforms)
            if not self._chain.has_constant_rates:
                self._certificates.append(
                    certify_time_change(self._chain, self._constant, self._clock, self._start)
                )

    def _symbolic_certificate(self) -> SymbolicCertificate | None:
        size = len(self._chain.states)
        if size > (MAX_STATES_SYMBOLIC if len(self._blocks) == size else _MAX_STATES_SYMBOLIC_WITH_CYCLES):
            return None
        if has_pieces(self._clock):
            return None
        try:
            everything = self._solution.formulas([{state: S.One} for state in range(size)], self._clock)
        except Swollen:
            return None
        if not is_small(everything) or everything.expression.has(RootSum):
            return None
        return SymbolicCertificate(self._chain, everything.at(self._meanings), self._start)

    def _transforms(self, point: Point, s: Residue) -> Vector:
        sojourn = Sojourn(self._rational, of_numbers(point.number), discount=s)
        return sojourn.times(sojourn.initial)[0]

    def formula(self, weights: Weights) -> ClosedForm:
        rational = {state: replaced(weight, self._symbols) for state, weight in weights.items()}
        try:
            total = self._solution.formulas([rational], self._clock if self._symbolic else t).only()
        except Swollen:
            self._solve(named=True)
            return self.formula(weights)
        if self._symbolic:
            self._symbolic.cover(total := total.at(self._meanings), weights)
        else:
            self._transform.cover(total, rational)
            total = total.at(self._meanings | ({} if self._clock == t else {t: self._clock}))
        changed = [] if self._chain.has_constant_rates else ["time change to the common cumulative hazard"]
        return total.noted(self._solution.method, *changed, certificates=self._certificates)
