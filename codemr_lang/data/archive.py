"""The zip archive that an xlsx, xlsb or ods workbook is made of."""

import io
import posixpath
import zipfile
from typing import IO
from urllib.parse import unquote
from xml.etree.ElementTree import Element, fromstring

from codemr_lang import size_limits
from codemr_lang.data.query import Word
from codemr_lang.diagnostics import fault


class Archive:
    """The parts of a workbook, found by their names however a program has spelled them."""

    def __init__(self, data: bytes, path: Word) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._parts = {_plain(part.filename): part for part in self._zip.infolist()}
        if sum(part.file_size for part in self._zip.infolist()) > 3 * size_limits.DATA_BYTES:
            raise fault(path.span, f"`{path.text}` is too large.", "Save the sheet as CSV.")

    def __contains__(self, part: str) -> bool:
        return _plain(part) in self._parts

    def open(self, part: str) -> IO[bytes]:
        return self._zip.open(self._parts[_plain(part)])

    def read(self, part: str) -> bytes:
        return self._zip.read(self._parts[_plain(part)])

    def xml(self, part: str) -> Element:
        return fromstring(self.read(part))

    def linked(self, part: str, kind: str) -> dict[str, str]:
        """Return the parts of this kind that a part points to, by the id of the link."""
        folder, name = posixpath.split(part)
        if (links := posixpath.join(folder, "_rels", f"{name}.rels")) not in self:
            return {}
        return {
            link["Id"]: _plain(posixpath.join(folder, link["Target"].replace("\\", "/")))
            for link in (element.attrib for element in self.xml(links))
            if link["Type"].endswith(f"/{kind}")
        }


def _plain(name: str) -> str:
    return posixpath.normpath(unquote(name).replace("\\", "/")).lstrip("/").lower()
