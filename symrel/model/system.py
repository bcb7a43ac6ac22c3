"""A system given by its components and by rules, from which its states follow."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from symrel.model.component import Component
from symrel.model.logic import TRUE, Logic, negation


@dataclass(frozen=True, eq=False)
class System:
    """Rules are literals of `logic`. `levels` holds each level's rule, and the first that holds counts.

    `called` holds each component's rule for being in service rather than in standby. `crews` is None if
    every failed component is repaired at once.
    """

    components: tuple[Component, ...]
    logic: Logic
    levels: Mapping[int, int]
    called: tuple[int, ...]
    crews: int | None = None
    fifo: bool = False
    stops_while_down: bool = False

    def __post_init__(self) -> None:
        if not len(self.components) == len(self.called) == self.logic.size:
            raise ValueError("every component needs a variable and a rule for its service")

    @cached_property
    def repairable(self) -> list[int]:
        return [k for k, component in enumerate(self.components) if component.repair]

    @property
    def shares_crews(self) -> bool:
        return self.crews is not None and self.crews < len(self.repairable)

    @property
    def has_laws(self) -> bool:
        return all(component.chance is None for component in self.components)

    @cached_property
    def dependence(self) -> str:
        """What makes the components depend on each other; empty if nothing does."""
        for component, rule in zip(self.components, self.called, strict=True):
            if rule != TRUE:
                return f"{component.name} is a standby"
        if self.repairable and self.stops_while_down:
            return "they stop while the system is down"
        return "they share repair crews" * self.shares_crews

    def at_levels(self, wanted: range) -> int:
        """The rule for being at one of these levels. The last level takes whatever the others leave."""
        *earlier, last = self.levels
        logic, rule = self.logic, int(last in wanted)
        for level in reversed(earlier):
            own = self.levels[level]
            rule = logic.any_of([own, rule]) if level in wanted else logic.all_of([negation(own), rule])
        return rule
