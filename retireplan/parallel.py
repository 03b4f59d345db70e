"""Compiled kernels, and running them on every core with the same result as on one."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Any, TypeVar, cast, overload

Item = TypeVar("Item")
Result = TypeVar("Result")
Function = TypeVar("Function", bound=Callable[..., Any])

Progress = Callable[[int, int], None]
"""Called with the work done and the work in all. It may raise, to stop the run."""

if TYPE_CHECKING:
    from functools import cached_property as cached_property
else:

    class cached_property:
        """That of `functools` without its lock, which on Python 3.11 lets only one thread at a time compute."""

        def __init__(self, compute):
            self.compute, self.__doc__ = compute, compute.__doc__

        def __get__(self, instance, owner=None):
            if instance is None:
                return self
            value = instance.__dict__[self.compute.__name__] = self.compute(instance)
            return value


def no_progress(done: int, total: int) -> None:
    """The `Progress` that shows nothing."""


def kernel(**options: Any) -> Callable[[Function], Function]:
    """Compile with Numba, free of the GIL, and cache the machine code wherever that can be written."""
    import numba

    from retireplan.kernel_cache import KernelCache

    def compile_lazily(function: Function) -> Function:
        compiled = numba.njit(nogil=True, **options)(function)
        compiled._cache = KernelCache(compiled)
        return cast(Function, compiled)

    return compile_lazily


def thread_count() -> int:
    """The usable cores, or `NUMBA_NUM_THREADS` where that is set."""
    setting = os.environ.get("NUMBA_NUM_THREADS", "")
    if setting.isdecimal() and int(setting) > 0:
        return int(setting)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def map_threads(
    work: Callable[[Item], Result], items: Sequence[Item], progress: Progress = no_progress
) -> list[Result]:
    """`work` on each item, in order.

    Plain threads serve here instead of Numba's own pool, which neither yields to Ctrl-C nor takes two callers at
    once. Cut the items without regard to the thread count, and the result cannot depend on it.
    """
    threads = min(thread_count(), len(items))
    pool = ThreadPoolExecutor(threads) if threads > 1 else None
    results = []
    try:
        for result in pool.map(work, items) if pool else map(work, items):
            results.append(result)
            progress(len(results), len(items))
    finally:
        if pool:
            pool.shutdown(cancel_futures=True)
    return results


@overload
def side_by_side(first: Callable[[], Item], second: Callable[[], Result], /) -> tuple[Item, Result]: ...
@overload
def side_by_side(*calls: Callable[[], object]) -> tuple[object, ...]: ...
def side_by_side(*calls: Callable[[], Any]) -> tuple[Any, ...]:
    """The results of calls that do not wait for each other. One's Python can then run during another's arithmetic."""
    return tuple(map_threads(lambda call: call(), calls))
