"""Laying a user's parameters over a dataclass of defaults."""

from collections.abc import Mapping
from typing import TypeVar

Defaults = TypeVar("Defaults")


def adjusted(defaults: Defaults, parameters: Mapping[str, float]) -> Defaults:
    """A copy with each field that a parameter names set to it, as a whole number where the default is one."""
    fields = {name: type(value)(parameters.get(name, value)) for name, value in vars(defaults).items()}
    return type(defaults)(**fields)
