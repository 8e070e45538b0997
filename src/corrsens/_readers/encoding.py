"""From the bytes of a user's file to its text."""

import codecs
import contextlib
import re
from collections.abc import Collection
from pathlib import Path

from corrsens._errors import CorrsensError, listing
from corrsens._readers.text import folded, say

# What spreadsheets and editors write where they do not write Unicode. The first is the default.
_CODE_PAGES = {
    **{f"cp{n}": f"Windows-{n}" for n in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 874)},
    "cp932": "Shift JIS",
    "euc_jp": "EUC-JP",
    "gbk": "GBK",
    "cp950": "Big5",
    "cp949": "EUC-KR",
    "mac_roman": "Mac Roman",
    "cp850": "DOS 850",
    "cp866": "DOS 866",
    "koi8_r": "KOI8-R",
    "iso8859_2": "ISO 8859-2",
}
_LINES_TO_COMPARE = 100  # Ours: it bounds the time for a long file.
_COMMENT = re.compile(rb"(^|\s)#.*")


def decode(content: bytes, path: Path, names: Collection[str] = ()) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else a code page.

    The code page is the one that spells most of the `names`. Where they do not settle it, a
    warning says which one was assumed.
    """
    head = content[:2000]
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    else:
        encoding = "utf-8-sig"
    text: str | None
    try:
        text = content.decode(encoding)
    except UnicodeError:
        text = None if 0 in content else _from_code_page(content, path, names)
    if text is None or "\0" in text:
        raise CorrsensError(
            f"{path} is not text in UTF-8, UTF-16 or Windows-1252; save it as CSV in UTF-8, or as "
            f"xlsx"
        )
    # DOS tools end a file with Ctrl-Z.
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def _from_code_page(content: bytes, path: Path, names: Collection[str]) -> str:
    lines = {n: line for n, line in enumerate(content.splitlines(), 1) if not line.isascii()}
    # How a comment is spelled does not matter.
    used = [n for n, line in lines.items() if not _COMMENT.sub(b"", line).isascii()]
    sample = b"\n".join(lines[n] for n in used[:_LINES_TO_COMPARE])
    readings: dict[str, str] = {}  # Each distinct text, with the first code page that gives it.
    for page in _CODE_PAGES:
        with contextlib.suppress(UnicodeError):
            b"\n".join(lines.values()).decode(page)
            readings.setdefault(sample.decode(page), page)
    non_ascii = [folded(name) for name in names if not name.isascii()]
    spelled = {text: folded(text) for text in readings}
    hits = {text: sum(name in spelled[text] for name in non_ascii) for text in readings}
    best = [text for text in readings if hits[text] == max(hits.values())]
    page = readings[best[0]]
    if not hits[best[0]] and (page != "cp1252" or not content.decode(errors="ignore").isascii()):
        line = content.decode(errors="replace").partition("\ufffd")[0].count("\n") + 1
        raise CorrsensError(f"{path}, line {line}: the encoding is mixed or unknown; save as UTF-8")
    if len(best) > 1:
        words = [word for word in re.split(r'[ \t\n,;|":]', best[0]) if not word.isascii()]
        say(
            path,
            used,
            f"this is not UTF-8, so {_CODE_PAGES[page]} is assumed, which gives "
            f"{listing(dict.fromkeys(words), 3)}; save the file as UTF-8 to be sure",
        )
    return content.decode(page)
