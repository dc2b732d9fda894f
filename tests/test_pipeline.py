import numpy as np
import pytest
from numpy.testing import assert_allclose

from forecasting.panel import from_launch
from forecasting.parts import Part
from forecasting.pipeline import forecast_blocks, prepare
from forecasting.results import Tables
from forecasting.settings import DEFAULT_METHOD, Adoption, Settings
from forecasting.workers import Workers
from tests.builders import panel_of, run_of

MAIN_METHODS = sorted({DEFAULT_METHOD, "hybrid", "hybrid-published", "naive", "seasonal-naive", "moving-average"})


def portfolio(count=90, weeks=130):
    generator = np.random.default_rng(6)
    means = generator.lognormal(2.5, 1.5, (count, 1)) * generator.choice([1, 4], (count, weeks), p=[0.97, 0.03])
    values = generator.poisson(means) * (np.arange(weeks) >= generator.integers(-200, weeks, (count, 1)))
    skus, warehouses = [f"S{row // 3:03}" for row in range(count)], ["North", "South", "West"] * (count // 3)
    return panel_of(from_launch(values), skus=skus, warehouses=warehouses)


@pytest.mark.parametrize("method", MAIN_METHODS)
def test_contributions_add_up_and_the_interval_holds_the_forecast(method):
    forecasts = run_of(portfolio(), method=method, country="NZ")["forecasts"]
    assert_allclose(forecasts[list(Part)].sum(axis=1), forecasts["forecast"], atol=1e-8)
    assert_allclose(forecasts["forecast"] - forecasts["safety"], forecasts["base"], atol=1e-8)
    assert forecasts.eval("0 <= lower <= base <= forecast <= upper").all()
    assert ((forecasts["rule"] != "") == (forecasts["safety"] > 0)).all()
    assert (forecasts["rule"] != "").any()


@pytest.mark.parametrize("method", MAIN_METHODS)
@pytest.mark.parametrize("weeks", [1, 2, 5, 51, 52, 53, 103, 104, 105])
def test_awkward_series_get_a_sensible_forecast(method, weeks):
    one_sale = np.where(np.arange(weeks) == weeks // 2, 6, 0)
    noisy = np.random.default_rng(weeks).normal(100, 3, weeks)
    panel = panel_of(from_launch(np.vstack([np.zeros(weeks), np.full(weeks, 40), one_sale, noisy])))
    tables = run_of(panel, method=method)
    zero, constant, sold_once, ordinary = tables["forecasts"]["forecast"].to_numpy().reshape(4, 12)
    assert_allclose(zero, 0)
    assert_allclose(constant, 40, rtol=1e-3)
    assert ((sold_once >= 0) & (sold_once <= 6 + 1e-9)).all()
    assert method == "hybrid-published" or np.abs(ordinary - 100).max() < 15
    assert not tables["series"]["fallback"].str.contains("failed").any()


def test_a_fallback_goes_by_its_own_name():
    values = np.full((2, 60), 10.0)
    values[1, :50] = np.nan
    series = run_of(panel_of(values), method="seasonal-naive")["series"]
    assert series[["method", "fallback"]].to_numpy().tolist() == [
        ["seasonal-naive", ""],
        ["moving-average", "less than a year of history"],
    ]


@pytest.mark.parametrize("method", sorted({DEFAULT_METHOD, "hybrid"}))
def test_results_depend_on_neither_block_size_nor_workers(method):
    panel = portfolio()
    plan = prepare(panel, Settings(method=method, country="AU", warehouse_countries={"South": "NZ"}))
    whole = Tables.joined(list(forecast_blocks(panel, plan, workers=Workers(1))))
    pieces = Tables.joined(list(forecast_blocks(panel, plan, workers=Workers(3), block_size=7)))
    for name, table in whole.by_name().items():
        assert table.sort_by("series_id").equals(pieces.by_name()[name].sort_by("series_id")), name


def test_an_adopted_method_forecasts_its_series_and_no_others():
    panel = portfolio(12)
    adoptions = (Adoption("naive", warehouse="South"), Adoption("moving-average", "S001", parameters={"window": 2}))
    plain, mixed = run_of(panel, method="hybrid"), run_of(panel, method="hybrid", adoptions=adoptions)
    usual = ["hybrid", "naive", "hybrid"]
    assert mixed["series"].sort_values("series_id")["method"].tolist() == usual + ["moving-average"] * 3 + usual * 2
    base = mixed["forecasts"].query("step == 1").set_index("series_id")["base"]
    assert base[0] == plain["forecasts"]["base"][0]
    assert base[3] == panel.values[3, -2:].mean()
