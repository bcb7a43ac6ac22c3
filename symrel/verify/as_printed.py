"""Claims and definitions as a report shows them: a name that the paper defines stays that name."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

from symrel.errors import InputError
from symrel.model.claims import Definition
from symrel.notation.parse import parse_definition, parse_statement
from symrel.notation.statement import Statement
from symrel.quantities.vocabulary import Vocabulary
from symrel.verify.definitions import Indices, combinations
from symrel.verify.verdict import CheckedFile, Finding


def as_printed(checked: CheckedFile, vocabularies: Mapping[str, Vocabulary]) -> CheckedFile:
    """What cannot be read in this way stays as it is."""
    shown = {tag: x.unexpanded(_names(checked, x)) for tag, x in vocabularies.items()}
    findings = (_finding(x, vocabularies[x.claim.model], shown[x.claim.model]) for x in checked.findings)
    defined = (_definition(x, shown) for x in checked.file.definitions)
    return replace(checked, findings=tuple(findings), defined=tuple(defined))


def _names(checked: CheckedFile, vocabulary: Vocabulary) -> set[str]:
    names = set()
    for definition in (x for x in checked.file.definitions if x.equation and not x.manuscript):
        for indices in combinations(definition.indices):
            with suppress(InputError):
                names.add(parse_definition(definition.equation, vocabulary, indices)[0])
    return names


def _read(vocabulary: Vocabulary, text: str, indices: Indices) -> Statement:
    return vocabulary.read(partial(parse_statement, indices=indices), text)


def _finding(finding: Finding, vocabulary: Vocabulary, shown: Vocabulary) -> Finding:
    claim, mended = finding.claim, finding.mended
    if not finding.statement or claim.table or claim.manuscript:
        return finding
    with suppress(InputError):
        for indices in combinations(claim.indices):
            # As text, because each reading has summation indices of its own.
            if indices and str(_read(vocabulary, claim.equation, indices)) != str(finding.statement):
                continue
            statement = _read(shown, claim.equation, indices)
            if mended:
                place = finding.statement.sides.index(mended.before)
                after = _read(shown, mended.equation, indices).sides[place]
                mended = replace(mended, before=statement.sides[place], after=after)
            return replace(finding, statement=statement, mended=mended)
    return finding


def _definition(definition: Definition, shown: Mapping[str, Vocabulary]) -> Statement | None:
    if definition.equation and not definition.manuscript:
        for vocabulary in shown.values():
            with suppress(InputError):
                return _read(vocabulary, definition.equation, next(combinations(definition.indices)))
    return None
