"""Turns the manual's Markdown into HTML whose links and pictures work inside the studio."""

import base64
import mimetypes
import posixpath
from functools import cache
from urllib.parse import unquote

from markdown_it import MarkdownIt
from markdown_it.token import Token
from pygments import highlight  # type: ignore[import-untyped, unused-ignore]
from pygments.formatters import HtmlFormatter  # type: ignore[import-untyped, unused-ignore]

from codemr_lang.editor.lexer import MsnLexer
from codemr_lang.resources import DOCS
from codemr_lang.studio.lessons_guide import anchor


@cache
def pages() -> set[str]:
    """Return the names of the manual's pages, such as `guide/tutorial.md`."""
    return {path.relative_to(DOCS).as_posix() for path in DOCS.rglob("*.md")}


def coloured(code: str, language: str = "msn", _options: str = "") -> str:
    """Return a model's text as HTML with colours, and nothing for another language."""
    return highlight(code, MsnLexer(), HtmlFormatter(nowrap=True)) if language == "msn" else ""


def as_html(markdown: str, page: str) -> str:
    """Render a piece of a page. A link gives its place in the manual as `data-place`, and a
    heading its name as `data-anchor`. HTML in the source stays text."""
    parser = MarkdownIt("commonmark", {"html": False, "highlight": coloured}).enable("table")
    tokens = parser.parse(markdown)
    for at, token in enumerate(tokens):
        if token.type == "heading_open":
            token.attrSet("data-anchor", anchor(tokens[at + 1].content))
        _lead_inwards(token.children or [], page)
    return str(parser.renderer.render(tokens, parser.options, {}))


def _lead_inwards(tokens: list[Token], page: str) -> None:
    is_link = False
    for token in tokens:
        if token.type == "image":
            picture = DOCS / _beside(page, str(token.attrs["src"]))
            data = base64.b64encode(picture.read_bytes()).decode()
            token.attrSet("src", f"data:{mimetypes.guess_type(picture)[0]};base64,{data}")
        elif token.type == "link_open":
            file, mark, heading = unquote(str(token.attrs["href"])).partition("#")
            target = _beside(page, file) if file else page
            is_link = target in pages()
            token.attrs = {"href": "#", "data-place": target + mark + heading}
        if token.type in ("link_open", "link_close"):
            token.hidden = not is_link


def _beside(page: str, file: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(page), file))
