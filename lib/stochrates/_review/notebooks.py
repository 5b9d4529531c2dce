"""Executing notebooks, and collecting the records that their checks leave."""

import json
import os
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from multiprocessing.pool import ThreadPool
from pathlib import Path
from typing import Any

from .checking import DEFAULT_SEED, RECORDS, SEED

Record = dict[str, Any]


class NotebookError(RuntimeError):
    """A notebook did not run to its end."""


def execute(notebook: Any, page: str, seed: int = DEFAULT_SEED, *, provisioner: Any = None) -> list[Record]:
    """Run a notebook in memory, with this Python and in an empty folder. Return what it checked.

    `provisioner` is a class that starts a kernel in some other way than Jupyter's own.
    """
    from jupyter_client import AsyncKernelManager
    from jupyter_client.kernelspec import KernelSpecManager
    from nbclient import NotebookClient
    from nbclient.exceptions import CellExecutionError, DeadKernelError

    # With no folders to search, "python3" is this interpreter and never a kernel that the user installed.
    manager = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    if provisioner:
        manager.provisioner = provisioner(kernel_spec=manager.kernel_spec, parent=manager)
    # Windows may keep the folder locked for a moment after its kernel has gone.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        records = Path(folder, "records.jsonl")
        records.touch()
        unwanted = ("MPLBACKEND", "PYTHONOPTIMIZE")  # the second would switch off a page's assertions
        environment = {name: value for name, value in os.environ.items() if name not in unwanted}
        environment |= {RECORDS: str(records), SEED: str(seed), "IPYTHONDIR": folder}
        environment["OPENBLAS_NUM_THREADS"] = "1"  # idle BLAS threads spin, and would slow the other page
        client = NotebookClient(
            notebook, km=manager, record_timing=False, coalesce_streams=True, shutdown_kernel="immediate"
        )
        client.extra_arguments = ["--log-level=ERROR"]
        try:
            client.execute(cwd=folder, env=environment, cleanup_kc=True)
        except (CellExecutionError, DeadKernelError) as error:
            raise NotebookError(f"{page} did not run to its end: {error}") from None
        return [{**json.loads(line), "page": page} for line in records.read_text("utf-8").splitlines()]


def run_pages(
    run: Callable[[str], list[Record]], pages: Sequence[str], at_once: int = 2
) -> tuple[list[Record], dict[str, str]]:
    """The records of `run` on each page, and why any page failed. Progress goes to standard error.

    Most pages keep only one core busy, so two run at once. Off the main thread, nbclient also leaves
    Ctrl-C alone; on it, an interruption would end only the current page.
    """

    def attempt(page: str) -> tuple[str, list[Record], str, float]:
        started, records, error = time.monotonic(), [], ""
        try:
            records = run(page)
        except NotebookError as failure:
            error = str(failure)
        return page, records, error, time.monotonic() - started

    found: list[Record] = []
    failures: dict[str, str] = {}
    with ThreadPool(at_once) as pool:
        for done, (page, records, error, seconds) in enumerate(pool.imap_unordered(attempt, pages), 1):
            outcome = "failed" if error else f"{seconds:.1f} s, {len(records):,} checks"
            print(f"[{done:>2}/{len(pages)}] {page} ({outcome})", file=sys.stderr, flush=True)
            found += records
            if error:
                failures[page] = error
    return found, failures
