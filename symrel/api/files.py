"""Checks and reports whole files and folders."""

from collections.abc import Iterable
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
from symrel.verify.claims import SECONDS_PER_CLAIM, check_file
from symrel.verify.verdict import Finding


def check(path: AnyPath, *, time_limit: float = SECONDS_PER_CLAIM) -> list[Finding]:
    """The verdicts on a claims file, or on a folder of them. `time_limit` is in seconds for each claim."""
    return [
        finding for file in claims_files([Path(path)]) for finding in check_file(file, time_limit).findings
    ]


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
    checked = check_file(file, time_limit)
    tags: dict[AnyModel, str] = {}
    for tag, model in file.models.items():
        tags[model] = tags.get(model) or tag
    overviews = {tag: namespace_of(model).overview({}) for model, tag in tags.items()}
    return Part(file.title, file.source, checked, overviews)
