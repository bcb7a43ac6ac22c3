"""Results as JSON. Formulas and numbers are strings, so that they stay exact."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from sympy import Expr

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.substitution import free_symbols
from symrel.model.claims import Claim, Definition
from symrel.model.life_data import LifeData
from symrel.notation.printing import to_latex, to_plain
from symrel.quantities.overview import Block, Equation, Figure, Overview, Paragraph, Table
from symrel.verify.verdict import Finding

if TYPE_CHECKING:
    from symrel.lifedata.fitting import Fit

_Object = dict[str, Any]


def findings_data(findings: Iterable[Finding], definitions: Iterable[Definition] = ()) -> _Object:
    listed = [{"label": x.label, "equation": x.equation, "note": x.note, **_place(x)} for x in definitions]
    return {"claims": list(map(_finding, findings)), "definitions": listed}


def findings_json(parts: Sequence[_Object]) -> str:
    return _dump({key: [entry for part in parts for entry in part[key]] for key in ("claims", "definitions")})


def formula_json(quantity_text: str, closed_form: ClosedForm) -> str:
    """`plain` and `latex` are whole: they end with the `where` list, which is also given apart."""
    return _dump(_formula(quantity_text, closed_form))


def overview_json(overview: Overview) -> str:
    sections = [{"title": s.title, "blocks": list(map(_block, s.blocks))} for s in overview.sections]
    return _dump({"title": overview.title, "sections": sections})


def fits_json(series: Iterable[tuple[LifeData, Mapping[str, "Fit"]]]) -> str:
    laws = {
        data.name: {law: vars(x) | {"component": x.component} for law, x in fits.items()}
        for data, fits in series
    }
    return _dump({"series": laws})


def _dump(value: _Object) -> str:
    return json.dumps(value, indent=2)


def _place(entry: Claim | Definition) -> _Object:
    return {"line": entry.line} | ({"file": str(entry.manuscript)} if entry.manuscript else {})


def _finding(finding: Finding) -> _Object:
    claim, witness, derived = finding.claim, finding.witness, finding.derived
    return {
        "label": claim.label,
        "verdict": finding.verdict,
        "reason": finding.reason,
        "equation": claim.equation,
        "expect": claim.expect,
        "note": claim.note,
        **_place(claim),
        "witness": witness and {"point": dict(witness.point), "left": witness.left, "right": witness.right},
        "fitted": finding.fitted and dict(finding.fitted),
        "mended": finding.mended and {"equation": finding.mended.equation, "edit": finding.mended.edit},
        "diagnosis": list(finding.diagnosis),
        "inherits": list(finding.inherits),
        "derived": derived and _formula(derived.left, derived.right),
    }


def _formula(quantity: str, form: ClosedForm) -> _Object:
    used = free_symbols(form.expression).union(*(free_symbols(value) for _, value in form.where))
    return {
        "quantity": quantity,
        "plain": to_plain(form),
        "latex": to_latex(form),
        "symbols": sorted(symbol.name for symbol in used - {name for name, _ in form.where}),
        "where": [{"name": to_plain(n), "plain": to_plain(x), "latex": to_latex(x)} for n, x in form.where],
        "conditions": [f"{to_plain(condition)} != 0" for condition in form.nonzero],
        "methods": list(form.methods),
        "certificates": list(form.certificates),
    }


def _cells(parts: Iterable[str | Expr]) -> list[str]:
    return [part if isinstance(part, str) else to_plain(part) for part in parts]


def _block(block: Block) -> _Object:
    if isinstance(block, Paragraph):
        return {"kind": "paragraph", "text": "".join(_cells(block.parts))}
    if isinstance(block, Figure):
        return {"kind": "figure", "key": block.key, "caption": "".join(_cells(block.caption))}
    if isinstance(block, Table):
        cells = {"header": _cells(block.header), "rows": list(map(_cells, block.rows))}
        return {"kind": "table", "key": block.key, "caption": block.caption, **cells}
    if isinstance(block, Equation):
        return {"kind": "equation", "key": block.key, **_formula(to_plain(block.left), block.right)}
    rows = list(map(_cells, block.right.tolist()))
    return {"kind": "matrix", "key": block.key, "quantity": to_plain(block.left), "rows": rows}
