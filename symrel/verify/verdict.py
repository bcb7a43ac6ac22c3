"""What checking a claim finds."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from symrel.algebra.closed_form import ClosedForm
from symrel.model.claims import Claim, ClaimsFile, VerdictName
from symrel.notation.statement import Relation, Side, Statement


@dataclass(frozen=True)
class Witness:
    """A point at which two sides provably differ, and their values there, with every digit correct.

    `point` maps a name to its exact value in plain syntax; an unnamed hazard is given as `h_1(t)`.
    """

    point: Mapping[str, str]
    left: str
    right: str


@dataclass(frozen=True)
class Correction:
    """What the model gives for a side of a refuted claim: `left` as written, and its derived formula."""

    left: str
    right: ClosedForm
    relation: Relation = "="


@dataclass(frozen=True)
class Mend:
    """The equation after the smallest edit found to prove the refuted link, and that edit in words."""

    equation: str
    edit: str
    before: Side
    after: Side


@dataclass(frozen=True)
class Finding:
    """The verdict on one claim. `reason` is plain text. `statement` is the equation as it was read.

    `inherits` labels the earlier wrong claims from which a refuted one follows correctly. `fitted` holds
    the inputs that a search has found. `diagnosis` says how a refuted formula is wrong.
    """

    claim: Claim
    verdict: VerdictName
    reason: str
    statement: Statement | None = None
    witness: Witness | None = None
    derived: Correction | None = None
    inherits: tuple[str, ...] = ()
    fitted: Mapping[str, str] | None = None
    mended: Mend | None = None
    diagnosis: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return self.claim.label

    @property
    def as_expected(self) -> bool:
        """Whether it has the verdict that `expect` names or, with no `expect`, is proved or agrees."""
        if self.claim.expect:
            return self.verdict == self.claim.expect
        return self.verdict in ("proved", "agrees")


@dataclass(frozen=True)
class CheckedFile:
    """For a report, `defined` holds each of the file's definitions as it was read, or None."""

    file: ClaimsFile
    findings: tuple[Finding, ...]
    defined: tuple[Statement | None, ...] = ()


def exit_status(findings: Iterable[Finding]) -> int:
    """0 if all are as expected, 1 if one is refuted or misses its `expect`, else 3 for one undecided."""
    surprises = [finding for finding in findings if not finding.as_expected]
    if any(finding.claim.expect or finding.verdict == "refuted" for finding in surprises):
        return 1
    return 3 if surprises else 0
