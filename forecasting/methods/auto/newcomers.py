"""A starting level for new articles, from the like item a planner named or the same SKU elsewhere."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecasting.methods.auto.groups import places_in
from forecasting.methods.auto.pooling import Siblings, or_zero, ratio
from forecasting.methods.auto.season import swings_of
from forecasting.methods.contract import Block
from forecasting.panel import Panel, known_mean

# How many of a new series' own periods a borrowed level is worth. It is gone after _BORROWING_PERIODS.
_LIKE_WORTH, _SIBLING_WORTH, _BORROWING_PERIODS = 3.0, 0.5, 10


@dataclass(frozen=True, eq=False)
class Start:
    """One value a series: the level to borrow, its share in the level used, and whether it is a like item's."""

    level: np.ndarray
    share: np.ndarray
    from_like: np.ndarray


def learn_warehouse_sizes(panel: Panel) -> dict[str, np.ndarray]:
    """How much each warehouse sells of a SKU, against that SKU's mean over its warehouses."""
    sold = known_mean(panel.values[:, -panel.grid.period.season :])
    sold = np.where(sold > 0, sold, np.nan)
    relative = pd.Series(np.log(sold / Siblings(panel).mean(sold, np.ones(len(panel)))), panel.keys.index)
    sizes = np.exp(relative.groupby(panel.keys["warehouse"]).median().dropna())
    return {"size_names": np.array(sizes.index, dtype=str), "sizes": sizes.to_numpy()}


def learn_likes(like_items: Panel, repeatable: np.ndarray, levels: np.ndarray) -> dict[str, np.ndarray]:
    """The swings of the SKUs named as like items, and their levels by warehouse and on average."""
    siblings, first = Siblings(like_items), like_items.sku_starts()[:-1]
    swings, say = swings_of(repeatable, like_items.grid.period.per_year)
    return {
        "like_names": np.array(like_items.keys["sku"].iloc[first], dtype=str),
        "like_swings": siblings.mean(swings, say)[first].astype(np.float32),
        "like_means": siblings.mean(levels, np.ones(len(levels)))[first],
        "like_places": np.array(_places(like_items.keys, "sku"), dtype=str),
        "like_levels": levels,
    }


def like_swings(block: Block) -> np.ndarray | None:
    found = places_in(block.learned, "like_names", block.panel.keys["like"])
    if (found < 0).all():
        return None
    swings = np.full(block.panel.values.shape, np.nan)
    learned = block.learned["like_swings"][found[found >= 0], : block.panel.length]
    swings[found >= 0, : learned.shape[1]] = learned
    return swings


def start_of(block: Block, levels: np.ndarray, known: np.ndarray, siblings: Siblings) -> Start:
    """`known` counts each series' periods. One that never sold starts only from a like item."""
    keys, learned = block.panel.keys, block.learned
    size = _looked_up(block, "size_names", "sizes", keys["warehouse"])
    size = np.where(np.isnan(size), 1.0, size)
    settled = (known >= _BORROWING_PERIODS) & (levels > 0)
    elsewhere = siblings.mean(levels / size, settled.astype(float), others_only=True) * size
    like = np.full(len(keys), np.nan)
    if "like_names" in learned:
        like = _looked_up(block, "like_places", "like_levels", _places(keys, "like"))
        like = np.where(like > 0, like, _looked_up(block, "like_names", "like_means", keys["like"]) * size)
    from_like = like > 0
    # A warehouse may be far smaller or larger than its SKU's others for good reason.
    level = np.where(from_like, like, np.clip(elsewhere, levels / 2, levels * 2))
    worth = np.where(from_like, _LIKE_WORTH, _SIBLING_WORTH * (level > 0))
    worth = worth * np.maximum(1 - known / _BORROWING_PERIODS, 0)
    return Start(or_zero(level), ratio(worth, worth + known), from_like)


def _places(keys: pd.DataFrame, sku_column: str) -> pd.Series:
    return keys[sku_column] + "\t" + keys["warehouse"]


def _looked_up(block: Block, names: str, values: str, wanted: pd.Series) -> np.ndarray:
    return np.append(block.learned.get(values, []), np.nan)[places_in(block.learned, names, wanted)]
