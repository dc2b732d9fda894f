"""The user's own events as a table, one row a date: `event, date, before, after, warehouse`."""

from collections.abc import Sequence

import pandas as pd

from forecasting.errors import InputError
from forecasting.settings import OwnEvent, Window


def event_rows(events: Sequence[OwnEvent]) -> pd.DataFrame:
    rows = [
        (event.name, day, event.window.before, event.window.after, warehouse)
        for event in events
        for warehouse in event.warehouses or (None,)
        for day in event.dates
    ]
    kinds = {"event": "str", "date": "datetime64[s]", "before": float, "after": float, "warehouse": "str"}
    return pd.DataFrame(rows, columns=list(kinds)).astype(kinds)


def events_from(rows: pd.DataFrame) -> tuple[OwnEvent, ...]:
    """An empty warehouse means all. A window need be given only once for an event. Empty rows are passed over."""
    rows = rows.assign(
        event=rows["event"].fillna("").astype("str").str.strip(),
        warehouse=rows["warehouse"].fillna("").astype("str"),
        date=pd.to_datetime(rows["date"]),
    )
    rows = rows[(rows["event"] != "") | rows["date"].notna()]
    if len(undated := rows[rows["date"].isna()]):
        raise InputError(f"A row of '{undated['event'].iloc[0]}' has no date.")
    places: dict[tuple, list[str]] = {}
    for (name, warehouse), own in rows.groupby(["event", "warehouse"], sort=False):
        if warehouse and ((rows["event"] == name) & (rows["warehouse"] == "")).any():
            raise InputError(f"'{name}' is listed both for all warehouses and for {warehouse}. Choose one.")
        dates = tuple(sorted(set(own["date"].dt.date)))
        places.setdefault((name, dates, _window(name, own)), []).extend([warehouse] * bool(warehouse))
    return tuple(OwnEvent(name, dates, window, tuple(where)) for (name, dates, window), where in places.items())


def _window(name: str, rows: pd.DataFrame) -> Window:
    weeks = []
    for side in ("before", "after"):
        given = rows[side].dropna().unique()
        if len(given) > 1 or (given % 1).any():
            numbers = " and ".join(f"{each:g}" for each in given)
            raise InputError(f"'{name}' needs one whole number of weeks {side}, and has {numbers}.")
        weeks.append(int(given.sum()))
    return Window(*weeks)
