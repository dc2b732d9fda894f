"""Who is using the dashboard, and whether they may change anything. Every control that writes asks here."""

import streamlit as st

from forecasting.dashboard.sign_in import signed_in_name
from forecasting.dashboard.team import current_team
from forecasting.dashboard.text import plain
from forecasting.store.decisions import system_user

_NAME = "your_name"


def author() -> str:
    """The name that decisions are saved under."""
    return signed_in_name() or " ".join(st.session_state.get(_NAME, "").split()) or system_user()


def can_edit() -> bool:
    team = current_team()
    return team is None or team.may_edit(st.user.to_dict())


def name_field() -> None:
    if name := signed_in_name():
        st.caption(f"Signed in as {plain(name)}" + ("" if can_edit() else ". You can look, but not change anything."))
        st.button("Sign out", on_click=st.logout, type="tertiary", icon=":material/logout:")
    else:
        st.text_input(
            "Your name",
            key=_NAME,
            placeholder=system_user(),
            max_chars=80,
            help="Saved with each override and decision you make.",
            persist_state="session",
        )
