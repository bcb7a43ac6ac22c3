"""Alters every proved claim of the bundled papers in small ways, and rewrites it in equivalent ones.

Whether a mutant really differs is decided apart from the verifier: by mpmath, at random points.
"""

import random
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import mpmath
import sympy
from sympy.core.function import AppliedUndef

import symrel
from symrel.notation.parse import parse_formula
from symrel.quantities.formulas import formula
from symrel.quantities.values import with_links
from symrel.readers.claims import read_claims
from symrel.verify.claims import ReadClaim, judge, read_claim
from symrel.verify.definitions import vocabularies_of


class Original(NamedTuple):
    """A proved claim, cut around its last side."""

    read: ReadClaim
    head: str
    side: str
    tail: str

    def verdict(self, side: str) -> symrel.Finding:
        return judge(
            read_claim(self.read.vocabulary, replace(self.read.claim, equation=self.head + side + self.tail))
        )


def originals(paper: str, keep: Callable[[], bool] = lambda: True) -> Iterator[Original]:
    file = read_claims(symrel.papers()[paper] / "claims.toml")
    vocabularies = vocabularies_of(file)
    for claim in file.claims:
        if not (claim.expect or claim.table or claim.further) and keep():
            indices = {letter: values[-1:] for letter, values in claim.indices.items()}
            read = read_claim(vocabularies[claim.model], replace(claim, indices=indices))
            if judge(read).verdict == "proved":
                last = read.cases[0].statement.sides[-1]
                yield Original(
                    read,
                    claim.equation[: last.start],
                    last.text,
                    claim.equation[last.start + len(last.text) :],
                )


def _symbols(original: Original) -> list[sympy.Symbol]:
    case = original.read.cases[0]
    involved = original.read.vocabulary.symbols_in(*(side.value for side in case.statement.sides))
    return sorted(involved - case.values.keys(), key=str)


def mutants(original: Original) -> Iterator[tuple[str, str]]:
    text = original.side
    for found in re.finditer(r"(?<![\d.])\d+(?![\d.])|[-+]|\\lambda(?![_a-z])|(?<= )t\b", text):
        if found[0].isdigit():
            kind = "index" if re.search(r"_\{?[A-Za-z]*$", text[: found.start()]) else "number"
            changes = [(kind, str(int(found[0]) + step)) for step in (1, -1) if int(found[0]) + step >= 0]
        elif found[0] in "+-":
            changes = [("sign", "-" if found[0] == "+" else "+"), ("coefficient", f"{found[0]} 2 ")]
        else:
            changes = [("exponent", f"{found[0]}^2"), ("missing factor", " ")]
        yield from ((kind, text[: found.start()] + new + text[found.end() :]) for kind, new in changes)
    for found in re.finditer(r" [-+] [^-+(){}\[\]]+(?:\(t\))?(?= [-+] |[)\]]|$)", text):
        yield "missing term", text[: found.start()] + text[found.end() :]
    if "matrix" in text:
        return
    yield from (("1e-40", text + r" + 10^{-40}"), ("1e-40", rf"(1 + 10^{{-40}})({text})"))
    for x in map(symrel.latex, _symbols(original)[-2:]):
        yield "1e-40", rf"{text} - 10^{{-40}} \cdot {x}"
        yield "zero at special values", rf"{text} + {x} \cdot ({x} - 1)({x} - 2)(2{x} - 1)(5{x} - 1)({x} - 3)"
    if len(names := list(map(symrel.latex, _symbols(original)))) > 1:
        yield "zero at special values", f"{text} + ({names[0]} - {names[1]})^2"


