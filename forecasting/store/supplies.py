"""Saving stock and item figures into the decisions file."""

from datetime import UTC, datetime

import pandas as pd

from forecasting.store.connection import identifier
from forecasting.store.decisions import Draft
from forecasting.store.snapshot import Snapshot


def save_items(draft: Draft, rows: pd.DataFrame) -> None:
    _merge(draft, "items", rows)


def save_stock(draft: Draft, rows: pd.DataFrame) -> None:
    _merge(draft, "stock", rows.assign(imported=datetime.now(UTC).replace(tzinfo=None)))


def _merge(draft: Draft, table: str, rows: pd.DataFrame) -> None:
    """`rows` has each `sku, warehouse` once. Rows and columns that it lacks stay as they are; a blank clears."""
    changes = ", ".join(f"{identifier(name)} = given.{identifier(name)}" for name in rows.columns)
    draft.connection.register("given", rows)
    draft.connection.execute(f"""
        UPDATE {table} SET {changes} FROM given WHERE {table}.sku = given.sku AND {table}.warehouse = given.warehouse;
        INSERT INTO {table} BY NAME FROM given ANTI JOIN {table} USING (sku, warehouse)""")
    draft.connection.unregister("given")


def series_names(snapshot: Snapshot) -> pd.DataFrame:
    _ = snapshot.history
    return snapshot.frame("SELECT sku, warehouse FROM data.series ORDER BY series_id")


def stock_template(snapshot: Snapshot) -> pd.DataFrame:
    """Every series, with the figures held now, to fill in and import."""
    return snapshot.frame("""
        SELECT sku, warehouse, on_hand, on_order
        FROM data.series LEFT JOIN decisions.stock USING (sku, warehouse) ORDER BY series_id""")


def items_template(snapshot: Snapshot) -> pd.DataFrame:
    """The item list as it stands, and a blank line for each SKU that is not in it."""
    return snapshot.frame("""
        FROM decisions.items
        UNION ALL BY NAME
        SELECT sku, '' AS warehouse, nullif(min(description), '') AS description, nullif(min(category), '') AS category
        FROM data.series ANTI JOIN (FROM decisions.items WHERE warehouse = '') USING (sku) GROUP BY sku
        ORDER BY sku, warehouse""")
