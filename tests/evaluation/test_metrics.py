import numpy as np
import pytest
from sklearn import metrics as reference

from forecasting.evaluation import metrics

NAN = np.nan
ACTUAL = np.array([10.0, 0.0, 30.0, NAN])
FORECAST = np.array([12.0, 4.0, 24.0, 999.0])


def test_measures_agree_with_scikit_learn():
    actual, forecast = np.random.default_rng(0).uniform(1, 50, (2, 200))
    assert metrics.mae(actual, forecast) == pytest.approx(reference.mean_absolute_error(actual, forecast))
    assert metrics.rmse(actual, forecast) == pytest.approx(reference.root_mean_squared_error(actual, forecast))
    assert metrics.mape(actual, forecast) == pytest.approx(reference.mean_absolute_percentage_error(actual, forecast))


@pytest.mark.parametrize(
    ("measure", "by_hand"),
    [
        (metrics.wape, 12 / 40),
        (metrics.bias, 0),
        (metrics.mae, 4),
        (metrics.mape, (0.2 + 0.2) / 2),
        (metrics.smape, (4 / 22 + 2 + 12 / 54) / 3),
        (metrics.short_share, 1 / 3),
        (metrics.shortfall, 6 / 40),
    ],
)
def test_a_worked_example_with_a_zero_and_an_unknown_period(measure, by_hand):
    assert measure(ACTUAL, FORECAST) == pytest.approx(by_hand)


def test_a_forecast_that_is_too_high_has_a_positive_bias():
    assert metrics.bias(np.array([10.0]), np.array([11.0])) == pytest.approx(0.1)


@pytest.mark.parametrize("measure", [metrics.wape, metrics.bias, metrics.mape, metrics.smape, metrics.shortfall])
def test_shares_of_nothing_are_undefined(measure):
    assert np.isnan(measure(np.zeros(3), np.ones(3)))


def test_mase_scales_by_each_history_and_leaves_out_a_flat_one():
    scale = metrics.naive_scale(np.array([[NAN, 4, 6, 2], [5, 5, 5, 5.0]]))
    actual, forecast = np.array([[3, 3], [5, 5.0]]), np.array([[6, 9], [7, 7.0]])
    assert metrics.mase(actual, forecast, scale) == pytest.approx((3 / 3 + 6 / 3) / 2)
    assert np.isnan(metrics.mase(actual[1:], forecast[1:], scale[1:]))


def test_armqe_agrees_with_its_definition_in_loops():
    actual, forecast = np.random.default_rng(1).uniform(1, 50, (2, 4, 5, 3))
    actual[3] = 0
    by_series = [
        np.mean([np.sqrt(np.mean((guess[:, step] - sold[:, step]) ** 2)) / sold.mean() for step in range(3)])
        for sold, guess in zip(actual[:3], forecast[:3], strict=True)
    ]
    assert metrics.armqe(actual, forecast) == pytest.approx(np.mean(by_series))
