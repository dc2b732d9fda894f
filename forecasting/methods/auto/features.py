"""What the learned correction is told about a series, and about each step ahead.

Demand is mostly given as its gap from the structural forecast, in multiples of the series' own noise, so that
series of every size teach the same trees.
"""

from dataclasses import dataclass

import numpy as np

from forecasting.methods.auto.pooling import or_zero, ratio
from forecasting.methods.auto.structure import Structure
from forecasting.methods.auto.windows import centred_mean
from forecasting.methods.auto.years import by_calendar, other_years
from forecasting.methods.contract import Block
from forecasting.panel import last_known

_LOOK_BACK = 52  # periods
_SLOW, _FAST = 0.97, 0.8  # decay a period
_MOST_OVER_CLEAN_NOISE = 2.5  # so that one great spike cannot open a quiet series to great corrections
_LONGEST_ECHO = 27


@dataclass(frozen=True, eq=False)
class Features:
    """of_series: inputs x series. of_step: inputs x series x horizon. scale: series x horizon, a correction's unit."""

    of_series: np.ndarray
    of_step: np.ndarray
    scale: np.ndarray


class _Lately:
    """The latest periods of a block, and fading means over them."""

    def __init__(self, block: Block, structure: Structure) -> None:
        length = block.panel.length
        self.periods = slice(max(length - _LOOK_BACK, 0), length)
        self.sold, self.yearly = structure.history.sold[:, self.periods], structure.yearly[:, self.periods]
        self.adjusted = self.sold / np.maximum(self.yearly, 0.2)
        self.back = np.arange(self.sold.shape[1])[::-1]
        weights = {decay: ~np.isnan(self.sold) * decay**self.back for decay in (_SLOW, _FAST)}
        self._weights = {decay: ratio(each, each.sum(axis=1, keepdims=True)) for decay, each in weights.items()}

        levels = structure.paths[:, 2, self.periods]
        expected = np.concatenate([levels[:, :1], levels[:, :-1]], axis=1) * self.yearly
        self.misses = or_zero(self.sold - expected)
        clean = self.mean(np.abs(or_zero(structure.history.repeatable[:, self.periods] - expected)))
        noise = np.minimum(self.mean(np.abs(self.misses)), _MOST_OVER_CLEAN_NOISE * clean)
        self.level = structure.level[:, 0]
        self.size = np.maximum(0.7 * self.level + 0.3 * structure.levels.by_memory[:, -1], 1e-9)
        self.noise = np.minimum(ratio(noise, self.mean(np.maximum(self.yearly, 1))), 2 * self.size)
        self.unit = self.noise + 0.02 * self.size

    def mean(self, values: np.ndarray, decay: float = _SLOW) -> np.ndarray:
        """`values` hold no NaN. Periods of unknown demand do not count."""
        return (values * self._weights[decay]).sum(axis=1)

    def gap(self, values: np.ndarray) -> np.ndarray:
        return or_zero((values - self.level) / self.unit)


def features_of(block: Block, structure: Structure) -> Features:
    lately = _Lately(block, structure)
    stretch = 0.25 + 0.75 * structure.factors[:, block.panel.length :]
    of_series = [*_levels(block, structure, lately), *_manner(structure, lately)]
    of_step = _steps(block, structure, lately, lately.unit[:, None] * stretch)
    if (promotions := structure.promotions) is not None:
        ahead, lifts = slice(block.panel.length, None), structure.lifts
        share = promotions.share[:, ahead]
        of_step += [share, promotions.cut[:, ahead], lifts[:, ahead], lifts[:, block.panel.length - 1 : -1]]
        of_step.append(structure.siblings.mean(share, np.ones(len(share))))
        of_series.append(lately.mean(lifts[:, lately.periods]))
    steps = np.array([np.broadcast_to(each, stretch.shape) for each in of_step], dtype=np.float32)
    scale = (lately.noise * (lately.level > 0))[:, None] * stretch
    return Features(np.array(of_series, dtype=np.float32), steps, scale)


def _of_sku(structure: Structure, values: np.ndarray) -> np.ndarray:
    return or_zero(structure.siblings.mean(np.clip(values, -5, 5), np.sqrt(structure.level[:, 0])))


