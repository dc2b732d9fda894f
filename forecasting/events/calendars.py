"""The events of a place: Christmas and Easter, its public holidays and selling days, and the user's own."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache

from dateutil.easter import EASTER_ORTHODOX, EASTER_WESTERN, easter
from dateutil.relativedelta import SU, TH, relativedelta

from forecasting.events.countries import public_holidays
from forecasting.settings import Settings, Window

CHRISTMAS, EASTER = "Christmas", "Easter"
MAJOR_WINDOWS = {
    CHRISTMAS: Window(3, 1),
    EASTER: Window(2, 1),
    "Thanksgiving": Window(1, 0),
    "Lunar New Year": Window(2, 1),
    "Eid al-Fitr": Window(1, 0),
    "Diwali": Window(1, 0),
}
_ORTHODOX = {"BG", "BY", "CY", "GE", "GR", "MD", "ME", "MK", "RO", "RS", "RU", "UA"}
# One name for an event that the holidays library spells several ways, or renamed over the years.
_SAME_EVENT = {
    r"(King|Queen|Sovereign)'s Birthday": "King's Birthday",
    r"^Thanksgiving Day": "Thanksgiving",
    r"(Chinese|Lunar|Korean|Vietnamese) New Year(?!'s Eve)": "Lunar New Year",
    r"^Eid al-Fitr": "Eid al-Fitr",
    r"^(Diwali|Deepavali)": "Diwali",
    r"^ANZAC Day": "Anzac Day",
}
_MOTHERS_DAY_IN_MAY = {
    "AT",
    "AU",
    "BE",
    "BR",
    "CA",
    "CH",
    "DE",
    "DK",
    "FI",
    "IT",
    "JP",
    "NL",
    "NZ",
    "US",
    "ZA",
}
_FATHERS_DAY_IN_JUNE = {"CA", "FR", "GB", "IE", "JP", "NL", "US", "ZA"}


@dataclass(frozen=True)
class Event:
    """Where windows overlap, a major event keeps the week from a minor one."""

    name: str
    dates: tuple[date, ...]
    window: Window
    major: bool


def events_of(settings: Settings, warehouse: str, years: range) -> list[Event]:
    """A warehouse's events. One of the user's own replaces a built-in event of the same name."""
    own = [
        Event(event.name, tuple(sorted(event.dates)), event.window, major=True)
        for event in settings.own_events
        if not event.warehouses or warehouse in event.warehouses
    ]
    taken = {event.name for event in own}
    built_in = [event for event in country_events(settings.country_of(warehouse), years) if event.name not in taken]
    return [replace(event, window=settings.windows.get(event.name, event.window)) for event in built_in] + own


@cache
def country_events(code: str, years: range) -> tuple[Event, ...]:
    """The built-in events of a country or region such as AU-VIC, Christmas and Easter first."""
    dates: dict[str, list[date]] = defaultdict(list)
    for year in years:
        for name, day in _days_of(code, year).items():
            dates[name].append(day)
    return tuple(
        Event(name, tuple(days), MAJOR_WINDOWS.get(name, Window()), name in MAJOR_WINDOWS)
        for name, days in dates.items()
    )


def _days_of(code: str, year: int) -> dict[str, date]:
    country = code[:2]
    easter_sunday = easter(year, EASTER_ORTHODOX if country in _ORTHODOX else EASTER_WESTERN)
    days = {CHRISTMAS: date(year, 12, 25), EASTER: easter_sunday}
    for day, name in public_holidays(code, year):
        part_of_christmas = not (1, 2) < (day.month, day.day) < (12, 24)
        part_of_easter = "Easter" in name or name in ("Good Friday", "Holy Saturday", "Maundy Thursday")
        if not (part_of_christmas or part_of_easter or name.startswith("Day off")):
            days.setdefault(_usual_name(name, country), day)
    return days | _selling_days(country, year, easter_sunday)


def _usual_name(name: str, country: str) -> str:
    for pattern, usual in _SAME_EVENT.items():
        if re.search(pattern, name):
            return usual
    name = name.removesuffix(" (estimated)")
    return name if country == "US" else name.replace("Labor", "Labour")


def _selling_days(country: str, year: int, easter_sunday: date) -> dict[str, date]:
    """Days that move sales without being days off, which the holidays library leaves out."""
    if not country:
        return {}

    def sunday(nth: int, month: int) -> date:
        return date(year, month, 1) + relativedelta(weekday=SU(nth))

    days = {
        "Valentine's Day": date(year, 2, 14),
        "Black Friday": date(year, 11, 1) + relativedelta(weekday=TH(4)) + timedelta(days=1),
    }
    if country in _MOTHERS_DAY_IN_MAY:
        days["Mother's Day"] = sunday(2, 5)
    if country in ("GB", "IE"):
        days["Mother's Day"] = easter_sunday - timedelta(weeks=3)
    if country in _FATHERS_DAY_IN_JUNE:
        days["Father's Day"] = sunday(3, 6)
    if country in ("AU", "NZ"):
        days["Father's Day"] = sunday(1, 9)
    if country in ("AU", "CA", "GB", "IE", "NZ", "US"):
        days["Halloween"] = date(year, 10, 31)
    if country == "US":
        days["Super Bowl"] = sunday(2 if year >= 2022 else 1, 2)
    return days
