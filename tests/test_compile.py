"""Compiled code is never stale, runs uncompiled and where nothing can be written, and says why it is slow."""

import json
import os
import runpy
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from jupyter_client.manager import run_kernel
from numba import njit

import stochrates._core.compiling

NOTICE = "Compiling for this first call"


def double(module):
    """A function that is not compiled yet, and that seems to belong to `module`."""

    def function(x):
        return 2 * x

    function.__module__ = module
    return njit(function)


@pytest.mark.slow
def test_the_library_runs_where_no_cache_can_be_written(tmp_path):
    package = tmp_path / "stochrates"
    shutil.copytree(Path(stochrates.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    # A file in the place of a folder stops even the superuser, whom permissions do not.
    for folder in [path.parent for path in package.rglob("__init__.py")]:
        (folder / "__pycache__").touch()
    (tmp_path / "home").touch()
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment |= dict.fromkeys(["HOME", "XDG_CACHE_HOME"], str(tmp_path / "home"))
    code = (
        "from stochrates import CKLS, __file__; print(__file__);"
        "import stochrates.lmm._kernels, stochrates.mortgage._kernels;"
        "import stochrates.trees._kernels;"
        "model = CKLS(mean=0.06, speed=0.5, volatility=1e-12, exponent=1);"
        "print(round(model.simulate(0.04, dt=1, steps=1, paths=2, seed=1)[0, 1], 6))"
    )
    command = [sys.executable, "-c", code]
    result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert result.stdout.splitlines() == [str(package / "__init__.py"), "0.05"], result.stderr
    assert list(tmp_path.rglob("*.nbi")) == []


def test_every_kernel_gives_the_same_results_without_the_compiler():
    script = Path(__file__).with_name("every_kernel.py")
    command = [sys.executable, "-W", "error::RuntimeWarning", script]
    plain = subprocess.check_output(command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    assert json.loads(plain) == pytest.approx(runpy.run_path(script)["results"](), rel=1e-10)


@pytest.mark.slow
def test_a_cache_is_used_until_a_function_that_it_calls_is_edited(tmp_path):
    head = "from stochrates._core.compiling import compiled\n"
    (tmp_path / "outer.py").write_text(f"{head}from inner import g\n@compiled()\ndef f(x): return g(x)")

    def call(factor):
        inner = tmp_path / "inner.py"
        inner.write_text(f"{head}@compiled()\ndef g(x): return {factor} * x")
        os.utime(inner, (0, 0))  # so that only its content shows the edit
        code = "from outer import f; print(f(1), len(f.stats.cache_hits))"
        return subprocess.check_output([sys.executable, "-B", "-c", code], cwd=tmp_path, text=True).split()

    assert [call(2), call(2), call(3)] == [["2", "0"], ["2", "1"], ["3", "0"]]


def test_a_terminal_is_told_once_and_the_line_is_wiped(terminal, monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal)
    function = double("stochrates.trees._kernels")
    with ThreadPoolExecutor(2) as executor:
        assert list(executor.map(function, [1, 2, 3])) == [2, 4, 6]
    notice, blank = filter(None, terminal.getvalue().split("\r"))
    assert notice.startswith(NOTICE) and blank == " " * len(notice)


def test_nothing_is_said_of_a_users_own_function_or_to_a_file(terminal, monkeypatch, capsys):
    assert double("stochrates.trees._kernels")(1) == 2
    monkeypatch.setattr(sys, "stderr", terminal)
    assert double("__main__")(1) == 2
    assert terminal.getvalue() == "" and capsys.readouterr() == ("", "")


@pytest.fixture(scope="module")
def kernel():
    with run_kernel(kernel_name="python3") as client:
        yield client


@pytest.mark.slow
@pytest.mark.parametrize("watched", [True, False])
def test_a_notebook_shows_the_notice_only_to_a_person_and_ends_blank(kernel, watched):
    code = """
from concurrent.futures import ThreadPoolExecutor
import numba, stochrates._core.compiling
def function(x): return 2 * x
function.__module__ = "stochrates.trees._kernels"
with ThreadPoolExecutor(1) as executor:
    executor.submit(numba.njit(function), 1).result()
"""
    messages = []
    reply = kernel.execute_interactive(code, allow_stdin=watched, output_hook=messages.append, timeout=300)
    shown = [message["content"]["data"]["text/plain"] for message in messages if "data" in message["content"]]
    assert reply["content"]["status"] == "ok"
    assert (NOTICE in shown[0] and shown[-1] == "") if watched else shown == []
