"""Series whose history is too short, stale, gappy or empty to forecast with much confidence."""

import pandas as pd

from forecasting.store.snapshot import Snapshot

SHORT = {"week": 13, "month": 6, "day": 28, "hour": 168}  # periods since the first sale
STALE = {"week": 13, "month": 6, "day": 28, "hour": 168}  # periods since the last
GAPPY_SHARE = 0.25
FINDINGS = ("all zero", "stale", "short", "gappy")


def unhealthy_series(snapshot: Snapshot) -> pd.DataFrame:
    """Each series with a finding, the first of FINDINGS that applies. A gap has no row, or no quantity."""
    entry = snapshot.history
    period, end = entry.period, entry.grid.starts(entry.length).item()
    seconds = {"week": 7 * 86400, "day": 86400, "hour": 3600}.get(period)

    def periods_from(moment: str) -> str:
        return f"date_diff('second', {moment}, $end) // {seconds}" if seconds else f"date_diff('month', {moment}, $end)"

    return snapshot.frame(
        f"""
        WITH known AS (
            FROM data.history WHERE date >= $start AND date < $end AND quantity IS NOT NULL
        ), sales AS (
            SELECT series_id, min(date) AS first, max(date) AS last FROM known WHERE quantity > 0 GROUP BY ALL
        ), measured AS (
            SELECT series_id, first, last, {periods_from("first")} AS periods, periods - count(*) AS gaps
            FROM sales JOIN known USING (series_id) WHERE date >= first GROUP BY series_id, first, last
        )
        SELECT sku, description, warehouse, label(first) AS first_sale, label(last) AS last_sale, periods, gaps,
            CASE WHEN first IS NULL THEN 'all zero'
                 WHEN {periods_from("last")} > {STALE[period]} THEN 'stale'
                 WHEN periods < {SHORT[period]} THEN 'short'
                 WHEN gaps > {GAPPY_SHARE} * periods THEN 'gappy' END AS finding
        FROM data.series LEFT JOIN measured USING (series_id) WHERE finding IS NOT NULL ORDER BY series_id""",
        {"start": entry.grid.start, "end": end},
    )
