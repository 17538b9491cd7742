"""A table of countermeasures, from a file, a DataFrame or a list of dicts."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError, MvlkitError, listed, quoted, suggestion
from ..model import changes, values
from ..model.component import Component
from ..model.model import Model
from ..model.values import REMARKS, Floats
from . import sheets, text
from .numerals import Numerals

COLUMNS = ("countermeasure", "component", "cost", "probabilities", "copies")


@dataclass(frozen=True, slots=True)
class Countermeasure:
    """A new `table` for a component, or None, and a number of redundant copies of it."""

    name: str
    node: Component
    cost: float
    table: Floats | None
    copies: int


def read(source: Any, model: Model, probabilities: Floats) -> list[Countermeasure]:
    """Return the checked rows."""
    title, rows, delimiter = _rows(source)
    costs = Numerals([cell for _, row in rows if isinstance(cell := row.get("cost"), str)], delimiter)
    found: dict[str, Countermeasure] = {}
    for number, row in rows:
        try:
            measure = _measure(row, model, probabilities, costs)
            if found.setdefault(measure.name, measure) is not measure:
                raise InputError(f"two countermeasures are called {quoted(measure.name)}; give each a name of its own")
        except MvlkitError as error:
            raise error.at(f"{title}, row {number}") from None
    return list(found.values())


def _rows(source: Any) -> tuple[str, list[tuple[int, dict[str, Any]]], str]:
    title, delimiter = "the countermeasures", ","
    if isinstance(source, str | os.PathLike):
        title, data = str(source), text.read_bytes(Path(source))
        if data.startswith(b"PK"):
            found = sheets.from_workbook(data, title)
        else:
            decoded = text.unicode_text(data, title) or data.decode(text.guess_code_page(data), "backslashreplace")
            found = [sheets.from_text(decoded, title, True)]
        heads = [(s, i) for s in found for i, (_, cells) in enumerate(s.rows) if "cost" in map(str.casefold, cells)]
        if not heads:
            raise InputError(f"{title}: no header found; the columns are {listed(COLUMNS)}")
        sheet, index = heads[0]
        if sheet.fault:
            raise InputError(sheet.fault)
        title, delimiter, header = sheet.source, sheet.delimiter, sheet.rows[index][1]
        rows: Any = [
            (number, dict(zip([*header, *[""] * len(cells)], cells, strict=False)))
            for number, cells in sheet.rows[index + 1 :]
        ]
    elif isinstance(source, pd.DataFrame):
        rows = enumerate((source.reset_index() if source.index.name else source).to_dict("records"), 2)
    else:
        rows = enumerate(values.items(source, "the countermeasures"), 1)
    return title, [(number, _filled(row)) for number, row in rows], delimiter


def _filled(row: Any) -> dict[str, Any]:
    cells = {str(key).strip().casefold(): cell for key, cell in values.pairs(row, "each countermeasure")}
    return {
        key: cell for key, cell in cells.items() if not (pd.api.types.is_scalar(cell) and (pd.isna(cell) or cell == ""))
    }


def _measure(row: Mapping[str, Any], model: Model, probabilities: Floats, costs: Numerals) -> Countermeasure:
    for key in (key for key in row if key not in (*COLUMNS, *REMARKS)):
        raise InputError(
            f"there is no column {quoted(key)}{suggestion(key, COLUMNS) or '; they are ' + listed(COLUMNS)}"
        )
    if not {"component", "cost"} <= row.keys():
        raise InputError("a countermeasure needs a component and a cost")
    node = model.component(values.as_typed(row["component"]))
    cost, copies = (
        costs.quantity(cell, what) if isinstance(cell := row.get(what, 0), str) else cell for what in ("cost", "copies")
    )
    cost, copies, given = values.number(cost, "the cost"), values.whole(copies, "copies"), row.get("probabilities")
    if cost < 0 or (given is None and not copies):
        raise InputError("a countermeasure needs a cost of 0 or more, and new probabilities or a number of copies")
    if isinstance(given, str):
        given = [costs.probability(word) for word in re.split(r",?[\s;|]+", given.strip("[]() ").replace(" %", "%"))]
        given = given[0] if len(given) == 1 else given
    table = None if given is None else np.array(changes.replacement(model, probabilities, node, given))
    name = row.get("countermeasure", f"{'Copy' if given is None else 'Improve'} {node.name}")
    return Countermeasure(str(name), node, cost, table, copies)
