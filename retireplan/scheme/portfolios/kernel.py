"""Every portfolio on every path, in one compiled loop.

Written for the mid-year reserve M = F + n/2, equation 4 is M' = M (1 + r) + (n + n')/2. So a year costs one addition
for the return and one multiply-add. Nine portfolios on eight paths stay in registers from the first year to the last.
Paths run in single precision, which errs by about a millionth of the reserve; totals are kept in double.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from retireplan.arrays import Floats, aligned_zeros
from retireplan.lanes import VECTOR_BYTES, add, if_less, load, multiply_add, spread, store
from retireplan.parallel import Progress, kernel, map_threads, no_progress
from retireplan.scheme.portfolios.grid import Rectangle
from retireplan.scheme.portfolios.paths import Scenarios

Singles = NDArray[np.float32]

LANES = VECTOR_BYTES // 4
TILE = 3  # Nine reserves and their operands just fit in the 16 registers of AVX2.
SUMS = 4
BLOCKS_PER_TOTAL = 256  # Single-precision sums are emptied this often, before they lose digits.


@dataclass(frozen=True)
class Scores:
    """Of the final real reserve, one for each portfolio (equations 8, 9, 11 and 13)."""

    mean: Floats
    std: Floats
    shortfall_probability: Floats
    lpm: Floats


def score_grid(grid: Sequence[Rectangle], scenarios: Scenarios, progress: Progress = no_progress) -> Scores:
    returns, carried, ends = _packed(scenarios)
    years = len(scenarios.net_income)

    def score(rectangle: Rectangle) -> Floats:
        heads, tails = _padded(rectangle.heads), _padded(rectangle.tails)
        totals = np.zeros((len(heads), len(tails), SUMS))
        scratch = _aligned(len(heads), years, LANES), _aligned(len(tails), years, LANES), _aligned(totals.size, LANES)
        _score_rectangle(heads, tails, np.float32(1 + scenarios.cash_income), returns, carried, ends, *scratch, totals)
        return totals[: len(rectangle.heads), : len(rectangle.tails)].reshape(-1, SUMS)

    surplus, squares, deficit, short = np.concatenate(map_threads(score, grid, progress)).T / scenarios.paths
    variance = np.maximum(squares - surplus**2, 0) * (
        scenarios.paths / (scenarios.paths - 1) if scenarios.paths > 1 else 0
    )
    return Scores(scenarios.target + surplus, np.sqrt(variance), short, np.abs(deficit))


def _aligned(*shape: int) -> Singles:
    return aligned_zeros(shape, np.float32)


def _padded(weights: Floats) -> Singles:
    padded = np.zeros((len(weights) + -len(weights) % TILE, weights.shape[1]), np.float32)
    padded[: len(weights)] = weights
    return padded


def _blocks(values: Floats) -> Singles:
    """With paths cut into blocks of `LANES`, block first. The zeros that fill the last block add to no sum."""
    whole, rest = divmod(values.shape[-1], LANES)
    blocks = _aligned(whole + bool(rest), *values.shape[:-1], LANES)
    blocks[:whole] = np.moveaxis(values[..., : whole * LANES].reshape(*values.shape[:-1], whole, LANES), -2, 0)
    blocks[whole:, ..., :rest] = values[..., whole * LANES :]
    return blocks


def _packed(scenarios: Scenarios) -> tuple[Singles, Singles, Singles]:
    half = scenarios.net_income / 2
    carried = half.copy()
    carried[:-1] += half[1:]
    ends = [scenarios.opening_reserve + half[0], 1 / scenarios.deflator[-1], np.full_like(half[0], -scenarios.target)]
    return _blocks(scenarios.returns), _blocks(carried), _blocks(np.array(ends))


# `_nrt=False` drops reference counting, which these loops do not need: they allocate nothing.
@kernel(_nrt=False)
def _mix(weights: Singles, constant: np.float32, returns: Singles, start: int, out: Singles) -> None:
    """Each row's part of the return on one block of paths, laid out as (tile, year, row in the tile)."""
    span = out.shape[1] * LANES
    for row in range(len(weights)):
        place = (row - row % TILE) * span + row % TILE * LANES
        weight, base = spread(weights[row, 0]), spread(constant)
        for year in range(0, span, LANES):
            store(out, place + year * TILE, multiply_add(weight, load(returns, start + year), base))
        for asset in range(1, weights.shape[1]):
            weight = spread(weights[row, asset])
            for year in range(0, span, LANES):
                at = place + year * TILE
                store(out, at, multiply_add(weight, load(returns, start + asset * span + year), load(out, at)))


