"""What each command does. One that gives verdicts returns its exit status."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from symrel.algebra.digits import format_number
from symrel.api.files import claims_files, papers, report_parts
from symrel.api.model import Model, load
from symrel.cli.console import complain, warn, working, write_or_print
from symrel.errors import InputError, LimitReached, Undecided
from symrel.limits import state_limit, time_limit
from symrel.notation.printing import to_latex, to_plain
from symrel.readers.explicit import Selection
from symrel.report.document import write_report
from symrel.report.json_view import findings_json, formula_json, overview_json
from symrel.report.latex_blocks import overview_latex
from symrel.report.pdf import compile_pdf
from symrel.report.terminal import findings_text, formula_text, overview_text, summary_text
from symrel.report.wording import at_roots
from symrel.verify.claims import check_file, judge
from symrel.verify.verdict import CheckedFile, Finding, exit_status

Settings = Mapping[str, str]


class Source(NamedTuple):
    """A file, with the options that say how to read it and how large its chain may grow."""

    path: Path
    up: str | None
    down: str | None
    states: int


_FOR_FORMULAS = (
    "Allow more with --time-limit, give parameters values with --set, or ask `symrel eval` for a number."
)
_FOR_NUMBERS = "Allow more with --time-limit, or ask for fewer --digits."


def derive(source: Source, quantity: str | None, form: str, settings: Settings, seconds: float) -> None:
    with working(), state_limit(source.states), time_limit(seconds, _FOR_FORMULAS):
        model = _load(source)
        if quantity is None:
            write = {"latex": overview_latex, "json": overview_json}.get(form, overview_text)
            text = write(model._overview(settings))
        else:
            with _about(source.path, quantity):
                text = _one_formula(model, quantity, form, settings)
    print(text)


def _one_formula(model: Model, quantity: str, form: str, settings: Settings) -> str:
    result = model.closed_form(quantity, settings)
    if form in ("text", "json"):
        return (formula_text if form == "text" else formula_json)(quantity, result)
    if result.nonzero:
        shown = ", ".join(f"{to_plain(each)} != 0" for each in result.nonzero[:12])
        complain(
            f"provided {shown}{at_roots(result.nonzero)}"
            + ", and more: see --format json" * (len(result.nonzero) > 12)
        )
    return to_plain(result) if form == "plain" else to_latex(result)


def evaluate(source: Source, quantity: str, settings: Settings, digits: int, seconds: float) -> None:
    with working(), state_limit(source.states), time_limit(seconds, _FOR_NUMBERS):
        model = _load(source)
        with _about(source.path, quantity):
            value = model.evaluate(quantity, settings, digits=digits)
    if value and value.is_finite() and (supported := len(value.as_tuple().digits)) < digits:
        complain(f"note: the error bound of the sparse method supports {supported} of the {digits} digits.")
    print(format_number(value))


def check_equations(
    source: Source, equations: Sequence[str], settings: Settings, json: bool, seconds: float
) -> int:
    with working(), state_limit(source.states):
        model, claims, findings = _load(source), [], []
        for equation in equations:
            with _about(source.path, equation):
                claims.append(model._claim(equation, settings))
        for claim in claims:
            with _about(source.path, claim.claim.equation):
                findings.append(judge(claim, seconds))
    print(findings_json(findings) if json else findings_text(findings))
    return exit_status(findings)


def check_files(items: Sequence[str], json: bool, seconds: float) -> int:
    for item in items:
        if "=" in item and not Path(item[:200]).exists():
            raise InputError("an equation needs its model. Add --model MODEL.", place=_short(item))
    checked = _checked([Path(item) for item in items], seconds)
    warn(warning for each in checked for model in each.file.models.values() for warning in model.warnings)
    texts = (findings_text(each.findings, each.file.title) for each in checked)
    print(_json(checked) if json else "\n\n".join(texts))
    return exit_status(_findings(checked))


def check_papers(json: bool, seconds: float) -> int:
    checked = _checked(list(papers().values()), seconds)
    print(_json(checked) if json else summary_text(checked))
    return exit_status(_findings(checked))


def report(source: Source, folder: Path, pdf: bool, seconds: float) -> None:
    with working(), state_limit(source.states):
        parts = report_parts(source.path, seconds, Selection(source.up, source.down))
    if checked := [part.checked for part in parts if part.checked]:
        complain(summary_text(checked))
    print(written := write_report(parts, folder), flush=True)
    if pdf:
        print(compile_pdf(written))


def export(source: Source, to: str, settings: Settings, output: Path | None) -> None:
    with working(), state_limit(source.states):
        try:
            text = _load(source).export(to, settings)
        except InputError as error:
            raise error.locate(source.path) from None
    write_or_print(text, output)


def _load(source: Source) -> Model:
    model = load(source.path, up=source.up, down=source.down)
    warn(model.warnings)
    return model


def _checked(paths: Sequence[Path], seconds: float) -> list[CheckedFile]:
    with working():
        return [check_file(file, seconds) for file in claims_files(paths)]


def _findings(checked: Sequence[CheckedFile]) -> list[Finding]:
    return [finding for each in checked for finding in each.findings]


def _json(checked: Sequence[CheckedFile]) -> str:
    return findings_json(_findings(checked), [d for each in checked for d in each.file.definitions])


def _short(text: str) -> str:
    words = " ".join(text.split())
    return f"'{words if len(words) <= 40 else words[:37] + '...'}'"


@contextmanager
def _about(model: Path, text: str) -> Iterator[None]:
    """Names the model and the formula in an error."""
    try:
        yield
    except InputError as error:
        raise error.locate(model, place=_short(text)) from None
    except LimitReached:
        raise
    except Undecided as reason:
        raise InputError(f"no answer, because {reason}.", model, place=_short(text)) from None
