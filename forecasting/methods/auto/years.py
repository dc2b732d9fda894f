"""What the same point of other years says about each period, with years lined up on their events."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from forecasting.compiled import kernel
from forecasting.events.timeline import NO_EVENT, Timeline
from forecasting.methods.contract import Block
from forecasting.periods import Period

_MOST_YEARS = 6
_YEAR_DECAY = 0.7


@dataclass(frozen=True, eq=False)
class Matches:
    """For each period of a timeline and each other year, two periods of history; -1 where there is none.

    The first is the same week of the same event, or else the same date. The second is the neighbour that held
    `shares` of the same days: Christmas falls on another weekday each year, and moves sales between weeks.
    """

    periods: np.ndarray
    shares: np.ndarray
    weights: np.ndarray


def other_years(block: Block, values: np.ndarray, by_days: np.ndarray | float = 0.0, since: int = 0) -> np.ndarray:
    """The mean over other years of series x history `values`, from `since` to the horizon's end. NaN if none is known.

    `by_days` says how far, from 0 to 1, each series' events are placed by days rather than by whole weeks.
    """
    means = np.empty((len(values), block.panel.length + block.horizon - since))
    values, by_days = np.ascontiguousarray(values, dtype=np.float64), np.full(len(values), by_days)
    for timeline, rows in block.timelines:
        matches = _matches(timeline, block.panel.length)
        at_event, periods, shares = timeline.event[since:] != NO_EVENT, matches.periods[since:], matches.shares[since:]
        _mean_of_matches(values, rows, periods, shares, matches.weights[since:], at_event, by_days, means)
    return means


def by_calendar(block: Block) -> tuple[np.ndarray, np.ndarray]:
    """Series x history and horizon: in the window of any event, and of a major one."""
    at_event, major = np.empty((2, len(block.panel), block.panel.length + block.horizon), dtype=bool)
    for timeline, rows in block.timelines:
        at_event[rows], major[rows] = timeline.event != NO_EVENT, timeline.major
    return at_event, major


@lru_cache(maxsize=64)
def _matches(timeline: Timeline, length: int) -> Matches:
    grid, periods = timeline.grid, np.arange(len(timeline))[:, None]
    reach = min(
        int(len(timeline) / grid.period.per_year) + 1,
        _MOST_YEARS + int((len(timeline) - length) / grid.period.per_year),
    )
    shifts = np.array([shift for shift in range(-reach, reach + 1) if shift])
    by_date = periods + np.array([grid.periods_in(shift) for shift in shifts])

    def at(column: np.ndarray, where: np.ndarray) -> np.ndarray:
        return column[np.clip(where, 0, len(timeline) - 1)]

    year = timeline.year[:, None] + shifts - timeline.first_year
    same = timeline.counterparts[periods, np.clip(year, 0, timeline.counterparts.shape[1] - 1), 0]
    event = timeline.event[:, None]
    by_event = (event != NO_EVENT) & (same >= 0) & (year >= 0) & (year < timeline.counterparts.shape[1])
    first = np.where(by_event, same, by_date)

    days = np.where(
        by_event, timeline.lead[:, None] - at(timeline.lead, first), 365.2425 * shifts - 7 * (by_date - periods)
    )
    shares = np.minimum(np.abs(days) / 7, 1) * (grid.period is Period.WEEK)
    second = first + np.sign(days).astype(int)
    shares[at(timeline.major, second) & (at(timeline.event, second) != event)] = 0

    # Where an event stood on this date in that year only, the ordinary periods either side stand in.
    displaced = ~by_event & (at(timeline.event, first) != NO_EVENT) & (first >= 0) & (first < length)
    if grid.period is Period.MONTH:
        first = np.where(displaced & at(timeline.major, first), -1, first)  # a month's neighbours are too unlike it
    else:
        ordinary = np.concatenate([[-1], np.flatnonzero(timeline.event == NO_EVENT), [-1]])
        following = np.searchsorted(ordinary[1:-1], first) + 1
        before, after = ordinary[following - 1], ordinary[following]
        first = np.where(displaced, np.where(before < 0, after, before), first)
        second = np.where(displaced, after, second)
        shares = np.where(displaced, (by_date - before) / np.maximum(after - before, 1), shares).clip(0, 1)
    pairs = np.stack([first, second], axis=-1)
    pairs = np.where((pairs >= 0) & (pairs < length), pairs, -1)
    # Years with a match come first, so that the search can stop at the first without.
    order = (periods, np.argsort(pairs[..., 0] < 0, axis=1, kind="stable"))
    return Matches(pairs[order], shares[order], _YEAR_DECAY ** np.abs(shifts)[order[1]])


@kernel
def _mean_of_matches(
    values: np.ndarray,
    rows: np.ndarray,
    periods: np.ndarray,
    shares: np.ndarray,
    weights: np.ndarray,
    at_event: np.ndarray,
    by_days: np.ndarray,
    means: np.ndarray,
) -> None:
    for row in rows:
        for period in range(len(periods)):
            total, weight = 0.0, 0.0
            for year in range(weights.shape[1]):
                first, second = periods[period, year, 0], periods[period, year, 1]
                if first < 0:
                    break
                if np.isnan(values[row, first]):
                    continue
                value = values[row, first]
                if second >= 0 and not np.isnan(values[row, second]):
                    share = shares[period, year] * (by_days[row] if at_event[period] else 1.0)
                    value += share * (values[row, second] - value)
                total, weight = total + weights[period, year] * value, weight + weights[period, year]
            means[row, period] = total / weight
