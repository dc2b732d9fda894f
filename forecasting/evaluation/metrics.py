"""Measures of forecast error. Each is NaN where it is undefined, never zero or infinite.

`actual` and `forecast` have the same shape, and only cells with a known `actual` count. With `axis`, a measure
is taken along those axes; without, over everything.
"""

import numpy as np

Axis = int | tuple[int, ...] | None


def ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    return top / np.where(bottom > 0, bottom, np.nan)


def _mean(values: np.ndarray, axis: Axis = None) -> np.ndarray:
    return ratio(np.nansum(values, axis), np.sum(~np.isnan(values), axis))


def _share_of_sales(amount: np.ndarray, actual: np.ndarray, axis: Axis) -> np.ndarray:
    return ratio(np.nansum(amount, axis), np.nansum(actual, axis))


def wape(actual: np.ndarray, forecast: np.ndarray, axis: Axis = None) -> np.ndarray:
    """sum |F - A| / sum A"""
    return _share_of_sales(np.abs(forecast - actual), actual, axis)


def bias(actual: np.ndarray, forecast: np.ndarray, axis: Axis = None) -> np.ndarray:
    """sum (F - A) / sum A: positive when the forecast is too high."""
    return _share_of_sales(forecast - actual, actual, axis)


def mae(actual: np.ndarray, forecast: np.ndarray, axis: Axis = None) -> np.ndarray:
    return _mean(np.abs(forecast - actual), axis)


def rmse(actual: np.ndarray, forecast: np.ndarray, axis: Axis = None) -> np.ndarray:
    return np.sqrt(_mean((forecast - actual) ** 2, axis))


def mape(actual: np.ndarray, forecast: np.ndarray) -> np.ndarray:
    """mean |F - A| / A, over the periods that sold something."""
    return _mean(ratio(np.abs(forecast - actual), actual))


def smape(actual: np.ndarray, forecast: np.ndarray) -> np.ndarray:
    """mean 2 |F - A| / (F + A). A zero forecast of a zero counts as no error, so that all methods share their rows."""
    both = actual + forecast
    shares = 2 * np.abs(forecast - actual) / np.where(both == 0, 1, both)
    return np.where(np.nansum(actual) > 0, _mean(shares), np.nan)


def naive_scale(history: np.ndarray) -> np.ndarray:
    """Each row's mean change from one period to the next: the yardstick of MASE."""
    return _mean(np.abs(np.diff(history, axis=-1)), -1)


def mase(actual: np.ndarray, forecast: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """mean |F - A| / scale, leaving out histories that never changed. `scale` lacks the last axis."""
    return _mean(ratio(np.abs(forecast - actual), scale[..., None]))


def armqe(actual: np.ndarray, forecast: np.ndarray) -> np.ndarray:
    """Of series x origins x steps: each step's RMSE over the series' mean demand, averaged over steps, then series.

    The criterion of Kotsialos, Papageorgiou and Poulimenos (2005). Series that sold nothing are left out.
    """
    return _mean(ratio(_mean(rmse(actual, forecast, 1), 1), _mean(actual, (1, 2))))


def short_share(actual: np.ndarray, forecast: np.ndarray) -> np.ndarray:
    """The share of periods in which the forecast was below what sold, by more than rounding."""
    return _mean(np.where(np.isnan(actual), np.nan, forecast < actual * (1 - 1e-6)))


def shortfall(actual: np.ndarray, forecast: np.ndarray) -> np.ndarray:
    """sum max(A - F, 0) / sum A: the share of demand that the forecast would not have covered."""
    return _share_of_sales(np.maximum(actual - forecast, 0), actual, None)
