"""Countries and regions by name, for choosing from."""

import re
from functools import cache


@cache
def country_names() -> dict[str, str]:
    """By two-letter code, in the order of their names."""
    from holidays.registry import COUNTRIES

    names = {code: re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name) for name, code, *_ in COUNTRIES.values()}
    return dict(sorted(names.items(), key=lambda item: item[1]))


@cache
def region_names(country: str) -> dict[str, str]:
    """A country's regions by code. One whose name is not known goes by its code."""
    if not country:
        return {}
    import holidays

    calendar = holidays.country_holidays(country)
    names = {code: name for name, code in reversed(calendar.subdivisions_aliases.items())}
    return {code: names.get(code, code) for code in calendar.subdivisions}
