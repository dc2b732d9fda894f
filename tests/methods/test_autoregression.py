import numpy as np
from numpy.testing import assert_allclose
from statsmodels.regression.linear_model import yule_walker as statsmodels_yule_walker
from statsmodels.tsa.ar_model import AutoReg

from forecasting.methods.autoregression import extend, least_squares, one_step_fit, yule_walker

VALUES = np.random.default_rng(0).normal(0, 5, (6, 150)).cumsum(axis=1) * 0.2 + np.sin(np.arange(150)) * 9


def test_least_squares_and_its_forecasts_agree_with_statsmodels():
    launched_late = np.where(np.arange(150) < 10 * np.arange(6)[:, None], np.nan, VALUES)
    constants, coefficients = least_squares(launched_late, 7)
    forecasts, fitted = extend(launched_late, coefficients, 12, constants), one_step_fit(launched_late, coefficients)
    for row, series in enumerate(launched_late):
        model = AutoReg(series[10 * row :], 7).fit()
        # The tolerance allows for the ridge that keeps flat series solvable.
        assert_allclose([constants[row], *coefficients[row]], model.params, atol=1e-6)
        assert_allclose(forecasts[row], model.forecast(12), atol=1e-5)
        assert_allclose(constants[row] + fitted[row, 10 * row + 7 :], model.fittedvalues, atol=1e-5)


def test_yule_walker_agrees_with_statsmodels():
    for series, coefficients in zip(VALUES, yule_walker(VALUES, 7), strict=True):
        expected = statsmodels_yule_walker(series, 7, method="mle", demean=False, result_object=False)[0]
        assert_allclose(coefficients, expected, atol=1e-9)


def test_yule_walker_is_stationary_even_on_explosive_and_gappy_series():
    awkward = np.vstack([1.1 ** np.arange(150), np.where(np.arange(150) % 5, VALUES[0], np.nan)])
    for coefficients in yule_walker(awkward, 7):
        assert np.abs(np.roots([1, *-coefficients])).max() < 1
