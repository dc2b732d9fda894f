"""Forecasting a few SKUs again, with the latest run's own history and plan, after a spike decision."""

from collections.abc import Sequence

from forecasting.pipeline import forecast_block
from forecasting.store.decisions import Draft
from forecasting.store.history import load_panel
from forecasting.store.revisions import save_revision, with_decisions
from forecasting.store.runs import load_plan


def revise(draft: Draft, skus: Sequence[str]) -> None:
    """Bring these SKUs into line with the draft's decisions, in every warehouse: they borrow from each other."""
    with draft.snapshot.as_of_run() as seen:
        panel = load_panel(seen, skus)
    if len(panel):
        panel = with_decisions(panel, draft.connection, "draft")
        save_revision(draft, forecast_block(load_plan(draft.snapshot), panel))
