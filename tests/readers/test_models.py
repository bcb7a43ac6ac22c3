import pytest
from sympy import Rational

from symrel.algebra.symbols import symbol, t
from symrel.model.component import Rate
from symrel.readers.models import read_model

lam, c, n = map(symbol, ("lambda", "c", "n"))


@pytest.fixture
def model_file(write):
    """X3 is on line 5, and the parameters begin on line 7."""

    def model_file(third='rate = "lambda"', parameters=""):
        components = f"X1 = {{ rate = \"lambda\" }}\nx_2 = {{ rate = '\\lambda' }}\nX3 = {{ {third} }}"
        return write(
            "m.toml", f'states = "table.csv"\n[components]\n{components}\n[parameters]\n{parameters}'
        )

    return model_file


def test_a_bare_table_fails_at_lambda(write, table_text):
    model = read_model(write("pumps.txt", table_text))
    assert (model.title, model.symbols, model.chain.rates) == ("pumps", (lam,), (Rate(lam),))


def test_parameters_are_exact_and_match_any_spelling(model_file):
    model = read_model(model_file('rate = "lambda_3"', '"λ" = 0.001\nlambda3 = "1/3"\nt = 1e3'))
    assert model.symbols == (lam, symbol("lambda_3"))
    assert model.parameters == {lam: Rational(1, 1000), symbol("lambda_3"): Rational(1, 3), t: 1000}
    assert model.table.components == ("X1", "X2", "X3")


def test_components_are_matched_to_columns_by_name(write):
    text = 'states = "table.csv"\n[components]\nX3.rate = 3\nX1.rate = 0.1\nX2.rate = "2"'
    model = read_model(write("m.toml", text))
    assert [part.failure.factor for part in model.components] == [Rational(1, 10), 2, 3]


@pytest.mark.parametrize("size", ["alpha = 0.5", "scale = 2"])
def test_weibull(model_file, size):
    law = f"weibull = {{ {size}, beta = 2 }}"
    hazard = read_model(model_file(law)).components[2].failure.hazard
    assert (hazard.name, hazard.cumulative, hazard.rate) == ("h_3", t**2 / 4, t / 2)


@pytest.mark.parametrize("key", ["rate", "hazard"])
def test_only_what_varies_with_time_is_a_hazard(model_file, key):
    assert read_model(model_file(f'{key} = "2*c"')).components[2].failure == Rate(2 * c)
    assert read_model(model_file(f'{key} = "c*t"')).components[2].failure.hazard.rate == c * t
    general = read_model(model_file(f'{key} = "h_3(t)"'))
    assert (str(general.components[2].failure.expression), general.symbols) == ("h_3(t)", (lam,))
    assert general.positive == general.warnings == ()


def test_a_warm_standby_needs_its_row(model_file, write, refusal, table_text):
    path = model_file('rate = "lambda", dormant = "c"')
    assert "state 1: when X3 fails in standby, the failed set is {X3}" in refusal(read_model, path)
    write("table.csv", table_text + "8,W,W,F,g4\n")
    assert (0, 7, Rate(c)) in read_model(path).chain.transitions()


def test_a_rate_of_zero_leads_nowhere(model_file):
    model = read_model(model_file("rate = 0, dormant = 0"))
    assert list(model.chain.states) == ["1", "2", "3", "5"]
    assert "states 4, 6, 7 cannot be reached" in model.warnings[0]


def test_signs_that_depend_on_parameters_become_conditions(model_file):
    assert read_model(model_file('rate = "(1-c)*lambda"')).positive == ((1 - c) * lam,)
    assert read_model(model_file('rate = "lambda(1-c)"', "c = 1")).positive == ((1 - c) * lam,)
    assert read_model(model_file('hazard = "(n-1)*t"')).positive == (n - 1,)
    assert "may be negative at some times" in read_model(model_file('hazard = "n - c*t"')).warnings[0]


@pytest.mark.parametrize(
    ("third", "parameters", "message"),
    [
        ("rte = 1", "", ":5: components.X3.rte: unknown key rte. Did you mean rate?"),
        ("", "", ":5: components.X3: has no failure law"),
        ("rate = 1, hazard = 1", "", "already has its failure law from rate"),
        ("rate = -0.1", "", ":5: components.X3.rate: -0.1 is negative"),
        ('rate = "-2*lambda"', "", "is negative"),
        ('hazard = "-h(t)"', "", "is negative"),
        ('hazard = "1 - t"', "", "is negative at t = 4"),
        ('rate = "1/0"', "", ":5: components.X3.rate"),
        ('rate = "2*(lambda"', "", ":5: components.X3.rate"),
        ('rate = "mu1 + 1", dormant = "mu_1"', "", "too alike"),
        ("weibull = { alpha = 1 }", "", "beta is missing"),
        ("weibull = { alpha = 1, scale = 1, beta = 2 }", "", "either alpha or scale"),
        ("weibull = { scale = 0, beta = 2 }", "", "is zero, but must be positive"),
        ('weibull = { alpha = "t", beta = 2 }', "", "must not depend on the time t"),
        ('weibull = { alpha = 1, beta = "c" }', "c = 0", ":7: parameters.c: with c = 0"),
        (
            'rate = "(1-c)*lambda"',
            "c = 2",
            ":7: parameters.c: with c = 2, components.X3.rate = (1-c)*lambda is neg",
        ),
        ('rate = "1/c"', "c = 0", "is not finite"),
        (
            "rate = 1",
            "lamda = 1",
            ":7: parameters.lamda: no formula of the model uses lamda. Did you mean lambda?",
        ),
        ("rate = 1", "lambda = -1", "is negative"),
        ("rate = 1", 'lambda = "2*c"', "must be a number, or a formula of numbers"),
        ("rate = 1", 'lambda = 1\n"λ" = 2', "lambda is the same parameter"),
    ],
)
def test_mistakes_in_laws_and_parameters(model_file, refusal, third, parameters, message):
    assert message in refusal(read_model, model_file(third, parameters))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("X3 =", "X4 =", ":5: components.X4: table.csv has no column X4. Did you mean X3?"),
        ("X3 =", "#", ":2: components: table.csv has a column X3, which is missing here"),
        ("X3 =", "X_1 =", "X1 is the same component"),
        ("table.csv", "tabel.csv", ":1: states: there is no file 'tabel.csv'. Did you mean table.csv?"),
        ("states", "state", ":1: state: unknown key state. Did you mean states?"),
        ("states", "[[claim]]\nstates", "this is a claims file"),
        ("states", "#", "does not say what its states are"),
    ],
)
def test_mistakes_in_the_file(model_file, write, refusal, old, new, message):
    assert message in refusal(read_model, write("m.toml", model_file().read_text().replace(old, new)))


def test_the_usual_names_of_weibull_parameters(model):
    unit = model('fails = "A"\n[components]\nA = { weibull = { eta = 1000, shape = 2 } }')
    assert float(unit.evaluate("R(1000)")) == pytest.approx(0.3678794412)


@pytest.mark.parametrize(("rate", "meant"), [("lamda_1", "lambda"), ("Nlambda", "N*lambda")])
def test_a_likely_slip_in_a_rate_is_pointed_out(model, rate, meant):
    (warning,) = model(f'transitions = [[0, 1, "{rate}"]]\ndown = [1]').warnings
    assert f"Is it {meant}?" in warning
