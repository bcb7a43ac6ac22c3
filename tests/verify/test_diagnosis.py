import pytest

import symrel

PAIR = 'fails = "X1 and X2"\n[components]\nX1 = { rate = "lambda_1" }\nX2 = { rate = "lambda_2" }'
WEIBULL = 'fails = "X1"\n[components]\nX1 = { weibull = { alpha = "alpha", beta = "beta" } }'
R2 = r"R_2(t) = [4 - (3 + 2\lambda t)e^{-\lambda t}]e^{-\lambda t}"


@pytest.mark.parametrize(
    ("right", "old", "new"),
    [
        (R2, "3 +", "5 +"),
        (R2, "3 +", "3 -"),
        (R2, "2\\lambda t", "\\lambda t"),
        (R2, "2\\lambda t", "2\\lambda"),
        (R2, "2\\lambda t", "2\\lambda^2 t"),
        (R2, " + 2\\lambda t", ""),
        (R2, "]e^{-", "]e^{"),
        (R2, "]e^{-", "]e^{-2"),
        (R2, "[4", "[4 + 10^{-40} t"),
        ("R_3(t) = (1 + 2*lambda*t)*exp(-2*lambda*t)", "2*lambda*t)*", "lambda*t)*"),
        (r"P_5'(t) = \lambda P_2(t) + \lambda P_3(t) - \lambda P_5(t)", "P_3", "P_4"),
        (r"R(t) = \sum_{i=1}^6 P_i(t)", "6", "5"),
    ],
)
def test_the_edit_restores_the_authors_text(model, right, old, new):
    assert model().check(right.replace(old, new)).mended.equation == right


@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        (r"R(t) = e^{-n\lambda t}", r"R(t) = e^{-(n - 1)\lambda t}"),
        (r"R(t) = (e^{-\lambda t})^n", r"R(t) = (e^{-\lambda t})^{n - 1}"),
        ("MTTF = 1/(n*lambda)", "MTTF = 1/((n - 1)*lambda)"),
    ],
)
def test_a_count_that_is_off_by_one(model, wrong, right):
    unit = model('transitions = [[0, 1, "(n - 1)*lambda"]]\ndown = [1]')
    assert unit.check(wrong).mended.equation == right


@pytest.mark.parametrize(
    ("text", "claim", "said"),
    [
        (None, r"R(t) = 2e^{-\lambda t}", "at t = 0 it gives 2"),
        (None, r"R(t) = 1 - \lambda t", "not a probability"),
        (None, r"P_2'(t) = \lambda P_1 - \lambda P_2", "rates do not balance"),
        (None, r"MTTF = 2\lambda", "dimensions"),
        (None, r"P_4(t) = \lambda t e^{-2\lambda t}", "formula of P_2(t)"),
        (PAIR, r"R(t) = 2e^{-\lambda_1 t} - e^{-2\lambda_1 t}", "special case lambda_2 = lambda_1"),
        (PAIR, r"Q = [[-1, 1, 1, 0], [0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]]", "row 1 adds up to 1"),
        (WEIBULL, r"R(t) = e^{-\alpha t}", "special case beta = 1"),
        (WEIBULL, r"R(t) = e^{-\alpha t^\beta}", "dimensions"),
    ],
)
def test_what_is_said(model, text, claim, said):
    assert said in "; ".join((model(text) if text else model()).check(claim).diagnosis)


def test_nothing_untrue_is_said(model):
    finding = model().check(r"R(t) = e^{-\lambda t/2}")
    assert (finding.verdict, finding.diagnosis) == ("refuted", ())
    assert model(PAIR.replace('"lambda_1"', "0.5")).check("MTTF = lambda_2").diagnosis == ()


def test_errors_are_traced_to_the_first(write):
    claims = [
        r"P_1'(t) = -3\lambda P_1(t)",
        r"P_1(t) = e^{-3\lambda t}",
        r"MTTF_4 = 1/(3\lambda)",
        r"P_2(t) = e^{-2\lambda t} - e^{-3\lambda t}",
        r"MTTF_4 = 1/(5\lambda)",
    ]
    text = 'model = "pumps.toml"\n' + "".join(f"[[claim]]\nequation = '''{x} '''\n" for x in claims)
    inherited = [finding.inherits for finding in symrel.check(write("claims.toml", text))]
    assert inherited == [(), ("claim 1",), ("claim 2",), ("claim 2",), ()]


def test_the_assertion_for_tests(model):
    symrel.assert_holds(model().check(R2))
    with pytest.raises(AssertionError, match=r"(?s)1 of 2 claims.*mended:  MTTF = 2/lambda"):
        symrel.assert_holds(model().check(R2), [model().check("MTTF = 3/lambda")])


def test_an_integral_over_time_is_a_time(model):
    assert "dimensions" not in "".join(model().check(r"MTTF = 2\int_0^\infty R(t)dt").diagnosis)
