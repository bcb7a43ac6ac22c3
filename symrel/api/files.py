"""Checks and reports whole files and folders."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from symrel.api.arguments import AnyPath
from symrel.model.claims import ClaimsFile
from symrel.model.models import AnyModel
from symrel.quantities.kinds import namespace_of
from symrel.readers.claims import find_claims_files, is_claims_file, read_claims
from symrel.readers.models import read_model
from symrel.readers.selection import Selection
from symrel.report import document
from symrel.report.document import Part
from symrel.report.pdf import compile_pdf
from symrel.report.terminal import findings_text
from symrel.verify.claims import SECONDS_PER_CLAIM, check_file
from symrel.verify.verdict import CheckedFile, Finding


def check(
    path: AnyPath,
    *,
    model: AnyPath | None = None,
    notation: AnyPath | None = None,
    time_limit: float = SECONDS_PER_CLAIM,
) -> list[Finding]:
    """The verdicts on a claims file, a folder of them, or a manuscript with its model or its notation file.

    `time_limit` is in seconds for each claim.
    """
    if model or notation:
        given = (Path(model), read_model(Path(model))) if model else None
        files = [manuscript_file(Path(path), given, Path(notation) if notation else None)]
    else:
        files = claims_files([Path(path)])
    return [finding for file in files for finding in check_whole(file, time_limit).findings]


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


def papers() -> dict[str, Path]:
    """The folders of the bundled papers, by name."""
    package = Path(__file__).parents[1]
    # A wheel carries them inside the package, and a checkout has them beside it.
    home = package / "derivations" if (package / "derivations").is_dir() else package.parent / "derivations"
    return {folder.name: folder for folder in sorted(home.iterdir()) if (folder / "claims.toml").is_file()}


def write_report(
    path: AnyPath, folder: AnyPath, *, pdf: bool = False, time_limit: float = SECONDS_PER_CLAIM
) -> Path:
    """Report on a model, a claims file or a folder. Returns the path of report.tex, or of the PDF."""
    written = document.write_report(report_parts(Path(path), time_limit), Path(folder))
    return compile_pdf(written) if pdf else written


def claims_files(paths: Iterable[Path]) -> list[ClaimsFile]:
    found = [file for path in paths for file in (find_claims_files(path) if path.is_dir() else [path])]
    return list(map(read_claims, found))


def report_parts(path: Path, time_limit: float, selection: Selection | None = None) -> list[Part]:
    if not (path.is_dir() or is_claims_file(path)):
        model = read_model(path, selection)
        return [Part(model.title, overviews={"": namespace_of(model).overview({})})]
    return [_checked_part(file, time_limit) for file in claims_files([path])]


def _checked_part(file: ClaimsFile, time_limit: float) -> Part:
    checked = check_whole(file, time_limit)
    tags: dict[AnyModel, str] = {}
    for tag, model in file.models.items():
        tags[model] = tags.get(model) or tag
    overviews = {tag: namespace_of(model).overview({}) for model, tag in tags.items()}
    return Part(file.title, file.source, checked, overviews)
