"""Blocks of paths. Each has its own random stream, so a result does not depend on who computes which."""

import os
import sys
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack
from functools import cache
from threading import Lock
from typing import TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

from stochrates._core import checks
from stochrates._core.status import Progress

Job = TypeVar("Job")
Result = TypeVar("Result")

_IN_FLIGHT = 256  # enough to keep a cluster busy, few enough that waiting results take little memory


@cache
def _libraries(with_scipy: bool) -> ThreadpoolController:
    """The loaded BLAS libraries. SciPy brings one of its own, so they are sought again once it is there."""
    return ThreadpoolController()


class _OneBlasThread:
    """Keeps BLAS to the calling thread: blocks already fill the cores, and more threads only compete.

    The limit is the whole process's. Runs on several threads may overlap, so the last to leave lifts it.
    """

    def __init__(self) -> None:
        self._lock, self._users, self._limits = Lock(), 0, ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if self._users == 0:
                libraries = _libraries("scipy.linalg" in sys.modules)
                self._limits.enter_context(libraries.limit(limits=1, user_api="blas"))
            self._users += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._users -= 1
            if self._users == 0:
                self._limits.close()


one_blas_thread = _OneBlasThread()


def stream(seed: int, *key: int) -> np.random.Generator:
    """The generator for one block. Streams with different seeds or keys are independent."""
    sequence = np.random.SeedSequence(checks.integer("seed", seed, at_least=0), spawn_key=key)
    return np.random.Generator(np.random.SFC64(sequence))


def block_sizes(paths: int, size: int) -> list[int]:
    """`paths` cut into blocks of `size`, of which the last may be short."""
    whole, rest = divmod(paths, size)
    sizes = [size] * whole
    if rest:
        sizes.append(rest)
    return sizes


def map_blocks(
    function: Callable[[Job], Result], jobs: Sequence[Job], executor: Executor | None = None
) -> Generator[Result, None, None]:
    """`function` of each job, in order, on `executor` or else on a thread for each available core.

    An interruption cancels the jobs that have not started, so keep each job to a fraction of a second.
    """
    with ExitStack() as stack:
        if executor is None:
            executor = stack.enter_context(ThreadPoolExecutor(_cores()))
        checks.instance("executor", executor, Executor, "a concurrent.futures.Executor, or None")
        stack.enter_context(one_blas_thread)
        progress = stack.enter_context(Progress(len(jobs)))
        pending: deque[Future[Result]] = deque()
        try:
            for done in range(len(jobs)):
                while len(pending) < min(_IN_FLIGHT, len(jobs) - done):
                    pending.append(executor.submit(function, jobs[done + len(pending)]))
                result = pending[0].result()
                pending.popleft()  # only now, so that an interruption of the wait cancels this job too
                progress.update(done + 1)
                yield result
        finally:
            for future in pending:
                future.cancel()


def _cores() -> int | None:
    """How many cores this process may use. Only Linux can say that they are fewer than the machine's."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
