"""Checks whole files and folders."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from symrel.api.arguments import AnyPath
from symrel.api.display import Finding, Findings
from symrel.api.model import Model
from symrel.model.claims import ClaimsFile
from symrel.model.models import AnyModel
from symrel.readers.claims import find_claims_files, read_claims
from symrel.readers.models import read_model
from symrel.report.terminal import findings_text
from symrel.verify.claims import SECONDS_PER_CLAIM, check_file
from symrel.verify.verdict import CheckedFile


def check(
    path: AnyPath,
    *,
    model: AnyPath | Model | None = None,
    notation: AnyPath | None = None,
    time_limit: float = SECONDS_PER_CLAIM,
) -> Findings:
    """The verdicts on a claims file, a folder of them, or a manuscript with its model or its notation file.

    `time_limit` is in seconds for each claim.
    """
    files = [with_its_models(path, model, notation)] if model or notation else claims_files([Path(path)])
    return Findings(Finding(**vars(x)) for file in files for x in check_whole(file, time_limit).findings)


def assert_holds(*findings: Finding | Iterable[Finding]) -> None:
    """For tests. Raises AssertionError, with what is wrong, unless each holds or is as its `expect` says."""
    __tracebackhide__ = True  # pytest then shows the caller's line
    flat = [each for some in findings for each in ([some] if isinstance(some, Finding) else some)]
    if not flat:
        raise AssertionError("there are no findings, so nothing was checked")
    if surprises := [finding for finding in flat if not finding.as_expected]:
        raise AssertionError(
            f"{len(surprises)} of {len(flat)} claims do not hold\n{findings_text(surprises)}"
        )


def with_its_models(path: AnyPath, model: AnyPath | Model | None, notation: AnyPath | None) -> ClaimsFile:
    given = None
    if isinstance(model, Model):
        given = Path(), model._source
    elif model:
        given = Path(model), read_model(Path(model))
    return manuscript_file(Path(path), given, Path(notation) if notation else None)


def manuscript_file(path: Path, model: tuple[Path, AnyModel] | None, notation: Path | None) -> ClaimsFile:
    if notation:
        return read_claims(notation, path, model)
    assert model
    return ClaimsFile(path, path.name, "", {"": model[1]}, (), (), paths={"": model[0]}, manuscript=path)


def check_whole(file: ClaimsFile, seconds: float, settings: Mapping[str, str] | None = None) -> CheckedFile:
    """Its manuscript, and then its own claims."""
    if not file.manuscript:
        return check_file(file, seconds)
    from symrel.verify.manuscript import check_manuscript

    found = check_manuscript(file, seconds, settings)
    return CheckedFile(found.file, (*found.findings, *check_file(file, seconds).findings))


def claims_files(paths: Iterable[Path]) -> list[ClaimsFile]:
    found = [file for path in paths for file in (find_claims_files(path) if path.is_dir() else [path])]
    return list(map(read_claims, found))
