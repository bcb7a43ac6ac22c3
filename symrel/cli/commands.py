"""The commands and their options. `actions` and `checks` do the work, and are imported only when one runs."""

from enum import StrEnum
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from symrel.cli.options import (
    Digits,
    Json,
    ModelFile,
    ModelOption,
    Notation,
    Output,
    Regime,
    Seconds,
    SecondsEach,
    Settings,
    formula,
    reads_models,
    values,
)
from symrel.cli.start import start
from symrel.errors import InputError
from symrel.readers.selection import Selection
from symrel.version import __version__

if TYPE_CHECKING:
    from symrel.cli import actions, checks
else:

    class _Lazy:
        def __init__(self, module):
            self._module = module

        def __getattr__(self, name):
            return getattr(import_module(f"symrel.cli.{self._module}"), name)

    actions, checks = _Lazy("actions"), _Lazy("checks")

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)

# So that a formula may begin with a minus sign.
_FORMULAS = {"ignore_unknown_options": True}


class Format(StrEnum):
    text = "text"
    plain = "plain"
    latex = "latex"
    json = "json"
    python = "python"
    c = "c"
    spreadsheet = "spreadsheet"


def _version(asked: bool) -> None:
    if asked:
        print(f"symrel {__version__}")
        raise typer.Exit


