"""What calamine does not tell of an xls, xlsb or ods sheet, taken from the file itself.

calamine gives an error such as `#N/A` as a blank, which `default 0` would turn into 0. It gives no
hidden rows, and merged cells only for xls. It also sets memory aside for the whole rectangle around
a sheet's values, so that is measured before it starts.
"""

from codemr_lang import size_limits
from codemr_lang.data.archive import Archive
from codemr_lang.data.surveys import ods, xls, xlsb
from codemr_lang.data.surveys.survey import Survey, TooLarge


def of_workbook(data: bytes, archive: Archive | None) -> list[Survey]:
    """A survey of each sheet, in the workbook's order."""
    if archive is None:
        sheets = xls.sheets(data)
    else:
        sheets = ods.sheets(archive) if "mimetype" in archive else xlsb.sheets(archive)
    found, size = [], 0
    for survey in sheets:
        # calamine reads all sheets at once.
        if (size := size + survey.height * survey.width) > 3 * size_limits.DATA_CELLS:
            raise TooLarge
        found.append(survey)
    return found
