"""Loading sales, and the state of what is loaded."""

from forecasting.dashboard.data_loading import load_sales
from forecasting.dashboard.data_tabs import data_health, import_list, templates
from forecasting.dashboard.frame import page
from forecasting.dashboard.widgets import tabs

with page("Data", needs="nothing") as snapshot:
    tabs(
        "data_tab",
        {
            "Load sales": lambda: load_sales(snapshot),
            "Data health": lambda: data_health(snapshot),
            "Imports": lambda: import_list(snapshot),
            "Templates": templates,
        },
    )
