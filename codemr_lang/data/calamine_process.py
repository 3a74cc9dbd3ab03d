"""A program that takes a workbook on its input, and writes the sheets that calamine finds in it.

A damaged file can make calamine print a Rust panic or end its process, so it gets one of its own.
This file is run by its path and imports nothing from the package, to start quickly.
"""

import io
import pickle
import sys


def main() -> None:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = {}
    for place, about in enumerate(book.sheets_metadata):
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_index(place)
            visible = about.visible == SheetVisibleEnum.Visible
            sheets[about.name] = place, visible, sheet.start or (0, 0), sheet.to_python()
    pickle.dump(sheets, sys.stdout.buffer)


if __name__ == "__main__":
    main()
