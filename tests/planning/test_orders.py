from statistics import NormalDist

import numpy as np
import pytest

from forecasting.errors import InputError
from forecasting.evaluation.ordering import SERVICE_LEVELS
from forecasting.planning.orders import Outlook, Supply, projected_stock, propose
from forecasting.settings import OrderSettings

Z95 = NormalDist().inv_cdf(0.95)


def outlook_of(forecast, deviation=0.0, period_days=7.0, recent_daily=10.0):
    """Errors are normal, and independent from one period to the next."""
    forecast = np.atleast_2d(np.asarray(forecast, dtype=float))
    count, horizon = forecast.shape
    summed = np.outer(np.arange(1, horizon + 1) ** -0.5, [NormalDist().inv_cdf(level) for level in SERVICE_LEVELS])
    scale, recent = np.full(forecast.shape, deviation), np.full(count, recent_daily)
    return Outlook(forecast, scale, summed[None], np.zeros(count, int), recent, period_days)


def supply_of(on_hand=0, on_order=0, lead=14, pack=1, life=np.nan):
    return Supply(
        *np.broadcast_arrays(*(np.atleast_1d(v).astype(float) for v in (on_hand, on_order, lead, pack, life)))
    )


def proposal(forecast=(70,) * 12, deviation=0.0, settings=None, **supply):
    found = propose(outlook_of(forecast, deviation), supply_of(**supply), settings or OrderSettings())
    return {name: values.item() for name, values in vars(found).items()}


@pytest.mark.parametrize("level", [0.5, 0.95, 0.963, 0.999])
def test_safety_stock_is_the_textbook_one_for_independent_normal_errors(level):
    found = proposal(deviation=20, settings=OrderSettings(level))
    assert found["safety_stock"] == pytest.approx(NormalDist().inv_cdf(level) * 20 * 3**0.5)


def test_a_part_of_a_month_errs_by_the_root_of_its_share():
    found = propose(outlook_of([300] * 3, 60, period_days=30), supply_of(lead=8), OrderSettings())
    assert (found.demand.item(), found.safety_stock.item()) == pytest.approx((150, Z95 * 60 * 0.5**0.5))


def test_the_order_sees_a_spike_coming_and_the_simple_formula_does_not():
    found = proposal([70, 70, 400, 70], 20, on_hand=100, on_order=60, pack=12)
    assert found["order"] == 444  # 540 + 57 - 160 = 437, in twelves
    assert found["simple_order"] == 60  # 10 x 21 - 160 = 50


def test_days_take_a_share_of_their_week_and_the_average_goes_on_past_the_horizon():
    assert proposal([70, 140, 0], lead=3)["demand"] == pytest.approx(70 + 60)
    assert proposal([70, 140], lead=21)["demand"] == pytest.approx(420)


def test_lost_sales_are_not_made_up():
    assert proposal(on_hand=40)["order"] == 170
    lost = proposal(on_hand=40, settings=OrderSettings(lost_sales=True))
    assert (lost["order"], lost["short"], lost["runs_out_days"]) == pytest.approx((70, 100, 4))


def test_a_gap_before_what_is_on_order_arrives_is_a_shortage():
    found = proposal(on_hand=30, on_order=500)
    assert (found["order"], found["short"], found["runs_out_days"]) == pytest.approx((0, 40, 3))


def test_shelf_life_cuts_safety_stock_but_not_demand():
    found = proposal(deviation=50, on_hand=70, on_order=70, life=10)
    assert (found["order"], found["expiring"]) == (100, 0)
    assert found["cut_for_shelf_life"] == 213 - 100
    big_pack = proposal(on_hand=70, on_order=70, life=10, pack=500)
    assert (big_pack["order"], big_pack["expiring"]) == pytest.approx((500, 400))


def test_too_much_stock_is_over_stock_and_may_expire():
    found = proposal(on_hand=1000, life=28)
    assert (found["excess"], found["expiring"], found["runs_out_days"]) == pytest.approx((159, 720, np.inf))


def test_a_dead_item_is_not_ordered_but_a_small_unit_is():
    dead = proposal([0.01] * 12, pack=24)
    assert (dead["order"], dead["short"], dead["runs_out_days"]) == (0, 0, np.inf)
    assert proposal([0.1] * 12, pack=0.05)["order"] == 0.3


@pytest.mark.parametrize("lost_sales", [False, True])
def test_orders_match_a_day_by_day_count(lost_sales):
    generator, settings = np.random.default_rng(1), OrderSettings(0.9, lost_sales=lost_sales)
    for _ in range(60):
        weeks, lead, pack = generator.gamma(2, 50, 8), int(generator.integers(0, 40)), generator.choice([1, 6, 25])
        outlook, supply = outlook_of(weeks, 15), supply_of(*generator.integers(0, 400, 2), lead, pack)
        found = propose(outlook, supply, settings)
        stock, first_short = supply.on_hand.item(), np.inf
        for day in range(lead + 7):
            stock += supply.on_order.item() * (day == max(lead - 7, 0)) + found.order.item() * (day == lead)
            stock -= weeks[day // 7] / 7
            first_short = min(first_short, day) if stock < 0 else first_short
            stock = max(stock, 0) if lost_sales else stock
        assert found.order % pack == 0
        assert stock > found.safety_stock - 0.5
        assert found.order == 0 or stock < found.safety_stock + pack
        assert not found.short or int(found.runs_out_days.item()) == first_short
        days, _, with_order = projected_stock(outlook, supply, settings, found.order.item())
        assert with_order[days == lead + 7][0] == pytest.approx(stock)


@pytest.mark.parametrize("wrong", [{"service_level": 95}, {"lead_time_days": -1}, {"pack_size": 0}, {"review_days": 0}])
def test_impossible_settings_are_refused(wrong):
    with pytest.raises(InputError):
        OrderSettings(**wrong)
