"""What calamine does not tell of an xls, xlsb or ods sheet, taken from the file itself.

calamine gives an error such as `#N/A` as a blank, which `default 0` would turn into 0. It gives no
hidden rows, and merged cells only for xls. It also sets memory aside for the whole rectangle around
a sheet's values, so that is measured before it starts.
"""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from itertools import product
from struct import iter_unpack, unpack_from
from xml.etree.ElementTree import Element, iterparse

from codemr_lang import size_limits
from codemr_lang.data.archive import Archive
from codemr_lang.data.grid import UNCOMPUTED, Area
from codemr_lang.data.numbers import ERRORS
from codemr_lang.data.times import clock_text


class Encrypted(Exception):
    """The workbook needs a password."""


class TooLarge(Exception):
    """A sheet reaches over more cells than the limit."""


@dataclass
class Survey:
    """The findings on one sheet. Rows and columns count from 0."""

    cells: dict[int, dict[int, str]] = field(default_factory=dict)
    """By row and column, the cells that replace calamine's."""
    hidden: set[int] = field(default_factory=set)
    merged: list[Area] = field(default_factory=list)
    height: int = 0
    width: int = 0

    def reach(self, row: int, column: int) -> None:
        """Notes that this cell holds something."""
        if row >= self.height or column >= self.width:
            self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
            if self.height * self.width > size_limits.DATA_CELLS:
                raise TooLarge

    def put(self, row: int, column: int, text: str) -> None:
        self.cells.setdefault(row, {})[column] = text

    def merge(self, top: int, bottom: int, left: int, right: int) -> None:
        self.merged.append(Area(top + 1, left, bottom + 1, right))


def of_workbook(data: bytes, archive: Archive | None) -> list[Survey]:
    """A survey of each sheet, in the workbook's order."""
    found, size = [], 0
    for survey in (_ods if "mimetype" in archive else _xlsb)(archive) if archive else _xls(data):
        # calamine reads all sheets at once.
        if (size := size + survey.height * survey.width) > 3 * size_limits.DATA_CELLS:
            raise TooLarge
        found.append(survey)
    return found


