"""Data to Plotly figures, in one palette. Usable from a notebook."""
