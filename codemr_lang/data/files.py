"""A data file, and the sheet and the area in it that a query means. Each is parsed once."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

from codemr_lang.data.delimited import delimited
from codemr_lang.data.grid import SAVE_AS, Area, Grid, cleaned, folded
from codemr_lang.data.query import Query, Word
from codemr_lang.data.table_search import find_tables, has_titles
from codemr_lang.diagnostics import ModelError, fault, warning
from codemr_lang.phrases import listed, suggestion

if TYPE_CHECKING:
    from codemr_lang.data.other_formats import OtherWorkbook
    from codemr_lang.data.workbook import Workbook

    Book = Workbook | OtherWorkbook

T = TypeVar("T")
_KINDS = ".xlsx, .xls, .xlsb or .ods"
ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class DataFile:
    """The bytes of a CSV file or a workbook, and the grids that are parsed from them."""

    def __init__(self, data: bytes, path: Word, durations: bool = True) -> None:
        self.data, self.path, self.durations = data, path, durations
        self._parsed: dict[object, Any] = {}

    def sheets(self) -> list[str]:
        """Return the titles of the sheets that are in use. A CSV file has none."""
        if not self.data.startswith((ZIP, _COMPOUND_FILE)):
            return []
        book = self._once("book", self._open)
        return self._once("in use", lambda: book.in_use)

    def grid(self, query: Query) -> tuple[Grid, Area | None]:
        is_workbook = self.data.startswith((ZIP, _COMPOUND_FILE))
        grid, area = self._sheet(query) if is_workbook else self._text(query)
        if not grid.rows:
            hint = "It needs a header row and then the data."
            raise fault(self.path.span, f"`{grid.name}` is empty.", hint)
        query.notes.extend(grid.notes)
        return grid, area

    def _text(self, query: Query) -> tuple[Grid, Area | None]:
        if query.sheet:
            message = f"`{self.path.text}` is no workbook, so it has no sheets."
            raise fault(query.sheet.span, message, "Remove `sheet`.")
        area = self._area(query.range, query.range.text, []) if query.range else None
        return self._once("text", lambda: delimited(self.data, self.path)), area

    def _sheet(self, query: Query) -> tuple[Grid, Area | None]:
        book = self._once("book", self._open)
        title, area = self._title(book, query.sheet) if query.sheet else None, None
        if query.range:
            title, area = self._range(book, query.range, title)
        if title is None:
            title = self._first(book, area, query)
        return self._grid(book, title), area

    def _open(self) -> Book:
        """Open the workbook, whose format is told by what the file holds and not by its name."""
        from codemr_lang.data.archive import Archive
        from codemr_lang.data.workbook import Workbook

        archive = Archive(self.data, self.path) if self.data.startswith(ZIP) else None
        if archive is None or "mimetype" in archive or "xl/workbook.bin" in archive:
            from codemr_lang.data.other_formats import OtherWorkbook

            return OtherWorkbook(self.data, archive, self.path)
        return Workbook(archive, self.path, self.durations)

    def _grid(self, book: Book, title: str) -> Grid:
        return self._once(("sheet", title), lambda: book.grid(title))

    def _first(self, book: Book, area: Area | None, query: Query) -> str:
        """Choose the sheet where none is named. If it lacks the columns, say which has them."""

        def has_columns(title: str) -> bool:
            try:
                grid = self._grid(book, title)
                found = find_tables(grid, area, query) if grid.rows else []
            except ModelError:
                return False
            return any(has_titles(b, query) for t in found for b in (t, *t.blocks))

        first, *others = self._once("in use", lambda: book.in_use)
        if not others:
            return first
        start = f"`{self.path.text}` has several sheets; the first, `{first}`,"
        self._grid(book, first)  # its own fault, if it has one, comes first
        needs_table = query.titles or not area
        if needs_table and not has_columns(first) and (fit := list(filter(has_columns, others))):
            columns = listed(f"`{title.text}`" for title in query.titles)
            message = f"{start} has no table{f' with {columns}' if columns else ''}."
            raise fault(query.span, message, _add_sheet(fit))
        query.notes.append(warning(query.span, f"{start} is read.", _add_sheet([first, *others])))
        return first

    def _title(self, book: Book, sheet: Word) -> str:
        for title in book.titles:
            if _same(title, sheet.text):
                return title
        hint = suggestion(sheet.text, book.titles, f"Its sheets are {listed(book.titles)}.")
        raise fault(sheet.span, f"`{self.path.text}` has no sheet `{sheet.text}`.", hint)

    def _range(self, book: Book, name: Word, title: str | None) -> tuple[str | None, Area]:
        from codemr_lang.data.workbook import sheet_and_cells

        names = self._once("names", lambda: book.names)
        if names is None and not Area.of(sheet_and_cells(name.text)[1]):
            message = f"Names of ranges, such as `{name.text}`, are read only from .xlsx workbooks."
            hint = 'Give the cells, as in `range "B4:H30"`, or save the file as .xlsx.'
            raise fault(name.span, message, hint)
        names = names or []
        named = [(sheet, cells) for known, sheet, cells in names if _same(known, name.text)]
        named = [place for place in named if place[0] == title] or named
        if len(named) > 1:
            message = f"`{name.text}` is a name on the sheets {listed(s for s, _ in named)}."
            raise fault(name.span, message, f'Say which, such as `sheet "{named[0][0]}"`.')
        sheet, cells = named[0] if named else sheet_and_cells(name.text)
        if named and not (sheet in book.titles and Area.of(cells)):
            message = f"`{name.text}` does not name one block of cells in `{self.path.text}`."
            raise fault(name.span, message, 'Give the cells, as in `range "B4:H30"`.')
        own = self._title(book, Word(sheet, name.span)) if sheet else title
        if title not in (None, own):
            message = f"`{name.text}` is on the sheet `{own}`, not on `{title}`."
            raise fault(name.span, message, "A named range needs no `sheet`.")
        return own, self._area(name, cells, [known for known, _, _ in names])

    def _area(self, name: Word, cells: str, names: list[str]) -> Area:
        if area := Area.of(cells):
            return area
        hint = 'Give its corners, as in `range "B4:H30"`.'
        hint = suggestion(name.text, names, f"Its names are {listed(names)}.") if names else hint
        raise fault(name.span, f"`{self.path.text}` has no range `{name.text}`.", hint)

    def _once(self, key: object, parse: Callable[[], T]) -> T:
        if key not in self._parsed:
            try:
                self._parsed[key] = parse()
            except ModelError as error:
                self._parsed[key] = error
            except Exception as error:  # a damaged workbook can fail in a dozen ways
                if key == "text" or isinstance(error, MemoryError):
                    raise
                message = f"`{self.path.text}` is not a readable {_KINDS} workbook."
                self._parsed[key] = fault(self.path.span, message, SAVE_AS)
        if isinstance(found := self._parsed[key], ModelError):
            raise found
        return found  # type: ignore[no-any-return]


def _add_sheet(titles: list[str]) -> str:
    others = f", or name {listed(titles[1:], 'or')}" if titles[1:] else ""
    return f'Add `sheet "{titles[0]}"` (`--sheet` in `msn evaluate`){others}.'


def _same(first: str, second: str) -> bool:
    return folded(cleaned(first)) == folded(cleaned(second))
