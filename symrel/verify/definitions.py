"""The vocabularies of a claims file: its models' names, its notation and its definitions."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from symrel.errors import InputError
from symrel.model.claims import ClaimsFile, Definition
from symrel.notation.parse import parse_definition
from symrel.quantities.kinds import namespace_of
from symrel.quantities.vocabulary import Vocabulary

Indices = Mapping[str, int]


def vocabularies_of(file: ClaimsFile) -> dict[str, Vocabulary]:
    """For each tag, the vocabulary in which that model answers to untagged names."""
    spaces = {tag: namespace_of(model) for tag, model in file.models.items()}
    vocabularies = {tag: Vocabulary({"": space} | spaces | {"": space}) for tag, space in spaces.items()}
    vocabularies.setdefault("", Vocabulary(spaces))
    for vocabulary, name in product(vocabularies.values(), file.symbols):
        vocabulary.declare(name)
    # The notation is read before any of it takes effect, so that a paper may renumber the states.
    plain = [(each, each.with_symbols(())) for each in vocabularies.values()]
    for entry in file.notation:
        _define(plain, entry, file)
    for definition in file.definitions:
        if definition.equation:
            _define([(each, each) for each in vocabularies.values()], definition, file)
    return vocabularies


def _define(pairs: Sequence[tuple[Vocabulary, Vocabulary]], definition: Definition, file: ClaimsFile) -> None:
    """In the first of each pair, as the second reads it. It is wrong only if it suits none of the models."""
    errors = []
    for vocabulary, reader in pairs:
        try:
            for indices in combinations(definition.indices):
                vocabulary.define(*parse_definition(definition.equation, reader, indices=indices))
        except InputError as error:
            errors.append(error)
    if len(errors) == len(pairs):
        raise errors[0].locate(file.path, definition.line, definition.label)


def combinations(indices: Mapping[str, Sequence[int]]) -> Iterator[Indices]:
    return (dict(zip(indices, combination, strict=True)) for combination in product(*indices.values()))
