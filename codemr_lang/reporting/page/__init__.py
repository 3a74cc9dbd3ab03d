"""`report.html`: a run as one page that works offline, with live limits."""

from codemr_lang.reporting.page.assembly import page

__all__ = ["page"]
