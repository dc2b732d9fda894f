"""Could one method's lead over another be chance? A paired t-test on groups of errors that are nearly independent."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

LEVEL = 0.05
ENOUGH_SKUS = 8
FEWEST_GROUPS = 3


@dataclass(frozen=True, eq=False)
class Groups:
    """Which group each series x origin x step belongs to."""

    unit: Literal["SKU", "stretch"]
    codes: np.ndarray

    @property
    def count(self) -> int:
        return len(np.unique(self.codes[self.codes >= 0]))

    def totals(self, errors: np.ndarray) -> np.ndarray:
        scored = self.codes >= 0
        return np.bincount(self.codes[scored], errors[scored])[np.bincount(self.codes[scored]) > 0]


def groups_of(actual: np.ndarray, skus: pd.Series, origins: Sequence[int]) -> Groups:
    """SKUs where there are enough, since a SKU's warehouses err together; otherwise stretches a horizon long.

    Errors of one forecast run together too, so single periods would make any lead look certain.
    """
    scored, horizon = ~np.isnan(actual), actual.shape[2]
    if skus[scored.any(axis=(1, 2))].nunique() >= ENOUGH_SKUS:
        return Groups("SKU", np.where(scored, pd.factorize(skus)[0][:, None, None], -1))
    periods = np.add.outer(origins, np.arange(horizon)) - origins[0]
    span = periods.max() + 1
    return Groups("stretch", np.where(scored, periods * (span // horizon) // span, -1))


def paired_p(differences: np.ndarray) -> float:
    """The two-sided p-value of a mean difference of zero. NaN with too few groups to say."""
    from scipy.special import stdtr

    if len(differences) < FEWEST_GROUPS:
        return float("nan")
    spread = differences.std(ddof=1) / np.sqrt(len(differences))
    if spread == 0:
        return float(differences.mean() == 0)
    return float(2 * stdtr(len(differences) - 1, -abs(differences.mean()) / spread))


def holm(p_values: np.ndarray) -> np.ndarray:
    """P-values raised to allow for the leader's being tested against several rivals."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)
