"""Bayesian networks in the Bayesian Interchange Format, read and written."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, product
from math import prod
from urllib.parse import quote, unquote

import numpy as np

from ..errors import InputError, MvlkitError, listed, quoted, suggestion
from ..model import conditional, values
from ..model.component import Component, Event
from ..model.conditional import Entry
from ..model.evaluate import deterministic_table
from ..model.expression import Expression, Gate, Total, causes
from ..model.gates import constant
from ..model.model import Model
from ..model.truth import truth_vector
from ..model.values import Floats
from .draft import Draft, helper_names

_TOKEN = re.compile(
    r"""[\s,|]+ | //.* | /\*(?s:.*?)(?:\*/|\Z)
    | "(?P<quoted>[^"\n]*)"
    | (?P<word>(?:[^\s,|;(){}\[\]"/]|/(?![/*]))+)
    | (?P<sign>.)""",
    re.VERBOSE,
)
_BARE = re.compile(r'(?:[^\s,|;(){}\[\]"/]|/(?![/*]))+')
LONG_TABLE = 1000  # rows
_DEFAULT, _TABLE = "default", "table"


class _Tokens:
    """The words and signs of a file. Commas and bars only separate."""

    def __init__(self, text: str, source: str) -> None:
        self._source, self.line = source, 1
        self._matches = _TOKEN.finditer(text.replace("\r\n", "\n").replace("\r", "\n"))

    @property
    def place(self) -> str:
        return f"{self._source}, line {self.line}"

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def next(self) -> tuple[str, bool]:
        """Return the next token and whether it is a sign. The end of the file is the empty sign."""
        for match in self._matches:
            if match.lastgroup:
                return match[match.lastgroup], match.lastgroup == "sign"
            self.line += match[0].count("\n")
        return "", True

    def words(self, end: str) -> list[str]:
        """Return the words up to the sign `end`."""
        words = []
        while not (token := self.next())[1]:
            words.append(token[0])
        if token[0] != end:
            raise self.fault(f"expected {end!r}, not {quoted(token[0]) if token[0] else 'the end of the file'}")
        return words

    def expect(self, sign: str) -> None:
        if words := self.words(sign):
            raise self.fault(f"expected {sign!r}, not {quoted(words[0])}")

    def numbers(self) -> list[float]:
        try:
            return list(map(float, self.words(";")))
        except InputError:
            raise
        except ValueError as error:
            raise self.fault(f"a probability is not a number: {str(error).partition(': ')[2][:80]}") from None

    def statements(self, properties: dict[str, str]) -> Iterator[str]:
        """Yield the first token of each statement up to the closing brace, and collect the properties."""
        while (token := self.next()) != ("}", True):
            if token[0].lower() == "property":
                words = []
                while (token := self.next()) not in ((";", True), ("", True)):
                    words.append(token[0])
                key, _, value = " ".join(words).replace("=", " ").partition(" ")
                properties[key] = value.strip()
            elif token == ("", True):
                raise self.fault("a block is never closed")
            else:
                yield token[0].lower()


@dataclass(slots=True)
class _Variable:
    name: str
    place: str
    labels: list[str] = field(default_factory=list)
    properties: dict[str, str] = field(default_factory=dict)


@dataclass(slots=True)
class _Block:
    place: str
    parents: list[str]
    rows: list[Entry] = field(default_factory=list)
    whole: dict[str, tuple[int, list[float]]] = field(default_factory=dict)  # the default and the table


def read(text: str, source: str, draft: Draft) -> None:
    """Add a network's variables to the draft as components."""
    tokens = _Tokens(text, source)
    variables: list[_Variable] = []
    blocks: dict[str, _Block] = {}
    while (token := tokens.next()) != ("", True):
        if token[0].lower() == "network":
            tokens.words("{")
            for statement in tokens.statements({}):
                raise tokens.fault(f"{quoted(statement)} in a network block is not supported")
        elif token[0].lower() == "variable":
            variables.append(_variable(tokens))
        elif token[0].lower() == "probability":
            name, block = _block(tokens)
            if blocks.setdefault(name, block) is not block:
                raise InputError(f"{block.place}: {quoted(name)} already has probabilities at {blocks[name].place}")
        else:
            raise tokens.fault(f"expected network, variable or probability, not {quoted(token[0])}")
    names = {variable.name: variable for variable in variables}
    for name, block in blocks.items():
        for unknown in (other for other in (name, *block.parents) if other not in names):
            raise InputError(f"{block.place}: unknown variable {quoted(unknown)}{suggestion(unknown, names)}")
    for variable in variables:
        if names[variable.name] is not variable:
            raise InputError(
                f"{names[variable.name].place}: {quoted(variable.name)} is already defined at {variable.place}"
            )
        if variable.name not in blocks:
            raise InputError(f"{variable.place}: {quoted(variable.name)} has no probability block")
        block = blocks[variable.name]
        draft.unread.update("BIF properties" for key in variable.properties if not key.startswith("mvlkit_"))
        draft.labels.update(map(str.casefold, variable.labels))
        draft.define(variable.name, block.place, block.parents, partial(_component, variable, block, source))


def _variable(tokens: _Tokens) -> _Variable:
    place = tokens.place
    variable = _Variable(" ".join(tokens.words("{")), place)
    for statement in tokens.statements(variable.properties):
        if statement != "type" or variable.labels or [word.lower() for word in tokens.words("[")] != ["discrete"]:
            raise tokens.fault(f"{quoted(variable.name)} needs just one 'type discrete [ n ] {{ states }};'")
        count = " ".join(tokens.words("]"))
        tokens.expect("{")
        variable.labels = tokens.words("}")
        if count != str(len(variable.labels)):
            raise tokens.fault(
                f"{quoted(variable.name)} declares {quoted(count)} states but lists {len(variable.labels)}"
            )
        tokens.expect(";")
    return variable


def _block(tokens: _Tokens) -> tuple[str, _Block]:
    tokens.expect("(")
    name, *parents = tokens.words(")") or [""]
    block = _Block(tokens.place, parents)
    tokens.expect("{")
    for statement in tokens.statements({}):
        line = tokens.line
        if statement == "(":
            block.rows.append((line, tokens.words(")"), None, tokens.numbers()))
        elif statement in (_DEFAULT, _TABLE) and statement not in block.whole:
            block.whole[statement] = line, tokens.numbers()
        else:
            raise tokens.fault(f"expected a row in brackets, or one 'table' or 'default', not {quoted(statement)}")
    return name, block


def _component(variable: _Variable, block: _Block, source: str, parents: list[Expression]) -> Expression:
    def fill(child: Component) -> Floats:
        shape, base = conditional.shape(child), None
        entries: list[Entry] = []
        # Only labels count here: a state may well be called X, and a numeral is never a position.
        numbers = [{str(label): state for state, label in enumerate(node.states)} for node in parents]
        try:
            for line, cells, _, row in block.rows:
                if len(cells) != len(parents):
                    raise InputError(f"line {line}: the row needs a state for each of {listed(block.parents)}")
                for node, cell, labels in zip(parents, cells, numbers, strict=True):
                    if cell not in labels:
                        raise InputError(
                            f"line {line}: {node._title} has no state {quoted(cell)}{suggestion(cell, labels)}"
                        )
                entries.append((line, [labels[cell] for cell, labels in zip(cells, numbers, strict=True)], None, row))
            if _DEFAULT in block.whole:
                line, row = block.whole[_DEFAULT]
                base = conditional.from_entries(child, [(line, [None] * len(parents), None, row)], unit="line")
            if _TABLE in block.whole:
                line, row = block.whole[_TABLE]
                if len(row) != np.prod(shape):
                    raise InputError(f"line {line}: the table has {len(row)} numbers, not {np.prod(shape)}")
                columns = np.reshape(row, (child._radix, -1)).T.tolist()  # the child's state runs slowest
                entries += [
                    (line, cells, None, row) for cells, row in zip(np.ndindex(shape[:-1]), columns, strict=True)
                ]
            return conditional.from_entries(child, entries, base, "line")
        except MvlkitError as error:
            raise error.within(source, block.place) from None

    numbered = variable.labels == [str(state) for state in range(len(variable.labels))]
    performance = values.fractions(variable.properties.get("mvlkit_performance"))
    kind = Event if "mvlkit_event" in variable.properties and len(variable.labels) == 2 else Component
    labels = None if numbered else variable.labels
    component = kind._filled(variable.name, parents, len(variable.labels), labels, performance or None, fill)
    description = unquote(variable.properties.get("mvlkit_description", ""))
    component._describe(variable.name, None, None, description)
    table = np.array(component.probabilities)
    if "mvlkit_gate" not in variable.properties or (table.max(axis=-1) < 1).any():
        return component
    states, radix = table.argmax(axis=-1), component._radix
    gate = truth_vector(parents, states) if parents else Gate("min", (constant(int(states), radix),), radix)
    gate.__dict__["_radix"] = radix
    return gate.named(variable.name, labels, performance or None, description)


def write(model: Model) -> str:
    """Return the model as a network, in which each named gate is a variable that its inputs determine."""
    names, parents = _variables(model)
    lines = ["network model {", "}"]
    for node, name in names.items():
        lines += [
            f"variable {_word(name)} {{",
            f"  type discrete [ {node._radix} ] {{ {', '.join(map(_word, node.states))} }};",
        ]
        amounts = node._sums if isinstance(node, Total) else node._performance
        properties = {
            "performance": " ".join(map(str, amounts or ())),
            "event": "true" * isinstance(node, Event),
            "gate": "true" * isinstance(node, Gate),
            "description": quote(node.description or "", " ,:()"),
        }
        lines += [*(f'  property mvlkit_{key} = "{value}";' for key, value in properties.items() if value), "}"]
    for node, name in names.items():
        inputs = parents[node]
        table = np.array(node.probabilities) if isinstance(node, Component) else deterministic_table(node, inputs)
        given = " | " + ", ".join(_word(names[parent]) for parent in inputs) if inputs else ""
        lines.append(f"probability ( {_word(name)}{given} ) {{")
        cases = product(*(map(_word, parent.states) for parent in inputs))
        for case, row in zip(cases, table.reshape(-1, node._radix).tolist(), strict=True):
            head = f"({', '.join(case)})" if case else _TABLE
            lines.append(f"  {head} {', '.join(map(repr, row))};")
        lines.append("}")
    return "\n".join(lines) + "\n"


def _variables(model: Model) -> tuple[dict[Expression, str], dict[Expression, list[Expression]]]:
    """Return the variables' names and every node's parents. Inputs become variables where a table would be long."""
    parents: dict[Expression, list[Expression]] = {}
    helpers: dict[Expression, None] = {}

    def gathered(node: Expression) -> list[Expression]:
        lists = ([each] if each.name is not None or each in helpers else parents[each] for each in causes(node))
        return list(dict.fromkeys(chain.from_iterable(lists)))

    for node in model.nodes:
        if prod(each._radix for each in gathered(node)) > LONG_TABLE:
            helpers |= dict.fromkeys(each for each in node._inputs if not isinstance(each, Total))
        parents[node] = gathered(node)
    names = helper_names(model, helpers)
    return {node: names[node] for node in model.nodes if node in names}, parents


def _word(value: object) -> str:
    text = str(value)
    if re.search('["\n\r]', text):
        raise InputError(f"BIF cannot hold a quotation mark or a line break, as in {quoted(text)}")
    return text if _BARE.fullmatch(text) else f'"{text}"'
