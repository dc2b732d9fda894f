import numpy as np
import pandas as pd
import pytest
from scipy.stats import ttest_1samp

from forecasting.evaluation.significance import LEVEL, groups_of, holm, paired_p


def test_the_p_value_is_scipys():
    differences = np.random.default_rng(0).normal(0.4, 1, 12)
    assert paired_p(differences) == pytest.approx(ttest_1samp(differences, 0).pvalue)


def test_too_few_groups_say_nothing_and_equal_methods_are_not_told_apart():
    assert np.isnan(paired_p(np.array([5.0, 6.0])))
    assert paired_p(np.zeros(9)) == 1


def test_holm_by_hand():
    assert holm(np.array([0.04, 0.01, 0.03])) == pytest.approx([0.06, 0.03, 0.06])


def test_a_period_forecast_from_two_origins_falls_in_one_stretch():
    groups = groups_of(np.ones((1, 3, 4)), pd.Series(["a"]), [10, 12, 14])
    assert (groups.unit, groups.codes[0].tolist()) == ("stretch", [[0, 0, 0, 0], [0, 0, 1, 1], [1, 1, 1, 1]])


def test_errors_shared_by_a_skus_warehouses_do_not_pass_for_evidence():
    generator, skus = np.random.default_rng(0), pd.Series(np.repeat(np.arange(10), 20))
    groups = groups_of(np.ones((200, 2, 3)), skus, [10, 13])
    luck = generator.normal(size=(400, 10))[:, skus, None, None] + generator.normal(size=(400, 200, 2, 3))
    false_alarms = np.mean([paired_p(groups.totals(trial)) < LEVEL for trial in luck])
    assert groups.count == 10
    assert 0.02 < false_alarms < 0.08
