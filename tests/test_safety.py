from datetime import datetime

import numpy as np
import pytest
from numpy.testing import assert_allclose

from forecasting.demo.scenarios import event_factors
from forecasting.events.timeline import timeline_of
from forecasting.periods import Grid, Period
from forecasting.safety import RULES, apply_rules
from forecasting.settings import NO_SAFETY_RULES, SafetyRules, Settings
from tests.builders import block_of, panel_of, run_of


def literally(weeks):
    """The floors by the rules' wording."""
    floors = {}
    if weeks[-1] < 0.8 * sum(weeks[-5:-1]) / 4:
        floors["low-demand"] = sum(weeks[-4:]) / 4
    if all(weeks[week] > weeks[week - 1] for week in range(-4, 0)):
        floors["up-trend"] = weeks[-1]
    if all(weeks[week] < weeks[week - 1] for week in range(-4, 0)):
        floors["down-trend"] = sum(weeks[-4:]) / 4
    return floors


def test_floors_agree_with_the_rules_wording_and_cover_three_weeks():
    generator = np.random.default_rng(4)
    values = generator.integers(0, 30, (3000, 6)).astype(float)
    base = generator.uniform(0, 30, (3000, 12))
    guarded = apply_rules(block_of("naive", panel_of(values)), base, raw_history=True)
    assert (~np.isnan(guarded.floors)).any(axis=0).all()
    for row, weeks in enumerate(values):
        floors = literally(weeks)
        assert_allclose(guarded.floors[row], [floors.get(rule, np.nan) for rule in RULES])
        expected = np.maximum(base[row], [max(floors.values(), default=0)] * 3 + [0] * 9)
        assert_allclose(base[row] + guarded.added[row], expected)


def test_a_tie_is_credited_to_the_down_trend_and_both_are_recorded():
    tables = run_of(panel_of([100, 100, 80, 60, 40, 20]), method="naive")
    assert tables["forecasts"]["rule"].tolist() == ["down-trend"] * 3 + [""] * 9
    assert tables["rules"][["rule", "floor", "added"]].to_numpy().tolist() == [
        ["low-demand", 50, 0],
        ["down-trend", 50, 90],
    ]
    assert tables["rules"]["trigger_quantities"][0].tolist() == [100, 80, 60, 40, 20]


def test_the_numbers_are_settings():
    panel = panel_of([100, 100, 100, 100, 100, 85])
    assert run_of(panel, method="naive")["rules"].empty
    rules = SafetyRules(low_share=0.9, mean_weeks=2, protected_weeks=1)
    assert run_of(panel, method="naive", rules=rules)["forecasts"]["forecast"][:2].tolist() == [92.5, 85]
    assert run_of(panel_of([100, 80, 60, 40, 20]), method="naive", rules=NO_SAFETY_RULES)["rules"].empty


def test_christmas_does_not_set_januarys_floor_except_as_published():
    grid, length = Grid(Period.WEEK, datetime(2022, 1, 3)), 157
    rush = {("Christmas", -2): 2.0, ("Christmas", -1): 3.0, ("Christmas", 0): 4.0}
    panel = panel_of(100 * event_factors(timeline_of(grid, length, Settings()), rush), grid.start)
    assert run_of(panel, method="hybrid")["rules"].empty
    assert run_of(panel, method="hybrid-published")["rules"]["floor"].tolist() == [250]


@pytest.mark.parametrize("weeks_ago", [2, 3, 5])
def test_the_ordinary_week_after_a_promotion_is_not_low_demand(weeks_ago):
    values = np.random.default_rng(1).uniform(95, 105, 80)
    values[-weeks_ago] = 600
    assert run_of(panel_of(values), method="naive")["rules"].empty


def test_no_rule_fires_on_months():
    panel = panel_of([100, 80, 60, 40, 20], datetime(2024, 1, 1), Period.MONTH)
    assert run_of(panel, method="naive")["rules"].empty
