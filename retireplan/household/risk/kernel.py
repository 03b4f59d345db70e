"""The wealth kernel: equation 3.2 of Hibiki and Izawa (2023) for every path, year and claim.

A tile of claims goes through a path's years side by side, with its savings in vector registers. Whatever the path has
of its own (returns, prices, spending, care, survival) is one number for the whole tile.
"""

import numpy as np
from numpy.typing import NDArray

from retireplan.arrays import Floats, Ints
from retireplan.lanes import WIDE, add, any_negative, if_less, item, load_wide, multiply, multiply_add, store
from retireplan.parallel import kernel

BUCKETS = 16
"""Independent half-sample differences that are kept for the standard error."""
TILE = WIDE


# Without reference counting, which it does not need: it allocates nothing.
@kernel(_nrt=False)
def accumulate_shortfalls(
    savings: Floats,  # claim, filled out to whole tiles; as are the next two
    spending_level: Floats,
    wait_slack: Floats,
    wait_ends: Floats,  # year, claim: 1 in the last year of a wait
    first_wait: int,  # the first and last such years
    last_wait: int,
    before: Floats,  # claim, year
    first: Floats,  # group, row, year
    first_row: Ints,  # claim
    second: Floats,  # group, row, year
    second_row: Ints,  # claim
    split: Ints,  # group
    adjustments: Floats,  # claim, group, adjustment, year
    block_group: Ints,  # block
    block_bucket: Ints,  # block
    signed_weight: Floats,  # block, path
    growth: Floats,  # block, path, year
    debt_growth: Floats,  # block, path or 1, year; as are the next five
    discount: Floats,
    scale: Floats,
    living: Floats,
    outlay: Floats,
    alive: Floats,
    exposures: Floats,  # adjustment, block, path, year
    table: Floats,  # room for (tile, the years of take-home and then of each adjustment, claim in the tile)
    squares: Floats,  # zeros, for (year, claim in the tile)
    moments: Floats,  # year, claim
    differences: Floats,  # bucket, year, claim
    chances: Floats,  # (ever short, short while waiting), claim
    trace: NDArray[np.float32],  # (block, path, year), claim; or empty. A lone tile may spill into the next row
) -> None:
    """Add each path's share of the discounted second moments and the chances of running short.

    A claim's take-home is `before` until its group's `split`, and the sum of its rows in `first` and `second` from
    then on. A year adds `scale` times that, and each of the claim's adjustments times the path's exposure to it. It
    takes away `outlay`, and `living` times the claim's level of spending. A weight has the sign of its half-sample.
    """
    blocks, paths, years = growth.shape
    claims, kinds, rows = len(savings), adjustments.shape[2], alive.shape[1]
    for block in range(blocks):
        group = block_group[block]
        for claim in range(len(before) if block == 0 or group != block_group[block - 1] else 0):
            tile, lane, own = claim // TILE, claim % TILE, (claim * len(first) + group) * kinds * years
            one = (group * first.shape[1] + first_row[claim]) * years
            other = (group * second.shape[1] + second_row[claim]) * years
            for year in range(years):
                later = item(first, one + year) + item(second, other + year)
                table[tile, year, lane] = item(before, claim * years + year) if year < split[group] else later
            for cell in range(kinds * years):
                table[tile, years + cell, lane] = item(adjustments, own + cell)

        for start in range(0, claims, TILE):
            for path in range(block * paths, (block + 1) * paths):
                signed, wealth = item(signed_weight, path), load_wide(savings, start)
                weight, alive_when_short = abs(signed), multiply(wealth, 0)
                for year in range(years):
                    now, own = path * years + year, (block if rows == 1 else path) * years + year
                    cell = start * table.shape[1] + year * TILE
                    flow = multiply_add(-item(living, own), load_wide(spending_level, start), -item(outlay, own))
                    flow = multiply_add(item(scale, own), load_wide(table, cell), flow)
                    for kind in range(kinds):
                        exposure = item(exposures, kind * growth.size + now)
                        if exposure != 0.0:
                            flow = multiply_add(exposure, load_wide(table, cell + (kind + 1) * years * TILE), flow)
                    rate = if_less(0, wealth, item(growth, now), item(debt_growth, own))
                    wealth, survival = multiply_add(wealth, rate, flow), item(alive, own)
                    if first_wait <= year <= last_wait:
                        short = if_less(wealth, load_wide(wait_slack, start), survival, 0)
                        short = multiply(if_less(alive_when_short, short, short, alive_when_short), weight)
                        ends = load_wide(wait_ends, year * claims + start)
                        store(chances, claims + start, multiply_add(short, ends, load_wide(chances, claims + start)))
                    if any_negative(wealth):
                        debt = if_less(wealth, 0, wealth, 0)
                        counted = multiply(debt, weight * survival * item(discount, own) * item(discount, own))
                        store(squares, year * TILE, multiply_add(counted, debt, load_wide(squares, year * TILE)))
                        # Survival only falls, so its largest value is the one at the first shortfall.
                        short = if_less(wealth, 0, survival, 0)
                        alive_when_short = if_less(alive_when_short, short, short, alive_when_short)
                    if trace.size:
                        store(trace, now * trace.shape[1] + start, wealth)
                store(chances, start, multiply_add(alive_when_short, weight, load_wide(chances, start)))

                if path + 1 == (block + 1) * paths or (item(signed_weight, path + 1) < 0) != (signed < 0):
                    sign, bucket = -1.0 if signed < 0 else 1.0, block_bucket[block] * moments.size
                    for year in range(years):
                        half, at = load_wide(squares, year * TILE), year * claims + start
                        store(squares, year * TILE, multiply(half, 0))
                        store(moments, at, add(load_wide(moments, at), half))
                        store(differences, bucket + at, multiply_add(half, sign, load_wide(differences, bucket + at)))
