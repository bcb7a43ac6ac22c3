"""The arguments and options that several commands share."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from symrel.errors import InputError
from symrel.limits import MAX_NODES, MAX_STATES, node_limit, state_limit
from symrel.readers.selection import Selection


def _positive(seconds: float) -> float:
    if not seconds > 0:
        raise typer.BadParameter("give a positive number of seconds.")
    return seconds


def _seconds(text: str) -> Any:
    return Option("--time-limit", metavar="SECONDS", callback=_positive, help=text)


ModelFile = Annotated[Path, Argument(metavar="MODEL", help="A model file or a bare state table.")]
ModelOption = Annotated[Path | None, Option("--model", metavar="MODEL", help="The model of the equations.")]
Notation = Annotated[Path | None, Option(metavar="FILE", help="A manuscript's own names, and its models.")]
Regime = Annotated[str, Option(metavar="TEXT", help="Of an approximation, such as 'lambda << mu'.")]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="Give a parameter, or t, a value. May be repeated."),
]
Seconds = Annotated[float, _seconds("Stop after this long.")]
SecondsEach = Annotated[float, _seconds("Time allowed for each claim.")]
Digits = Annotated[int, Option(metavar="N", help="Significant digits.")]
Output = Annotated[Path | None, Option("-o", "--output", metavar="FILE", help="Write here, not to stdout.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]


def _model_options(
    up: Annotated[str | None, Option(metavar="LABEL", help="For .tra and .drn: the working states.")] = None,
    down: Annotated[str | None, Option(metavar="LABEL", help="For .tra and .drn: the failed states.")] = None,
    top: Annotated[str | None, Option(metavar="GATE", help="For Open-PSA: the top gate.")] = None,
    more: Annotated[
        list[Path] | None, Option("--with", metavar="FILE", help="For Open-PSA: another file.")
    ] = None,
    max_states: Annotated[int, Option(metavar="N", min=1, help="Of a generated chain.")] = MAX_STATES,
    max_nodes: Annotated[int, Option(metavar="N", min=100, help="Of a decision diagram.")] = MAX_NODES,
) -> tuple[Selection, int, int]:
    return Selection(up, down, top, tuple(more or ())), max_states, max_nodes


def reads_models(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the options for reading a model, which reach it as its first argument."""
    shared = inspect.signature(_model_options).parameters

    @wraps(command)
    def with_options(**given: Any) -> None:
        selection, states, nodes = _model_options(**{name: given.pop(name) for name in shared})
        with state_limit(states), node_limit(nodes):
            command(selection, **given)

    _, *own = inspect.signature(command).parameters.values()
    signature = inspect.Signature([*own, *shared.values()])
    vars(with_options)["__signature__"] = signature
    with_options.__annotations__ = {name: each.annotation for name, each in signature.parameters.items()}
    return with_options


def formula(text: str) -> str:
    if text.startswith("--"):
        raise InputError(f"there is no option {text}. See --help.")
    return text


def values(settings: list[str] | None) -> dict[str, str]:
    found = {}
    for setting in settings or ():
        name, _, value = (part.strip() for part in setting.partition("="))
        if not name or not value:
            raise InputError("write NAME=VALUE, as in --set lambda=0.001.", place=f"--set {setting}")
        found[name] = value
    return found
