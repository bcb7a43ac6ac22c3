"""Reads the ways to say when a system fails: by a rule, by cut or path sets, or as a network."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

from symrel.limits import checkpoint
from symrel.model.logic import FALSE, Logic, negation
from symrel.readers.rules import ComponentNames, compile_rule, names_in, parse_rule
from symrel.readers.table_layout import component_name
from symrel.readers.toml_file import Entry

KEYS = ("fails", "works", "cut_sets", "path_sets", "edges")
_ENDS = ("in", "out")


def mentioned(rule: Entry) -> list[str]:
    """The components that it names, in order, for a model that leaves out [components]."""
    if rule.key in ("fails", "works"):
        return names_in(parse_rule(rule))
    members = (
        [edge[2] for edge in _edges(rule)] if rule.key == "edges" else [x for s in _sets(rule) for x in s]
    )
    return [_component(member) for member in members]


def failure_rule(rule: Entry, logic: Logic, names: ComponentNames, called: Sequence[int]) -> int:
    def failed(member: Entry) -> int:
        with member.blamed():
            return logic.failed(names.index(_component(member)))

    if rule.key == "fails":
        return compile_rule(rule, logic, names, called)
    if rule.key == "works":
        return negation(compile_rule(rule, logic, names, called, "working"))
    if rule.key == "cut_sets":
        return logic.any_of(logic.all_of(map(failed, members)) for members in _sets(rule))
    if rule.key == "path_sets":
        return logic.all_of(logic.any_of(map(failed, members)) for members in _sets(rule))
    links = [(_label(a), _label(b), negation(failed(unit))) for a, b, unit in _edges(rule)]
    for end in _ENDS:
        if not any(end in link[:2] for link in links):
            raise rule.error(f'no edge touches "{end}". The network runs from "in" to "out".')
    if (works := _connected(links, logic)) == FALSE:
        raise rule.error('no path leads from "in" to "out". Check the names of the nodes.')
    return negation(works)


def _label(entry: Entry) -> str:
    if not (text := str(entry.value) if type(entry.value) is int else entry.text()):
        raise entry.error("is empty. Give it a name.")
    return text


def _component(entry: Entry) -> str:
    return f"X{entry.value}" if type(entry.value) is int else component_name(_label(entry))


def _sets(rule: Entry) -> list[list[Entry]]:
    sets = [
        each.items('a list, such as ["X1", "X2"]')
        for each in rule.items('a list, such as [["X1"], ["X2", "X3"]]')
    ]
    if not sets or not all(sets):
        raise rule.error('has an empty list. Write the sets out, as in [["X1"], ["X2", "X3"]].')
    return sets


def _edges(rule: Entry) -> list[list[Entry]]:
    edges = []
    for edge in rule.items('a list, such as [["in", "out", "X1"]]'):
        edges.append(edge.items('a list, such as ["in", "out", "X1"]'))
        if len(edges[-1]) != 3:
            raise edge.error('needs two nodes and a component, as in ["in", "m", "X1"].')
    return edges


def _connected(links: Sequence[tuple[str, str, int]], logic: Logic) -> int:
    """Nodes are eliminated, the least connected first: their neighbours are then joined through them."""
    joined: dict[str, dict[str, int]] = defaultdict(dict)

    def join(a: str, b: str, works: int) -> None:
        if a != b:
            joined[a][b] = joined[b][a] = logic.any_of([joined[a].get(b, FALSE), works])

    for link in links:
        join(*link)
    while inner := [node for node in joined if node not in _ENDS]:
        checkpoint()
        neighbours = joined.pop(node := min(inner, key=lambda each: len(joined[each])))
        for neighbour in neighbours:
            del joined[neighbour][node]
        for (a, first), (b, second) in combinations(neighbours.items(), 2):
            join(a, b, logic.all_of([first, second]))
    return joined["in"].get("out", FALSE)
