"""Finding spikes: second differences outside a band, confirmed and sized on the demand itself."""

import numpy as np

from forecasting.compiled import kernel
from forecasting.settings import Band

# A week's strength, signed by direction. A faint week counts only beside a clear one, or as its repeat.
FAINT, CLEAR = 1, 2

_SIDE = 5  # ordinary periods each way in the running median that gives normal demand
_FEWEST_DIFFERENCES = 8
_MAD_TO_DEVIATION = 1.4826
_DIFFERENCE_GAIN = 6**0.5  # weights 1, -2, 1 multiply the deviation of independent noise by this
_FAINT_PER_WIDTH, _CLEAR_PER_WIDTH = 1.25, 1.75  # deviations of demand, per deviation of the band
_SMALLEST_SHARE = 0.1  # of normal demand; anything less is no news to a planner
_SLOW_ZERO_SHARE = 0.2
_SMALLEST_SPARSE_SPIKE = 10.0
_LAUNCH_PERIODS = 3
_LONGEST_OPEN_SPIKE = 2  # periods; outside major events, a longer run that has not ended is a new level
_LONGEST_SEASON = 10  # periods of unbroken sales around a major event


def second_differences(values: np.ndarray) -> np.ndarray:
    """y[t-1] - 2 y[t] + y[t+1], standing at t, so one high week reads +1, -2, +1. NaN at both ends."""
    differences = np.full(values.shape, np.nan)
    differences[..., 1:-1] = values[..., :-2] - 2 * values[..., 1:-1] + values[..., 2:]
    return differences


