from pathlib import Path

import pytest
from sympy import Function, ImmutableMatrix, Rational, S, Symbol, exp

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.symbols import symbol, t
from symrel.model.claims import Claim, ClaimsFile, Definition
from symrel.notation.statement import PrintedNumber, Side, Statement
from symrel.quantities.overview import Equation, MatrixEquation, Overview, Paragraph, Section, Table
from symrel.verify.verdict import CheckedFile, Correction, Finding, Witness

lam, mu, c = map(symbol, ("lambda", "mu", "c_1"))
R, P, p = (Function(name)(t) for name in ("R_3", "P_3", "p_3"))


@pytest.fixture
def closed_form():
    return ClosedForm(
        c * exp(-lam * t), ((c, lam / (lam - mu)),), (lam - mu,), ("convolution",), ("substituted",)
    )


@pytest.fixture
def overview(closed_form):
    states = Table("states", "States", ("State", "Rate"), (("ok", 2 * lam), ("a&b%", mu)))
    generator = MatrixEquation("generator", Symbol("Q"), ImmutableMatrix([[-lam, lam], [0, 0]]))
    solutions = (Equation("P_3", P, closed_form), Equation("p_3", p, closed_form))
    model = Section("Model", (Paragraph(("The rate is ", lam, ".")), states, generator))
    return Overview("Two pumps", (model, Section("Solutions", solutions)))


@pytest.fixture
def checked():
    wrong = Statement((Side(R, "R_3(t)"), Side(exp(-2 * lam * t), r"e^{-2\lambda t}")), ("=",))
    half = PrintedNumber(S.Half, Rational(1, 100), S.One)
    number = Statement((Side(R, "R_3(t)"), Side(S.Half, "0.50", half)), ("=",))
    refuted = Claim(
        "eq. 2", r"R_3(t) = e^{-2\lambda t} \tag{\input{x}}", expect="refuted", note="A slip.", line=9
    )
    witness = Witness({"lambda": "1/2", "t": "1"}, "0.735759", "0.367879")
    derived = Correction("R_3(t)", ClosedForm((1 + 2 * lam * t) * exp(-2 * lam * t)))
    findings = (
        Finding(
            Claim("section 5", "R_3(t) = 0.50", at={"t": "839"}, line=5), "agrees", "to 2 digits", number
        ),
        Finding(refuted, "refuted", "the sides differ", wrong, witness, derived),
        Finding(Claim("eq. 3", r"\write18{x} = 1", line=14), "undecided", "unreadable"),
    )
    definitions = (Definition("eq. 1", note="Defines R.", line=2),)
    claims = tuple(finding.claim for finding in findings)
    return CheckedFile(
        ClaimsFile(Path("paper/claims.toml"), "A paper", "Kim", {}, definitions, claims), findings
    )
