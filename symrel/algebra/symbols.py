"""The one way in which symbols are made, so that equal names are equal symbols."""

from sympy import Function, Symbol


def symbol(name: str) -> Symbol:
    """The positive SymPy symbol that models and formulas use for this name, such as "lambda_1"."""
    return Symbol(name, positive=True)


t = symbol("t")
TIME_TO = Function("time_to")  # of a curve as a Lambda, a value, and perhaps a start
