"""The yearly pattern, from the series' own earlier years, its SKU elsewhere and its groups.

A swing is demand over its yearly level, less one. Each series' swings are split into what it shares with its
groups, what it shares with its SKU, and its own; the last two again into slow and sharp. Every piece is carried
over from other years, and weighted by how well it has repeated from one year to the next.
"""

from dataclasses import dataclass

import numpy as np

from forecasting.methods.auto.cleaning import History
from forecasting.methods.auto.groups import group_swings
from forecasting.methods.auto.pooling import Siblings, combined, or_zero, ratio
from forecasting.methods.auto.regression import Regression
from forecasting.methods.auto.windows import centred_mean
from forecasting.methods.auto.years import by_calendar, other_years
from forecasting.methods.contract import Block

PIECES = ("group, slow", "group, sharp", "SKU, slow", "SKU, sharp", "own, slow", "own, sharp")
GROUP_SHARP, SKU_SHARP = PIECES.index("group, sharp"), PIECES.index("SKU, sharp")
USUAL_WEIGHTS = np.array([0.6, 0.8, 0.5, 0.6, 0.4, 0.2])
WEIGHT_SPREAD = np.array([0.1, 0.2, 0.1, 0.2, 0.1, 0.2])
_OWN_WEIGHT_SPREAD = np.array([0.05, 0.1, 0.05, 0.1, 0.05, 0.1])
_LOADING_SPREAD = np.array([0.3, 0.2, 0.1, 0.1])
_SLOW_SHARE_OF_YEAR = 0.1
_USUAL_BY_DAYS = 0.8
_LOWEST_FACTOR = 0.02
_MAJOR_EVENT_TRUST = 0.6  # the share of the way from a weight to one


@dataclass(frozen=True, eq=False)
class Season:
    """pieces: series x PIECES x history and horizon, before weighting. weights: series x PIECES."""

    pieces: np.ndarray
    weights: np.ndarray
    evidence: Regression
    years_known: np.ndarray  # series x history and horizon: the series has sales of its own from another year
    from_siblings: np.ndarray  # the SKU's pieces are its other warehouses', not a like item's

    @property
    def factors(self) -> np.ndarray:
        return np.maximum(1 + combined(self.pieces, self.weights), _LOWEST_FACTOR)


def swings_of(repeatable: np.ndarray, periods_a_year: float) -> tuple[np.ndarray, np.ndarray]:
    """Each period's swing, and each series' say in a pooled one. Under a year of history gives neither."""
    year = round(periods_a_year)
    level, known = centred_mean(repeatable, year), ~np.isnan(repeatable)
    established = (repeatable.shape[1] - known.argmax(axis=1) >= 0.9 * year) & (known.sum(axis=1) >= year / 2)
    swings = np.where(established[:, None], ratio(repeatable, level, np.nan) - 1, np.nan)
    roughness = or_zero(np.diff(swings, axis=1) ** 2).sum(axis=1) / np.maximum(known.sum(axis=1), 1)
    size = or_zero(repeatable).sum(axis=1) / np.maximum(known.sum(axis=1), 1)
    return swings, established * np.sqrt(size) / (0.3 + roughness)


def season_of(block: Block, history: History, siblings: Siblings, like_swings: np.ndarray | None = None) -> Season:
    length, per_year = block.panel.length, block.panel.grid.period.per_year
    swings, say = swings_of(history.repeatable, per_year)
    elsewhere = siblings.mean(swings, say, others_only=True)
    from_siblings = ~np.isnan(elsewhere).all(axis=1)
    if like_swings is not None:
        elsewhere = np.where((from_siblings | (say > 0))[:, None], elsewhere, like_swings)
    # A series too young for swings of its own takes those of its closest source.
    groups, young = group_swings(block), say == 0
    swings[young] = np.where(np.isnan(elsewhere[young]), groups[young, :2].sum(axis=1), elsewhere[young])
    all_major = by_calendar(block)[1]
    major = all_major[:, :length]
    by_days = _by_days(block, np.where(young[:, None], swings, siblings.mean(swings, say)), major)

    width = int(_SLOW_SHARE_OF_YEAR * per_year) // 2 * 2 + 1
    pieces = np.empty((len(swings), len(PIECES), length + block.horizon))
    shared = _shared(swings, groups, elsewhere, siblings)
    for place, swing in enumerate(shared):
        slow = centred_mean(centred_mean(np.where(major, np.nan, swing), width), width + 2)
        slow = np.where(np.isnan(swing), np.nan, or_zero(slow))
        for offset, piece in enumerate((slow, np.where(history.ruled_out, 0.0, swing - slow))):
            carried = other_years(block, piece, by_days)
            seen = ~np.isnan(carried)
            # A period with no other year is adjusted by its own swing, or a first Christmas would lift the level.
            carried[:, :length] = np.where(seen[:, :length], carried[:, :length], piece)
            pieces[:, 2 * place + offset] = or_zero(carried)
    recency = 0.7 ** (np.arange(length)[::-1] / per_year)
    evidence = Regression(pieces, np.where(seen[:, :length], swings, np.nan), recency)
    prior = block.learned.get("season_weights", USUAL_WEIGHTS)
    weights = evidence.shrunk(prior, WEIGHT_SPREAD, _OWN_WEIGHT_SPREAD, siblings, ~young).clip(0, 1.1)
    _trust_major_events(pieces, weights, all_major)
    return Season(pieces, weights, evidence, seen & ~young[:, None], from_siblings)


def _trust_major_events(pieces: np.ndarray, weights: np.ndarray, major: np.ndarray) -> None:
    """Weights come mostly from ordinary weeks, whose bumps repeat less surely than a Christmas that many share."""
    for piece in (GROUP_SHARP, SKU_SHARP):
        weight = weights[:, piece, None]
        trusted = weight + _MAJOR_EVENT_TRUST * np.maximum(1 - weight, 0)
        pieces[:, piece] *= np.where(major, np.clip(trusted / np.maximum(weight, 0.05), 1, 4), 1)


def _shared(swings: np.ndarray, groups: np.ndarray, elsewhere: np.ndarray, siblings: Siblings) -> list[np.ndarray]:
    """Swings as the sum of what goes with the groups, what goes with the SKU elsewhere, and the rest."""
    of_sku = or_zero(elsewhere - groups[:, 0] - groups[:, 1])
    inputs = np.concatenate([groups, of_sku[:, None]], axis=1)
    usual = np.array([1.0, 1.0, 0.7, 0.7])
    loadings = Regression(inputs, swings).shrunk(usual, _LOADING_SPREAD / 100, _LOADING_SPREAD, siblings)
    with_groups = combined(groups, loadings[:, :3])
    with_sku = of_sku * loadings[:, 3:]
    return [with_groups, np.where(np.isnan(elsewhere), np.nan, with_sku), swings - with_groups - with_sku]


def _by_days(block: Block, sku_swings: np.ndarray, major: np.ndarray) -> np.ndarray:
    """How far a SKU's major events have followed the day they fell on, rather than the week."""
    length = block.panel.length
    by_week, by_day = (other_years(block, sku_swings, share)[:, :length] for share in (0.0, 1.0))
    missed, shift = or_zero(sku_swings - by_week), or_zero(by_day - by_week) * major * ~np.isnan(sku_swings)
    doubt = 8 * (missed**2).sum(axis=1) / np.maximum((missed != 0).sum(axis=1), 1) + 1e-9
    return np.clip(((missed * shift).sum(axis=1) + doubt * _USUAL_BY_DAYS) / ((shift**2).sum(axis=1) + doubt), 0, 1)
