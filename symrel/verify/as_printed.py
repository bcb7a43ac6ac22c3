"""Claims and definitions as a report shows them: a name that the paper defines stays that name."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from sympy import Function

from symrel.algebra.symbols import symbol
from symrel.errors import InputError, Undecided
from symrel.model.claims import Definition
from symrel.notation.parse import parse_definition, parse_statement
from symrel.notation.statement import Statement
from symrel.quantities.vocabulary import Vocabulary
from symrel.verify.definitions import Indices, combinations
from symrel.verify.remainders import split_remainder
from symrel.verify.verdict import CheckedFile, Finding


def as_printed(checked: CheckedFile, vocabularies: Mapping[str, Vocabulary]) -> CheckedFile:
    """What cannot be read in this way stays as it is."""
    shown = {tag: _unexpanded(x, checked.file.definitions) for tag, x in vocabularies.items()}
    findings = (_finding(x, vocabularies[x.claim.model], shown[x.claim.model]) for x in checked.findings)
    defined = (_definition(x, shown) for x in checked.file.definitions)
    return replace(checked, findings=tuple(findings), defined=tuple(defined))


def _unexpanded(vocabulary: Vocabulary, definitions: Sequence[Definition]) -> Vocabulary:
    shown = vocabulary.for_print()
    for definition in (x for x in definitions if x.equation):
        for indices in combinations(definition.indices):
            with suppress(InputError, Undecided):
                name, arguments, body = parse_definition(definition.equation, shown, indices)
                itself = Function(name)(*arguments) if arguments else symbol(name)
                shown.define(name, arguments, body if body.is_Matrix else itself, again=True)
    return shown


def _read(vocabulary: Vocabulary, text: str, indices: Indices) -> Statement:
    return vocabulary.read(partial(parse_statement, indices=indices), split_remainder(vocabulary, text)[0])


def _finding(finding: Finding, vocabulary: Vocabulary, shown: Vocabulary) -> Finding:
    claim, mended = finding.claim, finding.mended
    if not finding.statement or claim.table:
        return finding
    with suppress(InputError, Undecided):
        for indices in combinations(claim.indices):
            # As text, because each reading has summation indices of its own.
            if indices and str(_read(vocabulary, claim.equation, indices)) != str(finding.statement):
                continue
            statement = replace(finding.statement, sides=_read(shown, claim.equation, indices).sides)
            if mended:
                place = finding.statement.sides.index(mended.before)
                after = _read(shown, mended.equation, indices).sides[place]
                mended = replace(mended, before=statement.sides[place], after=after)
            return replace(finding, statement=statement, mended=mended)
    return finding


def _definition(definition: Definition, shown: Mapping[str, Vocabulary]) -> Statement | None:
    text = definition.note if definition.is_condition else definition.equation
    for vocabulary in shown.values() if text else ():
        with suppress(InputError, Undecided):
            return _read(vocabulary.for_print(), text, next(combinations(definition.indices)))
    return None
