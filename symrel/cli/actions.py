"""What each command does. One that gives verdicts returns its exit status."""

from collections.abc import Sequence
from pathlib import Path

from symrel.algebra.digits import format_number
from symrel.api.files import manuscript_file
from symrel.api.model import Model
from symrel.api.reports import claims_part, report_parts
from symrel.cli.console import complain, working, write_or_print
from symrel.cli.sources import Settings, Source, about, load
from symrel.errors import InputError, Undecided
from symrel.limits import time_limit
from symrel.notation.printing import to_latex, to_plain
from symrel.quantities.overview import Overview, Section, Table
from symrel.readers.life_data import read_life_data
from symrel.report.code import LANGUAGES, code
from symrel.report.curves import PICTURES, curves_csv, curves_figure, picture_bytes
from symrel.report.document import write_report
from symrel.report.json_view import fits_json, formula_json, overview_json
from symrel.report.latex_blocks import overview_latex
from symrel.report.pdf import compile_pdf
from symrel.report.terminal import formula_text, overview_text, printable
from symrel.report.wording import at_roots, tally

Leading = tuple[str, int | None] | None  # the regime and the number of terms of an approximation

_FOR_FORMULAS = (
    "Allow more with --time-limit, give parameters values with --set, or ask `symrel eval` for a number."
)
_FOR_NUMBERS = "Allow more with --time-limit, or ask for fewer --digits."


def derive(
    source: Source, quantity: str | None, form: str, settings: Settings, seconds: float, leading: Leading
) -> None:
    if (leading or form in LANGUAGES) and quantity is None:
        raise InputError("this needs one quantity, as in: symrel derive MODEL MTTF")
    with working(), time_limit(seconds, _FOR_FORMULAS):
        model = load(source)
        if quantity is None:
            write = {"latex": overview_latex, "json": overview_json}.get(form, overview_text)
            text = write(model._overview(settings))
        else:
            with about(source[0], quantity):
                text = _one_formula(model, quantity, form, settings, leading)
    print(text)


def _one_formula(model: Model, quantity: str, form: str, settings: Settings, leading: Leading) -> str:
    if leading:
        result = model.approximate(quantity, settings, regime=leading[0], terms=leading[1])
    else:
        result = model.closed_form(quantity, settings)
    if form in LANGUAGES:
        return code(quantity, result, form)
    if form == "json":
        return formula_json(quantity, result)
    if form == "text":
        return formula_text(quantity, result, "approx" if leading else "=")
    if result.nonzero:
        shown = ", ".join(f"{to_plain(each)} != 0" for each in result.nonzero[:12])
        complain(
            f"provided {shown}{at_roots(result.nonzero)}"
            + ", and more: see --format json" * (len(result.nonzero) > 12)
        )
    return to_plain(result) if form == "plain" else to_latex(result)


def evaluate(source: Source, quantity: str, settings: Settings, digits: int, seconds: float) -> None:
    with working(), time_limit(seconds, _FOR_NUMBERS):
        model = load(source)
        with about(source[0], quantity):
            value = model.evaluate(quantity, settings, digits=digits)
    supported = len(value.as_tuple().digits)
    if value and value.is_finite() and supported < digits and not model._is_count(model._read(quantity)):
        complain(f"note: the error of the numerical method leaves {supported} of the {digits} digits.")
    print(format_number(value))


def report(
    source: Source,
    model: Path | None,
    notation: Path | None,
    folder: Path,
    add: Sequence[str],
    pdf: bool,
    seconds: float,
) -> None:
    with working():
        if model or notation:
            given = (model, load((model, source[1]))._source) if model else None
            parts = [claims_part(manuscript_file(source[0], given, notation), seconds, add)]
        else:
            parts = report_parts(source[0], seconds, add, source[1])
    for part in parts:
        if part.checked:
            complain(f"{part.title}: " * bool(part.title) + tally(part.checked.findings))
    print(written := write_report(parts, folder), flush=True)
    if pdf:
        print(compile_pdf(written))


def export(source: Source, to: str, settings: Settings, output: Path | None) -> None:
    with working(), about(source[0]):
        text = load(source).export(to, settings)
    write_or_print(text, output)


def curves(
    source: Source,
    quantities: Sequence[str],
    span: tuple[float, float | None],
    points: int,
    settings: Settings,
    output: Path | None,
    seconds: float,
) -> None:
    suffix = output.suffix.lower() if output else ""
    with (
        working(),
        time_limit(seconds, "Allow more with --time-limit, or ask for fewer --points."),
        about(source[0]),
    ):
        found = load(source)._curves(quantities, settings, *span, points, corners=suffix in PICTURES)
    write_or_print(
        picture_bytes(curves_figure(found), suffix) if suffix in PICTURES else curves_csv(found), output
    )


def list_sets(source: Source, paths: bool, max_order: int | None, limit: int) -> None:
    with working(), about(source[0]):
        structure = load(source).structure
        for count, members in enumerate((structure.path_sets if paths else structure.cut_sets)(max_order)):
            if count == limit:
                complain(f"note: these are the first {limit:,}. Allow more with --limit.")
                break
            print(printable(", ".join(members)))


def rank(
    source: Source,
    measures: Sequence[str],
    by: str,
    settings: Settings,
    digits: int,
    json: bool,
    seconds: float,
) -> None:
    from symrel.quantities.structure_overview import ranking_blocks

    with working(), time_limit(seconds, _FOR_NUMBERS), about(source[0]):
        rows = load(source).structure.importance(settings, measures=measures, by=by, digits=digits)
    overview = Overview("", (Section("Ranking", tuple(ranking_blocks(rows, by))),))
    print(overview_json(overview) if json else overview_text(overview))


def simulate(
    source: Source,
    quantity: str,
    times: Sequence[float],
    settings: Settings,
    lives: int,
    seed: int,
    seconds: float,
) -> None:
    with working(), time_limit(seconds, "Allow more with --time-limit, or ask for fewer --lives."):
        model, rows = load(source), []
        with about(source[0], quantity):
            for time, *numbers in model.simulate(quantity, times, settings, lives=lives, seed=seed):
                try:
                    derived = format_number(
                        model.evaluate(f"{model._read(quantity).name}({time!r})", settings, digits=6)
                    )
                except Undecided:
                    derived = "none"
                rows.append((f"{time:g}", *(f"{x:.6g}" for x in numbers), derived))
    header = ("At", "Simulated", "From", "To", "Derived")
    table = Table("simulation", f"{lives:,} lives from seed {seed}, with 95% intervals", header, tuple(rows))
    print(overview_text(Overview("", (Section(quantity, (table,)),))))


def interval(
    source: Source, target: str, life: str, phase: str, settings: Settings, digits: int, seconds: float
) -> None:
    with working(), time_limit(seconds, _FOR_NUMBERS), about(source[0]):
        value = load(source).longest_interval(target, life, settings, phase=phase, digits=digits)
    print(format_number(value))


def fit(path: Path, series: str | None, plot: Path | None, json: bool) -> None:
    from symrel.lifedata.fitting import fits
    from symrel.quantities.life_data import fit_section

    with working():
        found = [(data, fits(data)) for data in read_life_data(path, series)]
    if plot:
        from symrel.report.probability_plot import probability_plot

        write_or_print(probability_plot(found, plot.suffix), plot)
    else:
        complain("note: --plot FILE draws a probability plot.")
    print(
        fits_json(found) if json else overview_text(Overview("", tuple(fit_section(*each) for each in found)))
    )
