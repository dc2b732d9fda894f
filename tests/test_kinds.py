import numpy as np
import pytest

from forecasting.kinds import KINDS, kinds_of
from forecasting.panel import from_launch
from tests.builders import panel_of

CASES = [
    ("ordinary", [20] * 120),
    ("ordinary", [20] * 118 + [0] * 2),
    ("ordinary", [20] * 110 + [np.nan] * 10),
    ("slow", [2, 0, 0] * 40),
    ("slow", [2, 0, 0] * 38 + [0] * 6),
    ("slow", ([9] * 6 + [0] * 46) * 2),  # it sells only in its season
    ("new", [0] * 110 + [5] * 10),
    ("withdrawn", [20] * 112 + [0] * 8),
    ("withdrawn", [2, 0, 0] * 30 + [0] * 30),
    ("never sold", [0] * 120),
]


@pytest.mark.parametrize(("kind", "demand"), CASES)
def test_kinds(kind, demand):
    panel = panel_of(from_launch(np.array([demand], dtype=float)))
    assert KINDS[kinds_of(panel, np.array([False]))[0]] == kind
