import json

import pytest

import symrel

E2 = r"e^{-2\lambda t}"
RIGHT, WRONG = rf"R_3(t) = (1 + 2\lambda t){E2}", rf"R_3(t) = (1 + 3\lambda t){E2}"


@pytest.fixture
def check(write):
    def check(text, name="paper.tex", model="pumps.toml"):
        path = write(name, text)
        return symrel.check(path, model=path.parent / model)

    return check


def verdicts(findings):
    return "".join(finding.verdict[0] for finding in findings)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            rf"\begin{{equation}}{RIGHT}.\end{{equation}} \[ {WRONG}, \] $${RIGHT}$$ and ${RIGHT}$\({WRONG}\)",
            "prppr",
        ),
        (
            rf"\begin{{align*}} R_4(t) &= {E2} & MTTF &= 3/\lambda \\[2pt] R_3 &= p_3 + p_4 \nonumber\\ &= 1 \end{{align*}}",
            "prr",
        ),
        (
            rf"\begin{{eqnarray}} R_4(t) &=& P_1(t) \\ &=& {E2} \\ MTTF &=& \frac2\lambda \end{{eqnarray}}",
            "pp",
        ),
        (r"\begin{multline} R_3(t) = P_1(t) + \\ + P_2(t) \\ + P_3(t). \end{multline}", "p"),
        (
            r"\begin{equation}\begin{split} R_3(t) ={}& \bigl(1 \\ &\quad + 2\lambda t\bigr) P_1 \end{split}\end{equation}",
            "p",
        ),
        (
            rf"\begin{{gather}} R_3 = \left[1 + \right. \\ \left. 2\lambda t\right] {E2} \\ {WRONG}\end{{gather}}",
            "pr",
        ),
        (
            r"\[\begin{cases} P_1'(t) = -2\lambda P_1(t), \\ \frac{dP_2}{dt} = \lambda P_1 - \lambda P_2 \end{cases}\]",
            "pr",
        ),
        (
            r"\[\left\{\begin{array}{l} -2\lambda P_1 = \dot P_1 \\ -2\lambda P_2 + \lambda P_1 = P_2' \end{array}\right.\]",
            "pp",
        ),
        (rf"\[ R_4(t) = \begin{{cases}} 1 & t \le 0 \\ {E2} & \text{{otherwise}} \end{{cases}} \]", "p"),
        (r"\[ P_1(0) = 1, \quad P_2(0) = 0 \text{ and } P_3(0) = 1; \; MTTF = 2/\lambda \]", "pprp"),
        (r"\[ P_i(0) = 0 \quad (i = 2, \dots, 7) \] \[ P_i(0) = 0, \quad i = 1, 2 \]", "pr"),
        (r"\[ P_i(0) = 0 \] \[ R_j(t) = \sum_{i=j}^4 p_i(t) \]", "up"),
        (rf"% ${WRONG}$" + "\n" + rf"50\% \verb|${WRONG}$| \iffalse ${WRONG}$ \fi $x$ \$ ${RIGHT}$", "p"),
        (rf"\begin{{verbatim}}${WRONG}$\end{{verbatim}} ${RIGHT}$ \end{{document}} ${WRONG}$", "p"),
        (
            r"\newcommand{\ex}[2][2]{e^{-#1#2 t}}\def\lam{\lambda}\[ P_1 = \ex{\lam} = \ex[2]\lam \]\[ P_1 = \ex[3]{\lam} \]",
            "pr",
        ),
        (
            r"\newcommand\be{\begin{equation}}\newcommand\ee{\end{equation}}\DeclareMathOperator{\M}{MTTF}\be \M = 2/\lambda \ee",
            "p",
        ),
        (
            r"\newcommand{\rate}{\ensuremath{\lambda}}\let\l\lambda \[\boxed{MTTF = \frac{2}{\rate} = 2/\l}\]",
            "p",
        ),
        (r"Let $x = \lambda t$. \[ R_3(t) = (1 + 2x)e^{-2x} \] \[ R_3(t) = (1 + x)e^{-2x} \]", "pr"),
        (r"\[ R_3(t) = g(t) y^2, \] where $g(t) = 1 + 2\lambda t$ and $y = e^{-\lambda t}$.", "p"),
        (r"$x = \lambda t$ \[ P_1 = e^{-2x} \] $x = 2\lambda t$ \[ P_1 = e^{-x} \]", "pp"),
        (r"\[ Q(t) = 1 - R(t) \] \[ Q(t) = P_7(t) \]", "p"),
        (
            rf"\[ R_s(t) = {E2} \] \[ P_8(t) = 0 \] \[ R(t) = \mu \] \[ x \] \[ R(t) = (1 \] $$ R(t) = 1",
            "uuuuuu",
        ),
        (rf"\[ R_4(t) = \Pr(T > t) = {E2} \] \[ R_4(t) = \Pr(T > t) = 2{E2} \]", "ur"),
        (r"For $\lambda = 0.002$ and $t = 1000$, $R_3(t) = 0.092$, not $R_3(t) = 0.41$.", "ar"),
        (r"With $\lambda = 0.002$, \[ R_4(t) = e^{-0.004t} \] \[ MTTF = 1000 \text{ hours} \]", "pp"),
        (rf"At $t = 0$, \[ {WRONG} \] and we need $R(t) \ge 0.9$.", "r"),
        (r"\[ R_4(t) = e^{-2t} \] Figure 2 has $\lambda = 1$. Then \[ R_4(t) = e^{-2t} \]", "ru"),
        ("We take $\\lambda = 0.002$.\n\nThen $MTTF = 2000$ h, or $MTTF = 1000$ h, or $MTTF = 70$ h.", "upr"),
        (r"For $\lambda = 0.1$, $MTTF = 10$, and for $\lambda = 0.2$, $MTTF = 20$.", "rr"),
        (r"$MTTF = 20$ for $\lambda = 0.1$, and $MTTF = 10$ for $\lambda = 0.2$.", "pp"),
        (
            r"With $\lambda = 10^{-2}\,\mathrm{h}^{-1}$, $MTTF = 200\,\text{h}$ and $MTTF = \SI{201}{\hour}$.",
            "pr",
        ),
        (
            r"$R(2000) = 41.3$\% and $MTTF = 0.23$ years. With $\lambda = 10$ FIT, $MTTF = 2\times10^8$.",
            "auu",
        ),
        (
            r"\[ \frac1\lambda + \frac{1}{2\lambda} = \frac{2}{3\lambda} \] \[ \pi_7 = 1 \] \[ T_{up} = 3/\lambda \]",
            "rpu",
        ),
        (r"If $R(t) = 1$, stop. \[ R_1(t) = e^{-\lambda t} \] \[ F_2(t) = 1 - e^{-\lambda t} \]", "uuu"),
        (r"\[ s_{1,2} = -\lambda (3 \pm 1)/2 \] \[ R(t) = 4e^{s_2 t} - (3 + 2\lambda t)e^{s_1 t} \]", "p"),
        (r"\[ MTTF = 0.23 \text{ years} \]", "u"),
        (
            r"\[ F(t) \approx \tfrac23 (\lambda t)^3, \quad \lambda t \ll 1 \] \[ F(t) \approx \lambda t \text{ as } t \to 0 \]",
            "ar",
        ),
        (
            r"\[ sP_1(s) - 1 = -2\lambda P_1(s) \] \[ \tilde{P}_1(s) = \frac{1}{s + \lambda} \] \[ MTTF = \lim_{s \to 0} R^*(s) \]",
            "prp",
        ),
        (
            r"\[ \mathrm{MTTF} = \int_0^\infty R(t)\,\mathrm{d}t \Rightarrow \mathrm{MTTF} = 2/\lambda \]",
            "pp",
        ),
        (r"\[ R_4(t) < 1/2, \quad t > 1/\lambda \] \[ R_4(t) < 1/2, \quad t < 1/\lambda \]", "pr"),
    ],
)
def test_latex(check, text, expected):
    findings = check(text)
    assert verdicts(findings) == expected, [(x.claim.equation, x.reason) for x in findings]


