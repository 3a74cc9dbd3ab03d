"""One workbook with every kind of cell. Run this file to have LibreOffice save it in `saved/`."""

import subprocess
import tempfile
from datetime import date, datetime, time, timedelta
from pathlib import Path

from sheets import workbook

FOLDER = Path(__file__).with_name("saved")
# A label, what is typed into the cell, its format, and what the cell is read as.
KINDS = [
    ("number", 1234.5, "#,##0", 1234.5),
    ("whole", 3, "General", 3),
    ("text", " Zürich  東京 ", "General", "Zürich 東京"),
    ("code", "007", "@", "007"),
    ("date", date(2025, 1, 31), "dd/mm/yy", "2025-01-31"),
    ("moment", datetime(2025, 1, 31, 8, 20), "yyyy-mm-dd hh:mm", "2025-01-31 08:20:00"),
    ("time", time(8, 20), "hh:mm", "08:20:00"),
    ("duration", timedelta(hours=30), "[h]:mm", "30:00:00"),
    ("short duration", timedelta(hours=12), "[h]:mm", "12:00:00"),
    ("negative duration", timedelta(hours=-2), "[h]:mm", "-02:00:00"),
    ("truth", True, "General", 1),
    ("percent", 0.05, "0%", 0.05),
    ("money", 12.5, '"$"#,##0.00', 12.5),
    ("days", 45, '0.0 "days"', 45),
    ("sum", "=1+2", "General", 3),
    ("joined", '="a"&"b"', "General", "ab"),
    ("nothing", '=""', "General", ""),
    ("test", "=1=2", "General", 0),
    ("computed date", "=DATE(2025,2,1)", "yyyy-mm-dd", "2025-02-01"),
    ("division", "=1/0", "General", "#DIV/0!"),
    ("missing", "=NA()", "General", "#N/A"),
    ("merged", 7, "General", 7),
    ("merged too", None, "General", 7),
]


def original():
    def change(book):
        for number, (label, value, form, _) in enumerate([("k", "v", "General", "v"), *KINDS], 3):
            book["Käse & co"].cell(number, 2, label)
            book["Käse & co"].cell(number, 3, value).number_format = form
        book["Käse & co"].merge_cells(f"C{number - 1}:C{number}")
        book["Secret"].sheet_state = "hidden"
        book["Filtered"].row_dimensions[3].hidden = True
        book.active, book.properties.creator = 2, None

    return workbook(
        ("Secret", [["k", "v"], ["a", 1]]),
        ("Empty", []),
        ("Käse & co", []),
        ("Towns", [["name", "hours"], ["Ash", 30], ["Elm", 12]]),
        ("Filtered", [["name", "hours"], ["Ash", 30], ["Elm", 12]]),
        change=change,
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        (source := Path(scratch, "kinds.xlsx")).write_bytes(original())
        office = ["soffice", f"-env:UserInstallation={Path(scratch).as_uri()}", "--headless"]
        for ending in "xlsx", "xls", "ods":
            subprocess.run(
                [*office, "--convert-to", ending, "--outdir", FOLDER, source], check=True
            )
