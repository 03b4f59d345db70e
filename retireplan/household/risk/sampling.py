"""Normal shocks for blocks of paths, with the bad ones oversampled and reweighted."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from retireplan.arrays import Floats, Ints
from retireplan.household.risk.kernel import BUCKETS

_LANES = 16
_LARGEST_BLOCK = 400
_BLOCKS_A_GROUP = 3
_PATHS_AT_ONCE = 16_000
_STANDARD = NormalDist()


class Layout(NamedTuple):
    """How paths are shared among the groups."""

    blocks: tuple[int, ...]
    """For each group."""
    size: int
    """The paths of a block."""

    @classmethod
    def even(cls, groups: int, paths: int) -> Layout:
        """At least `paths` paths, as many for each group."""
        blocks = max(math.ceil(paths / groups / _LARGEST_BLOCK), min(math.ceil(BUCKETS / groups), paths // _LANES))
        return cls((blocks,) * groups, math.ceil(paths / groups / blocks / _LANES) * _LANES)

    @classmethod
    def by_share(cls, shares: Floats, paths: int) -> Layout:
        """At least `paths` paths, in proportion to each group's share. No group goes without."""
        if len(shares) == 1 or not shares.any():
            return cls.even(len(shares), paths)
        size = min(max(paths // (_BLOCKS_A_GROUP * len(shares) * _LANES), 1) * _LANES, _LARGEST_BLOCK)
        return cls(tuple(np.ceil((shares / shares.sum() * paths / size).round(9)).clip(1).astype(int).tolist()), size)


class Shocks(NamedTuple):
    group: Ints
    bucket: Ints
    signed_weight: Floats
    normals: Floats
    """(block, path, dimension)"""


def draw_shocks(
    layout: Layout, direction: tuple[float, ...], oversampled: NormalDist, seed: tuple[int, ...]
) -> Iterator[Shocks]:
    """In batches that bound the memory.

    Shortfalls come from shocks that are low along `direction`. So that sum of them is stratified, in strata that are
    equally likely under `oversampled`, and each path carries its stratum's exact probability.
    """
    if sum(layout.blocks) * layout.size <= _PATHS_AT_ONCE:
        return iter(_kept_shocks(layout, direction, oversampled, seed))
    return _shocks(layout, direction, oversampled, seed)


@lru_cache(maxsize=4)
def _kept_shocks(
    layout: Layout, direction: tuple[float, ...], oversampled: NormalDist, seed: tuple[int, ...]
) -> list[Shocks]:
    """A what-if changes the client, not the shocks."""
    return list(_shocks(layout, direction, oversampled, seed))


def _shocks(
    layout: Layout, direction: tuple[float, ...], oversampled: NormalDist, seed: tuple[int, ...]
) -> Iterator[Shocks]:
    size, blocks = layout.size, np.array(layout.blocks)
    edges, groups = _strata(size // 2, oversampled), np.repeat(np.arange(len(blocks)), blocks)
    lows, widths = np.tile(edges[:-1], 2), np.tile(np.diff(edges), 2)
    signed_widths = widths * np.repeat([0.5, -0.5], size // 2)
    unit = np.array(direction) / (math.hypot(*direction) or 1.0)

    rng = np.random.default_rng(seed)
    step = max(_PATHS_AT_ONCE // size, 1)
    for start in range(0, len(groups), step):
        block = np.arange(start, min(start + step, len(groups)))
        normals = rng.standard_normal((len(block), size, len(unit)))
        ranks = np.clip(lows + widths * rng.random((len(block), size)), 1e-300, 1 - 1e-16)
        stratified = np.reshape([_STANDARD.inv_cdf(rank) for rank in ranks.ravel().tolist()], ranks.shape)
        normals += (stratified - np.einsum("bpt,t->bp", normals, unit))[..., None] * unit
        yield Shocks(groups[block], block % BUCKETS, signed_widths / blocks[groups[block], None], normals)


@lru_cache(maxsize=8)
def _strata(count: int, oversampled: NormalDist) -> Floats:
    """The standard normal's probability below each edge of strata that are equally likely when oversampled."""
    return np.array([0.0, *(_STANDARD.cdf(oversampled.inv_cdf(k / count)) for k in range(1, count)), 1.0])


def spread_uniforms(rng: np.random.Generator, shape: tuple[int, ...], dimensions: int) -> Floats:
    """(dimension, block, path). Each half of a block is a lattice at a random shift, which covers the cube evenly."""
    blocks, size = shape
    steps = np.sqrt([2, 3, 5, 7, 11, 13][:dimensions])[:, None, None, None]
    points = rng.random((dimensions, blocks, 2, 1)) + steps * np.arange(size // 2)
    return np.asarray(points % 1).reshape(dimensions, blocks, size)
