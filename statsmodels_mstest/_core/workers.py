"""Running independent tasks in this process, on other cores or on a cluster."""

import math
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ContextDecorator, ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache, partial
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from .arrays import keep_freed_memory

T = TypeVar("T")

_TASKS = 128
_PATIENCE = 1.0  # seconds of work before a bar appears that nobody asked for
_BAR = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"


@cache
def _blas() -> ThreadpoolController:
    keep_freed_memory()
    return ThreadpoolController().select(user_api="blas")


class _OneBlasThread(ContextDecorator, threading.local):
    """Hold BLAS to one thread while a computation of ours runs.

    Workers then do not oversubscribe the cores, and sums are added in the same order
    everywhere. The limit belongs to the process, and only the thread that set it can
    lift it. So one thread at a time holds it, until its outermost call returns.
    """

    _holder = threading.Lock()  # shared; what __init__ sets is each thread's own

    def __init__(self) -> None:
        self._depth, self._undo = 0, ExitStack()

    def __enter__(self) -> None:
        if self._holder.acquire(blocking=False):
            self._undo.callback(self._holder.release)
            self._undo.enter_context(_blas().limit(limits=1))
        self._depth += 1

    def __exit__(self, *error: object) -> None:
        self._depth -= 1
        if not self._depth:
            self._undo.close()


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
        with self.progress_bar(total, label) as advance:
            for step in steps:
                advance()
                yield step

    @contextmanager
    def progress_bar(self, total: int, label: str) -> Iterator[Callable[[], object]]:
        """What to call after each of `total` steps, to move a bar if one is wanted.

        The bar is plain text, which a notebook shows without any extension. One that
        was asked for appears at once, and stays when the work is done.
        """
        if not (someone_is_watching() if self.progress is None else self.progress):
            yield lambda: None
            return
        from tqdm import tqdm

        with tqdm(
            desc=label,
            total=total,
            delay=0 if self.progress else _PATIENCE,
            leave=bool(self.progress),
            bar_format=_BAR,
        ) as bar:
            yield bar.update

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
        # This thread outlasts the tasks, so it holds the limit for them all.
        with one_blas_thread:
            try:
                yield from parallel(calls)
            finally:
                job.set()
