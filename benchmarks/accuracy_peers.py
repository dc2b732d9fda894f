"""Forecasts a weekly panel with statsforecast and mlforecast, a column a peer. It imports nothing of Spikecast,
so it can run in an environment of its own.

    python benchmarks/accuracy_peers.py HISTORY.parquet OUT.parquet HORIZON
"""

import sys
import warnings

import pandas as pd

KEY = ["sku", "warehouse"]
SEASON = 52
BLENDED = ["AutoETS", "AutoTheta", "MSTL", "LightGBM"]


def statistical(sales: pd.DataFrame, horizon: int) -> pd.DataFrame:
    from statsforecast import StatsForecast
    from statsforecast.models import MSTL, AutoETS, AutoTheta, HistoricAverage, SeasonalNaive, WindowAverage

    models = [WindowAverage(8, alias="mean8"), SeasonalNaive(SEASON), AutoETS(), AutoTheta(SEASON), MSTL(SEASON)]
    return StatsForecast(models, freq="7D", fallback_model=HistoricAverage()).forecast(df=sales, h=horizon)


def boosted(sales: pd.DataFrame, horizon: int) -> pd.DataFrame:
    from lightgbm import LGBMRegressor
    from mlforecast import MLForecast
    from mlforecast.lag_transforms import RollingMean

    model = LGBMRegressor(objective="tweedie", n_estimators=300, learning_rate=0.05, n_jobs=1, verbose=-1)
    means = {1: [RollingMean(window, min_samples=1) for window in (4, 13, 26)]}
    peer = MLForecast(
        {"LightGBM": model}, freq="7D", lags=[1, 2, 3, 4, SEASON], lag_transforms=means, date_features=["week"]
    )
    return peer.fit(sales, dropna=False).predict(horizon)


def main() -> None:
    source, out, horizon = sys.argv[1:]
    warnings.simplefilter("ignore")  # the libraries warn once for every short series
    history = pd.read_parquet(source)
    history["unique_id"] = history.groupby(KEY).ngroup()
    sales = history.assign(ds=history["date"], y=history["quantity"] * 1.0)[["unique_id", "ds", "y"]]
    forecasts = statistical(sales, int(horizon)).merge(boosted(sales, int(horizon))).set_index(["unique_id", "ds"])
    # A series too short for a peer gets its mean.
    means = sales.groupby("unique_id")["y"].mean().reindex(forecasts.index, level="unique_id")
    forecasts = forecasts.apply(lambda column: column.fillna(means)).clip(lower=0)
    forecasts["blend"] = forecasts[BLENDED].mean(axis=1)
    named = forecasts.reset_index().merge(history[["unique_id", *KEY]].drop_duplicates())
    named.drop(columns="unique_id").rename(columns={"ds": "date"}).to_parquet(out, index=False)


if __name__ == "__main__":
    main()
