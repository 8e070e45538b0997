"""What a single value of a YAML file means."""

import math
import re
from typing import Any

from corrsens._readers.text import parse_number

_WORDS: dict[str, Any] = {
    **dict.fromkeys(["", "~", "null"]),
    **{"true": True, "false": False},
    **{".inf": math.inf, "+.inf": math.inf, "-.inf": -math.inf, ".nan": math.nan},
}
_TRUE, _FALSE = ("yes", "y", "on"), ("no", "n", "off")
# Words that mean something in YAML 1.1, Python, R or Fortran, with what to write for that here.
_LOOKALIKES = {
    **dict.fromkeys([*_TRUE, ".true."], "true"),
    **dict.fromkeys([*_FALSE, ".false."], "false"),
    **dict.fromkeys(["none", "nil"], "null"),
    **dict.fromkeys(["inf", "+inf", "infinity"], ".inf"),
    **dict.fromkeys(["-inf", "-infinity"], "-.inf"),
    "nan": ".nan",
}
# 0x10, 0o17, 0b11; and 1_000, 1,5, 1:30, 1/3, 10**3
_OTHER_NUMBER = re.compile(
    r"[-+]?(0x[\da-f_]+|0[ob][\d_]+|[\d.]*\d(([_,:/^]|\*\*?)-?\d[\d.]*)+(e[-+]?\d+)?)", re.I
)
_WHOLE = re.compile(r"[-+]?[0-9]{1,100}")


def plain(text: str) -> Any:
    """The value of text without quotes or a tag."""
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if _WHOLE.fullmatch(text):
        return int(text)
    number = parse_number(text)
    return text if number is None else number


def tagged(tag: str, text: str) -> Any:
    """The value of text with one of YAML's tags. Raises ValueError if they do not go together."""
    value, word = plain(text), text.lower()
    if tag == "str":
        return text
    if tag == "int":
        return int(text) if _WHOLE.fullmatch(text) else int(text, 0)
    if tag == "float":
        return value if isinstance(value, float) else float(text)
    if tag == "bool" and (isinstance(value, bool) or word in (*_TRUE, *_FALSE)):
        return value is True or word in _TRUE
    if tag == "null" and value is None:
        return None
    raise ValueError(text)


def surprise(text: str) -> str | None:
    """How plain text is read and what else to write, where its writer may have meant otherwise."""
    if re.fullmatch(r"[-+]?0[0-9]{1,99}", text):
        return f'{text} is the number {int(text)}; write {int(text)}, or "{text}" for the text'
    meant = _LOOKALIKES.get(text.lower()) or {"NA": "null or .nan"}.get(text)
    if not meant and not _OTHER_NUMBER.fullmatch(text):
        return None
    reading = "text, which counts as true in Python" if meant == "false" else "text"
    return f'{text} is {reading}; write {meant or "a plain number"}, or "{text}" for the text'
