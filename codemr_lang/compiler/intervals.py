"""The type of a range of numbers. Its arithmetic is in `model/intervals.py`."""

from codemr_lang.model.intervals import Interval

__all__ = ["Interval"]
