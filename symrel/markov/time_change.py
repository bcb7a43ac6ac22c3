"""If every rate is a constant times one hazard h(t), P(t) is the constant-rate solution at H(t).

H is the integral of h. For a common Weibull hazard this is the substitution t -> (alpha t)^beta.
"""

from contextlib import suppress
from dataclasses import replace

from sympy import Expr, Integral, Rational, S, expand_power_base, expand_power_exp, factor_terms, powsimp

from symrel.algebra.identity import is_zero
from symrel.algebra.integral import integral
from symrel.algebra.substitution import free_symbols, substitute
from symrel.algebra.symbols import symbol, t
from symrel.errors import Undecided, Undefined
from symrel.model.chain import Chain
from symrel.model.component import Hazard, Rate


class NoTimeChange(Undecided):
    pass


def time_change(chain: Chain, start: Expr = S.Zero) -> tuple[Chain, Expr]:
    """A chain with constant rates, and the time H(t) - H(start) for which it runs from the start until t."""
    common = next((rate.hazard for rate in chain.rates if rate.hazard), None)
    if common is None:
        return chain, t - start
    hazards = [rate.hazard.rate if rate.hazard else S.One for rate in chain.rates]
    if all(hazard == common.rate for hazard in hazards):
        multiples, clock = [S.One] * len(hazards), cumulative(common)
    else:
        # With the constant taken out, scales that differ give alpha_i^beta and one t^beta.
        _, shape = _split(common.rate)
        multiples = [_multiple(hazard, shape, start) for hazard in hazards]
        constant, clock = _split(cumulative(Hazard(common.name, shape)))
        multiples = [constant * multiple for multiple in multiples]
    rates = tuple(Rate(rate.factor * multiple) for rate, multiple in zip(chain.rates, multiples, strict=True))
    return replace(chain, rates=rates), clock if start == 0 else clock - substitute(clock, {t: start})


def cumulative(hazard: Hazard) -> Expr:
    if hazard.cumulative is not None:
        return hazard.cumulative
    taken = {each.name for each in free_symbols(hazard.rate)}
    variable = symbol(next(name for name in ("s", "tau", "u", "x", "t_prime") if name not in taken))
    result = integral(substitute(hazard.rate, {t: variable}), variable, S.Zero, t)
    if not result.has(Integral) and result.has(S.Infinity, S.NegativeInfinity):
        raise Undecided(f"the hazard {hazard.name}(t) has no finite integral from t = 0")
    return result


def _split(expression: Expr) -> tuple[Expr, Expr]:
    """A constant, and the factor that varies with t."""
    product = factor_terms(expand_power_base(expand_power_exp(expression)))
    constant, varying = product.as_independent(t, as_Add=False)
    return constant, powsimp(varying)


def _multiple(hazard: Expr, shape: Expr, start: Expr) -> Expr:
    constant, varying = _split(hazard)
    ratio = _value_somewhere(varying / shape, start) if varying != shape else S.One
    if not is_zero(hazard - constant * ratio * shape):
        raise NoTimeChange(
            "the rates are not constant multiples of one hazard, so the time change does not apply "
            "and no closed form is known"
        )
    return constant * ratio


def _value_somewhere(ratio: Expr, start: Expr) -> Expr:
    """A hazard may vanish at any one time. Whatever this gives is only a candidate, and is then proved."""
    for offset in (S.One, Rational(113, 97)):
        with suppress(Undefined):
            return substitute(ratio, {t: start + offset})
    return S.One
