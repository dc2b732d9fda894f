"""The chosen series. It is kept by SKU and warehouse, for ids change between imports, and outlives the page."""

from typing import NoReturn

import streamlit as st

from forecasting.dashboard.navigation import link_to

_CHOSEN = "chosen_series"


def chosen_series() -> tuple[str, str] | None:
    """The SKU and warehouse in the address, or else the ones last chosen in this session."""
    if "sku" in st.query_params or "warehouse" in st.query_params:
        st.session_state[_CHOSEN] = (st.query_params.get("sku", ""), st.query_params.get("warehouse", ""))
    return st.session_state.get(_CHOSEN)


def choose_series(sku: str, warehouse: str) -> None:
    """Remember a series, and make this page's address a link to it."""
    st.session_state[_CHOSEN] = (sku, warehouse)
    if (st.query_params.get("sku"), st.query_params.get("warehouse")) != (sku, warehouse):
        st.query_params.update(sku=sku, warehouse=warehouse)


def open_series(sku: str, warehouse: str) -> NoReturn:
    st.switch_page("pages/Series.py", query_params={"sku": sku, "warehouse": warehouse})


def series_link(sku: str, warehouse: str, label: str = "Open this series") -> None:
    link_to("Series", label, sku=sku, warehouse=warehouse)
