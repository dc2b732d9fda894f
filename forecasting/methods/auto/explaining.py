"""The forecast as steps a planner can follow, and a sentence on anything it borrowed."""

import numpy as np

from forecasting.kinds import NEW, WITHDRAWN
from forecasting.methods.auto.season import GROUP_SHARP, SKU_SHARP
from forecasting.methods.auto.structure import Structure
from forecasting.methods.auto.years import by_calendar, other_years
from forecasting.methods.contract import Block
from forecasting.parts import Part
from forecasting.spikes.projection import project

_LEAST_OF_A_SPIKE = 0.6  # of its average size, however poorly the series' years repeat otherwise
_WORTH_A_NOTE = 0.15  # of the level


def parts_of(block: Block, structure: Structure, correction: np.ndarray) -> dict[Part, np.ndarray]:
    """Spike verdicts have the last word: a seasonal spike is topped up where the rest leaves too little of it."""
    ahead = slice(block.panel.length, None)
    underlying, season = structure.underlying, structure.season
    cyclic = underlying * structure.cycle[:, ahead]
    seasonal = cyclic * structure.yearly[:, ahead]
    sharp = cyclic[:, None] * season.pieces[:, 1::2, ahead] * season.weights[:, 1::2, None]
    spike = project(block.spikes, block.timelines, underlying)
    event = np.where(spike != 0, sharp.sum(axis=1), 0.0)
    borrowing = by_calendar(block)[0][:, ahead] & (spike == 0)
    borrowed = np.where(borrowing, sharp[:, GROUP_SHARP // 2] + sharp[:, SKU_SHARP // 2], 0.0)

    decided = block.spikes.decided & block.spikes.seasonal
    by_decision = other_years(block, decided)[:, ahead] > 0 if decided.any() else False
    direction = np.sign(spike)
    shown = direction * (seasonal - cyclic + correction)
    top_up = direction * np.maximum(np.where(by_decision, 1.0, _LEAST_OF_A_SPIKE) * np.abs(spike) - shown, 0)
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


def notes_of(block: Block, structure: Structure, parts: dict[Part, np.ndarray]) -> dict[int, str]:
    start, kinds, period = structure.start, structure.kinds, block.panel.grid.period
    notes: dict[int, list[str]] = {}
    for row in np.flatnonzero(kinds == WITHDRAWN).tolist():
        notes[row] = ["Withdrawn: it has not sold for too long for that to be chance, so the forecast is zero."]
    for row in np.flatnonzero(((kinds == NEW) | (start.share > 0)) & (kinds != WITHDRAWN)).tolist():
        if start.share[row] > 0:
            source = _like(block, row) if start.from_like[row] else "the same SKU in other warehouses"
            notes[row] = [f"New: {start.share[row]:.0%} of its level comes from {source}."]
        else:
            notes[row] = [f"New: its level comes from its own first {period}s."]
        if np.abs(structure.season.pieces[row, :, block.panel.length :]).max() > 0.01:
            notes[row].append(f"Its season comes from {_lender(block, structure, row, slice(None))}.")
    material = np.abs(parts[Part.BORROWED]) > _WORTH_A_NOTE * structure.underlying + 1e-9
    for timeline, rows in block.timelines:
        names = timeline.event_names[block.panel.length :]
        for row in rows[material[rows].any(axis=1)].tolist():
            events = " and ".join(dict.fromkeys(names[material[row]]))
            lender = _lender(block, structure, row, material[row])
            notes.setdefault(row, []).append(f"The effect of {events} is borrowed from {lender}.")
    return {row: " ".join(sentences) for row, sentences in notes.items()}


def _like(block: Block, row: int) -> str:
    return f"its like item, {block.panel.keys['like'].iat[row]}"


def _lender(block: Block, structure: Structure, row: int, steps: slice | np.ndarray) -> str:
    """The closest source that has anything to say about these steps."""
    if structure.season.pieces[row, SKU_SHARP, block.panel.length :][steps].any():
        return "the same SKU in other warehouses" if structure.season.from_siblings[row] else _like(block, row)
    category = block.panel.keys["category"].iat[row]
    return f"its category, {category}" if category in block.learned.get("category_names", ()) else "the whole range"
