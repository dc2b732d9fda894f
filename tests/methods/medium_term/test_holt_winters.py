import numpy as np
import pytest

from forecasting.methods.medium_term.seasonality import year_on_year_correlation
from forecasting.methods.medium_term.smoothing import GRID, error_surface
from forecasting.parts import Part
from forecasting.periods import Period
from tests.builders import outcome_of, panel_of

SALES = np.random.default_rng(0).poisson((20 + np.arange(44) / 2) * (1.3 + np.sin(np.arange(44) * np.pi / 6))) * 1.0
SALES[[9, 21]] = 0


def literal(sales, alpha, beta, steps, growth):
    """Equations 1 and 3 to 7 on months. Within the first year there is only its mean to go on."""
    level, trend = SALES[:12].mean(), 0.0
    factors = [sold / level if sold > 0 else 0.1 for sold in SALES[:12]]
    for t, sold in enumerate(sales[12:], start=12):
        before, level = level, alpha * sold / factors[-12] + (1 - alpha) * (level + trend)
        trend = beta * (level - before) + (1 - beta) * trend
        factors.append(0.5 * (sold / sales[t - 11 : t + 1].mean() if sold > 0 else 0.1) + 0.5 * factors[-12])
    coming = np.roll(factors[-12:], -min(len(sales), 12))
    return [max(level + trend * growth(m), 0) * coming[(m - 1) % 12] for m in range(1, steps + 1)]


@pytest.mark.parametrize(("name", "growth"), [("holt-winters-sublinear", np.sqrt), ("holt-winters-linear", float)])
def test_forecast_and_fit_match_the_equations(name, growth):
    panel = panel_of([np.nan, np.nan, *SALES], period=Period.MONTH)
    outcome = outcome_of(name, panel, horizon=15, want_fitted=True)
    np.testing.assert_allclose(outcome.base[0], literal(SALES, 0.1, 0.1, 15, growth))
    np.testing.assert_allclose(
        outcome.fitted[0, 14:], [literal(SALES[:t], 0.1, 0.1, 1, growth)[0] for t in range(12, 44)]
    )
    assert np.isnan(outcome.fitted[0, :14]).all()


def test_the_error_surface_is_the_armqe_of_forecasts_from_every_origin():
    grid, steps = np.array([0.05, 0.3]), 14
    surface = error_surface(SALES, 12, np.sqrt(np.arange(1.0, steps + 1)), 0.5, grid)
    for (i, j), armqe in np.ndenumerate(surface):
        made = {seen: literal(SALES[:seen], grid[i], grid[j], steps, np.sqrt) for seen in range(1, 44)}
        by_step = []
        for m in range(1, steps + 1):
            forecast, actual = np.array([(made[t - m + 1][m - 1], SALES[t]) for t in range(max(12, m), 44)]).T
            by_step.append(np.sqrt(np.mean((forecast - actual) ** 2)) / actual.mean())
        assert armqe == pytest.approx(np.mean(by_step))


def test_calibration_uses_the_lowest_point_of_the_surface():
    surface = error_surface(SALES, 12, np.sqrt(np.arange(1.0, 7)), 0.5, GRID)
    alpha, beta = np.argwhere(surface == surface.min())[0] / 100
    name, panel = "holt-winters-sublinear", panel_of(SALES, period=Period.MONTH)
    calibrated = outcome_of(name, panel, horizon=6, parameters={"calibrate": 1})
    np.testing.assert_allclose(calibrated.base[0], literal(SALES, alpha, beta, 6, np.sqrt))


@pytest.mark.parametrize("calibrate", [0, 1])
def test_a_new_article_has_a_forecast_at_once_and_a_withdrawn_one_fades(calibrate):
    values = np.full((3, 130), np.nan)
    values[0, -1], values[1] = 40, np.where(np.arange(130) < 70, 40, 0)
    outcome = outcome_of("holt-winters-sublinear", panel_of(values), parameters={"calibrate": calibrate})
    np.testing.assert_allclose(outcome.base[0], 40)
    assert not outcome.parts[Part.SEASON][0].any()
    assert outcome.base[1].max() < 1
    assert outcome.fallbacks == {2: "no sales yet"}


def test_year_on_year_correlation_is_pearsons_where_every_week_sold():
    values = np.random.default_rng(0).gamma(5, size=(1, 110)) + np.sin(np.arange(110) * np.pi / 26) + 1
    expected = np.corrcoef(values[0, 6:58], values[0, 58:])[0, 1]
    assert year_on_year_correlation(values, Period.WEEK)[0] == pytest.approx(expected)


def test_year_on_year_correlation_gives_no_sales_a_factor_of_a_tenth():
    first, second = np.resize([0.0, 2], 12), np.resize([1.0, 1, 0, 2], 12)
    a, b = np.resize([-0.9, 1], 12), np.resize([0, 0, -0.9, 1], 12)
    found = year_on_year_correlation(np.concatenate([first, second])[None], Period.MONTH)
    assert found[0] == pytest.approx(a @ b / np.sqrt(a @ a * (b @ b)))


def test_year_on_year_correlation_is_undefined_without_two_years_that_vary():
    varied = 1.0 + np.arange(104) % 5
    flat, stopped, young = np.ones(104), varied * (np.arange(104) < 52), np.where(np.arange(104) < 40, np.nan, varied)
    assert np.isnan(year_on_year_correlation(np.array([flat, stopped, young]), Period.WEEK)).all()
    assert np.isnan(year_on_year_correlation(varied[None, :103], Period.WEEK)).all()


def test_ten_years_of_noise_set_up_no_swing():
    sales = np.random.default_rng(0).normal(100, 5, 520)
    forecast = outcome_of("holt-winters-sublinear", panel_of(sales), horizon=52).base[0]
    np.testing.assert_allclose(forecast, 100, atol=15)
