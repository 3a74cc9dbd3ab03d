"""Turns bytes into text, however an editor or a spreadsheet saved them."""

import codecs
import re
import unicodedata

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_LINE_END = re.compile("\r\r?\n|[\r\x85\u2028\u2029]")
_CONTROL = re.compile("[\x00-\x1f\x7f-\xa0\ud800-\udfff\ufffe\uffff]")
_STRAY = re.compile("[\udc80-\udcff]")
_BEFORE_WORDS = "‘’“”„«¿¡–—·×°€•…\xa0"
_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "mac_roman", "cp850"]
_CODE_PAGES += ["cp932", "gb18030", "cp949", "cp950", "cp1255", "cp1256"]


def normal(text: str) -> str:
    """Give an accent one form however it was typed, and blank any code that steers a terminal."""
    if text.isascii() and text.isprintable():
        return str(text)
    return _CONTROL.sub(" ", unicodedata.normalize("NFC", text))


def decode(data: bytes) -> tuple[str, str | None]:
    """Return the text, and its code page if that was guessed. Raises ValueError if it is no
    text."""
    text, guessed = _decode(data)
    if "\0" in text:
        raise ValueError("not text")
    return plain_lines(text), guessed


def plain_lines(text: str) -> str:
    return _LINE_END.sub("\n", text).lstrip("\ufeff").rstrip("\x1a")


def _decode(data: bytes) -> tuple[str, str | None]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding), None
    data = data.rstrip(b"\0") if data.endswith(b"\0" * 4) else data
    if b"\0" in data:
        order = "le" if data[1::2].count(0) > data[::2].count(0) else "be"
        return data.decode(f"utf-16-{order}"), None
    try:
        return data.decode("utf-8"), None
    except UnicodeDecodeError:
        text = data.decode("utf-8", errors="surrogateescape")
        if sum(not sign.isascii() for sign in text) > 2 * len(_STRAY.findall(text)):
            # This is UTF-8, with a few bytes pasted in from a Western European code page.
            pasted = (bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100))
            return text.translate(dict(enumerate(pasted, 0xDC80))), None
        page = _code_page(data)
        return data.decode(page), page


def _code_page(data: bytes) -> str:
    """Guess a code page. Detectors err on a few accents, so Western European wins if it reads."""
    from charset_normalizer import from_bytes

    western = data.decode("cp1252", errors="replace")
    odd = re.search(r"\ufffd|[^\x00-\x7f]{4}|[a-z][À-ÞŠŸŽ]", western) or any(
        not sign.isalpha() and sign not in _BEFORE_WORDS
        for sign in re.findall(r"[^\x00-\x7f](?=[^\W\d_])", western)
    )
    best = from_bytes(data, cp_isolation=_CODE_PAGES, threshold=1.0).best() if odd else None
    return best.encoding if best else "cp1252"
