"""What to order now, what will run out, and what there is too much of."""

import streamlit as st

from forecasting.dashboard import orders
from forecasting.dashboard.frame import page
from forecasting.dashboard.order_controls import choose_settings, import_panel
from forecasting.dashboard.order_detail import order_detail
from forecasting.dashboard.widgets import category_filter, filter_box, search_box, warehouse_filter

with page("Orders") as snapshot:
    book = orders.order_book(snapshot)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        settings = choose_settings(snapshot)
        import_panel(snapshot)
    orders.notices(book)
    with st.container(horizontal=True):
        search, warehouse, category = search_box("order_search"), warehouse_filter(snapshot), category_filter(snapshot)
        having = filter_box("Show", "All series", list(orders.LISTS), "order_list", orders.LISTS.__getitem__)
    rows = orders.proposed(snapshot, settings, search, warehouse, category)
    orders.headline(book, rows)
    line = orders.order_table(snapshot, rows, having)
    if line is not None:
        order_detail(snapshot, book, settings, line)
    orders.small_print(book, settings)
