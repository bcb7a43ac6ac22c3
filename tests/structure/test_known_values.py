from decimal import Decimal

import pytest

import symrel

PAIR = 'fails = "X1 and X2"\n[components]\nX1 = {{ rate = "a"{} }}\nX2 = {{ rate = "b"{} }}'


def at(q, *names):
    return {f"q_{name}": q for name in names}


def test_a_repeated_event(model):
    assert model('fails = "(a or b) and (a or c)"').evaluate("u", at(0.1, *"abc")) == Decimal("0.109")


def test_voting_gates(model):
    assert model('fails = "failed(a, b, c) >= 3"').evaluate("u", at("1e-5", *"abc")) == Decimal("1e-15")
    assert model('fails = "failed(a, b, c) >= 2"').evaluate("u", at(0.2, *"abc")) == Decimal("0.104")


def test_infinite_worth_and_zero_probability(model):
    loaded = model('fails = "a and b"')
    assert loaded.evaluate("RRW(a)", at(0.1, "a", "b")).is_infinite()
    assert loaded.check("RRW(a) = inf").verdict == "proved"
    assert (loaded.derive("u", at(0, "a")), loaded.derive("BI(a)", at(0, "a"))) == (0, symrel.symbol("q_b"))
    with pytest.raises(symrel.Undecided, match="undefined, being 0/0"):
        loaded.evaluate("FV(a)", {"q_a": 0, "q_b": 0.1})


def test_too_many_cut_sets_to_list(run, write):
    write("m.toml", f'fails = "{" and ".join(f"(a{i} or b{i})" for i in range(30))}"')
    assert run("eval", "m.toml", "n_cut_sets")[:2] == (0, "1073741824\n")
    formula = run("derive", "m.toml", "u", "--format", "plain").out
    assert run("check", "--model", "m.toml", f"u = {formula}").status == 0
    assert len(run("sets", "m.toml", "--limit", 3).out.splitlines()) == 3


def test_the_measures_called_fussell_vesely_differ(model):
    loaded = model('fails = "(a and b) or c"')
    found = [
        loaded.evaluate(f"{stem}(a)", at(0.1, *"abc"), digits=3) for stem in ("FV", "CI", "FV_cut", "DIF")
    ]
    assert list(map(str, found)) == ["0.0826", "0.0826", "0.0917", "0.174"]


@pytest.mark.parametrize(
    ("text", "claim", "verdict"),
    [
        ('works = "X1 and X2"', "JI(1, 2) = 1", "proved"),
        ('cut_sets = [["X1"], ["X2", "X3"]]', "BP(1) = 2/3", "proved"),
        ('path_sets = [["X1", "X2"], ["X1", "X3"]]', "a(p) = p_1(1 - q_2 q_3) = 1 - u(q)", "proved"),
        ('path_sets = [["X1", "X2"], ["X1", "X3"]]', "phi = 1 - (1 - x_1 x_2)(1 - x_1 x_3)", "proved"),
        ('path_sets = [["X1", "X2"], ["X1", "X3"]]', "a = 1 - (1 - p_1 p_2)(1 - p_1 p_3)", "refuted"),
        ('path_sets = [["X1", "X2"], ["X1", "X3"]]', "phi_dual = x_1 x_2", "refuted"),
        ('fails = "X1 or X2"\n[components]\nX1.q = "x"\nX2.q = "x"', "u = 2x - x^2", "proved"),
        (PAIR.format("", ""), "BP(1) = b/(a + b)", "proved"),
        (PAIR.format("", ""), "BI(1) = q_2 = BI(1, t) = 1 - e^{-bt}", "proved"),
        (PAIR.format("", ""), "u = U(t) = p_1(t) = q_1(t) q_2(t)", "proved"),
        (PAIR.format(", repair = 2", ", mttr = 1"), "u(inf) = U(inf) = ab/((a + 2)(b + 1))", "proved"),
        (PAIR.format(", repair = 2", ", mttr = 1"), "BP(1) = 2/3", "proved"),
        (PAIR.format("", ', standby_for = ["X1"]'), "u = q_1 q_2", "undecided"),
        ("crews = 1\n" + PAIR.format(", repair = 2", ", repair = 2"), "BI(1) = q_2", "undecided"),
        ('fails = "X1 or X2"\n[components]\nX1.q = 0.5\nX2.rate = "a"', "R(t) = p_1 e^{-at}", "proved"),
    ],
)
def test_claims(model, text, claim, verdict):
    assert model(text).check(claim).verdict == verdict


def test_a_diagram_past_the_cap_stops_with_advice(run, write):
    write("m.toml", f'fails = "failed({", ".join(f"X{i}" for i in range(200))}) >= 100"')
    status, _, message = run("eval", "m.toml", "n_cut_sets", "--max-nodes", 1000)
    assert (status, "more than 1,000 nodes. Allow more with --max-nodes" in message) == (2, True)


def test_a_bare_p_or_q_is_every_components(model):
    vote = model('fails = "failed(a, b, c) >= 2"')
    claims = (
        "a(p) = 3p^2 - 2p^3",
        "u(q) = 3q^2 - 2q^3",
        "u(q) = 3p^2 - 2p^3",
        "1 - u(q) + 0 a(p) = p^3 + 3p^2 q",
    )
    assert [vote.check(claim).verdict for claim in claims] == ["proved", "proved", "refuted", "proved"]
    assert vote.evaluate("u", {"q": 0.2}) == vote.evaluate("u", {"p": 0.8}) == Decimal("0.104")
    assert vote.evaluate("u", {"q_a": 1, "q": 0.2}) == Decimal("0.36")
    assert vote.check(r"a(p) \ge p^3").as_expected  # false for a p above 1


@pytest.mark.parametrize("laws", ["", "".join(f'\ncomponents.X{k}.rate = "lambda"' for k in (1, 2, 3))])
@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ("a(p)|_{p_1=0} = p_2p_3", "proved"),
        ("u(q)|_{q_1=1} = q_2 + q_3 - q_2q_3", "proved"),
        ("a(p)|_{p_1=0} = a(p)", "refuted"),
        ("a(p)|_{p=0.5} = a(p)", "undecided"),
        (r"\frac{d a(p)}{dp} = 0", "undecided"),
        ("u(q) = q_1 q_1 + q_1 q_3 + q_2 q_3 - 2q_1 q_2 q", "undecided"),
    ],
)
def test_a_component_is_fixed_or_tied_only_where_that_is_evident(model, laws, claim, verdict):
    assert model('fails = "failed(X1, X2, X3) >= 2"' + laws).check(claim).verdict == verdict
