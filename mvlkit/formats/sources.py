"""Telling what each source is, and handing it to its reader."""

import io
import os
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from hashlib import sha256
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from ..errors import InputError, MvlkitWarning, listed, quoted, suggestion
from ..model.model import Model
from . import bif, cytml, galileo, openpsa, sheets, tables, text, xml
from .draft import Draft
from .headers import KINDS
from .openpsa import includes
from .openpsa.event_trees import EventTrees
from .openpsa.fault_trees import FaultTrees
from .openpsa.index import Index
from .sheets import Sheet

One: TypeAlias = str | os.PathLike[str] | pd.DataFrame
Source: TypeAlias = One | Iterable[One] | Mapping[str, pd.DataFrame]

_TEXT = {".csv", ".tsv", ".tab", ".txt"}
_WORKBOOKS = {".xlsx", ".xlsm"}
_XML = {".xml", ".opsa", ".mef", ".cytml"}
_OTHER_WORKBOOKS = {".xls", ".xlsb", ".ods", ".numbers"}
_READERS = {".bif": bif.read, ".dft": galileo.read}
_KNOWN = {*_READERS, *_TEXT, *_WORKBOOKS, *_XML, *_OTHER_WORKBOOKS}


def read_model(sources: Iterable[Source], encoding: str | None, mission_time: float) -> Model:
    """Read all the sources into one model. The time matters only to a condition in an event tree."""
    found: list[Sheet] = []
    documents: list[tuple[Path, xml.Element, bool]] = []
    draft = Draft()
    undecoded: dict[Path, tuple[bytes, bool]] = {}
    passed_over: list[str] = []
    files: dict[Path, str] = {}
    given = list(_flattened(sources))

    def add_text(decoded: str, path: Path, required: bool) -> None:
        if path.suffix.lower() in _READERS:
            _READERS[path.suffix.lower()](decoded, str(path), draft)
        else:
            found.append(sheets.from_text(decoded, str(path), required))

    for title, item, required in _opened(given):
        if isinstance(item, pd.DataFrame):
            found.append(sheets.from_frame(item, title))
            continue
        suffix = item.suffix.lower()
        data = text.read_bytes(item)
        files[item.resolve()] = sha256(data).hexdigest()
        if suffix in _OTHER_WORKBOOKS or data.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError(f"{item}: this kind of workbook cannot be read; save it as .xlsx, with no password")
        if suffix in _WORKBOOKS or data.startswith(b"PK\x03\x04"):
            found += sheets.from_workbook(data, title)
        elif suffix in _XML or re.search(rb"^\W*<\?xml|<opsa-mef|^\W*<effect", data[:400].replace(b"\0", b"")):
            documents.append((item, xml.parse(data, title, encoding), required))
        elif (decoded := text.unicode_text(data, title, encoding)) is not None:
            add_text(decoded, item, required)
        else:
            undecoded[item] = data, required
    if undecoded:
        # One guess for all, so that a name is spelt the same in every file.
        guess = text.guess_code_page(b"\n".join(data for data, _ in undecoded.values()))
        _warn(f"{listed(undecoded)}: not Unicode, so read as {guess}; if names look wrong, give the encoding option")
        for path, (data, required) in undecoded.items():
            add_text(data.decode(guess, "backslashreplace"), path, required)

    roots, included = _roots(documents, encoding, passed_over)
    index, threats = Index(roots[openpsa.ROOT]), cytml.Tree(roots[cytml.ROOT])
    passed_over += tables.read(found, draft, [*index.events.by_name, *threats.nodes])
    fault_trees = FaultTrees(index, draft)
    threats.define(draft)
    if not draft.definitions and not index.trees.by_name:
        raise InputError(f"{listed(title for title, _ in given) or 'read()'}: no model found; {KINDS}")
    if passed_over:
        _warn(f"passed over, as not part of a model: {listed(passed_over)}")
    model = draft.link(
        lambda: EventTrees(fault_trees, mission_time).read() if index.trees.by_name or index.initiators.by_name else ()
    )
    model.unread += sorted(index.unread)
    model.files = files | dict(sorted(included.items()))
    return model


def _roots(
    documents: list[tuple[Path, xml.Element, bool]], encoding: str | None, passed_over: list[str]
) -> tuple[dict[str, list[xml.Element]], dict[Path, str]]:
    """Return the documents by their kind, and apart from those the files that they include."""
    roots: dict[str, list[xml.Element]] = {openpsa.ROOT: [], cytml.ROOT: []}
    included: dict[Path, str] = {}
    for path, root, _ in documents:
        if root.tag == openpsa.ROOT:
            included |= includes.expand(root, path, encoding)
    for path, root, required in documents:
        if included and path.resolve() in included:
            continue
        if root.tag in roots:
            roots[root.tag].append(root)
        elif required or path.suffix.lower() == ".cytml":
            raise xml.fault(root, f"the root is <{root.tag}>, not <{openpsa.ROOT}> or <{cytml.ROOT}>")
        else:
            passed_over.append(str(path))
    return roots, included


def _warn(message: str) -> None:
    warnings.warn(message, MvlkitWarning, stacklevel=4)


def _flattened(sources: Iterable[Source]) -> Iterator[tuple[str, Path | pd.DataFrame]]:
    """Yield each path or DataFrame with the title that messages give it."""
    frames = 0
    for source in sources:
        titled: Iterable[tuple[object, object]] = [(None, source)]
        if isinstance(source, Mapping):
            titled = source.items()
        elif isinstance(source, Iterable) and not isinstance(source, str | bytes | io.IOBase | pd.DataFrame):
            titled = ((None, item) for item in source)
        for title, item in titled:
            if isinstance(item, pd.DataFrame):
                frames += 1
                yield f"DataFrame {frames if title is None else quoted(title)}", item
            elif isinstance(item, str | os.PathLike) and os.fspath(item) and "\0" not in str(item):
                yield str(item), Path(os.path.expanduser(item))
            else:
                raise InputError(f"a model is read from paths and DataFrames, not from {quoted(item)}")


def _opened(given: list[tuple[str, Path | pd.DataFrame]]) -> Iterator[tuple[str, Path | pd.DataFrame, bool]]:
    """Put a folder's files in its place, and say of each source whether the user named it."""
    seen = set()
    for title, item in given:
        if isinstance(item, pd.DataFrame):
            yield title, item, True
            continue
        try:
            if not item.exists():
                near = os.listdir(item.parent) if item.parent.is_dir() else []
                raise InputError(f"{title}: no such file or folder{suggestion(item.name, near)}")
            paths = sorted(filter(_may_be_model, item.iterdir())) if item.is_dir() else [item]
        except OSError as error:
            raise InputError(f"{title}: cannot be read: {error.strerror}") from None
        for path in paths:
            if path.resolve() not in seen:
                seen.add(path.resolve())
                yield str(path), path, path is item


def _may_be_model(path: Path) -> bool:
    """Hidden files, and the lock files of Excel and LibreOffice, are never part of a model."""
    return path.suffix.lower() in _KNOWN and not path.name.startswith((".", "~$")) and not path.is_dir()
