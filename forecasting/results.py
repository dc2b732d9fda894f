"""A block's results as the tables that a run stores. Dates are the first instants of their periods."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from forecasting.evaluation.ordering import recent_daily_sales
from forecasting.events.timeline import Timeline
from forecasting.kinds import KINDS, kinds_of
from forecasting.methods.contract import Block
from forecasting.methods.guard import Outcome
from forecasting.panel import Driver, known_mean, last_known
from forecasting.parts import Part
from forecasting.safety import RULES, Guarded
from forecasting.spikes.evidence import FINDINGS, NOT_KNOWN, list_spikes
from forecasting.spikes.verdicts import SEASONAL

RECENT_PERIODS = 13


@dataclass(frozen=True, eq=False)
class Answer:
    block: Block
    method: str
    fallback_method: str
    outcome: Outcome
    rules: Guarded
    final: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    error_scale: np.ndarray
    error_class: np.ndarray


@dataclass(frozen=True, eq=False)
class Tables:
    """Their columns are described in store/run_schema.sql."""

    series: pa.Table
    forecasts: pa.Table
    spikes: pa.Table
    evidence: pa.Table
    rules: pa.Table

    def by_name(self) -> dict[str, pa.Table]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def only(self, series_ids: pd.Index) -> Self:
        if len(series_ids) == len(self.series):
            return self
        wanted = pc.field("series_id").isin(series_ids.to_numpy())
        return type(self)(**{name: table.filter(wanted) for name, table in self.by_name().items()})

    @classmethod
    def joined(cls, pieces: Sequence[Self]) -> Self:
        if len(pieces) == 1:
            return pieces[0]
        names = pieces[0].by_name()
        return cls(**{name: pa.concat_tables([getattr(piece, name) for piece in pieces]) for name in names})


def tables_of(answer: Answer) -> Tables:
    listed = [_spike_tables(answer.block, timeline, rows) for timeline, rows in answer.block.timelines]
    spikes, evidence = (pa.concat_tables(tables) for tables in zip(*listed, strict=True))
    return Tables(_series(answer), _forecasts(answer), spikes, evidence, _rules(answer))


def bare_table(answer: Answer) -> pa.Table:
    """A row for each series and period, in that order."""
    series = np.repeat(np.arange(len(answer.final)), answer.final.shape[1])
    method, fallback = (column.dictionary_encode().take(series) for column in _method_and_fallback(answer))
    numbers = {"base": answer.outcome.base, "forecast": answer.final, "lower": answer.lower, "upper": answer.upper}
    flat = {name: values.ravel() for name, values in numbers.items()}
    return pa.table({"method": method, **flat, "rule": _words(answer.rules.raised_by, RULES), "fallback": fallback})


def _method_and_fallback(answer: Answer) -> tuple[pa.Array, pa.Array]:
    count, fallbacks = len(answer.final), answer.outcome.fallbacks
    fell_back = np.isin(np.arange(count), list(fallbacks))
    return _words(fell_back.astype(int), [answer.method, answer.fallback_method]), _by_row(fallbacks, count)


def _words(codes: np.ndarray, words: Sequence[str]) -> pa.Array:
    """Text by index, without making a Python string a row. Index -1 is the empty string."""
    indices = np.where(codes < 0, len(words), codes).astype(np.int32).ravel()
    return pa.array([*words, ""], pa.string()).take(indices)


def _by_row(texts: Mapping[int, str], count: int) -> pa.Array:
    column = np.full(count, "", dtype=object)
    column[list(texts)] = list(texts.values())
    return pa.array(column, pa.string())


def _numbers(values: np.ndarray) -> pa.Array:
    return pa.array(values, from_pandas=True)  # NaN becomes NULL


def _series(answer: Answer) -> pa.Table:
    panel, spikes, outcome = answer.block.panel, answer.block.spikes, answer.outcome
    method, fallback = _method_and_fallback(answer)
    return pa.table(
        {
            "series_id": panel.keys.index.to_numpy(),
            "kind": _words(kinds_of(panel, spikes.any_seasonal), KINDS),
            "method": method,
            "fallback": fallback,
            "note": _by_row(outcome.notes, len(panel)),
            "band_lower": _numbers(spikes.band[:, 0]),
            "band_upper": _numbers(spikes.band[:, 1]),
            "last_quantity": _numbers(last_known(panel.values, 1)[:, 0]),
            "recent_mean": _numbers(known_mean(panel.values[:, -RECENT_PERIODS:])),
            "forecast_total": answer.final.sum(axis=1),
            "safety_total": answer.rules.added.sum(axis=1),
            "recent_daily": _numbers(recent_daily_sales(panel)),
            "error_class": answer.error_class,
        }
    )


def _forecasts(answer: Answer) -> pa.Table:
    block, (count, horizon) = answer.block, answer.final.shape
    steps, panel = np.arange(horizon), block.panel
    names: list[str] = []
    events = np.empty((count, horizon), dtype=int)
    for timeline, rows in block.timelines:
        ahead = timeline.event[panel.length :]
        events[rows] = np.where(ahead < 0, -1, ahead + len(names))
        names += timeline.names
    parts, nothing = {**answer.outcome.parts, Part.SAFETY: answer.rules.added}, np.zeros(count * horizon)
    return pa.table(
        {
            "series_id": np.repeat(panel.keys.index.to_numpy(), horizon),
            "step": np.tile(steps + 1, count),
            "date": np.tile(panel.grid.starts(panel.length + steps), count),
            "base": answer.outcome.base.ravel(),
            "forecast": answer.final.ravel(),
            "lower": answer.lower.ravel(),
            "upper": answer.upper.ravel(),
            "error_scale": answer.error_scale.ravel().astype(np.float32),
            "rule": _words(answer.rules.raised_by, RULES),
            "event_name": _words(events, names),
            **{part.value: parts.get(part, nothing).ravel() for part in Part},
        }
    )


def _spike_tables(block: Block, timeline: Timeline, rows: np.ndarray) -> tuple[pa.Table, pa.Table]:
    spikes, starts, ids = block.spikes, block.panel.grid.starts, block.panel.keys.index.to_numpy()
    found = list_spikes(spikes, timeline, rows, block.panel.driver(Driver.PROMOTION, block.panel.length))
    peaks = (found.row, found.peak)
    listing = {
        "series_id": ids[found.row],
        "date": starts(found.peak),
        "first_date": starts(found.first),
        "last_date": starts(found.last),
        "event": _words(timeline.event[found.peak], timeline.names),
        "verdict": _words((np.abs(spikes.verdict[peaks]) == SEASONAL).astype(int), ["one-off", "seasonal"]),
        "size": spikes.demand[peaks] - spikes.normal[peaks],
        "normal": spikes.normal[peaks],
        "decided": spikes.decided[peaks],
        "reason": _words(found.reason, found.reasons),
    }
    spike, column = np.nonzero(found.findings != NOT_KNOWN)
    cells = (found.row[spike], found.periods[spike, column])
    evidence = {
        "series_id": ids[cells[0]],
        "spike_date": starts(found.peak[spike]),
        "year": timeline.first_year + column,
        "date": starts(cells[1]),
        "quantity": spikes.demand[cells],
        "normal": spikes.normal[cells],
        "finding": _words(found.findings[spike, column], FINDINGS),
    }
    return pa.table(listing), pa.table(evidence)


def _rules(answer: Answer) -> pa.Table:
    rules, panel = answer.rules, answer.block.panel
    row, rule = np.nonzero(~np.isnan(rules.floors))
    raised = rules.raised_by[row] == rule[:, None]
    width = rules.weeks.shape[1]
    periods = last_known(np.where(np.isnan(panel.values[row]), np.nan, np.arange(panel.length)), width)
    offsets = np.arange(len(row) + 1, dtype=np.int32) * width
    dates = pa.array(panel.grid.starts(np.nan_to_num(periods).ravel()), mask=np.isnan(periods).ravel())
    return pa.table(
        {
            "series_id": panel.keys.index.to_numpy()[row],
            "rule": _words(rule, RULES),
            "floor": rules.floors[row, rule],
            "weeks_raised": raised.sum(axis=1),
            "added": (rules.added[row] * raised).sum(axis=1),
            "trigger_dates": pa.ListArray.from_arrays(offsets, dates),
            "trigger_quantities": pa.ListArray.from_arrays(offsets, _numbers(rules.weeks[row].ravel())),
        }
    )
