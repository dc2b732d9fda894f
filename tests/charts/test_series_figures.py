from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from forecasting.charts.forecasts import series_figure
from forecasting.charts.seasons import overlay_years, years_figure
from forecasting.charts.spikes import differences_figure
from forecasting.charts.waterfall import steps_of, waterfall_figure
from forecasting.parts import Part
from forecasting.store.queries.series import find_series, story_of
from forecasting.store.snapshot import Snapshot
from forecasting.workspace import Workspace
from tests.builders import panel_of, sales_of
from tests.odd_workspaces import workspace_of


def story_in(folder, sku, warehouse=""):
    with Snapshot(folder) as snapshot:
        return story_of(snapshot, find_series(snapshot, sku, warehouse))


def trace(figure, name):
    return next(each for each in figure.data if (each.name or "").startswith(name))


def test_a_missing_week_is_zero_but_weeks_before_launch_are_not_drawn(tmp_path):
    sales = sales_of(panel_of([[5] * 8, [np.nan, np.nan, 3, 4, np.nan, 6, np.nan, 2]]))
    figure = series_figure(story_in(workspace_of(tmp_path, sales, "naive"), "S00001"))
    assert list(trace(figure, "Sold").y) == [3, 4, 0, 6, 0, 2]


def test_an_incomplete_last_week_stands_apart_from_the_history(tmp_path):
    days = pd.DataFrame({"sku": "A", "warehouse": "W", "date": pd.date_range("2024-01-01", periods=72), "quantity": 1})
    story = story_in(workspace_of(tmp_path, days, "naive"), "A")
    figure = series_figure(story)
    assert list(trace(figure, "Sold").y) == [7] * 10
    assert list(trace(figure, "Incomplete week").y) == [2]
    assert story.history["quantity"].sum() == 72


def test_the_figure_shows_the_stored_forecast_on_the_users_dates(odd):
    stored = Workspace(odd("awkward").path).table("forecasts").query("sku == '=1+1' and warehouse == 'Main'")
    figure = series_figure(story_in(odd("awkward"), "=1+1", "Main"))
    assert list(pd.to_datetime(trace(figure, "Forecast").x)) == list(stored["date"])
    assert set(pd.to_datetime(trace(figure, "Sold").x).day_name()) == {"Sunday"}
    for name, column in {"Forecast": "forecast", "80% range": "upper", "Before safety rule": "base"}.items():
        assert list(trace(figure, name).y) == list(stored[column])


def test_the_waterfalls_rounded_steps_add_up_to_the_rounded_forecast():
    generator = np.random.default_rng(0)
    for scale in 10.0 ** generator.integers(-1, 5, 50):
        parts = pd.DataFrame([scale * generator.uniform(-0.1, 1, len(Part))], columns=[part.value for part in Part])
        steps, decimals = steps_of(parts)
        assert sum(steps.values()) == pytest.approx(round(parts.to_numpy().sum(), decimals))
        assert all(abs(size - parts[part].item()) <= 10**-decimals for part, size in steps.items())


def test_each_bar_of_the_waterfall_starts_where_the_last_one_ended():
    parts = pd.DataFrame([dict.fromkeys(map(str, Part), 0.0) | {"level": 300, "recent": -20, "event": 132}])
    bars = waterfall_figure(parts).data[0]
    assert bars.y[:-1] == ("Base level", "Recent sales", "Season", "Event", "Safety rule")
    assert (bars.base, bars.x) == ((0, 300, 280, 280, 412, 0), (300, -20, 0, 132, 0, 412))


def test_lining_up_puts_every_easter_rush_in_one_week(demo):
    story = story_in(demo, "CASE-10")

    def places(lined_up):
        return overlay_years(story, lined_up).spikes.query("size > 0 and event == 'Easter'")["x"]

    assert places(lined_up=False).nunique() >= 3
    assert len(places(lined_up=True)) >= 3
    assert places(lined_up=True).nunique() == 1
    lines = overlay_years(story, lined_up=True)
    assert len(lines.spikes.merge(lines.periods, on=["lap", "x", "quantity"])) == len(lines.spikes)


@pytest.mark.parametrize("lined_up", [False, True])
def test_the_seasonal_plot_shades_the_events_and_every_forecast_week(demo, lined_up):
    figure = years_figure(story_in(demo, "CASE-01"), lined_up)
    assert {label.text for label in figure.layout.annotations} >= {"Christmas", "Easter", "Forecast weeks"}
    ahead = pd.to_datetime(np.concatenate([each.x for each in figure.data if each.name == "Forecast"]))
    assert len(ahead) == 12
    assert all(any(shape.x0 < week < shape.x1 for shape in figure.layout.shapes) for week in ahead)


def test_exactly_the_second_differences_outside_the_band_are_marked(demo):
    story = story_in(demo, "CASE-01")
    story = replace(story, facts=story.facts | {"band_lower": -300.0, "band_upper": 100.0})
    bends = story.sales["quantity"].diff().diff().shift(-1)
    outside = story.sales["date"][(bends < -300) | (bends > 100)]
    assert len(outside)
    assert list(pd.to_datetime(trace(differences_figure(story), "Outside the band").x)) == list(outside)
