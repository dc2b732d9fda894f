"""The learned correction: trees trained on how the structural forecast went wrong from earlier origins.

Each origin's forecast is made afresh from the history before it, so the errors are true forecast errors.
"""

from dataclasses import replace

import numpy as np

from forecasting.methods.auto.cleaning import demand_of
from forecasting.methods.auto.features import Features, features_of
from forecasting.methods.auto.structure import Structure, structure_of
from forecasting.methods.auto.trees import Recipe, Trees, bin_edges, binned, boost
from forecasting.methods.contract import Block
from forecasting.methods.plans import as_planned_at
from forecasting.panel import Panel
from forecasting.periods import Period

FEWEST_SERIES = 60
_FEWEST_PERIODS, _FEWEST_CASES, _CASES = 16, 2000, 60_000
_ORIGINS, _LONGEST_HORIZON = 28, 56
_REACH = {Period.WEEK: 104, Period.MONTH: 48, Period.DAY: 420, Period.HOUR: 24 * 60}  # periods back
_REPLAYS_A_SERIES, _FEWEST_REPLAYS, _MOST_REPLAYS = 3, 3500, 14_000  # on three years of weeks
_WAREHOUSES_A_SKU = 10  # warehouses share their surprises, so more SKUs teach more than more warehouses
_CROWDING = 0.8
_LARGEST_CUT = 0.5  # of the structural forecast: a slow mover's likeliest week is empty, but it still sells
_LARGEST_CORRECTION = 3.0  # times the series' noise


def correction_of(block: Block, structure: Structure) -> np.ndarray:
    """Series x horizon units to add; zero if the portfolio was too small to learn from."""
    if "tree_leaves" not in block.learned:
        return np.zeros(structure.level.shape)
    learned, features = block.learned, features_of(block, structure)
    edges, count = learned["tree_edges"], len(features.of_series)
    bins = np.concatenate(
        [
            np.repeat(binned(features.of_series, edges[:count]), block.horizon, axis=1),
            binned(features.of_step.reshape(len(features.of_step), -1), edges[count:]),
        ]
    )
    predicted = Trees(learned["tree_inputs"], learned["tree_cuts"], learned["tree_leaves"]).predict(bins)
    predicted = predicted.reshape(features.scale.shape).clip(-_LARGEST_CORRECTION, _LARGEST_CORRECTION)
    return np.maximum(predicted * features.scale, -_LARGEST_CUT * structure.forecast)


def learn_correction(portfolio: Block) -> dict[str, np.ndarray]:
    cases = _cases(portfolio)
    if cases is None:
        return {}
    inputs, target, nothing = cases
    edges = bin_edges(inputs)
    trees = boost(
        binned(inputs, edges), target, _LARGEST_CUT * nothing, -nothing.mean(), Recipe(), portfolio.settings.seed
    )
    return {"tree_edges": edges, "tree_inputs": trees.inputs, "tree_cuts": trees.cuts, "tree_leaves": trees.leaves}


def _cases(portfolio: Block) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
    """Inputs x cases; then each case's error, and the correction that would mean no demand, both over its scale.

    Cases are drawn in proportion to their scale, so that the trees care for errors in units, as planners do.
    """
    panel, generator = portfolio.panel, np.random.default_rng(portfolio.settings.seed)
    if len(panel) < FEWEST_SERIES or panel.length < _FEWEST_PERIODS:
        return None
    horizon, reach = min(portfolio.horizon, _LONGEST_HORIZON), _REACH[panel.grid.period]
    replays = np.clip(_REPLAYS_A_SERIES * len(panel), _FEWEST_REPLAYS, _MOST_REPLAYS) * min(250 / panel.length, 1)
    # Origins crowd towards the present, which says most about what comes next.
    furthest = min(reach, panel.length - _FEWEST_PERIODS // 2)
    back = np.unique(np.round(np.linspace(2**_CROWDING, furthest**_CROWDING, _ORIGINS) ** (1 / _CROWDING)).astype(int))
    size = max(int(replays / len(back)), FEWEST_SERIES // 2)
    settings, replayed = replace(portfolio.settings, horizon=horizon), []
    for origin in (panel.length - back).tolist():
        some = _some_skus(panel, size, generator)
        replayed.append(_replay(replace(portfolio, panel=some, settings=settings), origin))
    scale, errors, forecast = (np.concatenate(each) for each in zip(*(rest for _, *rest in replayed), strict=True))
    usable = np.flatnonzero((scale > 1e-6 * forecast) & ~np.isnan(errors))
    if len(usable) < _FEWEST_CASES:
        return None
    scale = scale.ravel()[usable]
    weights = np.cumsum(np.minimum(scale, np.quantile(scale, 0.995)))
    count = min(_CASES, 2 * len(usable))
    drawn = generator.permutation(np.searchsorted(weights, (np.arange(count) + 0.5) * weights[-1] / count))
    cases, scale = usable[drawn], scale[drawn]
    of_series = np.concatenate([features.of_series for features, *_ in replayed], axis=1)
    of_step = np.concatenate([features.of_step for features, *_ in replayed], axis=1)
    inputs = np.concatenate([of_series.take(cases // horizon, 1), of_step.reshape(len(of_step), -1).take(cases, 1)])
    return inputs, errors.ravel()[cases] / scale, -forecast.ravel()[cases] / scale


def _replay(block: Block, origin: int) -> tuple[Features, np.ndarray, np.ndarray, np.ndarray]:
    """Features, scale, error and forecast from `origin`. Errors are NaN where the outcome should teach nothing."""
    panel = block.panel
    earlier = replace(block, panel=as_planned_at(panel, origin))
    structure = structure_of(earlier)
    features = features_of(earlier, structure)
    actual = np.full(features.scale.shape, np.nan)
    actual[:, : panel.length - origin] = demand_of(panel)[:, origin : origin + block.horizon]
    return features, features.scale, actual - structure.forecast, structure.forecast


def _some_skus(panel: Panel, size: int, generator: np.random.Generator) -> Panel:
    """`size` series, a SKU's warehouses together, but no one SKU filling the draw if others are there."""
    if len(panel) <= size:
        return panel
    starts = panel.sku_starts()
    counts, rows = np.diff(starts), []
    most = max(size // len(counts), _WAREHOUSES_A_SKU)
    for sku in generator.permutation(len(counts))[:size].tolist():
        warehouses = range(counts[sku]) if counts[sku] <= most else generator.permutation(counts[sku])[:most]
        rows += [starts[sku] + warehouse for warehouse in warehouses]
        if len(rows) >= size:
            break
    return panel.rows(np.sort(rows))
