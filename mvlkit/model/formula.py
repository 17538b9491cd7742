"""Formulas: the functions that they know, and building gates from their parsed steps."""

import unicodedata
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from .._util.wording import quoted
from ..errors import InputError
from . import gates, networks, parser
from .expression import Expression, Gate, Labels, compare, expressions, logic
from .kinds.logic import AND, NOT, OR, XOR
from .kinds.single import COMPARISONS
from .names import Names, by_name
from .parser import Argument, Signature, Step
from .walk import bottom_up

INPUT = Argument.INPUT
NUMBER = Argument.NUMBER
STATE = Argument.STATE
VERTEX = Argument.VERTEX


class Function(NamedTuple):
    """A word of formulas: the function that makes its gate, and the arguments that it takes."""

    make: Callable[..., Gate]
    signature: Signature


FUNCTIONS = {
    "min": Function(gates.minimum, Signature("min(A, B, ...)", (INPUT,), last_repeats=True)),
    "max": Function(gates.maximum, Signature("max(A, B, ...)", (INPUT,), last_repeats=True)),
    "j": Function(
        gates.J,
        Signature(
            "J(A, state) or J(A, state, states)", (INPUT, STATE, NUMBER), last_is_optional=True
        ),
    ),
    "atleast": Function(
        gates.atleast, Signature("atleast(k, A, B, ...)", (NUMBER, INPUT), last_repeats=True)
    ),
    "between": Function(
        gates.between,
        Signature("between(k, l, A, B, ...)", (NUMBER, NUMBER, INPUT), last_repeats=True),
    ),
    "total": Function(gates.total, Signature("total(A, B, ...)", (INPUT,), last_repeats=True)),
    "threshold": Function(
        gates.threshold, Signature("threshold(A, bound, ...)", (INPUT, NUMBER), last_repeats=True)
    ),
    "connected": Function(
        networks.connected_in_formula,
        Signature(
            "connected(Links, vertex, ...)",
            (INPUT, VERTEX),
            last_repeats=True,
            last_is_optional=True,
        ),
    ),
    "max_flow": Function(
        networks.max_flow_in_formula,
        Signature("max_flow(Links, source, ..., sink)", (INPUT, VERTEX, VERTEX), last_repeats=True),
    ),
    "constant": Function(gates.constant, Signature("constant(state, states)", (NUMBER, NUMBER))),
}
OPERATORS = {kind.word: kind for kind in (AND, OR, XOR, NOT)}
_SIGNATURES = {word: function.signature for word, function in FUNCTIONS.items()}


def formula(
    text: str, *inputs: gates.Inputs, name: str | None = None, labels: Labels = None
) -> Expression:
    """Return the expression that a formula spells.

    A formula has the operators ``& | ^ ~``, comparisons such as ``Pump >= Slow``, and the
    functions ``min``, ``max``, ``atleast``, ``between``, ``J``, ``total``, ``threshold`` and
    ``constant``. A name with spaces or signs goes in backticks. Nothing is run as Python.
    ``total(Wind, Gas) >= Demand`` compares a sum with the performance of a component.
    ``connected(Grid, s, t)`` and ``max_flow(Grid, s, t)`` take the graph of another gate.

    Parameters
    ----------
    text : str
        The formula.
    *inputs : Expression, or one list of them
        The formula may name these, and anything with a name below them.
    name : str, optional
        A name to ask for the result by.
    labels : list of str, optional
        A label for each state of the result. It needs a `name`.

    Returns
    -------
    Expression

    Examples
    --------
    >>> import mvlkit as mv
    >>> events = [mv.Event(name, 0.5) for name in "ABC"]
    >>> mv.System(mv.formula("A & (B | ~C)", events)).probabilities().tolist()
    [0.625, 0.375]
    """
    if not isinstance(text, str):
        raise InputError(f"a formula must be text, not {quoted(text)}")
    result = over(text, by_name(bottom_up(expressions(inputs, "a formula"))))
    if name is not None:
        return result.named(name, labels)
    if labels is not None:
        raise InputError("a gate with labels needs a name")
    return result


def over(text: str, known: Names[Expression]) -> Expression:
    """Return the expression that a formula spells over the known nodes."""
    steps = parse(unicodedata.normalize("NFC", text))
    return run(steps, [known.find(name) for name in names_in(steps)])


def parse(text: str) -> list[Step]:
    """Return the postfix steps of a formula, or raise InputError with the character at fault."""
    return parser.parse(text, _SIGNATURES)


def names_in(steps: Iterable[Step]) -> list[str]:
    """Return the names that the steps use, in order."""
    return [step.value for step in steps if step.operation == "name"]


def run(steps: Iterable[Step], inputs: Iterable[Expression]) -> Expression:
    """Build the gates of a formula. `inputs` holds a node for each of `names_in(steps)`."""
    stack: list[Any] = []
    nodes = iter(inputs)
    for step in steps:
        operation = step.operation
        value = step.value
        count = step.arguments
        if operation == "name":
            stack.append(next(nodes))
            continue
        if operation == "value":
            stack.append(value)
            continue
        arguments = stack[-count:]
        del stack[-count:]
        if operation in FUNCTIONS:
            stack.append(FUNCTIONS[operation].make(*arguments))
        elif operation in COMPARISONS:
            stack.append(compare(arguments[0], operation, value if count == 1 else arguments[1]))
        else:
            stack.append(logic(OPERATORS[operation], arguments))
    result: Expression = stack[0]
    return result
