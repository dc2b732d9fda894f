import numpy as np
from numpy.testing import assert_allclose

from tests.builders import outcome_of, panel_of

COUNTING = np.arange(1.0, 61)


def test_baselines_on_a_counting_series():
    panel = panel_of(COUNTING)
    assert_allclose(outcome_of("naive", panel).base, 60)
    assert_allclose(outcome_of("moving-average", panel).base, 56.5)
    assert_allclose(outcome_of("seasonal-naive", panel, horizon=54).base[0], [*range(9, 61), 9, 10])


def test_unknown_weeks_are_passed_over():
    panel = panel_of([np.nan, 4, np.nan, 8, np.nan])
    assert_allclose(outcome_of("naive", panel).base, 8)
    assert_allclose(outcome_of("moving-average", panel).base, 6)


def test_seasonal_naive_needs_a_year():
    assert outcome_of("seasonal-naive", panel_of(COUNTING[:51])).fallbacks == {0: "less than a year of history"}
    assert not outcome_of("seasonal-naive", panel_of(COUNTING[:52])).fallbacks
