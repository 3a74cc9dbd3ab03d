"""`designs.xlsx`: a run as a workbook, to hand on or to pivot."""

from codemr_lang.reporting.workbook.assembly import workbook

__all__ = ["workbook"]
