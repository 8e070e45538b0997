"""An xlsx workbook as text, so that it takes the same road as any table."""

import csv
import io
from pathlib import Path

from corrsens._core.errors import CorrsensError

_MOST_SHEET_BYTES = 100 * 2**20


def sheet_as_text(content: bytes, path: Path) -> str:
    import openpyxl

    if len(content) > _MOST_SHEET_BYTES:
        raise CorrsensError(f"{path} has {len(content) >> 20} MiB; save more than 100 MiB as CSV")
    try:
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        sheets = {sheet.title: list(sheet.values) for sheet in book.worksheets}
    except Exception as error:  # openpyxl passes on whatever zipfile and its XML parser raise.
        raise CorrsensError(f"{path} is no readable xlsx workbook: {error}") from None
    filled = [name for name, rows in sheets.items() if any(c is not None for r in rows for c in r)]
    if len(filled) > 1:
        raise CorrsensError(f"{path} is ambiguous: it has the sheets {filled}; keep only one")
    text = io.StringIO()
    rows = sheets[filled[0]] if filled else []
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
        [" ".join(cell.split()) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return text.getvalue()
