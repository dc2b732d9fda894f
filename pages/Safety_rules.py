from forecasting.dashboard.frame import page
from forecasting.dashboard.tables import SERIES_COLUMNS, Column, table
from forecasting.store.queries.listing import Listing

with page("Safety rules") as snapshot:
    table(
        snapshot,
        Listing("FROM run.series", "series_id"),
        {**SERIES_COLUMNS, "forecast_total": Column("Forecast", "units")},
        "Series",
    )
