"""Every method, by name. A method listed here appears on the command line, in Python and on the pages."""

from difflib import get_close_matches
from functools import cache
from importlib import import_module

from forecasting.errors import InputError
from forecasting.methods.contract import Method

# Modules of this package, each with a METHODS tuple, in the order users see them.
_FAMILIES = (
    "auto",
    "hybrid",
    "hybrid_published",
    "baselines",
    "intermittent",
    "rbf",
    "weather_networks",
    "seasonal",
    "medium_term",
    "references",
)


@cache
def all_methods() -> dict[str, Method]:
    families = [import_module(f"forecasting.methods.{family}") for family in _FAMILIES]
    return {method.name: method for family in families for method in family.METHODS}


def method_named(name: str) -> Method:
    methods = all_methods()
    if name not in methods:
        close = get_close_matches(name, methods, n=1)
        hint = f"Did you mean '{close[0]}'?" if close else "List them with: spikecast methods"
        raise InputError(f"There is no method called '{name}'. {hint}")
    return methods[name]
