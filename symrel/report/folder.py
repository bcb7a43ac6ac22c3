"""Puts a report's files in place, all of them or none, and leaves the user's own files alone."""

import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path

from symrel.errors import InputError

REPORT = "report.tex"
FRAGMENTS = "fragments"
# The first line of a fragment. It tells ours, which go when they are stale, from the user's.
MARK = "% Written by symrel, and replaced when the report is written again.\n"


def replace_report(folder: Path, report: str, fragments: Mapping[str, str]) -> Path:
    """`fragments` maps a file's stem to its LaTeX."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if (folder / FRAGMENTS).is_file():
            raise InputError(
                f"the report needs a folder called {FRAGMENTS}, but this is a file. Move it.",
                folder / FRAGMENTS,
            )
        with tempfile.TemporaryDirectory(prefix=".symrel-", dir=folder, ignore_cleanup_errors=True) as name:
            aside = Path(name)
            _keep_users_files(folder / FRAGMENTS, aside / FRAGMENTS)
            for stem, text in fragments.items():
                _write(aside / FRAGMENTS / f"{stem}.tex", f"{MARK}{text}\n")
            _write(aside / REPORT, report)
            _swap(aside, folder)
    except OSError as error:
        reason = "it is a file, not a folder" if folder.is_file() else error.strerror or str(error)
        raise InputError(
            f"cannot write the report: {reason}. Choose a folder that you can write to.", folder
        ) from None
    return folder / REPORT


def _write(path: Path, text: str) -> None:
    path.unlink(missing_ok=True)  # never write through a link
    path.write_bytes(text.encode())


def _is_ours(path: Path) -> bool:
    if path.suffix != ".tex" or not path.is_file():
        return False
    with path.open("rb") as file:
        return file.readline(200).rstrip() == MARK.rstrip().encode()


def _keep_users_files(old: Path, new: Path) -> None:
    def ours(directory: str, names: list[str]) -> list[str]:
        return [name for name in names if Path(directory) == old and _is_ours(old / name)]

    if old.is_dir():
        shutil.copytree(old, new, symlinks=True, ignore=ours)
    else:
        new.mkdir()


def _swap(aside: Path, folder: Path) -> None:
    fragments, previous = folder / FRAGMENTS, aside / "previous"
    try:
        if fragments.exists():
            fragments.rename(previous)
        (aside / FRAGMENTS).rename(fragments)
        (aside / REPORT).replace(folder / REPORT)
    except BaseException:
        if (aside / REPORT).exists():  # the last step has not happened, so undo the others
            if not (aside / FRAGMENTS).exists():
                fragments.rename(aside / FRAGMENTS)
            if previous.exists():
                previous.rename(fragments)
        raise