def _error(code: int) -> str:
    known = {0: "#NULL!", 7: "#DIV/0!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
    return known.get(code, "#VALUE!")


# The records of xls, by their names in Microsoft's specification [MS-XLS].
_FORMULA, _EOF, _FILE_PASS, _BOUND_SHEET, _MUL_RK = 0x06, 0x0A, 0x2F, 0x85, 0xBD
_MERGE_CELLS, _BOOL_ERR, _ROW, _BOF = 0xE5, 0x205, 0x208, 0x809
_XLS_VALUES = {_FORMULA, _BOOL_ERR, _MUL_RK, 0xD6, 0xFD, 0x203, 0x204, 0x27E}


def _xls(data: bytes) -> Iterator[Survey]:
    from olefile import OleFileIO

    with OleFileIO(io.BytesIO(data)) as file:
        if file.exists("EncryptedPackage"):  # an xlsx or xlsb with a password is wrapped like this
            raise Encrypted
        stream = file.openstream("Workbook" if file.exists("Workbook") else "Book").read()
    for kind, body in _xls_records(stream, 0):
        if kind == _FILE_PASS:
            raise Encrypted
        if kind == _BOUND_SHEET:
            yield _xls_sheet(stream, unpack_from("<I", body)[0])


def _xls_sheet(stream: bytes, start: int) -> Survey:
    survey = Survey()
    for kind, body in _xls_records(stream, start):
        if kind in _XLS_VALUES:
            row, column = unpack_from("<HH", body)
            survey.reach(row, column + (len(body) // 6 - 2 if kind == _MUL_RK else 0))
            if kind == _BOOL_ERR and body[7]:
                survey.put(row, column, _error(body[6]))
            elif kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
                survey.put(row, column, _error(body[8]))
        elif kind == _ROW and body[12] & 0x20:
            survey.hidden.add(unpack_from("<H", body)[0])
        elif kind == _MERGE_CELLS:
            for corners in iter_unpack("<4H", body[2:]):
                survey.merge(*corners)
    return survey


def _xls_records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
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


# The records of xlsb, from [MS-XLSB].
_ROW_HEADER, _BUNDLE_SHEET, _MERGE_CELL = 0, 156, 176
_XLSB_VALUES, _XLSB_ERRORS, _SHORT_VALUES = range(2, 12), (3, 11), range(13, 19)


def _xlsb(archive: Archive) -> Iterator[Survey]:
    parts = archive.linked("xl/workbook.bin", "worksheet")
    for kind, body in _xlsb_records(archive.read("xl/workbook.bin")):
        if kind == _BUNDLE_SHEET and (length := unpack_from("<i", body, 8)[0]) >= 0:
            link = body[12 : 12 + 2 * length].decode("utf-16-le")
            yield _xlsb_sheet(archive.read(parts[link])) if link in parts else Survey()


def _xlsb_sheet(stream: bytes) -> Survey:
    survey, row = Survey(), 0
    for kind, body in _xlsb_records(stream):
        if kind in _XLSB_VALUES:
            survey.reach(row, column := unpack_from("<I", body)[0])
            if kind in _XLSB_ERRORS:
                survey.put(row, column, _error(body[8]))
        elif kind == _ROW_HEADER:
            [row] = unpack_from("<I", body)
            if body[11] & 0x10:
                survey.hidden.add(row)
        elif kind == _MERGE_CELL:
            survey.merge(*unpack_from("<4I", body))
        elif kind in _SHORT_VALUES:
            raise ValueError("calamine would pass over cells that do not state their column")
    return survey


def _xlsb_records(stream: bytes) -> Iterator[tuple[int, bytes]]:
    file = io.BytesIO(stream)

    def number() -> int:
        """Reads seven bits from each byte. The eighth says that another follows."""
        [byte] = file.read(1)
        return byte if byte < 128 else byte - 128 + 128 * number()

    while file.tell() < len(stream):
        yield number(), file.read(number())


_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def _ods(archive: Archive) -> Iterator[Survey]:
    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise Encrypted
    survey, top = Survey(), 0
    for _, element in iterparse(archive.open("content.xml")):
        if element.tag == f"{_TABLE}table-row":
            rows = range(top, top := top + _count(element, "rows-repeated"))
            _ods_row(element, rows, survey)
            element.clear()
        elif element.tag == f"{_TABLE}table":
            yield survey
            survey, top = Survey(), 0


def _ods_row(element: Element, rows: range, survey: Survey) -> None:
    left = 0
    for cell in element:
        columns = range(left, left := left + _count(cell, "columns-repeated"))
        if not (cell.get(f"{_OFFICE}value-type") or cell.get(f"{_TABLE}formula")):
            continue
        survey.reach(rows[-1], columns[-1])
        if text := _ods_text(cell):
            for row, column in product(rows, columns):
                survey.put(row, column, text)
        down, across = _count(cell, "rows-spanned") - 1, _count(cell, "columns-spanned") - 1
        if down or across:
            survey.merge(rows[0], rows[0] + down, columns[0], columns[0] + across)
    if element.get(f"{_TABLE}visibility", "visible") != "visible":
        survey.hidden.update(range(rows.start, min(rows.stop, survey.height)))


def _ods_text(cell: Element) -> str:
    """What stands for an error, a formula without a value or a duration; otherwise nothing."""
    kind = cell.get(f"{_CALC}value-type") or cell.get(f"{_OFFICE}value-type")
    if kind == "error" or cell.get(f"{_TABLE}formula"):
        if (text := cell.findtext("{*}p", "")).lower() in ERRORS:
            return text
        if kind == "error" or text.startswith("Err:"):
            return "#VALUE!"
        if not (kind or len(cell)):
            return UNCOMPUTED
    if kind == "time" and (found := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
        days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
        length = timedelta(days, seconds, minutes=minutes, hours=hours)
        return clock_text(-length if found[1] else length)
    return ""


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))
