"""Reading a history file as a Panel."""

from collections.abc import Sequence

import numpy as np

from forecasting.panel import Driver, Panel, from_launch
from forecasting.store.snapshot import Snapshot


def load_panel(snapshot: Snapshot, skus: Sequence[str] | None = None) -> Panel:
    entry = snapshot.history
    keys = snapshot.frame("SELECT series_id, sku, warehouse, category, '' AS like FROM data.series ORDER BY 1")
    rows = snapshot.frame("FROM data.history")
    row, column = rows["series_id"].to_numpy(), entry.grid.index_of(rows["date"])
    values = np.zeros((len(keys), column.max() + 1))
    values[row, column] = np.maximum(rows["quantity"], 0)
    drivers = {}
    for driver in Driver:
        if rows[driver].notna().any():
            drivers[driver] = np.full(values.shape, np.nan, dtype=np.float32)
            drivers[driver][row, column] = rows[driver]
    panel = Panel(keys.set_index("series_id"), from_launch(values[:, : entry.length]), entry.grid, drivers)
    return panel if skus is None else panel.rows(np.flatnonzero(keys["sku"].isin(skus)))
