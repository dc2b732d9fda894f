"""The commands that read users' files."""

import tempfile
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from forecasting.cli.options import (
    CountryOption,
    HorizonOption,
    MethodOption,
    NoSafetyRulesOption,
    WorkspaceOption,
)
from forecasting.cli.terminal import progress_bar, show
from forecasting.errors import InputError

Column = Annotated[str | None, Option(metavar="COLUMN", help="The column's name, if it is not recognised.")]
DayFirst = Annotated[bool | None, Option("--day-first/--month-first", help="How to read 03/04/2026.")]
DatesAre = Annotated[Literal["week-start", "week-end"] | None, Option(help="What weekly dates name.")]
PeriodName = Annotated[
    Literal["week", "month", "day", "hour"] | None, Option(help="Default: week, or month for monthly data.")
]


def import_files(
    files: Annotated[list[Path], Argument(metavar="FILE...")],
    workspace: WorkspaceOption = None,
    sku: Column = None,
    warehouse: Column = None,
    date: Column = None,
    quantity: Column = None,
    day_first: DayFirst = None,
    dates_are: DatesAre = None,
    period: PeriodName = None,
    country: CountryOption = None,
) -> None:
    """Load sales into the workspace, and say what was understood."""
    from forecasting.events.countries import checked_country
    from forecasting.importing.options import ImportOptions
    from forecasting.importing.sales import import_sales
    from forecasting.workspace import folder_at

    options = ImportOptions(
        sku=sku,
        warehouse=warehouse,
        date=date,
        quantity=quantity,
        day_first=day_first,
        dates_are=dates_are,
        period=period,
    )
    place = None if country is None else checked_country(country)
    with progress_bar() as progress:
        report = import_sales(folder_at(workspace), files, options, progress, place)
    show(report.lines())


def forecast(
    file: Annotated[Path, Argument(metavar="FILE")],
    out: Annotated[Path, Option(metavar="FILE", help="Where the forecasts go: .csv, .xlsx or .parquet.")],
    sku: Column = None,
    warehouse: Column = None,
    date: Column = None,
    quantity: Column = None,
    day_first: DayFirst = None,
    dates_are: DatesAre = None,
    period: PeriodName = None,
    country: CountryOption = None,
    method: MethodOption = None,
    horizon: HorizonOption = None,
    no_safety_rules: NoSafetyRulesOption = False,
) -> None:
    """Import, forecast and export in one go, leaving no workspace."""
    from forecasting.cli.running import export, run
    from forecasting.settings import Settings
    from forecasting.store.spreadsheets import checked_destination
    from forecasting.workflows.running import for_this_run

    if checked_destination(out).resolve() == file.resolve():
        raise InputError(f"--out names the sales file itself, '{file}'. Choose another name.")
    for_this_run(Settings(), method, horizon)  # refuse a bad option before the long work
    with tempfile.TemporaryDirectory(prefix="spikecast-") as name:
        folder = Path(name)
        import_files([file], folder, sku, warehouse, date, quantity, day_first, dates_are, period, country)
        run(folder, method, horizon, no_safety_rules)
        export("forecasts", out, folder)
