"""Blocks of paths. Each has its own random stream, so a result does not depend on who computes which."""

import os
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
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
_SETTING_BLAS = Lock()


@cache
def _libraries(with_scipy: bool) -> ThreadpoolController:
    """The loaded BLAS libraries. SciPy brings one of its own, so they are sought again once it is there."""
    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Keep BLAS to the calling thread: blocks already fill the cores, and more threads only compete.

    The limit is the whole process's, and only the thread that set it can lift it. So of runs that overlap,
    the first does both, and the others leave it alone.
    """
    with ExitStack() as stack:
        if _SETTING_BLAS.acquire(blocking=False):
            stack.callback(_SETTING_BLAS.release)
            stack.enter_context(_libraries("scipy.linalg" in sys.modules).limit(limits=1, user_api="blas"))
        yield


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
        stack.enter_context(one_blas_thread())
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
