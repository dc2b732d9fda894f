"""Centred moving means of whole blocks."""

import numpy as np

from forecasting.compiled import kernel


def centred_mean(values: np.ndarray, width: int) -> np.ndarray:
    """The mean of what is known among `width` periods around each; NaN if nothing is.

    At the ends of a series' life the window stops rather than shrinks, so a year's mean always spans a year.
    """
    means = np.empty(values.shape)
    _centred_mean(np.ascontiguousarray(values, dtype=np.float64), width, means)
    return means


@kernel
def _centred_mean(values: np.ndarray, width: int, means: np.ndarray) -> None:
    length = values.shape[1]
    totals, counts = np.zeros(length + 1), np.zeros(length + 1)
    for row in range(len(values)):
        first, end = length, 0
        for period in range(length):
            known = not np.isnan(values[row, period])
            totals[period + 1] = totals[period] + (values[row, period] if known else 0.0)
            counts[period + 1] = counts[period] + known
            if known:
                first, end = min(first, period), period + 1
        for period in range(length):
            low = max(min(period - width // 2, end - width), first)
            high = min(low + width, length)
            means[row, period] = (totals[high] - totals[low]) / (counts[high] - counts[low])
