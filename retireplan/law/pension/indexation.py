"""The yearly revision of pensions (改定率の改定) and the macroeconomic slide, under the rules since FY2021.

Every change is a factor: 1.021 is a rise of 2.1%. Years run along the last axis, and economies broadcast before it.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Factors = NDArray[np.floating[Any]]

# Far above a float's error, and far below the last place of a product of three-decimal factors.
_NUDGE = 1e-8


class Revisions(NamedTuple):
    """The factors by which one tier is revised each April."""

    new: Factors
    """新規裁定: before the fiscal year of reaching 68."""
    existing: Factors
    """既裁定: from that year."""


def round_factor(factor: ArrayLike) -> Factors:
    """Half-up to three decimals, as every published factor and index is."""
    return np.floor(np.asarray(factor, dtype=np.float64) * 1000 + (0.5 + _NUDGE)) / 1000


def wage_change(real_wage_changes: ArrayLike, price_change: ArrayLike) -> Factors:
    """名目手取り賃金変動率 (国民年金法27条の2).

    The last axis of `real_wage_changes` holds the fiscal years to average. The take-home ratio is left out: it has
    been level since the premium rate was fixed.
    """
    real = np.exp(np.log(np.asarray(real_wage_changes, dtype=np.float64)).mean(axis=-1))
    return round_factor(real * np.asarray(price_change))


def base_change(wages: ArrayLike, prices: ArrayLike, existing: ArrayLike) -> Factors:
    """The change before the slide: wages, or for 既裁定 the lower of wages and prices (国民年金法27条の2, 27条の3)."""
    return np.where(existing, np.minimum(wages, prices), wages)


def apply_slide(base: ArrayLike, slide: ArrayLike, carried: ArrayLike = 1.0) -> tuple[Factors, Factors]:
    """One year's revision, and the unused slide that it carries over (国民年金法27条の4, 27条の5).

    The slide never raises a pension, and cuts a rise to nothing at most (名目下限).
    """
    base = np.asarray(base, dtype=np.float64)
    owed = np.minimum(slide, 1.0) * np.asarray(carried)
    revision = round_factor(np.maximum(base * owed, np.minimum(base, 1.0)))
    return revision, round_factor(np.minimum(np.maximum(base, 1.0) * owed, 1.0))


def partial_slide(slide: ArrayLike, share: ArrayLike) -> Factors:
    """A share of the slide, as 報酬比例部分 takes until FY2030 (令和7年法律第74号附則3条)."""
    return round_factor(1 - (1 - np.asarray(slide)) * np.asarray(share))


def revisions(
    wages: ArrayLike, prices: ArrayLike, slide: ArrayLike, sliding: ArrayLike = True, carried: ArrayLike = 1.0
) -> Revisions:
    """Successive years' revisions of one tier, starting with the unused slide `carried` (国民年金法27条の2〜27条の5).

    `sliding` marks the years of the 調整期間. Outside it nothing is cut, and what was carried over lapses.
    """
    wages, prices, slide, sliding = np.broadcast_arrays(wages, prices, slide, sliding)
    base = np.stack([base_change(wages, prices, False), base_change(wages, prices, True)])
    revised = np.empty(base.shape)
    for year in range(base.shape[-1]):
        cuts = sliding[..., year]
        revised[..., year], carried = apply_slide(
            base[..., year], np.where(cuts, slide[..., year], 1.0), np.where(cuts, carried, 1.0)
        )
    return Revisions(revised[0], revised[1])


def index_path(index: ArrayLike, factors: ArrayLike) -> Factors:
    """改定率 after each of `factors` in turn, starting from `index` and rounded every year (国民年金法27条の2)."""
    factors = np.asarray(factors, dtype=np.float64)
    path = np.empty((*np.broadcast_shapes(np.shape(index), factors.shape[:-1]), factors.shape[-1]))
    for year in range(factors.shape[-1]):
        index = path[..., year] = round_factor(np.asarray(index) * factors[..., year])
    return path
