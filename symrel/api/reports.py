"""Gathers what a report shows."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from symrel.api.arguments import AnyPath
from symrel.api.files import check_whole, claims_files, with_its_models
from symrel.api.model import Model
from symrel.errors import InputError, Undecided
from symrel.limits import time_limit
from symrel.model.claims import ClaimsFile
from symrel.model.manuscript import SUFFIXES
from symrel.model.models import AnyModel
from symrel.quantities.illustrated import illustrated, requested, wanted_plot
from symrel.quantities.kinds import namespace_of
from symrel.quantities.overview import Figure, Overview
from symrel.quantities.vocabulary import Vocabulary
from symrel.readers.claims import is_claims_file
from symrel.readers.models import read_model
from symrel.readers.selection import Selection
from symrel.report import document
from symrel.report.document import Part
from symrel.report.pdf import compile_pdf
from symrel.verify.as_printed import as_printed
from symrel.verify.claims import SECONDS_PER_CLAIM
from symrel.verify.definitions import vocabularies_of


def write_report(
    source: AnyPath | Model,
    folder: AnyPath,
    *,
    model: AnyPath | Model | None = None,
    notation: AnyPath | None = None,
    add: Sequence[str] = (),
    pdf: bool = False,
    time_limit: float = SECONDS_PER_CLAIM,
) -> Path:
    """Report on a model, a claims file or a folder. Returns the path of report.tex, or of the PDF.

    With a `model` or a `notation` file, the source is a manuscript.
    `add` lists further quantities, such as "R(1000)", whose formulas and numbers are wanted.
    """
    if isinstance(source, Model):
        parts = [_of_model(source._source, add)]
    elif model or notation:
        parts = [claims_part(with_its_models(source, model, notation), time_limit, add)]
    else:
        parts = report_parts(Path(source), time_limit, add)
    written = document.write_report(parts, Path(folder))
    return compile_pdf(written) if pdf else written


def report_parts(
    path: Path, seconds: float, add: Sequence[str], selection: Selection | None = None
) -> list[Part]:
    if not (path.is_dir() or is_claims_file(path)):
        try:
            model = read_model(path, selection)
        except InputError as error:
            if path.suffix.lower() in SUFFIXES and path.is_file():
                error.message += " If it is a manuscript, name its model with --model."
            raise
        return [_of_model(model, add)]
    return [claims_part(file, seconds, add) for file in claims_files([path])]


def _with_added(
    overviews: dict[str, Overview], vocabulary: Vocabulary, add: Sequence[str]
) -> dict[str, Overview]:
    if not add:
        return overviews
    old = overviews.get("", Overview("", ()))
    return overviews | {"": replace(old, sections=(*old.sections, requested(vocabulary, add)))}


def _of_model(model: AnyModel, add: Sequence[str]) -> Part:
    space = namespace_of(model)
    return Part(model.title, overviews=_with_added({"": illustrated(space)}, Vocabulary({"": space}), add))


def claims_part(file: ClaimsFile, seconds: float, add: Sequence[str]) -> Part:
    vocabularies = vocabularies_of(file)
    checked = as_printed(check_whole(file, seconds), vocabularies)
    tags: dict[AnyModel, str] = {}
    for tag, model in file.models.items():
        tags[model] = tags.get(model) or tag
    overviews = _with_added(
        {tag: illustrated(namespace_of(x)) for x, tag in tags.items()}, vocabularies[""], add
    )
    return Part(file.title, file.source, checked, overviews, tuple(_figures(file, vocabularies, seconds)))


def _figures(file: ClaimsFile, vocabularies: dict[str, Vocabulary], seconds: float) -> Iterator[Figure]:
    for asked in file.plots:
        try:
            with time_limit(seconds, "Allow more with --time-limit."):
                figure = wanted_plot(vocabularies[asked.model], asked)
        except InputError as error:
            raise error.locate(file.path, asked.line, asked.label) from None
        except Undecided as reason:
            message = f"it cannot be plotted, because {str(reason).rstrip('.')}."
            raise InputError(message, file.path, asked.line, asked.label) from None
        yield figure
