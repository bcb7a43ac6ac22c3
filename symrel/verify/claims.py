"""Checks claims: reads each in its models' vocabulary, and gives it a verdict."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

from symrel.algebra.substitution import Values
from symrel.errors import InputError, LimitReached, Undecided
from symrel.limits import checkpoint, remarks, time_limit
from symrel.model.claims import Claim, ClaimsFile, Definition
from symrel.notation.parse import parse_definition, parse_statement
from symrel.quantities.kinds import namespace_of
from symrel.quantities.values import read_values
from symrel.quantities.vocabulary import Vocabulary
from symrel.verify.inheritance import Errors
from symrel.verify.outcome import Outcome, weakest
from symrel.verify.statement import check_statement
from symrel.verify.tables import NEXT, Row, check_row, rows
from symrel.verify.verdict import CheckedFile, Finding

SECONDS_PER_CLAIM = 60.0
Indices = Mapping[str, int]


@dataclass(frozen=True)
class ReadClaim:
    """A claim that is known to be well formed, with a case for each combination of indices, or each row."""

    claim: Claim
    vocabulary: Vocabulary
    cases: tuple[Row, ...]
    guesses: Values


def read_claim(vocabulary: Vocabulary, claim: Claim) -> ReadClaim:
    if claim.table:
        vocabulary = vocabulary.with_symbols(name + end for name in claim.table.columns for end in ("", NEXT))
    given = [*claim.at, *claim.fit]
    statements = [
        (indices, vocabulary.read(partial(parse_statement, indices=indices), equation, given))
        for equation in (claim.equation, *claim.further)
        for indices in _combinations(claim.indices)
    ]
    values, guesses = read_values(vocabulary, claim.at), read_values(vocabulary, claim.fit)
    if not all(guess.is_Rational and guess > 0 for guess in guesses.values()):
        raise InputError("each input in fit needs a positive number to start from.")
    if claim.table:
        cases = tuple(rows(vocabulary, claim.table, [statement for _, statement in statements], values))
    else:
        cases = tuple(Row(_case(indices), statement, values, {}) for indices, statement in statements)
    if not cases:
        raise InputError("no row of the table has the cells that the equation needs.")
    return ReadClaim(claim, vocabulary, cases, guesses)


def _case(indices: Indices) -> str:
    return "for " * bool(indices) + ", ".join(f"{letter} = {value}" for letter, value in indices.items())


def judge(read: ReadClaim, seconds: float = SECONDS_PER_CLAIM, errors: Errors | None = None) -> Finding:
    """`errors` holds the wrong formulas printed before it, and is told of this one."""
    outcomes: list[Outcome] = []
    with remarks() as notes:
        try:
            with time_limit(seconds, "Allow more with --time-limit."):
                outcomes.extend(_outcomes(read))
        except Undecided as reason:
            outcomes.append(Outcome("undecided", str(reason)))
    worst = weakest(outcomes)
    case = read.cases[min(outcomes.index(worst), len(read.cases) - 1)]
    if read.claim.table and not read.guesses:
        worst = replace(worst, reason=_of_table(worst, outcomes))
    inherits: tuple[str, ...] = ()
    if errors and worst.link:
        with suppress(LimitReached), time_limit(seconds / 10), remarks():
            inherits = errors.behind(worst.link, case.values)
        if not case.values:
            errors.add(read.claim.label, worst.link)
    follows = [f"it follows correctly from {' and '.join(inherits)}"] * bool(inherits)
    why = "; ".join([worst.reason, *follows, *(notes if worst.verdict != "proved" else ())])
    return Finding(
        read.claim, worst.verdict, why, case.statement, worst.witness, worst.derived, inherits, worst.fitted
    )


def _outcomes(read: ReadClaim) -> Iterator[Outcome]:
    if read.guesses:
        from symrel.verify.fitting import fit_inputs  # SciPy is slow to import

        yield fit_inputs(read.vocabulary, read.cases, read.guesses)
        return
    for case in read.cases:
        if read.claim.table:
            outcome = check_row(read.vocabulary, case)
        else:
            outcome = check_statement(read.vocabulary, case.statement, case.values)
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


def check_file(file: ClaimsFile, seconds: float = SECONDS_PER_CLAIM) -> CheckedFile:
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
            findings.append(judge(read, seconds, errors[read.claim.model]))
    return CheckedFile(file, tuple(findings))


@contextmanager
def _blamed(file: ClaimsFile, claim: Claim) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.locate(file.path, claim.line, claim.label) from None


def vocabularies_of(file: ClaimsFile) -> dict[str, Vocabulary]:
    """For each tag, the vocabulary in which that model answers to untagged names."""
    spaces = {tag: namespace_of(model) for tag, model in file.models.items()}
    vocabularies = {tag: Vocabulary({"": space} | spaces | {"": space}) for tag, space in spaces.items()}
    vocabularies.setdefault("", Vocabulary(spaces))
    for vocabulary, name in product(vocabularies.values(), file.symbols):
        vocabulary.declare(name)
    for definition in file.definitions:
        if definition.equation:
            _define(list(vocabularies.values()), definition, file)
    return vocabularies


def _define(vocabularies: Sequence[Vocabulary], definition: Definition, file: ClaimsFile) -> None:
    """A definition may use names that only some of the models have. It is wrong if it suits none."""
    errors = []
    for vocabulary in vocabularies:
        try:
            for indices in _combinations(definition.indices):
                vocabulary.define(*parse_definition(definition.equation, vocabulary, indices=indices))
        except InputError as error:
            errors.append(error)
    if len(errors) == len(vocabularies):
        raise errors[0].locate(file.path, definition.line, definition.label)


def _combinations(indices: Mapping[str, Sequence[int]]) -> Iterator[Indices]:
    return (dict(zip(indices, combination, strict=True)) for combination in product(*indices.values()))
