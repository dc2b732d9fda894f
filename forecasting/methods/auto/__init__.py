"""The default method: a level times a pooled season, corrected by what similar series did next."""

import numpy as np

from forecasting.methods.auto.correction import correction_of
from forecasting.methods.auto.exhibits import exhibits
from forecasting.methods.auto.explaining import notes_of, parts_of
from forecasting.methods.auto.learning import learn
from forecasting.methods.auto.structure import structure_of
from forecasting.methods.contract import Block, Forecast, Method


def auto(block: Block) -> Forecast:
    structure = structure_of(block)
    parts = parts_of(block, structure, correction_of(block, structure))
    fitted = None
    if block.want_fitted:
        level = (structure.paths * structure.levels.near_shares[..., None]).sum(axis=1)
        level_before = np.pad(level, ((0, 0), (1, 0)), constant_values=np.nan)[:, :-1]
        fitted = level_before * structure.factors[:, : block.panel.length]
    return Forecast(parts, fitted, notes=notes_of(block, structure, parts))


METHODS = (
    Method(
        "auto",
        "A level times a season pooled across warehouses, corrected by what similar series did next.",
        auto,
        learn=learn,
        exhibits=exhibits,
        seconds_per_series=3e-4,
    ),
)
