"""The page frame, shared widgets, caching and launcher: the only Streamlit code in the package."""