def _levels(block: Block, structure: Structure, lately: _Lately) -> list[np.ndarray]:
    """Other views of where the level stands, for the series and for its SKU."""
    levels, adjusted, selling = structure.levels, or_zero(lately.adjusted), lately.sold > 0
    half_year = last_known(lately.adjusted, 26)
    ordered, last = np.sort(half_year, axis=1), np.maximum((~np.isnan(half_year)).sum(axis=1) - 1, 0)
    quartiles = [ordered[np.arange(len(last)), (last * quarter + 2) // 4] for quarter in (1, 2, 3)]
    normal = (
        block.spikes.normal[:, lately.periods] / np.maximum(lately.yearly, 0.2) / structure.lifts[:, lately.periods]
    )
    shared = [half_year[:, -1], half_year[:, -2], *levels.by_memory.T[1::2], quartiles[1]]
    own = [half_year[:, -3], half_year[:, -4], *levels.by_memory.T[::2], quartiles[0], quartiles[2]]
    own += [levels.near, levels.far, last_known(normal, 1)[:, 0]]
    for decay in (_SLOW, _FAST):
        mean = lately.mean(adjusted, decay)
        own += [mean, ratio(mean, lately.mean(selling, decay))]
    gaps = [lately.gap(each) for each in shared + own]
    return gaps + [_of_sku(structure, gap) for gap in gaps[: len(shared)]]


def _manner(structure: Structure, lately: _Lately) -> list[np.ndarray]:
    """How the series behaves: its silences, age, size and the shape of its errors."""
    misses, sizes = lately.misses, np.abs(lately.misses)
    skew = ratio(lately.mean(misses * sizes), lately.mean(misses**2))
    persistence = ratio((misses[:, 1:] * misses[:, :-1]).sum(axis=1), (misses**2).sum(axis=1))
    shared = [lately.mean(lately.sold == 0, _FAST), skew, persistence]
    return [
        *shared,
        *(_of_sku(structure, each) for each in shared),
        lately.mean(lately.sold == 0),
        (lately.sold > 0)[:, ::-1].argmax(axis=1),
        (~np.isnan(lately.sold)).mean(axis=1),
        lately.size,
        lately.unit / lately.size,
        ratio(lately.mean(sizes, _FAST), lately.mean(sizes), 1.0),
        structure.levels.lag,
    ]


def _steps(block: Block, structure: Structure, lately: _Lately, unit: np.ndarray) -> list[np.ndarray]:
    length, season, repeatable = block.panel.length, structure.season, structure.history.repeatable
    ahead, relative = slice(length, None), lately.size[:, None] / unit
    fading = 0.85**lately.back
    pieces_now = (season.pieces[..., lately.periods] * (fading / fading.sum())).sum(axis=2)
    changes = (season.pieces[..., ahead] - pieces_now[..., None]) * relative[:, None]
    around = other_years(block, centred_mean(repeatable, 7), since=length - 1)
    others, forecast = structure.cycle[:, ahead] * structure.lifts[:, ahead], structure.forecast
    in_other_years = or_zero((other_years(block, repeatable, 0.8, since=length) * others - forecast) / unit)
    at_event, major = by_calendar(block)
    return [
        *changes.transpose(1, 0, 2),
        np.arange(block.horizon),
        structure.yearly[:, ahead],
        (structure.yearly[:, ahead] - 1) * relative,
        (pieces_now * season.weights).sum(axis=1, keepdims=True) * relative,
        (structure.cycle[:, ahead] - 1) * relative,
        structure.trend / unit,
        at_event[:, ahead] * 1.0 + major[:, ahead],
        season.years_known[:, ahead],
        in_other_years,
        _of_sku(structure, in_other_years),
        or_zero((around[:, 1:] * others - forecast) / unit),
        lately.gap(around[:, 0])[:, None],
        _echo(block, structure) * relative,
    ]


def _echo(block: Block, structure: Structure) -> np.ndarray:
    """The SKU's own rhythm, such as a promotion every few weeks, carried on by its autocorrelations."""
    length, siblings = block.panel.length, structure.siblings
    periods = slice(max(length - 2 * _LOOK_BACK, 0), length)
    adjusted = structure.history.sold[:, periods] / np.maximum(structure.yearly[:, periods], 0.2)
    roots = np.sqrt(ratio(adjusted, centred_mean(adjusted, _LONGEST_ECHO), np.nan))
    wave = or_zero(siblings.mean(roots, np.sqrt(structure.level[:, 0])))[siblings.first]
    wave = np.where(wave > 0, wave - ratio(wave.sum(axis=1), (wave > 0).sum(axis=1))[:, None], 0)
    wave = np.pad(wave, ((0, 0), (_LONGEST_ECHO, 0)))
    energy, echo = np.einsum("ij,ij->i", wave, wave), np.zeros((len(wave), max(block.horizon, _LONGEST_ECHO)))
    for lag in range(1, _LONGEST_ECHO + 1):
        correlation = ratio(np.einsum("ij,ij->i", wave[:, lag:], wave[:, :-lag]), energy)
        echo[:, :lag] += (correlation * np.abs(correlation))[:, None] * wave[:, -lag:]
    return siblings.spread(echo[:, : block.horizon])
