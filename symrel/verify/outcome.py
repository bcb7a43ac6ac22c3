"""The verdict on one link of a claim, and how the links' verdicts make the claim's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from symrel.model.claims import VerdictName
from symrel.notation.statement import Side
from symrel.verify.verdict import Correction, Witness

_WORST_FIRST = ("refuted", "undecided", "agrees", "proved")


@dataclass(frozen=True)
class Outcome:
    verdict: VerdictName
    reason: str
    witness: Witness | None = None
    derived: Correction | None = None
    fitted: Mapping[str, str] | None = None
    link: tuple[Side, Side] | None = None  # of a refuted formula: what it is about, and what is said of that

    diagnosis: tuple[str, ...] = ()

    def about(self, part: str) -> "Outcome":
        """Say which part of the claim this is about, unless it is simply proved."""
        return self if self.verdict == "proved" else replace(self, reason=f"{part}: {self.reason}")


def weakest(outcomes: Sequence[Outcome]) -> Outcome:
    """A claim is as good as its worst part. Among proofs, the one with most conditions speaks."""
    worst = min(outcomes, key=lambda outcome: _WORST_FIRST.index(outcome.verdict))
    if worst.verdict != "proved":
        return worst
    return max(outcomes, key=lambda outcome: ("algebra" in outcome.reason, len(outcome.reason)))
