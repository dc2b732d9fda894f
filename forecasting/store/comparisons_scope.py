"""Choosing the series of a comparison in SQL, so that only their sales need be read."""

import pandas as pd

from forecasting.comparison.request import Scope
from forecasting.store.queries.listing import conditions
from forecasting.store.snapshot import Snapshot

# A planner's item list outranks the sales file, as it does in a run.
SERIES = """(
    SELECT series_id, sku, warehouse, coalesce(item.description, series.description, '') AS description,
        coalesce(item.category, series.category) AS category, item.like_sku
    FROM data.series LEFT JOIN (
        SELECT sku, min(description) AS description, min(category) AS category, min(like_sku) AS like_sku
        FROM decisions.items GROUP BY sku
    ) AS item USING (sku))"""


def chosen_series(snapshot: Snapshot, scope: Scope, seed: int) -> pd.DataFrame:
    """The scope's series, or a sample of them, in id order.

    Each has `matching`, the number before sampling, and `siblings`, the number of warehouses of its SKU.
    """
    where, parameters = conditions(**scope.filters)
    limit = "" if scope.sample is None else f"LIMIT {min(scope.sample, 2**31):d}"
    sql = f"""
        WITH matches AS (SELECT series_id FROM {SERIES} WHERE {where}),
        chosen AS (FROM matches ORDER BY md5_number(series_id || ?), series_id {limit})
        SELECT series_id, sku, warehouse, description, like_sku, siblings, (SELECT count(*) FROM matches) AS matching
        FROM {SERIES} SEMI JOIN chosen USING (series_id)
        JOIN (SELECT sku, count(*) AS siblings FROM data.series GROUP BY sku) USING (sku)
        ORDER BY series_id"""
    return snapshot.frame(sql, [*parameters, f"/{seed}"])


def selling_since(snapshot: Snapshot, series_ids: list[int]) -> pd.Timestamp | None:
    """The first period in which any of these series sold something."""
    sql = "SELECT min(date) FROM data.history WHERE quantity > 0 AND series_id IN (SELECT unnest(?))"
    first = snapshot.frame(sql, [series_ids]).iat[0, 0]
    return None if pd.isna(first) else pd.Timestamp(first)


def portfolio_skus(snapshot: Snapshot, series: int) -> list[str]:
    """A fixed random choice of SKUs that between them have about this many series."""
    sql = """
        SELECT sku FROM (SELECT sku, count(*) AS own FROM data.series GROUP BY sku)
        QUALIFY sum(own) OVER (ORDER BY md5_number(sku), sku) - own < ?"""
    return snapshot.frame(sql, [series])["sku"].tolist()


def skus_like(snapshot: Snapshot, search: str, limit: int) -> dict[str, str]:
    """SKUs that match a search, with their descriptions; one that is exactly the search comes first."""
    where, parameters = conditions(search)
    sql = f"""
        SELECT sku, min(description) AS description FROM {SERIES} WHERE sku <> '' AND {where}
        GROUP BY sku ORDER BY sku = ? DESC, sku LIMIT ?"""
    found = snapshot.frame(sql, [*parameters, search.strip(), limit])
    return dict(zip(found["sku"], found["description"], strict=True))
