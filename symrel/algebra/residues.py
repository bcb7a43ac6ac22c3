"""Arithmetic modulo a polynomial, which gives sums over its roots without finding them."""

from symrel.algebra.factored import Field, Intractable, Poly, Ratio
from symrel.errors import Undefined
from symrel.limits import checkpoint

Residue = list[Ratio]  # coefficients of 1, r, r^2, ...


class Residues:
    """Rational functions of the generator r, at any root of the polynomial with the given coefficients."""

    def __init__(self, field: Field, root: int, coefficients: Residue) -> None:
        self.field, self.root = field, root
        self.degree = len(coefficients) - 1
        scale = field.times(field.constant(-1), field.inverse(coefficients[-1]))
        self.tail = [field.cancelled(field.times(c, scale)) for c in coefficients[:-1]]  # r^degree
        self._inverses: dict[int, Residue] = {}
        self._power_sums = [field.constant(self.degree)]
        for k in range(1, self.degree):  # Newton's identities
            earlier = [field.times(self.tail[-i], self._power_sums[k - i]) for i in range(1, k)]
            self._power_sums.append(field.total([*earlier, field.times(field.constant(k), self.tail[-k])]))

    def of(self, ratio: Ratio) -> Residue:
        field = self.field
        moving = [(i, n) for i, n in ratio.bottom if field.factors[i].degrees()[self.root] > 0]
        result = self._polynomial(ratio.top)
        for index, count in moving:
            if index not in self._inverses:
                self._inverses[index] = self._inverse(self._polynomial(field.factors[index]))
            for _ in range(count):
                result = self._times(result, self._inverses[index])
        fixed = Ratio(field.one.top, tuple(item for item in ratio.bottom if item not in moving))
        return [field.times(c, fixed) for c in result]

    def trace(self, a: Residue) -> Ratio:
        """The sum over all the roots."""
        return self.field.total([self.field.times(c, s) for c, s in zip(a, self._power_sums, strict=False)])

    def _polynomial(self, poly: Poly) -> Residue:
        if poly.degrees()[self.root] > 2000:
            raise Intractable
        coefficients = []
        while poly:
            poly, constant = divmod(poly, self.field.generators[self.root])
            coefficients.append([Ratio(constant)])
        return self._reduced(coefficients)

    def _reduced(self, columns: list[list[Ratio]]) -> Residue:
        while len(columns) > self.degree:
            checkpoint()
            leading = self.field.total(columns.pop())
            for column, c in zip(columns[-self.degree :], self.tail, strict=True):
                column.append(self.field.times(leading, c))
        return [self.field.total(column) for column in columns]

    def _times(self, a: Residue, b: Residue) -> Residue:
        columns: list[list[Ratio]] = [[] for _ in range(len(a) + len(b) - 1)]
        for i, x in enumerate(a):
            for j, y in enumerate(b):
                columns[i + j].append(self.field.times(x, y))
        return self._reduced(columns)

    def _inverse(self, a: Residue) -> Residue:
        """By the Faddeev-LeVerrier recurrence, which divides only once: by the norm."""
        field = self.field
        adjugate, product = [field.one], a
        for k in range(1, self.degree):
            shift = field.times(self.trace(product), field.inverse(field.constant(-k)))
            adjugate = [field.total([*product[:1], shift]), *product[1:]]
            product = self._times(a, adjugate)
        if not product or not product[0].top:
            raise Undefined("a denominator is zero at a root that is summed over")
        scale = field.inverse(product[0])
        return [field.times(c, scale) for c in adjugate]