def detect(values: np.ndarray, major: np.ndarray, band: Band) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For a series x periods block: normal demand, each period's strength, and each series' band.

    `major` marks the periods in major event windows, which say nothing of normal demand.
    The band is series x (lower, upper), NaN for slow movers and very short series.
    """
    normal = np.full(values.shape, np.nan)
    strength = np.zeros(values.shape, dtype=np.int8)
    limits = np.full((len(values), 2), np.nan)
    _detect(
        np.ascontiguousarray(values),
        major,
        band.kind == "robust",
        float(band.width),
        normal,
        strength,
        limits,
    )
    return normal, strength, limits


@kernel
def _detect(
    values: np.ndarray,
    major: np.ndarray,
    robust: bool,
    width: float,
    normal: np.ndarray,
    strength: np.ndarray,
    limits: np.ndarray,
) -> None:
    work = np.empty((3, max(values.shape[1], 2 * _SIDE + 2)))
    for row in range(len(values)):
        demand = values[row]
        _running_median(demand, major, normal[row], work[0], work[1])
        noise, usual = _fit_band(demand, normal[row], robust, width, limits[row], work[0])
        if noise > 0:
            _standardise(demand, normal[row], noise, usual, work[2])
            _mark_runs(demand, major, normal[row], work[2], limits[row], width, strength[row], work[0])
        _mark_sparse(demand, major, normal[row], noise == 0, strength[row])


@kernel
def _median(work: np.ndarray, count: int) -> float:
    """The median of work[:count], which it reorders (Hoare's selection)."""
    middle, low, high = count // 2, 0, count - 1
    while low < high:
        pivot, left, right = work[middle], low, high
        while left <= right:
            while work[left] < pivot:
                left += 1
            while work[right] > pivot:
                right -= 1
            if left <= right:
                work[left], work[right] = work[right], work[left]
                left, right = left + 1, right - 1
        if right < middle:
            low = left
        if left > middle:
            high = right
    below = work[middle] if count % 2 else work[0]
    for index in range(middle):
        below = max(below, work[index])
    return float(below + work[middle]) / 2


@kernel
def _running_median(
    demand: np.ndarray, major: np.ndarray, normal: np.ndarray, ordinary: np.ndarray, window: np.ndarray
) -> None:
    """The median of the nearest eleven known periods outside major events, kept sorted as it slides."""
    count = 0
    for period in range(len(demand)):
        if not major[period] and not np.isnan(demand[period]):
            ordinary[count] = demand[period]
            count += 1
    size, first, passed = min(count, 2 * _SIDE + 1), 0, 0
    for index in range(size):
        _insert(window, index, index + 1, ordinary[index])
    for period in range(len(demand)):
        if np.isnan(demand[period]):
            continue
        if first < min(passed - _SIDE, count - size):
            place = 0
            while window[place] != ordinary[first]:
                place += 1
            _insert(window, place, size, ordinary[first + size])
            first += 1
        normal[period] = (window[(size - 1) // 2] + window[size // 2]) / 2 if size else demand[period]
        passed += not major[period]


@kernel
def _insert(window: np.ndarray, free: int, size: int, value: float) -> None:
    """Put `value` in order into window[:size], which is sorted but for its `free` place."""
    while free > 0 and window[free - 1] > value:
        window[free] = window[free - 1]
        free -= 1
    while free < size - 1 and window[free + 1] < value:
        window[free] = window[free + 1]
        free += 1
    window[free] = value


@kernel
def _fit_band(
    demand: np.ndarray, normal: np.ndarray, robust: bool, width: float, limits: np.ndarray, work: np.ndarray
) -> tuple[float, float]:
    """Fill in the band. Returns the demand's noise and usual level, or zeros where there is no band.

    Only periods in which the series was selling count, or a long silence would shrink the band to nothing.
    """
    count, zeros, level, total, squares = 0, 0, 0.0, 0.0, 0.0
    for period in range(1, len(demand) - 1):
        difference = demand[period - 1] - 2 * demand[period] + demand[period + 1]
        if normal[period] > 0 and not np.isnan(difference):
            work[count] = abs(difference)
            count, zeros, level = count + 1, zeros + (demand[period] == 0), level + normal[period]
            total, squares = total + difference, squares + difference * difference
    if count < _FEWEST_DIFFERENCES or zeros > _SLOW_ZERO_SHARE * count:
        return 0.0, 0.0
    usual = level / count
    noise = max(_MAD_TO_DEVIATION * _median(work, count) / _DIFFERENCE_GAIN, 0.01 * usual)
    centre, deviation = 0.0, noise * _DIFFERENCE_GAIN
    if not robust:
        centre = total / count
        deviation = np.sqrt(max(squares - count * centre * centre, 0.0) / (count - 1))
    limits[0], limits[1] = centre - width * deviation, centre + width * deviation
    return noise, usual


@kernel
def _standardise(demand: np.ndarray, normal: np.ndarray, noise: float, usual: float, scores: np.ndarray) -> None:
    """Each period's departure from normal in deviations. Noise grows with the level; counts always have some."""
    counted = True
    for value in demand:
        counted = counted and (value == np.floor(value) or np.isnan(value))
    for period in range(len(demand)):
        level = normal[period]
        scores[period] = 0.0
        if level > 0 and abs(demand[period] - level) >= _SMALLEST_SHARE * level:
            deviation = max(noise * (0.3 + 0.7 * level / usual), 0.5 * np.sqrt(level) * counted)
            scores[period] = (demand[period] - level) / deviation


@kernel
def _mark_runs(
    demand: np.ndarray,
    major: np.ndarray,
    normal: np.ndarray,
    scores: np.ndarray,
    limits: np.ndarray,
    width: float,
    strength: np.ndarray,
    work: np.ndarray,
) -> None:
    """Mark each run of periods that stray the same way, breaks the band, and stands out from both sides."""
    faint, clear, length = _FAINT_PER_WIDTH * width, _CLEAR_PER_WIDTH * width, len(demand)
    launch, end = 0, 0
    while np.isnan(demand[launch]):
        launch += 1
    while end < length:
        first, end = end, end + 1
        if abs(scores[first]) < faint:
            continue
        sign, peak = (1 if scores[first] > 0 else -1), first
        while end < length and sign * scores[end] >= faint:
            peak = end if sign * scores[end] > sign * scores[peak] else peak
            end += 1
        breaks_band = False
        for period in range(max(first - 1, 1), min(end + 1, length - 1)):
            difference = demand[period - 1] - 2 * demand[period] + demand[period + 1]
            breaks_band = breaks_band or difference < limits[0] or difference > limits[1]
        if not breaks_band or (sign < 0 and first < launch + _LAUNCH_PERIODS):
            continue
        if end == length and end - first > _LONGEST_OPEN_SPIKE and not major[end - 1]:
            continue
        # A step to a new level inside an event window differs from the median too, but from one side only.
        margin = 0.4 * abs(demand[peak] - normal[peak])
        before, after = _side(demand, major, first - 1, -1, work), _side(demand, major, end, 1, work)
        if sign * (demand[peak] - before) < margin or sign * (demand[peak] - after) < margin:
            continue
        for period in range(first, end):
            strength[period] = sign * (CLEAR if sign * scores[period] >= clear else FAINT)


@kernel
def _side(demand: np.ndarray, major: np.ndarray, period: int, step: int, work: np.ndarray) -> float:
    """The median of the ordinary periods from `period` on in one direction; NaN if too few are known."""
    count = 0
    while 0 <= period < len(demand) and count < _SIDE:
        if not major[period] and not np.isnan(demand[period]):
            work[count] = demand[period]
            count += 1
        period += step
    return _median(work, count) if count >= 3 else np.nan


@kernel
def _mark_sparse(demand: np.ndarray, major: np.ndarray, normal: np.ndarray, slow: bool, strength: np.ndarray) -> None:
    """Where little or nothing usually sells, only a major event's sales far above any other are a spike.

    That keeps a slow mover's sales out, and a Christmas pudding's in.
    """
    largest, ordinary, end = 0.0, 0, 0
    while end < len(demand):
        first, most, in_season = end, 0.0, False
        while end < len(demand) and (end == first or (demand[end] > 0 and demand[first] > 0)):
            if not major[end] and not np.isnan(demand[end]):
                most, ordinary = max(most, demand[end]), ordinary + 1
            in_season, end = in_season or major[end], end + 1
        # A short selling season may begin before the event's window.
        if not in_season or end - first > _LONGEST_SEASON:
            largest = max(largest, most)
    if ordinary < _FEWEST_DIFFERENCES:
        return
    for period in range(len(demand)):
        sparse = major[period] and (slow or normal[period] == 0)
        if sparse and demand[period] >= max(3 * largest, _SMALLEST_SPARSE_SPIKE):
            strength[period] = CLEAR
