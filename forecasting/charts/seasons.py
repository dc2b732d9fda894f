"""The seasonal plot: years laid over each other, by calendar date or with their events lined up."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from forecasting.charts import palette
from forecasting.charts.forecasts import half_period, line, shade, spike_markers
from forecasting.charts.style import hover_units, new_figure, plotly_text
from forecasting.charts.wording import date_text, per_period
from forecasting.events.lining_up import line_up
from forecasting.periods import Period
from forecasting.store.queries.series import Story

_LEAP_YEAR = np.datetime64("2000-01-01", "s")
_MONDAY = np.datetime64("2001-01-01", "s")
_WEEK = np.timedelta64(7, "D")
_VISIBLE_LAPS = 5
_MOST_WEEKS = 8


@dataclass(frozen=True, eq=False)
class Overlay:
    """Where the history and forecast go on a shared axis.

    periods: `lap` (the year's name), `x`, `quantity`, `ahead` (a forecast), `event` (the major event whose
        window to shade) and `source` (the period the quantity came from; -1 for a mean of two).
    """

    periods: pd.DataFrame
    spikes: pd.DataFrame


def overlay_years(story: Story, lined_up: bool) -> Overlay:
    timeline, length = story.timeline, len(story.sales)
    index = np.arange(len(timeline))
    dates, demand, source = story.grid.labels(index), story.demand, index
    events = np.where(timeline.major, timeline.event_names, "")
    if lined_up:
        moves = line_up(timeline, length)
        demand = moves.apply(demand[None])[0]
        first, second = moves.sources.T
        # As in `apply`: a period whose source is unknown keeps its own sales.
        known = (first >= 0) & (first < length) & ~np.isnan(story.demand[np.clip(first, 0, length - 1)])
        source = np.where(first != second, -1, np.where(known, first, index))
        x = np.where(moves.reference >= 0, story.grid.labels(moves.reference), np.datetime64("NaT", "s"))
        years = pd.Series(pd.DatetimeIndex(dates).year).groupby(moves.years_back)
        spans = zip(years.transform("min"), years.transform("max"), moves.years_back, strict=True)
        laps = [_span(start, end, back) for start, end, back in spans]
        events = np.where(moves.years_back == 0, events, "")
    else:
        x = _LEAP_YEAR + (dates - dates.astype("datetime64[Y]"))
        if story.grid.period is Period.MONTH:
            x = (_LEAP_YEAR.astype("datetime64[M]") + dates.astype("datetime64[M]").astype(int) % 12).astype(x.dtype)
        laps = list(pd.DatetimeIndex(dates).year.astype(str))
    quantity = np.concatenate([demand, story.forecast["forecast"]])
    periods = pd.DataFrame(
        {"lap": laps, "x": x, "quantity": quantity, "ahead": index >= length, "event": events, "source": source}
    ).dropna(subset="x")
    places = periods.loc[periods["quantity"].notna(), ["source", "x", "lap"]]
    return Overlay(periods, story.spikes.merge(places, left_on="period", right_on="source"))


def _span(start: int, end: int, years_back: int) -> str:
    """Such as 2025-26. A scrap of a year at the start of the history must not share a name with the next."""
    return f"{start}–{end % 100:02}" if start != end else str(start) + "\u2060" * years_back


def years_figure(story: Story, lined_up: bool, height: int = 420) -> go.Figure:
    overlay = overlay_years(story, lined_up)
    periods, period = overlay.periods, story.grid.period
    figure = _laps_figure(story, periods, height)
    drawn = [trace.name for trace in figure.data if trace.visible is True]
    figure.add_traces(spike_markers(overlay.spikes[overlay.spikes["lap"].isin(drawn)], x="x"))

    half = half_period(period)
    shown = periods[periods["lap"].isin(drawn) | periods["ahead"]]
    shapes, labels = [], []
    for event, rows in shown[shown["event"] != ""].groupby("event"):
        windows = _stretches(rows["x"], half)
        shapes += [shade(start, end, palette.SEASONAL, 0.12) for start, end in windows]
        labels.append(_label(plotly_text(event), windows, palette.SEASONAL, top=True))
    windows = _stretches(periods.loc[periods["ahead"], "x"], half)
    shapes += [shade(start, end, palette.FORECAST, 0.1) for start, end in windows]
    labels.append(_label(f"Forecast {period}s", windows, palette.FORECAST, top=False))
    low, high = shown["quantity"].min(), shown["quantity"].max()
    if high > low:  # room for the labels
        figure.layout.yaxis.autorangeoptions.include = [max(low - (high - low) / 12, 0), high + (high - low) / 12]
    figure.layout.update(
        shapes=shapes,
        annotations=labels,
        xaxis={"dtick": "M1", "tickformat": "%b", "range": [periods["x"].min() - half, periods["x"].max() + half]},
    )
    return figure


def weeks_figure(story: Story, height: int = 420) -> go.Figure:
    """For days and hours, whose rhythm is the week's: the latest weeks laid over each other."""
    index = np.arange(len(story.sales) + len(story.forecast))
    dates = story.grid.starts(index)
    into_week = (dates - _MONDAY) % _WEEK
    mondays = pd.Series(dates - into_week)
    periods = pd.DataFrame(
        {
            "x": _MONDAY + into_week,
            "quantity": np.concatenate([story.demand, story.forecast["forecast"]]),
            "ahead": index >= len(story.sales),
            "source": index,
        }
    )[mondays > mondays[len(story.sales) - 1] - _MOST_WEEKS * _WEEK]
    figure = _laps_figure(story, periods.assign(lap=mondays[periods.index].map(date_text)), height)
    return figure.update_xaxes(tickformat="%A", dtick=24 * 3600 * 1000)


