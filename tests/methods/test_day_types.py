from datetime import datetime

import numpy as np
import pytest

from forecasting.methods.by_series import series_of
from forecasting.methods.day_types import day_types, year_earlier
from forecasting.panel import Driver
from forecasting.periods import Period
from tests.builders import block_of, panel_of


def series(length, period=Period.DAY, country="", drivers=None):
    panel = panel_of(np.ones(length), datetime(2023, 1, 2), period, drivers=drivers)
    return series_of(block_of("naive", panel, country=country))


def match_of(series, moment):
    return str(series.starts[year_earlier(series)[series.grid.index_of(moment)]])[: len(moment)]


def test_the_files_day_types_come_first_and_the_calendar_fills_in():
    given = {Driver.DAY_TYPE: np.array([[2, np.nan, 0, 0, 0, 0]], np.float32)}
    types = day_types(series(7, country="US", drivers=given))
    assert types[:15].tolist() == [2, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 1, 1, 2]  # ends on Martin Luther King Day


@pytest.mark.parametrize(
    ("day", "match"),
    [
        ("2024-02-06", "2023-02-07"),  # Tuesdays
        ("2024-03-29", "2023-04-07"),  # Good Fridays
        ("2024-10-03", "2023-10-03"),  # a holiday with a fixed date
        ("2024-04-05", "2023-03-31"),  # an ordinary Friday, 52 weeks after Good Friday
    ],
)
def test_days_are_matched_by_weekday_and_holiday(day, match):
    assert match_of(series(700, country="DE"), day) == match


def test_holidays_known_only_from_the_file_are_matched():
    types = np.zeros((1, 700), np.float32)
    types[0, [140, 140 + 371]] = 2
    assert year_earlier(series(700, drivers={Driver.DAY_TYPE: types}))[140 + 371] == 140


def test_hours_keep_their_time_of_day_and_weeks_follow_easter():
    assert match_of(series(24 * 460, Period.HOUR, "DE"), "2024-03-29T15") == "2023-04-07T15"
    assert match_of(series(100, Period.WEEK), "2024-03-25") == "2023-04-03"
