"""Components and their failure laws."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from sympy import Expr, Mul, Piecewise, S, Symbol

from symrel.algebra.powers import power
from symrel.algebra.symbols import t


@dataclass(frozen=True)
class Hazard:
    """A failure rate that varies with time.

    `name` is what the equations call it (`h_1`). `rate` is an expression in t, which may hold unnamed
    functions. `cumulative` is its integral from 0 to t, where the law gives one. With `own_clock`, its t is
    the time for which the component has been in service.
    """

    name: str
    rate: Expr
    cumulative: Expr | None = None
    own_clock: bool = False

    @classmethod
    def weibull(cls, name: str, alpha: Expr, beta: Expr, location: Expr = S.Zero) -> "Hazard":
        """Survival exp(-(alpha (t - location))^beta), from the location on."""
        if location != 0:
            age = Mul(alpha, t - location, evaluate=False) if alpha != 1 else t - location
            return cls(name, alpha * beta * power(age, beta - 1), power(age, beta))
        return cls(name, power(alpha, beta) * beta * power(t, beta - 1), power(alpha * t, beta))


@dataclass(frozen=True)
class Rate:
    """A transition rate: `factor`, times the hazard if there is one. It is zero until the time `after`."""

    factor: Expr
    hazard: Hazard | None = None
    after: Expr = S.Zero

    def __post_init__(self) -> None:
        if self.factor.has(t):
            raise ValueError("the part of a rate that varies with time belongs in its hazard")

    @property
    def expression(self) -> Expr:
        rate = self.factor * self.hazard.rate if self.hazard else self.factor
        return rate if self.after == 0 else Piecewise((0, t <= self.after), (rate, True))

    @property
    def is_constant(self) -> bool:
        return self.hazard is None and self.after == 0

    @property
    def is_own(self) -> bool:
        return bool(self.hazard and self.hazard.own_clock)

    @property
    def profile(self) -> tuple[Expr, ...]:
        """How it varies with time. Rates with one profile add up, whatever their hazards are called."""
        clock = [Symbol(self.hazard.name)] if self.hazard and self.is_own else []
        return self.hazard.rate if self.hazard else S.One, self.after, *clock

    def times(self, multiple: Expr | int) -> "Rate":
        return self if multiple == 1 else replace(self, factor=self.factor * multiple)


@dataclass(frozen=True)
class Component:
    """`failure` is its rate while it works, `dormant` its rate in standby (None for a cold standby).

    `coverage` is the probability that it starts when it is called from standby. One that has no law has a
    `chance` instead: its probability of being failed, which may vary with time.
    """

    name: str
    failure: Rate
    dormant: Rate | None = None
    repair: Rate | None = None
    coverage: Expr = S.One
    chance: Expr | None = None


def subscript_of(component: str) -> str:
    """What stands for a component in h_i or q_i: `3` for X3 or X_3, `pump` for pump."""
    numbered = re.fullmatch(r"[Xx]_?(\d+)", component)
    return numbered[1] if numbered else component


def subscripts(components: Sequence[str]) -> list[str]:
    """Distinct ones, made of what a formula's names may hold."""
    whole = [re.sub(r"[\W_]+", "_", name).strip("_") or "unit" for name in components]
    uses = Counter(map(subscript_of, whole))
    taken: dict[str, None] = {}
    for name in whole:
        short = subscript_of(name) if uses[subscript_of(name)] == 1 else name
        while short in taken:
            short += "b"
        taken[short] = None
    return list(taken)
