"""Tables of components and of events."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple, cast

from ..._util.wording import listed, quoted
from ...errors import InputError, Location, MvlkitError
from ...model import values
from ...model.component import Component, at_place, located_event
from ...model.markov import Markov
from ...model.quantity import Amount, Quantity
from .laws import LawReader
from .table import Table

_TIDY_COLUMNS = {"component": 0, "state": 1, "probability": 2}
_STATES = tuple(map(str, range(100)))
_PLAIN_NUMBER = re.compile(r"[0-9](?:\.[0-9]+)?(?:[eE]-[0-9]{1,3})?")


class Listing(NamedTuple):
    """What a table of components or events says of one name.

    With no probabilities, it describes a gate, a truth table or a dependent component.
    """

    name: str
    location: Location
    radix: int
    description: str
    is_event: bool = False
    labels: list[str] | None = None
    probabilities: list[float] | None = None
    performance: list[float] | None = None
    law: Quantity | None = None  # in place of the probabilities

    def component(self, rates: Markov | None = None) -> Component:
        """Return the component of a listing that has probabilities or a law, or gets rates."""
        return Component(
            self.name,
            rates or self.law or self.probabilities or (),
            labels=self.labels,
            performance=self.performance,
            description=self.description,
        )

    def node(self) -> Component:
        """Return the event or the component of a listing that has probabilities or a law."""
        try:
            if not self.is_event:
                node = self.component()
                return node if self.law is None else at_place(node, self.location)
            _, failed = self.probabilities or (None, self.law)
            return located_event(self.name, cast(Amount, failed), self.location, self.description)
        except MvlkitError as error:
            raise error.at(self.location) from None


@dataclass(slots=True)
class _StateRow:
    number: int
    label: str
    probability: Amount | None
    performance: float | None


@dataclass(slots=True)
class _Rows:
    """The rows that belong to one name."""

    name: str
    location: Location  # of the first row
    by_state: dict[int, _StateRow] = field(default_factory=dict)
    description: str = ""

    def goes_on(self, name: str, state: int) -> bool:
        """Whether a row continues these rows.

        An empty name does, as merged cells leave it. So does this name in another letter case.
        """
        return not name or (name.casefold() == self.name.casefold() and state not in self.by_state)

    def listing(self) -> Listing:
        radix = len(self.by_state)
        if max(self.by_state) >= radix:
            raise InputError(
                f"the states of {quoted(self.name)} must be numbered from 0 with no gaps, "
                f"not {listed(sorted(self.by_state))}",
                self.location,
            )
        rows = [self.by_state[state] for state in range(radix)]
        labels = None
        if any(row.label for row in rows):
            labels = [row.label or str(state) for state, row in enumerate(rows)]
        law = self._law([row.probability for row in rows])
        return Listing(
            self.name,
            self.location,
            radix,
            self.description,
            labels=labels,
            probabilities=self._column(rows, "probability") if law is None else None,
            performance=self._column(rows, "performance"),
            law=law,
        )

    def _law(self, cells: list[Amount | None]) -> Quantity | None:
        match cells:
            case [Quantity() as law, None]:
                return law
        if any(isinstance(cell, Quantity) for cell in cells):
            raise InputError(
                f"a lifetime is the probability of state 0 of two, so the other row of "
                f"{quoted(self.name)} must be empty; more states need a table of rates",
                self.location,
            )
        return None

    def _column(self, rows: list[_StateRow], heading: str) -> list[float] | None:
        """Return a column's numbers in the order of the states, or None if it is left empty."""
        cells = list(map(attrgetter(heading), rows))
        empty = cells.count(None)
        if empty == len(rows):
            return None
        if empty:
            cause = f"this state of {quoted(self.name)} has no {heading}, but others have"
            raise InputError(cause, self.location.row(rows[cells.index(None)].number))
        return cells


def component_listings(table: Table, laws: LawReader) -> Iterator[Listing]:
    """Yield what a table of components says of each name."""
    return iter(_by_columns(table) or _by_rows(table, laws))


def _by_columns(table: Table) -> list[Listing] | None:
    """Read a tidy table, as a program writes it, a column at a time. That is far quicker.

    It has only the three needed columns, each name's states in order, and plain probabilities.
    For any other table the result is None.
    """
    if table.columns != _TIDY_COLUMNS or {len(cells) for _, cells in table.rows} != {3}:
        return None
    names, states, texts = zip(*[cells for _, cells in table.rows], strict=True)
    if states[0] != "0" or not all(map(_PLAIN_NUMBER.fullmatch, texts)):
        return None
    probabilities = list(map(float, texts))
    starts = [index for index, state in enumerate(states) if state == "0"]
    if max(probabilities) > 1.0 or "" in names or len(set(names)) != len(starts):
        return None

    listings = []
    for start, stop in pairwise([*starts, len(states)]):
        name = str(names[start])
        radix = stop - start
        if states[start:stop] != _STATES[:radix] or names[start:stop].count(name) < radix:
            return None
        number, _ = table.rows[start]
        row = probabilities[start:stop]
        listings.append(Listing(name, table.row(number), radix, "", probabilities=row))
    return listings


def _by_rows(table: Table, laws: LawReader) -> Iterator[Listing]:
    numerals = table.numerals("probability", "performance")
    headings = ("component", "state", "label", "probability", "performance", "description")
    by_name: dict[str, _Rows] = {}
    rows = None
    for number, cells in table.cells(*headings):
        name, state_text, label, probability_text, performance_text, description = cells
        try:
            state = _state_number(state_text, name)
            if rows is None or not rows.goes_on(name, state):
                if name not in by_name:
                    by_name[name] = _Rows(values.checked_name(str(name)), table.row(number))
                rows = by_name[name]
            if state in rows.by_state:
                earlier = rows.by_state[state].number
                cause = f"state {state} of {quoted(rows.name)} is already in row {earlier}"
                raise InputError(cause)

            probability = performance = None
            if probability_text:
                probability = laws.amount(probability_text, numerals.probability)
            if isinstance(probability, float):
                probability = values.probability(probability, rows.name)
            if performance_text:
                performance = numerals.quantity(performance_text, "performance")
        except MvlkitError as error:
            raise error.at(table.row(number)) from None
        rows.by_state[state] = _StateRow(number, label, probability, performance)
        if description not in rows.description:
            rows.description += f"\n{description}"
    for rows in by_name.values():
        yield rows.listing()


def _state_number(text: str, name: str) -> int:
    if not text:
        cause = f"{quoted(name or 'this row')} has no state"
        raise InputError(f"{cause}; a table of components holds no totals or footers")
    digits, _, decimals = text.replace(",", ".").partition(".")
    is_short_numeral = digits.isascii() and digits.isdigit() and len(digits) < 10
    if not is_short_numeral or decimals.strip("0"):
        cause = f"the state {quoted(text)} is not a number from 0 up"
        raise InputError(f"{cause}; its name belongs under 'label'")
    return int(digits)


def event_listings(table: Table, laws: LawReader) -> Iterator[Listing]:
    """Yield what a table of events says of each name."""
    numerals = table.numerals("probability")
    for number, cells in table.cells("event", "probability", "description"):
        name, text, description = cells
        listing = Listing(str(name), table.row(number), 2, description, is_event=True)
        if name and not text:
            yield listing
            continue
        try:
            amount = laws.amount(text, numerals.probability)
            if isinstance(amount, Quantity):
                yield listing._replace(law=amount)
            else:
                failed = values.probability(amount, values.checked_name(name))
                yield listing._replace(probabilities=[1.0 - failed, failed])
        except MvlkitError as error:
            raise error.at(listing.location) from None
