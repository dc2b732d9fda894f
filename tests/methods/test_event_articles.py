"""Articles that live on one event, and sales that change for good, through both spike-aware methods."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from dateutil.easter import easter

from forecasting.periods import Period
from tests.builders import panel_of, run_of

pytestmark = pytest.mark.parametrize("method", ["auto", "hybrid"])
EASTERS = [easter(year) for year in range(2019, 2028)]
CHRISTMASES = [date(year, 12, 25) for year in range(2019, 2028)]


def around(days, last_week, shape, base=0.0):
    """170 weeks of history and 12 to come. `shape` is the extra demand up to and including each day's week."""
    weeks = pd.date_range(end=pd.Timestamp(last_week) + pd.Timedelta(weeks=12), periods=182, freq="7D")
    holds = np.array([any(0 <= (day - week.date()).days < 7 for day in days) for week in weeks])
    sales = base + sum(extra * np.roll(holds, -back) for back, extra in enumerate(shape[::-1]))
    return panel_of(sales[:170], weeks[0].to_pydatetime()), sales[170:]


def forecast(panel, method):
    return run_of(panel, method=method)["forecasts"]["forecast"].to_numpy()


@pytest.mark.parametrize(("shape", "base"), [([200, 300, 500], 5), ([300, 300], 0)])
def test_a_rush_far_above_normal_keeps_its_shape(method, shape, base):
    panel, truth = around(EASTERS, "2026-02-16", shape, base)
    assert forecast(panel, method) == pytest.approx(truth, rel=0.2, abs=15)


def test_a_season_longer_than_its_window_is_forecast_and_sets_no_floor_after(method):
    panel, _ = around(CHRISTMASES, "2025-10-27", [100] * 5)
    assert forecast(panel, method)[4:8] == pytest.approx(100, rel=0.2)
    panel, _ = around(CHRISTMASES, "2025-12-29", [100] * 5)
    assert forecast(panel, method).max() < 15


def test_easter_falls_in_one_month(method):
    months = pd.date_range("2019-01-01", periods=68, freq="MS")
    sales = 100 + 200 * np.array([easter(month.year).month == month.month for month in months])
    panel = panel_of(sales[:56], months[0].to_pydatetime(), Period.MONTH)
    assert forecast(panel, method) == pytest.approx(sales[56:], rel=0.2)


def test_four_weeks_at_a_new_level_are_followed(method):
    sales = np.random.default_rng(0).normal(100, 4, 130)
    assert forecast(panel_of(np.append(sales, [300] * 4)), method)[:4].min() > 150
    assert forecast(panel_of(np.append(sales, [0] * 6)), method).max() == 0
