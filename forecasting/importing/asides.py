"""Rows that are not sales: totals, repeated headers and footnotes."""

import re

import numpy as np

from forecasting.importing.entries import Entries
from forecasting.importing.table import Column
from forecasting.importing.vocabulary import TOTAL_WORDS

_EXACT = f"^({TOTAL_WORDS}):?$"
_WITHIN = rf"^({TOTAL_WORDS})[ :]+|[ :-]+({TOTAL_WORDS}):?$"


def total_rows(entries: Entries, quantity: np.ndarray, dated: np.ndarray, wide: bool) -> np.ndarray:
    """A row called a total is one if it has no date, lacks a key, or adds up. Colgate Total is a product."""
    columns = [entries.date, *(entries.labels[role] for role in ("sku", "warehouse") if role in entries.labels)]
    others = [column for role, column in entries.labels.items() if role not in ("sku", "warehouse")]
    named = np.zeros(len(quantity), dtype=bool)
    for column in columns + others:
        if (matches := column.matches(f"{_EXACT}|{_WITHIN}")).any():
            named |= column.spread(matches)
    keyless = [column.empty() for column in columns[1:] if named.any() or not dated.all()]
    totals = named & np.logical_or.reduce([~dated, *keyless]) if named.any() else named.copy()
    if (named & ~totals).any():
        for column in columns[1:]:
            totals |= _adding_up(column, columns[1:] + others, np.where(totals, 0, np.nan_to_num(quantity)), wide)
    if not dated.all() or any(empty.any() for empty in keyless):
        totals |= _unnamed_total(entries, quantity, totals, keyless, wide)
    return totals


def _adding_up(column: Column, labels: list[Column], quantity: np.ndarray, wide: bool) -> np.ndarray:
    exact, within = column.matches(_EXACT), column.matches(_WITHIN)
    if not (exact.any() or within.any()):
        return np.zeros(len(quantity), dtype=bool)
    sums = np.bincount(column.spread(np.arange(len(exact))), quantity, len(exact))
    plain = np.where(column.spread(exact | within), 0, quantity)
    groups: dict[str, float] = {}
    for label in labels:
        by_value = np.bincount(label.spread(np.arange(len(label.values))), plain, len(label.values))
        groups |= dict(zip(label.values.to_pylist(), by_value.tolist(), strict=True))
    is_total, everything = np.zeros(len(exact), dtype=bool), plain.sum()
    for code in np.flatnonzero(exact | within):
        text = column.values[int(code)].as_py()
        expected = [everything, sums[~exact].sum(), groups.get(re.sub(f"(?i){_WITHIN}", "", text), np.nan)]
        adds_up = sums[code] != 0 and np.isclose(sums[code], expected, rtol=1e-4).any()
        is_total[code] = adds_up or (exact[code] and (wide or " " in text or "sub" in text.lower()))
    return column.spread(is_total)


def _unnamed_total(
    entries: Entries, quantity: np.ndarray, totals: np.ndarray, keyless: list[np.ndarray], wide: bool
) -> np.ndarray:
    """A row of sums with nothing written beside it."""
    bare = np.logical_and.reduce([~totals, ~np.isnan(quantity), *keyless, *([] if wide else [entries.date.empty()])])
    adds_up = np.isclose(quantity[bare].sum(), np.nansum(quantity[~bare & ~totals]), rtol=1e-4)
    return bare & adds_up


def repeated_headers(columns: list[tuple[str, Column]], rows: int) -> np.ndarray:
    """Exports joined end to end, and printed reports, repeat their header row."""
    same = np.ones(rows, dtype=bool)
    for header, column in columns:
        if column.codes is None or not (matches := column.matches(f"^{re.escape(header)}$")).any():
            return np.zeros(rows, dtype=bool)
        same &= column.spread(matches)
    return same
