"""Which forecasts need a planner, why, and how many units are at stake.

Each reason puts a number of units at stake, or none. A series is ranked by its largest, for reasons overlap:
one bad week can be a miss, a big change and a safety rule at once.
"""

from enum import StrEnum

import numpy as np
import pandas as pd

SOON = 4  # periods ahead that a review is about
SPIKE_NOTICE = 8  # periods of warning before a seasonal spike
TRACKED = 8  # past periods in which to look for bias

_BIG_CHANGE = 0.25
_SPIKE_LIFT = 0.2
_BIAS_PERIODS, _BIAS_SHARE, _ONE_SIDED = 4, 0.1, 0.9
_LEAST_UNITS = 1.0


class Reason(StrEnum):
    CHANGE = "change"
    SAFETY = "raised"
    SPIKE = "spike"
    MISS = "miss"
    BIAS = "bias"
    FALLBACK = "fell_back"
    NEW = "new"
    QUIET = "quiet"


def stakes(series: pd.DataFrame) -> pd.DataFrame:
    """Units at stake for each reason, zero where it does not apply. See store/queries/review.py for the columns."""
    change = (series["now"] - series["before"]).abs()
    miss = (series["actual"] - series["expected"]).abs()
    outside = (series["actual"] < series["lower"]) | (series["actual"] > series["upper"])
    error = (series["tracked_forecast"] - series["tracked_actual"]).abs()
    biased = (
        (series["same_side"] >= _BIAS_PERIODS)
        & (error >= _ONE_SIDED * series["tracked_error"])
        & (error >= _BIAS_SHARE * series["tracked_actual"])
    )
    found = {
        Reason.CHANGE: (change >= _BIG_CHANGE * series["before"], change),
        Reason.SAFETY: (True, series["safety_total"]),
        Reason.SPIKE: (series["spike_peak"] >= _SPIKE_LIFT * series["spike_normal"], series["spike_units"]),
        Reason.MISS: (outside, miss),
        Reason.BIAS: (biased, SOON * error / series["tracked"]),
        Reason.FALLBACK: (series["fallback"] != "", series["doubt"]),
        Reason.NEW: (series["kind"] == "new", series["doubt"]),
        Reason.QUIET: (series["kind"] == "withdrawn", SOON * series["recent_mean"]),
    }
    columns = {
        str(reason): np.where(holds & (units >= _LEAST_UNITS), units, 0.0) for reason, (holds, units) in found.items()
    }
    return pd.DataFrame(columns, index=series.index)


def ranked(series: pd.DataFrame, prices: np.ndarray | None) -> pd.DataFrame:
    """The series that have a reason, most at stake first: by value if there are `prices` to rank by."""
    by_reason = stakes(series)
    units = by_reason.to_numpy().max(axis=1)
    listed = pd.concat([series, by_reason], axis="columns").assign(units=units, value=units * series["price"])
    order = np.argsort(-units * (1 if prices is None else prices), kind="stable")
    return listed.iloc[order[units[order] > 0]].reset_index(drop=True)
