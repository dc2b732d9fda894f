from dataclasses import replace

import numpy as np
import pytest

from forecasting.errors import InputError
from forecasting.evaluation.backtest import backtest, held_out, rolling_origins
from forecasting.methods.contract import Forecast, Method
from forecasting.methods.registry import method_named
from forecasting.parts import Part
from forecasting.periods import Period
from forecasting.settings import Settings
from tests.builders import outcome_of, panel_of

VALUES = np.random.default_rng(0).poisson(40 + 15 * np.sin(np.arange(130) / 8.3), (6, 130)).astype(float)
PANEL = panel_of(VALUES, skus=list("aabbcc"), warehouses=list("121212"))
FIRST = np.arange(6) == 0


def backtest_of(method, panel=PANEL, scored=FIRST, origins=(110, 120), **named):
    return backtest(method, method.block(panel, Settings(horizon=4)), scored, origins, **named)


@pytest.mark.parametrize(
    ("length", "horizon", "count", "expected"),
    [
        (208, 12, 4, [160, 172, 184, 196]),  # a horizon apart
        (143, 12, 4, [104, 113, 122, 131]),  # closed up to keep two years
        (120, 12, 4, [72, 84, 96, 108]),  # two years would crowd them
        (10, 3, 5, [5, 6, 7]),  # no room for five
        (60, 52, 3, [8]),
    ],
)
def test_origins(length, horizon, count, expected):
    assert rolling_origins(length, horizon, count, Period.WEEK) == expected


def test_a_horizon_beyond_the_history_is_refused_with_the_longest_that_fits():
    with pytest.raises(InputError, match=r"10 weeks of history.*8 or less"):
        rolling_origins(10, 12, 1, Period.WEEK)


def test_a_series_is_scored_only_from_origins_after_its_first_sale():
    actual = held_out(np.array([[np.nan, np.nan, 5, 6, np.nan]]), [2, 3], 2)
    np.testing.assert_array_equal(actual[0], [[np.nan, np.nan], [6, np.nan]])


@pytest.mark.parametrize("name", ["auto", "hybrid", "seasonal-naive"])
def test_nothing_after_an_origin_reaches_its_forecast(name):
    changed = replace(PANEL, values=np.where(np.arange(130) < 110, VALUES, 9 * VALUES[::-1]))
    honest, tempted = (backtest_of(method_named(name), panel).forecasts for panel in (PANEL, changed))
    np.testing.assert_array_equal(honest[:, 0], tempted[:, 0])
    assert name == "seasonal-naive" or (honest[:, 1] != tempted[:, 1]).all()


def test_one_series_gets_the_forecast_that_a_run_on_the_whole_portfolio_would_have_given_it():
    in_a_run = outcome_of("auto", PANEL.before(120), horizon=4).base[0]
    assert backtest_of(method_named("auto")).forecasts[0, 1] == pytest.approx(in_a_run)


def test_a_method_learns_afresh_from_every_series_and_its_fallbacks_are_kept_by_origin():
    learned_on = []

    def learn(block):
        learned_on.append(block.panel.values.shape)
        return {"level": np.array(block.panel.length, float)}

    def forecast(block):
        level = np.full((len(block.panel), block.horizon), block.learned["level"])
        return Forecast({Part.LEVEL: level}, declined={0: "too early"} if block.panel.length < 115 else {})

    result = backtest_of(Method("spy", "", forecast, learn))
    assert learned_on == [(6, 110), (6, 120)]
    assert result.forecasts[0, :, 0].tolist() == [VALUES[0, 102:110].mean(), 120]
    assert (result.fallbacks.tolist(), result.reasons) == ([[0, -1]], ("too early",))


def test_a_slow_method_can_be_stopped_after_any_series():
    seen = []

    def forecast(block):
        seen.append(len(block.panel))
        return Forecast({Part.LEVEL: np.ones((len(block.panel), block.horizon))})

    def stop(share):
        if share > 0:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        backtest_of(Method("slow", "", forecast, seconds_per_series=5), scored=np.ones(6, bool), progress=stop)
    assert seen == [1]
