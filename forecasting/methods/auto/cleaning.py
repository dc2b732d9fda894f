"""The history that `auto` learns from: no stock-outs, and no spike that should not come back."""

from dataclasses import dataclass

import numpy as np

from forecasting.methods.auto.pooling import Siblings, or_zero, ratio
from forecasting.methods.auto.years import other_years
from forecasting.methods.contract import Block
from forecasting.panel import Driver, Panel
from forecasting.spikes.verdicts import ONE_OFF

_LEAST_IN_STOCK = 0.5
_MOST_OVER_SUPPORT = 2.5  # a one-off is kept up to this many times what the SKU showed elsewhere


@dataclass(frozen=True, eq=False)
class History:
    """Series x history arrays.

    sold: demand, less the spikes that a planner ruled on.
    repeatable: also without one-offs, unless the SKU's other warehouses and other years bear them out.
    ruled_out: a planner decided that this point of the year holds no spike, so none may be borrowed.
    """

    sold: np.ndarray
    repeatable: np.ndarray
    ruled_out: np.ndarray


def demand_of(panel: Panel) -> np.ndarray:
    """Sales, made up for a short stock-out and unknown for a long one."""
    in_stock = panel.driver(Driver.IN_STOCK, panel.length)
    if in_stock is None:
        return panel.values
    share = np.where(np.isnan(in_stock), 1.0, in_stock)
    demand = np.where(share >= _LEAST_IN_STOCK, panel.values / np.maximum(share, _LEAST_IN_STOCK), np.nan)
    return np.where(np.isnan(demand).all(axis=1, keepdims=True), panel.values, demand)


def cleaned(block: Block, demand: np.ndarray, siblings: Siblings) -> History:
    """`demand` has promotions taken out already, so a spike that they explain is no longer there to remove."""
    spikes, length = block.spikes, block.panel.length
    one_off = np.abs(spikes.verdict) == ONE_OFF
    excess = demand - spikes.normal
    unexplained = np.where(excess * spikes.verdict > 0, excess, 0.0)
    ruled_out = spikes.decided & one_off
    if ruled_out.any():
        ruled_out |= (other_years(block, ruled_out)[:, :length] > 0) & ~spikes.seasonal
    sold = demand - np.where(spikes.decided | ruled_out, unexplained, 0.0)

    normal = spikes.normal
    rise, weight = ratio(sold - normal, normal, np.nan), np.sqrt(or_zero(normal))
    elsewhere = siblings.mean(rise, weight, others_only=True)
    in_other_years = other_years(block, siblings.mean(rise, weight), by_days=0.5)[:, :length]
    direction = np.sign(unexplained)
    # With no other warehouse to bear it out, a one-off keeps no more than its other years showed.
    elsewhere = np.where(np.isnan(elsewhere), in_other_years / _MOST_OVER_SUPPORT, elsewhere)
    support = or_zero(np.fmin(direction * elsewhere, direction * in_other_years))
    unsupported = np.maximum(np.abs(unexplained) - _MOST_OVER_SUPPORT * np.maximum(support, 0) * normal, 0)
    repeatable = sold - np.where(one_off & ~spikes.decided & ~ruled_out, direction * unsupported, 0.0)
    return History(sold, repeatable, ruled_out)
