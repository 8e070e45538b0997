"""The checksum of a file."""

import hashlib
from pathlib import Path

from corrsens._core.errors import CorrsensError


def checksum(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise CorrsensError(f"cannot read {path}: {error.strerror}") from None
