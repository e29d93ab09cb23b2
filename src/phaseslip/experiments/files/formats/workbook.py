"""A sheet of an Excel workbook as text, so that titles and headers are found as in any table."""

import io
import re
from itertools import islice
from typing import Any

from phaseslip.errors import InputError
from phaseslip.experiments.files.formats import headers, text
from phaseslip.experiments.files.formats.table import listed

_ROWS_INSPECTED = 1000
# A sheet with fewer rows of numbers holds notes.
_FEWEST_ROWS = 5
_NUMBER = re.compile(r"\s*[-+−]?\d[\d.,eE+-]*\s*\w{0,2}")


def as_text(book: Any, wanted: str | None) -> tuple[text.Text, str]:
    """The text and the names of its sheets. Sheets named by temperatures follow one another."""
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # Some programs state a wrong size.
    filled = [sheet for sheet in book.worksheets if _has_cells(sheet)]
    sheets = [sheet for sheet in filled if sheet.title == wanted]
    if wanted is None:
        sheets = [sheet for sheet in filled if _rows_of_numbers(sheet) >= _FEWEST_ROWS] or filled
    are_sets = all(headers.temperature_in(sheet.title) for sheet in sheets)
    if filled and (not sheets or (len(sheets) > 1 and not are_sets)):
        offered = listed([repr(sheet.title) for sheet in filled])
        raise InputError(f"choose one of the sheets {offered} with --dataset")
    written, rows = io.BytesIO(), 0
    for sheet in sheets:
        if are_sets and len(sheets) > 1:
            written.write(f"# T = {headers.temperature_in(sheet.title)} K\n".encode())
        for row in sheet.iter_rows(values_only=True):
            cells = ("" if cell is None else " ".join(str(cell).split()) for cell in row)
            written.write(("\t".join(cells).rstrip("\t") + "\t\n").encode())
            text.require_size(written.tell() + len(row), rows := rows + 1, "unpacked, ")
    return text.Text(written.getvalue(), "utf-8"), listed([repr(sheet.title) for sheet in sheets])


def _has_cells(sheet: Any) -> bool:
    rows = islice(sheet.iter_rows(values_only=True), _ROWS_INSPECTED)
    return any(cell is not None for row in rows for cell in row)


def _rows_of_numbers(sheet: Any) -> int:
    rows = islice(sheet.iter_rows(values_only=True), _ROWS_INSPECTED)
    return sum(any(_NUMBER.fullmatch(str(cell)) for cell in row) for row in rows)
