"""Small workspaces of the shapes that pages find hardest."""

from datetime import datetime

import numpy as np
import pandas as pd

from forecasting.periods import Period
from forecasting.store.folder import Folder
from forecasting.workspace import Workspace
from tests.builders import panel_of, sales_of

AWKWARD_NAMES = ["=1+1", "<b>x</b>", "![a](b)", "O'Brien; --", "a&b=c#d", ":red[x] $y$ :smile: %{z}"]
AWKWARD_WAREHOUSE = "<i>DC</i> *1*"
WEEKS = 160


def workspace_of(path, sales, method=None, horizon=None, **options):
    workspace = Workspace(path)
    workspace.import_sales(sales, **options)
    workspace.run(method=method, horizon=horizon)
    return Folder(path)


def awkward_sales():
    """Weeks named by their Sunday. Each awkward SKU spikes every Christmas, and has been climbing."""
    sundays = pd.date_range("2022-11-06", periods=WEEKS, freq="7D")
    christmas = (sundays - pd.Timedelta(days=6)).map(lambda monday: monday.month == 12 and 19 <= monday.day <= 25)
    usual = np.round(100 + np.random.default_rng(0).uniform(-4, 4, WEEKS)) + 200 * np.array(christmas)
    usual[-4:] = [115, 132, 150, 170]
    series = {name: usual * (rank + 1) for rank, name in enumerate(AWKWARD_NAMES)}
    series |= {"never": np.zeros(WEEKS), "new": np.where(np.arange(WEEKS) < WEEKS - 5, 0, 7.0)}
    return pd.concat(
        pd.DataFrame({"sku": sku, "warehouse": warehouse, "date": sundays, "quantity": quantity})
        for sku, quantity in series.items()
        for warehouse in (AWKWARD_WAREHOUSE, "Main")
    )


def awkward(path, method="hybrid"):
    return workspace_of(path, awkward_sales(), method, dates_are="week-end")


def _rhythmic(path, period, length, horizon=None):
    wave = 50 + 20 * np.sin(2 * np.pi * np.arange(length) / period.season)
    values = np.random.default_rng(1).poisson([wave, wave / 10])
    sales = sales_of(panel_of(values, datetime(2021, 3, 1), period))
    return workspace_of(path, sales, "seasonal-naive", horizon, period=str(period))


def ten_weeks(path):
    sales = sales_of(panel_of([12, 15, 11, 14, 13, 16, 12, 15, 14, 13]))
    return workspace_of(path, sales)


BUILDERS = {
    "awkward": awkward,
    "fallbacks": lambda path: awkward(path, "hybrid-published"),
    "monthly": lambda path: _rhythmic(path, Period.MONTH, 50),
    "daily": lambda path: _rhythmic(path, Period.DAY, 200),
    "hourly": lambda path: _rhythmic(path, Period.HOUR, 24 * 21, horizon=48),
    "ten weeks": ten_weeks,
    "one week": lambda path: workspace_of(path, sales_of(panel_of([5])), horizon=1, period="week"),
}
