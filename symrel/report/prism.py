"""A chain in the PRISM language, which PRISM and Storm (with --prismcompat) load."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Context
from itertools import groupby

from sympy import Basic, Expr, Symbol, exp, log

from symrel.algebra.powers import Exponent
from symrel.algebra.substitution import Values
from symrel.errors import InputError
from symrel.markov.process import Rules
from symrel.model.chain import Chain
from symrel.model.models import AnyModel, MarkovModel, SystemModel
from symrel.model.table import FAILED_LEVEL

_RESERVED = (
    "A C E F G I P R S T U W X LRA LRO Pmax Pmin Rmax Rmin bool ceil clock const ctmc double dtmc endinit "
    "endmodule endrewards endsystem false filter floor formula func global init int invariant label log ma "
    "max mdp min mod module nondeterministic observable observables of player pomdp popta pow prob "
    "probabilistic pta rate rewards round smg stochastic system true state chain"
)


def prism_text(model: AnyModel, values: Values) -> str:
    """A parameter without a value stays an undefined constant."""
    chain = _chain(model)
    names = _identifiers(model.symbols)
    lines = [f"// {' '.join(model.title.encode('ascii', 'replace').decode().split())}", "ctmc", ""]
    for parameter in sorted(model.symbols, key=lambda each: each in values and not values[each].is_number):
        value = f" = {_text(values[parameter], names)}" if parameter in values else ""
        lines.append(f"const double {names[parameter]}{value};")
    lines += ["", "module chain", f"  state : [0..{len(chain.states) - 1}] init {min(chain.initial)};"]
    rates = [_text(rate.factor, names) for rate in chain.rates]
    moves = sorted(zip(chain.sources, chain.targets, chain.kinds, strict=True))
    for source, row in groupby(moves, key=lambda move: move[0]):
        updates = " + ".join(f"{rates[kind]} : (state'={target})" for _, target, kind in row)
        lines.append(f"  [] state={source} -> {updates}; // {chain.states[source]!a}")
    return "\n".join([*lines, "endmodule", "", *_labels(chain.levels)]) + "\n"


def _chain(model: AnyModel) -> Chain:
    if isinstance(model, SystemModel) and model.system.has_laws:
        chain = Rules(model.system).whole.chain
    elif isinstance(model, MarkovModel):
        chain = model.chain
    else:
        raise InputError("only a Markov model can be written for PRISM.")
    if not chain.has_constant_rates:
        raise InputError("PRISM has only constant rates. Remove the hazards and the failure-free periods.")
    if len(chain.initial) > 1:
        raise InputError("PRISM has no initial distribution. Export the model once for each initial state.")
    return chain


def _identifiers(symbols: Sequence[Symbol]) -> dict[Basic, str]:
    taken, names = set(_RESERVED.split()), {}
    for parameter in symbols:
        name = re.sub("[^A-Za-z0-9_]", "x", parameter.name)
        while name in taken:
            name += "_"
        taken.add(name)
        names[parameter] = name
    return names


def _text(node: Expr, names: Mapping[Basic, str]) -> str:
    if node.is_Symbol:
        return names[node]
    if node.is_Rational and max(abs(node.p), node.q) < 2**31:
        return f"{node.p}" if node.q == 1 and node.p >= 0 else f"({node.p}/{node.q}.0)"
    if node.is_number or isinstance(node, Exponent):
        return f"({Context(prec=17).create_decimal(str(node.evalf(20))):.16e})"
    parts = [_text(arg, names) for arg in node.args]
    if node.is_Add or node.is_Mul:
        return f"({(' + ' if node.is_Add else '*').join(parts)})"
    if node.is_Pow:
        return f"(1.0/{parts[0]})" if node.exp == -1 else f"pow({parts[0]}, {parts[1]})"
    if isinstance(node, exp | log):
        return f"pow({math.e}, {parts[0]})" if isinstance(node, exp) else f"log({parts[0]}, {math.e})"
    raise InputError(f"PRISM has no function {type(node).__name__}. Write the rate without it.")


def _labels(levels: Sequence[int]) -> Iterator[str]:
    groups = {"up": [x > FAILED_LEVEL for x in levels], "down": [x == FAILED_LEVEL for x in levels]}
    groups |= {f"g{level}": [x == level for x in levels] for level in sorted(set(levels))}
    for name, inside in groups.items():
        runs = [list(run) for holds, run in groupby(range(len(levels)), inside.__getitem__) if holds]
        tests = [
            f"state={run[0]}" if len(run) == 1 else f"(state>={run[0]} & state<={run[-1]})" for run in runs
        ]
        yield f'label "{name}" = {" | ".join(tests) or "false"};'
