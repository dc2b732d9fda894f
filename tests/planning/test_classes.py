import numpy as np
import pytest

from forecasting.planning.classes import abc_classes, ranking_prices, xyz_classes


def test_abc_cuts_at_80_and_95_per_cent_of_the_total():
    assert "".join(abc_classes(np.array([3.0, 50, 0, 30, 10, 5, 2]))) == "CACABBC"


def test_a_lone_seller_is_a_equals_share_a_class_and_nothing_sold_is_c():
    assert "".join(abc_classes(np.array([7.0]))) == "A"
    assert "".join(abc_classes(np.full(10, 7.0))) == "A" * 10
    assert "".join(abc_classes(np.zeros(2))) == "CC"


def test_xyz_agrees_with_the_standard_deviation_over_the_mean():
    generator = np.random.default_rng(1)
    sales = generator.poisson(generator.uniform(0.3, 9, (200, 1)), (200, 52)) * 1.1
    variation = sales.std(axis=1) / sales.mean(axis=1)
    expected = np.select([variation <= 0.5, variation <= 1], ["X", "Y"], "Z")
    assert (xyz_classes(sales.sum(axis=1), (sales**2).sum(axis=1), np.full(200, 52)) == expected).all()
    assert set(expected) == {"X", "Y", "Z"}
    assert "".join(xyz_classes(np.array([0.0, 5]), np.array([0.0, 25]), np.array([52, 1]))) == "ZZ"


def test_value_is_used_only_where_most_series_have_a_price():
    assert ranking_prices(np.array([2.0, np.nan, 4])) == pytest.approx([2, 3, 4])
    assert ranking_prices(np.array([2.0, np.nan, np.nan])) is None
