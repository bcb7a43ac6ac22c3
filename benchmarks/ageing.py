"""Stored systems, own clocks and simulation, each in a fresh process with its imports done."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from timing import measure, print_machine, print_table

import symrel

ONE_SHOT = {"T_a": 0.01, "T_b": 0.1, "T_c": 0.01, "T_s": 0.01, "T_T": 0.001, "C": 2, "beta": 1.5}
ONE_SHOT |= {"lambda_E": 0.2, "lambda_S2": 0.01, "lambda_S4": 0.007, "lambda_C": 1e-4}
ONE_SHOT |= dict.fromkeys(("alpha_1", "alpha_3", "alpha_4"), 0.9)


def inspections() -> Callable[[], Any]:
    curve = symrel.load(symrel.papers()["kim-yun-one-shot"] / "weibull.toml").function(
        "R_before(t)", ONE_SHOT
    )
    return lambda: curve(np.arange(1, 1001))


def own_clock() -> Callable[[], Any]:
    warnings.simplefilter("ignore")
    curve = symrel.load(symrel.papers()["kim-chung-weibull"] / "new-standby.toml").function("R_2(t)")
    return lambda: curve(np.linspace(0, 400, 200))


def lives() -> Callable[[], Any]:
    model = symrel.load(symrel.papers()["kim2015-uh60"] / "rules.toml")
    return lambda: model.simulate("R_2(t)", range(0, 3001, 100), lives=1_000_000)


if __name__ == "__main__":
    print_machine()
    cases = {
        "1,000 inspections of the Weibull one-shot system": inspections,
        "200 points of R_2(t), 7 states, a standby on its own clock": own_clock,
        "A million simulated lives of the UH-60 system": lives,
    }
    print_table(("Work", "Time"), ((name, measure(case)) for name, case in cases.items()))
