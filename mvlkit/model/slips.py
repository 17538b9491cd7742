"""Notes on gates that are valid, but seldom what their author meant."""

from collections import Counter
from collections.abc import Iterable, Sequence

from .._util.wording import listed
from ..errors import note
from .direction import states_at_extremes
from .expression import Expression, Gate, has_values, terms
from .kinds.base import as_word
from .kinds.choice import Choice
from .kinds.logic import And, Or
from .kinds.single import Same
from .totals import summand, summands
from .values import Exact, plain
from .walk import bottom_up


def note_repeats(word: str, inputs: Iterable[Expression]) -> None:
    """One object is one part, however often it is listed."""
    repeated = [node._title for node, times in Counter(inputs).items() if times > 1]
    if repeated:
        note(
            f"{word} has {listed(repeated)} as an input more than once, so one part counts "
            "several times; parts that fail independently each need a name of their own"
        )


def note_missing_ends(top: Expression, block_diagrams: Sequence[Expression]) -> None:
    """A network's name alone asks for all its vertices, which puts its blocks in series."""
    under_top = set(bottom_up([top])) if block_diagrams else set()
    for gate in block_diagrams:
        if gate in under_top:
            example = f"connected({as_word(str(gate.name))}, In, Out)"
            note(
                f"{gate._title} works only if every one of its blocks is up; "
                f"for a path between two ends, name them in a formula, as in {example}"
            )


def note_doubtful_switches(inputs: Iterable[Expression]) -> None:
    """Among the summands of a min, each one that has no values is a switch."""
    for node in inputs:
        if has_values(node):
            continue
        if _joins_performances(node):
            note(
                f"{node._title} is in series with performances, but only as a switch, so its own "
                "performances set no limit; to count by value, use min, max or total"
            )
        elif states_at_extremes(node) == (0, 1):  # as for an event, whose state 1 is the failure
            note(
                f"{node._title} is in series with performances, but passes them only once it "
                "has failed; negate it"
            )


def note_lost_performances(inputs: Sequence[Expression]) -> None:
    """In a sum, whatever has no values adds its state number."""
    by_value = summands(inputs)
    for node, twin in by_value.items():
        if twin is not node:
            note_doubtful_switches(by_value[below] for below in node._inputs)
    plain_terms = [node for node in inputs if not has_values(by_value[node])]
    beside_performances = any(by_value[node]._performance for node in inputs)
    for term in plain_terms:
        if _joins_performances(term):
            note(
                f"{term._title} adds its state number to a sum, and not the performances of its "
                "inputs; to count by value, use min, max or atleast, and give every input "
                "performances"
            )
        elif beside_performances:
            note(
                f"{term._title} has no performances, so it adds its state number to those of "
                "the others; give it performances to say what it adds"
            )


def note_unreachable_bound(threshold: Gate, lowest_bound: Exact) -> None:
    """A bound far above a sum of state numbers was meant for performances."""
    parts = terms(threshold)
    if any(term._performance for term, _ in parts):
        return
    if lowest_bound > sum(amounts[-1] for _, amounts in parts) + 1:
        note(
            f"{threshold._inputs[0]._title} has no performances, so it counts state numbers and "
            f"never reaches {plain(lowest_bound)}"
        )


def _joins_performances(node: Expression) -> bool:
    """Whether a node puts inputs that have values in series or in parallel."""
    while isinstance(node, Gate) and isinstance(node._kind, Same):
        node = node._inputs[0]
    if not isinstance(node, Gate) or not isinstance(node._kind, And | Or | Choice):
        return False
    return any(has_values(summand(below)) for below in node._inputs)
