"""Checks claims: reads each in its models' vocabulary, and gives it a verdict."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from itertools import product

from symrel.algebra.substitution import Values
from symrel.errors import InputError, LimitReached, Undecided
from symrel.limits import checkpoint, time_limit
from symrel.model.claims import Claim, ClaimsFile, Definition
from symrel.notation.parse import parse_definition, parse_statement
from symrel.notation.statement import Statement
from symrel.quantities.kinds import namespace_of
from symrel.quantities.values import read_values
from symrel.quantities.vocabulary import Vocabulary
from symrel.verify.inheritance import Errors
from symrel.verify.outcome import Outcome, weakest
from symrel.verify.statement import check_statement
from symrel.verify.verdict import CheckedFile, Finding

SECONDS_PER_CLAIM = 60.0
Indices = Mapping[str, int]


@dataclass(frozen=True)
class ReadClaim:
    """A claim that is known to be well formed, with a statement for each combination of its indices."""

    claim: Claim
    vocabulary: Vocabulary
    values: Values
    instances: tuple[tuple[Indices, Statement], ...]


def read_claim(vocabulary: Vocabulary, claim: Claim) -> ReadClaim:
    instances = tuple(
        (indices, vocabulary.read(partial(parse_statement, indices=indices), claim.equation, claim.at))
        for indices in _combinations(claim.indices)
    )
    return ReadClaim(claim, vocabulary, read_values(vocabulary, claim.at), instances)


def judge(read: ReadClaim, seconds: float = SECONDS_PER_CLAIM, errors: Errors | None = None) -> Finding:
    """`errors` holds the wrong formulas printed before it, and is told of this one."""
    outcomes = []
    try:
        with time_limit(seconds, "Allow more with --time-limit."):
            for indices, statement in read.instances:
                outcome = check_statement(read.vocabulary, statement, read.values)
                case = ", ".join(f"{letter} = {value}" for letter, value in indices.items())
                outcomes.append(outcome.about(f"for {case}") if case else outcome)
    except Undecided as reason:
        outcomes.append(Outcome("undecided", str(reason)))
    worst = weakest(outcomes)
    _, statement = read.instances[outcomes.index(worst)]
    inherits: tuple[str, ...] = ()
    if errors and worst.link:
        with suppress(LimitReached), time_limit(seconds / 10):
            inherits = errors.behind(worst.link, read.values)
        if not read.values:
            errors.add(read.claim.label, worst.link)
    why = worst.reason + f"; it follows correctly from {' and '.join(inherits)}" * bool(inherits)
    return Finding(read.claim, worst.verdict, why, statement, worst.witness, worst.derived, inherits)


def check_file(file: ClaimsFile, seconds: float = SECONDS_PER_CLAIM) -> CheckedFile:
    """Every claim is read before any is judged, so that a slip in the last one shows at once."""
    vocabularies = _vocabularies(file)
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


def _vocabularies(file: ClaimsFile) -> dict[str, Vocabulary]:
    """For each tag, the vocabulary in which that model answers to untagged names."""
    spaces = {tag: namespace_of(model) for tag, model in file.models.items()}
    vocabularies = {tag: Vocabulary({"": space} | spaces | {"": space}) for tag, space in spaces.items()}
    vocabularies.setdefault("", Vocabulary(spaces))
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
