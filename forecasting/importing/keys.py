"""The series that a file's entries belong to."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from forecasting.importing import limits
from forecasting.importing.grouping import distinct, paired
from forecasting.importing.table import Column
from forecasting.importing.wording import quoted
from forecasting.panel import ALL


def series_of(labels: dict[str, Column], count: int) -> tuple[pd.DataFrame, np.ndarray]:
    """The keys in order of SKU and warehouse, and each entry's row among them."""
    (skus, sku), (warehouses, warehouse) = (_ordered(labels.get(role), count) for role in ("sku", "warehouse"))
    pairs, series = distinct(paired(sku, len(skus), warehouse, len(warehouses)), len(skus) * len(warehouses))
    limits.within(len(pairs), limits.SERIES, "series", "Check that --sku and --warehouse name the right columns.")
    keys = {"sku": skus.take(pairs // len(warehouses)), "warehouse": warehouses.take(pairs % len(warehouses))}
    for role in ("description", "category"):
        keys[role] = _last_given(labels.get(role), series, len(pairs))
    return pa.table(keys).to_pandas(), series


def _ordered(column: Column | None, count: int) -> tuple[pa.Array, np.ndarray]:
    if column is None:
        return pa.array([ALL]), np.zeros(count, dtype=np.uint8)
    names = pc.unique(column.values).sort()
    places = pc.index_in(column.values, names).to_numpy()
    return names, column.spread(places.astype(np.uint16) if len(names) < 2**16 else places)


def _last_given(column: Column | None, series: np.ndarray, count: int) -> pa.Array:
    if column is None or column.codes is None:
        return pa.repeat("", count)
    codes, given = np.full(count, -1), ~column.empty()
    codes[series[given]] = column.codes[given]
    return column.values.take(pa.array(codes, mask=codes < 0)).fill_null("")


def doubts_about(keys: pd.DataFrame) -> list[str]:
    """Codes are kept as typed, even where they look like slips."""
    doubts = []
    for role, name in (("sku", "SKUs"), ("warehouse", "warehouses")):
        names = keys[role].drop_duplicates()
        folded = names.str.normalize("NFKC").str.lower().str.replace(r"\s|\.$", "", regex=True)
        if (twins := folded[folded.duplicated()]).size:
            first, second = names[folded == twins.iloc[0]].iloc[:2]
            doubts.append(f"{quoted(first)} and {quoted(second)} look alike, but were kept as two {name}.")
        if (rounded := names[names.str.fullmatch(r"\d[.,]\d+E\+\d\d")]).size:
            doubts.append(
                f"{quoted(rounded.iloc[0])} looks like a long code that Excel has rounded, so different {name} "
                "may have been merged. Export the column as text."
            )
        if (totals := names[folded == "total"]).size:
            doubts.append(
                f"{quoted(totals.iloc[0])} is not the sum of the other {name}, so it was kept as one of them."
            )
    return doubts
