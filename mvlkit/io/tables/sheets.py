"""Sheets: numbered rows of trimmed text, whether they came from text, a workbook or a DataFrame."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import pandas as pd

from ... import limits
from ...errors import InputError, LimitError, Location

HEADER_WITHIN = 50  # rows that are not empty
# Text that a spreadsheet would run, behind any apostrophes that guard it.
FORMULA_START = re.compile(r"'*[-=+@\t\r]")
_INVISIBLE = dict.fromkeys([0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF, 0x1A])
_SPACES = dict.fromkeys([0xA0, 0x1680, *range(0x2000, 0x200B), 0x202F, 0x205F, 0x3000], " ")

# A row's number as the user sees it, and its cells without the empty ones at the end.
Row = tuple[int, list[str]]
Rows = list[list[Any]]  # a table to write, with its header first


class Number(str):
    """A cell that was stored as a number, so its point is certainly a decimal point."""


@dataclass(slots=True)
class Sheet:
    """The rows of one table that are not empty."""

    location: Location
    rows: list[Row]
    required: bool  # the user named it, and not just its folder or workbook
    delimiter: str = ""
    fault: InputError | None = None  # to raise if the sheet turns out to be a table of the model
    hidden: bool = False

    @property
    def first_rows(self) -> list[Row]:
        """The rows among which the header must be."""
        return self.rows[:HEADER_WITHIN]


def from_rows(
    location: Location, rows: Iterable[Row], required: bool, delimiter: str = ""
) -> Sheet:
    """Return the sheet of some rows, without those that are empty or only a remark."""
    kept = []
    count = 0
    try:
        for row in rows:
            _, cells = row
            count += len(cells) or 1
            if count > limits.TABLE_CELLS:  # which spares a call for each row
                limits.check(count, limits.TABLE_CELLS, "cells in a table")
            if len(cells) > 1 or (cells and not cells[0].startswith("#")):
                kept.append(row)
    except LimitError as error:
        raise error.at(location) from None
    return Sheet(location, kept, required, delimiter)


def from_values(location: Location, rows: Iterable[Sequence[Any]], required: bool) -> Sheet:
    """Return the sheet of some rows whose cells can be of any type."""
    return from_rows(location, _as_text(rows), required)


def from_frame(frame: pd.DataFrame, location: Location) -> Sheet:
    """Return a DataFrame as a sheet whose header is row 1. A named index counts as columns."""
    if all(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    header = [None if re.fullmatch(r"Unnamed: \d+", str(name)) else name for name in frame.columns]
    rows = frame.itertuples(index=False, name=None)
    return from_values(location, [header, *rows], required=True)


def _as_text(rows: Iterable[Sequence[Any]]) -> Iterator[Row]:
    count = 0  # with the empty cells, which cost time too
    for number, cells in enumerate(rows, 1):
        count += len(cells) + 1
        limits.check(count, limits.TABLE_CELLS, "cells in a table")
        yield number, trimmed(["" if cell is None else _text(cell) for cell in cells])


def _text(value: Any) -> str:
    if isinstance(value, str):
        return normalised(value).strip()
    is_nan = isinstance(value, Real) and value != value
    if is_nan or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, Real) and not isinstance(value, bool):
        return Number(str(value).removesuffix(".0"))
    return str(value)


def trimmed(cells: list[str]) -> list[str]:
    """Drop the empty cells at the end of a row."""
    while cells and not cells[-1]:
        cells.pop()
    return cells


def normalised(text: str) -> str:
    """Return text without the differences that a user cannot see."""
    if text.isascii() and "\x1a" not in text:
        return text
    return plain_spaces(unicodedata.normalize("NFC", text).translate(_INVISIBLE))


def plain_spaces(text: str) -> str:
    """Return text with an ordinary space for each non-breaking, thin or wide space."""
    return text.translate(_SPACES)
