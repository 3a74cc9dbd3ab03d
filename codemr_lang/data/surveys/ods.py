"""Finds the errors, durations, hidden rows and merged cells of an ods workbook, in its XML."""

import re
from collections.abc import Iterator
from datetime import timedelta
from itertools import product
from xml.etree.ElementTree import Element, iterparse

from codemr_lang.data.archive import Archive
from codemr_lang.data.grid import UNCOMPUTED
from codemr_lang.data.numbers import ERRORS
from codemr_lang.data.surveys.survey import Encrypted, Survey
from codemr_lang.data.times import clock_text

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def sheets(archive: Archive) -> Iterator[Survey]:
    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise Encrypted
    survey, top = Survey(), 0
    for _, element in iterparse(archive.open("content.xml")):
        if element.tag == f"{_TABLE}table-row":
            rows = range(top, top := top + _count(element, "rows-repeated"))
            _row(element, rows, survey)
            element.clear()
        elif element.tag == f"{_TABLE}table":
            yield survey
            survey, top = Survey(), 0


def _row(element: Element, rows: range, survey: Survey) -> None:
    left = 0
    for cell in element:
        columns = range(left, left := left + _count(cell, "columns-repeated"))
        if not (cell.get(f"{_OFFICE}value-type") or cell.get(f"{_TABLE}formula")):
            continue
        survey.reach(rows[-1], columns[-1])
        if text := _text(cell):
            for row, column in product(rows, columns):
                survey.put(row, column, text)
        down, across = _count(cell, "rows-spanned") - 1, _count(cell, "columns-spanned") - 1
        if down or across:
            survey.merge(rows[0], rows[0] + down, columns[0], columns[0] + across)
    if element.get(f"{_TABLE}visibility", "visible") != "visible":
        survey.hidden.update(range(rows.start, min(rows.stop, survey.height)))


def _text(cell: Element) -> str:
    """Return the text for an error, a formula without a value or a duration; otherwise nothing."""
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
