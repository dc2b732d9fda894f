"""The hybrid system of Wagner and others (2011), made stable.

It keeps the paper's parts: spikes matched across years by event, an AR(7) on what is left, and the average
seasonal spike laid over it. It departs from the paper in two ways. The AR(7) is stationary and is fitted to
the spike-free series less its smoothed level, not to second differences, which turn noise into a slope when
undone. And a spike is carried forward in proportion to the level rather than in units.
"""

import numpy as np
import pandas as pd

from forecasting.kinds import WITHDRAWN, kinds_of
from forecasting.methods.autoregression import extend, one_step_fit, yule_walker
from forecasting.methods.contract import Block, Exhibit, Forecast, Method, Parameter
from forecasting.parts import Part
from forecasting.smoothing import smoothed
from forecasting.spikes.analysis import SPIKE_PERIODS
from forecasting.spikes.projection import project

WHY_NOT_DAYS = "its spike detection would take the rhythm of the week or day for spikes."
_SHRINKAGE = 30.0


def _fit(block: Block) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The smoothed level, the spike-free series' departures from it, and their AR coefficients."""
    spike_free = block.spikes.spike_free
    level = smoothed(spike_free, block.parameters["smoothing"])
    departures = spike_free - level
    return level, departures, yule_walker(departures, int(block.parameters["order"]), _SHRINKAGE)


def hybrid(block: Block) -> Forecast:
    spikes = block.spikes
    history_level, departures, coefficients = _fit(block)
    level = np.repeat(np.nan_to_num(history_level[:, -1:]), block.horizon, axis=1)
    # A series that has stopped selling stays stopped, however its earlier ups and downs ran.
    idle = np.flatnonzero(block.panel.values[:, -1] == 0)
    level[idle[kinds_of(block.panel.rows(idle), spikes.any_seasonal[idle]) == WITHDRAWN]] = 0
    recent = np.clip(extend(departures, coefficients, block.horizon), -level, level)
    parts = {
        Part.LEVEL: level,
        Part.RECENT: recent,
        Part.EVENT: project(spikes, block.timelines, level + recent),
    }
    fitted = None
    if block.want_fitted:
        level_before = np.pad(history_level, ((0, 0), (1, 0)), constant_values=np.nan)[:, :-1]
        seasonal = np.where(spikes.seasonal, spikes.demand - spikes.normal, 0)
        fitted = level_before + one_step_fit(departures, coefficients) + seasonal
    return Forecast(parts, fitted)


def exhibits(block: Block) -> list[Exhibit]:
    level, _, coefficients = _fit(block)
    panel = block.panel
    series = {
        "Date": panel.grid.labels(np.arange(panel.length)),
        "Sold": panel.values[0],
        "Without spikes": block.spikes.spike_free[0],
        "Smoothed level": level[0],
    }
    lags = {"Periods back": np.arange(1, coefficients.shape[1] + 1), "Weight": coefficients[0]}
    return [
        Exhibit("Spikes out, then the level", "lines", pd.DataFrame(series), y_title="Units"),
        Exhibit(
            "Autoregression weights",
            "bars",
            pd.DataFrame(lags),
            "How much each recent departure from the level carries into the next period.",
            "Weight",
        ),
    ]


METHODS = (
    Method(
        "hybrid",
        "A smoothed level and an AR(7) on spike-free demand, with seasonal spikes laid on top.",
        hybrid,
        exhibits=exhibits,
        parameters=(
            Parameter("smoothing", "Smoothing", 0.15, 0.01, 1.0, "Higher follows recent weeks more closely."),
            Parameter("order", "Autoregression lags", 7, 1, 26),
        ),
        periods=SPIKE_PERIODS,
        why_not=WHY_NOT_DAYS,
        seconds_per_series=3e-5,
    ),
)
