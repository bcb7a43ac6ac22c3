"""A formula as stand-alone Python, C or a spreadsheet formula. Of users' text, only cleaned names get in."""

import keyword
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import mpmath
from flint import ctx
from sympy import (
    Add,
    Basic,
    Dummy,
    Expr,
    Float,
    Heaviside,
    I,
    Mul,
    Piecewise,
    Rational,
    RootSum,
    Symbol,
    cos,
    exp,
    sin,
)

from symrel.algebra.balls import ball
from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.dag import written_size
from symrel.algebra.hyperbolic import without_overflow
from symrel.algebra.powers import Exponent
from symrel.algebra.substitution import free_symbols, root_sum_parts
from symrel.algebra.symbols import t
from symrel.errors import Undecided
from symrel.notation.printing import to_plain

LANGUAGES = ("python", "c", "spreadsheet")
_MOST_IN_A_CELL = 8192
# In Python's math, C's math.h and spreadsheets.
_FUNCTIONS = {
    **{
        name: (name, name, name.upper())
        for name in [
            "exp",
            "sin",
            "cos",
            "tan",
            "sinh",
            "cosh",
            "tanh",
            "asin",
            "acos",
            "atan",
            "erf",
            "erfc",
        ]
    },
    "log": ("log", "log", "LN"),
    "Abs": ("fabs", "fabs", "ABS"),
    "floor": ("floor", "floor", "INT"),
    "gamma": ("gamma", "tgamma", "GAMMA"),
}
_C_WORDS = (
    "auto break case char const default do double enum extern float goto inline int long "
    "register restrict short signed "
    "sizeof static struct switch typedef union unsigned void volatile "
    "pow fmin fmax tgamma fabs main y0 y1 yn j0 j1 jn"
)
_RESERVED = {
    *keyword.kwlist,
    *_C_WORDS.split(),
    *_FUNCTIONS,
    "math",
    "cmath",
    "mpmath",
    "numpy",
    "sum",
    "range",
    "min",
    "max",
    "int",
    "formula",
}


def code(quantity: str, form: ClosedForm, language: str) -> str:
    if form.expression.is_Matrix:
        raise Undecided("a matrix is not exported. Ask for its entries")
    form = replace(
        form,
        expression=without_overflow(form.expression),
        where=tuple((name, without_overflow(value)) for name, value in form.where),
    )
    if language == "spreadsheet":
        if (
            written_size(whole := form.inlined()) > _MOST_IN_A_CELL
            or len(text := "=" + _Writer(language).text(whole)) > _MOST_IN_A_CELL
        ):
            raise Undecided(
                f"it is longer than the {_MOST_IN_A_CELL:,} characters of a cell. Export it as Python"
            )
        return text
    writer, named = _Writer(language), {name for name, _ in form.where}
    used = free_symbols(form.expression).union(*(free_symbols(value) for _, value in form.where)) - named
    arguments = [writer.text(x) for x in sorted(used, key=lambda x: (x != t, x.name))]
    steps = [(writer.text(name), writer.text(value)) for name, value in form.where]
    result, title = writer.text(form.expression), re.sub(r"[^\w ()',.+-]", " ", quantity, flags=re.ASCII)
    conditions = (f"{to_plain(x)} != 0" for x in form.nonzero if not x.atoms(Dummy))
    note = re.sub(r"[^ -~]|\*/|\\", " ", ", provided ".join([title, *filter(None, [", ".join(conditions)])]))
    if language == "c":
        head = f"double formula({', '.join(f'double {x}' for x in arguments) or 'void'})"
        body = [*(f"    const double {name} = {value};" for name, value in steps), f"    return {result};"]
        return "\n".join(["#include <math.h>", "", f"/* {note} */", head, "{", *body, "}"])
    body = [f"    # {note}", *(f"    {name} = {value}" for name, value in steps), f"    return {result}"]
    imports = [
        f"import {name}"
        for name in ("cmath", "math", "mpmath", "numpy")
        if re.search(rf"\b{name}\.", "".join(body))
    ]
    return "\n".join([*imports, *["", ""] * bool(imports), f"def formula({', '.join(arguments)}):", *body])


