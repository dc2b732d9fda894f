"""Times one peer library on a Parquet file of sales, and prints seconds. It imports nothing of Spikecast,
so it can run in an environment of its own.

    python benchmarks/speed_peers.py ets|lightgbm FILE SERIES CORES
"""

import sys
import time
from typing import Any

import pandas as pd

HORIZON = 12


def ets(sales: pd.DataFrame, cores: int) -> Any:
    """On one core: the caller divides by the cores, which credits the peer with perfect scaling."""
    from statsforecast import StatsForecast
    from statsforecast.models import AutoETS

    return StatsForecast([AutoETS()], freq="7D", n_jobs=1).forecast(df=sales, h=HORIZON)


def lightgbm(sales: pd.DataFrame, cores: int) -> Any:
    from lightgbm import LGBMRegressor
    from mlforecast import MLForecast
    from mlforecast.lag_transforms import RollingMean

    model = LGBMRegressor(objective="tweedie", n_estimators=300, n_jobs=cores, verbose=-1)
    means = {1: [RollingMean(window) for window in (4, 13, 26)]}
    peer = MLForecast([model], freq="7D", lags=[1, 2, 3, 4, 52], lag_transforms=means, num_threads=cores)
    return peer.fit(sales).predict(HORIZON)


def main() -> None:
    name, path, series, cores = sys.argv[1:]
    peer = {"ets": ets, "lightgbm": lightgbm}[name]
    sales = pd.read_parquet(path)
    ids = sales.groupby(["sku", "warehouse"]).ngroup()
    sales = pd.DataFrame({"unique_id": ids, "ds": pd.to_datetime(sales["date"]), "y": sales["quantity"] * 1.0})
    sample = sales[ids.isin(ids.drop_duplicates().sample(int(series), random_state=0))]
    peer(sales[ids < 3], int(cores))  # imports and compiling are not charged to the peer
    started = time.perf_counter()
    peer(sample, int(cores))
    print(time.perf_counter() - started)


if __name__ == "__main__":
    main()
