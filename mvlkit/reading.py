"""Files and DataFrames to a System."""

from pathlib import Path

from .errors import InputError, listed, quoted
from .formats.sources import Source, read_model
from .system import System

_HERE = Path(__file__).parent
_DATA = _HERE / "_data" if (_HERE / "_data").is_dir() else _HERE.parent / "data"  # a wheel, or a checkout


def read(*sources: Source, top: str | None = None, encoding: str | None = None) -> System:
    """Read one model from folders, delimited text, workbooks, Open-PSA files and DataFrames.

    `top` is a name or a formula; by default the tops are the gates and tables that nothing uses.
    `encoding` is for text that is not Unicode. Raises InputError with the file, the place and the
    cause. `docs/formats.md` describes the formats.
    """
    system = System._of(read_model(sources, encoding))
    return system if top is None else system[top]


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
