"""Static fault trees in the Galileo format."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from ..errors import InputError, MvlkitError, listed, quoted, suggestion
from ..model import gates, laws, values
from ..model.component import Event
from ..model.expression import Expression, logic
from ..model.quantity import Amount
from .draft import Draft

_TOKEN = re.compile(
    r"""\s+ | (?://|\#).* | /\*(?s:.*?)\*/
    | ["“”](?P<quoted>[^"“”\n]*)["“”]
    | (?P<word>(?:[^\s;="“”/]|/(?![/*]))+)
    | (?P<sign>/\*|.)""",
    re.VERBOSE,
)
_VOTE = re.compile(r"([0-9]{1,9})(?:of|/)([0-9]{1,9})|vot([0-9]{1,9})")
_DYNAMIC = re.compile(r"(pand|por|seq|[cwh]sp|spare|[fpr]dep|mutex|ru|fcfs|prio|.*insp)\b.*|[0-9]*insp.*")
_LAWS = [{"prob"}, {"lambda"}, {"prob", "lambda"}, {"lambda", "repair"}]
_NEUTRAL = {"cov": 1, "res": 0, "repl": 1, "phases": 1, "interval": 0, "repair": 0}  # values that change nothing
_ATTRIBUTES = ["prob", "lambda", "dorm", *_NEUTRAL]


class _Token(NamedTuple):
    text: str
    kind: str
    line: int


def read(text: str, source: str, draft: Draft) -> None:
    """Add a file's gates and events to the draft, with its top."""
    top = False
    for first, *rest in _statements(text, source):
        place = f"{source}, line {first.line}"
        try:
            if first.kind == "sign" or not rest:
                raise InputError(f"{quoted(first.text)} is neither a gate with inputs nor an event with a probability")
            if first.kind == "word" and first.text.lower() == "toplevel":
                if top or len(rest) > 1:
                    raise InputError("a file has one toplevel, with one name and then a semicolon")
                draft.tops.append((rest[0].text, place))
                top = True
                continue
            name = values.checked_name(first.text)
            if rest[1:] and rest[1][:2] == ("=", "sign"):
                event = Event(name, _probability(name, rest))
                event.__dict__["_place"] = place
                uses, build = [], lambda _, event=event: event
            else:
                uses, build = [token.text for token in rest[1:]], partial(_gate, name, _threshold(name, rest))
        except MvlkitError as error:
            raise error.at(place) from None
        draft.define(name, place, uses, build)
    if not top:
        raise InputError(f'{source}: no top is named, as in: toplevel "System";')


def _statements(text: str, source: str) -> Iterator[list[_Token]]:
    statement: list[_Token] = []
    line = 1
    for match in _TOKEN.finditer(text.replace("\r\n", "\n").replace("\r", "\n")):
        if (kind := match.lastgroup) is None:
            line += match[0].count("\n")
        elif kind == "sign" and match[0] not in ";=":
            raise InputError(f"{source}, line {line}: {quoted(match[0])} is never closed")
        elif match[0] != ";":
            statement.append(_Token(match[kind], kind, line))
        elif statement:
            yield statement
            statement = []
    if statement:
        yield statement


def _threshold(name: str, tokens: list[_Token]) -> int | str:
    """Return the kind of a gate, or the number of inputs that a voting gate needs."""
    kind, count = tokens[0].text.lower(), len(tokens) - 1
    if _DYNAMIC.fullmatch(kind):
        raise InputError(f"{quoted(name)} is a dynamic gate, {kind}; only static fault trees can be read")
    for before, token in pairwise(tokens):
        keyword = token.kind == "word" and (token.text.lower() in ("and", "or") or _VOTE.fullmatch(token.text.lower()))
        if token.kind == "sign" or keyword:
            raise InputError(f"{quoted(token.text)} follows {quoted(before.text)} in {quoted(name)}; is a ; missing?")
    if vote := _VOTE.fullmatch(kind):
        if (vote[2] and int(vote[2]) != count) or not int(vote[1] or vote[3]):
            raise InputError(f"the {kind} gate {quoted(name)} has {count} inputs, and must need at least one")
        return int(vote[1] or vote[3])
    if kind not in ("and", "or", "xor", "not") or (kind == "not" and count != 1):
        raise InputError(f"{quoted(name)} is a gate of the unknown kind {quoted(kind)}; write and, or, or as in 2of3")
    return kind


def _gate(name: str, kind: int | str, inputs: list[Expression]) -> Expression:
    return (logic(kind, [inputs]) if isinstance(kind, str) else gates.atleast(kind, inputs)).named(name)


def _probability(name: str, tokens: list[_Token]) -> Amount:
    given: dict[str, float] = {}
    for start in range(0, len(tokens), 3):
        key, *rest = (token.text for token in tokens[start : start + 3])
        if len(rest) < 2 or rest[0] != "=":
            raise InputError(f"expected a value such as prob=0.1 at {quoted(key)} in {quoted(name)}; is a ; missing?")
        if (key := key.lower()) not in _ATTRIBUTES or key in given:
            raise InputError(
                f"{quoted(name)} cannot take {quoted(key)} here{suggestion(key, set(_ATTRIBUTES) - {key})}"
            )
        try:
            given[key] = values.number(float(rest[1].replace(",", ".").replace("_", " ")), key)
        except ValueError:
            raise InputError(f"{key}={quoted(rest[1])} is not a number") from None
    # Dormancy matters only under a spare gate.
    given = {key: value for key, value in given.items() if key != "dorm" and value != _NEUTRAL.get(key)}
    for key in ("prob", "lambda"):
        if {"prob", "lambda"} <= given.keys() and not given[key]:
            del given[key]
    if set(given) not in _LAWS:
        raise InputError(f"{quoted(name)} has {listed(given) or 'no prob or lambda'}, which is not supported")
    if "lambda" not in given:
        return given["prob"]
    if len(given) == 1:
        return laws.exponential(given["lambda"])
    if "prob" in given:
        raise InputError(f"{quoted(name)} has both prob and lambda, which tools combine in different ways; give one")
    return laws.repairable(given["lambda"], given["repair"])