def _laps_figure(story: Story, periods: pd.DataFrame, height: int) -> go.Figure:
    period = story.grid.period
    figure = new_figure(per_period(period), height=height)
    sold = [rows for _, rows in periods[~periods["ahead"]].groupby("lap", sort=False) if rows["quantity"].notna().any()]
    traces = []
    for age, rows in zip(range(len(sold) - 1, -1, -1), sold, strict=True):
        colour, dash = palette.AGES[min(age, len(palette.AGES) - 1)]
        trace = line(rows["x"], rows["quantity"], rows["lap"].iloc[0], colour, 1.5 if age else 2.6, dash)
        trace.visible = True if age < _VISIBLE_LAPS else "legendonly"
        traces.append((trace, rows))
    for piece, (_, rows) in enumerate(periods[periods["ahead"]].groupby("lap", sort=False)):
        trace = line(rows["x"], rows["quantity"], "Forecast", palette.FORECAST, 2.6)
        traces.append((trace.update(legendgroup="forecast", showlegend=not piece), rows))
    for trace, rows in traces:
        dates = zip(story.grid.labels(rows["source"]), rows["source"], strict=True)
        trace.text = [date_text(date, period) if source >= 0 else "Filled from either side" for date, source in dates]
        trace.hovertemplate = f"%{{text}}: {hover_units(trace.y)}<extra></extra>"
    figure.add_traces([trace for trace, _ in traces])
    return figure.update_layout(hovermode="closest", xaxis={"type": "date"}, yaxis={"rangemode": "nonnegative"})


def _stretches(centres: pd.Series, half: pd.Timedelta) -> list[tuple[pd.Timestamp, pd.Timestamp]]:
    """Periods that touch or overlap, merged into spans."""
    ordered = centres.sort_values()
    spans = ordered.groupby((ordered.diff() > 2.2 * half).cumsum())
    return [(span.iloc[0] - half, span.iloc[-1] + half) for _, span in spans]


def _label(text: str, windows: list[tuple[pd.Timestamp, pd.Timestamp]], colour: str, top: bool) -> dict[str, object]:
    start, end = max(windows, key=lambda window: window[1] - window[0])
    place = {"x": start + (end - start) / 2, "yref": "paper", "y": int(top), "yanchor": "top" if top else "bottom"}
    return {**place, "text": text, "showarrow": False, "font": {"color": colour, "size": 12}}
