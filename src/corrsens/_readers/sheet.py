"""An xlsx workbook as text, so that it is read like any other table."""

import csv
import io
import re
import zipfile
from pathlib import Path
from typing import Any

from corrsens._errors import CorrsensError, listing

_MOST_SHEET_BYTES = 100 * 2**20  # Ours, since all cells are held in memory.
Rows = list[list[Any]]


def sheet_as_text(content: bytes, path: Path) -> str:
    """The one sheet that is filled, with a line for each row and tabs between the cells."""
    if len(content) > _MOST_SHEET_BYTES:
        raise CorrsensError(f"{path} has {len(content) >> 20} MiB; save more than 100 MiB as CSV")
    try:
        sheets = _cells(content, formulas=False)
        uncalculated = _uncalculated(content, sheets)
    except Exception as error:  # openpyxl passes on whatever zipfile and its XML parser raise.
        raise CorrsensError(f"{path} is no readable xlsx workbook: {error}") from None
    if uncalculated:
        raise CorrsensError(
            f"{path}: no value is stored for the formula in {listing(uncalculated, 5)}; open the "
            f"workbook in a spreadsheet program, recalculate it and save it"
        )
    values = {name: [list(map(_value, row)) for row in rows] for name, rows in sheets.items()}
    filled = [name for name, rows in values.items() if any(map(any, rows))]
    if len(filled) > 1:
        raise CorrsensError(f"{path} is ambiguous: it has the sheets {filled}; keep only one")
    rows = values[filled[0]] if filled else []
    margin = min((list(map(bool, row)).index(True) for row in rows if any(row)), default=0)
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(row[margin:] for row in rows)
    return text.getvalue()


def _value(cell: Any) -> str:
    return "" if cell.value is None else " ".join(str(cell.value).split())


def _cells(content: bytes, *, formulas: bool) -> dict[str, Rows]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=not formulas)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # Some programs store a wrong size, which openpyxl would trust.
    return {sheet.title: [list(row) for row in sheet.rows] for sheet in book.worksheets}


def _uncalculated(content: bytes, sheets: dict[str, Rows]) -> list[str]:
    """The cells whose formula no spreadsheet program has calculated yet.

    Libraries store no value for it, or store 0 and ask for a calculation when the file is opened.
    """
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        books = [archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml")]
    is_pending = re.search(rb'fullCalcOnLoad="(1|true)"', b"".join(books))
    blanks = (None, 0) if is_pending else (None,)
    suspects = [
        (name, cell)
        for name, rows in sheets.items()
        for row in rows
        for cell in row
        # A gap between cells has no coordinate. A formula that gave "" has the type of text.
        if cell.value in blanks and cell.data_type == "n" and hasattr(cell, "coordinate")
    ]
    written = _cells(content, formulas=True) if suspects else {}
    return [
        f"{name}!{cell.coordinate}"
        for name, cell in suspects
        if written[name][cell.row - 1][cell.column - 1].data_type == "f"
    ]
