"""The controls of the Orders page: service level and defaults, and loading stock and items."""

import tempfile
from pathlib import Path
from typing import Any

import streamlit as st

from forecasting.dashboard.frame import show_error
from forecasting.dashboard.identity import can_edit
from forecasting.dashboard.tables import downloads
from forecasting.dashboard.text import plain_lines
from forecasting.errors import SpikecastError
from forecasting.settings import OrderSettings
from forecasting.store.orders import save_order_settings
from forecasting.store.snapshot import Snapshot
from forecasting.store.supplies import items_template, stock_template
from forecasting.workflows.supplying import import_supplies

_FILES = {
    "stock": ("Units on hand and on order, for each SKU and warehouse.", stock_template),
    "items": ("Lead time, pack size, shelf life and price, for each SKU.", items_template),
}


def choose_settings(snapshot: Snapshot) -> OrderSettings:
    """Anyone may try other settings. They hold for everyone, and for exports, once an editor saves them."""
    saved = snapshot.manifest.orders

    def number(label: str, value: float | None, least: float, most: float, meaning: str, **options: Any) -> Any:
        options = {"step": 1.0, "format": "%g", "key": f"{label} {saved}", "persist_state": "session", **options}
        return st.number_input(label, least, max(most, value or 0), value and float(value), help=meaning, **options)

    chance = "The chance of not running out between one delivery and the next."
    level = number("Service level, %", round(100 * saved.service_level, 6), 50.0, 99.9, chance, width=150)
    own = "For items that have none of their own."
    lead = number("Default lead time, days", saved.lead_time_days, 0.0, 1000.0, own, width=175)
    review = number("Days between orders", saved.review_days, 1.0, 366.0, "The review period.", width=165)
    with st.popover("More defaults", icon=":material/tune:"):
        pack = number("Default pack size", saved.pack_size, 0.001, 1e9, own)
        life = number("Default shelf life, days", saved.shelf_life_days or 0.0, 0.0, 1e4, f"{own} 0 is no expiry.")
        ample = number("Over-stock beyond, days", saved.overstock_days, 1.0, 1e4, "Days of forecast demand.")
        lost = st.toggle(
            "Unmet demand is lost",
            saved.lost_sales,
            key=f"lost sales {saved}",
            help="Off, customers wait, and the order makes up what ran short before its delivery.",
            persist_state="session",
        )
    settings = OrderSettings(round(level / 100, 8), lead, review, pack, life or None, ample, lost)
    unsaved = "Until you save, other users and exports keep the saved settings."
    if settings != saved and can_edit() and st.button("Save as defaults", type="primary", help=unsaved):
        save_order_settings(snapshot.folder, settings)
        st.rerun()
    return settings


def import_panel(snapshot: Snapshot) -> None:
    st.space("stretch")
    # A new key after each import closes the panel and empties it.
    imports = st.session_state.setdefault("order_imports", 0)
    with st.popover("Stock and items", icon=":material/upload:", key=f"order_files_{imports}"):
        for column, (kind, (contents, template)) in zip(st.columns(2, gap="medium"), _FILES.items(), strict=True):
            with column:
                st.markdown(f"**{kind.capitalize()}**  \n{contents}")
                with st.container(horizontal=True, vertical_alignment="center"):
                    st.caption("Template, with what is held now:", width="content")
                    downloads(f"{kind.capitalize()} template", lambda rows=template: rows(snapshot))  # type: ignore[misc]
                if can_edit():
                    _upload(snapshot, kind, imports)


def _upload(snapshot: Snapshot, kind: str, imports: int) -> None:
    file = st.file_uploader(f"A file of {kind}", key=f"{kind}_file_{imports}", label_visibility="collapsed")
    if file is None or not st.button(f"Import {kind}", type="primary"):
        return
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, Path(file.name).name)
        path.write_bytes(file.getvalue())
        try:
            lines = import_supplies(snapshot.folder, kind, [path])
        except SpikecastError as error:
            show_error(error)
            return
    st.session_state.update(orders_message=plain_lines("\n".join(lines)), order_imports=imports + 1)
    st.rerun()
