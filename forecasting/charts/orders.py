"""One series' projected stock."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from forecasting.charts import palette
from forecasting.charts.style import hover_units, new_figure
from forecasting.planning.orders import projected_stock
from forecasting.settings import OrderSettings
from forecasting.store.orders import OrderBook


def stock_figure(book: OrderBook, settings: OrderSettings, line: pd.Series, height: int = 250) -> go.Figure:
    """`book` holds the one series, and `line` is its row of `order_rows`."""
    days, without, with_order = projected_stock(book.outlook, book.supply(settings), settings, line["order"])
    lead = line["lead_time_days"]
    moments, covered = book.moments(days), lead + settings.review_days
    figure = new_figure("Units in stock", height=height)
    trace = {"mode": "lines", "hovertemplate": hover_units(with_order)}
    if line["order"] > 0:
        # Later orders are not drawn, so this line would mislead once the next one is due.
        shown = days <= covered
        style = {"color": palette.FORECAST, "width": 2.6}
        figure.add_scatter(x=moments[shown], y=with_order[shown], name="With this order", line=style, **trace)
    else:
        shown = np.ones(len(days), dtype=bool)
    style = {"color": palette.SALES, "width": 1.8, "dash": "dot" if line["order"] > 0 else "solid"}
    figure.add_scatter(x=moments[shown], y=without[shown], name="Without an order", line=style, **trace)
    ends = moments[shown][[0, -1]]
    style = {"color": palette.SAFETY, "width": 1.4, "dash": "dash"}
    figure.add_scatter(x=ends, y=[line["safety_stock"]] * 2, name="Safety stock", line=style, **trace)
    if (lowest := without[shown].min()) < 0:
        fill = {"fillcolor": palette.faded(palette.ONE_OFF, 0.09), "line": {"width": 0}, "layer": "below"}
        figure.add_shape(type="rect", xref="paper", x0=0, x1=1, y0=lowest, y1=0, **fill)
        _note(figure, "Owed to customers", palette.ONE_OFF, xref="paper", x=0, y=lowest, xanchor="left")
    if line["order"] > 0:
        arrives, side = moments[days == lead][0].item(), "right" if lead > covered / 4 else "left"
        _note(figure, " This order arrives ", palette.FORECAST, x=arrives, y=with_order[days == lead][-1], xanchor=side)
    figure.layout.update(
        hovermode="x unified",
        xaxis={"type": "date", "hoverformat": "%a %-d %b %Y", "range": ends, "tickformat": "%-d %b", "nticks": 8},
        yaxis={"rangemode": "tozero"},
    )
    return figure


def _note(figure: go.Figure, text: str, colour: str, **place: object) -> None:
    figure.add_annotation(text=text, showarrow=False, yanchor="bottom", font={"color": colour, "size": 12}, **place)