class _Writer:
    def __init__(self, language: str) -> None:
        self._language, self._column = language, LANGUAGES.index(language)
        self._names: dict[Symbol, str] = {}
        self._library = "math."

    def _pick(self, *texts: str) -> str:
        return texts[self._column]

    def _name(self, x: Symbol) -> str:
        if x not in self._names:
            name = re.sub(r"[^A-Za-z0-9_]", "v", x.name)
            name = name if name[0].isalpha() else f"v{name}"
            # A spreadsheet ignores case, and would read X1, R or C as cells.
            like_a_cell = self._language == "spreadsheet" and re.fullmatch(
                r"(?i)[a-z]{1,3}\d+|[rc]|r\d*c\d*|true|false", name
            )
            name += "_" * bool(like_a_cell or (name in _RESERVED and self._language != "spreadsheet"))
            while (
                name.lower() in map(str.lower, self._names.values())
                if self._language == "spreadsheet"
                else name in self._names.values()
            ):
                name += "_"
            self._names[x] = name
        return self._names[x]

    def _listed(self, nodes: Iterable[Basic]) -> str:
        return self._pick(", ", ", ", ",").join(map(self.text, nodes))

    def _operand(self, node: Basic) -> str:
        text = self.text(node)
        return (
            f"({text})"
            if node.is_Add or node.is_Mul or text[0] == "-" or (node.is_number and "/" in text)
            else text
        )

    def text(self, node: Any) -> str:
        if isinstance(node, Exponent):
            return self.text(node.value)
        if node.is_Symbol:
            return self._name(node)
        if node.is_Atom:
            return self._number(node)
        if node.is_Add:
            first, *others = map(
                self.text,
                node.as_ordered_terms(order="none") if len(node.args) > 50 else node.as_ordered_terms(),
            )
            return first + "".join(f" - {x[1:]}" if x[0] == "-" else f" + {x}" for x in others)
        if node.is_Mul or (node.is_Pow and node.exp.is_Rational and node.exp < 0):
            return self._product(node)
        if node.is_Pow:
            whole = self._language == "python"
            return (
                f"({self._operand(node.base)}**{self._operand(node.exp)})"
                if whole
                else f"{self._pick('', 'pow', 'POWER')}({self._listed(node.args)})"
            )
        if (name := type(node).__name__) in _FUNCTIONS:
            library = self._pick(self._library, "", "")
            return f"{library}{self._pick(*_FUNCTIONS[name])}({self._listed(node.args)})"
        return self._special(node, name)

    def _number(self, node: Expr) -> str:
        if node.is_infinite:
            if self._language == "spreadsheet":
                raise Undecided("a spreadsheet has no infinity")
            return "-" * bool(node < 0) + self._pick("math.inf", "INFINITY", "")
        if node.is_Integer and abs(node) < 2**53:
            return f"{node}" + self._pick("", ".0", "")
        return repr(float(node))

    def _product(self, node: Expr) -> str:
        coefficient, factors = node.as_coeff_mul()
        exact = coefficient.is_Rational and max(abs(coefficient.p), coefficient.q) < 2**53
        above, below = (
            ([abs(Rational(coefficient.p))], [Rational(coefficient.q)]) if exact else ([abs(coefficient)], [])
        )
        for factor in factors:
            inverse = factor.is_Pow and factor.exp.is_Rational and factor.exp < 0
            (below if inverse else above).append(factor.base**-factor.exp if inverse else factor)
        top = "*".join(self._operand(x) for x in above if x != 1) or self._pick("1", "1.0", "1")
        return "-" * bool(coefficient < 0) + top + "".join(f"/{self._operand(x)}" for x in below if x != 1)

    def _special(self, node: Any, name: str) -> str:
        if isinstance(node, Heaviside):
            return self.text(Piecewise((1, node.args[0] > 0), (0, True)))
        if node.is_Piecewise:
            return self._cases(node.args)
        if node.is_Relational:
            sign = {"==": self._pick("==", "==", "="), "!=": self._pick("!=", "!=", "<>")}.get(
                node.rel_op, node.rel_op
            )
            return f"{self.text(node.lhs)} {sign} {self.text(node.rhs)}"
        if name in ("And", "Or"):
            joint = self._pick(f" {name.lower()} ", " && " if name == "And" else " || ", ",")
            return f"{self._pick('', '', name.upper())}({joint.join(map(self.text, node.args))})"
        if isinstance(node, RootSum) and not free_symbols(root_sum_parts(node)[0]) - {
            root_sum_parts(node)[1]
        }:
            return self._operand(_over_known_roots(node))
        if self._language == "python" and (text := self._in_python(node, name)):
            return text
        advice = (
            "Give its parameters values with --set, or export it as Python"
            if isinstance(node, RootSum)
            else "Export its curve instead"
        )
        raise Undecided(
            f"it holds {'a sum over roots' if isinstance(node, RootSum) else name}, "
            f"which {self._language} cannot express. {advice}"
        )

    def _cases(self, cases: Sequence[Any]) -> str:
        if not cases:
            return self._pick("math.nan", "NAN", "NA()")
        (value, condition), *others = cases
        if condition == True:  # noqa: E712
            return self._operand(value)
        parts = self.text(value), self.text(condition), self._cases(others)
        return self._pick("({0} if {1} else {2})", "({1} ? {0} : {2})", "IF({1},{0},{2})").format(*parts)

    def _in_python(self, node: Any, name: str) -> str:
        if isinstance(node, RootSum):
            _, root, term = root_sum_parts(node)
            roots = f"numpy.roots([{self._listed(node.poly.all_coeffs())}])"
            self._library = "cmath."
            body, self._library = self.text(term), "math."
            return f"sum({body} for {self.text(root)} in map(complex, {roots})).real"
        if name in ("Integral", "Sum", "Product"):
            text = self.text(node.function)
            for x, start, end in (map(self.text, limits) for limits in node.limits):
                terms = f"({text} for {x} in range(int({start}), int({end}) + 1))"
                quadrature = f"float(mpmath.quad(lambda {x}: {text}, [{start}, {end}]))"
                text = {"Sum": f"sum{terms}", "Product": f"math.prod{terms}"}.get(name, quadrature)
            return text
        return (
            f"float(mpmath.gammainc({self.text(node.args[0])}, 0, {self.text(node.args[1])}))"
            if name == "lowergamma"
            else ""
        )


def _over_known_roots(node: RootSum) -> Expr:
    """In real terms."""
    _, root, term = root_sum_parts(node)
    with mpmath.workdps(60), ctx.workprec(256):
        coefficients = [mpmath.mpf(ball(c, {}).str(60, radius=False)) for c in node.poly.all_coeffs()]
        roots = [
            Float(x.real, 60) + I * Float(x.imag, 60)
            for x in mpmath.polyroots(coefficients, maxsteps=2000, extraprec=2000)
        ]
    real = {x: Dummy(real=True) for x in free_symbols(term) - {root}}  # named coefficients may not say so
    term = term.xreplace(real)
    total = Add(*(_real_part(term, root, value) for value in roots))
    return total.xreplace({dummy: x for x, dummy in real.items()})


def _real_part(term: Expr, root: Symbol, value: Expr) -> Expr:
    growths = [x for x in Mul.make_args(term) if isinstance(x, exp) and x.has(root)]
    rest = Mul(*(x for x in Mul.make_args(term) if x not in growths))
    a, b = rest.xreplace({root: value}).expand().as_real_imag()
    rate, angle = Add(*(x.exp for x in growths)).xreplace({root: value}).expand().as_real_imag()
    return exp(rate) * (a * cos(angle) - b * sin(angle))