def test_markdown(check):
    text = f"""# Title, at $5 and $6

It is 50% sure that ${RIGHT}$, but `${WRONG}$` is code. <!-- ${WRONG}$ -->

```python
$${WRONG}$$
```

$$
R_3(t) = p_3(t) + p_4(t)
$$

$$= 2 {E2}$$ (7)

```math
{RIGHT}
```
> $${RIGHT}$$
"""
    found = [(x.verdict, x.claim.line, x.label) for x in check(text, "paper.md")]
    assert found == [
        ("proved", 3, "line 3"),
        ("refuted", 10, "eq. 7"),
        ("proved", 16, "line 16"),
        ("proved", 18, "line 18"),
    ]


def test_places_are_printed_for_an_editor(write, run):
    write(
        "parts/results.tex",
        f"\\begin{{align}}\n{RIGHT} \\label{{eq:a}} \\\\\n{WRONG} \\tag{{9}}\n\\end{{align}}",
    )
    write("paper.tex", "\\input{parts/results}\n\\input{../outside}\n\\input{paper}\\input{none}")
    result = run("check", "--model", "pumps.toml", "paper.tex")
    assert result.status == 1
    assert "parts/results.tex:2: eq:a" in result.out and "parts/results.tex:3: eq. 9" in result.out
    claims = json.loads(run("check", "--model", "pumps.toml", "paper.tex", "--json").out)["claims"]
    assert [(x["verdict"][0], x["line"]) for x in claims] == [
        ("p", 2),
        ("r", 3),
        ("u", 2),
        ("u", 3),
        ("u", 3),
    ]
    assert "outside the manuscript's folder" in claims[2]["reason"]


