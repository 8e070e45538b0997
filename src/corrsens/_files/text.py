"""Decoding a user's file, and reading the numbers and names in it."""

import codecs
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from corrsens._core.errors import CorrsensError
from corrsens._files.atomic import FORMULA_STARTS

MOST_FILE_BYTES = 2 * 2**30
# How R, pandas, spreadsheets, C and Fortran write that there is no finite number.
_MISSING = re.compile(
    r"|[-+]?(nan(\(\w*\))?|inf(inity)?)|na|n/a|<na>|null|none|missing|#n/a|#num!|#div/0!|\*{3,}",
    re.IGNORECASE,
)
# Fortran writes 1.0D+03, and drops the letter before an exponent of three digits: 1.0+100.
_NUMBER = re.compile(
    r"([-+]?(?:\d+\.?\d*|\.\d+))(?:[ed]([-+]?\d+)|(?<=\d{4})([-+]\d{3}))?", re.IGNORECASE | re.ASCII
)


def read_bytes(path: Path, most: int = MOST_FILE_BYTES) -> bytes:
    try:
        if (size := path.stat().st_size) > most:
            raise CorrsensError(
                f"{path} has {size / 2**20:,.0f} MiB; the limit is {most / 2**20:,.0f} MiB"
            )
        return path.read_bytes()
    except OSError as error:
        raise CorrsensError(f"cannot read {path}: {error.strerror}") from None


def decode(content: bytes, path: Path) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else Windows-1252."""
    head = content[:2000]
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif head.count(0) > len(head) / 4:
        encodings = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            text = content.decode(encoding)
        except UnicodeError:
            continue
        if encoding == "cp1252" and not content.decode(errors="ignore").isascii():
            line = content.decode(errors="replace").partition("\ufffd")[0].count("\n") + 1
            raise CorrsensError(
                f"{path}, line {line}: the encoding is mixed or unknown; save as UTF-8"
            )
        if "\0" not in text:
            # DOS tools end a file with Ctrl-Z.
            return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
    raise CorrsensError(
        f"{path} is not text in UTF-8, UTF-16 or Windows-1252; save it as CSV or xlsx"
    )


def parse_number(text: str) -> float | None:
    """The finite or overflowing number in a cell with a decimal point; None for anything else."""
    found = _NUMBER.fullmatch(text.replace("−", "-"))
    return float(f"{found[1]}e{found[2] or found[3] or 0}") if found else None


def is_missing(text: str) -> bool:
    return bool(_MISSING.fullmatch(text))


def clean_name(text: str) -> str:
    """A name without stray spaces, and without the apostrophe that kept it from being a formula."""
    name = unicodedata.normalize("NFC", text.strip())
    return name[1:] if name.startswith("'") and name[1:].startswith(FORMULA_STARTS) else name


def folded(name: str) -> str:
    return " ".join(clean_name(name).casefold().split())


def respelled(labels: Sequence[str], names: Sequence[str]) -> list[str]:
    """Spell labels as `names` do, where they differ only in letter case or spaces."""
    alike: dict[str, list[str]] = {}
    for name in names:
        alike.setdefault(folded(name), []).append(name)
    matches = (alike.get(folded(label), []) for label in labels)
    return [m[0] if len(m) == 1 else label for label, m in zip(labels, matches, strict=True)]
