"""The places that a model's calls share, as far as its command and scripts show them."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

_PATH = r"""["']?([^\s;&|(),"'<>=]+)"""
# A change of folder in a shell, Python, R, Julia or MATLAB.
_ENTERED = re.compile(rf"\b(?:(?:cd|pushd)\s+|(?:cd|chdir|setwd)\(\s*|cwd\s*=\s*){_PATH}")
_ABOVE = re.compile(r"""(?<![\w./])\.\./[^\s;&|(),"'<>]+""")
_MOST_BYTES = 2**20


def shared_places(
    command: str, scripts: Iterable[Path], folder: Path, *, private: bool
) -> list[str]:
    """The files and folders in which two calls could get in each other's way.

    With `private` folders, those are only the ones that are reached by an absolute path.
    """
    texts, places = [command], [] if private else [folder]
    for script in scripts:
        if not private or str(script) in command:
            places.append(script.parent)
        if script.stat().st_size < _MOST_BYTES:
            texts.append(script.read_text(errors="replace"))
    for text in texts:
        for word in _ENTERED.findall(text) + _ABOVE.findall(text):
            path = Path(os.path.expandvars(os.path.expanduser(word)))  # noqa: PTH111
            if (path.is_absolute() or not private) and "\0" not in word:
                places.append(folder / path)
    return sorted({os.path.realpath(place) for place in places})
