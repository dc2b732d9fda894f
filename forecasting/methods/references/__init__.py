"""Familiar references, fitted by statsmodels: `ets`, `theta` and `arima`. Each module gives its source.

Departures. All read the latest 520 periods at most, and share one test for a season: the correlation of the
detrended series with itself a cycle earlier. `ets` tries no undamped trend. A season that is long (`ets`: 52 weeks
or 24 hours) or of any length (`arima`) is taken out by STL and added back, since estimating it in the model takes
seconds a series. `arima` tries orders up to 1 and then one step beyond the best, with one difference at most,
the sample mean as its constant, and no drift.
"""

from functools import partial

from forecasting.methods.by_series import by_series
from forecasting.methods.contract import Method, Parameter
from forecasting.methods.references import arima, ets, shared, theta

_SEASONAL = Parameter("seasonal", "Season", -1, -1, 1, "1 with, given two cycles of history; 0 without; -1 tests.")
_CHOSEN = "-1 finds the best."


def _method(name: str, summary: str, fitter: shared.Fitter, seconds: float, *parameters: Parameter) -> Method:
    return Method(
        name,
        summary,
        by_series(partial(shared.forecast, fitter)),
        exhibits=partial(shared.exhibits, fitter),
        parameters=(*parameters, _SEASONAL),
        seconds_per_series=seconds,
    )


METHODS = (
    _method(
        "ets",
        "Exponential smoothing, with its error, trend and season chosen for each series.",
        ets.fit,
        0.15,
        Parameter("trend", "Damped trend", -1, -1, 1, f"1 with, 0 without; {_CHOSEN}"),
    ),
    _method(
        "theta",
        "Simple smoothing plus half the long-run trend, with the season put back.",
        theta.fit,
        0.04,
        Parameter("theta", "Theta", 2.0, 1.0, 10.0, "1 carries none of the trend forward, 2 half, 10 nearly all."),
    ),
    _method(
        "arima",
        "ARIMA on sales less their season, with its orders chosen for each series.",
        arima.fit,
        0.3,
        Parameter("p", "Past periods (p)", -1, -1, 8, _CHOSEN),
        Parameter("d", "Differences (d)", -1, -1, 2, _CHOSEN),
        Parameter("q", "Past errors (q)", -1, -1, 8, _CHOSEN),
    ),
)
