from datetime import datetime

import numpy as np
from numpy.testing import assert_allclose
from statsmodels.tsa.ar_model import AutoReg

from forecasting.demo.scenarios import event_factors
from forecasting.events.timeline import timeline_of
from forecasting.periods import Grid, Period
from forecasting.settings import Settings
from tests.builders import outcome_of, panel_of


def test_it_is_an_ar7_on_spike_free_second_differences_undone_twice():
    # Forty weeks lie within the reference year, so nothing is lined up and no spike can be seasonal.
    demand = np.random.default_rng(2).normal(1000, 10, 40)
    demand[20] = 1400
    differences = np.diff(demand, 2)
    outside = np.abs(differences - differences.mean()) > 2 * differences.std(ddof=1)
    differences[outside] = differences[~outside].mean()
    path = list(demand)
    for difference in AutoReg(differences, 7).fit().forecast(12):
        path.append(difference + 2 * path[-1] - path[-2])
    assert outside.sum() == 3
    assert_allclose(outcome_of("hybrid-published", panel_of(demand)).base[0], path[40:], rtol=1e-7)


def test_the_average_spike_is_laid_on_this_years_easter():
    grid, length = Grid(Period.WEEK, datetime(2022, 1, 3)), 165
    timeline = timeline_of(grid, length + 12, Settings())
    demand = 100 * event_factors(timeline, {("Easter", 0): 3.0})
    demand[timeline.year == 2023] = 100 * event_factors(timeline, {("Easter", 0): 4.5})[timeline.year == 2023]
    forecast = outcome_of("hybrid-published", panel_of(demand[:length], grid.start)).base[0]
    assert_allclose(forecast, np.where(demand[length:] > 100, 350, 100), atol=1e-6)
    assert grid.starts(length + forecast.argmax()) == np.datetime64("2025-04-14")
