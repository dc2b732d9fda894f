"""Importing sales into a workspace."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from forecasting.importing.options import ImportOptions
from forecasting.panel import Driver
from forecasting.periods import Grid, Period
from forecasting.progress import Progress, silent
from forecasting.store.connection import attach, connect
from forecasting.store.folder import Folder
from forecasting.store.manifest import ImportEntry, now


@dataclass(frozen=True)
class ImportReport:
    entry: ImportEntry

    def lines(self) -> list[str]:
        return [f"Imported {self.entry.series:,} series over {self.entry.length} {self.entry.period}s."]


def import_sales(
    folder: Folder,
    sources: Sequence[Path | pd.DataFrame],
    options: ImportOptions,
    progress: Progress = silent,
    country: str | None = None,
) -> ImportReport:
    sales = pd.concat([_read(source) for source in sources]).rename(columns={"temperature_c": "temperature"})
    sales["date"] = pd.to_datetime(sales["date"])
    period = Period(options.period or ("month" if (sales["date"].dt.day == 1).all() else "week"))
    grid = Grid(period, sales["date"].min().to_pydatetime())
    sales["date"] = grid.starts(grid.index_of(sales["date"]))
    length = int(grid.index_of(sales["date"][sales["quantity"].notna()]).max()) + 1
    texts = ", ".join(f"min({n}::TEXT) AS {n}" if n in sales else f"'' AS {n}" for n in ("description", "category"))
    drivers = ", ".join(f"avg(try_cast({d if d in sales else 'NULL'} AS FLOAT))::FLOAT AS {d}" for d in Driver)
    with folder.writing():
        file = folder.new_file("history")
        with connect(folder.scratch) as connection:
            attach(connection, folder.path / file, "new", write=True)
            connection.register("sales", sales)
            connection.execute(f"""
                CREATE TABLE new.series AS SELECT (row_number() OVER (ORDER BY sku, warehouse) - 1)::INT AS series_id, *
                FROM (SELECT sku::TEXT AS sku, warehouse::TEXT AS warehouse, {texts} FROM sales GROUP BY ALL)
                ORDER BY 1;
                CREATE TABLE new.history AS
                SELECT series_id, date::TIMESTAMP AS date, sum(quantity)::DOUBLE AS quantity, {drivers}
                FROM sales JOIN new.series ON sales.sku::TEXT = series.sku AND sales.warehouse::TEXT = series.warehouse
                GROUP BY ALL ORDER BY 1, 2""")
            count = len(connection.table("new.series"))
        entry = ImportEntry(file, now(), ["table"], str(period), grid.start.isoformat(), length, False, count)
        folder.update(
            lambda current: replace(
                current,
                imports=(*current.imports, entry),
                settings=current.settings if country is None else replace(current.settings, country=country),
            )
        )
    return ImportReport(entry)


def _read(source: Path | pd.DataFrame) -> pd.DataFrame:
    if isinstance(source, pd.DataFrame):
        return source
    if source.suffix == ".parquet":
        return pd.read_parquet(source)
    return pd.read_csv(source, dtype={"sku": str, "warehouse": str})
