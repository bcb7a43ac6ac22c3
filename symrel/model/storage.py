"""A stored system: phases that it passes once, and then a cycle that repeats."""

from dataclasses import dataclass

from sympy import Expr, S


@dataclass(frozen=True)
class Phase:
    """With `detect`, it ends in a test that finds and mends a failure with that probability.

    Each of its `shocks` fails the system with the probability `shock`.
    """

    name: str
    rate: Expr
    time: Expr
    detect: Expr | None = None
    shocks: Expr = S.Zero
    shock: Expr = S.Zero


@dataclass(frozen=True)
class Storage:
    """With a Weibull `shape`, the cumulative hazard is the sum of rate times time so far, to that power."""

    phases: tuple[Phase, ...]
    cycle: tuple[Phase, ...]
    shape: Expr = S.One
    martinez: bool = False

    def __post_init__(self) -> None:
        if not self.tests:
            raise ValueError("the cycle needs a test")

    @property
    def tests(self) -> list[int]:
        return [place for place, phase in enumerate(self.cycle) if phase.detect is not None]
