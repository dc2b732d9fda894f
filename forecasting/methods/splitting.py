"""Parts for a model that gives only a total: the present level, and what the model adds to it."""

import numpy as np

from forecasting.methods.baselines import USUAL_WINDOW
from forecasting.methods.by_series import Series
from forecasting.parts import Part
from forecasting.periods import Period

_WEEK = {Period.DAY: 7, Period.HOUR: 168}
_WEEKS_OF_RHYTHM = 4


def level_window(period: Period) -> int:
    """The periods whose mean is the present level: whole weeks of days or hours."""
    return _WEEKS_OF_RHYTHM * _WEEK[period] if period in _WEEK else USUAL_WINDOW


def split(series: Series, forecast: np.ndarray, without_last_year: np.ndarray | None = None) -> dict[Part, np.ndarray]:
    """Level is the latest periods' mean, and recent sales is whatever the model adds that season does not explain.

    For days and hours, season is the rhythm of the latest weeks. For weeks and months it is what the forecast
    loses when the model is run again with last year's sales held level, which gives `without_last_year`.
    """
    period = series.grid.period
    latest = series.values[-level_window(period) :]
    season = np.zeros(len(forecast))
    if period not in _WEEK:
        season = season if without_last_year is None else forecast - without_last_year
    elif len(latest) >= _WEEK[period]:
        latest = latest[len(latest) % _WEEK[period] :]
        season = np.resize(latest.reshape(-1, _WEEK[period]).mean(axis=0) - latest.mean(), len(forecast))
    level = np.full(len(forecast), latest.mean())
    return {Part.LEVEL: level, Part.SEASON: season, Part.RECENT: forecast - level - season}
