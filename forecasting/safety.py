"""The three safety rules of Wagner and others (2011): floors under the first weeks of any method's forecast."""

from dataclasses import dataclass

import numpy as np

from forecasting.methods.contract import Block
from forecasting.panel import Driver, last_known
from forecasting.periods import Period
from forecasting.settings import SafetyRules
from forecasting.spikes.verdicts import ONE_OFF, is_steady_trend

RULES = ("low-demand", "up-trend", "down-trend")
NO_RULE = -1


@dataclass(frozen=True, eq=False)
class Guarded:
    """What the rules did to a block.

    weeks: series x the latest weeks, as the rules read them.
    floors: series x RULES, NaN where a rule did not fire.
    raised_by: series x horizon, an index into RULES, or NO_RULE where the forecast stands.
    added: series x horizon, in units.
    """

    weeks: np.ndarray
    floors: np.ndarray
    raised_by: np.ndarray
    added: np.ndarray


def weeks_read(rules: SafetyRules) -> int:
    return max(rules.mean_weeks, rules.trend_weeks) + 1


def ordinary_weeks(block: Block) -> np.ndarray:
    """The latest weeks without seasonal spikes and promotions.

    Otherwise the run-up to Christmas would set January's floor, and the ordinary week after a promotion
    would pass for low demand. A steady climb is left in, for that is what the trend rule looks for.
    """
    spikes, panel, count = block.spikes, block.panel, weeks_read(block.settings.rules)
    without_seasons = np.where(spikes.seasonal, spikes.normal, panel.values)
    promoted = (spikes.verdict == ONE_OFF) & ~_steady_climbs(without_seasons, count)
    if (promotion := panel.driver(Driver.PROMOTION, panel.length)) is not None:
        promoted |= (promotion > 0) & (panel.values > spikes.normal)
    return last_known(np.where(promoted, spikes.normal, without_seasons), count)


def _steady_climbs(values: np.ndarray, count: int) -> np.ndarray:
    """The weeks of a steady climb that ended last week, or broke off last week."""
    climbing = np.zeros(values.shape, dtype=bool)
    for end in (values.shape[1], values.shape[1] - 1):
        if end >= count:
            weeks = values[:, end - count : end]
            climbing[:, end - count : end] |= (is_steady_trend(weeks) & (weeks[:, -1] > weeks[:, 0]))[:, None]
    return climbing


def apply_rules(block: Block, base: np.ndarray, raw_history: bool = False) -> Guarded:
    """The rules are about weeks: on other periods none fires."""
    rules = block.settings.rules
    weeks = last_known(block.panel.values, weeks_read(rules)) if raw_history else ordinary_weeks(block)
    floors = floors_of(weeks, rules)
    if block.panel.grid.period is not Period.WEEK:
        floors[:] = np.nan
    heights = np.nan_to_num(floors, nan=-np.inf)
    highest = len(RULES) - 1 - np.argmax(heights[:, ::-1], axis=1)  # a tie goes to the later rule
    shortfall = heights.max(axis=1, keepdims=True) - base
    # A shortfall of rounding error is not a change.
    raised = (shortfall > 1e-9 * (1 + base)) & (np.arange(base.shape[1]) < rules.protected_weeks)
    return Guarded(weeks, floors, np.where(raised, highest[:, None], NO_RULE), np.where(raised, shortfall, 0.0))


def floors_of(weeks: np.ndarray, rules: SafetyRules) -> np.ndarray:
    last, recent_mean = weeks[:, -1], weeks[:, -rules.mean_weeks :].mean(axis=1)
    mean_before = weeks[:, -rules.mean_weeks - 1 : -1].mean(axis=1)
    steps = np.diff(weeks[:, -rules.trend_weeks - 1 :], axis=1)
    return np.column_stack(
        [
            np.where(rules.low_demand & (last < rules.low_share * mean_before), recent_mean, np.nan),
            np.where(rules.up_trend & (steps > 0).all(axis=1), last, np.nan),
            np.where(rules.down_trend & (steps < 0).all(axis=1), recent_mean, np.nan),
        ]
    )
