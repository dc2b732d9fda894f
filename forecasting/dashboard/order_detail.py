"""One series on the Orders page: its projected stock, the sum behind its order, and its own figures."""

import pandas as pd
import streamlit as st

from forecasting.charts.orders import stock_figure
from forecasting.charts.wording import percent, series_name, units
from forecasting.dashboard.identity import can_edit
from forecasting.dashboard.text import plain
from forecasting.dashboard.widgets import chart
from forecasting.settings import OrderSettings
from forecasting.store.orders import OrderBook
from forecasting.store.snapshot import Snapshot
from forecasting.workflows.supplying import set_figures

_SUM_STYLE = """<style>
.st-key-order_sum table { width: 100%; font-size: 0.875rem; }
.st-key-order_sum :is(th, td) { padding: 0.2rem 0.6rem; border-inline: none; }
</style>"""
_FIGURES = {
    "on_hand": "On hand",
    "on_order": "On order",
    "lead_time_days": "Lead time, days",
    "pack_size": "Pack size",
    "shelf_life_days": "Shelf life, days",
}


def order_detail(snapshot: Snapshot, book: OrderBook, settings: OrderSettings, line: pd.Series) -> None:
    one = book.row(int(line["position"]))
    left, right = st.columns([3, 2], gap="medium")
    with left:
        chart(stock_figure(one, settings, line, 215), "stock", "Projected stock, with and without the order")
    with right:
        st.html(_SUM_STYLE)
        st.container(key="order_sum").markdown(_sum(line, settings))
        if remarks := _remarks(line):
            st.caption(remarks)
        if can_edit():
            _edit(snapshot, one.series.iloc[0])


def _sum(line: pd.Series, settings: OrderSettings) -> str:
    days = f"{units(line['lead_time_days'])} + {units(settings.review_days)} days"
    steps = {
        f"Forecast to the next delivery ({days})": line["demand"],
        f"Safety stock for {percent(settings.service_level)} service": line["safety_stock"],
        "On hand and on order": -line["on_hand"] - line["on_order"],
    }
    if line["lost"] > 0:
        steps["Sales lost before delivery"] = -line["lost"]
    if line["cut_for_shelf_life"] > 0:
        steps[f"Would outlast its {units(line['shelf_life_days'])} days of shelf life"] = -line["cut_for_shelf_life"]
    rows = [f"| {words} | {units(value, signed=index > 0)} |" for index, (words, value) in enumerate(steps.items())]
    packs = f", in packs of {units(line['pack_size'])}" * bool(line["pack_size"] != 1)
    name = plain(series_name(line["sku"], line["warehouse"], line["description"]))
    total = f"| **Order{packs}** | **{units(line['order'])}** |"
    return "\n".join([f"| {name} | Units |", "| :-- | --: |", *rows, total])


def _remarks(line: pd.Series) -> str:
    sentences = {
        "short": "About {} units will be short before this order can arrive.",
        "expiring": "About {} units may expire unsold.",
        "excess": "About {} units are over-stock.",
    }
    remarks = [sentence.format(units(line[name])) for name, sentence in sentences.items() if line[name] > 0]
    return " ".join(remarks + [f"Defaults stand in for: {line['assumed']}."] * bool(line["assumed"]))


def _edit(snapshot: Snapshot, given: pd.Series) -> None:
    before = {name: None if pd.isna(given[name]) else float(given[name]) for name in _FIGURES}
    key = repr((given["sku"], given["warehouse"], before))
    with st.popover("Change stock or terms", icon=":material/edit:", type="tertiary"), st.form(key, border=False):
        after = {
            name: st.number_input(
                label, value=before[name], step=1.0, format="%g", placeholder="Not given", key=f"{name} {key}"
            )
            for name, label in _FIGURES.items()
        }
        saving = st.form_submit_button("Save for this series", type="primary")
    if saving and after != before:
        changes = {name: value for name, value in after.items() if value != before[name]}
        set_figures(snapshot.folder, given["sku"], given["warehouse"], changes)
        st.rerun()
