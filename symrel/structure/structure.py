"""The questions that can be asked of a structure whatever its components' probabilities are."""

from functools import cached_property

from sympy import Add, Expr, Rational

from symrel.model.logic import Logic, negation
from symrel.structure.certificate import certify
from symrel.structure.diagram import Diagram
from symrel.structure.minimal_sets import MinimalSets


class Structure:
    """`fails` is the rule for the system's failure. Each diagram is built when it is first needed."""

    def __init__(self, logic: Logic, fails: int) -> None:
        self._logic, self._fails = logic, fails

    @cached_property
    def diagram(self) -> Diagram:
        return Diagram(self._logic, self._fails)

    @cached_property
    def certificate(self) -> str:
        return certify(self._logic, self._fails, self.diagram)

    @cached_property
    def dual(self) -> "Structure":
        """It fails where this one would work if failed and working components changed places."""
        swapped = {k: negation(self._logic.failed(k)) for k in range(self._logic.size)}
        return Structure(self._logic, negation(self._logic.substituted([self._fails], swapped)[0]))

    @cached_property
    def cut_sets(self) -> MinimalSets:
        return MinimalSets(self.diagram, self.is_monotone)

    @cached_property
    def is_monotone(self) -> bool:
        """Whether no failure ever mends the system."""
        return self._logic.only_worsens(self._fails) or self.diagram.is_monotone()

    @cached_property
    def irrelevant(self) -> list[int]:
        diagram = self.diagram
        relevant = {
            component for variable, component in diagram.component.items() if variable in diagram.relevant
        }
        return [component for component in range(self._logic.size) if component not in relevant]

    @cached_property
    def is_self_dual(self) -> bool:
        return Diagram(self._logic, self._logic.odd([self._fails, self.dual._fails])).nodes.roots[0] == 0

    def set_importance(self, component: int) -> Expr:
        """The number of minimal cut sets, times the sum of 1/size over those that hold the component."""
        counts, others = self.cut_sets.by_order(), self.cut_sets.by_order(without=component)
        shares = (Rational(n - sum(others[size : size + 1]), size) for size, n in enumerate(counts) if size)
        return self.cut_sets.count * Add(*shares)
