"""The Overview, and the entry for `streamlit run app.py`."""

from forecasting.dashboard.frame import page
from forecasting.dashboard.overview import fallbacks_section, headline_figures, totals_section, ways_in

with page("Overview") as snapshot:
    headline_figures(snapshot)
    totals_section(snapshot)
    ways_in()
    fallbacks_section(snapshot)
