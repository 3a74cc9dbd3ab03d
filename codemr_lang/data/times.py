"""The dates, times and durations of a workbook, as the text that stands for them in a table."""

import re
from datetime import date, timedelta

CLOCK = re.compile(r"-?\d+:\d\d(:\d\d(\.\d+)?)?")


def date_text(moment: date) -> str:
    return str(moment).removesuffix(" 00:00:00")


def clock_text(length: timedelta) -> str:
    """Write a time of day or a duration, in hours that go on past 24: `08:20:00`, `30:00:00`."""
    seconds, thousandths = divmod(round(abs(length.total_seconds()) * 1000), 1000)
    text = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    text += f".{thousandths:03}000" if thousandths else ""
    return f"-{text}" if length.days < 0 else text
