"""Exponential smoothing of whole blocks of series."""

import numpy as np

from forecasting.compiled import kernel


def smoothed(values: np.ndarray, alpha: float) -> np.ndarray:
    """The exponentially weighted mean up to and including each period; NaN until the first known one.

    Unknown periods are passed over. The weights are normalised, so no starting value lingers.
    """
    means = np.empty(values.shape)
    _smooth(np.ascontiguousarray(values, dtype=np.float64), 1.0 - alpha, means)
    return means


@kernel
def _smooth(values: np.ndarray, decay: float, means: np.ndarray) -> None:
    for row in range(len(values)):
        total, weight = 0.0, 0.0
        for period in range(values.shape[1]):
            if not np.isnan(values[row, period]):
                total, weight = decay * total + values[row, period], decay * weight + 1.0
            means[row, period] = total / weight
