"""Certified closed forms of a chain's probabilities in time. The choice of method is made here."""

from dataclasses import replace

from sympy import S

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.coefficients import Coefficients, Named, Swollen, WrittenOut
from symrel.algebra.rational import Field
from symrel.algebra.symbols import t
from symrel.errors import Undecided
from symrel.markov.acyclic import AcyclicSolution
from symrel.markov.certificate import PointCertificate, SymbolicCertificate, certify_time_change, is_small
from symrel.markov.exact_point import is_rational
from symrel.markov.generator import Weights
from symrel.markov.graph import blocks
from symrel.markov.time_change import time_change
from symrel.model.chain import Chain


class Transient:
    """A chain, solved and certified once for any number of sums of its state probabilities."""

    def __init__(self, chain: Chain) -> None:
        self._chain = chain
        self._constant, self._clock = time_change(chain)
        self._blocks = blocks(self._constant)
        if any(len(block) > 1 for block in self._blocks):
            raise Undecided("the chain has cycles")
        self._inputs = [*(rate.factor for rate in self._constant.rates), *chain.initial.values()]
        self._field = Field(self._inputs)
        try:
            self._solve(WrittenOut(self._field))
        except Swollen:
            self._solve(Named(self._field))

    def _solve(self, coefficients: Coefficients) -> None:
        solution = AcyclicSolution(self._constant, [block[0] for block in self._blocks], coefficients)
        states = [{state: S.One} for state in range(len(self._chain.states))]
        probabilities = solution.formulas(states, self._clock)
        self._certificate: SymbolicCertificate | PointCertificate
        if is_small(probabilities) or not is_rational(*self._inputs):
            self._certificate = SymbolicCertificate(self._chain, probabilities)
            self._certified_clock = self._clock
        else:
            constant = probabilities if self._clock == t else solution.formulas(states, t)
            self._certificate = PointCertificate(self._constant, constant)
            self._certified_clock = t
        self._certificates = [self._certificate.text]
        if self._certified_clock != self._clock:
            self._certificates.append(certify_time_change(self._chain, self._constant, self._clock))
        self._solution = solution

    def formula(self, weights: Weights) -> ClosedForm:
        """The weighted sum at t. Weights are rational numbers."""
        try:
            total = self._solution.formulas([weights], self._certified_clock).only()
        except Swollen:
            self._solve(Named(self._field))
            return self.formula(weights)
        if list(weights.values()) != [1]:
            self._certificate.cover(total, weights)
        if self._certified_clock != self._clock:
            total = self._solution.formulas([weights], self._clock).only()
        changed = ("time change to the common cumulative hazard",) if self._clock != t else ()
        methods = (self._solution.method, *changed, *total.methods)
        return replace(total, methods=methods, certificates=tuple(self._certificates))
