"""Country and region codes, and their public holidays."""

from datetime import date
from functools import cache

from forecasting.errors import InputError


def checked_country(code: str) -> str:
    """'au-vic' as 'AU-VIC', or an error that lists the choices. Empty means no country."""
    if not code.strip():
        return ""
    country, _, region = code.strip().upper().replace("_", "-").partition("-")
    country = {"UK": "GB"}.get(country, country)
    if country not in countries():
        raise InputError(
            f"'{code}' is not a country code. Use two letters, such as AU, NZ or US, with a region if you like: AU-VIC."
        )
    regions = {name.upper(): name for name in countries()[country]}
    if region and region not in regions:
        choices = f"Its regions are {', '.join(regions.values())}." if regions else "It has none."
        raise InputError(f"'{region}' is not a region of {country}. {choices}")
    return f"{country}-{regions[region]}" if region else country


@cache
def countries() -> dict[str, list[str]]:
    """Every country's two-letter code, with the codes of its regions."""
    import holidays

    return holidays.list_supported_countries(include_aliases=False)


@cache
def public_holidays(code: str, year: int) -> tuple[tuple[date, str], ...]:
    """A year's holidays with their English names, on their own dates rather than a Monday off in lieu."""
    if not code:
        return ()
    import holidays

    country, _, region = code.partition("-")
    try:
        # Without a language the names follow the machine's locale.
        found = holidays.country_holidays(country, region or None, year, observed=False, language="en_US")
    except NotImplementedError:
        checked_country(code)
        raise
    return tuple((day, name) for day in sorted(found) for name in found.get_list(day))
