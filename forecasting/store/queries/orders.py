"""Filtering and ranking proposed orders, which are worked out in memory rather than stored."""

import numpy as np
import pandas as pd


def most_urgent_first(rows: pd.DataFrame, by: str | None = None) -> pd.DataFrame:
    """By a column, or else shortages and then the largest orders. `position` is the row's place in the order book."""
    keys = [rows[by]] if by else [rows["order"], rows["short"]]
    ranked = rows.iloc[np.lexsort([-key.to_numpy() for key in keys])]
    return ranked if "position" in ranked else ranked.assign(position=ranked.index)


def matching(rows: pd.DataFrame, search: str, warehouse: str | None, category: str | None) -> pd.DataFrame:
    """As `conditions` does in SQL: each word must be in the SKU, description or warehouse."""
    tests = [rows[name] == value for name, value in (("warehouse", warehouse), ("category", category)) if value]
    if words := search.lower().split():
        text = (rows["sku"] + " " + rows["description"].fillna("") + " " + rows["warehouse"]).str.lower()
        tests += [text.str.contains(word, regex=False) for word in words]
    return rows[np.logical_and.reduce(tests)] if tests else rows
