"""The bytes of a user's file, the numbers and names in it, and warnings about it."""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from corrsens._errors import CorrsensError, listing, warn
from corrsens._readers.stamps import note_reading

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")  # to a spreadsheet
MOST_FILE_BYTES = 2 * 2**30  # Ours, since a file is read whole.
# How R, pandas, Stata, spreadsheets, C and Fortran write that there is no finite number.
_MISSING = re.compile(
    r"|[-+]?(nan(\(\w*\))?|inf(inity)?|1\.#(inf|ind|qnan)\d*)|na|n/a|<na>|null|none|missing|"
    r"\.[a-z]?|#n/a|#num!|#div/0!|[*#]{3,}",
    re.IGNORECASE,
)
# Excel's errors are capitals in every language, and end in ! or ?, except "not available".
_ERROR = re.compile(
    r"#[¡¿]?[^\W\da-z][^\s,;a-z]*[!?]|(Err|Fehler):\d{3}|"
    r"#(\w{1,2}/[^\Wa-z]{1,4}|NV|YOK|BRAK|HIÁNYZIK|NENÍ_K_DISPOZICI|GETTING_DATA)"
)
# Fortran writes 1.0D+03, and drops the letter before an exponent of three digits: 1.0+100.
_NUMBER = re.compile(
    r"([-+]?(?:\d+\.?\d*|\.\d+))(?:[ed]([-+]?\d+)|(?<=\d{4})([-+]\d{3}))?", re.IGNORECASE | re.ASCII
)
# ="007" keeps a spreadsheet from converting a cell. A CSV library that saves it again quotes it.
_TEXT_MARK = re.compile(r'(?<![^\s,;|])(?:="([^"]*)"|"=""([^"]*)""")(?![^\s,;|])')
_TRUTH = re.compile(r'(?<![^\s,;|"])(?:(true|True|TRUE)|false|False|FALSE)(?![^\s,;|"])')


def read_bytes(path: Path, most: int = MOST_FILE_BYTES) -> bytes:
    note_reading(path)
    try:
        if (size := path.stat().st_size) > most:
            raise CorrsensError(
                f"{path} has {size / 2**20:,.0f} MiB; the limit is {most / 2**20:,.0f} MiB"
            )
        return path.read_bytes()
    except OSError as error:
        raise CorrsensError(f"cannot read {path}: {error.strerror}") from None


def say(path: Path, lines: Sequence[int], text: str) -> None:
    """Warn of something that a reader skipped or assumed, in these lines or in the whole file."""
    place = f", line{'s' if len(lines) > 1 else ''} {listing(lines, 5)}" if lines else ""
    warn(f"{path}{place}: {text}")


def parse_number(text: str) -> float | None:
    """The finite or overflowing number in a cell with a decimal point; None for anything else."""
    found = _NUMBER.fullmatch(text.replace("−", "-"))
    if not found or (found[3] and "." not in text):  # 2024-001 is a label
        return None
    return float(f"{found[1]}e{found[2] or found[3] or 0}")


def as_digits(text: str) -> str:
    """The text with 1 for each word True, and 0 for each False."""
    return _TRUTH.sub(lambda found: "1" if found[1] else "0", text)


def without_text_marks(line: str) -> str:
    """A line with "x" for each cell ="x"."""
    return _TEXT_MARK.sub(r'"\1\2"', line) if '="' in line else line


def is_missing(text: str) -> bool:
    """Whether a cell says that there is no finite number."""
    return bool(_MISSING.fullmatch(text)) or is_spreadsheet_error(text)


def is_spreadsheet_error(text: str) -> bool:
    return bool(_ERROR.fullmatch(text))


def is_comment(line: str) -> bool:
    """Whether a line starts with a # that is not part of a spreadsheet's error."""
    start = line.lstrip(' \t\xa0"')
    if not start.startswith("#"):
        return False
    first, *rest = re.split(r'[\s,;|"]+', start.rstrip())
    has_values = any(parse_number(word) is not None or (word and is_missing(word)) for word in rest)
    if not first.strip("#"):  # ### fills a cell that is too narrow, but also decorates comments.
        return not (re.match(r'#{3,}"?[\t,;|]', start) and has_values)
    return not (is_missing(first) and (has_values or not any(rest)))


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
