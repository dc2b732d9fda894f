import numpy as np

from forecasting.comparison.cases.articles import weekly_articles
from forecasting.kinds import NEW, WITHDRAWN, kinds_of
from forecasting.methods.medium_term.seasonality import year_on_year_correlation


def test_articles_arrive_and_leave_before_the_last_year_and_the_rest_are_seasonal():
    panel = weekly_articles().before(156)
    kinds = kinds_of(panel, np.zeros(len(panel), bool))
    assert ((kinds == NEW).sum(), (kinds == WITHDRAWN).sum()) == (8, 8)
    assert np.nanmedian(year_on_year_correlation(panel.values, panel.grid.period)) > 0.5
    assert panel.keys["sku"].is_monotonic_increasing


def test_the_seed_decides_the_sales():
    np.testing.assert_array_equal(weekly_articles().values, weekly_articles().values)
    assert np.nansum(weekly_articles(1).values) != np.nansum(weekly_articles().values)
