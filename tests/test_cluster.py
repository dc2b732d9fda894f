import os
import signal
import socket

import numpy as np
import pytest

from forecasting import cluster
from forecasting.errors import InputError
from forecasting.pipeline import forecast_blocks, prepare
from forecasting.results import Tables
from forecasting.settings import Settings
from tests.builders import panel_of

distributed = pytest.importorskip("distributed")


def test_a_cluster_gives_the_same_forecasts_even_when_a_worker_is_killed():
    panel = panel_of(np.random.default_rng(0).poisson(30, (120, 110)))
    plan = prepare(panel, Settings("hybrid"))
    expected = Tables.joined(list(forecast_blocks(panel, plan))).forecasts
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as local, distributed.Client(local) as client:
        workers = cluster.workers_for(local.scheduler_address)
        assert Tables.joined(list(forecast_blocks(panel, plan, workers=workers, block_size=20))).forecasts == expected

        victim = next(iter(client.run(os.getpid).values()))
        blocks = forecast_blocks(panel, plan, workers=workers, block_size=5)
        first = next(blocks)
        os.kill(victim, signal.SIGKILL)
        assert Tables.joined([first, *blocks]).forecasts == expected


def test_an_address_without_a_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            cluster.workers_for(f"tcp://127.0.0.1:{reserved.getsockname()[1]}")
