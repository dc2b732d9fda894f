"""Rhythms shorter than a year: the days of the week, the hours of the day, and pay days within the month."""

import numpy as np

from forecasting.methods.auto.pooling import Siblings, combined, or_zero, ratio
from forecasting.methods.auto.regression import Regression
from forecasting.methods.auto.windows import centred_mean
from forecasting.methods.contract import Block
from forecasting.periods import Period

_CYCLE_DECAY = 0.93
_LOWEST_FACTOR = 1e-3


def cycle_factors(block: Block, demand: np.ndarray, siblings: Siblings) -> np.ndarray:
    """Series x history and horizon multipliers, which average about one."""
    period, span = block.panel.grid.period, block.panel.length + block.horizon
    if period is Period.DAY:
        return _repeating(demand, 7, span)
    if period is Period.HOUR:
        return _repeating(demand, 168 if block.panel.length >= 2 * 168 else 24, span)
    if period is Period.WEEK and block.panel.length >= 26:
        return _time_of_month(block, demand, siblings)
    return np.ones((len(demand), span))


def _repeating(demand: np.ndarray, cycle: int, span: int) -> np.ndarray:
    """Each place in the cycle against the cycle's mean, recent cycles first, shrunk as far as it could be chance."""
    length = demand.shape[1]
    level = np.where(np.isnan(demand), np.nan, centred_mean(demand, cycle))
    sold, usual = (
        np.pad(or_zero(values), ((0, 0), (-length % cycle, 0))).reshape(len(demand), -1, cycle)
        for values in (demand, level)
    )
    recency = _CYCLE_DECAY ** np.arange(sold.shape[1])[::-1, None]
    factors = ratio((sold * recency).sum(axis=1), (usual * recency).sum(axis=1), 1.0)
    misses = (((sold - usual * factors[:, None]) * recency) ** 2).sum(axis=1)
    chance = ratio(misses, (usual * recency).sum(axis=1) ** 2).mean(axis=1)
    real = np.clip(1 - ratio(chance, ((factors - 1) ** 2).mean(axis=1)), 0, 1)
    factors = np.maximum(1 + (factors - 1) * real[:, None], _LOWEST_FACTOR)
    return np.ascontiguousarray(factors[:, (np.arange(span) - length) % cycle])


def _time_of_month(block: Block, demand: np.ndarray, siblings: Siblings) -> np.ndarray:
    panel = block.panel
    middles = panel.grid.starts(np.arange(panel.length + block.horizon)).astype("datetime64[D]") + 3
    angle = 2 * np.pi * (middles - middles.astype("datetime64[M]")).astype(int) / 30.44
    waves = np.stack([np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle)])
    ordinary = np.where(block.spikes.verdict != 0, np.nan, demand)
    for timeline, rows in block.timelines:
        ordinary[np.ix_(rows, np.flatnonzero(timeline.major[: panel.length]))] = np.nan
    swings = ratio(ordinary, centred_mean(ordinary, 9), np.nan) - 1
    inputs = np.tile(waves, (len(panel), 1, 1))
    spread = np.array([0.025, 0.025, 0.01, 0.01])
    sizes = Regression(inputs, swings).shrunk(np.zeros(len(waves)), spread, spread * 0.7, siblings)
    return np.maximum(1 + combined(inputs, sizes), 0.3)
