"""What a run keeps for ordering, so that service levels and lead times can change without a new run."""

from dataclasses import replace

import numpy as np

from forecasting.evaluation.intervals import Errors, error_quantiles
from forecasting.panel import Panel, known_mean, last_known

SERVICE_LEVELS = (0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.925, 0.95, 0.97, 0.98, 0.99, 0.995, 0.999)
DAYS_A_YEAR = 365.2425
_RECENT_DAYS = 14 * 7 / 5  # 14 working days, at five a week


def summed_error_quantiles(errors: Errors) -> np.ndarray:
    """Classes x horizon x SERVICE_LEVELS: the error of demand summed over the first 1, 2, ... periods.

    Each backtest case is summed before any quantile is taken, so misses that cancel do, and misses that
    persist add up. The sums are stored as means: multiply by the error scale summed over the same periods.
    """
    means = np.cumsum(errors.scaled, axis=1) / np.arange(1, errors.scaled.shape[1] + 1)
    return error_quantiles(replace(errors, scaled=means), SERVICE_LEVELS)


def recent_daily_sales(panel: Panel) -> np.ndarray:
    """Sales a calendar day over the last 14 working days. A period that is partly inside counts in part."""
    days = DAYS_A_YEAR / panel.grid.period.per_year
    weights = np.minimum(np.arange(_RECENT_DAYS / days, 0, -1), 1)[::-1]
    recent = last_known(panel.values, len(weights))
    return known_mean(recent * weights) / known_mean(np.where(np.isnan(recent), np.nan, weights)) / days
