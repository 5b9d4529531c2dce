"""Plant each fault of faults.toml in a copy of the project, and see whether the audit alone catches it.

    python tests/faults/plant.py                     # every fault; rewrites outcomes.csv
    python tests/faults/plant.py no-ito-term ...     # only these

Exits 1 if a fault that changes a result of the sources escapes, if a fault is broken, or if the method page
states another score than a full run finds.
"""

import argparse
import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import tomllib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from multiprocessing.pool import ThreadPool
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
PROJECT = HERE.parents[1]
OUTCOMES = HERE / "outcomes.csv"

#: The sources whose pages use each family's code. A fault in an input or a ledger file names its own.
SOURCES = {
    "iid": ["stat2032", "ba2202"],
    "ckls": ["intuitive"],
    "mortgage": ["deswal"],
    "lmm": ["hjj"],
    "montecarlo": ["intuitive", "deswal", "hjj"],
    "curve": ["deswal"],
}
#: These pages run last, in this order. The others take seconds.
SLOW = ["hjj/forward-rates", "hjj/readings", "hjj/trigger-swap"]
MEANINGS = {
    "verdicts": "caught by a verdict or a page's assertion",
    "stored": "caught only by the comparison with the stored results",
    "harmless": "not caught: no result of the sources changes, and a unit test fails",
    "escaped": "ESCAPED",
    "broken": "BROKEN: a crash, which tests nothing",
}


class Fault(NamedTuple):
    name: str
    family: str
    file: str
    sound: str
    faulty: str
    source: str = ""
    harmless: str = ""
    unit_test: str = ""


class Outcome(NamedTuple):
    """One of `MEANINGS`, the page that objected, and the row, assertion or reason."""

    outcome: str
    page: str
    detail: str


FAULTS = {
    name: Fault(name, **fields)
    for name, fields in tomllib.loads((HERE / "faults.toml").read_text("utf-8")).items()
}


@contextmanager
def copy_of(project: Path) -> Iterator[Path]:
    """A temporary copy. It has its own copy of Numba's cache, which lies in the `__pycache__` folders."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        copy = Path(folder).resolve()
        for part in ("book", "lib", "tests", "tools"):
            shutil.copytree(project / part, copy / part)
        shutil.copy(project / "pyproject.toml", copy)
        yield copy


@contextmanager
def planted(fault: Fault, project: Path = PROJECT) -> Iterator[Path]:
    """A temporary copy with the fault in it."""
    with copy_of(project) as copy:
        path = copy / fault.file
        text = path.read_text("utf-8")
        if (count := text.count(fault.sound)) != 1:
            raise ValueError(f"{fault.name}: its sound text occurs {count} times in {fault.file}")
        path.write_text(text.replace(fault.sound, fault.faulty), "utf-8")
        yield copy


def python(copy: Path, *arguments: str) -> subprocess.CompletedProcess[str]:
    """Run Python in a copy, on the copy's library."""
    shared_caches = ("NUMBA_CACHE_DIR", "PYTHONPYCACHEPREFIX")
    environment = {name: value for name, value in os.environ.items() if name not in shared_caches}
    environment["PYTHONPATH"] = str(copy / "lib")
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=copy, env=environment, capture_output=True, encoding="utf-8")


def pages_for(fault: Fault, project: Path) -> list[str]:
    """The pages that a fault can reach, the quick ones first."""
    if fault.file.endswith(".ipynb"):  # no page reads another
        paths = [project / fault.file]
    else:
        sources = [fault.source] if fault.source else SOURCES[fault.family]
        folders = [project / "book/replication" / source for source in sources]
        paths = [path for folder in folders for path in sorted(folder.glob("*.ipynb"))]
    pages = [f"{path.parent.name}/{path.stem}" for path in paths]
    return [page for page in pages if page not in SLOW] + [page for page in SLOW if page in pages]


