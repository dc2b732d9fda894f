import numpy as np
from numpy.testing import assert_array_equal

from forecasting.panel import from_launch, last_known
from tests.builders import panel_of

NAN = np.nan


def test_weeks_before_launch_are_not_zeros():
    assert_array_equal(from_launch(np.array([[0, 0, 3, 0.0], [0, 0, 0, 0]])), [[NAN, NAN, 3, 0], [NAN] * 4])


def test_last_known_passes_over_gaps_and_pads_short_rows():
    values = np.array([[1, 2, NAN, 3, NAN], [NAN, NAN, NAN, NAN, 9], [1, 2, 3, 4, 5]])
    assert_array_equal(last_known(values, 2), [[2, 3], [NAN, 9], [4, 5]])
    assert_array_equal(last_known(values[:, -1:], 2)[2], [NAN, 5])


def test_blocks_cover_every_row_once_and_never_split_a_sku():
    skus = sorted(f"S{code:02}" for code in np.random.default_rng(1).integers(0, 30, 200))
    panel = panel_of(np.ones((200, 3)), skus=skus)
    for size in (1, 7, 64, 1000):
        blocks = panel.blocks(size)
        assert [row for block in blocks for row in range(200)[block]] == list(range(200))
        assert all(skus[block.start] != skus[block.start - 1] for block in blocks[1:])


def test_a_sample_is_repeatable_and_keeps_skus_together():
    panel = panel_of(np.ones((300, 3)), skus=[f"S{row // 3:03}" for row in range(300)])
    sample = panel.sample(30)
    assert sample.keys.equals(panel.sample(30).keys)
    assert sample.keys["sku"].value_counts().tolist() == [3] * 10
