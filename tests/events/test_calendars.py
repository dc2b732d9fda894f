from datetime import date, datetime

import numpy as np
import pytest

from forecasting.errors import InputError
from forecasting.events.calendars import country_events
from forecasting.events.countries import checked_country
from forecasting.events.timeline import timeline_of, timelines_of
from forecasting.periods import Grid, Period
from forecasting.settings import OwnEvent, Settings, Window
from tests.builders import panel_of


def dates_in(code, year):
    return {event.name: event.dates[0] for event in country_events(code, range(year, year + 1))}


def test_without_a_country_there_are_only_christmas_and_easter():
    assert dates_in("", 2025) == {"Christmas": date(2025, 12, 25), "Easter": date(2025, 4, 20)}


@pytest.mark.parametrize(
    ("code", "name", "day"),
    [
        ("AU-VIC", "Melbourne Cup Day", date(2025, 11, 4)),
        ("AU-WA", "King's Birthday", date(2025, 9, 29)),
        ("AU-NSW", "King's Birthday", date(2025, 6, 9)),
        ("AU", "Father's Day", date(2025, 9, 7)),
        ("NZ", "Matariki", date(2025, 6, 20)),
        ("NZ", "Waitangi Day", date(2025, 2, 6)),
        ("US", "Thanksgiving", date(2025, 11, 27)),
        ("US", "Black Friday", date(2025, 11, 28)),
        ("GB", "Mother's Day", date(2025, 3, 30)),
        ("GR", "Easter", date(2024, 5, 5)),
    ],
)
def test_regional_events_fall_on_their_dates(code, name, day):
    assert dates_in(code, day.year)[name] == day


def test_days_inside_christmas_and_easter_are_not_events_of_their_own():
    assert not {"Good Friday", "Boxing Day", "New Year's Day", "Melbourne Cup Day"} & set(dates_in("AU-NSW", 2025))


def test_a_renamed_holiday_stays_one_event():
    (birthday,) = [event for event in country_events("AU-VIC", range(2021, 2025)) if "Birthday" in event.name]
    assert len(birthday.dates) == 4


def test_country_codes_are_tidied_or_refused_with_the_choices():
    assert [checked_country(code) for code in ("au-vic", "uk", " ")] == ["AU-VIC", "GB", ""]
    with pytest.raises(InputError, match="VIC"):
        checked_country("AU-XYZ")
    with pytest.raises(InputError, match="not a country"):
        checked_country("Australia")


@pytest.mark.parametrize("weekday", range(7))
def test_the_window_surrounds_the_week_that_holds_the_date(weekday):
    grid = Grid(Period.WEEK, datetime(2025, 1, 6 + weekday))
    timeline = timeline_of(grid, 60, Settings())
    easter = int(grid.index_of(np.datetime64("2025-04-20")))
    assert np.flatnonzero(timeline.event_names == "Easter").tolist() == list(range(easter - 2, easter + 2))
    assert set(timeline.year[timeline.event_names == "Christmas"]) == {2025}


def test_easter_keeps_its_week_from_anzac_day():
    grid = Grid(Period.WEEK, datetime(2024, 1, 1))
    names = timeline_of(grid, 104, Settings(country="AU")).event_names
    assert names[grid.index_of(np.array(["2024-04-25", "2025-04-25"], "datetime64[D]"))].tolist() == [
        "Anzac Day",
        "Easter",
    ]


def test_warehouses_follow_their_own_region_and_events():
    settings = Settings(
        country="AU-VIC",
        warehouse_countries={"Auckland": "NZ"},
        own_events=(OwnEvent("Show", (date(2022, 8, 10),), Window(1, 0), ("Geelong",)),),
    )
    panel = panel_of(np.ones((4, 52)), warehouses=["Auckland", "Ballarat", "Geelong", "Melbourne"])
    events = {tuple(rows): set(timeline.event_names) for timeline, rows in timelines_of(panel, settings)}
    assert set(events) == {(0,), (1, 3), (2,)}
    assert "Waitangi Day" in events[0,] - events[1, 3]
    assert events[2,] - events[1, 3] == {"Show"}
