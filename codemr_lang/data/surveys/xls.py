"""Finds the errors, hidden rows and merged cells of an xls workbook, in its records."""

import io
from collections.abc import Iterator
from struct import iter_unpack, unpack_from

from codemr_lang.data.surveys.survey import Encrypted, Survey, error_text

# The records of xls, by their names in Microsoft's specification [MS-XLS].
_FORMULA, _EOF, _FILE_PASS, _BOUND_SHEET, _MUL_RK = 0x06, 0x0A, 0x2F, 0x85, 0xBD
_MERGE_CELLS, _BOOL_ERR, _ROW, _BOF = 0xE5, 0x205, 0x208, 0x809
_VALUES = {_FORMULA, _BOOL_ERR, _MUL_RK, 0xD6, 0xFD, 0x203, 0x204, 0x27E}
_GIVES_ERROR, _GIVES_NOTHING = 2, 3


def sheets(data: bytes) -> Iterator[Survey]:
    from olefile import OleFileIO

    with OleFileIO(io.BytesIO(data)) as file:
        if file.exists("EncryptedPackage"):  # an xlsx or xlsb with a password is wrapped like this
            raise Encrypted
        stream = file.openstream("Workbook" if file.exists("Workbook") else "Book").read()
    for kind, body in _records(stream, 0):
        if kind == _FILE_PASS:
            raise Encrypted
        if kind == _BOUND_SHEET:
            yield _sheet(stream, unpack_from("<I", body)[0])


def _sheet(stream: bytes, start: int) -> Survey:
    survey = Survey()
    for kind, body in _records(stream, start):
        if kind in _VALUES:
            row, column = unpack_from("<HH", body)
            survey.reach(row, column + (len(body) // 6 - 2 if kind == _MUL_RK else 0))
            if kind == _BOOL_ERR and body[7]:
                survey.put(row, column, error_text(body[6]))
            elif kind == _FORMULA:
                result = body[6] if body[12:14] == b"\xff\xff" else None  # None is a number
                survey.formulas += 1
                survey.empty_formulas += result == _GIVES_NOTHING
                if result == _GIVES_ERROR:
                    survey.put(row, column, error_text(body[8]))
        elif kind == _ROW and body[12] & 0x20:
            survey.hidden.add(unpack_from("<H", body)[0])
        elif kind == _MERGE_CELLS:
            for corners in iter_unpack("<4H", body[2:]):
                survey.merge(*corners)
    return survey


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The records of the part that starts here, without those of the charts inside it."""
    depth = 0
    while True:
        kind, size = unpack_from("<HH", stream, at)
        depth += (kind == _BOF) - (kind == _EOF)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size
