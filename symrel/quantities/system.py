"""The namespace of a system given by rules, which may be a Markov model, a structure, or both."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial

from sympy import Eq, Expr, ImmutableMatrix, Symbol

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.substitution import Values, substitute
from symrel.algebra.symbols import t
from symrel.errors import InputError
from symrel.markov.curve import integrated
from symrel.model.models import SystemModel
from symrel.notation.scope import Meaning
from symrel.quantities import measures
from symrel.quantities.diagrams import structure_diagrams
from symrel.quantities.markov import MarkovNamespace
from symrel.quantities.namespace import Namespace, Quantity, scaling
from symrel.quantities.overview import Overview, Paragraph, Section
from symrel.quantities.structure import StructureQuantities
from symrel.quantities.structure_notation import StructureNotation
from symrel.quantities.structure_overview import structure_outline, structure_sections

# With more gates than this, decision diagrams find the curves of independent components sooner.
_MOST_GATES_BY_SUBSYSTEMS = 40


class SystemNamespace(Namespace):
    def __init__(self, model: SystemModel) -> None:
        self.model, system = model, model.system
        self.structure = StructureQuantities(system)
        chances = self.structure.chances
        lawful = all(component.chance is None for component in system.components)
        self._markov = MarkovNamespace(model) if lawful else None
        own = [q for q in chances.variables if q.is_Symbol]
        self.symbols = tuple(dict.fromkeys([*model.symbols, *own]))
        self.parameters, self.positive = model.parameters, model.positive
        self.functions = self._markov.functions if self._markov else ()
        self.laws = (
            self._markov.laws
            if self._markov
            else [x.chance or x.failure.expression for x in system.components]
        )
        self.rates = self._markov.rates if self._markov else ()
        self.probabilities = frozenset(own)
        self.links = {} if system.dependence else chances.links
        self.quantity = cache(self._quantity)
        self._notation = StructureNotation(self.structure, self._markov is not None)

    @cached_property
    def binary(self) -> Sequence[Symbol]:  # type: ignore[override]
        return self.structure.states

    def names(self) -> Iterable[str]:
        in_time = (
            self._markov.names() if self._markov else self._in_time if self.structure.chances.timed else ()
        )
        return [*self._notation.names(), *self.structure.names(), *in_time]

    def meaning(self, name: str, placed: Callable[[str], str]) -> Meaning | None:
        return self._notation.meaning(name, placed)

    def _quantity(self, name: str) -> Quantity | ImmutableMatrix | None:
        if found := self.structure.quantity(name):
            return found
        if (
            name.startswith("q_")
            and (k := self.structure.index.get(name[2:])) in self.structure.chances.timed
        ):
            return self._unavailability(k)
        if name in self._in_time and self._by_diagram(name):
            return self._in_time[name]()
        found = self._markov.quantity(name) if self._markov else None
        return replace(found, symbols=self.model.symbols) if isinstance(found, Quantity) else found

    def _by_diagram(self, name: str) -> bool:
        system = self.model.system
        if self._markov is None:
            return True
        large = len(system.logic.below(system.levels.values())) > _MOST_GATES_BY_SUBSYSTEMS
        free = not system.dependence and (name in ("A", "U") or not system.repairable)
        return (
            large
            and free
            and name != "MTTF"
            and (bool(system.repairable) or self.structure.structure.is_monotone)
        )

    @cached_property
    def _in_time(self) -> dict[str, Callable[[], Quantity]]:
        def curve(name: str, final: bool, trend: int = 0) -> Quantity:
            quantity = self.structure.quantity(name)
            if not (quantity and quantity.in_time):
                raise InputError(f"no component has a law in time. Ask for {name}, or give them rates.")
            varying = any(x.chance is not None and x.chance.has(t) for x in self.model.system.components)
            if final and (
                self.model.system.repairable or varying or not self.structure.structure.is_monotone
            ):
                raise InputError(
                    "the system may recover, so R(t) needs every component's rates. Ask for A(t)."
                )
            return replace(quantity.in_time, trend=trend)

        return {
            "A": partial(curve, "a", False),
            "U": partial(curve, "u", False),
            "R": partial(curve, "a", True, -1),
            "F": partial(curve, "u", True, 1),
            "MTTF": lambda: Quantity(lambda values: integrated(curve("a", True).formula(values), 0)),
        }

    def _unavailability(self, k: int) -> Quantity:
        chances, component = self.structure.chances, self.model.system.components[k]
        self.structure.require_independence()
        if (chance := component.chance) is not None:
            return Quantity(lambda values: ClosedForm(chance).at({**values, t: t}), is_curve=True)
        quantity = measures.of_curve(
            lambda values: chances.curve(k, chances.of_laws(values)),
            lambda values: [substitute(component.failure.after, values)],
        )
        return replace(quantity, symbols=self.model.symbols)

    def equations(self) -> list[Eq]:
        return self._markov.equations() if self._markov else super().equations()

    def failure_symbols(self) -> Sequence[Symbol]:
        laws = self._markov.failure_symbols() if self._markov else scaling(self.laws)
        return [*laws, *sorted(self.probabilities, key=str)]

    def time_scales(self) -> Sequence[Expr]:
        rates = (component.failure for component in self.model.system.components)
        return (
            self._markov.time_scales() if self._markov else [1 / x.factor for x in rates if x.factor != 0][:8]
        )

    def plotted(self) -> Sequence[str]:
        return ("R", "A")

    def corners(self, values: Values, end: float) -> Sequence[float]:
        return self._markov.corners(values, end) if self._markov else ()

    def explanations(self) -> Sequence[tuple[str, Section]]:
        in_time = self._markov.explanations() if self._markov and not self._by_diagram("U") else ()
        dependence = self.model.system.dependence
        assumed = (
            f"The components depend on each other, because {dependence}."
            if dependence
            else "The components are independent."
        )
        return [
            *in_time,
            ("", Section("Assumptions", (Paragraph((assumed,)),))),
            ("Structure", Section("Diagrams", tuple(structure_diagrams(self.structure)))),
        ]

    def outline(self) -> Overview:
        chain = self._markov.outline().sections if self._markov and not self._by_diagram("U") else ()
        return Overview(self.model.title, (*structure_outline(self.structure), *chain))

    def overview(self, values: Values) -> Overview:
        in_time = self._markov.overview(values).sections if self._markov and not self._by_diagram("U") else ()
        shown = structure_sections(self, self.structure, values, with_curves=not in_time)
        return Overview(self.model.title, (*shown, *in_time))
