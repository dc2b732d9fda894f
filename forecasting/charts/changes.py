"""A forecast before and after something that a planner changes."""

import pandas as pd
import plotly.graph_objects as go

from forecasting.charts import palette
from forecasting.charts.forecasts import line, shade_forecast, time_figure
from forecasting.charts.wording import counted, percent, units
from forecasting.periods import Grid, Period

_CONTEXT = {Period.WEEK: 56, Period.MONTH: 24, Period.DAY: 42, Period.HOUR: 72}


def change_figure(
    grid: Grid,
    sales: pd.Series | None,
    before: pd.Series,
    after: pd.Series | None,
    names: tuple[str, str],
    height: int = 280,
) -> go.Figure:
    """Each series is indexed by date. `after` is dotted, so that `before` shows through where they agree."""
    figure = time_figure(grid, height)
    if sales is not None:
        recent = sales[sales.notna().cummax()].tail(_CONTEXT[grid.period])
        figure.add_trace(line(recent.index, recent, "Sold", palette.SALES))
    figure.add_trace(line(before.index, before, names[0], palette.FORECAST, 2.4))
    if after is not None:
        figure.add_trace(line(after.index, after, names[1], palette.DECISION, 2.4, "dot" if len(after) > 1 else ""))
    longest = before if after is None or len(before) > len(after) else after
    shade_forecast(figure, grid, longest.index.to_series())
    figure.layout.showlegend = True
    return figure


def change_text(before: float, after: float, periods: int, period: Period) -> str:
    """1,200 to 1,500 units over 4 weeks (+25%)."""
    share = f" ({percent(after / before - 1, signed=True)})" if before else ""
    return f"{units(before)} to {units(after)} units over {counted(periods, period)}{share}"