def test_a_bare_availability_is_the_long_run_one(check, model):
    model('fails = "X1"\n[components]\nX1 = { rate = "lambda", repair = "mu" }')
    findings = check(
        r"\[ A = \frac{\mu}{\lambda + \mu} \] \[ A = \frac{\lambda}{\lambda + \mu} \] \[ A(t) = \mu/(\lambda + \mu) \]",
        model="model.toml",
    )
    assert verdicts(findings) == "prr"
    assert "in the long run" in findings[0].reason


def test_a_notation_file_renames_and_a_draft_keeps_the_verdicts(write, run):
    write("unit.toml", 'fails = "X1"\n[components]\nX1 = { rate = "lambda" }')
    names = "'P_0(t)' = 'P_1(t)'\n'P_1(t)' = 'P_2(t)'\na = 'lambda'"
    write("names.toml", f'model = "pumps.toml"\n[notation]\n{names}\n[parts]\n"One unit" = "unit.toml"')
    write(
        "paper.tex",
        r"$y = at$ \[P_1'(t) = a P_0 - 2a P_1\] \[P_0 = e^{-y}\] \[z\] \section{One unit} \[R = e^{-y}\]",
    )

    def found(*arguments):
        return [x["verdict"] for x in json.loads(run("check", *arguments, "--json").out)["claims"]]

    assert found("--notation", "names.toml", "paper.tex") == ["proved", "refuted", "undecided", "proved"]
    assert run("draft", "paper.tex", "--notation", "names.toml", "-o", "draft.toml").status == 0
    assert found("draft.toml") == ["proved", "refuted", "proved"]
    assert run("draft", "paper.tex", "--notation", "names.toml", "-o", "draft.toml").status == 2


