"""Input decks: the user's own files, with ``{{ name }}`` where a run's value goes.

A deck is handled as bytes, so its encoding and line ends stay as they are. A label is written in
the deck's own encoding: UTF-8 if the deck is valid as that, and else Windows-1252. No value ever
passes through a shell.
"""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from corrsens._errors import CorrsensError, suggestion, warn
from corrsens._readers.text import parse_number
from corrsens._store.atomic import as_whole

PLACEHOLDER = re.compile(rb"\{\{(?!\{)[ \t]*([^{}\r\n]*?)[ \t]*\}\}")
_FORTRAN = re.compile(r"(ES|[FEDIA])(\d+)(?:\.(\d+))?", re.IGNORECASE)
_WIDTH = re.compile(r"(?:.?[<>=^])?[-+ ]?z?#?0?(\d*)")

# Ours: rounding by a tenth of an input's sd is 1% of its variance, the default threshold of fixing.
_MOST_ROUNDING = 0.1
# Ours: the relative rounding of a fixed input; and the share of distinct draws that may get one
# text, which for a normal input at the limit above is 14%.
_MOST_OF_A_CONSTANT, _MOST_ALIKE = 0.01, 1 / 3

Value = float | int | str


def filled(template: Path, content: bytes, values: Mapping[str, Value]) -> bytes:
    """The `content` of a template with the values of one run, which include ``run``."""

    encoding = _encoding(content)

    def replace(found: re.Match[bytes]) -> bytes:
        name, form = _name_and_format(found, values)
        try:
            if name not in values:
                raise CorrsensError(f"there is no input {name!r}; {suggestion(name, list(values))}")
            return _written(values[name], form, encoding).encode(encoding)
        except UnicodeEncodeError:
            raise CorrsensError(
                f"{_place(template, found)}: the file is not UTF-8, and Windows-1252 cannot spell "
                f"the label {values[name]!r}; save the file as UTF-8, or change the label"
            ) from None
        except ValueError as error:
            raise CorrsensError(f"{_place(template, found)}: {error}") from None

    return PLACEHOLDER.sub(replace, content)


def _encoding(content: bytes) -> str:
    try:
        content.decode()
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def _text(content: bytes) -> str:
    return unicodedata.normalize("NFC", content.decode(_encoding(content), errors="replace"))


def used_names(
    template: Path, examples: Sequence[Mapping[str, Value]], labels: Mapping[str, Sequence[str]]
) -> set[str]:
    """Check a template with some example runs and all labels, and give the inputs that it uses."""
    content, example = template.read_bytes(), examples[0]
    if b"\0" in content:
        raise CorrsensError(f"{template} is no plain text, or is UTF-16; save it as UTF-8")
    for values in examples:
        filled(template, content, values)
    for number, line in enumerate(PLACEHOLDER.sub(b"", content).splitlines(), start=1):
        broken = re.search(rb"\{\{\s*([^\s{}:]+)", line)
        if broken and _text(broken[1]) in example:
            raise CorrsensError(f"{template}, line {number}: a placeholder lacks its closing }}}}")
    used = set()
    for found in PLACEHOLDER.finditer(content):
        name, form = _name_and_format(found, example)
        used.add(name)
        if form and name not in labels:
            _require_enough_digits([values[name] for values in examples], form, template, found)
        elif form and _encoding(content) == "utf-8":
            _warn_of_wide_letters(labels[name], form, template, found)
    for name in sorted(used & labels.keys()):
        for label in labels[name]:
            filled(template, content, {**example, name: label})
    return used


def _warn_of_wide_letters(
    labels: Sequence[str], form: str, template: Path, found: re.Match[bytes]
) -> None:
    wide = [label for label in labels if not label.isascii()]
    if wide and not _FORTRAN.fullmatch(form) and (width := _width(form)):
        warn(
            f"{_place(template, found)}: this width counts letters, and {wide[0]!r} has more bytes "
            f"than letters in UTF-8. For a program that counts bytes, as Fortran and C do, the "
            f"next columns shift; write A{width} as the format then"
        )


def _require_enough_digits(
    values: Sequence[Value], form: str, template: Path, found: re.Match[bytes]
) -> None:
    texts = [_written(value, form).replace("D", "E") for value in values]
    try:
        given, written = np.array([values, texts], dtype=float)
    except ValueError:  # It is a format such as a percentage, which we cannot read back.
        return
    if np.ptp(given) == 0:
        if abs(written[0] - given[0]) > _MOST_OF_A_CONSTANT * abs(given[0]):
            raise CorrsensError(
                f"{_place(template, found)}: this format writes {given[0]:g} as "
                f"{texts[0].strip()}; give it more digits"
            )
        return
    # A wide distribution, such as a log-uniform one, can lose its small values and keep its sd.
    alike = np.unique(written[np.unique(given, return_index=True)[1]], return_counts=True)[1].max()
    if (written - given).std() > _MOST_ROUNDING * given.std() or alike > _MOST_ALIKE * len(given):
        raise CorrsensError(
            f"{_place(template, found)}: this format rounds away much of the input's variation; "
            f"give it more digits, or an exponent"
        )


def _place(template: Path, found: re.Match[bytes]) -> str:
    line = found.string.count(b"\n", 0, found.start()) + 1
    return f"{template}, line {line}: {_text(found[0])}"


def _name_and_format(found: re.Match[bytes], names: Mapping[str, Value]) -> tuple[str, str]:
    """A name may hold a colon itself, as Stata's work:tenure does."""
    text = _text(found[1])
    if text in names or ":" not in text:
        return text, ""
    name, _, form = text.rpartition(":")
    return name.strip(), form.strip()


def _width(form: str) -> int:
    """That of one of Python's formats; 0 if it states none."""
    return int(_WIDTH.match(form)[1] or 0)  # type: ignore[index]


def _written(value: Value, form: str, encoding: str = "utf-8") -> str:
    """A value in Python's or Fortran's format. A width is a limit, since columns may count."""
    if not form:
        return value if isinstance(value, str) else repr(value)
    fortran = _FORTRAN.fullmatch(form)
    is_numeric = fortran[1].upper() != "A" if fortran else form[-1] in "deEfFgG"
    if is_numeric and isinstance(value, str) and (number := parse_number(value)) is not None:
        value = as_whole(number)  # A label that is a number.
    if fortran:
        width = int(fortran[2])
        text = _fortran(value, fortran[1].upper(), width, int(fortran[3] or 0))
        length = len(text.encode(encoding))  # Fortran's columns are bytes.
        text += " " * (width - length)
    else:
        width, text = _width(form), format(value, form)
        length = len(text)
    if width and length > width:
        raise CorrsensError(f"{text.strip()} does not fit into {width} columns; widen the field")
    return text


def _fortran(value: Value, letter: str, width: int, digits: int) -> str:
    if isinstance(value, str) != (letter == "A") or (letter == "I" and not isinstance(value, int)):
        raise CorrsensError(f"the format {letter} does not suit the value {value!r}")
    if letter == "A":
        return str(value)
    if letter == "I":
        return f"{value:{width}d}"
    if letter == "F":
        return f"{value:#{width}.{digits}f}"  # Without its point, Fortran would scale it.
    return f"{value:#{width}.{digits}E}".replace("E", "D" if letter == "D" else "E")
