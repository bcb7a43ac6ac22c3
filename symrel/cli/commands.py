"""The commands and their options. What each does is in `actions`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from symrel.errors import InputError
from symrel.limits import MAX_STATES, state_limit
from symrel.version import __version__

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


def _positive(seconds: float) -> float:
    if not seconds > 0:
        raise typer.BadParameter("give a positive number of seconds.")
    return seconds


ModelFile = Annotated[Path, Argument(metavar="MODEL", help="A model file or a bare state table.")]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="Give a parameter, or t, a value. May be repeated."),
]
Seconds = Annotated[
    float, Option("--time-limit", metavar="SECONDS", callback=_positive, help="Stop after this long.")
]
SecondsEach = Annotated[
    float, Option("--time-limit", metavar="SECONDS", callback=_positive, help="Time allowed for each claim.")
]
Up = Annotated[str | None, Option("--up", metavar="LABEL", help="For .tra and .drn: the working states.")]
Down = Annotated[str | None, Option("--down", metavar="LABEL", help="For .tra and .drn: the failed states.")]
States = Annotated[int, Option("--max-states", metavar="N", min=1, help="Generate no more states than this.")]
Output = Annotated[Path | None, Option("-o", "--output", metavar="FILE", help="Write here, not to stdout.")]
Json = Annotated[bool, Option("--json", help="Print the verdicts as JSON.")]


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


@app.command(context_settings=_FORMULAS)
def derive(
    model: ModelFile,
    expr: Annotated[
        str | None, Argument(metavar="[EXPR]", help="One quantity, such as 'R(t)' or MTTF.")
    ] = None,
    form: Annotated[
        Format, Option("--format", case_sensitive=False, help="How to write formulas.")
    ] = Format.text,
    settings: Settings = None,
    up: Up = None,
    down: Down = None,
    states: States = MAX_STATES,
    seconds: Seconds = 120,
) -> None:
    """Print a model's equations and closed forms, or one formula."""
    from symrel.cli import actions

    actions.derive(
        actions.Source(model, up, down, states),
        _formula(expr) if expr is not None else None,
        form.value,
        _values(settings),
        seconds,
    )


@app.command("eval", context_settings=_FORMULAS)
def evaluate(
    model: ModelFile,
    expr: Annotated[str, Argument(metavar="EXPR", help="A quantity, such as 'R(1000)' or MTTF.")],
    settings: Settings = None,
    digits: Annotated[int, Option(metavar="N", help="Significant digits.")] = 15,
    up: Up = None,
    down: Down = None,
    states: States = MAX_STATES,
    seconds: Seconds = 120,
) -> None:
    """Print one number, with every digit correct."""
    from symrel.cli import actions

    actions.evaluate(
        actions.Source(model, up, down, states), _formula(expr), _values(settings), digits, seconds
    )


@app.command(context_settings=_FORMULAS)
def check(
    items: Annotated[
        list[str], Argument(metavar="ITEM...", help="Claims files or folders; with --model, equations.")
    ],
    model: Annotated[
        Path | None, Option("--model", metavar="MODEL", help="The model of the equations.")
    ] = None,
    settings: Settings = None,
    json: Json = False,
    up: Up = None,
    down: Down = None,
    states: States = MAX_STATES,
    seconds: SecondsEach = 60,
) -> None:
    """Give each claim a verdict: proved, agrees, refuted or undecided.

    The exit status is 0 if all hold or are as expected, 1 if one is refuted, 2 for bad input, and 3 if one is
    undecided.
    """
    from symrel.cli import actions

    items = list(map(_formula, items))
    if model:
        raise typer.Exit(
            actions.check_equations(
                actions.Source(model, up, down, states), items, _values(settings), json, seconds
            )
        )
    if up or down:
        raise InputError(
            '--up and --down go with --model. In a model file, write chain = "x.tra", up = "...".'
        )
    if settings:
        raise InputError("--set goes with --model. In a claims file, give values with at = { ... }.")
    with state_limit(states):
        raise typer.Exit(actions.check_files(items, json, seconds))


@app.command()
def report(
    path: Annotated[
        Path, Argument(metavar="PATH", help="A model, a claims file, or a folder of claims files.")
    ],
    output: Annotated[Path, Option("-o", "--output", metavar="DIR", help="Where to write report.tex.")],
    pdf: Annotated[bool, Option("--pdf", help="Also compile it with your TeX.")] = False,
    up: Up = None,
    down: Down = None,
    states: States = MAX_STATES,
    seconds: SecondsEach = 60,
) -> None:
    """Write a LaTeX report, and a fragment for each formula and table."""
    from symrel.cli import actions

    actions.report(actions.Source(path, up, down, states), output, pdf, seconds)


@app.command()
def papers(json: Json = False, seconds: SecondsEach = 60) -> None:
    """Check the bundled papers, and print a summary."""
    from symrel.cli import actions

    raise typer.Exit(actions.check_papers(json, seconds))


@app.command()
def export(
    model: ModelFile,
    to: Annotated[str, Option("--to", metavar="FORMAT", help="prism")],
    output: Output = None,
    settings: Settings = None,
    up: Up = None,
    down: Down = None,
    states: States = MAX_STATES,
) -> None:
    """Write a model in another tool's format."""
    from symrel.cli import actions

    actions.export(actions.Source(model, up, down, states), to, _values(settings), output)


def _formula(text: str) -> str:
    if text.startswith("--"):
        raise InputError(f"there is no option {text}. See --help.")
    return text


def _values(settings: list[str] | None) -> dict[str, str]:
    values = {}
    for setting in settings or ():
        name, _, value = (part.strip() for part in setting.partition("="))
        if not name or not value:
            raise InputError("write NAME=VALUE, as in --set lambda=0.001.", place=f"--set {setting}")
        values[name] = value
    return values
