"""A sheet whose header has been found, and the cells under its headings."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ..._util.wording import quoted
from ...errors import InputError, Location
from .numerals import Numerals
from .sheets import Row, Sheet

KINDS = (
    "a table's header is 'component, state, probability', 'event, probability', 'gate, formula', "
    "'component, from, to, rate', 'parameter, value', 'network, from, to, link', "
    "or the names in a truth table or a conditional table"
)
_LAST_NUMBERS = {"events": "probability", "rates": "rate", "parameters": "value"}


@dataclass(slots=True)
class Table:
    """A sheet with its header found."""

    sheet: Sheet
    kind: str  # a key of `headers.NEEDED_COLUMNS`, or "named" if the headings name nodes
    header_row: int
    columns: dict[str, int]  # the position of each heading
    rows: list[Row]
    remarks: list[int]  # the positions of the columns that are not read

    @property
    def location(self) -> Location:
        """The location of the header."""
        return self.row(self.header_row)

    def row(self, number: int) -> Location:
        """Return the location of a row."""
        return self.sheet.location.row(number)

    def cells(self, *headings: str) -> Iterator[Row]:
        """Yield each row's number and its cells under `headings`. An absent column is empty."""
        expected = {*self.columns.values(), *self.remarks}
        width = max(expected) + 1
        if all(cells[0].isdecimal() for _, cells in self.rows):
            expected.add(0)  # row numbers, such as pandas writes
        gaps = [position for position in range(width) if position not in expected]
        wanted = [self.columns.get(heading, width) for heading in headings]

        # A formula that was typed without quotes has been split at its own commas.
        delimiter = self.sheet.delimiter
        ends_in_formula = self.kind == "gates" and self.columns["formula"] == width - 1
        # So has a probability with a decimal comma, whose decimals then look like a remark.
        last_number = _LAST_NUMBERS.get(self.kind, "") if delimiter == "," else ""
        may_spill = self.columns.get(last_number, width) < width - 1

        for number, cells in self.rows:
            if len(cells) > width and ends_in_formula and delimiter:
                cells = [*cells[: width - 1], f"{delimiter} ".join(cells[width - 1 :])]
            padded = cells + [""] * (width + 1 - len(cells))
            if len(cells) > width or (gaps and any(padded[gap] for gap in gaps)):
                raise self._stray_cell(number, cells, expected)
            if may_spill:
                self._refuse_decimal_comma(number, padded, last_number)
            yield number, list(map(padded.__getitem__, wanted))

    def numerals(self, *headings: str) -> Numerals:
        """Return a reader for the numbers under `headings`."""
        cells = (cell for _, row in self.cells(*headings) for cell in row)
        return Numerals(cells, self.sheet.delimiter)

    def _stray_cell(self, number: int, cells: list[str], expected: set[int]) -> InputError:
        strays = (cell for position, cell in enumerate(cells) if cell and position not in expected)
        cause = f"{quoted(next(strays))} is in a column with no heading"
        if self.sheet.delimiter == ",":
            cause += "; a cell with a comma in it needs quotes"
        cause += "; a note needs a last column that is headed 'note'"
        return InputError(cause, self.row(number))

    def _refuse_decimal_comma(self, number: int, cells: list[str], heading: str) -> None:
        position = self.columns[heading]
        following = cells[position + 1]
        if cells[position] == "0" and following.isdecimal():
            raise InputError(
                f"0,{following} could be a {heading} with a decimal comma, "
                "or 0 and a remark; write it with a point",
                self.row(number),
            )


class Roles(NamedTuple):
    """What the headings of a truth table or a conditional table stand for."""

    inputs: list[str]  # or parents
    output: str  # the name that the table defines
    probabilities: list[str]  # the headings of a conditional table's probabilities


def roles(headings: list[str]) -> Roles:
    """Split the header of a truth table, or of a long or wide conditional table."""
    *others, last = headings
    if others and last.casefold() == "probability":
        return Roles(others[:-1], others[-1], [last])

    def name_in(heading: str) -> str:
        """A wide table's headings are such as Child=State."""
        return heading.partition("=")[0].strip()

    child = name_in(last)
    count = sum("=" in each and name_in(each).casefold() == child.casefold() for each in headings)
    if count > 1:
        return Roles(headings[:-count], child, headings[-count:])
    return Roles(others, last, [])
