"""Finding a sheet's header below any title, and telling the table's kind from it."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..errors import InputError, listed, nearest, quoted, suggestion
from ..model.names import Names
from .numerals import Numerals
from .sheets import HEADER_WITHIN, Row, Sheet

# For each kind: the columns that it needs, and those that it may have.
COLUMNS = {
    "components": (("component", "state", "probability"), ("label", "performance")),
    "events": (("event", "probability"), ("label",)),
    "gates": (("gate", "formula"), ("label",)),
}
REMARKS = ("comment", "comments", "description", "note", "notes", "remark", "remarks", "source", "unit")
KINDS = (
    "a table's header is 'component, state, probability', 'event, probability', 'gate, formula', "
    "or the names in a truth table or a conditional table"
)


@dataclass(slots=True)
class Table:
    """A sheet with its header found. `columns` gives the position of each heading."""

    sheet: Sheet
    kind: str
    header_row: int
    columns: dict[str, int]
    rows: list[Row]

    def place(self, row: int | None = None) -> str:
        """Name a row, by default the header, for a message."""
        return f"{self.sheet.source}, row {row or self.header_row}"

    def cells(self, *headings: str) -> Iterator[Row]:
        """Yield each row's number and its cells under `headings`, which are empty for an absent column."""
        positions = set(self.columns.values())
        width = max(positions) + 1
        gaps = [position for position in range(width) if position not in positions]
        wanted = [self.columns.get(heading, width) for heading in headings]
        # A formula that was typed without quotes has been split at its own commas.
        rejoin = self.sheet.delimiter if self.kind == "gates" and self.columns["formula"] == width - 1 else ""
        for number, cells in self.rows:
            if len(cells) > width and rejoin:
                cells = [*cells[: width - 1], f"{rejoin} ".join(cells[width - 1 :])]
            padded = cells + [""] * (width + 1 - len(cells))
            if len(cells) > width or (gaps and any(padded[gap] for gap in gaps)):
                stray = next(cell for position, cell in enumerate(cells) if cell and position not in positions)
                hint = "; a cell with a comma in it needs quotes" if self.sheet.delimiter == "," else ""
                raise InputError(f"{self.place(number)}: {quoted(stray)} is in a column with no heading{hint}")
            yield number, [padded[position] for position in wanted]

    def numerals(self, *headings: str) -> Numerals:
        """Return a reader for the numbers under `headings`."""
        return Numerals((cell for _, cells in self.cells(*headings) for cell in cells), self.sheet.delimiter)


def keyed_table(sheet: Sheet) -> Table | None:
    """Return the sheet as a table of components, events or gates, if it has such a header."""
    for index, (number, cells) in enumerate(sheet.rows[:HEADER_WITHIN]):
        headings = [cell.casefold() for cell in cells]
        for kind, (needed, optional) in COLUMNS.items():
            if all(heading in headings for heading in needed):
                known = (*needed, *optional, *REMARKS)
                for cell in cells:
                    if cell and cell.casefold() not in known:
                        hint = suggestion(cell, known) or f"; it may have {listed(needed + optional)} and notes"
                        raise InputError(
                            f"{sheet.source}, row {number}: a table of {kind} has no column {quoted(cell)}{hint}"
                        )
                return _table(sheet, kind, index, headings)
    return None


def outcome(headings: list[str]) -> tuple[list[str], str, list[str]]:
    """Split a header into its inputs or parents, the name that it defines, and any columns of probabilities."""
    if len(headings) > 1 and headings[-1].casefold() == "probability":
        return headings[:-2], headings[-2], headings[-1:]
    child = headings[-1].partition("=")[0].strip()
    wide = [each for each in headings if "=" in each and each.partition("=")[0].strip().casefold() == child.casefold()]
    if len(wide) > 1:
        return headings[: -len(wide)], child, headings[-len(wide) :]
    return headings[:-1], headings[-1], []


def possible_outputs(sheet: Sheet) -> list[str]:
    """Return the names that a sheet would define if it were a truth table or a conditional table."""
    rows = [[cell for cell in cells if cell] for _, cells in sheet.rows[:HEADER_WITHIN]]
    return [outcome(cells)[1] for cells in rows[:-1] if len(cells) > 1 and not cells[-1].isdigit()]


def named_table(sheet: Sheet, known: Names[None], outputs: Names[None]) -> Table | None:
    """Return the sheet as a truth table or a conditional table, whose header is the row that names the most inputs.

    `outputs` are names that other sheets may define. None means that the sheet is no table of a model.
    """
    best, best_score = None, (0.0, 0.0)
    for index, (_, cells) in enumerate(sheet.rows[:HEADER_WITHIN]):
        inputs, output, columns = outcome([cell for cell in cells if cell])
        inputs += [output] * bool(columns and known.matches(output))
        following = sheet.rows[index + 1 : index + 4]
        if inputs and (not following or any(len(other) >= len(cells) - 1 > 0 for _, other in following)):
            weights = [1.0 if known.matches(cell) else 0.6 if outputs.matches(cell) else 0.0 for cell in inputs]
            score = (sum(weights) / len(inputs), sum(weights))
            if score[0] >= 0.3 and score > best_score:
                best, best_score = index, score
                if score[0] == 1.0 and following and len(following[0][1]) == len(cells):
                    break
    _refuse_misspelt(sheet, known, HEADER_WITHIN if best is None else best, best is None)
    return None if best is None else _table(sheet, "named", best, sheet.rows[best][1])


def _refuse_misspelt(sheet: Sheet, known: Names[None], rows: int, by_names: bool) -> None:
    """A table with a faulty header must not be taken for a stray file, or its header for a title."""
    for index, (number, cells) in enumerate(sheet.rows[:rows]):
        cells = [cell for cell in cells[:200] if cell]
        if len(cells) < 2:
            continue
        for kind, (needed, _) in COLUMNS.items():
            near = [heading for heading in needed if nearest(heading, cells, 0.8)]
            if needed[0] in near or len(near) > 1 or near == ["formula"]:
                missing = [heading for heading in needed if heading not in map(str.casefold, cells)]
                raise InputError(
                    f"{sheet.source}, row {number}: a table of {kind} needs the column {listed(map(repr, missing))}, "
                    f"but the header has {listed(map(quoted, cells))}"
                )
        if by_names and index < 5 and all(nearest(cell, known.exact, 0.75) for cell in cells[:-1]):
            for cell in cells[:-1]:
                if not known.matches(cell):
                    raise InputError(
                        f"{sheet.source}, row {number}: unknown name {quoted(cell)}{suggestion(cell, known.exact)}"
                    )


def _table(sheet: Sheet, kind: str, index: int, headings: list[str]) -> Table:
    number, columns = sheet.rows[index][0], {}
    for position, heading in enumerate(headings):
        if heading in columns:
            raise InputError(f"{sheet.source}, row {number}: the column {quoted(heading)} appears twice")
        if heading:
            columns[heading] = position
    return Table(sheet, kind, number, columns, sheet.rows[index + 1 :])
