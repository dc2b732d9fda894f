"""Speed and memory on simulated sales, as ratios measured in one run on the same cores.

python -m benchmarks.speed                    # the whole table; needs Chromium, and the peers (see below)
python -m benchmarks.speed --only forecast    # or: peers, scale, import, pages

The peers need an older pandas: install requirements-peers.txt in a venv of their own, and give --peers-python.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import duckdb

from benchmarks.speed_data import write_sales
from forecasting.workers import local_cores

PARTS = ("forecast", "peers", "scale", "import", "pages")
METHODS = ("hybrid", "auto")
SPIKECAST = (sys.executable, "-m", "forecasting")
_ETS_SAMPLE, _LIGHTGBM_SHARE = 1000, 10
_BARE_READ = "import duckdb, sys; duckdb.execute('CREATE TABLE sales AS FROM read_csv(?)', sys.argv[1:])"


@dataclass(frozen=True)
class Cost:
    seconds: float
    gibibytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.gibibytes:.2f} GiB"


def cost_of(*command: object) -> Cost:
    """The whole command's wall time and peak memory. Spikecast works in threads, so it is one process."""
    started = time.perf_counter()
    process = subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"This failed: {command}")
    return Cost(time.perf_counter() - started, usage.ru_maxrss / 2 ** (30 if sys.platform == "darwin" else 20))


def forecast_cost(sales: Path, method: str) -> Cost:
    out = sales.with_name("forecasts.parquet")
    return cost_of(*SPIKECAST, "forecast", sales, "--out", out, "--method", method, "--country", "AU")


def peer_seconds(python: str, peer: str, sales: Path, series: int) -> float:
    script = Path(__file__).with_name("speed_peers.py")
    command = [python, str(script), peer, str(sales), str(series), str(local_cores())]
    return float(subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.split()[-1])


def row(work: str, measured: object, ratio: str = "") -> None:
    print(f"| {work} | {measured} | {ratio} |", flush=True)


def beside_peers(python: str, sales: Path, series: int, costs: dict[str, Cost]) -> None:
    sample = min(_ETS_SAMPLE, series)
    each = peer_seconds(python, "ets", sales, sample) / sample
    ets = each * series / local_cores()
    faster = ", ".join(f"`{method}` {ets / cost.seconds:.0f} times faster" for method, cost in costs.items())
    row(f"AutoETS, from {sample:,} series at {1000 * each:.1f} ms each", f"{ets:.0f} s", faster)
    trees = peer_seconds(python, "lightgbm", sales, series // _LIGHTGBM_SHARE) * _LIGHTGBM_SHARE
    faster = f"`auto` {trees / costs['auto'].seconds:.1f} times faster"
    row(f"mlforecast with LightGBM, from {series // _LIGHTGBM_SHARE:,} series", f"{trees:.0f} s", faster)


def at_ten_times(folder: Path, series: int, costs: dict[str, Cost]) -> None:
    write_sales(folder / "large.parquet", 10 * series)
    for method, small in costs.items():
        large = forecast_cost(folder / "large.parquet", method)
        row(f"`{method}`, {10 * series:,} series", large, f"{large.seconds / small.seconds:.1f} times the time")


def importing(sales: Path, workspace: Path) -> None:
    text = sales.with_suffix(".csv")
    duckdb.read_parquet(str(sales)).write_csv(str(text))
    bare = cost_of(sys.executable, "-c", _BARE_READ, text)
    ours = cost_of(*SPIKECAST, "import", text, "--workspace", workspace, "--country", "AU")
    row("A bare DuckDB read of the CSV", bare)
    row("`spikecast import` of the CSV", ours, f"{ours.seconds / bare.seconds:.1f} times the bare read")
    row("`spikecast run` on that workspace, storing every reason", cost_of(*SPIKECAST, "run", "--workspace", workspace))


def pages(sales: Path, workspace: Path) -> None:
    from benchmarks.speed_pages import page_seconds

    if not workspace.exists():
        cost_of(*SPIKECAST, "import", sales, "--workspace", workspace, "--country", "AU")
    cost_of(*SPIKECAST, "replay", "--periods", 4, "--workspace", workspace)
    cost_of(*SPIKECAST, "run", "--workspace", workspace)
    for action, seconds in page_seconds(workspace):
        row(action, f"{seconds:.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--series", type=int, default=100_000)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--peers-python", default=sys.executable, help="a Python that has the peers installed")
    options = parser.parse_args()
    print(f"{options.series:,} series x 156 weeks, 12 ahead, on {local_cores()} cores\n")
    print("| Work | Measured | Ratio |\n| --- | --- | --- |")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sales = folder / "sales.parquet"
        write_sales(sales, 2000)
        for method in METHODS:
            forecast_cost(sales, method)  # compiling happens once for each installation, so it is left out
        write_sales(sales, options.series)
        costs = {}
        for method in METHODS if {"forecast", "peers", "scale"} & set(options.only) else ():
            costs[method] = forecast_cost(sales, method)
            row(f"`{method}`, Parquet in to Parquet out", costs[method])
        if "peers" in options.only:
            beside_peers(options.peers_python, sales, options.series, costs)
        if "import" in options.only:
            importing(sales, folder / "workspace")
        if "pages" in options.only:
            pages(sales, folder / "workspace")
        if "scale" in options.only:
            at_ten_times(folder, options.series, costs)


if __name__ == "__main__":
    main()
