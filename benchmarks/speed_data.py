"""Simulated weekly sales of any size, written as Parquet in pieces so that a million series fit in memory."""

from datetime import datetime
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from forecasting.demo.catalogue import FEAST, SWEETS
from forecasting.demo.scenarios import event_factors
from forecasting.events.timeline import timeline_of
from forecasting.periods import Grid, Period
from forecasting.settings import Settings

WEEKS, WAREHOUSES = 156, 20
GRID = Grid(Period.WEEK, datetime(2023, 11, 6))
_SKUS_A_PIECE = 250


def write_sales(path: Path, series: int) -> None:
    """Every series has all 156 weeks, zeros included: fast and slow movers, seasons, events and promotions."""
    generator, skus = np.random.default_rng(7), series // WAREHOUSES
    pieces = (_piece(first, min(_SKUS_A_PIECE, skus - first), generator) for first in range(0, skus, _SKUS_A_PIECE))
    first = next(pieces)
    with pq.ParquetWriter(path, first.schema) as writer:
        writer.write_table(first)
        for piece in pieces:
            writer.write_table(piece)


def _piece(first_sku: int, skus: int, generator: np.random.Generator) -> pa.Table:
    weeks, timeline = np.arange(WEEKS), timeline_of(GRID, WEEKS, Settings())
    events = np.array([event_factors(timeline, effects) for effects in ({}, {}, {}, FEAST, SWEETS)])
    national = generator.lognormal(3, 1.4, (skus, 1)) * events[generator.integers(0, len(events), skus)]
    phase = generator.uniform(0, 2 * np.pi, (skus, 1))
    national *= 1 + generator.uniform(0, 0.3, (skus, 1)) * np.sin(2 * np.pi * weeks / 52.18 + phase)
    national *= np.exp(generator.normal(0, 0.02, national.shape).cumsum(axis=1))
    means = national[:, None] * generator.lognormal(0, 0.5, (skus, WAREHOUSES, 1))
    means *= generator.lognormal(0, 0.12, means.shape) * generator.choice([1, 2.5], means.shape, p=[0.98, 0.02])
    sku, warehouse, week = np.indices(means.shape).reshape(3, -1)
    return pa.table(
        {
            "sku": pa.array([f"P{first_sku + number:06}" for number in range(skus)]).take(sku),
            "warehouse": pa.array([f"W{number:02}" for number in range(WAREHOUSES)]).take(warehouse),
            "date": GRID.starts(week).astype("datetime64[D]"),
            "quantity": generator.poisson(means).ravel(),
        }
    )