@pytest.mark.parametrize(
    "text",
    [r"\def\a{\a\a}$x = \a$", r"\newcommand{\a}[1]{\a{#1#1}}\a{x}", "$" + "x" * 5_000_000, "No mathematics."],
    ids=["recursion", "doubling", "size", "nothing"],
)
def test_limits_are_refused(check, text):
    with pytest.raises(symrel.InputError, match=r"paper\.tex"):
        check(text)


def test_one_bad_equation_costs_one_verdict(check):
    findings = check(rf"\[ R(t) = 9^{{9^{{9^9}}}} \] \[ R(t) = {'(' * 999}1{')' * 999} \] \[ {RIGHT} \]")
    assert verdicts(findings) == "uup"


TMR = 'transitions = [[3, 2, "3*c*lambda"], [3, 0, "3*(1-c)*lambda"], [2, 0, "2*lambda"]]\ndown = [0]'


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"Each has $R_m(t) = e^{-\lambda t}$, so $$R(t) = R_m^3(t) + 3cR_m^2(t)[1 - R_m(t)].$$", "p"),
        (r"For $c=1$, $R(t) > e^{-\lambda t}$ for $t < \ln 2/\lambda$.", "a"),
        (r"For $c=1$, $R(t) > e^{-\lambda t}$ for $t < \ln 3/\lambda$.", "r"),
        (r"For $c > 1/3$, $$MTTF > \frac{1}{2\lambda}.$$", "p"),
        (r"With $\lambda=0.001$ and $c=1$, $R(100) = 3(0.9048)^2 - 2(0.9048)^3 = 0.975$.", "u"),
        (r"With $\lambda=0.001$ and $c=1$, $R(100) = 3(0.9148)^2 - 2(0.9048)^3 = 0.975$.", "r"),
        (r"With $1/\lambda=600$ and $c=1$, $MTTF = 500$.", "p"),
        (r"$$\left. MTTF \right|_{c=1} = \frac{5}{6\lambda}$$", "p"),
        (r"$$s_{1}, s_{2} = c \pm \lambda$$ Then $s_1s_2 = c^2 + \lambda^2$.", "r"),
        (r"$$\operatorname{Var}(T) = MTTF^2$$", "u"),
        (r"Then $MTTF \to 7/\lambda$.", "u"),
        (r"$$R_s(t) = 7e^{-\lambda t}$$ $$\theta = \int_0^\infty R_s(t)\,dt$$", "u"),
    ],
)
def test_textbook_prose(check, write, text, expected):
    write("tmr.toml", TMR)
    assert verdicts(check(text, model="tmr.toml")) == expected


def test_a_manuscripts_report_shows_transforms_by_name(run, write, tmp_path):
    write("paper.tex", r"For $0 < \lambda \le 1$, $$sP_1^*(s) - 1 = -\lambda P_1^*(s)$$")
    assert run("report", "--model", "pumps.toml", "paper.tex", "-o", "out").status == 0
    table = (tmp_path / "out/fragments/tab-verdicts.tex").read_text()
    assert "refuted" in table and "condition" in table
    assert r"\int" not in table and r"\texttt" not in table
    assert "--model" in run("report", "paper.tex", "-o", "out").err


def test_a_loaded_model_serves_a_manuscript(model, write):
    assert verdicts(symrel.check(write("paper.tex", f"$${RIGHT}$$"), model=model())) == "p"


UNIT = 'transitions = [[0, 1, "lambda"], [1, 0, "mu"]]\ndown = [1]\nparameters = { lambda = 0.001, mu = 0.1 }'
LATE = 'fails = "X"\ncomponents.X = { rate = "lambda", after = 523 }'
VOTE = 'fails = "failed(X1, X2, X3) >= 2"'
BALANCE = r"\[ P_0(t+\Delta t) = (1 - K\lambda\Delta t) P_0(t) + \mu\Delta t P_1(t) + o(\Delta t) \]"


