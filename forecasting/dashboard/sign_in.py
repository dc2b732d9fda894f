"""The door of every page, where the dashboard is shared with a team."""

import streamlit as st

from forecasting.dashboard.team import current_team
from forecasting.dashboard.text import plain


def admit() -> None:
    """Stop the page unless its visitor may view it."""
    team = current_team()
    if team is None:
        return
    if not st.user.get("is_logged_in"):
        st.title("Spikecast", anchor=False)
        st.write("Sign in to see your team's forecasts.")
        st.button("Sign in", type="primary", on_click=st.login)
        st.stop()
    if not team.may_view(st.user.to_dict()):
        st.title("Spikecast", anchor=False)
        st.warning(f"{plain(signed_in_name())} may not view this workspace. Ask whoever runs it to add your address.")
        st.button("Sign out", on_click=st.logout)
        st.stop()


def signed_in_name() -> str | None:
    """None where there is no sign-in. The address is part of it, since people can choose their own names."""
    if current_team() is None:
        return None
    name, email = st.user.get("name"), st.user.get("email") or "an account without an email address"
    return f"{name} ({email})" if name else str(email)
