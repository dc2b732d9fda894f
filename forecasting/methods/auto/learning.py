"""What `auto` draws from the whole portfolio, once, before any block is forecast."""

from dataclasses import replace

import numpy as np

from forecasting.methods.auto.correction import learn_correction
from forecasting.methods.auto.groups import learn_groups
from forecasting.methods.auto.newcomers import learn_likes, learn_warehouse_sizes
from forecasting.methods.auto.pooling import Siblings
from forecasting.methods.auto.promotions import EFFECT_SPREAD, USUAL_EFFECTS
from forecasting.methods.auto.season import USUAL_WEIGHTS, WEIGHT_SPREAD, season_of, swings_of
from forecasting.methods.auto.structure import history_of, structure_of
from forecasting.methods.contract import Block, Learned
from forecasting.smoothing import smoothed

_SAMPLE_CELLS = 800_000  # series x periods
_BLOCK_CELLS = 400_000


def learn(portfolio: Block) -> Learned:
    sample = replace(portfolio, panel=portfolio.panel.sample(max(_SAMPLE_CELLS // portfolio.panel.length, 1)))
    learned = _patterns(sample)
    learned |= _like_items(replace(portfolio, learned=learned))
    return learned | learn_correction(replace(portfolio, learned=learned))


def _patterns(sample: Block) -> dict[str, np.ndarray]:
    """The groups' swings, and the weights and effects that every series starts from."""
    panel, siblings = sample.panel, Siblings(sample.panel)
    history, _, promotions = history_of(sample, siblings)
    swings, say = swings_of(history.repeatable, panel.grid.period.per_year)
    learned = learn_groups(panel, swings, say) | learn_warehouse_sizes(panel)
    evidence = season_of(replace(sample, learned=learned), history, siblings).evidence
    learned["season_weights"] = evidence.common(USUAL_WEIGHTS, WEIGHT_SPREAD, say).clip(0, 1)
    if promotions is not None:
        learned["promotion_effects"] = promotions.evidence.common(USUAL_EFFECTS, EFFECT_SPREAD, np.ones(len(panel)))
    return learned


def _like_items(portfolio: Block) -> dict[str, np.ndarray]:
    keys = portfolio.panel.keys
    named = keys["sku"].isin(keys["like"][keys["like"] != ""].unique()).to_numpy()
    if not named.any():
        return {}
    items, pieces = portfolio.panel.rows(named), []
    for rows in items.blocks(max(_BLOCK_CELLS // items.length, 1)):
        structure = structure_of(replace(portfolio, panel=items.rows(rows)))
        # A like item is often the withdrawn article that the new one replaces: then its long memory counts.
        level = np.where(structure.level[:, 0] > 0, structure.level[:, 0], _level_in_its_day(structure.history.sold))
        pieces.append(learn_likes(items.rows(rows), structure.history.repeatable, level))
    return {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}


def _level_in_its_day(sold: np.ndarray) -> np.ndarray:
    until_last_sale = np.logical_or.accumulate(sold[:, ::-1] > 0, axis=1)[:, ::-1]
    return np.nan_to_num(smoothed(np.where(until_last_sale, sold, np.nan), 0.03)[:, -1])
