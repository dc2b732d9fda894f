"""Sharing evidence between the warehouses of a SKU, and regressions that lean on it where a series has little."""

import numpy as np

from forecasting.panel import Panel


class Siblings:
    """Sums over each SKU's warehouses, given back one row a series."""

    def __init__(self, panel: Panel) -> None:
        starts = panel.sku_starts()
        self._first, self._sizes = starts[:-1], np.diff(starts)
        self.count = np.repeat(self._sizes, self._sizes)

    def total(self, values: np.ndarray) -> np.ndarray:
        return np.repeat(np.add.reduceat(values, self._first, axis=0), self._sizes, axis=0)

    def mean(self, values: np.ndarray, weights: np.ndarray, *, others_only: bool = False) -> np.ndarray:
        """The weighted mean of what is known, for each series or each series and period. NaN if nothing is."""
        known = ~np.isnan(values)
        weights = known * (weights[:, None] if weights.ndim < values.ndim else weights)
        weighted = np.where(known, values, 0.0) * weights
        total, weight = self.total(weighted), self.total(weights)
        if others_only:
            total, weight = total - weighted, weight - weights
        return ratio(total, weight, np.nan)


def ratio(top: np.ndarray, bottom: np.ndarray, otherwise: float | np.ndarray = 0.0) -> np.ndarray:
    """top / bottom where the bottom is positive."""
    return np.where(bottom > 1e-12, top / bottom, otherwise)


def or_zero(values: np.ndarray) -> np.ndarray:
    """NaN as zero, several times faster than np.nan_to_num."""
    return np.where(np.isnan(values), 0.0, values)


class Regression:
    """Each series' least-squares problem: `target` (series x periods) on `inputs` (series x inputs x periods).

    Periods with an unknown target are left out. Inputs hold no NaN.
    """

    def __init__(self, inputs: np.ndarray, target: np.ndarray, weights: np.ndarray | float = 1.0) -> None:
        weights = ~np.isnan(target) * weights
        target, weighted = or_zero(target), inputs * weights[:, None]
        self.squares = weighted @ inputs.transpose(0, 2, 1)
        self.products = (weighted @ target[..., None])[..., 0]
        self.target_squares = np.ascontiguousarray(weights * target * target).sum(axis=1)
        self.count = np.ascontiguousarray(weights).sum(axis=1)

    def variance(self, coefficients: np.ndarray) -> np.ndarray:
        """The mean squared residual; never quite zero, so that it can divide."""
        explained = (self.squares @ coefficients[..., None])[..., 0] - 2 * self.products
        residual = self.target_squares + (coefficients * explained).sum(axis=1)
        return np.maximum(residual, 0) / np.maximum(self.count - 2, 1) + 1e-6 + 0.1 * 0.5**self.count

    def shrunk(
        self, prior: np.ndarray, sku_spread: np.ndarray, own_spread: np.ndarray, siblings: Siblings
    ) -> np.ndarray:
        """Coefficients that start at `prior`, move to suit the SKU, and from there to suit the series.

        The spreads are how far, as a standard deviation, a SKU may lie from the prior and a series from its SKU.
        A SKU's warehouses share their surprises, so n of them count as the root of n.
        """
        coefficients = np.broadcast_to(prior, self.products.shape)
        for _ in range(2):
            trust = 1 / self.variance(coefficients)
            squares, products = self.squares * trust[:, None, None], self.products * trust[:, None]
            share = siblings.count[:, None] ** -0.5
            of_sku = _solve(
                siblings.total(squares) * share[..., None], siblings.total(products) * share, prior, sku_spread
            )
            coefficients = _solve(squares, products, of_sku, own_spread)
        return coefficients

    def common(self, prior: np.ndarray, spread: np.ndarray, importance: np.ndarray) -> np.ndarray:
        """One set of coefficients for all the series, as if from the root of their number."""
        if not importance.sum():
            return prior
        trust = importance / importance.sum() * np.sqrt((importance > 0).sum())
        trust = trust / self.variance(np.broadcast_to(prior, self.products.shape))
        squares, products = (
            (self.squares * trust[:, None, None]).sum(axis=0),
            (self.products * trust[:, None]).sum(axis=0),
        )
        return _solve(squares, products, prior, spread)


def _solve(squares: np.ndarray, products: np.ndarray, prior: np.ndarray, spread: np.ndarray) -> np.ndarray:
    return np.linalg.solve(squares + np.diag(spread**-2.0), (products + prior * spread**-2.0)[..., None])[..., 0]
