"""The adapter for methods that can only work on one series at a time."""

import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from forecasting.methods.contract import Block, Forecast
from forecasting.panel import Driver
from forecasting.parts import Part
from forecasting.periods import Grid


class Declined(Exception):
    """Raised with the reason when a method has no answer for a series, such as too short a history."""


@dataclass(frozen=True, eq=False)
class Series:
    """One series from its first known period to its last, with gaps bridged by straight lines.

    `horizon` exceeds the block's where the latest periods are unknown: the adapter drops the extra steps.
    """

    block: Block
    row: int
    first: int  # where `values` begins on the block's grid
    values: np.ndarray
    horizon: int

    @property
    def grid(self) -> Grid:
        return self.block.panel.grid

    @property
    def parameters(self) -> Mapping[str, float]:
        return self.block.parameters

    @property
    def starts(self) -> np.ndarray:
        """When each period of the history and the horizon begins."""
        return self.grid.starts(self.first + np.arange(len(self.values) + self.horizon))

    @property
    def country(self) -> str:
        return self.block.settings.country_of(self.block.panel.keys["warehouse"].iat[self.row])

    def driver(self, name: Driver) -> np.ndarray | None:
        """A driver over the history and the horizon, NaN where not given; None if it is never given."""
        panel = self.block.panel
        if name not in panel.drivers:
            return None
        values = np.full(len(self.values) + self.horizon, np.nan)
        given = panel.drivers[name][self.row, self.first : self.first + len(values)]
        values[: len(given)] = given
        return None if np.isnan(values).all() else values

    def generator(self) -> np.random.Generator:
        """Seeded by the run's seed and the series' name, so the block it is in makes no difference."""
        key = self.block.panel.keys.iloc[self.row]
        name = zlib.crc32(f"{key['sku']}\0{key['warehouse']}".encode())
        return np.random.default_rng([self.block.settings.seed, name])


@dataclass(frozen=True, eq=False)
class SeriesForecast:
    """As `Forecast`, with one-dimensional arrays: parts of `horizon` values, `fitted` as long as `values`."""

    parts: Mapping[Part, np.ndarray]
    fitted: np.ndarray | None = None


def series_of(block: Block, row: int = 0) -> Series:
    demand = block.panel.values[row]
    known = np.flatnonzero(~np.isnan(demand))
    if not len(known):
        raise Declined("no sales yet")
    first, end = int(known[0]), int(known[-1]) + 1
    values = np.interp(np.arange(first, end), known, demand[known])
    return Series(block, row, first, values, block.horizon + len(demand) - end)


def by_series(forecast_one: Callable[[Series], SeriesForecast]) -> Callable[[Block], Forecast]:
    """Turn a function of one series into a method's `forecast`."""
    return partial(_forecast_each, forecast_one)


def _forecast_each(forecast_one: Callable[[Series], SeriesForecast], block: Block) -> Forecast:
    shape = (len(block.panel), block.horizon)
    parts = {Part.LEVEL: np.zeros(shape)}
    fitted = np.full(block.panel.values.shape, np.nan) if block.want_fitted else None
    declined = {}
    for row in range(len(block.panel)):
        try:
            series = series_of(block, row)
            answer = forecast_one(series)
        except Declined as reason:
            declined[row] = str(reason)
            continue
        for part, values in answer.parts.items():
            if part not in parts:
                parts[part] = np.zeros(shape)
            parts[part][row] = values[-block.horizon :]
        if fitted is not None and answer.fitted is not None:
            fitted[row, series.first : series.first + len(series.values)] = answer.fitted
    return Forecast(parts, fitted, declined)
