"""The forecast as steps a planner can follow, and a sentence on anything it borrowed."""

from itertools import compress

import numpy as np

from forecasting.kinds import NEW, WITHDRAWN
from forecasting.methods.auto.pooling import ratio
from forecasting.methods.auto.season import GROUP_SHARP, SKU_SHARP
from forecasting.methods.auto.structure import Structure
from forecasting.methods.auto.windows import centred_mean
from forecasting.methods.auto.years import by_calendar, other_years
from forecasting.methods.contract import Block
from forecasting.parts import Part
from forecasting.spikes.projection import project

_LEAST_OF_A_SPIKE = 0.6  # of its average size, however poorly the series' years repeat otherwise
_TOWERING = 10.0  # times normal demand
_WORTH_A_NOTE = 0.15  # of the level
_ELSEWHERE = "the same SKU in other warehouses"
_WITHDRAWN = "Withdrawn: it has not sold for too long for that to be chance, so the forecast is zero."


def parts_of(block: Block, structure: Structure, correction: np.ndarray) -> dict[Part, np.ndarray]:
    """Spike verdicts have the last word: a seasonal spike is topped up where the rest leaves too little of it."""
    ahead = slice(block.panel.length, None)
    underlying, season = structure.underlying, structure.season
    cyclic = underlying * structure.cycle[:, ahead]
    seasonal = cyclic * structure.yearly[:, ahead]
    sharp = cyclic[:, None] * season.pieces[:, 1::2, ahead] * season.weights[:, 1::2, None]
    normal = _normal_ahead(block, structure)
    spike = project(block.spikes, block.timelines, normal)
    event = np.where(spike != 0, sharp.sum(axis=1), 0.0)
    borrowing = by_calendar(block)[0][:, ahead] & (spike == 0)
    offered = np.where(borrowing, sharp[:, GROUP_SHARP // 2] + sharp[:, SKU_SHARP // 2], 0.0)
    # What the series' own years take back again was not borrowed.
    borrowed = np.clip(sharp.sum(axis=1), np.minimum(offered, 0), np.maximum(offered, 0))

    decided = block.spikes.decided & block.spikes.seasonal
    by_decision = other_years(block, decided)[:, ahead] > 0 if decided.any() else False
    direction = np.sign(spike)
    shown = direction * (seasonal - cyclic + correction)
    # An article that hardly sells but for its event has no season to go by except the spike.
    alone = np.clip(ratio(spike, normal, np.inf) / _TOWERING - 1, 0, 1)
    least = np.where(by_decision, 1.0, _LEAST_OF_A_SPIKE + (1 - _LEAST_OF_A_SPIKE) * alone)
    top_up = direction * np.maximum(least * np.abs(spike) - shown, 0)
    planned = np.zeros((len(spike), 1)) if structure.promotions is None else structure.promotions.planned[:, None]
    lifted = seasonal * (structure.lifts[:, ahead] - 1)
    return {
        Part.LEVEL: structure.level + underlying * (structure.lifts[:, ahead] - 1) * (1 - planned),
        Part.TREND: structure.trend,
        Part.RECENT: structure.recent,
        Part.SEASON: (seasonal - underlying) * np.where(planned, 1, structure.lifts[:, ahead]) - event - borrowed,
        Part.EVENT: event + top_up,
        Part.BORROWED: borrowed,
        Part.PROMOTION: lifted * planned,
        Part.LEARNED: correction,
    }


def _normal_ahead(block: Block, structure: Structure) -> np.ndarray:
    """Demand without spikes at each step. The level is a mean over the year, which a great spike lifts."""
    length, year = block.panel.length, round(block.panel.grid.period.per_year)
    if not block.spikes.any_seasonal.any():
        return structure.underlying
    share = ratio(block.spikes.normal, centred_mean(structure.history.repeatable, year), np.nan)
    return structure.underlying * np.fmin(other_years(block, share, since=length), 1)


def notes_of(block: Block, structure: Structure, parts: dict[Part, np.ndarray]) -> dict[int, str]:
    start, kinds, ahead = structure.start, structure.kinds, slice(block.panel.length, None)
    keys, pieces = block.panel.keys, structure.season.pieces[..., ahead]
    likes = "its like item, " + keys["like"].to_numpy(dtype=object)
    in_category = keys["category"].isin(block.learned.get("category_names", ())).to_numpy()
    groups = np.where(in_category, "its category, " + keys["category"].to_numpy(dtype=object), "the whole range")
    # The closest source that has anything to say about the periods ahead.
    closest = np.where(structure.season.from_siblings, _ELSEWHERE, likes)
    lenders = np.where(pieces[:, SKU_SHARP].any(axis=1), closest, groups)

    notes = {row: [_WITHDRAWN] for row in np.flatnonzero(kinds == WITHDRAWN).tolist()}
    for row in np.flatnonzero(((kinds == NEW) | (start.share > 0)) & (kinds != WITHDRAWN)).tolist():
        if start.share[row] > 0:
            source = likes[row] if start.from_like[row] else _ELSEWHERE
            notes[row] = [f"New: {start.share[row]:.0%} of its level comes from {source}."]
        else:
            notes[row] = [f"New: its level comes from its own first {block.panel.grid.period}s."]
        if np.abs(pieces[row]).max() > 0.01:
            notes[row].append(f"Its season comes from {lenders[row]}.")
    material = np.abs(parts[Part.BORROWED]) > _WORTH_A_NOTE * structure.underlying + 1e-9
    for timeline, rows in block.timelines:
        names, borrowers = timeline.event_names[ahead].tolist(), rows[material[rows].any(axis=1)]
        for row, steps in zip(borrowers.tolist(), material[borrowers].tolist(), strict=True):
            *earlier, last = dict.fromkeys(compress(names, steps))
            events = f"{', '.join(earlier)} and {last}" if earlier else last
            notes.setdefault(row, []).append(f"The effect of {events} is borrowed from {lenders[row]}.")
    return {row: " ".join(sentences) for row, sentences in notes.items()}
