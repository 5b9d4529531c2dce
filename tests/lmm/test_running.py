"""Executors, interruption, memory, and other processors."""

import multiprocessing
import os
import platform
import signal
import subprocess
import sys
import threading
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

from stochrates import InputError, lmm

MODEL, SWAP = lmm.sterling_2000(), lmm.TriggerSwap(strike=0.065, trigger=0.075)


def run(executor):
    return [
        lmm.price(SWAP, MODEL, steps=3, paths=5000, seed=1, generator=generator, executor=executor)
        for generator in ("sobol", "pseudo")
    ] + [lmm.simulate(MODEL, [1, 2], paths=531, seed=1, executor=executor).tobytes()]


@pytest.mark.parametrize("threads", [1, 5])
def test_any_number_of_threads_gives_the_same_result(threads):
    with ThreadPoolExecutor(threads) as executor:
        assert run(executor) == run(None)


@pytest.mark.slow
def test_processes_give_the_same_result():
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as executor:
        assert run(None) == run(executor)
        with pytest.raises(InputError, match="top level of a module"):
            lmm.price(lambda fixings: fixings, MODEL, seed=1, executor=executor)


@pytest.mark.slow
def test_a_payoff_from_a_notebook_is_refused_and_the_pool_lives_on(monkeypatch):
    """Such a function pickles, by its name in `__main__`, which only a forked process shares."""
    notebook = {"__name__": "__main__"}
    exec("def from_a_notebook(fixings): return fixings / 4", notebook)
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as executor:
        monkeypatch.setattr(sys.modules["__main__"], "from_a_notebook", notebook["from_a_notebook"], False)
        with pytest.raises(InputError, match=r"from_a_notebook.*top level of a module.*Dask"):
            lmm.price(notebook["from_a_notebook"], MODEL, seed=1, executor=executor)
        assert executor.submit(abs, -1).result() == 1


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_result(tmp_path):
    from distributed import Client, LocalCluster

    loopback = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with (
        # With no dashboard the scheduler still opens an HTTP port, so let it take any free one.
        LocalCluster(
            n_workers=2, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **loopback
        ) as cluster,
        Client(cluster) as client,
    ):
        assert run(None) == run(client.get_executor())
        accruals = MODEL.accruals
        here, there = (
            lmm.price(lambda fixings: accruals * fixings, MODEL, paths=1000, seed=1, executor=executor)
            for executor in (None, client.get_executor())
        )
        assert here == there


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_cancels_the_jobs_that_have_not_started():
    started = []

    class Interrupting(ThreadPoolExecutor):
        def submit(self, function, job):
            def counted():
                started.append(job)
                if job == 2:
                    signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
                return function(job)

            return super().submit(counted)

    handler = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background shell ignores SIGINT
    try:
        with Interrupting(2) as executor, pytest.raises(KeyboardInterrupt):
            lmm.price(SWAP, MODEL, paths=2**32, seed=1, executor=executor)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert len(started) < 16  # of 65,536, counted after the executor has finished all it was left with


@pytest.mark.parametrize("generator", ["sobol", "pseudo"])
def test_memory_does_not_grow_with_paths(generator):
    def peak(paths):
        with ThreadPoolExecutor(1) as executor:
            tracemalloc.start()
            lmm.price(lmm.Caplet(2, 0.06), MODEL, paths=paths, seed=1, generator=generator, executor=executor)
            size = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
        return size

    peak(64)  # loads the compiled code
    assert peak(2**21) < peak(2**15) + 2**19  # one double for each path would take 2^24 bytes


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() != "x86_64", reason="selects an older x86 kernel of OpenBLAS")
def test_another_blas_and_lapack_kernel_gives_the_same_price():
    call = "lmm.price(lmm.TriggerSwap(0.065, 0.075), lmm.sterling_2000(), steps=32, paths=512, seed=1).value"
    command = [sys.executable, "-c", f"from stochrates import lmm; print({call})"]
    printed = subprocess.check_output(command, env={**os.environ, "OPENBLAS_CORETYPE": "Nehalem"})
    assert float(printed) == pytest.approx(
        lmm.price(SWAP, MODEL, steps=32, paths=512, seed=1).value, rel=1e-9
    )
