"""The Overview, and the entry for `streamlit run app.py`."""

from forecasting.dashboard.frame import page
from forecasting.dashboard.overview import fallbacks_section, headline_figures, totals_section, ways_in
from forecasting.dashboard.review import review_section

with page("Overview") as snapshot:
    headline_figures(snapshot)
    review_section(snapshot)
    totals_section(snapshot)
    ways_in()
    fallbacks_section(snapshot)
