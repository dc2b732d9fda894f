from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from forecasting.periods import Grid, Period


@pytest.mark.parametrize(
    ("period", "frequency"), [(Period.WEEK, "7D"), (Period.MONTH, "MS"), (Period.DAY, "D"), (Period.HOUR, "h")]
)
def test_starts_agree_with_pandas_and_lead_back_to_their_index(period, frequency):
    grid, indices = Grid(period, datetime(2023, 11, 1)), np.arange(200)
    assert list(grid.starts(indices)) == list(pd.date_range(grid.start, periods=200, freq=frequency))
    assert list(grid.index_of(grid.starts(indices + 1) - np.timedelta64(1, "s"))) == list(indices)


def test_end_labels_name_the_last_day():
    assert Grid(Period.MONTH, datetime(2024, 1, 1), end_labels=True).labels(1) == np.datetime64("2024-02-29")
    assert Grid(Period.WEEK, datetime(2024, 1, 1), end_labels=True).labels(0) == np.datetime64("2024-01-07")


def test_years_are_matched_by_date_so_a_53_week_year_shifts_nothing():
    grid = Grid(Period.WEEK, datetime(2027, 6, 7))
    for years in range(1, 13):
        earlier = pd.Timestamp(grid.starts(-grid.periods_in(years)))
        assert abs((earlier - pd.Timestamp(2027 - years, 6, 7)).days) <= 4
