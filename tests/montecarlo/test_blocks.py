"""Streams, the order and cancelling of jobs, and the progress bar."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from threadpoolctl import threadpool_info

from stochrates._core import status
from stochrates._core.montecarlo.blocks import block_sizes, map_blocks, stream


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(status, "_DELAY", 0)
    monkeypatch.setattr(status, "_REFRESH", 0)


def test_streams_repeat_and_differ():
    assert stream(0, 1).random() == stream(0, 1).random()
    assert (
        len({stream(*key).random() for key in [(0,), (7,), (1234,), (0, 0), (0, 1), (1, 0), (0, 0, 0)]}) == 7
    )


def test_block_sizes():
    assert block_sizes(10, 4) == [4, 4, 2] and block_sizes(8, 4) == [4, 4]


def test_results_come_in_order():
    with ThreadPoolExecutor(5) as executor:
        assert list(map_blocks(abs, range(0, -1000, -1), executor)) == list(range(1000))


def test_jobs_are_submitted_only_as_results_are_taken():
    started = []
    results = map_blocks(started.append, range(10**12))
    next(results)
    results.close()
    assert len(started) < 1000


def test_blas_keeps_to_one_thread_even_if_scipys_copy_loads_late():
    list(map_blocks(abs, [1]))
    import scipy.linalg  # noqa: F401

    [pools] = map_blocks(lambda _: threadpool_info(), [1])
    assert all(pool["num_threads"] == 1 for pool in pools if pool["user_api"] == "blas")


@pytest.mark.slow
def test_blas_gets_its_threads_back_after_runs_that_overlap():
    """In a process of its own, since a thread that has set the limit may be the only one that can."""
    code = """
import os; os.environ["OPENBLAS_NUM_THREADS"] = "2"
from concurrent.futures import ThreadPoolExecutor
from threadpoolctl import threadpool_info
from stochrates._core.montecarlo.blocks import map_blocks

def threads():
    return [pool["num_threads"] for pool in threadpool_info()]

before = threads()
with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(1) as other:
    runs = [(one, map_blocks(abs, [1])), (other, map_blocks(abs, [1]))]
    for thread, run in runs:
        thread.submit(next, run).result()
    assert set(threads()) == {1}
    for thread, run in runs:  # the first to start is the first to end
        thread.submit(list, run).result()
assert threads() == before
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_bar_fills_in_a_terminal_and_then_wipes_itself(terminal, impatient, monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal)
    list(map_blocks(abs, range(4)))
    *frames, last = filter(None, terminal.getvalue().split("\r"))
    assert [frame.split()[-1] for frame in frames] == ["25%", "50%", "75%", "100%"]
    assert last == " " * max(map(len, frames))


def test_the_bar_wipes_itself_after_an_error(terminal, impatient, monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal)
    with pytest.raises(ZeroDivisionError):
        list(map_blocks(lambda job: 1 / job, [1, 0]))
    assert "50%" in terminal.getvalue() and terminal.getvalue().split("\r")[-2].isspace()


def test_no_bar_goes_to_a_file(impatient, capsys):
    list(map_blocks(abs, range(4)))
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("watched", [True, False])
def test_a_notebook_shows_the_bar_only_to_a_person_and_ends_blank(impatient, monkeypatch, watched):
    shown = []
    handle = SimpleNamespace(update=lambda data, raw: shown.append(data["text/plain"]))
    kernel = SimpleNamespace(get_parent=lambda: {"content": {"allow_stdin": watched}})
    monkeypatch.setattr("IPython.display.display", lambda data, **_: handle)
    monkeypatch.setattr("IPython.get_ipython", lambda: SimpleNamespace(kernel=kernel))
    list(map_blocks(abs, range(2)))
    assert [text[-4:] for text in shown] == ([" 50%", "100%", ""] if watched else [])
