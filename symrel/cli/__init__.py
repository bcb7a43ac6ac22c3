"""Arguments in, text out. SymPy is imported only when a command needs it."""

import sys

from symrel.cli.commands import app
from symrel.cli.console import BAD_INPUT, complain, prepare_streams
from symrel.errors import SymrelError


def main() -> None:
    prepare_streams()
    try:
        app(prog_name="symrel")
    except SymrelError as error:
        complain(f"symrel: {error}")
        sys.exit(BAD_INPUT)
    except (RecursionError, MemoryError):
        complain(
            "symrel: the work is too large to hold. Give parameters values with --set, or ask for a number."
        )
        sys.exit(BAD_INPUT)
