"""How well a `fit` fits, in words."""

from codemr_lang.model.fit import Fit
from codemr_lang.phrases import counted, number


def quality(fit: Fit) -> str:
    error = "unknown, as a row cannot be spared" if fit.error is None else number(fit.error, 4)
    rows = counted(fit.rows, "row")
    return f"{fit.shape} on {rows}, R² {fit.r_squared:.4f}, leave-one-out error {error}"
