"""Data in few bytes, and safe inside a `<script>` element."""

import json
from base64 import b64encode
from collections.abc import Sequence

import numpy as np


def as_json(data: object) -> str:
    """Write JSON without any `<`, so that no text of the user's can end the element."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def exact(values: Sequence[float]) -> str:
    """Write every bit of each number, in half the room that its digits would take."""
    return b64encode(np.array(values, "<f8").tobytes()).decode()


def short(value: float, digits: int = 10) -> float:
    """Round a number that is shown, but never compared with a limit."""
    rounded = float(f"{value:.{digits}g}")
    return int(rounded) if rounded.is_integer() and abs(rounded) < 1e15 else rounded
