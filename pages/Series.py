"""One series: its forecast, and the reasons for it."""

from forecasting.dashboard.frame import page
from forecasting.dashboard.override_forms import override_tab
from forecasting.dashboard.review import review_bar
from forecasting.dashboard.series_picker import pick_series
from forecasting.dashboard.series_tabs import detection_tab, forecast_tab, sales_tab, seasons_tab
from forecasting.dashboard.widgets import tabs

with page("Series") as snapshot:
    story = pick_series(snapshot)
    review_bar(snapshot, story)
    tabs(
        "series_tab",
        {
            "Forecast": lambda: forecast_tab(snapshot, story),
            "Override": lambda: override_tab(snapshot, story),
            "Seasonal plot": lambda: seasons_tab(story),
            "Spike detection": lambda: detection_tab(snapshot, story),
            "Sales history": lambda: sales_tab(snapshot, story),
        },
    )
