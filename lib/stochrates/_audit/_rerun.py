"""Rerunning the notebooks, and judging every row afresh."""

import platform
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any

import pandas as pd

from stochrates._core.checks import InputError
from stochrates._ledger import book_folder, combine, rows_of

from ._origin import origin
from ._run import execute, run_pages
from ._verify import departures, faults

_PACKAGES = ("stochrates", "numpy", "scipy", "pandas", "numba", "nbclient", "ipykernel")


@dataclass(frozen=True)
class Audit:
    """The ledger of one run, what went wrong in it, and what it ran on."""

    ledger: pd.DataFrame
    problems: list[str]
    run: dict[str, Any]


def audit(sources: Sequence[str], seed: int) -> Audit:
    """Rerun, in memory, the replication of each of `sources`. Progress goes to standard error."""
    import nbformat  # slow to load, and only an audit needs it

    for source in sources:
        if not rows_of(source):
            raise InputError(
                f"{book_folder()} has no printed.csv with rows for {source}; reinstall the package"
            )
    run = {
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "seed": seed,
        **origin(),
        "platform": platform.platform(),
        "python": platform.python_version(),
        "packages": {name: version(name) for name in _PACKAGES},
    }
    notebooks = {
        f"replication/{source}/{path.stem}": nbformat.read(path, as_version=4)
        for source in sources
        for path in sorted(book_folder().glob(f"replication/{source}/*.ipynb"))
    }
    records, failures = run_pages(lambda page: execute(notebooks[page], page, seed), list(notebooks))
    rows = {name: row for source in sources for name, row in rows_of(source).items()}
    problems = [*failures.values(), *faults(records, rows, required=rows)]
    claims = {name: row.verdict for name, row in rows.items()}
    as_claimed = [record for record in records if record["verdict"] == claims.get(record["id"])]
    moved = departures(as_claimed, rows, seed)
    ledger = combine(rows.values(), records)
    ledger.loc[ledger["id"].isin(moved), "verdict"] = "moved"
    return Audit(ledger, [*problems, *moved.values()], run)
