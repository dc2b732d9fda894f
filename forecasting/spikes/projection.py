"""Carrying seasonal spikes forward: the average spike, placed where its event falls in the forecast."""

import numpy as np

from forecasting.events.timeline import NO_EVENT, Timeline
from forecasting.panel import known_mean
from forecasting.spikes.analysis import Spikes
from forecasting.spikes.verdicts import SEASONAL

# Under this share of a spike, normal demand is too small to scale it by: the spike repeats in units.
_SMALLEST_SCALING_LEVEL = 0.02
# A season counts for at most this many times the middle one: a promotion may have fallen on the event.
_LARGEST_OVER_MEDIAN = 2.0


def project(spikes: Spikes, timelines: list[tuple[Timeline, np.ndarray]], level: np.ndarray) -> np.ndarray:
    """The units that seasonal spikes add to each forecast period, given the series x horizon `level`.

    A spike is measured against the normal demand of its time, so it shrinks or grows with the level.
    """
    effect = np.zeros(level.shape)
    length, spiking = spikes.demand.shape[1], spikes.any_seasonal
    for timeline, all_rows in timelines:
        rows = all_rows[spiking[all_rows]]
        if not len(rows):
            continue
        ahead = np.arange(length, length + level.shape[1])
        at_events = timeline.event[ahead] != NO_EVENT
        matches = np.where(at_events[:, None, None], timeline.counterparts[ahead], -1)
        effect[rows] = _average_spike(spikes, rows, matches, level[rows])
        if spikes.decided[rows].any():
            effect[rows] += _average_spike(spikes, rows, _ordinary_matches(timeline, ahead), level[rows])
    return effect


def _ordinary_matches(timeline: Timeline, ahead: np.ndarray) -> np.ndarray:
    """Earlier periods outside events at the same time of year: a planner may have decided them seasonal."""
    years_back = range(timeline.counterparts.shape[1], 0, -1)
    same = ahead[:, None] - np.array([timeline.grid.periods_in(years) for years in years_back])
    same[(same < 0) | (timeline.event[np.maximum(same, 0)] != NO_EVENT)] = -1
    return np.stack([same, np.full_like(same, -1)], axis=-1)


def _average_spike(spikes: Spikes, rows: np.ndarray, matches: np.ndarray, level: np.ndarray) -> np.ndarray:
    """The mean over years of the seasonal spikes at `matches` (horizon x years x 2, as counterparts).

    Seasons count from the first that showed the spike. Where a planner decided, only those that showed it.
    """
    inside = (matches >= 0) & (matches < spikes.demand.shape[1])
    periods = np.where(inside, matches, 0)
    seasonal = (np.abs(spikes.verdict[rows][:, periods]) == SEASONAL) & inside
    cells = (rows[:, None, None], periods[..., 0])
    normal = spikes.normal[cells]
    excess = np.where(inside[..., 0], spikes.demand[cells] - normal, np.nan)
    scalable = normal > _SMALLEST_SCALING_LEVEL * np.abs(excess)
    sizes = excess * np.where(scalable, level[..., None] / np.where(scalable, normal, 1), 1)

    shown = seasonal[..., 0]
    by_decision = (shown & spikes.decided[cells]).any(axis=-1, keepdims=True)
    counted = np.where(by_decision, shown, np.logical_or.accumulate(seasonal.any(axis=-1), axis=-1))
    sizes = np.where(shown, sizes, 0)
    ascending = np.sort(np.where(shown, np.abs(sizes), np.inf), axis=-1)
    middle = np.take_along_axis(ascending, np.maximum(shown.sum(axis=-1, keepdims=True) - 1, 0) // 2, axis=-1)
    capped = np.clip(sizes, -_LARGEST_OVER_MEDIAN * middle, _LARGEST_OVER_MEDIAN * middle)
    return np.nan_to_num(known_mean(np.where(counted & ~np.isnan(excess), capped, np.nan)))
