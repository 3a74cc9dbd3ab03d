"""A data file, and the sheet and the area in it that a request means. Each is parsed once."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

from codemr_lang.data.delimited import delimited
from codemr_lang.data.grid import SAVE_AS, Area, Grid, cleaned, folded
from codemr_lang.data.request import Request, Word
from codemr_lang.diagnostics import Diagnostic, ModelError, fault, warning
from codemr_lang.phrases import listed, suggestion

if TYPE_CHECKING:
    from codemr_lang.data.workbook import Workbook

T = TypeVar("T")


class DataFile:
    def __init__(self, data: bytes, path: Word) -> None:
        self.data, self.path = data, path
        self._parsed: dict[object, Any] = {}

    def grid(self, request: Request, notes: list[Diagnostic]) -> tuple[Grid, Area | None]:
        if self.data.startswith(b"\xd0\xcf\x11\xe0"):
            message = f"`{self.path.text}` is an old or password-protected workbook."
            raise fault(self.path.span, message, SAVE_AS)
        is_workbook = self.data.startswith(b"PK\x03\x04")
        grid, area = self._sheet(request, notes) if is_workbook else self._text(request)
        if not grid.rows:
            hint = "It needs a header row and then the data."
            raise fault(self.path.span, f"`{grid.name}` is empty.", hint)
        notes += grid.notes
        return grid, area

    def _text(self, request: Request) -> tuple[Grid, Area | None]:
        if request.sheet:
            message = f"`{self.path.text}` is no workbook, so it has no sheets."
            raise fault(request.sheet.span, message, "Remove `sheet`.")
        area = self._area(request.range, request.range.text, []) if request.range else None
        return self._once("text", lambda: delimited(self.data, self.path)), area

    def _sheet(self, request: Request, notes: list[Diagnostic]) -> tuple[Grid, Area | None]:
        from codemr_lang.data.workbook import Workbook

        book = self._once("book", lambda: Workbook(self.data, self.path))
        title, area = self._title(book, request.sheet) if request.sheet else None, None
        if request.range:
            title, area = self._range(book, request.range, title)
        if title is None:
            title, *others = self._once("in use", lambda: book.in_use)
            if others:
                message = f"`{self.path.text}` has several sheets; the first, `{title}`, is read."
                hint = f'Add `sheet "{title}"` (`--sheet` in `msn evaluate`).'
                notes.append(warning(request.span, message, hint))
        return self._once(("sheet", title), lambda: book.grid(title)), area

    def _title(self, book: Workbook, sheet: Word) -> str:
        for title in book.parts:
            if _same(title, sheet.text):
                return title
        hint = suggestion(sheet.text, book.parts, f"Its sheets are {listed(book.parts)}.")
        raise fault(sheet.span, f"`{self.path.text}` has no sheet `{sheet.text}`.", hint)

    def _range(self, book: Workbook, name: Word, title: str | None) -> tuple[str | None, Area]:
        from codemr_lang.data.workbook import sheet_and_cells

        names = self._once("names", lambda: book.names)
        named = [(sheet, cells) for known, sheet, cells in names if _same(known, name.text)]
        named = [place for place in named if place[0] == title] or named
        if len(named) > 1:
            message = f"`{name.text}` is a name on the sheets {listed(s for s, _ in named)}."
            raise fault(name.span, message, f'Say which, such as `sheet "{named[0][0]}"`.')
        sheet, cells = named[0] if named else sheet_and_cells(name.text)
        if named and not (sheet in book.parts and Area.of(cells)):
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
            except Exception:  # a damaged archive, or its XML, can fail in a dozen ways
                if key == "text":
                    raise
                message = f"`{self.path.text}` is not a readable .xlsx workbook."
                self._parsed[key] = fault(self.path.span, message, SAVE_AS)
        if isinstance(found := self._parsed[key], ModelError):
            raise found
        return found  # type: ignore[no-any-return]


def _same(first: str, second: str) -> bool:
    return folded(cleaned(first)) == folded(cleaned(second))
