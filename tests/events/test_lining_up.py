from datetime import datetime, timedelta

import numpy as np
import pytest
from dateutil.easter import easter
from numpy.testing import assert_allclose

from forecasting.events.lining_up import line_up
from forecasting.events.timeline import timeline_of
from forecasting.periods import Grid, Period
from forecasting.settings import Settings

HORIZON = 12


def mini_event(week_start):
    """(event, weeks after it, its year), worked out from dates alone."""
    for year in (week_start.year - 1, week_start.year):
        for name, day, before in (("Christmas", datetime(year, 12, 25).date(), 3), ("Easter", easter(year), 2)):
            offset = -((day - week_start.date()).days // 7)
            if -before <= offset <= 1:
                return name, offset, year
    return None


def literally(demand, start):
    """The paper's steps, one data point at a time."""
    weeks = [start + timedelta(weeks=week) for week in range(len(demand) + HORIZON)]
    events = [mini_event(week) for week in weeks]
    lined_up, done = list(demand), set(range(len(weeks) - 52, len(weeks)))
    for years in range(1, 8):
        for current in range(len(weeks) - 52, len(weeks)):
            previous = round((weeks[current] - timedelta(days=365.2425 * years) - start) / timedelta(weeks=1))
            if previous < 0:
                continue
            done.add(previous)
            then = events[current] and (*events[current][:2], events[current][2] - years)
            if then and then in events:
                lined_up[previous] = demand[events.index(then)]
            elif events[previous]:
                lined_up[previous] = mean_of_ordinary_neighbours(demand, events, previous)
    for week_53 in set(range(len(demand))) - done:
        if events[week_53]:
            lined_up[week_53] = mean_of_ordinary_neighbours(demand, events, week_53)
    return lined_up


def mean_of_ordinary_neighbours(demand, events, week):
    before = [demand[other] for other in range(week) if not events[other]][-1:]
    after = [demand[other] for other in range(week, len(demand)) if not events[other]][:1]
    return np.mean(before + after)


@pytest.mark.parametrize("seed", range(25))
def test_the_batched_version_agrees_with_the_papers_steps(seed):
    generator = np.random.default_rng(seed)
    start = datetime(2019, 1, 1) + timedelta(days=int(generator.integers(0, 1800)))
    values = generator.uniform(10, 100, (3, generator.integers(50, 300)))
    length = values.shape[1]
    timeline = timeline_of(Grid(Period.WEEK, start), length + HORIZON, Settings())
    assert_allclose(line_up(timeline, length).apply(values), [literally(row, start) for row in values])


def test_easter_moves_to_this_years_week_and_the_original_is_untouched():
    grid = Grid(Period.WEEK, datetime(2023, 1, 2))
    easters = grid.index_of(np.array([easter(year) for year in (2023, 2024, 2025)], "datetime64[D]"))
    length = int(easters[2]) - 6
    values = np.full((1, length), 100.0)
    values[0, easters[:2]] = 300
    lined_up = line_up(timeline_of(grid, length + HORIZON, Settings()), length).apply(values)
    assert np.flatnonzero(lined_up[0] != 100).tolist() == [easters[2] - 104, easters[2] - 52]
    assert np.flatnonzero(values[0] != 100).tolist() == easters[:2].tolist()


def test_a_dip_after_easter_moves_away_even_when_it_hid_anzac_day():
    grid = Grid(Period.WEEK, datetime(2025, 1, 6))
    length = int(grid.index_of(np.datetime64("2026-03-02")))
    values = np.full((1, length), 100.0)
    values[0, grid.index_of(np.datetime64("2025-04-25"))] = 40
    timeline = timeline_of(grid, length + HORIZON, Settings(country="AU"))
    dips = np.flatnonzero(line_up(timeline, length).apply(values)[0] != 100)
    assert list(grid.starts(dips + 52)) == [np.datetime64("2026-04-06")]
