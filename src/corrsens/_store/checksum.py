"""Checksums of files, and of anything that JSON can hold."""

import hashlib
import json
from pathlib import Path
from typing import Any

from corrsens._errors import CorrsensError
from corrsens._readers.stamps import note_reading


def digest(content: Any) -> str:
    """Keys in the store are made by this, so it must never change."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:24]


def checksum(path: Path) -> str:
    note_reading(path)
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise CorrsensError(f"cannot read {path}: {error.strerror}") from None
