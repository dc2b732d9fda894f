"""The structural forecast: a level and its trend, times the season, the short cycles and planned promotions."""

from dataclasses import dataclass, replace

import numpy as np

from forecasting.kinds import NEVER_SOLD, WITHDRAWN, kinds_of
from forecasting.methods.auto.cleaning import History, cleaned, demand_of
from forecasting.methods.auto.cycles import cycle_factors
from forecasting.methods.auto.levels import Levels, levels_of, memories, nearness, trend_of
from forecasting.methods.auto.newcomers import Start, like_swings, start_of
from forecasting.methods.auto.pooling import Siblings, or_zero, ratio
from forecasting.methods.auto.promotions import Promotions, promotions_of
from forecasting.methods.auto.season import Season, season_of
from forecasting.methods.contract import Block

_DARKEST_CYCLE = 0.1  # a day or hour that usually sells less than this share says nothing of the level


@dataclass(frozen=True, eq=False)
class Structure:
    """`cycle`, `yearly` and `lifts` span history and horizon; `level`, `recent` and `trend` the horizon.

    paths: series x memories x history, the smoothed levels.
    """

    siblings: Siblings
    history: History
    promotions: Promotions | None
    season: Season
    cycle: np.ndarray
    yearly: np.ndarray
    lifts: np.ndarray
    paths: np.ndarray
    levels: Levels
    start: Start
    kinds: np.ndarray
    level: np.ndarray
    recent: np.ndarray
    trend: np.ndarray

    @property
    def factors(self) -> np.ndarray:
        return self.cycle * self.yearly * self.lifts

    @property
    def underlying(self) -> np.ndarray:
        return self.level + self.recent + self.trend

    @property
    def forecast(self) -> np.ndarray:
        return self.underlying * self.factors[:, -self.level.shape[1] :]


def history_of(block: Block, siblings: Siblings) -> tuple[History, np.ndarray, Promotions | None]:
    """The cleaned history, with the short cycle and the promotions that were taken out of it."""
    length, demand = block.panel.length, demand_of(block.panel)
    cycle = cycle_factors(block, demand, siblings)
    lit = cycle[:, :length] >= _DARKEST_CYCLE
    demand = np.where(lit, demand / cycle[:, :length], np.nan)
    promotions = promotions_of(block, demand, siblings)
    if promotions is not None:
        demand = demand / promotions.lifts[:, :length]
    return cleaned(block, demand, siblings), cycle, promotions


def structure_of(block: Block) -> Structure:
    panel, period, horizon = block.panel, block.panel.grid.period, block.horizon
    siblings = Siblings(panel)
    history, cycle, promotions = history_of(block, siblings)
    season = season_of(block, history, siblings, like_swings(block))
    yearly = season.factors
    past, busy = yearly[:, : panel.length], cycle[:, : panel.length]
    paths = memories(history.repeatable * busy, past * busy, period)
    levels = levels_of(paths, history.repeatable * busy, past * busy, period, siblings)
    start = start_of(block, levels.far, (~np.isnan(history.sold)).sum(axis=1), siblings)

    kinds = kinds_of(replace(panel, values=demand_of(panel)), block.spikes.any_seasonal)
    selling = ((kinds != WITHDRAWN) & ((kinds != NEVER_SOLD) | start.from_like))[:, None]
    own = (1 - start.share)[:, None] * selling
    level = own * (levels.far * (1 + _usual_extra(history, period.per_year)))[:, None]
    level = np.repeat(level + (start.share * start.level)[:, None] * selling, horizon, axis=1)
    recent = own * (levels.near - levels.far)[:, None] * nearness(period, horizon)
    trend = np.maximum(own * trend_of(history.repeatable / past, levels, period, horizon), -(level + recent))
    lifts = np.ones(cycle.shape) if promotions is None else promotions.lifts
    return Structure(
        siblings, history, promotions, season, cycle, yearly, lifts, paths, levels, start, kinds, level, recent, trend
    )


def _usual_extra(history: History, periods_a_year: float) -> np.ndarray:
    """The share that one-offs add over a year or two, where they are so frequent that more will come."""
    span = round(1.5 * periods_a_year)
    extra = or_zero(history.sold - history.repeatable)[:, -span:]
    count = (extra > 0).sum(axis=1)
    usual = ratio(extra.sum(axis=1), or_zero(history.repeatable[:, -span:]).sum(axis=1))
    return np.clip(usual, 0, 1) * np.clip((count - 3) / 8, 0, 0.8)
