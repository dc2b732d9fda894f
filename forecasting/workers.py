"""Where blocks are worked on."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

from threadpoolctl import threadpool_limits

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")


def local_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Workers:
    """Threads on this machine, one a core unless `count` says otherwise."""

    count: int | None = None

    def map(self, work: Callable[[Shared, Item], Result], shared: Shared, items: Iterable[Item]) -> Iterator[Result]:
        """Results in the items' order. Only a few are ever in flight, so memory stays flat."""
        count = self.count or local_cores()
        pending: deque[Future[Result]] = deque()
        pool = ThreadPoolExecutor(count)
        try:
            with threadpool_limits(1):
                for item in items:
                    pending.append(pool.submit(work, shared, item))
                    if len(pending) > 2 * count:
                        yield pending.popleft().result()
                while pending:
                    yield pending.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)
