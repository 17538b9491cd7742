"""Files and DataFrames to a System, and a System to a file."""

import os
from pathlib import Path

from .atomic import write_bytes
from .errors import InputError, MvlkitError, listed, quoted
from .formats import bif
from .formats.sources import Source, read_model
from .system import System

_HERE = Path(__file__).parent
_DATA = _HERE / "_data" if (_HERE / "_data").is_dir() else _HERE.parent / "data"  # a wheel, or a checkout


def read(*sources: Source, top: str | None = None, encoding: str | None = None) -> System:
    """Read one model from folders, delimited text, workbooks, Open-PSA and BIF files, and DataFrames.

    `top` is a name or a formula; by default the tops are the gates and tables that nothing uses.
    `encoding` is for text that is not Unicode. Raises InputError with the file, the place and the
    cause. `docs/formats.md` describes the formats.
    """
    system = System._of(read_model(sources, encoding))
    return system if top is None else system[top]


def write(system: System, path: str | os.PathLike[str]) -> None:
    """Write a system's model, with its present probabilities, as a .bif file. The file is whole or untouched."""
    if not isinstance(system, System) or not isinstance(path, str | os.PathLike):
        raise InputError("write takes a System and then a path")
    try:
        if Path(path).suffix.lower() != ".bif":
            raise InputError("only .bif files can be written")
        if system.failure_state != system._model.failure_state:
            raise InputError("BIF cannot hold a failure_state that differs from the direction of the components")
        text = bif.write(system._model, system._probabilities, system._tops)
    except MvlkitError as error:
        raise error.at(str(path)) from None
    write_bytes(Path(path), text.encode())


def examples() -> list[str]:
    """Return the names of the models that come with mvlkit."""
    return sorted(path.stem for path in _DATA.iterdir() if path.is_dir() or path.suffix == ".xml")


def example(name: str, *, top: str | None = None) -> System:
    """Read one of the models that come with mvlkit.

    >>> example("power_grid")
    <System 'Grid': 5 components, 3 named gates>
    """
    if name not in examples():
        raise InputError(f"there is no example {quoted(name)}; the examples are {listed(examples())}")
    return read(_DATA / name if (_DATA / name).is_dir() else _DATA / f"{name}.xml", top=top)
