"""The commands that give verdicts. Each returns its exit status."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from symrel.api.files import check_whole, claims_files, manuscript_file
from symrel.api.model import Model
from symrel.bundled import papers
from symrel.cli.console import complain, warn, working, write_or_print
from symrel.cli.parallel import in_parallel
from symrel.cli.sources import Settings, Source, about, load, short
from symrel.errors import InputError
from symrel.model.claims import Claim, ClaimsFile, Definition
from symrel.model.manuscript import SUFFIXES
from symrel.report.draft import draft
from symrel.report.json_view import findings_data, findings_json
from symrel.report.terminal import findings_text, summary_text
from symrel.report.wording import tally
from symrel.verify.claims import check_file, judge
from symrel.verify.verdict import CheckedFile, Finding, exit_status


class _Result(NamedTuple):
    """What is to be printed, and the bare verdicts. Without formulas, they can cross processes."""

    shown: Any
    verdicts: list[Finding]


def _result(show: Callable[[CheckedFile], Any], checked: CheckedFile) -> _Result:
    bare = [Finding(Claim("", "", expect=x.claim.expect), x.verdict, "") for x in checked.findings]
    return _Result(show(checked), bare)


def _text(checked: CheckedFile) -> str:
    return findings_text(checked.findings, checked.file.title, checked.file.definitions)


def _data(checked: CheckedFile) -> Any:
    return findings_data(checked.findings, checked.file.definitions)


def _finish(results: Sequence[_Result], json: bool, totals: bool = False) -> int:
    shown, verdicts = [x.shown for x in results], [each for x in results for each in x.verdicts]
    print(findings_json(shown) if json else "\n\n".join(shown + [f"In all, {tally(verdicts)}"] * totals))
    return exit_status(verdicts)


def _is_manuscript(item: str) -> bool:
    return item.lower().endswith(SUFFIXES) and ("=" not in item or Path(item[:200]).is_file())


def check_items(
    source: Source | None,
    notation: Path | None,
    items: Sequence[str],
    settings: Settings,
    regime: str,
    json: bool,
    seconds: float,
) -> int:
    """Equations and manuscripts. Equations are all read first, so that a slip in the last shows at once."""
    with working():
        model, claims = load(source) if source else None, {}
        for item in (item for item in items if not _is_manuscript(item)):
            if not (source and model) or notation:
                raise InputError(
                    "--notation goes with manuscripts, whose names end in .tex or .md.", place=short(item)
                )
            with about(source[0], item):
                claims[item] = model._claim(item, settings, regime)
        findings, definitions = list[Finding](), list[Definition]()
        for item in items:
            if source and item in claims:
                with about(source[0], item):
                    findings.append(judge(claims[item], seconds))
            else:
                checked = check_whole(_manuscript(Path(item), source, model, notation), seconds, settings)
                findings += checked.findings
                definitions += checked.file.definitions
    print(
        findings_json([findings_data(findings, definitions)])
        if json
        else findings_text(findings, "", definitions)
    )
    return exit_status(findings)


def _manuscript(path: Path, source: Source | None, model: Model | None, notation: Path | None) -> ClaimsFile:
    return manuscript_file(path, (source[0], model._source) if source and model else None, notation)


def draft_claims(
    path: Path, source: Source | None, notation: Path | None, output: Path | None, seconds: float
) -> None:
    if output and output.exists():
        raise InputError(
            "there is already such a file, which may hold your edits. Choose another name.", output
        )
    with working():
        checked = check_whole(_manuscript(path, source, load(source) if source else None, notation), seconds)
    write_or_print(draft(checked, output.parent if output else Path()), output)
    complain(tally(checked.findings))


def check_files(items: Sequence[str], json: bool, seconds: float) -> int:
    for item in items:
        if "=" in item and not Path(item[:200]).exists():
            raise InputError("an equation needs its model. Add --model MODEL.", place=short(item))
    files = claims_files(map(Path, items))
    models = [model for file in files for model in file.models.values()]
    warn(warning for model in models for warning in model.warnings)
    warn((f"in {model.title}, {said}" for model in models for said in model.assumptions), "note")
    return _finish(_each(files, partial(check_whole, seconds=seconds), _data if json else _text), json)


def check_papers(json: bool, seconds: float) -> int:
    # The summary has no room for diagnoses.
    check = partial(check_file, seconds=seconds, diagnosed=json)
    return _finish(_each(claims_files(papers().values()), check, _data if json else summary_text), json, True)


def _each(
    files: Sequence[ClaimsFile],
    check: Callable[[ClaimsFile], CheckedFile],
    show: Callable[[CheckedFile], Any],
) -> list[_Result]:
    with working():
        return in_parallel(lambda file: _result(show, check(file)), files)
