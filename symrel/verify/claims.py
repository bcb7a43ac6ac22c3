"""Checks claims: reads each in its models' vocabulary, and gives it a verdict."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial

from symrel.algebra.substitution import Values
from symrel.errors import InputError, Undecided
from symrel.limits import checkpoint, remarks, time_limit
from symrel.model.claims import Claim, ClaimsFile
from symrel.notation.displays import equations_in, relations
from symrel.notation.parse import parse_statement
from symrel.quantities.regimes import RELATIONS, Regime, read_regimes
from symrel.quantities.values import read_values, with_links
from symrel.quantities.vocabulary import Vocabulary
from symrel.verify.definitions import Indices, combinations, vocabularies_of
from symrel.verify.diagnosis import diagnose
from symrel.verify.inheritance import Errors
from symrel.verify.mending import mend
from symrel.verify.outcome import Outcome, weakest
from symrel.verify.remainders import Remainder, implied_remainder, loosened, split_remainder
from symrel.verify.statement import check_statement
from symrel.verify.tables import NEXT, Row, check_row, rows
from symrel.verify.verdict import CheckedFile, Finding

SECONDS_PER_CLAIM = 60.0


@dataclass(frozen=True)
class ReadClaim:
    """A claim that is known to be well formed, with a case for each combination of indices, or each row."""

    claim: Claim
    vocabulary: Vocabulary
    cases: tuple[Row, ...]
    guesses: Values
    regimes: Sequence[Regime] = ()
    remainder: Remainder | None = None


def read_claim(vocabulary: Vocabulary, claim: Claim) -> ReadClaim:
    if not claim.regime and re.search(RELATIONS, claim.equation):
        claim = _with_regime(claim)
    if claim.table:
        vocabulary = vocabulary.with_symbols(name + end for name in claim.table.columns for end in ("", NEXT))
    given = [*claim.at, *claim.fit]
    text, remainder = split_remainder(vocabulary, claim.equation)
    statements = [
        (indices, vocabulary.read(partial(parse_statement, indices=indices), equation, given))
        for equation in (text, *claim.further)
        for indices in combinations(claim.indices)
    ]
    if remainder := remainder or implied_remainder(statements[0][1]):
        statements = [(indices, loosened(x, remainder)) for indices, x in statements]
        if claim.table or claim.fit:
            raise InputError("An equation with a remainder cannot be held against a table or fitted.")
    values, guesses = read_values(vocabulary, claim.at), read_values(vocabulary, claim.fit)
    if not all(guess.is_Rational and guess > 0 for guess in guesses.values()):
        raise InputError("each input in fit needs a positive number to start from.")
    if claim.table:
        cases = tuple(rows(vocabulary, claim.table, [statement for _, statement in statements], values))
    else:
        cases = tuple(Row(_case(indices), statement, values, {}) for indices, statement in statements)
    if not cases:
        raise InputError("no row of the table has the cells that the equation needs.")
    regimes = read_regimes(vocabulary, claim.regime) if claim.regime else ()
    return ReadClaim(claim, vocabulary, cases, guesses, regimes, remainder)


def _with_regime(claim: Claim) -> Claim:
    """An approximation may be followed by its regime, as papers print it."""
    first, *others = equations_in(claim.equation)
    if others and all(any(re.fullmatch(RELATIONS, sign[0]) for sign in relations(x.text)) for x in others):
        return replace(claim, equation=first.text, regime=", ".join(x.text for x in others))
    return claim


def _case(indices: Indices) -> str:
    return "for " * bool(indices) + ", ".join(f"{letter} = {value}" for letter, value in indices.items())


def judge(read: ReadClaim, seconds: float = SECONDS_PER_CLAIM) -> Finding:
    return explained(read, *decide(read, seconds), seconds, None)


def decide(read: ReadClaim, seconds: float) -> tuple[Outcome, Row]:
    """The verdict alone, and the case that gave it."""
    outcomes: list[Outcome] = []
    with remarks() as notes:
        try:
            with time_limit(seconds, "Allow more with --time-limit."):
                outcomes.extend(_outcomes(read))
        except Undecided as obstacle:
            outcomes.append(Outcome("undecided", str(obstacle)))
    worst = weakest(outcomes)
    reason = _of_table(worst, outcomes) if read.claim.table and not read.guesses else worst.reason
    case = read.cases[min(outcomes.index(worst), len(read.cases) - 1)]
    return replace(worst, reason="; ".join([reason, *(notes if worst.verdict != "proved" else ())])), case


def explained(
    read: ReadClaim,
    outcome: Outcome,
    case: Row,
    seconds: float,
    errors: Errors | None,
    diagnosed: bool = True,
) -> Finding:
    """A refutation stands whether or not there is time to explain it.

    `errors` holds the wrong formulas printed before it, and is told of this one.
    """
    inherits: tuple[str, ...] = ()
    mended, diagnosis = None, list(outcome.diagnosis)
    if (link := outcome.link) and not any(side.value.is_Matrix for side in link):
        vocabulary = read.vocabulary
        values = with_links(vocabulary, case.values, *(side.value for side in link))
        if errors:
            with _briefly(seconds):
                inherits = errors.behind(link, case.values)
            if not case.values:
                errors.add(read.claim.label, link)
        subject, printed = link[::-1] if vocabulary.placeholder(link[1].value) else link
        # What only inherits an error is mended by mending that.
        diagnosed = diagnosed and not inherits
        if diagnosed and not (printed.number and not printed.number.is_exact) and not read.claim.table:
            with _briefly(seconds):
                if read.claim.equation[printed.start :].startswith(printed.text):
                    mended = mend(vocabulary, read.claim.equation, subject.value, printed, values)
            with _briefly(seconds):
                diagnosis.extend(diagnose(vocabulary, subject.value, printed.value, values))
    follows = [f"it follows correctly from {' and '.join(inherits)}"] * bool(inherits)
    return Finding(
        read.claim,
        outcome.verdict,
        "; ".join([outcome.reason, *follows]),
        case.statement,
        outcome.witness,
        outcome.derived,
        inherits,
        outcome.fitted,
        mended,
        tuple(diagnosis),
    )


@contextmanager
def _briefly(seconds: float) -> Iterator[None]:
    with suppress(Undecided, InputError), time_limit(seconds / 10), remarks():
        yield


def _outcomes(read: ReadClaim) -> Iterator[Outcome]:
    if read.guesses:
        from symrel.verify.fitting import fit_inputs  # SciPy is slow to import

        yield fit_inputs(read.vocabulary, read.cases, read.guesses)
        return
    for case in read.cases:
        if read.claim.table:
            outcome = check_row(read.vocabulary, case)
        else:
            outcome = check_statement(
                read.vocabulary, case.statement, case.values, read.regimes, read.remainder
            )
        yield outcome.about(case.label) if case.label else outcome
        if read.claim.table and "inputs missing" in outcome.reason:
            return


def _of_table(worst: Outcome, outcomes: Sequence[Outcome]) -> str:
    alike = sum(outcome.verdict == worst.verdict for outcome in outcomes)
    if worst.verdict == "refuted":
        return f"{alike} of {len(outcomes)} entries differ; {worst.reason}"
    return (
        f"all {len(outcomes)} entries hold; {worst.reason}" if worst.verdict != "undecided" else worst.reason
    )


def check_file(file: ClaimsFile, seconds: float = SECONDS_PER_CLAIM, diagnosed: bool = True) -> CheckedFile:
    """Every claim is read before any is judged, so that a slip in the last one shows at once."""
    vocabularies = vocabularies_of(file)
    errors = {tag: Errors(vocabulary) for tag, vocabulary in vocabularies.items()}
    claims, findings = [], []
    for claim in file.claims:
        with _blamed(file, claim):
            claims.append(read_claim(vocabularies[claim.model], claim))
    for done, read in enumerate(claims):
        checkpoint("checking claims", done, len(claims))
        with _blamed(file, read.claim):
            findings.append(
                explained(read, *decide(read, seconds), seconds, errors[read.claim.model], diagnosed)
            )
    return CheckedFile(file, tuple(findings))


@contextmanager
def _blamed(file: ClaimsFile, claim: Claim) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.locate(file.path, claim.line, claim.label) from None
