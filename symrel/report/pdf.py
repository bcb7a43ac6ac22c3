"""Compiles a report with the user's own TeX."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from symrel.errors import InputError
from symrel.report.folder import FRAGMENTS

_PACKAGES = "texlive-latex-base texlive-latex-recommended texlive-fonts-recommended texlive-pictures lmodern"
_INSTALL = {"pdflatex": _PACKAGES, "xelatex": f"{_PACKAGES} texlive-xetex fonts-nanum"}
_MOST_RUNS = 4  # references and the contents settle in three


def compile_pdf(report_tex: Path, timeout: float = 300) -> Path:
    """Writes the PDF beside the .tex, and nothing else. `timeout` is in seconds, for each run of TeX."""
    target = report_tex.with_suffix(".pdf")
    try:
        with tempfile.TemporaryDirectory(prefix="symrel-") as name:
            typeset(report_tex, Path(name), timeout)
            partial = target.with_name(f".{target.name}.part")
            try:
                shutil.copyfile(Path(name) / "report.pdf", partial)
                partial.replace(target)
            finally:
                partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot make the PDF: {error.strerror or error}.", error.filename or target
        ) from None
    return target


def typeset(report_tex: Path, scratch: Path, timeout: float = 300) -> str:
    """Makes report.pdf in the scratch folder, and returns TeX's log."""
    engine = _engine(report_tex)
    shutil.copyfile(report_tex, scratch / "report.tex")
    if (report_tex.parent / FRAGMENTS).is_dir():
        shutil.copytree(report_tex.parent / FRAGMENTS, scratch / FRAGMENTS, ignore_dangling_symlinks=True)
    for run in range(_MOST_RUNS):
        log = _run(engine, scratch, timeout, report_tex)
        if run and "Rerun" not in log:
            break
    return log


def _engine(report_tex: Path) -> str:
    """The engine that the report's first line asks for; XeLaTeX can stand in for pdfLaTeX."""
    with report_tex.open("rb") as file:
        wanted = "xelatex" if b"xelatex" in file.readline() else "pdflatex"
    if program := shutil.which(wanted) or shutil.which("xelatex"):
        return program
    raise InputError(
        f"the LaTeX is written, but there is no {wanted} to make a PDF of it. Install TeX Live, MacTeX or "
        f"MiKTeX; on Debian or Ubuntu: apt-get install {_INSTALL[wanted]}",
        report_tex,
    )


def _run(engine: str, scratch: Path, timeout: float, report_tex: Path) -> str:
    command = [engine, "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", "report.tex"]
    try:
        done = subprocess.run(
            command, cwd=scratch, stdin=subprocess.DEVNULL, capture_output=True, timeout=timeout
        )
    except subprocess.TimeoutExpired:
        message = f"TeX did not finish in {timeout:g} s. The LaTeX is kept: compile it yourself."
        raise InputError(message, report_tex) from None
    log_file = scratch / "report.log"
    log = (log_file.read_bytes() if log_file.exists() else done.stderr + done.stdout).decode(errors="replace")
    if done.returncode or not (scratch / "report.pdf").exists():
        error = _first_error(log)
        if re.search("not found|not loadable|cannot be found", error):
            packages = _INSTALL["xelatex" if "xelatex" in Path(engine).name else "pdflatex"]
            error += f" On Debian or Ubuntu: apt-get install {packages}"
        raise InputError(f"TeX stopped, and the LaTeX is kept. Its first error: {error}", report_tex)
    return log


def _first_error(log: str) -> str:
    found = re.search(r"^! .*", log, re.MULTILINE)
    if not found:
        return " ".join(log.split())[-300:]
    context = re.search(r"^l\.\d+ .*", log[found.end() :], re.MULTILINE)
    return found[0][2:] + (f" ({context[0].strip()})" if context else "")
