"""A continuous-time Markov chain whose states have performance levels."""

from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress

from sympy import Expr

from symrel.model.component import Rate


@dataclass(frozen=True, eq=False)
class Chain:
    """Transition k leads from state `sources[k]` to `targets[k]` at `rates[kinds[k]]`.

    Transitions are columns of integers because a large chain has millions of them and few distinct rates.
    Parallel transitions add up. `initial` maps a state's index to its probability at t = 0.
    `constants` are any others that a solver must be ready to compute with.
    """

    states: Sequence[str]
    levels: Sequence[int]
    initial: Mapping[int, Expr]
    rates: tuple[Rate, ...]
    sources: Sequence[int]
    targets: Sequence[int]
    kinds: Sequence[int]
    constants: tuple[Expr, ...] = ()

    def __post_init__(self) -> None:
        if len(self.states) != len(self.levels):
            raise ValueError("every state needs one level")
        if not len(self.sources) == len(self.targets) == len(self.kinds):
            raise ValueError("every transition needs a source, a target and a rate")
        if not self.initial:
            raise ValueError("a chain needs an initial state")

    @classmethod
    def of(
        cls,
        states: Sequence[str],
        levels: Sequence[int],
        initial: Mapping[int, Expr],
        transitions: Iterable[tuple[int, int, Rate]],
    ) -> "Chain":
        """A chain from (source, target, rate) triples. Self-loops and zero rates change nothing, and go."""
        kind_of: dict[Rate, int] = {}
        sources, targets, kinds = array("i"), array("i"), array("i")
        for source, target, rate in transitions:
            if source != target and rate.factor != 0:
                sources.append(source)
                targets.append(target)
                kinds.append(kind_of.setdefault(rate, len(kind_of)))
        return cls(states, levels, initial, tuple(kind_of), sources, targets, kinds)

    @property
    def has_constant_rates(self) -> bool:
        return all(rate.is_constant for rate in self.rates)

    @property
    def has_own_clocks(self) -> bool:
        return any(rate.is_own for rate in self.rates)

    @property
    def inputs(self) -> list[Expr]:
        """The constants that a solver computes with."""
        return [*(rate.factor for rate in self.rates), *self.initial.values(), *self.constants]

    def keeping(self, wanted: Sequence[bool]) -> "Chain":
        """With only those transitions."""
        sources, targets, kinds = (
            array("i", compress(c, wanted)) for c in (self.sources, self.targets, self.kinds)
        )
        renamed = {old: new for new, old in enumerate(sorted(set(kinds)))}
        rates = tuple(self.rates[old] for old in renamed)
        kinds = array("i", map(renamed.__getitem__, kinds))
        return replace(self, rates=rates, sources=sources, targets=targets, kinds=kinds)

    def transitions(self) -> Iterator[tuple[int, int, Rate]]:
        return zip(self.sources, self.targets, map(self.rates.__getitem__, self.kinds), strict=True)
