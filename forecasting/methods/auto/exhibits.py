"""Views into `auto`'s workings on one series."""

import numpy as np
import pandas as pd

from forecasting.methods.auto.season import PIECES
from forecasting.methods.auto.structure import structure_of
from forecasting.methods.contract import Block, Exhibit


def exhibits(block: Block) -> list[Exhibit]:
    with np.errstate(all="ignore"):
        structure = structure_of(block)
    panel, ahead = block.panel, slice(block.panel.length, None)
    history = {
        "Date": panel.grid.labels(np.arange(panel.length)),
        "Sold": panel.values[0],
        "Without season, promotions and one-offs": structure.history.repeatable[0]
        / structure.yearly[0, : panel.length],
        "Level": structure.levels.far_shares[0] @ structure.paths[0],
    }
    factors = {
        "Date": panel.grid.labels(panel.length + np.arange(block.horizon)),
        "Time of year and events": structure.yearly[0, ahead],
        "Time of month, week or day": structure.cycle[0, ahead],
        "Promotion and price": structure.lifts[0, ahead],
    }
    weights = {"Pattern": PIECES, "Weight": structure.season.weights[0]}
    return [
        Exhibit("From sales to the level", "lines", pd.DataFrame(history), y_title="Units"),
        Exhibit("What multiplies the level", "lines", pd.DataFrame(factors), "1 is an ordinary period.", "Factor"),
        Exhibit(
            "How much of earlier years is repeated",
            "bars",
            pd.DataFrame(weights),
            "Near 1, that pattern has come back year after year. Near 0, it has not.",
            "Weight",
        ),
    ]
