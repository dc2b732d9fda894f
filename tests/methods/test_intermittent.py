import numpy as np
import pytest
from numpy.testing import assert_allclose

from forecasting.panel import from_launch
from tests.builders import outcome_of, panel_of


def slow_movers():
    generator = np.random.default_rng(3)
    values = generator.poisson(3, (12, 70)) * (generator.random((12, 70)) < 0.3) * 1.0
    values[generator.random(values.shape) < 0.05] = np.nan
    return from_launch(values)


def literal_sba(demand, alpha):
    when = np.flatnonzero(demand)
    size, interval = demand[when].mean(), np.diff(when).mean()
    for place, period in enumerate(when):
        size += alpha * (demand[period] - size)
        if place:
            interval += alpha * (period - when[place - 1] - interval)
    return (1 - alpha / 2) * size / interval


def literal_tsb(demand, alpha):
    size, chance = demand[demand > 0].mean(), (demand > 0).mean()
    for sold in demand:
        chance += 0.1 * ((sold > 0) - chance)
        if sold:
            size += alpha * (sold - size)
    return chance * size


@pytest.mark.parametrize(("method", "literal"), [("croston-sba", literal_sba), ("tsb", literal_tsb)])
def test_it_matches_the_recursions_written_out(method, literal):
    values = slow_movers()
    forecasts = outcome_of(method, panel_of(values), parameters={"smoothing": 0.2}).base
    assert_allclose(forecasts[:, -1], [literal(row[~np.isnan(row)], 0.2) for row in values])


def test_after_sales_stop_tsb_fades_and_croston_does_not():
    panel = panel_of([6, 0, 0] * 20 + [0] * 40)
    assert outcome_of("croston-sba", panel).base[0, 0] == pytest.approx(0.95 * 2)
    assert outcome_of("tsb", panel).base[0, 0] < 0.05