@kernel(_nrt=False, inline="always")
def _record(sums: Singles, slot: int, surplus: object) -> None:
    at = slot * SUMS * LANES
    store(sums, at, add(load(sums, at), surplus))
    store(sums, at + LANES, multiply_add(surplus, surplus, load(sums, at + LANES)))
    store(sums, at + 2 * LANES, add(load(sums, at + 2 * LANES), if_less(surplus, 0, surplus, 0)))
    store(sums, at + 3 * LANES, add(load(sums, at + 3 * LANES), if_less(surplus, 0, 1, 0)))


@kernel(_nrt=False)
def _run_block(heads: Singles, tails: Singles, carried: Singles, ends: Singles, sums: Singles) -> None:
    span, width = carried.size, len(tails)
    for row in range(0, len(heads), TILE):
        for column in range(0, width, TILE):
            a0 = a1 = a2 = b0 = b1 = b2 = c0 = c1 = c2 = load(ends, 0)
            for year in range(0, span, LANES):
                head, tail, flow = row * span + year * TILE, column * span + year * TILE, load(carried, year)
                t0, t1, t2 = load(tails, tail), load(tails, tail + LANES), load(tails, tail + 2 * LANES)
                h = load(heads, head)
                a0 = multiply_add(a0, add(h, t0), flow)
                a1 = multiply_add(a1, add(h, t1), flow)
                a2 = multiply_add(a2, add(h, t2), flow)
                h = load(heads, head + LANES)
                b0 = multiply_add(b0, add(h, t0), flow)
                b1 = multiply_add(b1, add(h, t1), flow)
                b2 = multiply_add(b2, add(h, t2), flow)
                h = load(heads, head + 2 * LANES)
                c0 = multiply_add(c0, add(h, t0), flow)
                c1 = multiply_add(c1, add(h, t1), flow)
                c2 = multiply_add(c2, add(h, t2), flow)
            scale, offset, slot = load(ends, LANES), load(ends, 2 * LANES), row * width + column
            _record(sums, slot, multiply_add(a0, scale, offset))
            _record(sums, slot + 1, multiply_add(a1, scale, offset))
            _record(sums, slot + 2, multiply_add(a2, scale, offset))
            _record(sums, slot + width, multiply_add(b0, scale, offset))
            _record(sums, slot + width + 1, multiply_add(b1, scale, offset))
            _record(sums, slot + width + 2, multiply_add(b2, scale, offset))
            _record(sums, slot + 2 * width, multiply_add(c0, scale, offset))
            _record(sums, slot + 2 * width + 1, multiply_add(c1, scale, offset))
            _record(sums, slot + 2 * width + 2, multiply_add(c2, scale, offset))


@kernel(_nrt=False)
def _score_rectangle(
    head_weights: Singles,
    tail_weights: Singles,
    constant: np.float32,
    returns: Singles,
    carried: Singles,
    ends: Singles,
    heads: Singles,
    tails: Singles,
    sums: Singles,
    totals: Floats,
) -> None:
    """Add up, over the paths, the surplus over the target, its square, its negative part and how often it has one."""
    tail_start = head_weights.shape[1] * carried[0].size
    for block in range(len(returns)):
        _mix(head_weights, constant, returns[block], 0, heads)
        _mix(tail_weights, np.float32(0), returns[block], tail_start, tails)
        _run_block(heads, tails, carried[block], ends[block], sums)
        if (block + 1) % BLOCKS_PER_TOTAL == 0 or block + 1 == len(returns):
            for slot in range(len(sums)):
                total = 0.0
                for lane in range(LANES):
                    total += sums[slot, lane]
                    sums[slot, lane] = 0
                totals.flat[slot] += total
