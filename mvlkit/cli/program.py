"""Running one command line, and turning its errors and notes into messages and an exit status."""

import gc
import io
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NoReturn

from ..errors import MvlkitError, MvlkitWarning
from .parser import parse
from .status import BAD_INPUT, INTERRUPTED, SUCCESS


def entry() -> NoReturn:
    """Run the command as a process of its own, with that process's arguments, and then exit."""
    # Python's cycle collector would otherwise take a third of a second, while Numba and pandas
    # are imported and while the process ends.
    gc.set_threshold(1_000_000)
    status = main()
    gc.freeze()
    sys.exit(status)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the `mvlkit` command.

    Answers go to standard output. Errors, notes and progress go to standard error.

    Parameters
    ----------
    arguments : list of str, optional
        What would follow `mvlkit` in a terminal. By default, this process's own arguments.

    Returns
    -------
    int
        The exit status: 0 for success, 2 for bad input, or 130 after Ctrl-C.

    Examples
    --------
    >>> main(["analyze", "no_such_file.xml"])
    2
    """
    options = parse(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a terminal may lack the letters of a name
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with _printing_notes():
            return _run(options)
    except MvlkitError as error:
        print(f"mvlkit: error: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt as interrupt:
        found_so_far = getattr(interrupt, "__notes__", [])
        print("mvlkit: interrupted", *found_so_far, sep=". ", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python's last flush must not fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return SUCCESS


def _run(options: Namespace) -> int:
    # Numba and pandas take a second to import, and neither `--help` nor `lab` needs them.
    if options.command == "lab":
        from .classroom import lab

        return lab(options)

    from .commands import COMMANDS

    return COMMANDS[options.command](options)


@contextmanager
def _printing_notes() -> Iterator[None]:
    """Print each different warning once, as a note."""
    shown: set[str] = set()

    def show(message: object, *_: object, **__: object) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            print(f"mvlkit: note: {message}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.simplefilter("always", MvlkitWarning)
        warnings.showwarning = show
        yield
