"""The many ways in which one sign, letter or command is written."""

import unicodedata

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi "
    "chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
GREEK = dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK_NAMES.split(), strict=True))
LETTER_COMMANDS = {*GREEK.values(), "varepsilon", "vartheta", "varphi", "varrho", "ell"}
SUBSCRIPTS = dict(zip("₀₁₂₃₄₅₆₇₈₉ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜ", "0123456789aehijklmnoprst", strict=True))
SUPERSCRIPTS = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-", strict=True))


def _each(words: str, meaning: tuple[str, str]) -> dict[str, tuple[str, str]]:
    return dict.fromkeys(words.split(), meaning)


def _commands(names: str) -> set[str]:
    return {"\\" + name for name in names.split()}


FONTS = _commands(
    "mathrm mathit mathbf mathsf mathtt mathcal mathfrak mathbb mathscr boldsymbol bm operatorname text "
    "textrm textit textbf textnormal mbox"
)
ACCENTS = {
    **{"\\" + accent: accent for accent in ("hat", "bar", "tilde", "dot")},
    r"\widehat": "hat",
    r"\overline": "bar",
    r"\widetilde": "tilde",
}
FUNCTION_COMMANDS = _commands("exp ln log sin cos tan sinh cosh tanh coth arctan arcsin arccos min max")
IGNORED = {"$", "∴"} | _commands(
    "( ) [ ] , ! : displaystyle textstyle scriptstyle nonumber notag limits nolimits rm it bf thinspace "
    "allowbreak hline therefore"
)
# Commands that go, and their argument with them.
ANNOTATIONS = _commands("label tag hspace vspace phantom hphantom vphantom")
KEYWORDS = {
    **_each("where with", ("WHERE", "where")),
    **_each("and", ("LOGIC", "and")),
    **_each("or", ("LOGIC", "or")),
}
# Words of the second column of a cases environment.
CASE_WORDS = {
    **_each("if for when", ("", "")),
    **_each("otherwise else elsewhere", ("OTHERWISE", "otherwise")),
}
# A token's type and value, for each sign that stands for itself.
SIGNS = {
    **_each("+", ("SIGN", "+")),
    **_each("-", ("SIGN", "-")),
    **_each(r"* × · ⋅ \cdot \times \ast \bullet", ("TIMES", "*")),
    **_each(r"/ ÷ \div", ("TIMES", "/")),
    **_each("^ **", ("POWER", "^")),
    **_each(r"' \prime", ("PRIME", "'")),
    **_each("!", ("BANG", "!")),
    **_each(",", ("COMMA", ",")),
    **_each(r"= == := ≡ \equiv \triangleq \coloneqq", ("RELATION", "=")),
    **_each(
        r"≈ ≃ ≅ ≒ ~= ∼ \sim \approx \simeq \cong \doteq \approxeq \fallingdotseq", ("RELATION", "approx")
    ),
    **_each(r"< \lt", ("RELATION", "<")),
    **_each(r"> \gt", ("RELATION", ">")),
    **_each(r"<= ≤ ⩽ \le \leq \leqslant \leqq", ("RELATION", "<=")),
    **_each(r">= ≥ ⩾ \ge \geq \geqslant \geqq", ("RELATION", ">=")),
    **_each(r"!= ≠ \ne \neq", ("RELATION", "!=")),
    **_each(r"-> → \to \rightarrow \longrightarrow", ("RELATION", "to")),
    **_each(r": \colon", ("RELATION", ":")),
    **_each(r"\land \wedge", ("LOGIC", "and")),
    **_each(r"\lor \vee", ("LOGIC", "or")),
    **_each(r"... … ⋯ \dots \ldots \cdots \dotsb \dotsc", ("DOTS", "...")),
    **_each(r"\frac \dfrac \tfrac \cfrac", ("FRACTION", "frac")),
    **_each(r"\binom \dbinom \tbinom", ("FRACTION", "binom")),
    **_each(r"√ \sqrt", ("SQRT", "sqrt")),
    **_each(r"∑ \sum", ("OPERATOR", "sum")),
    **_each(r"∏ \prod", ("OPERATOR", "prod")),
    **_each(r"\lim", ("OPERATOR", "limit")),
    **_each(r"∫ \int", ("INTEGRAL", "integral")),
    **_each(r"∞ \infty", ("WORD", "⟨inf⟩")),
    **_each(r"∂ \partial", ("WORD", "∂")),
    **_each("( ", ("OPEN", "(")),
    **_each(r"[ \lbrack", ("OPEN", "[")),
    **_each("{", ("OPEN", "{")),
    **_each(r"\{ \lbrace", ("OPEN", "\\{")),
    **_each(r"\lvert", ("OPEN", "|")),
    **_each(r"\lfloor ⌊", ("OPEN", "⌊")),
    **_each(r"\lceil ⌈", ("OPEN", "⌈")),
    **_each(")", ("CLOSE", "(")),
    **_each(r"] \rbrack", ("CLOSE", "[")),
    **_each("}", ("CLOSE", "{")),
    **_each(r"\} \rbrace", ("CLOSE", "\\{")),
    **_each(r"\rvert", ("CLOSE", "|")),
    **_each(r"\rfloor ⌋", ("CLOSE", "⌊")),
    **_each(r"\rceil ⌉", ("CLOSE", "⌈")),
    **_each(r"| \vert", ("BAR", "|")),
    **_each("&", ("CELL", "&")),
    **_each(r"\\ \cr", ("ROW", "\\\\")),
    **_each(r"\quad \qquad", ("GAP", "quad")),
    **_each(r"~ \; \enspace", ("GAP", " ")),
    "\\ ": ("GAP", " "),
    "\\\n": ("GAP", " "),
}
_LOOKALIKES = {
    **dict.fromkeys("−–‐‑", "-"),
    **dict.fromkeys("′’", "'"),
    "∗": "*",
    "\u200b": " ",
    "\ufeff": " ",
}


def normalised(text: str) -> str:
    """The text with look-alike characters made one. Its length stays, so columns stay true."""
    return text if text.isascii() else "".join(map(_plain_character, text))


def _plain_character(character: str) -> str:
    if character in SUBSCRIPTS or character in SUPERSCRIPTS:
        return character
    folded = _LOOKALIKES.get(character) or unicodedata.normalize("NFKC", character)
    return folded if len(folded) == 1 else character
