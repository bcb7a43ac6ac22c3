"""Each peer's way to a chain's formulas, as work that `timing.measure` can time."""

import re
import subprocess
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

import sympy as sp
from chains import Listed, saved

Work = Callable[[], Any]
t = sp.Symbol("t", positive=True)


def _generator(chain: Listed) -> tuple[sp.Matrix, dict[sp.Symbol, Fraction]]:
    names = {name: sp.Symbol(name, positive=True) for name in chain.point}
    matrix = sp.zeros(chain.size)
    for i, j, text in chain.moves:
        rate = sp.Mul(*(names.get(part) or int(part) for part in text.split("*")))
        matrix[i, j] += rate
        matrix[i, i] -= rate
    return matrix, {names[name]: value for name, value in chain.point.items()} | {t: Fraction(1)}


def dsolve(chain: Listed) -> Work:
    matrix, point = _generator(chain)
    unknowns = [sp.Function(f"P{i}") for i in range(chain.size)]
    flows = sp.Matrix([[each(t) for each in unknowns]]) * matrix
    equations = [sp.Eq(each(t).diff(t), flow) for each, flow in zip(unknowns, flows, strict=True)]

    def work() -> Work:
        solution = sp.dsolve(equations, ics={each(0): int(not i) for i, each in enumerate(unknowns)})
        return lambda: float(1 - solution[chain.down[0]].rhs.subs(point))

    return work


def matrix_exp(chain: Listed) -> Work:
    matrix, point = _generator(chain)

    def work() -> Work:
        failed = (matrix * t).exp()[0, chain.down[0]]
        return lambda: float(1 - failed.subs(point))

    return work


def domain_matrix(chain: Listed) -> Work:
    """The Laplace transform by a solve over rational functions, inverted by residues at its poles."""
    from sympy.polys.matrices import DomainMatrix

    (matrix, point), s = _generator(chain), sp.Symbol("s")

    def work() -> Work:
        system = DomainMatrix.from_Matrix((s * sp.eye(chain.size) - matrix).T).to_field()
        start = DomainMatrix.eye(chain.size, system.domain)[:, :1]
        transform = sp.factor(system.domain.to_sympy(system.lu_solve(start)[chain.down[0], 0].element))
        poles = [sp.solve(factor, s)[0] for factor in sp.Mul.make_args(sp.denom(transform)) if factor.has(s)]
        failed = sum(sp.factor(transform * (s - pole)).subs(s, pole) * sp.exp(pole * t) for pole in poles)
        return lambda: float(1 - failed.subs(point))

    return work


def maxima(chain: Listed) -> Work:
    """Its start-up is in its time."""
    matrix, point = _generator(chain)
    unknowns = [f"p{i}(t)" for i in range(chain.size)]
    flows = sp.Matrix([[sp.Symbol(each) for each in unknowns]]) * matrix
    equations = ",".join(f"diff({each},t)={flow}" for each, flow in zip(unknowns, flows, strict=True))
    starts = "".join(f"atvalue({each},t=0,{int(not i)})$" for i, each in enumerate(unknowns))
    values = ",".join(f"{name}={value}" for name, value in point.items())
    script = (
        f"{starts}x:desolve([{equations}],[{','.join(unknowns)}])$"
        f'print("answer",float(subst([{values}],1-rhs(x[{chain.down[0] + 1}]))))$'
    )
    subprocess.run(["maxima", "--version"], capture_output=True, check=True)

    def work() -> float:
        output = subprocess.run(
            ["maxima", "--very-quiet"], input=script, capture_output=True, text=True
        ).stdout
        return float(re.findall(r"answer\s+(\S+)", output)[-1])

    return work


def storm(chain: Listed, quantity: str, eliminating: bool) -> Work:
    import stormpy

    import symrel

    text = symrel.load(saved(chain.toml())).export("prism")
    program = stormpy.parse_prism_program(saved(text, "model.sm"), prism_compatibility=True)
    question = stormpy.parse_property('T=? [F "down"]' if quantity == "MTTF" else 'S=? ["up"]', program)
    model = stormpy.build_model[stormpy.RationalFunction](program, question)
    environment = stormpy.Environment()
    if eliminating:
        environment.solver().set_linear_equation_solver_type(
            stormpy.environments.EquationSolverType.ELIMINATION
        )

    def work() -> Work:
        result = stormpy.model_checking(model, question, environment=environment).get_value(
            model.initial_states[0]
        )
        point = {
            x: stormpy.RationalFunctionCoefficient(str(chain.point[x.name]))
            for x in result.gather_variables()
        }
        return lambda: float(result.evaluate(point))

    return work


def storm_numeric(path: Path, time: int) -> Work:
    import stormpy

    def work() -> float:
        model = stormpy.build_model_from_drn(path)
        question = stormpy.parse_property(f'P=? [F<={time} "down"]')
        return stormpy.model_checking(model, question).get_value(model.initial_states[0])

    return work
