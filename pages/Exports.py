"""Whole tables as Excel, CSV or Parquet files."""

from forecasting.dashboard.export_tabs import export_list
from forecasting.dashboard.frame import page

with page("Exports") as snapshot:
    export_list(snapshot)
