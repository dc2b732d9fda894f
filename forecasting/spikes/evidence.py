"""Spikes one by one, each with what its week did in every year and its verdict in a sentence."""

from dataclasses import dataclass

import numpy as np

from forecasting.events.timeline import NO_EVENT, Timeline
from forecasting.spikes.analysis import Spikes
from forecasting.spikes.verdicts import SEASONAL

# What a year says about a spike.
NOT_KNOWN, ABSENT, SHOWN, UNDER_WAY, SET_ASIDE = range(5)
FINDINGS = ("not known", "no spike", "spike", "still under way", "decided one-off")


@dataclass(frozen=True, eq=False)
class SpikeList:
    """One value a spike; `periods` and `findings` are spikes x years, from the timeline's first year."""

    row: np.ndarray
    first: np.ndarray
    peak: np.ndarray
    last: np.ndarray
    periods: np.ndarray
    findings: np.ndarray
    reason: np.ndarray  # an index into `reasons`, which most spikes share
    reasons: list[str]


def list_spikes(spikes: Spikes, timeline: Timeline, rows: np.ndarray, promotion: np.ndarray | None) -> SpikeList:
    """`promotion` is the file's flag for each series and period, if it has one."""
    row, first, peak, last = _runs(spikes, timeline, rows)
    verdict = spikes.verdict[row, peak]
    periods, findings = _by_year(spikes, timeline, row, peak)
    promoted = (verdict > 0) & (promotion is not None and promotion[row, peak] > 0)
    decided = spikes.decided[row, peak]
    cases = np.column_stack([promoted, timeline.event[peak], timeline.year[peak], verdict, decided, findings])
    packed = np.ascontiguousarray(cases, dtype=np.int16).view(f"V{2 * cases.shape[1]}").ravel()
    _, examples, reason = np.unique(packed, return_index=True, return_inverse=True)
    reasons = [
        _reason(timeline, event, year, judged, by_planner, by_year) + " It was on promotion." * on_promotion
        for on_promotion, event, year, judged, by_planner, *by_year in cases[examples].tolist()
    ]
    return SpikeList(row, first, peak, last, periods, findings, reason, reasons)


def _runs(spikes: Spikes, timeline: Timeline, rows: np.ndarray) -> tuple[np.ndarray, ...]:
    """Consecutive periods with one verdict are one spike, whose week is its largest."""
    place, period = np.nonzero(spikes.verdict[rows])
    row = rows[place]
    verdict = spikes.verdict[row, period]
    seasonal_event = np.where(np.abs(verdict) == SEASONAL, timeline.event[period], NO_EVENT)
    begins = np.diff(period, prepend=-2) != 1
    for feature in (row, verdict, seasonal_event):
        begins[1:] |= feature[1:] != feature[:-1]
    size = np.abs(spikes.demand[row, period] - spikes.normal[row, period])
    largest_first = np.lexsort((-size, np.cumsum(begins)))
    return row[begins], period[begins], period[largest_first[begins]], period[np.roll(begins, -1)]


def _by_year(spikes: Spikes, timeline: Timeline, row: np.ndarray, peak: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    length = spikes.demand.shape[1]
    matches = timeline.counterparts[peak]
    inside = (matches >= 0) & (matches < length)
    cells = (row[:, None, None], np.where(inside, matches, 0))
    shows = inside & (spikes.verdict[cells] * spikes.verdict[row, peak][:, None, None] > 0)
    choice = (shows[..., 1] & ~shows[..., 0]).astype(np.intp)[..., None]
    periods = np.take_along_axis(cells[1], choice, axis=-1)[..., 0]
    chosen = (row[:, None], periods)
    shown = shows.any(axis=-1)
    findings = np.select(
        [
            shown & spikes.decided[chosen] & (np.abs(spikes.verdict[chosen]) != SEASONAL),
            shown,
            ~inside[..., 0] | np.isnan(spikes.demand[chosen]),
            timeline.closes[periods] >= length,
        ],
        [SET_ASIDE, SHOWN, NOT_KNOWN, UNDER_WAY],
        ABSENT,
    )
    return periods, findings


def _reason(timeline: Timeline, event: int, year: int, verdict: int, decided: int, findings: list[int]) -> str:
    def years(*wanted: int) -> list[int]:
        return [timeline.first_year + column for column, finding in enumerate(findings) if finding in wanted]

    moved = "rose" if verdict > 0 else "fell"
    shown, absent, set_aside = years(SHOWN), years(ABSENT), years(SET_ASIDE)
    if event == NO_EVENT:
        others = [other for other in shown if other != year]
        facts = f"Demand {moved} outside every event window."
        if others:
            facts += f" It also {moved} at this time in {_listed(others)}: if an event is behind that, add it."
    else:
        name = timeline.names[event]
        facts = f"Demand {moved} at this point of {name} in {_listed(sorted(shown + set_aside))}"
        facts += _event_findings(shown, absent, set_aside, abs(verdict) == SEASONAL)
        if under_way := years(UNDER_WAY):
            facts += f" {name} {under_way[-1]} is still under way."
    if decided:
        return f"Decided by a planner to be {'seasonal' if abs(verdict) == SEASONAL else 'a one-off'}. {facts}"
    return facts


def _event_findings(shown: list[int], absent: list[int], set_aside: list[int], seasonal: bool) -> str:
    if set_aside:
        return f", but {_listed(set_aside)} was decided to be a one-off."
    if absent and absent[-1] > shown[-1]:
        return f", but not in {absent[-1]}, the most recent season."
    if len(shown) == 1:
        return f" only, not in {_listed(absent)}." if absent else ", and no other year is on record yet."
    return ", the most recent season included." if seasonal else ", but too faintly to be sure it repeats."


def _listed(years: list[int]) -> str:
    *earlier, last = map(str, years)
    return f"{', '.join(earlier)} and {last}" if earlier else last
