"""Writing a file so that it is either whole or untouched."""

import os
import shutil
import uuid
from collections.abc import Mapping
from pathlib import Path

from .errors import InputError, listed


def write_bytes(path: Path, data: bytes) -> None:
    """Write beside `path`, then move into place."""
    temporary = path.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        try:
            temporary.write_bytes(data)
            os.replace(temporary, path)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def write_folder(path: Path, files: Mapping[str, bytes]) -> None:
    """Fill a folder beside `path`, then move it into place. A folder that holds other files is left as it is."""
    new, old = (path.absolute().parent / f".{uuid.uuid4().hex}.tmp" for _ in range(2))
    try:
        others = sorted(set(os.listdir(path)) - set(files)) if path.exists() else []
        if others:
            raise InputError(f"{path}: the folder holds other files ({listed(others, 3)}); choose a new or empty one")
        try:
            new.mkdir()
            for name, data in files.items():
                (new / name).write_bytes(data)
            if path.exists():
                path.rename(old)
            new.rename(path)
        finally:
            if old.exists() and not path.exists():
                old.rename(path)
            for leftover in (new, old):
                shutil.rmtree(leftover, ignore_errors=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
