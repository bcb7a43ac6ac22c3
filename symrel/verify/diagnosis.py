"""Says how a refuted formula is wrong: the laws that it breaks, and when or of what it would be true."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations, groupby, islice

from sympy import Add, Basic, Expr, ImmutableMatrix, S, Symbol

from symrel.algebra.identity import decide_zero
from symrel.algebra.substitution import Values, free_symbols, nodes, substitute
from symrel.algebra.symbols import t
from symrel.errors import LimitReached, Undecided
from symrel.notation.printing import to_plain
from symrel.quantities.dimensions import is_probability, mismatch
from symrel.quantities.numbers import Number
from symrel.quantities.vocabulary import Vocabulary
from symrel.verify.equality import prove
from symrel.verify.witness import PRECISIONS, Sampler, find_difference

_MOST_CASES = 10


def diagnose(vocabulary: Vocabulary, subject: Expr, printed: Expr, values: Values) -> Iterator[str]:
    """`printed` is said to equal `subject`. Each finding is proved, or rests on a rigorous value."""
    sampler = Sampler(vocabulary, (subject, printed), values)
    for test in (_start, _range, _balance, _dimensions, _special_case, _another):
        try:
            yield from islice(test(vocabulary, subject, printed, values, sampler), 1)
        except LimitReached:
            raise
        except Undecided:
            continue


def unbalanced_rows(matrix: ImmutableMatrix) -> Iterator[str]:
    """Of what is printed as a generator."""
    for row in range(matrix.rows):
        if decide_zero(total := Add(*matrix.row(row))) is False:
            yield f"its rates do not balance: row {row + 1} adds up to {to_plain(total)}, not 0"


def _start(
    vocabulary: Vocabulary, subject: Expr, printed: Expr, values: Values, sampler: Sampler
) -> Iterator[str]:
    over_time = subject.args == (t,) and t not in values
    if is_probability(vocabulary, subject) and over_time and not vocabulary.models_in(printed):
        for point in islice(sampler.points(), 1):
            at = {**sampler.values_at(point), t: S.Zero}
            right, wrong = (Number(vocabulary, side, at).digits(6) for side in (subject, printed))
            if right != wrong and right in (0, 1):
                start = to_plain(substitute(printed, {**values, t: S.Zero}))
                yield f"at t = 0 it gives {start}, where {subject.name}(0) must be {int(right)}"


def _range(
    vocabulary: Vocabulary, subject: Expr, printed: Expr, values: Values, sampler: Sampler
) -> Iterator[str]:
    if not is_probability(vocabulary, subject) or vocabulary.models_in(printed):
        return
    for bound, sign in ((S.One, 1), (S.Zero, -1)):
        if witness := find_difference(vocabulary, sampler, (printed, bound), 8, PRECISIONS[:1], sign).witness:
            point = ", ".join(f"{name} = {value}" for name, value in witness.point.items())
            yield f"it is not a probability: it is {witness.left}" + f" at {point}" * bool(point)


def _balance(
    vocabulary: Vocabulary, subject: Expr, printed: Expr, values: Values, sampler: Sampler
) -> Iterator[str]:
    """What leaves one state must enter another, and so each probability's coefficient is fixed."""
    if not (found := vocabulary.row_of(subject)) or not vocabulary.models_in(printed):
        return
    row = substitute(found, values)
    states = {x for x in nodes(row, printed) if is_probability(vocabulary, x) and x.args == (t,)}
    for state in sorted(states, key=str):
        right, wrong = (side.diff(state) for side in (row, substitute(printed, values)))
        if (
            state.name.startswith("P_")
            and not any(map(wrong.has, states))
            and decide_zero(right - wrong) is False
        ):
            rates = f"{to_plain(wrong)}, where the transitions give {to_plain(right)}"
            yield f"its rates do not balance: {to_plain(state)} has the coefficient {rates}"


def _dimensions(
    vocabulary: Vocabulary, subject: Expr, printed: Expr, values: Values, sampler: Sampler
) -> Iterator[str]:
    if not values and (part := mismatch(vocabulary, subject, printed)) is not None:
        where = "between the sides" if part is printed and not part.is_Add else f"in {to_plain(part)}"
        yield f"its dimensions do not match {where}, given that rates are per unit of time"


def _special_case(
    vocabulary: Vocabulary, subject: Expr, printed: Expr, values: Values, sampler: Sampler
) -> Iterator[str]:
    symbols = sorted(vocabulary.symbols_in(subject, printed) - values.keys() - {t}, key=str)
    for case in islice(_cases(vocabulary, symbols, sampler), _MOST_CASES):
        given = {key: substitute(value, case) for key, value in values.items()} | dict(case)
        with suppress(Undecided):
            special = substitute(printed, case)
            if not special.is_number and _is_equal(vocabulary, subject, printed, given):
                yield "it holds in the special case " + ", ".join(
                    f"{x} = {to_plain(y)}" for x, y in case.items()
                )


def _cases(vocabulary: Vocabulary, symbols: Sequence[Symbol], sampler: Sampler) -> Iterator[Values]:
    spaces = list(vocabulary.namespaces.values())
    chances = set().union(*(space.probabilities for space in spaces))
    bounded = set().union(
        *(free_symbols(part) for x in spaces for each in x.positive for part in nodes(each) if part.is_Add)
    )
    yield from ({x: S.One} for x in symbols if x in sampler.exponents | bounded and x not in chances)
    families = [
        list(group) for _, group in groupby(symbols, lambda x: x.name.partition("_")[0].rstrip("0123456789"))
    ]
    for first, *others in families:
        if 1 < len(others) < 3 and first not in chances:
            yield from ({b: a} for a, b in combinations((first, *others), 2))
        if others:
            yield dict.fromkeys(others, first)
    if sum(len(family) > 1 for family in families) > 1:
        yield {x: first for first, *others in families for x in others}
    if len(symbols) == len(families) == 2 and not chances:
        yield {symbols[1]: symbols[0]}
    # Without its only failure rate, nothing happens in a model, and almost anything holds.
    kept = chances.union(
        sampler.exponents, *(x for space in spaces if len(x := space.failure_symbols()) == 1)
    )
    yield from ({x: S.Zero} for x in symbols if x not in kept and len(symbols) > 1)


def _another(
    vocabulary: Vocabulary, subject: Expr, printed: Expr, values: Values, sampler: Sampler
) -> Iterator[str]:
    if printed.is_number or vocabulary.placeholder(printed):
        return
    others = [x for x in vocabulary.kin(subject, widely=True) if x != subject and not printed.has(x)]
    if same := [to_plain(x) for x in others if _is_equal(vocabulary, x, printed, values, sampler)]:
        yield f"it is the formula of {' and of '.join(same[:2])}"


def _is_equal(
    vocabulary: Vocabulary, left: Basic, right: Expr, values: Values, sampler: Sampler | None = None
) -> bool:
    search = find_difference(
        vocabulary, sampler or Sampler(vocabulary, (left, right), values), (left, right), 1, PRECISIONS[:1]
    )
    return bool(search.matches and not search.witness and prove(vocabulary, left, right, values)[0])
