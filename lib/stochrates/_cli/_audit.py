"""The subcommand that audits the book."""

import argparse
import sys
from typing import Any

from stochrates._audit import audit
from stochrates._core import checks
from stochrates._ledger import COLUMNS, DEFAULT_SEED, SOURCES, as_csv, as_json, as_text, summaries


def add_commands(commands: Any) -> None:
    parser = commands.add_parser("audit", help="rerun the notebooks and print the ledger")
    parser.description = (
        "Rerun the notebooks and print the ledger. Exits 1 if a verdict or a result has changed."
    )
    parser.add_argument(
        "--source", choices=SOURCES, action="append", help="only this source; may be repeated"
    )
    parser.add_argument("--seed", type=int, default=DEFAULT_SEED, help="rerun on other random numbers")
    parser.add_argument("--format", choices=["table", "csv", "json"], default="table")
    parser.set_defaults(command=_audit)


def _audit(options: argparse.Namespace) -> int:
    sources = [source for source in SOURCES if source in (options.source or SOURCES)]
    result = audit(sources, checks.integer("--seed", options.seed, at_least=0))
    ledger, run = result.ledger[COLUMNS], result.run
    versions = ", ".join(f"{name} {version}" for name, version in run["packages"].items())
    record = (
        f"Seed {run['seed']}; {run['started']}; Python {run['python']} on {run['platform']}; {versions}\n"
        f"{describe_origin(run)}\n"
    )
    if options.format == "table":
        brief = ledger[["id", "printed", "computed", "stderr", "tolerance", "verdict"]].copy()
        for name in ("stderr", "tolerance"):
            brief[name] = brief[name].map("{:.3g}".format)
        print(as_text(brief))
        for title, counts in summaries(ledger).items():
            print(title, as_text(counts.reset_index()), sep="\n")
        print(record, end="")
    elif options.format == "json":
        print(as_json(ledger, run=run, problems=result.problems), end="")
    else:
        print(as_csv(ledger), end="")
        print(record, end="", file=sys.stderr)
    outcome = f"Problems: {len(result.problems):,}." if result.problems else "Every verdict is as claimed."
    print(*result.problems, f"{len(ledger):,} rows. {outcome}", sep="\n", file=sys.stderr)
    return 1 if result.problems else 0


def describe_origin(origin: dict[str, Any]) -> str:
    """The commit, the state of the files and their digest, on one line."""
    state = {True: ", modified", False: ", unmodified", None: ""}[origin["modified"]]
    return f"Commit {origin['commit'] or 'unknown'}{state}; digest {origin['digest']}"
