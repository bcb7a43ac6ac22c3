"""Starts a user off with a working model and claims file, or with a copy of a bundled paper."""

import shlex
from pathlib import Path

from symrel.bundled import papers
from symrel.errors import InputError, suggest


def start(folder: Path, paper: str | None) -> None:
    if paper and paper not in papers():
        raise InputError(f"there is no paper {paper}. {suggest(paper, papers())}")
    sources = sorted(
        x for x in (papers()[paper] if paper else Path(__file__).parent / "starter").iterdir() if x.is_file()
    )
    try:
        for target in (folder / source.name for source in sources):
            if target.exists() or target.is_symlink():
                raise InputError(
                    "there is already such a file, and nothing was written. Choose another folder.", target
                )
        folder.mkdir(parents=True, exist_ok=True)
        for source in sources:
            (folder / source.name).write_bytes(source.read_bytes())
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}. Choose another folder.", folder) from None
    claims, model, report = (
        shlex.quote(str(folder / name)) for name in ("claims.toml", "model.toml", "report")
    )
    print(f"Wrote {', '.join(source.name for source in sources)}. Try:")
    print(
        f"  symrel derive {model}\n" * (not paper)
        + f"  symrel check {claims}\n  symrel report {claims} -o {report}"
    )