@app.callback()
def symrel(
    version: Annotated[
        bool, Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Derive reliability formulas in closed form, and check printed ones against them."""


@app.command()
def init(
    folder: Annotated[Path, Argument(metavar="[FOLDER]", help="Where to write the files.")] = Path(),
    paper: Annotated[str | None, Option(metavar="NAME", help="Copy this bundled paper instead.")] = None,
) -> None:
    """Start with a working model and claims file."""
    start(folder, paper)


@app.command(context_settings=_FORMULAS)
@reads_models
def derive(
    selection: Selection,
    model: ModelFile,
    expr: Annotated[
        str | None, Argument(metavar="[EXPR]", help="One quantity, such as 'R(t)' or MTTF.")
    ] = None,
    form: Annotated[
        Format, Option("--format", case_sensitive=False, help="How to write formulas.")
    ] = Format.text,
    approx: Annotated[
        bool, Option("--approx", help="Only the leading terms, as failures become rare.")
    ] = False,
    regime: Regime = "",
    terms: Annotated[int | None, Option(metavar="N", help="How many leading terms.")] = None,
    settings: Settings = None,
    seconds: Seconds = 120,
) -> None:
    """Print a model's equations and closed forms, or one formula."""
    leading = (regime, terms) if approx or regime or terms is not None else None
    actions.derive((model, selection), expr and formula(expr), form.value, values(settings), seconds, leading)


@app.command("eval", context_settings=_FORMULAS)
@reads_models
def evaluate(
    selection: Selection,
    model: ModelFile,
    expr: Annotated[str, Argument(metavar="EXPR", help="A quantity, such as 'R(1000)' or MTTF.")],
    settings: Settings = None,
    digits: Digits = 15,
    seconds: Seconds = 120,
) -> None:
    """Print one number, with every digit correct."""
    actions.evaluate((model, selection), formula(expr), values(settings), digits, seconds)


@app.command(context_settings=_FORMULAS)
@reads_models
def check(
    selection: Selection,
    items: Annotated[
        list[str],
        Argument(metavar="ITEM...", help="Claims files or folders; with --model, equations or manuscripts."),
    ],
    model: ModelOption = None,
    notation: Notation = None,
    regime: Regime = "",
    settings: Settings = None,
    json: Json = False,
    seconds: SecondsEach = 60,
) -> None:
    """Give each claim a verdict: proved, agrees, refuted or undecided.

    The exit status is 0 if all hold or are as expected, 1 if one is refuted, 2 for bad input, and 3 if one is
    undecided.
    """
    items = list(map(formula, items))
    if model or notation:
        source = (model, selection) if model else None
        raise typer.Exit(checks.check_items(source, notation, items, values(settings), regime, json, seconds))
    if any(selection):
        raise InputError("--up, --down, --top and --with go with --model. A model file has keys for them.")
    if settings or regime:
        raise InputError("--set and --regime go with --model. A claim in a file has the keys at and regime.")
    raise typer.Exit(checks.check_files(items, json, seconds))


@app.command()
@reads_models
def draft(
    selection: Selection,
    manuscript: Annotated[Path, Argument(metavar="MANUSCRIPT", help="A .tex or .md file.")],
    model: ModelOption = None,
    notation: Notation = None,
    output: Output = None,
    seconds: SecondsEach = 60,
) -> None:
    """Write a manuscript's equations as a claims file."""
    if not (model or notation):
        raise InputError("a manuscript needs its model. Add --model MODEL, or --notation FILE.", manuscript)
    checks.draft_claims(manuscript, (model, selection) if model else None, notation, output, seconds)


@app.command()
@reads_models
def report(
    selection: Selection,
    path: Annotated[
        Path, Argument(metavar="PATH", help="A model, a claims file or a folder; with --model, a manuscript.")
    ],
    output: Annotated[Path, Option("-o", "--output", metavar="DIR", help="Where to write report.tex.")],
    model: ModelOption = None,
    notation: Notation = None,
    add: Annotated[
        list[str] | None, Option(metavar="EXPR", help="A further quantity. May be repeated.")
    ] = None,
    pdf: Annotated[bool, Option("--pdf", help="Also compile it with your TeX.")] = False,
    seconds: SecondsEach = 60,
) -> None:
    """Write a LaTeX report, and a fragment for each formula and table."""
    actions.report((path, selection), model, notation, output, add or [], pdf, seconds)


@app.command(context_settings=_FORMULAS)
@reads_models
def curve(
    selection: Selection,
    model: ModelFile,
    curves: Annotated[list[str], Argument(metavar="EXPR...", help="Such as 'R(t)'.")],
    first: Annotated[float, Option("--from", metavar="TIME", help="Where to begin.")] = 0,
    last: Annotated[
        float | None, Option("--to", metavar="TIME", help="By default, where it settles.")
    ] = None,
    points: Annotated[int, Option(metavar="N", help="How many times.")] = 101,
    output: Annotated[
        Path | None, Option("-o", "--output", metavar="FILE", help="A .csv, .pdf, .svg or .png.")
    ] = None,
    settings: Settings = None,
    seconds: Seconds = 120,
) -> None:
    """Print curves as CSV, or plot them."""
    actions.curves(
        (model, selection),
        list(map(formula, curves)),
        (first, last),
        points,
        values(settings),
        output,
        seconds,
    )


@app.command()
def papers(json: Json = False, seconds: SecondsEach = 60) -> None:
    """Check the bundled papers, and print a summary."""
    raise typer.Exit(checks.check_papers(json, seconds))


@app.command()
@reads_models
def sets(
    selection: Selection,
    model: ModelFile,
    paths: Annotated[bool, Option("--paths", help="List path sets, not cut sets.")] = False,
    max_order: Annotated[
        int | None, Option(metavar="N", min=0, help="List none with more components.")
    ] = None,
    limit: Annotated[int, Option(metavar="N", min=1, help="List no more than this many.")] = 10_000,
) -> None:
    """List a structure's minimal cut sets, the smallest first."""
    actions.list_sets((model, selection), paths, max_order, limit)


@app.command()
@reads_models
def importance(
    selection: Selection,
    model: ModelFile,
    measures: Annotated[list[str] | None, Argument(metavar="[MEASURE]...", help="Such as BI or RAW.")] = None,
    by: Annotated[
        str | None, Option(metavar="MEASURE", help="Rank by this; by default FV, or the first.")
    ] = None,
    settings: Settings = None,
    digits: Digits = 6,
    json: Json = False,
    seconds: Seconds = 120,
) -> None:
    """Rank a structure's components by importance."""
    by = by or (measures[0] if measures else "FV")
    actions.rank((model, selection), measures or [], by, values(settings), digits, json, seconds)


@app.command()
@reads_models
def export(
    selection: Selection,
    model: ModelFile,
    to: Annotated[str, Option("--to", metavar="FORMAT", help="prism or openpsa")],
    output: Output = None,
    settings: Settings = None,
) -> None:
    """Write a model in another tool's format."""
    actions.export((model, selection), to, values(settings), output)


@app.command()
@reads_models
def simulate(
    selection: Selection,
    model: ModelFile,
    curve: Annotated[str, Argument(metavar="CURVE", help="Such as 'R(t)', A_3 or R_after.")],
    times: Annotated[list[float], Argument(metavar="TIME...", help="Times, or numbers of tests.")],
    settings: Settings = None,
    lives: Annotated[int, Option(metavar="N", help="How many lives to simulate.")] = 100_000,
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same lives.")] = 0,
    seconds: Seconds = 120,
) -> None:
    """Simulate a curve, and print it beside the derived one."""
    actions.simulate((model, selection), curve, times, values(settings), lives, seed, seconds)


@app.command()
def interval(
    model: ModelFile,
    target: Annotated[str, Option(metavar="R", help="The least reliability before any test.")],
    life: Annotated[str, Option(metavar="TIME", help="The service life.")],
    phase: Annotated[
        str, Option(metavar="NAME", help="Whose time to vary; by default the cycle's first.")
    ] = "",
    settings: Settings = None,
    digits: Digits = 6,
    seconds: Seconds = 120,
) -> None:
    """Print the longest time between a stored system's tests that keeps a target."""
    actions.interval((model, Selection()), target, life, phase, values(settings), digits, seconds)


@app.command()
def fit(
    data: Annotated[Path, Argument(metavar="DATA", help="Failure times, some of which may be censored.")],
    series: Annotated[str | None, Option(metavar="NAME", help="Only this one of the file's series.")] = None,
    plot: Annotated[
        Path | None, Option("--plot", "-o", metavar="FILE", help="A .pdf, .svg or .png to draw.")
    ] = None,
    json: Json = False,
) -> None:
    """Fit exponential and Weibull laws to life data."""
    actions.fit(data, series, plot, json)
