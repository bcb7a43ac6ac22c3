"""The counts and phrases that every view of a result shares."""

from collections import Counter
from collections.abc import Iterable

from sympy import Expr

from symrel.algebra.closed_form import ClosedForm
from symrel.quantities.overview import Equation, Section
from symrel.verify.verdict import Finding, Witness

VERDICTS = ("proved", "agrees", "refuted", "undecided")


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def tally(findings: Iterable[Finding]) -> str:
    """Such as "12 claims: 10 proved, 2 refuted (2 expected)"."""
    findings = list(findings)
    totals = Counter[str](finding.verdict for finding in findings)
    expected = Counter[str](finding.verdict for finding in findings if finding.as_expected)
    parts = []
    for verdict in filter(totals.get, VERDICTS):
        known = expected[verdict] if verdict in ("refuted", "undecided") else 0
        word = "agree" if verdict == "agrees" and totals[verdict] > 1 else verdict
        parts.append(f"{totals[verdict]} {word}" + (f" ({known} expected)" if known else ""))
    text = counted(len(findings), "claim") + (f": {', '.join(parts)}" if parts else "")
    missed = sum(1 for finding in findings if finding.claim.expect and not finding.as_expected)
    return text + (f"; {missed} not as the claims file expects" if missed else "")


def expectation(finding: Finding) -> str:
    """How the verdict stands to the claim's `expect`; empty if it has none."""
    if not finding.claim.expect:
        return ""
    return "as expected" if finding.as_expected else f"but expected: {finding.claim.expect}"


def is_notable(finding: Finding) -> bool:
    return finding.verdict in ("refuted", "undecided") or not finding.as_expected


def witness_words(witness: Witness) -> str:
    point = ", ".join(f"{name} = {value}" for name, value in witness.point.items())
    return (
        f"at {point}, " * bool(point)
        + f"the left side is {witness.left} and the right side is {witness.right}"
    )


def closed_forms(section: Section) -> list[ClosedForm]:
    return [block.right for block in section.blocks if isinstance(block, Equation)]


def provenance(forms: Iterable[ClosedForm]) -> list[tuple[str, str]]:
    """The methods and certificates behind some formulas, each once, with its heading."""
    forms = list(forms)
    methods = (("Method", method) for form in forms for method in form.methods)
    certificates = (("Certificate", certificate) for form in forms for certificate in form.certificates)
    return list(dict.fromkeys((*methods, *certificates)))


def at_roots(nonzero: Iterable[Expr]) -> str:
    """What to add to a list of conditions, if one of them speaks of the roots that are summed over."""
    return " at each root" if any(x.is_Dummy for each in nonzero for x in each.free_symbols) else ""


def conditions(forms: Iterable[ClosedForm]) -> list[Expr]:
    """What must not be zero for some formulas to hold, each once."""
    return list(dict.fromkeys(condition for form in forms for condition in form.nonzero))
