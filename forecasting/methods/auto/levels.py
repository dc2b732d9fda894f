"""The level of demand once season and promotions are out, and its trend."""

from dataclasses import dataclass

import numpy as np

from forecasting.compiled import kernel
from forecasting.methods.auto.pooling import Siblings, or_zero, ratio
from forecasting.periods import Period

# Smoothing constants, from the shortest memory to the longest.
_ALPHAS = {
    Period.WEEK: (0.65, 0.35, 0.18, 0.09, 0.04, 0.015),
    Period.MONTH: (0.8, 0.5, 0.3, 0.16, 0.08, 0.04),
    Period.DAY: (0.5, 0.2, 0.08, 0.035, 0.015, 0.005),
    Period.HOUR: (0.5, 0.1, 0.03, 0.01, 0.004, 0.0015),
}
_FAR = {Period.WEEK: 7, Period.MONTH: 5, Period.DAY: 14, Period.HOUR: 24}  # periods ahead
_USUAL_NEAR = np.array([1.5, 2.0, 2.0, 1.2, 0.8, 0.5])
_USUAL_FAR = np.array([1.0, 1.2, 1.5, 1.5, 1.2, 1.0])
_CHOOSINESS = 20.0  # how sharply a memory's share falls with its past error
_TREND_DOUBT = 6.0


@dataclass(frozen=True, eq=False)
class Levels:
    """One value a series, but `by_memory` (series x memories) and `fitted` (series x history).

    near, far: the blends of the memories that have best forecast the next period, and a later one.
    lag: how many periods old the far level's information is.
    noise: the mean absolute error of the next period's forecast.
    """

    by_memory: np.ndarray
    near: np.ndarray
    far: np.ndarray
    lag: np.ndarray
    noise: np.ndarray
    near_shares: np.ndarray
    far_shares: np.ndarray


def memories(demand: np.ndarray, factors: np.ndarray, period: Period) -> np.ndarray:
    """Series x memories x history: smoothed demand over smoothed factors, so an off-season says little."""
    paths = np.empty((len(demand), len(_ALPHAS[period]), demand.shape[1]))
    _smooth(np.ascontiguousarray(demand), np.ascontiguousarray(factors), 1 - np.array(_ALPHAS[period]), paths)
    return paths


def levels_of(paths: np.ndarray, demand: np.ndarray, factors: np.ndarray, period: Period, siblings: Siblings) -> Levels:
    alphas, latest = np.array(_ALPHAS[period]), or_zero(paths[..., -1])
    blends, noises = [], []
    for ahead, usual in ((1, _USUAL_NEAR), (_FAR[period], _USUAL_FAR)):
        errors, count = np.zeros(latest.shape), np.zeros(len(latest))
        _errors(
            paths, np.ascontiguousarray(demand), np.ascontiguousarray(factors), ahead, 1 - alphas[-1], errors, count
        )
        worse = np.log(ratio(errors, errors.min(axis=1, keepdims=True), 1.0).clip(1))
        worse = worse * (count / (count + 15))[:, None]
        worse = (worse + siblings.mean(worse, np.ones(len(worse)))) / 2
        shares = usual * np.exp(-_CHOOSINESS * (worse - worse.min(axis=1, keepdims=True)))
        blends.append(shares / shares.sum(axis=1, keepdims=True))
        noises.append(ratio(errors.min(axis=1), count))
    near, far = ((latest * shares).sum(axis=1) for shares in blends)
    return Levels(latest, near, far, (blends[1] * (1 / alphas - 1)).sum(axis=1), noises[0], *blends)


def nearness(period: Period, horizon: int) -> np.ndarray:
    """The near level's share at each step ahead."""
    return 0.15 ** (np.arange(horizon) / _FAR[period])


def trend_of(adjusted: np.ndarray, levels: Levels, period: Period, horizon: int) -> np.ndarray:
    """Series x horizon units to add to the level. Only growth that held through three spells running counts."""
    spell = {Period.WEEK: 13, Period.MONTH: 6, Period.DAY: 28, Period.HOUR: 168}[period]
    spell = min(spell, adjusted.shape[1] // 4)
    if spell < 3:
        return np.zeros((len(adjusted), horizon))
    spells = np.ascontiguousarray(adjusted[:, -4 * spell :]).reshape(len(adjusted), 4, spell)
    counts = (~np.isnan(spells)).sum(axis=2)
    steps = or_zero(np.diff(ratio(or_zero(spells).sum(axis=2), counts, np.nan), axis=1)) / spell
    steady = np.maximum(steps.min(axis=1), 0) + np.minimum(steps.max(axis=1), 0)
    slope = steady * ratio(steady**2, steady**2 + _TREND_DOUBT * levels.noise**2 / spell**3)
    reach = np.minimum(levels.lag, spell)[:, None] + np.cumsum((1 - 0.3 / spell) ** np.arange(horizon))
    return np.clip(slope[:, None] * reach, -0.5 * levels.far[:, None], levels.far[:, None])


@kernel
def _smooth(demand: np.ndarray, factors: np.ndarray, decays: np.ndarray, paths: np.ndarray) -> None:
    for row in range(len(demand)):
        for memory in range(len(decays)):
            total, weight = 0.0, 0.0
            for period in range(demand.shape[1]):
                if not np.isnan(demand[row, period]):
                    total = decays[memory] * total + demand[row, period]
                    weight = decays[memory] * weight + factors[row, period]
                paths[row, memory, period] = total / weight


@kernel
def _errors(
    paths: np.ndarray,
    demand: np.ndarray,
    factors: np.ndarray,
    ahead: int,
    decay: float,
    errors: np.ndarray,
    count: np.ndarray,
) -> None:
    """Discounted sums of each memory's absolute errors, `ahead` periods on."""
    for row in range(len(demand)):
        for period in range(ahead, demand.shape[1]):
            if not np.isnan(demand[row, period] + paths[row, 0, period - ahead]):
                count[row] = decay * count[row] + 1
                for memory in range(paths.shape[1]):
                    miss = demand[row, period] - paths[row, memory, period - ahead] * factors[row, period]
                    errors[row, memory] = decay * errors[row, memory] + abs(miss)
