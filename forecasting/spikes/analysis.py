"""A block's spikes, period by period: detection, verdicts and planners' decisions put together."""

from dataclasses import dataclass

import numpy as np

from forecasting.events.timeline import Timeline
from forecasting.panel import Panel
from forecasting.periods import Period
from forecasting.settings import Settings
from forecasting.spikes.detection import CLEAR, detect
from forecasting.spikes.verdicts import ONE_OFF, SEASONAL, drop_running_trends, judge

# On days and hours the weekly and daily rhythm would fill the second differences.
SPIKE_PERIODS = (Period.WEEK, Period.MONTH)


@dataclass(frozen=True, eq=False)
class Spikes:
    """Series x history arrays, but for the band.

    normal: what the period would have sold without a spike.
    verdict: ONE_OFF or SEASONAL, negative for a dip, 0 for an ordinary period.
    decided: the verdict is a planner's.
    band: series x (lower, upper) limits of the second differences; NaN where there are none.
    """

    demand: np.ndarray
    normal: np.ndarray
    verdict: np.ndarray
    decided: np.ndarray
    band: np.ndarray

    @property
    def seasonal(self) -> np.ndarray:
        return np.abs(self.verdict) == SEASONAL

    @property
    def any_seasonal(self) -> np.ndarray:
        """One value a series."""
        return np.logical_or.reduce(self.seasonal, axis=1)

    @property
    def spike_free(self) -> np.ndarray:
        return np.where(self.verdict != 0, self.normal, self.demand)


def analyse(panel: Panel, timelines: list[tuple[Timeline, np.ndarray]], settings: Settings) -> Spikes:
    shape = panel.values.shape
    normal, band = panel.values.copy(), np.full((len(panel), 2), np.nan)
    verdicts, decided = np.zeros(shape, np.int8), np.zeros(shape, np.int8)
    for timeline, rows in timelines if panel.grid.period in SPIKE_PERIODS else ():
        values, major = panel.values[rows], timeline.major[: panel.length]
        usual, strength, band[rows] = detect(values, major, settings.band)
        excess, marks = values - usual, decided[rows]
        verdict = judge(excess, strength, marks, timeline)
        if decisions := _decisions_among(panel, rows):
            for row, period, seasonal in decisions:
                spike = _spike_around(verdict[row], period)
                marks[row, spike] = SEASONAL if seasonal else ONE_OFF
                strength[row, spike] = CLEAR * np.where(excess[row, spike] >= 0, 1, -1)
            verdict = judge(excess, strength, marks, timeline)
        drop_running_trends(values, verdict, major)
        normal[rows], verdicts[rows], decided[rows] = usual, verdict, marks
    return Spikes(panel.values, normal, verdicts, decided != 0, band)


def _decisions_among(panel: Panel, rows: np.ndarray) -> list[tuple[int, int, bool]]:
    """The decisions on known periods of these rows, with each series id turned into a place in `rows`."""
    if not panel.decided:
        return []
    places = panel.keys.index[rows].get_indexer([series for series, _, _ in panel.decided])
    return [
        (place, period, seasonal)
        for place, (_, period, seasonal) in zip(places, panel.decided, strict=True)
        if place >= 0 and 0 <= period < panel.length and not np.isnan(panel.values[rows[place], period])
    ]


def _spike_around(verdict: np.ndarray, period: int) -> slice:
    """All the periods of the spike that `period` is in, or that period alone if it is in none."""
    first, end = period, period + 1
    while verdict[period] and first > 0 and verdict[first - 1] == verdict[period]:
        first -= 1
    while verdict[period] and end < len(verdict) and verdict[end] == verdict[period]:
        end += 1
    return slice(first, end)
