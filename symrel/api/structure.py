"""A model with two levels, seen as a structure."""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING

from symrel.algebra.substitution import Values
from symrel.api.arguments import At, check_digits, needing_values

if TYPE_CHECKING:
    from symrel.quantities.structure import StructureQuantities
    from symrel.structure.minimal_sets import MinimalSets


class Structure:
    """Made by `Model.structure`. Its formulas come from `Model.derive`, as "u" or "BI(1)"."""

    def __init__(self, quantities: "StructureQuantities", numbers: Callable[[At], Values]) -> None:
        self._quantities, self._structure, self._numbers = quantities, quantities.structure, numbers
        self._names = [component.name for component in quantities.system.components]

    @property
    def is_coherent(self) -> bool:
        """Whether no failure can mend the system, and every component matters."""
        return self._structure.is_monotone and not self.irrelevant

    @property
    def irrelevant(self) -> tuple[str, ...]:
        return tuple(self._names[k] for k in self._structure.irrelevant)

    def cut_sets(self, max_order: int | None = None) -> Iterator[tuple[str, ...]]:
        """The minimal cut sets, lazily, the smallest first."""
        return self._listed(self._structure.cut_sets, max_order)

    def path_sets(self, max_order: int | None = None) -> Iterator[tuple[str, ...]]:
        return self._listed(self._structure.dual.cut_sets, max_order)

    def _listed(self, sets: "MinimalSets", max_order: int | None) -> Iterator[tuple[str, ...]]:
        return (tuple(self._names[k] for k in members) for members in sets.listed(max_order))

    def importance(
        self, at: At = None, *, measures: Sequence[str] = (), by: str = "FV", digits: int = 6
    ) -> dict[str, dict[str, Decimal | None]]:
        """Each component's measures, ranked. None stands for one that is undefined."""
        from symrel.quantities.ranking import USUAL, ranking

        check_digits(digits)
        with needing_values():
            return ranking(self._quantities, self._numbers(at), measures or USUAL, by, digits)
