"""Files and DataFrames to a System."""

from pathlib import Path

from .classroom import shipped
from .collector import paused
from .errors import InputError, listed, quoted
from .formats.sources import Source, read_model
from .model.quantity import DEFAULT_TIME
from .system import System


def read(
    *sources: Source, top: str | None = None, encoding: str | None = None, mission_time: float = DEFAULT_TIME
) -> System:
    """Read one model from folders, delimited text, workbooks, Open-PSA, Galileo, CyTML and BIF files, and DataFrames.

    `top` is a name or a formula; by default the tops are the gates and tables that no other uses.
    `encoding` is for text that is not Unicode, and `mission_time` is in hours. Raises InputError with the file, the
    place and the cause. `docs/formats.md` describes the formats.
    """
    with paused():
        system = System._of(read_model(sources, encoding, mission_time), mission_time)
    return system if top is None else system[top]


def examples() -> list[str]:
    """Return the names of the models that come with mvlkit."""
    return sorted(_examples())


def example(name: str, *, top: str | None = None) -> System:
    """Read one of the models that come with mvlkit.

    >>> example("power_grid")
    <System 'Grid': 5 components, 3 named gates>
    """
    if name not in examples():
        raise InputError(f"there is no example {quoted(name)}; the examples are {listed(examples())}")
    return read(_examples()[name], top=top)


def _examples() -> dict[str, Path]:
    models = (
        path
        for path in shipped("data").iterdir()
        if path.is_dir() or path.suffix in (".xml", ".cytml", ".dft", ".xlsx")
    )
    return {path.stem: path for path in models if not path.name.startswith((".", "~", "_"))}
