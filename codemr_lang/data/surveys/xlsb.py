"""Finds the errors, rich texts, hidden rows and merged cells of an xlsb workbook, in its
records."""

import io
from collections.abc import Iterator
from struct import unpack_from

from codemr_lang.data.archive import Archive
from codemr_lang.data.grid import cleaned
from codemr_lang.data.surveys.survey import Survey, error_text

# The records of xlsb, by their names in Microsoft's specification [MS-XLSB].
_ROW_HEADER, _RICH_TEXT, _BUNDLE_SHEET, _MERGE_CELL = 0, 62, 156, 176
_VALUES, _ERRORS, _SHORT_VALUES = range(2, 12), (3, 11), range(13, 19)


def sheets(archive: Archive) -> Iterator[Survey]:
    parts = archive.linked("xl/workbook.bin", "worksheet")
    for kind, body in _records(archive.read("xl/workbook.bin")):
        if kind == _BUNDLE_SHEET and unpack_from("<i", body, 8)[0] >= 0:
            link = _text(body, 8)
            yield _sheet(archive.read(parts[link])) if link in parts else Survey()


def _sheet(stream: bytes) -> Survey:
    survey, row = Survey(), 0
    for kind, body in _records(stream):
        if kind in _VALUES or kind == _RICH_TEXT:
            survey.reach(row, column := unpack_from("<I", body)[0])
            if kind in _ERRORS:
                survey.put(row, column, error_text(body[8]))
            elif kind == _RICH_TEXT:  # which calamine passes over
                survey.put(row, column, cleaned(_text(body, 9)))
        elif kind == _ROW_HEADER:
            [row] = unpack_from("<I", body)
            if body[11] & 0x10:
                survey.hidden.add(row)
        elif kind == _MERGE_CELL:
            survey.merge(*unpack_from("<4I", body))
        elif kind in _SHORT_VALUES:
            raise ValueError("calamine would pass over cells that do not state their column")
    return survey


def _text(body: bytes, at: int) -> str:
    [length] = unpack_from("<I", body, at)
    return body[at + 4 : at + 4 + 2 * length].decode("utf-16-le")


def _records(stream: bytes) -> Iterator[tuple[int, bytes]]:
    file = io.BytesIO(stream)

    def number() -> int:
        """Reads seven bits from each byte. The eighth says that another follows."""
        [byte] = file.read(1)
        return byte if byte < 128 else byte - 128 + 128 * number()

    while file.tell() < len(stream):
        yield number(), file.read(number())
