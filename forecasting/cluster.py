"""Blocks worked on by a Dask cluster, for slow methods over a whole portfolio."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from threadpoolctl import threadpool_limits

from forecasting.errors import InputError, SpikecastError
from forecasting.workers import Item, Result, Shared, Workers

CONNECT_SECONDS = 10
NO_WORKERS_SECONDS = 60


@dataclass(frozen=True)
class Cluster(Workers):
    """The workers of the Dask scheduler at `address`. Each needs the same Spikecast installed."""

    address: str = ""

    def map(self, work: Callable[[Shared, Item], Result], shared: Shared, items: Iterable[Item]) -> Iterator[Result]:
        with self.connect() as client:
            # Sent as a task rather than scattered: the scheduler can make it again if its worker dies.
            common = client.submit(partial(_itself, shared), pure=False)
            pending: deque[Any] = deque()
            for item in items:
                pending.append(client.submit(partial(_work_on, work, item), common, pure=False))
                if len(pending) > 3 * max(sum(client.nthreads().values()), 1):
                    yield self._result(client, pending.popleft())
            while pending:
                yield self._result(client, pending.popleft())

    def connect(self) -> Any:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask. Install Spikecast with its 'cluster' extra.") from None
        try:
            return Client(self.address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"No Dask scheduler answers at '{self.address}': {error}") from error

    def _result(self, client: Any, future: Any) -> Any:
        last_staffed = time.monotonic()
        while time.monotonic() - last_staffed < NO_WORKERS_SECONDS:
            try:
                return future.result(timeout=2)
            except TimeoutError:
                last_staffed = time.monotonic() if client.status == "running" and client.nthreads() else last_staffed
            except SpikecastError:
                raise
            except Exception as error:
                raise SpikecastError(
                    f"The cluster at '{self.address}' could not finish a block ({type(error).__name__}: {error}). "
                    "Check that its workers have this version of Spikecast. Nothing was changed."
                ) from error
        raise SpikecastError(
            f"The scheduler at '{self.address}' has had no workers for {NO_WORKERS_SECONDS} seconds. "
            "Nothing was changed."
        )


def workers_for(scheduler: str | None, cores: int | None = None) -> Workers:
    """A cluster if a scheduler is named, checked before the long work begins; otherwise this machine."""
    if scheduler is None:
        return Workers(cores)
    cluster = Cluster(address=scheduler)
    cluster.connect().close()
    return cluster


def _itself(shared: Shared) -> Shared:
    return shared


def _work_on(work: Callable[[Shared, Item], Result], item: Item, shared: Shared) -> Result:
    with threadpool_limits(1):  # as on local cores, so that sums come out the same to the last digit
        return work(shared, item)