def audit_page(copy: Path, page: str) -> Outcome:
    """What the audit makes of one page. The outcome is empty if nothing objects."""
    result = python(copy, str(HERE / "audit_page.py"), page)
    if result.returncode:
        return Outcome("broken", page, result.stderr.strip().rpartition("\n")[2])
    outcome, detail = json.loads(result.stdout)
    return Outcome(outcome, page, detail)


def try_fault(fault: Fault, project: Path = PROJECT) -> Outcome:
    """Audit a faulty copy, as far as the first page on which a verdict or an assertion objects."""
    with planted(fault, project) as copy:
        departures = []
        for page in pages_for(fault, copy):
            found = audit_page(copy, page)
            if found.outcome == "stored":
                departures.append(found)  # a verdict on a later page may yet object
            elif found.outcome:
                return found
        if departures:
            return departures[0]
        if not fault.harmless:
            return Outcome("escaped", "", "Every page agrees with the ledger.")
        test = "-m", "pytest", "-x", fault.unit_test
        if python(project, *test).returncode != 0 or python(copy, *test).returncode != 1:
            return Outcome("escaped", "", f"{fault.unit_test} does not tell the fault from the sound code.")
        return Outcome("harmless", "", fault.harmless)


def run(faults: list[Fault], sound: Path) -> list[Outcome]:
    """Confirm that the sound copy passes, and then try each fault. Like the audit, it runs two at once."""
    pages = list(dict.fromkeys(page for fault in faults for page in pages_for(fault, sound)))
    outcomes = []
    with ThreadPool(2) as pool:
        print(f"Auditing the sound copy: {len(pages)} pages", flush=True)
        for found in pool.imap(partial(audit_page, sound), pages):
            if found.outcome:
                sys.exit(f"With no fault planted, {found.page} fails on {found.detail}; mend that first")
        for fault, found in zip(faults, pool.imap(partial(try_fault, project=sound), faults), strict=True):
            print(f"{fault.name:<42} {found.outcome:<9}", *filter(None, found[1:]), flush=True)
            outcomes.append(found)
    return outcomes


def store(faults: list[Fault], outcomes: list[Outcome]) -> None:
    with OUTCOMES.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["name", "family", *Outcome._fields])
        for fault, found in zip(faults, outcomes, strict=True):
            writer.writerow([fault.name, fault.family, *found])


def misstated(outcomes: list[Outcome]) -> list[str]:
    """What the method page should say of a full run's score, and does not."""
    counts, total = Counter(found.outcome for found in outcomes), len(outcomes)
    statements = [
        f"plants {total} faults",
        f"catches {counts['verdicts'] + counts['stored']} of the {total}.",
        f"assertion objects | {counts['verdicts']} |",
        f"stored results objects | {counts['stored']} |",
        f"| Not caught | {counts['harmless']} |",
    ]
    page = (PROJECT / "book/audit/method.md").read_text("utf-8")
    return [statement for statement in statements if statement not in page]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", help="faults from faults.toml; by default all")
    names = parser.parse_args().names
    if unknown := [name for name in names if name not in FAULTS]:
        parser.error(f"faults.toml has no fault named {', '.join(unknown)}")
    faults, started = [FAULTS[name] for name in names or FAULTS], time.monotonic()

    with copy_of(PROJECT) as sound:  # later edits to the working tree do not reach the run
        outcomes = run(faults, sound)
    if not names:
        store(faults, outcomes)

    counts = Counter(found.outcome for found in outcomes)
    caught = counts["verdicts"] + counts["stored"]
    minutes = (time.monotonic() - started) / 60
    print(f"\nThe audit caught {caught} of {len(faults)} faults, in {minutes:.0f} minutes.")
    for outcome, meaning in MEANINGS.items():
        if counts[outcome]:
            print(f"{counts[outcome]:>4} {meaning}")
    unsaid = [] if names else misstated(outcomes)
    for statement in unsaid:
        print(f"book/audit/method.md should say: {statement}")
    return int(bool(counts["escaped"] or counts["broken"] or unsaid))


if __name__ == "__main__":
    sys.exit(main())