def rewritings(original: Original) -> Iterator[str]:
    side = original.read.cases[0].statement.sides[-1]
    if side.value.is_Matrix or side.value.is_infinite or side.number:
        return
    yield from (rf"\frac{{3({side.text})}}{{3}}", f"1 - (1 - ({side.text}))")
    for x in map(symrel.latex, _symbols(original)[-1:]):
        yield rf"\frac{{({side.text})(1 + {x})^2}}{{1 + 2{x} + {x} \cdot {x}}}"
        yield rf"({side.text})(\cosh({x}) - \sinh({x})) \cdot \exp({x})"
    if not original.read.vocabulary.models_in(side.value) and not side.value.has(sympy.Sum):
        yield from {
            symrel.plain(change(side.value)) for change in (sympy.expand, sympy.factor, sympy.together)
        }


def really_differs(original: Original, side: str) -> bool | None:
    """None if it is no formula, or mpmath cannot tell."""
    vocabulary, case = original.read.vocabulary, original.read.cases[0]
    indices = {letter: values[0] for letter, values in original.read.claim.indices.items()}
    try:
        old, new = case.statement.sides[-1].value, parse_formula(side + original.tail, vocabulary, indices)
        values = with_links(vocabulary, case.values, *(each.value for each in case.statement.sides))
        change = sum(abs(x) for x in new - old) if old.is_Matrix else new - old
        change = formula(vocabulary, change, values).inlined()
    except (symrel.SymrelError, TypeError):
        return None
    draw = random.Random(0)
    change = change.xreplace(
        {x: sympy.Rational(draw.randint(1, 99), 101) for x in sorted(change.atoms(AppliedUndef), key=str)}
    )
    if change.has(sympy.Integral, sympy.oo, sympy.nan):
        return None
    for _ in range(6):
        point = {x: _drawn(x.name, draw) for x in sorted(change.free_symbols, key=str)}
        value = change.subs(point).doit().evalf(30, maxn=300, chop=False)
        if value.is_finite and abs(mpmath.mpmathify(value)) > 1e-100:
            return True
    return False


def _drawn(name: str, draw: random.Random) -> sympy.Rational:
    whole = {"N": (1, 4), "C": (1, 4), "x": (0, 1)}.get(name.partition("_")[0] if name != "x" else "")
    return sympy.Integer(draw.randint(*whole)) if whole else sympy.Rational(draw.randint(1, 96), 97)


def tally(some: Iterator[Original], most: int) -> Counter[tuple[str, str]]:
    counts: Counter[tuple[str, str]] = Counter()
    for original in some:
        listed = list(dict.fromkeys(mutants(original)))
        for kind, side in random.Random(original.side).sample(listed, min(most, len(listed))):
            if really_differs(original, side):
                finding = original.verdict(side)
                counts[kind, finding.verdict] += 1
                mended = finding.mended.after.text if finding.mended else ""
                counts[kind, "mended"] += bool(mended)
                counts[kind, "restored"] += _letters(mended) == _letters(original.side)
                if finding.verdict != "refuted":
                    print(f"{finding.verdict}: {original.head}{side}: {finding.reason}", file=sys.stderr)
        for side in sorted(rewritings(original)):
            counts["rewriting", verdict := original.verdict(side).verdict] += 1
            if verdict != "proved":
                print(f"{verdict}: {original.head}{side}", file=sys.stderr)
    return counts


def _letters(text: str) -> str:
    return re.sub(r"[\s{}]", "", text)


def _of_paper(paper: str) -> Counter[tuple[str, str]]:
    return tally(originals(paper), 24)


if __name__ == "__main__":
    from concurrent.futures import ProcessPoolExecutor

    from timing import print_table

    with ProcessPoolExecutor() as pool:
        total = sum(pool.map(_of_paper, sys.argv[1:] or symrel.papers()), Counter())
    kinds = sorted({kind for kind, _ in total} - {"rewriting"})
    columns = ("refuted", "undecided", "agrees", "proved", "mended", "restored")
    rows = [[kind, *(total[kind, column] for column in columns)] for kind in kinds]
    rows.append(["**all mutants**", *(sum(row[k + 1] for row in rows) for k in range(len(columns)))])
    rows.append(
        ["**equivalent rewritings**", *(total["rewriting", column] for column in columns[:4]), "", ""]
    )
    print_table(("Change", *map(str.capitalize, columns)), rows)
