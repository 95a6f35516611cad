"""Running independent tasks in this process, on other cores or on a cluster."""

import math
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ContextDecorator, ExitStack
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from .arrays import keep_freed_memory
from .progress import ProgressBar

T = TypeVar("T")

_TASKS = 128


class _OneBlasThread(ContextDecorator):
    """Hold BLAS to one thread while any of our computations runs.

    Workers then do not oversubscribe the cores, and sums are added in the same
    order everywhere. The setting belongs to the process, so threads share a count.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._controller: Any = None
        self._limit = ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if self._controller is None:
                from threadpoolctl import ThreadpoolController

                self._controller = ThreadpoolController()
                keep_freed_memory()
            if self._users == 0:
                limit = self._controller.limit(limits=1, user_api="blas")
                self._limit.enter_context(limit)
            self._users += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._users -= 1
            if self._users == 0:
                self._limit.close()


one_blas_thread = _OneBlasThread()


def split(count: int, step: int = 1) -> list[range]:
    """Share ``range(0, count, step)`` among a moderate number of tasks.

    Very long work gets more tasks, so that its progress bar keeps moving.
    """
    steps = math.ceil(count / step)
    size = step * math.ceil(steps / max(_TASKS, math.isqrt(steps)))
    return [range(i, min(i + size, count), step) for i in range(0, count, size)]


class _Abandoned(threading.Event):
    """A flag that tells a job's tasks to stop, since joblib cannot kill a thread."""

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return _Abandoned, ()  # another process gets one that is never set


_job: ContextVar[_Abandoned | None] = ContextVar("job", default=None)


def stop_if_abandoned() -> None:
    """End a thread's task after Ctrl-C or another's error. Long loops call this."""
    if (abandoned := _job.get()) is not None and abandoned.is_set():
        raise CancelledError


def _run(task: Callable[[], T], job: _Abandoned | None = None) -> T:
    outer = _job.set(job or _job.get())
    try:
        stop_if_abandoned()
        with one_blas_thread:
            return task()
    finally:
        _job.reset(outer)


def someone_is_watching() -> bool:
    """Whether we run in a terminal or a notebook."""
    in_notebook = "ipykernel" in sys.modules
    return in_notebook or (hasattr(sys.stderr, "isatty") and sys.stderr.isatty())


@dataclass(frozen=True)
class Workers:
    """Where tasks run, and whether their progress shows."""

    n_jobs: int | None = 1
    progress: bool | None = False

    def run(self, tasks: Sequence[Callable[[], T]], label: str) -> Iterator[T]:
        """Yield each task's result, in order."""
        return self.track(self._results(tasks), len(tasks), label)

    def track(self, steps: Iterable[T], total: int, label: str) -> Iterator[T]:
        """Yield the steps, under a progress bar if one is wanted."""
        with self.progress_bar(total, label) as bar:
            for step in steps:
                bar.advance()
                yield step

    def progress_bar(self, total: int, label: str) -> ProgressBar:
        """The bar for work of `total` steps, which shows only if it is wanted."""
        shown = someone_is_watching() if self.progress is None else self.progress
        return ProgressBar(total, label, shown, asked=bool(self.progress))

    def _results(self, tasks: Sequence[Callable[[], T]]) -> Iterator[T]:
        if self.n_jobs == 1 or len(tasks) == 1:
            yield from map(_run, tasks)
            return
        from joblib import Parallel, delayed

        # The data travel inside the function. Dask would scatter arguments, and
        # scattered data die with their worker; a function can be sent again.
        job = _Abandoned()
        calls = (delayed(partial(_run, task, job))() for task in tasks)
        try:
            parallel = Parallel(self.n_jobs, return_as="generator")
        except ValueError:  # this backend hands over all its results at the end
            parallel = Parallel(self.n_jobs)
        # threadpoolctl obeys one thread only, so this one sets the limit for them all.
        with one_blas_thread:
            try:
                yield from parallel(calls)
            finally:
                job.set()
