"""Macros that give any formula or number of a report by its name."""

import re
from collections.abc import Mapping

_HEAD = r"""\providecommand\symrelget[2]{\ifcsname symrel:#1:\detokenize{#2}\endcsname
  \ensuremath{\csname symrel:#1:\detokenize{#2}\endcsname}\else
  \PackageError{symrel}{There is no #1 called \detokenize{#2}}{macros.tex lists the names.}\fi}
\providecommand\symrelformula[1]{\symrelget{formula}{#1}}
\providecommand\symrelnumber[1]{\symrelget{number}{#1}}
\providecommand\symrelset[3]{\expandafter\gdef\csname symrel:#1:\detokenize{#2}\endcsname{#3}}"""
_LONGEST = 20_000


def is_macro_name(name: str) -> bool:
    return bool(re.fullmatch(r"[A-Za-z0-9_:'().,/*+= -]{1,100}", name))


def macros(entries: Mapping[tuple[str, str], str]) -> str:
    """Each entry is the kind, formula or number, and the name of some LaTeX."""
    usable = (
        (kind, name, latex)
        for (kind, name), latex in entries.items()
        if is_macro_name(name) and len(latex) < _LONGEST
    )
    return "\n".join(
        [_HEAD, *(rf"\symrelset{{{kind}}}{{{name}}}{{{latex}}}" for kind, name, latex in usable)]
    )


def number_latex(text: str) -> str:
    digits, _, exponent = text.partition("e")
    return digits.replace("inf", r"\infty") + (rf" \cdot 10^{{{int(exponent)}}}" if exponent else "")
