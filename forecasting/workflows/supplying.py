"""Loading stock and item figures, from files or one series at a time."""

from collections.abc import Mapping, Sequence

import pandas as pd

from forecasting.importing.options import ImportOptions
from forecasting.importing.sources import Source
from forecasting.importing.supplies import ITEM_COLUMNS, STOCK_COLUMNS, check_figures, read_supplies
from forecasting.store.decisions import Draft, deciding
from forecasting.store.folder import Folder
from forecasting.store.snapshot import Snapshot
from forecasting.store.supplies import save_items, save_stock, series_names


def import_supplies(
    folder: Folder, kind: str, sources: Sequence[Source], options: ImportOptions | None = None
) -> list[str]:
    """Load files of `stock` or `items`, all or none. Returns what was understood."""
    with Snapshot(folder) as snapshot:
        series = series_names(snapshot)
    tables = [read_supplies(source, kind, series, options or ImportOptions()) for source in sources]
    with deciding(folder) as draft:
        for rows, _ in tables:
            _save(draft, rows)
    return [line for _, lines in tables for line in lines]


def set_figures(folder: Folder, sku: str, warehouse: str, figures: Mapping[str, float | None]) -> None:
    """Change some of one series' stock and terms. None takes a figure away."""
    rows = pd.DataFrame([figures], dtype=float).assign(sku=sku, warehouse=warehouse)
    check_figures(rows)
    with deciding(folder) as draft:
        _save(draft, rows)


def _save(draft: Draft, rows: pd.DataFrame) -> None:
    for save, columns in ((save_stock, STOCK_COLUMNS), (save_items, ITEM_COLUMNS)):
        if given := [name for name in columns if name in rows]:
            save(draft, rows[["sku", "warehouse", *given]])
