"""Times to failure, some of which may be censored."""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class LifeData:
    """`survivals` are the times at which units were last seen working."""

    name: str
    failures: tuple[Fraction, ...]
    survivals: tuple[Fraction, ...] = ()

    def __post_init__(self) -> None:
        if not self.failures or min(self.failures + self.survivals) <= 0:
            raise ValueError("life data need a failure, and positive times")
