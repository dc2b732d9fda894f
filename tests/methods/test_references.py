import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from forecasting.comparison.cases.fries import french_fries
from forecasting.parts import Part
from forecasting.periods import Period
from tests.builders import outcome_of, panel_of

NAMES = ("ets", "theta", "arima")


def test_theta_matches_statsmodels_own_seasonal_model_and_its_fit_is_one_step_ahead():
    from statsmodels.tsa.forecasting.theta import ThetaModel

    theirs = ThetaModel(french_fries().values[0], period=12, use_test=False).fit().forecast(12)
    # Fitted on other units, the optimiser stops at a slightly different place.
    np.testing.assert_allclose(outcome_of("theta", french_fries()).base[0], theirs, rtol=2e-3)

    sales = 100 + np.cumsum(np.random.default_rng(0).normal(1, 2, 90))
    fitted = outcome_of("theta", panel_of(sales), want_fitted=True).fitted[0, -1]
    assert fitted == pytest.approx(outcome_of("theta", panel_of(sales[:-1])).base[0, 0], rel=1e-3)


def test_arima_recovers_a_planted_autoregression():
    generator, swings = np.random.default_rng(0), [0.0]
    for _ in range(400):
        swings.append(-0.6 * swings[-1] + generator.normal())
    swings[-1] = 3.0
    forecast = outcome_of("arima", panel_of(50 + np.array(swings)), horizon=4).base[0]
    np.testing.assert_allclose(forecast, 50 + 3 * (-0.6) ** np.arange(1, 5), atol=0.35)


@pytest.mark.parametrize(
    ("name", "period"), [*((name, Period.WEEK) for name in NAMES), ("ets", Period.DAY), ("arima", Period.HOUR)]
)
def test_a_planted_season_is_carried_forward_and_named_as_such(name, period):
    cycle = period.season
    wave = 30 * np.sin(2 * np.pi * np.arange(5 * cycle + 3) / cycle)
    sales = 100 + wave[:-cycle] + np.random.default_rng(0).normal(0, 1, 4 * cycle + 3)
    outcome = outcome_of(name, panel_of(sales, period=period), horizon=cycle, want_fitted=True)
    np.testing.assert_allclose(outcome.base[0], 100 + wave[-cycle:], atol=3)
    np.testing.assert_allclose(outcome.parts[Part.SEASON][0], wave[-cycle:], atol=3)
    assert np.nanmean(np.abs(outcome.fitted[0] - sales)) < 1.5


def test_ets_carries_a_trend_forward_and_finds_no_season_in_it():
    sales = 50 + 2 * np.arange(110) + np.random.default_rng(0).normal(0, 1, 110)
    outcome = outcome_of("ets", panel_of(sales), horizon=4)
    np.testing.assert_allclose(outcome.parts[Part.TREND][0], [2, 4, 6, 8], rtol=0.25)
    assert not outcome.parts[Part.SEASON].any()


def test_awkward_series_in_threads_raise_no_warning():
    values = np.zeros((4, 20))
    values[0, 0], values[1], values[2] = 5, 7, np.arange(1, 21)
    values[3, :-3], values[3, -3:] = np.nan, 2
    with warnings.catch_warnings(record=True) as caught, ThreadPoolExecutor(3) as pool:
        warnings.simplefilter("always")
        outcomes = list(pool.map(lambda name: outcome_of(name, panel_of(values)), NAMES))
    assert not caught
    for outcome in outcomes:
        assert outcome.fallbacks == {3: "fewer than 10 periods of history"}
        np.testing.assert_allclose(outcome.base[1], 7)
