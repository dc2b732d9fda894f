"""How the portfolio, each category and each warehouse swing around their yearly level."""

import numpy as np
import pandas as pd

from forecasting.methods.auto.pooling import or_zero, ratio
from forecasting.methods.contract import Block, Learned
from forecasting.panel import Panel

_FEWEST_SKUS = 3
_KEYS = ("category", "warehouse")


def learn_groups(panel: Panel, swings: np.ndarray, weights: np.ndarray) -> dict[str, np.ndarray]:
    """Mean swings by period. A category's or warehouse's are what it adds to the portfolio's."""
    skus = panel.keys["sku"][weights > 0]
    weights = ~np.isnan(swings) * weights[:, None]
    whole = ratio((or_zero(swings) * weights).sum(axis=0), weights.sum(axis=0)) * (skus.nunique() >= _FEWEST_SKUS)
    learned, beyond = {"portfolio_swings": whole}, or_zero(swings - whole)
    for key in _KEYS:
        codes, names = pd.factorize(panel.keys[key])
        totals, counts = np.zeros((2, len(names), panel.length))
        np.add.at(totals, codes, beyond * weights)
        np.add.at(counts, codes, weights)
        members = skus.groupby(panel.keys[key]).nunique().reindex(names).to_numpy()
        kept = (members >= _FEWEST_SKUS) & (names != "")
        learned |= {f"{key}_names": np.array(names[kept], dtype=str), f"{key}_swings": ratio(totals, counts)[kept]}
    return learned


def group_swings(block: Block) -> np.ndarray:
    """Series x (portfolio, category, warehouse) x history; zero where nothing was learned."""
    panel, learned = block.panel, block.learned
    swings = np.zeros((len(panel), 1 + len(_KEYS), panel.length))
    if "portfolio_swings" in learned:
        known = min(panel.length, len(learned["portfolio_swings"]))
        swings[:, 0, :known] = learned["portfolio_swings"][:known]
        for place, key in enumerate(_KEYS, start=1):
            found = places_in(learned, f"{key}_names", panel.keys[key])
            swings[found >= 0, place, :known] = learned[f"{key}_swings"][found[found >= 0], :known]
    return swings


def places_in(learned: Learned, names: str, wanted: pd.Series) -> np.ndarray:
    """Where each wanted name stands in a learned list of names, or -1."""
    if not len(learned.get(names, ())):
        return np.full(len(wanted), -1)
    return pd.Index(learned[names]).get_indexer(wanted)
