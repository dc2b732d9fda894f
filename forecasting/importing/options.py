"""What a user can tell the importer when a file does not say it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ImportOptions:
    sku: str | None = None
    warehouse: str | None = None
    date: str | None = None
    quantity: str | None = None
    day_first: bool | None = None
    dates_are: str | None = None
    period: str | None = None
