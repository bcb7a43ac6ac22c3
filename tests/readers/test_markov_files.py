"""Rules, transitions and model checkers' files."""

import pytest

import symrel

UNITS = "[components]\nX1 = { rate = 1 }\nX2 = { rate = 1 }\n"
LABELS = '0="init" 1="bad"\n1: 0\n2: 1\n'
DRN = """@type: CTMC
@parameters
p
@placeholders
$0 : (2 * p)/(1)
@reward_models

@nr_states
3
@model
state 0 !1 "in between"
	action 0
		2 : 1/4
state 1 !$0 init
	action 0
		0 : $0
state 2 !1 bad
	action 0
		2 : 1
"""


@pytest.mark.parametrize(
    "text",
    [
        "3 3\n0 2 0.25\n1 0 2\n2 2 1\n",
        "# Transitions (CTMC)\r\n3 2\r\n0 2 1/4 fail\r\n1  0  2.0E0\r\n",
        "3 3\n0 0.25:2\n1 1.5:0:wear 0.5:0\n2\n",
    ],
)
def test_prism_files_in_each_form(write, text):
    write("m.lab", LABELS)
    assert symrel.load(write("m.tra", text), down="bad").evaluate("MTTF") == 4.5


def test_a_parametric_storm_file_through_a_model_file(write, model):
    write("m.drn", DRN)
    loaded = model('chain = "m.drn"\ndown = "bad"\n[parameters]\np = 1')
    assert (loaded.check("MTTF = 4 + 1/(2*p)").verdict, loaded.evaluate("MTTF")) == ("proved", 4.5)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("m.tra", "3 2\n0 2 1\n", "m.tra:1: the first line promises 2 transitions, but there are 1"),
        ("m.tra", "3 1\n0 3 1\n", "m.tra:2: 3 is not a state"),
        ("m.tra", "3 1\n0 2 -1\n", "m.tra:2: -1 is not a rate"),
        ("m.tra", "# Transitions (DTMC)\n3 1\n0 2 1\n", "not a continuous-time chain"),
        ("m.drn", DRN.replace("CTMC", "MDP"), "not a continuous-time chain"),
        ("m.drn", DRN.replace("2 : 1/4", "7 : 1/4"), "m.drn:13: this line cannot stand here"),
        ("m.toml", f'fails = "X1 and X3"\n{UNITS}', "m.toml:1: fails: X3 is not a component. Did you mean"),
        ("m.toml", f'fails = "X1 and"\n{UNITS}', "ends too soon"),
        ("m.toml", f'fails = "failed()"\n{UNITS}', "a count is not a rule"),
        ("m.toml", f'{UNITS}fails = "X1"', "m.toml:4: components.fails: move fails above"),
        ("m.toml", f'{UNITS}[levels]\ng1 = "X1"\ng2 = "not X2"', "no rule holds when the failed are: X2"),
        ("m.toml", f'fails = "X1"\n{UNITS}X3 = {{ rate = 1, coverage = 0.5 }}', "applies only to a standby"),
        ("m.toml", f'fails = "X1"\n{UNITS}X3 = {{ rate = 1, standby_for = "X1", coverage = 2 }}', "above 1"),
        ("m.toml", 'transitions = [["ok", "bad", 1]]\ndown = ["bda"]', "Did you mean bad"),
        ("m.toml", "transitions = [[0, 1, 1]]\ninitial = { 0 = 0.5, 1 = 0.4 }", "not 1"),
    ],
)
def test_mistakes_are_named(write, refusal, name, text, message):
    assert message in refusal(symrel.load, write(name, text))


def test_a_target_with_many_leading_zeros_is_not_cut_short(write):
    text = "@type: CTMC\n@nr_states\n1\n@model\nstate 0 init up\naction 0\n00000000007 : 1\n"
    with pytest.raises(symrel.InputError, match="cannot stand here"):
        symrel.load(write("m.drn", text), up="up")
