"""Writing a file so that it is either whole or untouched."""

import os
import uuid
from pathlib import Path

from .errors import InputError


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
