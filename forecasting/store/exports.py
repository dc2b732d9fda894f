"""The tables that leave a workspace, with dates labelled the way the imported ones were."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from forecasting.errors import InputError
from forecasting.parts import Part
from forecasting.store.snapshot import Snapshot
from forecasting.store.spreadsheets import write_table


@dataclass(frozen=True)
class Export:
    sql: str
    needs_run: bool = True


EXPORTS = {
    "forecasts": Export("""
        SELECT sku, warehouse, label(date) AS date, method, base, forecast, lower, upper, rule, fallback
        FROM run.forecasts JOIN run.series USING (series_id) ORDER BY series_id, step"""),
    "history": Export(
        """
        SELECT sku, warehouse, label(date) AS date, quantity
        FROM data.history JOIN data.series USING (series_id)
        WHERE quantity IS NOT NULL ORDER BY series_id, history.date""",
        needs_run=False,
    ),
    "spikes": Export("""
        SELECT sku, warehouse, label(date) AS date, event, verdict, size, reason, normal
        FROM run.spikes JOIN run.series USING (series_id) ORDER BY series_id, spikes.date"""),
    "contributions": Export(f"""
        SELECT sku, warehouse, label(date) AS date, {", ".join(Part)}, forecast
        FROM run.forecasts JOIN run.series USING (series_id) ORDER BY series_id, step"""),
    "rules": Export("""
        SELECT sku, warehouse, rule, floor, weeks_raised, added
        FROM run.rules JOIN run.series USING (series_id) ORDER BY series_id, rule"""),
}


def export_frame(snapshot: Snapshot, kind: str) -> pd.DataFrame:
    return snapshot.frame(_sql(snapshot, kind))


def export_file(snapshot: Snapshot, kind: str, path: Path) -> None:
    with snapshot.cursor() as cursor:
        write_table(cursor.sql(_sql(snapshot, kind)), path, kind.capitalize())


def _sql(snapshot: Snapshot, kind: str) -> str:
    if kind not in EXPORTS:
        raise InputError(f"There is no export called '{kind}'. Choose from: {', '.join(EXPORTS)}.")
    _ = snapshot.run if EXPORTS[kind].needs_run else snapshot.history  # each says what is missing
    return EXPORTS[kind].sql
