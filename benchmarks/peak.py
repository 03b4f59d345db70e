"""One core's arithmetic limit, measured with multiply-adds that never leave the registers."""

import time

import numpy as np

from benchmarks.measure import seconds
from retireplan.lanes import VECTOR_BYTES, add, load, multiply_add, store
from retireplan.parallel import kernel

CHAINS = 12  # Enough independent chains to hide the latency, and few enough for 16 registers.
ROUNDS = 20_000_000


@kernel()
def _spin(values, lanes, rounds):
    x, y = load(values, 0), load(values, lanes)
    a, b, c, d = load(values, 2), load(values, 3), load(values, 4), load(values, 5)
    e, f, g, h = load(values, 6), load(values, 7), load(values, 8), load(values, 9)
    i, j, k, m = load(values, 10), load(values, 11), load(values, 12), load(values, 13)
    for _ in range(rounds):
        a, b, c, d = multiply_add(a, x, y), multiply_add(b, x, y), multiply_add(c, x, y), multiply_add(d, x, y)
        e, f, g, h = multiply_add(e, x, y), multiply_add(f, x, y), multiply_add(g, x, y), multiply_add(h, x, y)
        i, j, k, m = multiply_add(i, x, y), multiply_add(j, x, y), multiply_add(k, x, y), multiply_add(m, x, y)
    store(values, 0, add(add(add(add(a, b), add(c, d)), add(add(e, f), add(g, h))), add(add(i, j), add(k, m))))


def peak_flops(dtype) -> float:
    """Floating-point operations a CPU second in `dtype`, on 256-bit vectors, a multiply-add counting as two."""
    lanes = VECTOR_BYTES // np.dtype(dtype).itemsize

    def spin(rounds=ROUNDS):
        _spin(np.full(32, 0.5, dtype), lanes, rounds)

    spin(1)
    return 2 * CHAINS * lanes * ROUNDS / seconds(spin, repeats=7, clock=time.process_time)
