"""Long calculations in the background, and the few latest results. All of it lives only in memory."""

from __future__ import annotations

import hashlib
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from typing import Any, TypeVar

from retireplan.parallel import Progress

Result = TypeVar("Result")

AT_ONCE = 3
CAPACITY = 4
"""The total weight of the results that are kept."""
PATIENCE = 0.4
"""Seconds that a request waits for its job before it answers with the progress."""
ABANDONED = 20.0
"""Seconds without a request after which a job stops: its page has been closed."""


class Pending(Exception):
    """The job is not done. The same request, made again, picks it up."""

    def __init__(self, job: str, progress: float) -> None:
        self.job, self.progress = job, progress


@dataclass
class _Job:
    weight: int
    asked: float = field(default_factory=time.monotonic)
    progress: float = 0.0
    cancelled: bool = False
    future: Future[Any] = field(init=False)

    def report(self, done: int, total: int) -> None:
        if self.cancelled or time.monotonic() - self.asked > ABANDONED:
            self.cancelled = True
            raise CancelledError
        self.progress = max(self.progress, done / total)

    @property
    def succeeded(self) -> bool:
        return self.future.done() and self.future.exception() is None


def job_name(*parts: object) -> str:
    """A name that is the same for the same input, and shows none of it."""
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:32]


class Jobs:
    def __init__(self) -> None:
        self._jobs: OrderedDict[str, _Job] = OrderedDict()
        self._lock = threading.Lock()
        self._free = threading.Semaphore(AT_ONCE)
        self._pool = ThreadPoolExecutor(AT_ONCE)

    def result(self, name: str, work: Callable[[Progress], Result], weight: int = 1) -> Result:
        """What `work` gives or raises, if that is kept or comes soon. Otherwise it goes on, and this raises `Pending`.

        Nothing queues: while every worker is busy, the caller is told to ask again.
        """
        job = self._join(name, work, weight)
        if job is None:
            time.sleep(PATIENCE)
            raise Pending(name, 0.0)
        if not wait([job.future], PATIENCE).done or isinstance(job.future.exception(), CancelledError):
            raise Pending(name, job.progress)
        if not job.succeeded:
            self.cancel(name)
        result: Result = job.future.result()
        return result

    def start(self, name: str, work: Callable[[Progress], None]) -> None:
        """Work that nobody waits for."""
        self._join(name, work, 0)

    def take(self, name: str, work: Callable[[Progress], Result]) -> Result:
        """As `result`, for a caller that keeps it: it pushes no other result out."""
        result = self.result(name, work, 0)
        with self._lock:
            self._jobs.pop(name, None)
        return result

    def _join(self, name: str, work: Callable[[Progress], object], weight: int) -> _Job | None:
        with self._lock:
            job = self._jobs.get(name)
            if job is None or job.cancelled:
                if not self._free.acquire(blocking=False):
                    return None
                job = self._jobs[name] = _Job(weight)
                job.future = self._pool.submit(work, job.report)
                job.future.add_done_callback(lambda _: self._free.release())
            job.asked = time.monotonic()
            self._jobs.move_to_end(name)
            for old in [old for old, each in self._jobs.items() if each.future.done() and each is not job]:
                if sum(each.weight for each in self._jobs.values()) > CAPACITY:
                    del self._jobs[old]
            return job

    def cancel(self, name: str) -> None:
        """Stop a job at its next report of progress. A finished result stays."""
        with self._lock:
            if name in self._jobs and not self._jobs[name].succeeded:
                self._jobs.pop(name).cancelled = True

    def close(self) -> None:
        for name in list(self._jobs):
            self.cancel(name)
        self._pool.shutdown()
