"""Rewriting a graph into an equal graph that has more modules and is cheaper to build.

    flatten   a & (b & c)          becomes   a & b & c
    absorb    a | (a & b)          becomes   a
    factor    (a & b) | (a & c)    becomes   a & (b | c)
    group     a | b | c, a | b | d become    g | c, g | d, with g = a | b
    assume    a & f(a)             becomes   a & f(true)

Each rule has a dual, and all but the last hold for MIN and MAX of any number of states. One rule
makes room for another, so they run in rounds. A round takes time about linear in the number of
edges. Lists of `nodes` come from `Graph.below`: inputs first, and the root last.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence

from ..model.kinds.base import Literal
from .assume import assume
from .graph import DUAL, FALSE, LEAF, SUM, XOR, Graph, literal_of, negated, node_of

ROUNDS = 6
SETTLED = 0.98  # a round that leaves more than this share of the nodes is the last
SORTED_FROM = 100  # nodes: a smaller model keeps the order that its author chose

Use = tuple[int, int]  # a gate, and the sign with which a node is its input


def rewrite(graph: Graph, top: Literal) -> tuple[Graph, Literal]:
    """Return a simpler graph and its top. The given graph is changed on the way."""
    nodes = graph.below(node_of(top))
    uses = graph.uses(nodes)
    _flatten(graph, nodes, uses)
    if max(uses) <= 1:  # a tree: every gate is a module already
        return graph, top
    if len(nodes) > SORTED_FROM:
        _sort_inputs(graph, graph.below(node_of(top)))
    below_top = graph.below(node_of(top))

    for round_number in range(1, ROUNDS + 1):
        size_before = len(nodes)
        graph, top = _rebuilt(graph, top, below_top)
        root = node_of(top)
        nodes = graph.below(root)
        _flatten(graph, nodes, graph.uses(nodes))
        _group(graph, graph.below(root))
        if round_number == ROUNDS:  # no round is left to fold the constants that `assume` makes
            break
        below_top = graph.below(root)
        made_constants = assume(graph, below_top)
        if made_constants:
            below_top = graph.below(root)
        if not made_constants and len(nodes) > SETTLED * size_before:
            break
    return graph, top


def _sort_inputs(graph: Graph, nodes: list[int]) -> None:
    """Order the inputs of symmetric gates by names and structure, whatever order a file had."""
    names = {node: graph.details[node].name for node in nodes if graph.kinds[node] == LEAF}
    leaves = sorted(names, key=lambda leaf: (len(names[leaf]), names[leaf]))  # e9 before e10
    # For each node: the rank of its first component, and a hash of all that is under the node.
    keys = {leaf: (rank, rank) for rank, leaf in enumerate(leaves)}

    def key_of(literal: Literal) -> tuple[int, int, int]:
        node = literal >> 1
        sign = literal & 1
        first_rank, digest = keys[node]
        return first_rank, digest, sign

    for node in nodes:
        kind = graph.kinds[node]
        if kind == LEAF:
            continue
        if _is_symmetric(graph, node):
            graph.inputs[node] = sorted(graph.inputs[node], key=key_of)
        input_keys = list(map(key_of, graph.inputs[node]))
        first_rank, _, _ = min(input_keys, default=(0, 0, 0))
        keys[node] = (first_rank, hash((kind, *input_keys)))


def _is_symmetric(graph: Graph, node: int) -> bool:
    """Whether a gate stays the same when its inputs change places."""
    kind = graph.kinds[node]
    if kind == SUM:
        weights, _, _ = graph.details[node]
        return len(set(weights)) == 1
    return kind in DUAL or kind == XOR


def _inputs_as(graph: Graph, literal: Literal, kind: int) -> Sequence[Literal]:
    """Return the inputs of `literal` as a gate of `kind`, or nothing if it is no such gate."""
    node = literal >> 1
    is_negated = literal & 1
    if is_negated:
        if graph.kinds[node] == DUAL[kind]:  # De Morgan's laws
            return list(map(negated, graph.inputs[node]))
    elif graph.kinds[node] == kind:
        return graph.inputs[node]
    return ()


def _flatten(graph: Graph, nodes: list[int], uses: list[int]) -> None:
    """Merge each MIN or MAX into a gate of the same kind that is its only user."""
    merged = set()
    for gate in reversed(nodes):
        kind = graph.kinds[gate]
        if kind not in DUAL or gate in merged:
            continue
        inputs = []
        stack = list(reversed(graph.inputs[gate]))
        while stack:
            literal = stack.pop()
            node = literal >> 1
            is_private_gate = uses[node] == 1 and len(graph.inputs[node]) > 0
            inner = _inputs_as(graph, literal, kind) if is_private_gate else ()
            if inner:
                merged.add(node)
                stack += reversed(inner)
            else:
                inputs.append(literal)
        graph.inputs[gate] = inputs


def _rebuilt(old: Graph, top: Literal, nodes: list[int]) -> tuple[Graph, Literal]:
    """Copy a graph, which merges nodes that have become equal, and factor its gates on the way."""
    graph = Graph()
    uses = old.uses(nodes)
    copies = [FALSE] * (2 * len(old.kinds))  # the new literal for each old literal
    shared: set[int] = set()  # new nodes with several users
    for node in nodes:
        kind = old.kinds[node]
        radix = old.radices[node]
        plain = 2 * node
        if plain == FALSE:  # which every graph has from the start
            copy = FALSE
        elif not old.inputs[node]:
            copy = graph.add(kind, (), radix, old.details[node])
        else:
            inputs = [copies[literal] for literal in old.inputs[node]]
            if kind in DUAL:
                inputs = _factored(graph, kind, inputs, radix, shared)
            copy = graph.gate(kind, inputs, radix, old.details[node])
        copies[plain] = copy
        copies[plain ^ 1] = copy ^ 1  # their negations
        if uses[node] > 1:
            shared.add(copy >> 1)
    return graph, copies[top]


def _factored(
    graph: Graph, kind: int, inputs: list[Literal], radix: int, shared: set[int]
) -> list[Literal]:
    """Return the inputs of a MIN or MAX after absorbing terms and taking out common factors.

    A term is an input of the dual kind, such as a & b under an OR. Its inputs are its factors.
    """
    dual = DUAL[kind]
    present = dict.fromkeys(inputs)
    terms: dict[Literal, Sequence[Literal]] = {}
    for literal in list(present):
        if not graph.inputs[literal >> 1]:  # a leaf, as most inputs are
            continue
        factors = _inputs_as(graph, literal, dual)
        if not factors:
            continue
        if not present.keys().isdisjoint(factors):
            del present[literal]
        elif node_of(literal) not in shared:  # a shared gate is built anyway
            terms[literal] = factors
    if len(terms) < 2:
        return list(present)

    terms_with: dict[Literal, list[Literal]] = defaultdict(list)
    for term, factors in terms.items():
        for factor in factors:
            terms_with[factor].append(term)
    for candidates in sorted(terms_with.values(), key=len, reverse=True):
        group = [term for term in candidates if term in terms]
        if len(group) > 1:
            joined = _joined_terms(graph, kind, [terms.pop(term) for term in group], radix)
            for term in group:
                present.pop(term, None)
            present[joined] = None
    return list(present)


def _joined_terms(graph: Graph, kind: int, terms: list[Sequence[Literal]], radix: int) -> Literal:
    """Return a & (b | c) for the terms a & b and a & c, or the dual."""
    dual = DUAL[kind]
    counts = Counter(factor for term in terms for factor in set(term))
    common = [factor for factor in terms[0] if counts[factor] == len(terms)]
    rests = [[factor for factor in term if counts[factor] < len(terms)] for term in terms]
    if all(rests):  # otherwise one term is just the common factors, and absorbs the others
        alternatives = [graph.gate(dual, rest, radix) for rest in rests]
        common.append(graph.gate(kind, alternatives, radix))
    return graph.gate(dual, common, radix)


def _group(graph: Graph, nodes: list[int]) -> None:
    """Put nodes that only ever appear side by side under a gate of their own."""
    replacements: dict[Literal, Literal] = {}
    for uses, members in _side_by_side(graph, nodes).items():
        if len(members) > 1 and _are_of_one_kind(graph, uses):
            first_user, _ = uses[0]
            group = graph.add(graph.kinds[first_user], members, graph.radices[first_user])
            for member in members:
                replacements[member] = group
                replacements[negated(member)] = negated(group)

    for node in nodes:
        if graph.kinds[node] in DUAL:
            inputs = [replacements.get(literal, literal) for literal in graph.inputs[node]]
            graph.inputs[node] = list(dict.fromkeys(inputs))


def _side_by_side(graph: Graph, nodes: list[int]) -> dict[tuple[Use, ...], list[Literal]]:
    """Sort the shared nodes into classes with the same uses.

    A node stands in its class as the literal that its first user has. Signs are relative to that.
    """
    uses_of: dict[int, list[Use]] = defaultdict(list)
    for gate in nodes:
        for literal in graph.inputs[gate]:
            node = literal >> 1
            sign = literal & 1
            uses_of[node].append((gate, sign))

    classes: dict[tuple[Use, ...], list[Literal]] = defaultdict(list)
    for node, uses in uses_of.items():
        if len(uses) > 1:
            _, first_sign = uses[0]
            if first_sign:
                uses = [(gate, 1 - sign) for gate, sign in uses]
            classes[tuple(uses)].append(literal_of(node, first_sign))
    return classes


def _are_of_one_kind(graph: Graph, uses: Sequence[Use]) -> bool:
    """Whether all the users are MIN, or all MAX, where a negated use counts as the dual."""
    first_user, _ = uses[0]
    kind = graph.kinds[first_user]
    if kind not in DUAL:
        return False
    return all(graph.kinds[gate] == (DUAL[kind] if sign else kind) for gate, sign in uses)
