"""Spikecast: weekly demand forecasts with the reason for every number.

These names are the public API. Everything else in the package may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from forecasting.errors import InputError, SpikecastError, WorkspaceError

if TYPE_CHECKING:
    from forecasting.api import compare, forecast
    from forecasting.workspace import Workspace

__all__ = ["InputError", "SpikecastError", "Workspace", "WorkspaceError", "compare", "forecast"]

# Loaded on first use, so that importing one numerical module does not bring in the store.
_HOMES = {"compare": "api", "forecast": "api", "Workspace": "workspace"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'forecasting' has no attribute '{name}'")
    return getattr(import_module(f"forecasting.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
