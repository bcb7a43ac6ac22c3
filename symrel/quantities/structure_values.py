"""A structure at given probabilities of its components: as formulas, and as balls."""

from collections.abc import Sequence
from functools import cache, cached_property

from flint import arb, ctx
from sympy import Dummy, Expr, S

from symrel.algebra.identity import is_zero
from symrel.algebra.limit import sign_of
from symrel.algebra.substitution import derivative, substitute
from symrel.errors import Undefined
from symrel.structure.minimal_sets import all_true
from symrel.structure.polynomial import expanded_if_short, probability_formula
from symrel.structure.probability import Chances, Passes
from symrel.structure.structure import Structure

_ZERO_OVER_ZERO = "it is undefined, being 0/0: with these probabilities the system is never failed"


def _require_monotone(structure: Structure) -> None:
    if not structure.is_monotone:
        raise Undefined("it is defined only for a coherent structure, and here a failure can mend the system")


class FormulaParts:
    def __init__(self, structure: Structure, chances: Sequence[Expr], component: int) -> None:
        self._structure, self._chances, self._component = structure, chances, component
        self.q, self._free = chances[component], Dummy("q", positive=True)

    @cached_property
    def _with_free(self) -> Expr:
        chances = [self._free if k == self._component else q for k, q in enumerate(self._chances)]
        return probability_formula(self._structure.diagram, chances)

    @property
    def u(self) -> Expr:
        return self.given(self.q)

    @property
    def slope(self) -> Expr:
        return expanded_if_short(substitute(derivative(self._with_free, self._free), {self._free: S.Zero}))

    def given(self, failed: int) -> Expr:
        return expanded_if_short(substitute(self._with_free, {self._free: S(failed)}))

    def by_cut_sets(self) -> Expr:
        _require_monotone(self._structure)
        if (others := self._structure.cut_sets.companions(self._component)) is None:
            return S.Zero
        return expanded_if_short(probability_formula(self._structure.diagram, self._chances, others))

    def product(self, a: Expr, b: Expr) -> Expr:
        return a * b

    def ratio(self, above: Expr, below: Expr) -> Expr:
        if not (below == 0 or (below.is_number and sign_of(below) is None and is_zero(below))):
            return above / below
        if is_zero(above):
            raise Undefined(_ZERO_OVER_ZERO)
        return -S.Infinity if sign_of(above) == -1 else S.Infinity


class Balls:
    """At the precision at which it is made."""

    def __init__(self, structure: Structure, chances: Sequence[Chances]) -> None:
        self.structure, self.chances = structure, chances
        self.passes = Passes(structure.diagram, chances)
        self.changed = cache(self._with_one_changed)

    @cached_property
    def u(self) -> arb:
        return self._settled(self.passes, self.chances)

    def _with_one_changed(self, component: int, failed: int) -> arb:
        chances = list(self.chances)
        chances[component] = arb(failed), arb(1 - failed)
        return self._settled(Passes(self.structure.diagram, chances), chances)

    def _settled(self, passes: Passes, chances: Sequence[Chances]) -> arb:
        """A sum of products of probabilities is exactly zero only if each product has a factor that is."""
        if not (value := passes.probability()).contains(0):
            return value
        with ctx.workprec(max(ctx.prec, 128)):
            return Passes(self.structure.diagram, chances).probability()


class BallParts:
    def __init__(self, balls: Balls, component: int) -> None:
        self._balls, self._component = balls, component
        self.q, self.u = balls.chances[component][0], balls.u

    @property
    def slope(self) -> arb:
        return self._balls.passes.birnbaum.get(self._component, arb(0))

    def given(self, failed: int) -> arb:
        """From the slope, unless that cancels too far."""
        value = self.u + (failed - self.q) * self.slope
        return value if value.rel_accuracy_bits() > 28 else self._balls.changed(self._component, failed)

    def by_cut_sets(self) -> arb:
        _require_monotone(self._balls.structure)
        others = self._balls.structure.cut_sets.companions(self._component)
        return arb(0) if others is None else all_true(others, self._balls.passes)

    def product(self, a: arb, b: arb) -> arb:
        return a * b

    def ratio(self, above: arb, below: arb) -> arb:
        if below.is_zero() and above.is_zero():
            raise Undefined(_ZERO_OVER_ZERO)
        if below.is_zero() and not above.contains(0):
            return arb("inf") if above > 0 else arb("-inf")
        return above / below
