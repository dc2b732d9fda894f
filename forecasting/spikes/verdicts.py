"""Seasonal or one-off. A spike is seasonal when the same event shows it, in the same direction, in two or
more years, the event's most recent season among them. A season still under way is not yet a missed one.
"""

import numpy as np

from forecasting.compiled import kernel
from forecasting.events.timeline import NO_EVENT, Timeline
from forecasting.spikes.detection import CLEAR

# A period's verdict, signed by direction. Zero is no spike.
ONE_OFF, SEASONAL = 1, 2

_FAINTEST_REPEAT = 0.25  # of the clear spike that a faint week is taken to repeat
_TREND_PERIODS = 4


def judge(excess: np.ndarray, strength: np.ndarray, decided: np.ndarray, timeline: Timeline) -> np.ndarray:
    """Each period's verdict, from its demand above normal and its strength.

    `decided` holds planners' verdicts (ONE_OFF, SEASONAL or 0). A spike decided one-off is no evidence
    for other years.
    """
    verdict = np.zeros_like(strength)
    _judge(excess, strength, decided, timeline.event, timeline.closes, timeline.counterparts, verdict)
    return verdict


def drop_running_trends(values: np.ndarray, verdict: np.ndarray, major: np.ndarray) -> None:
    """A steady climb or fall that is still going on is a trend, not a one-off, unless an event explains it."""
    if values.shape[1] <= _TREND_PERIODS or major[-2:].any():
        return
    latest = verdict[:, -_TREND_PERIODS:]
    trending = is_steady_trend(values[:, -_TREND_PERIODS - 1 :])
    latest[trending[:, None] & (np.abs(latest) == ONE_OFF)] = 0


def is_steady_trend(values: np.ndarray) -> np.ndarray:
    """Rows that move the same way at every step, without one jump making up most of the move."""
    steps = np.diff(values, axis=1)
    one_way = (steps > 0).all(axis=1) | (steps < 0).all(axis=1)
    return one_way & (np.abs(steps).max(axis=1) <= 2 / 3 * np.abs(steps.sum(axis=1)))


@kernel
def _judge(
    excess: np.ndarray,
    strength: np.ndarray,
    decided: np.ndarray,
    event: np.ndarray,
    closes: np.ndarray,
    counterparts: np.ndarray,
    verdict: np.ndarray,
) -> None:
    shown = np.zeros(excess.shape[1], dtype=np.int8)
    for row in range(len(excess)):
        _keep_clear_runs(strength[row], verdict[row])
        for period in range(len(shown)):
            shown[period] = 0
            if strength[row, period] != 0 and event[period] != NO_EVENT and decided[row, period] != ONE_OFF:
                shown[period] = _shown(excess[row], strength[row], decided[row], counterparts[period], period)
        for period in range(len(shown)):
            if shown[period] != 0 and _repeats(excess[row], shown, closes, counterparts[period], shown[period]):
                verdict[row, period] = SEASONAL * shown[period]
        _join_shoulders(excess[row], event, verdict[row])
        for period in range(len(shown)):
            if decided[row, period] != 0:
                verdict[row, period] = decided[row, period] * (1 if excess[row, period] >= 0 else -1)


@kernel
def _keep_clear_runs(strength: np.ndarray, verdict: np.ndarray) -> None:
    """Start every run that has a clear week as a one-off."""
    for period in range(len(strength)):
        if abs(strength[period]) == CLEAR:
            sign = 1 if strength[period] > 0 else -1
            for step in (-1, 1):
                other = period
                while 0 <= other < len(strength) and sign * strength[other] > 0:
                    verdict[other] = sign * ONE_OFF
                    other += step


@kernel
def _shown(excess: np.ndarray, strength: np.ndarray, decided: np.ndarray, matches: np.ndarray, period: int) -> int:
    """The period's direction if it is clear, or a faint repeat of a clear spike in another year; else 0."""
    sign = 1 if strength[period] > 0 else -1
    for year in range(len(matches)):
        for other in matches[year]:
            clear = 0 <= other < len(strength) and strength[other] == sign * CLEAR and decided[other] != ONE_OFF
            if clear and abs(excess[period]) >= _FAINTEST_REPEAT * abs(excess[other]):
                return sign
    return 0


@kernel
def _repeats(excess: np.ndarray, shown: np.ndarray, closes: np.ndarray, matches: np.ndarray, sign: int) -> bool:
    years, missed_latest = 0, False
    for year in range(len(matches)):
        same, near = matches[year, 0], matches[year, 1]
        if (0 <= same < len(shown) and shown[same] == sign) or (0 <= near < len(shown) and shown[near] == sign):
            years, missed_latest = years + 1, False
        elif 0 <= same < len(shown) and closes[same] < len(shown) and not np.isnan(excess[same]):
            missed_latest = True
    return years >= 2 and not missed_latest


@kernel
def _join_shoulders(excess: np.ndarray, event: np.ndarray, verdict: np.ndarray) -> None:
    """A smaller week beside a seasonal one, in the same window, is part of it. A bigger one stays apart."""
    for step in (1, -1):
        for count in range(1, len(verdict)):
            period = count if step == 1 else len(verdict) - 1 - count
            beside = period - step
            alike = verdict[beside] * verdict[period] == SEASONAL * ONE_OFF and event[beside] == event[period]
            if alike and abs(verdict[period]) == ONE_OFF and abs(excess[period]) <= abs(excess[beside]):
                verdict[period] = verdict[beside]
