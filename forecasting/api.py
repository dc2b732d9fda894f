"""Forecasts of a table, without keeping a workspace."""

import tempfile
from pathlib import Path
from typing import Any

import pandas as pd

from forecasting.workspace import Workspace


def forecast(
    sales: pd.DataFrame | Path | str,
    horizon: int = 12,
    method: str | None = None,
    country: str | None = None,
    *,
    safety_rules: bool = True,
    **import_options: Any,
) -> pd.DataFrame:
    """Forecast every series of a table or file with columns such as `sku, warehouse, date, quantity`.

    Returns a row for each series and period: `sku, warehouse, date, method, base, forecast, lower, upper,
    rule, fallback`. `import_options` are those of `spikecast import`. Bad input raises `InputError`.
    """
    with tempfile.TemporaryDirectory(prefix="spikecast-") as folder:
        workspace = Workspace(folder)
        workspace.import_sales(sales, country=country, **import_options)
        workspace.run(method=method, horizon=horizon, safety_rules=safety_rules)
        return workspace.table("forecasts")