@pytest.mark.parametrize(
    ("source", "text", "expected"),
    [
        (LATE, r"$R(t) = 1$ for $t \le 523$, and $R(t) = e^{-\lambda(t-523)}$ for $t > 523$.", "pp"),
        (LATE, r"$R(t) = 1$ for $t \le 523$, and $R(t) = 1$ for $t > 523$.", "pr"),
        (LATE, r"For $t \le 523$, $R(t) = 1$, and for $t > 523$, $R(t) = 1$.", "pr"),
        (LATE, r"\[ R(t) = 1 \] holds for $t \le 523$ and for $t > 523$.", "u"),
        (LATE, r"\[ R(t) < 1 \]", "r"),
        (UNIT, r"$A(\infty) > 1/2$ for $\mu > \lambda$, and $A(\infty) < 1/2$ for $\mu < \lambda$.", "pp"),
        (UNIT, r"For $\mu \ge \lambda$, \[ A(\infty) > \frac12 \]", "r"),
        (
            UNIT,
            r"If $\mu < \lambda$ then $A(\infty) < 0.5$. If $\mu > 2\lambda$ then $A(\infty) > 0.9$.",
            "pr",
        ),
        (UNIT, r"For $t \le 100$, \[ R(t) \ge 0.9. \] For $t \le 110$, \[ R(t) \ge 0.9. \]", "ar"),
        (UNIT, r"For $0 < \lambda < \mu < 1$, $MDT > 1$. For $t > MTTF$, $R(t) < e^{-1}$.", "uu"),
        (UNIT, r"Let $\lambda \ll \mu$. Then $U(\infty) \approx 0.0099$ and $R(3000) \approx 1.0$.", "ar"),
        (
            UNIT,
            r"$F(t) \approx \lambda t$ for $\lambda t \ll 1$, and $F(t) \approx \lambda t$ for $\lambda t \gg 1$.",
            "ar",
        ),
        (UNIT, r"As $\lambda \ll \mu$," + BALANCE.replace("K", "7") + BALANCE.replace("K", ""), "ra"),
        (
            UNIT,
            r"\[ MTTF = \frac{1}{\lambda} = \frac{1}{0.001} = 1000 \] \[ MTTF = \frac{1}{0.002} = 500 \]",
            "ar",
        ),
        (UNIT, r"\[ R(1) \approx 1 - 10^{-3} \] \[ R(1) \approx 1 - 0.5 \]", "ur"),
        (UNIT, r"Let $\bar R(t) = 1 - R(t)$, so $\bar R(100) = 0.095$. Also $\hat R(100) = 0.905$.", "au"),
        (UNIT, r"With $T = 100$, $R(T) = 0.905$. With $T = 200$, $R(T) = 0.819$.", "aa"),
        (UNIT, r"Let $\rho = \lambda/\mu$. \[ \lim_{\rho \to 0} A(\infty) = 1 \]", "u"),
        (VOTE, r"For $p = 0.9$, $a(p) = 0.972$. For $p = 0.8$, $a(p) = 0.972$.", "pr"),
        (VOTE, r"For $p > 1/2$, $a(p) > p$.", "uu"),
    ],
)
def test_an_equation_takes_only_its_own_conditions(check, write, source, text, expected):
    write("own.toml", source)
    findings = check(text, model="own.toml")
    assert verdicts(findings) == expected, [(x.claim.equation, x.reason) for x in findings]


@pytest.mark.parametrize(
    "wrapped",
    [
        r"$\boxed{X = Y}$",
        "${X = Y}$",
        "$(X = Y)$",
        r"$\mathbf{X = Y}$",
        r"\ensuremath{X = Y}",
        r"$X \stackrel{(3)}{=} Y$",
        r"\begin{align} x &= 1 \\ \intertext{and $X = Y$, so} y &= 2 \end{align}",
    ],
)
def test_a_wrapped_equation_is_not_dropped(check, wrapped):
    assert verdicts(check(wrapped.replace("X", "MTTF").replace("Y", r"3/\lambda"))) == "r"
