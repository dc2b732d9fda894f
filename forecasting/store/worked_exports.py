"""The exports that are worked out in Python rather than read with one query."""

from collections.abc import Callable

import pandas as pd

from forecasting.errors import WorkspaceError
from forecasting.periods import Period
from forecasting.store.orders import assumptions, load_order_book, order_rows
from forecasting.store.queries.accuracy import accuracy_table
from forecasting.store.scores import update_scores
from forecasting.store.snapshot import Snapshot


def _orders(snapshot: Snapshot) -> tuple[pd.DataFrame, list[str]]:
    book, settings = load_order_book(snapshot), snapshot.manifest.orders
    rows = order_rows(book, settings)
    notes = [
        f"{(rows['order'] > 0).sum():,} of {len(rows):,} series need an order, for {100 * settings.service_level:g}% "
        f"service with orders every {settings.review_days:g} days.",
        *assumptions(book, settings),
    ]
    if not book.has_stock:
        notes.append("Load stock with: spikecast import stock.csv --kind stock")
    if snapshot.run.history.file != snapshot.history.file:
        notes.append("The sales have changed since the forecast behind these orders. Renew it with: spikecast run")
    return _typed(rows, book.grid.period), notes


def _accuracy(snapshot: Snapshot) -> tuple[pd.DataFrame, list[str]]:
    update_scores(snapshot.folder)
    with Snapshot(snapshot.folder) as scored:
        rows = accuracy_table(scored)
    if rows.empty:
        raise WorkspaceError(
            "No run has been scored yet: that happens as later sales are imported. "
            "To score recent periods now, use: spikecast replay"
        )
    return _typed(rows, snapshot.history.grid.period), []


def _typed(rows: pd.DataFrame, period: Period) -> pd.DataFrame:
    """Plain text and dates, as the other exports have."""
    texts = dict.fromkeys(rows.select_dtypes("category"), "str")
    days = {name: "date32[pyarrow]" for name in rows.select_dtypes("datetime") if period is not Period.HOUR}
    return rows.astype(texts | days)


# Each gives its rows, and what the user should be told about them.
WORKED_EXPORTS: dict[str, Callable[[Snapshot], tuple[pd.DataFrame, list[str]]]] = {
    "orders": _orders,
    "accuracy": _accuracy,
}
