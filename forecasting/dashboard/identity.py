"""Who is using the dashboard, and whether they may change anything. Every control that writes asks here."""

import streamlit as st

from forecasting.store.decisions import system_user

_NAME = "your_name"


def author() -> str:
    """The name that decisions are saved under."""
    return " ".join(st.session_state.get(_NAME, "").split()) or system_user()


def can_edit() -> bool:
    return True


def name_field() -> None:
    if can_edit():
        st.text_input(
            "Your name",
            key=_NAME,
            placeholder=system_user(),
            max_chars=80,
            help="Saved with each override and decision you make.",
            persist_state="session",
        )
