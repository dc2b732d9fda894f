"""Scores Spikecast on a folder of weekly panels, beside statsforecast and mlforecast, and prints a table.

    python benchmarks/accuracy.py FOLDER [--method NAME] [--only PANEL...] [--live-peers] [--peers-python PATH]

The folder holds NAME.parquet files of `sku, warehouse, date, quantity`, zero-filled from each first sale. An optional
panels.json gives each name its `country`, its `origins` (first forecast dates) and the `peers`' WAPE there.
Recorded peers are reused unless --live-peers is given. Without origins, the last three horizons are scored.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import forecasting

HORIZON = 12
KEY = ["sku", "warehouse"]
COLUMNS = ("Panel", "WAPE", "Bias", "Below interval", "Above interval", "Best peer", "Its WAPE", "Ratio")


def panels_in(folder: Path) -> dict[str, dict[str, Any]]:
    index = folder / "panels.json"
    described = json.loads(index.read_text()) if index.exists() else {}
    return {path.stem: described.get(path.stem, {}) for path in sorted(folder.glob("*.parquet"))}


def folds(sales: pd.DataFrame, origins: list[str] | None) -> list[tuple[pd.DataFrame, pd.DataFrame]]:
    """For each origin, the history before it and the next weeks of the series in that history."""
    span, end = pd.Timedelta(weeks=HORIZON), sales["date"].max() + pd.Timedelta(weeks=1)
    pairs = []
    for start in pd.to_datetime(origins) if origins else [end - back * span for back in (3, 2, 1)]:
        history, ahead = sales[sales["date"] < start], sales[sales["date"].between(start, start + span, "left")]
        pairs.append((history, ahead.merge(history[KEY].drop_duplicates())))
    return pairs


def beside_actuals(actual: pd.DataFrame, forecasts: pd.DataFrame) -> pd.DataFrame:
    forecasts = forecasts.astype({**dict.fromkeys(KEY, str), "date": actual["date"].dtype})
    rows = actual.merge(forecasts, "left", [*KEY, "date"], validate="1:1", indicator=True)
    if (rows.pop("_merge") != "both").any():
        sys.exit("Some weeks got no forecast. Is the panel weekly, and zero-filled to its last week?")
    return rows


def wape(rows: pd.DataFrame, column: str) -> float:
    return float((rows[column] - rows["quantity"]).abs().sum(skipna=False) / rows["quantity"].sum())


def live_peers(pairs: list[tuple[pd.DataFrame, pd.DataFrame]], python: str) -> dict[str, float]:
    scored = []
    for history, actual in pairs:
        with tempfile.TemporaryDirectory() as folder:
            source, out = Path(folder, "history.parquet"), Path(folder, "forecasts.parquet")
            history.to_parquet(source, index=False)
            script = Path(__file__).with_name("accuracy_peers.py")
            if subprocess.run([python, script, source, out, str(HORIZON)]).returncode:
                sys.exit("The peers failed. Install requirements-peers.txt in a venv and name it with --peers-python.")
            scored.append(beside_actuals(actual, pd.read_parquet(out)))
    rows = pd.concat(scored)
    return {peer: wape(rows, peer) for peer in rows.columns.difference([*KEY, "date", "quantity"])}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--method")
    parser.add_argument("--only", nargs="+", help="panel names")
    parser.add_argument("--live-peers", action="store_true", help="run the peers even where figures are recorded")
    parser.add_argument("--peers-python", default=sys.executable, help="a Python that has the peers installed")
    options = parser.parse_args()
    panels = {name: panel for name, panel in panels_in(options.folder).items() if name in (options.only or [name])}
    if not panels:
        sys.exit(f"No such Parquet files in {options.folder}.")

    print(f"| {' | '.join(COLUMNS)} |\n|{' --- |' * len(COLUMNS)}")
    ratios, all_peers = [], {}
    for name, panel in panels.items():
        sales = pd.read_parquet(options.folder / f"{name}.parquet", columns=[*KEY, "date", "quantity"])
        sales = sales.astype(dict.fromkeys(KEY, str)).assign(date=pd.to_datetime(sales["date"]))
        pairs = folds(sales, panel.get("origins"))
        rows = pd.concat(
            beside_actuals(actual, forecasting.forecast(history, HORIZON, options.method, panel.get("country")))
            for history, actual in pairs
        )
        recorded = panel.get("peers") if panel.get("origins") and not options.live_peers else None
        all_peers[name] = peers = recorded or live_peers(pairs, options.peers_python)
        best, sold, ours = min(peers, key=peers.__getitem__), rows["quantity"], wape(rows, "forecast")
        ratios.append(ours / peers[best])
        print(
            f"| {name} | {ours:.4f} | {rows['forecast'].sum() / sold.sum() - 1:+.1%} "
            f"| {(sold < rows['lower']).mean():.1%} | {(sold > rows['upper']).mean():.1%} "
            f"| {best} | {peers[best]:.4f} | {ratios[-1]:.3f} |",
            flush=True,
        )
    print(f"\nGeometric mean ratio {np.exp(np.log(ratios).mean()):.3f}\n\nEvery peer's WAPE")
    print(pd.DataFrame(all_peers).T.round(4).to_string())


if __name__ == "__main__":
    main()
