"""Components and their failure laws."""

import re
from dataclasses import dataclass

from sympy import Expr, S

from symrel.algebra.powers import power
from symrel.algebra.symbols import t


@dataclass(frozen=True)
class Hazard:
    """A failure rate that varies with time.

    `name` is what the equations call it (`h_1`). `rate` is an expression in t, which may hold unnamed
    functions. `cumulative` is its integral from 0 to t, where the law gives one.
    """

    name: str
    rate: Expr
    cumulative: Expr | None = None

    @classmethod
    def weibull(cls, name: str, alpha: Expr, beta: Expr) -> "Hazard":
        """Survival exp(-(alpha t)^beta)."""
        return cls(name, power(alpha, beta) * beta * power(t, beta - 1), power(alpha * t, beta))


@dataclass(frozen=True)
class Rate:
    """A transition rate: `factor`, times the hazard if there is one."""

    factor: Expr
    hazard: Hazard | None = None

    def __post_init__(self) -> None:
        if self.factor.has(t):
            raise ValueError("the part of a rate that varies with time belongs in its hazard")

    @property
    def expression(self) -> Expr:
        return self.factor * (self.hazard.rate if self.hazard else S.One)


@dataclass(frozen=True)
class Component:
    """`failure` is its rate while it works, `dormant` its rate in standby (None for a cold standby)."""

    name: str
    failure: Rate
    dormant: Rate | None = None


def subscript_of(component: str) -> str:
    """What stands for a component in h_i or q_i: `3` for X3 or X_3, `pump` for pump."""
    numbered = re.fullmatch(r"[Xx]_?(\d+)", component)
    return numbered[1] if numbered else component
