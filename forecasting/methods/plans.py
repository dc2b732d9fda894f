"""Going back to an earlier origin without knowing more of the coming prices and promotions than is known today."""

from dataclasses import replace

import numpy as np

from forecasting.panel import Driver, Panel

_PLANS = (Driver.PRICE, Driver.PROMOTION)


def as_planned_at(panel: Panel, origin: int) -> Panel:
    """The panel before `origin`, with plans that reach only as far ahead as its own do."""
    earlier = panel.before(origin)
    drivers = dict(earlier.drivers)
    for name in drivers.keys() & _PLANS:
        planned = np.flatnonzero(~np.isnan(drivers[name][:, panel.length :]).all(axis=0))
        drivers[name] = drivers[name][:, : origin + planned.max(initial=-1) + 1]
    return replace(earlier, drivers=drivers)
