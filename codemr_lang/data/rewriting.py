"""Writes over a user's file, so that it keeps its form and is never left half written."""

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from codemr_lang.syntax.text import decode


def encoded_like(text: str, old: bytes) -> bytes:
    """Encode a text with the old file's line ends, and in its guessed code page if it fits that."""
    if b"\r\n" in old.replace(b"\0", b""):
        text = text.replace("\n", "\r\n")
    with suppress(ValueError):
        return text.encode(decode(old)[1] or "utf-8")
    return text.encode(errors="replace")


def replace_whole(path: Path, data: bytes) -> None:
    """Write a file whole or not at all. A link at this path is replaced, and not followed."""
    temporary = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            shutil.copymode(path, temporary)
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)
