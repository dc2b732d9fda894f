from statistics import NormalDist

import numpy as np
import pytest

from forecasting.evaluation.intervals import Errors
from forecasting.evaluation.ordering import SERVICE_LEVELS, recent_daily_sales, summed_error_quantiles
from forecasting.periods import Period
from tests.builders import panel_of


@pytest.mark.parametrize(("correlation", "variance_of_four"), [(0.0, 4), (0.5, 10), (1.0, 16)])
def test_summed_errors_follow_the_correlation_between_weeks(correlation, variance_of_four):
    generator = np.random.default_rng(0)
    shared, own = generator.normal(size=(20_000, 1)), generator.normal(size=(20_000, 4))
    errors = Errors(correlation**0.5 * shared + (1 - correlation) ** 0.5 * own, np.zeros(20_000, int))
    four_weeks = 4 * summed_error_quantiles(errors)[0, 3, SERVICE_LEVELS.index(0.95)]
    # Adding weekly bounds would give 4 deviations each time. 3% is the sampling error of the quantile, twice over.
    assert four_weeks == pytest.approx(NormalDist().inv_cdf(0.95) * variance_of_four**0.5, rel=0.03)


def test_fourteen_working_days_are_two_weeks_and_four_fifths():
    weekly = panel_of([[999, 100, 70, 140], [np.nan, np.nan, np.nan, 70], [np.nan] * 4])
    np.testing.assert_allclose(recent_daily_sales(weekly), [(80 + 70 + 140) / 19.6, 10, np.nan])
    assert recent_daily_sales(panel_of([[1, 304.37]], period=Period.MONTH)) == pytest.approx(10, rel=1e-4)
