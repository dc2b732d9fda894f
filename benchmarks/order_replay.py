"""Replay the proposed order and the simple formula on a weekly panel: fill rate and average stock.

    python benchmarks/order_replay.py SALES_FILE --country US

Each week both policies order from what was known by then. The order arrives after the lead time, and demand
that finds no stock is lost. The first weeks settle the stock and are not scored.
"""

import argparse
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from forecasting import Workspace
from forecasting.evaluation.ordering import DAYS_A_YEAR
from forecasting.panel import Panel
from forecasting.pipeline import forecast_blocks
from forecasting.planning.orders import Outlook, Supply, propose, simple_order
from forecasting.planning.replays import replayed
from forecasting.results import Tables
from forecasting.settings import OrderSettings, Settings
from forecasting.store.folder import Folder
from forecasting.store.history import load_panel
from forecasting.store.snapshot import Snapshot

SETTLING_WEEKS = 4
SERVICE_LEVELS = (0.5, 0.8, 0.9, 0.95, 0.99)
EXTRA_DAYS = (0, 3.5, 7, 14, 21)


@dataclass(frozen=True)
class Week:
    rows: np.ndarray  # the series that had sold by then
    outlook: Outlook
    demand: np.ndarray  # of every series


def weeks_of(panel: Panel, settings: Settings, count: int) -> list[Week]:
    weeks = []
    for then, plan in replayed(panel, settings, range(panel.length - count, panel.length)):
        tables = Tables.joined(list(forecast_blocks(then, plan)))
        forecast, scale = (
            tables.forecasts[name].to_numpy().reshape(len(then), -1) for name in ("forecast", "error_scale")
        )
        group, recent = (tables.series[name].to_numpy() for name in ("error_class", "recent_daily"))
        days = DAYS_A_YEAR / panel.grid.period.per_year
        outlook = Outlook(forecast, scale, plan.methods[0].summed_errors, group, recent, days)
        weeks.append(Week(then.keys.index.to_numpy(), outlook, np.nan_to_num(panel.values[:, then.length])))
    return weeks


def simulate(weeks: list[Week], lead_weeks: int, settings: OrderSettings, extra_days: float | None = None) -> str:
    """With `extra_days`, the simple formula covering that many days more. Gives a table row's figures."""
    count = len(weeks[0].demand)
    on_hand, due = np.zeros(count), np.zeros((len(weeks) + lead_weeks, count))
    sold = demanded = held = met = selling = 0.0
    for index, week in enumerate(weeks):
        on_hand += due[index]
        ones = np.ones(len(week.rows))
        on_order = due[index + 1 :].sum(axis=0)
        supply = Supply(on_hand[week.rows], on_order[week.rows], 7 * lead_weeks * ones, ones, np.nan * ones)
        if extra_days is None:
            order = propose(week.outlook, supply, settings).order
        else:
            order = simple_order(week.outlook.recent_daily, supply.lead_time_days + 7 + extra_days, supply)
        if index == 0:  # both start with their own target on the shelf
            on_hand[week.rows] = order if extra_days is not None else order + week.outlook.demand(7.0 * lead_weeks)
        else:
            due[index + lead_weeks, week.rows] = order
        sales = np.minimum(on_hand, week.demand)
        on_hand -= sales
        if index >= SETTLING_WEEKS + lead_weeks:
            sold, demanded, held = sold + sales.sum(), demanded + week.demand.sum(), held + on_hand.sum()
            met, selling = met + (sales >= week.demand)[week.demand > 0].sum(), selling + (week.demand > 0).sum()
    return f"{sold / demanded:.1%} | {met / selling:.1%} | {held / demanded:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sales", type=Path)
    parser.add_argument("--country")
    parser.add_argument("--method", default=Settings().method)
    parser.add_argument("--weeks", type=int, default=52, help="weeks scored")
    parser.add_argument("--lead-weeks", type=int, default=2, choices=range(1, 12))
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as path:
        Workspace(path).import_sales(options.sales, country=options.country, period="week")
        with Snapshot(Folder(path)) as snapshot:
            panel, settings = load_panel(snapshot), replace(snapshot.manifest.settings, method=options.method)
    lead = options.lead_weeks
    weeks = weeks_of(panel, settings, options.weeks + SETTLING_WEEKS + lead)
    print(f"{len(panel):,} series, {len(weeks) - SETTLING_WEEKS - lead} weeks, lead {lead} weeks, {settings.method}\n")
    print(
        "| Policy | Fill rate | Selling weeks fully met | Average stock, weeks of demand |\n| --- | --- | --- | --- |"
    )
    for level in SERVICE_LEVELS:
        print(
            f"| Proposed order, {level:.0%} service | {simulate(weeks, lead, OrderSettings(level, lost_sales=True))} |"
        )
    for extra in EXTRA_DAYS:
        print(
            f"| Simple formula{f' + {extra:g} days' * bool(extra)} | {simulate(weeks, lead, OrderSettings(), extra)} |"
        )


if __name__ == "__main__":
    main()
