"""A small xlsb workbook, written record by record after Microsoft's specification [MS-XLSB]."""

from datetime import date, datetime, time, timedelta
from struct import pack

from sheets import zipped

OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
ERRORS = {"#DIV/0!": 7, "#N/A": 42}
FORMATS = [0, 22, 21, 46]  # general, date, time and duration, as they are built in


def record(kind, body=b""):
    def number(n):
        return bytes([n]) if n < 128 else bytes([128 + n % 128]) + number(n // 128)

    return number(kind) + number(len(body)) + body


def text(words):
    return pack("<I", len(words)) + words.encode("utf-16-le")


def cell(column, value):
    """A value in a list is the result of a formula."""
    is_formula, style = isinstance(value, list), 0
    [value] = value if is_formula else [value]
    if isinstance(value, date):
        style, value = 1, datetime.fromisoformat(str(value)) - datetime(1899, 12, 30)
    elif isinstance(value, time):
        style, value = 2, timedelta(hours=value.hour, minutes=value.minute)
    if isinstance(value, timedelta):
        style, value = style or 3, value / timedelta(days=1)
    if value in ERRORS:
        kinds, body = (3, 11), bytes([ERRORS[value]])
    elif isinstance(value, str):
        kinds, body = (6, 8), text(value)
    else:
        kinds, body = ((4, 10), bytes([value])) if isinstance(value, bool) else ((5, 9), None)
    body = pack("<II", column, style) + (body or pack("<d", value))
    return record(kinds[is_formula], body + (bytes(10) if is_formula else b""))


def sheet(rows, top=0, left=0, hidden=(), merged=()):
    found = record(129) + record(148, pack("<4I", top, top + len(rows), left, left + 1))
    found += record(145)
    for number, row in enumerate(rows, top):
        found += record(0, pack("<IIH3BI", number, 0, 300, 0, 16 * (number in hidden), 0, 0))
        found += b"".join(cell(c, value) for c, value in enumerate(row, left) if value is not None)
    found += record(146) + record(177, pack("<I", len(merged)))
    found += b"".join(record(176, pack("<4I", *corners)) for corners in merged)
    return found + record(178) + record(130)


def links(*targets):
    each = (
        f'<Relationship Id="rId{n}" Type="{OFFICE}/{kind}" Target="{target}"/>'
        for n, (kind, target) in enumerate(targets, 1)
    )
    space = "http://schemas.openxmlformats.org/package/2006/relationships"
    return f'<Relationships xmlns="{space}">{"".join(each)}</Relationships>'


def xlsb(sheets, hidden=()):
    book, parts = record(131) + record(143), {}
    for n, (title, content) in enumerate(sheets.items(), 1):
        book += record(156, pack("<II", title in hidden, n) + text(f"rId{n}") + text(title))
        parts[f"worksheets/sheet{n}.bin"] = content
    styles = record(278) + record(617, pack("<I", len(FORMATS)))
    styles += b"".join(record(47, pack("<HH", 0, form) + bytes(12)) for form in FORMATS)
    return zipped(
        {
            "_rels/.rels": links(("officeDocument", "xl/workbook.bin")),
            "xl/workbook.bin": book + record(144) + record(157, bytes(26)) + record(132),
            "xl/_rels/workbook.bin.rels": links(
                *(("worksheet", part) for part in parts), ("styles", "styles.bin")
            ),
            "xl/styles.bin": styles + record(618) + record(279),
            **{f"xl/{part}": content for part, content in parts.items()},
        }
    )
