"""Holding a run's records to the verdicts that the rows claim, and to the stored results."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping

from stochrates._ledger import DEFAULT_SEED, Row, stored_records

from ._run import Record
from ._storing import as_stored, changed

_WIDEST = 10  # on another seed, the most that a stored standard error or tolerance may exceed the new one by


def faults(records: list[Record], rows: dict[str, Row], required: Iterable[str] = ()) -> list[str]:
    """Each way in which the records and the rows disagree. The `required` ids must all have a record."""
    counts = Counter(record["id"] for record in records)
    found = [f"{name}: no notebook checks this row" for name in required if name not in counts]
    found += [f"{name}: checked {count} times" for name, count in counts.items() if count > 1]
    for record in records:
        row = rows.get(record["id"])
        if row is None:
            found.append(f"{record['id']}: checked in {record['page']}, and the ledger has no such row")
        elif record["verdict"] == "missed":
            found.append(
                f"{row.id}: our simulation gives {record['simulation']:.9g}, too far from the exact "
                f"{record['computed']:.9g} or the printed {row.printed}"
            )
        elif record["verdict"] != row.verdict:
            found.append(
                f"{row.id}: claimed {row.verdict}, found {record['verdict']} (printed {row.printed}, "
                f"computed {record['computed']:.9g}, tolerance {record['tolerance']:.3g})"
            )
    return found


def departures(records: Iterable[Record], rows: dict[str, Row], seed: int) -> dict[str, str]:
    """How each record differs from its stored result, if it does, by id. Each must be of one of `rows`."""
    sources = dict.fromkeys(row.source for row in rows.values())
    lines = {line["id"]: line for source in sources for line in stored_records(source)}
    found = {}
    for record in records:
        name = record["id"]
        if name not in lines:
            found[name] = f"{name}: no result is stored"
            continue
        old, new = lines[name], as_stored(record, rows[name])
        names = changed(old, new, rows[name])
        if seed != DEFAULT_SEED:
            names = [number for number in names if not _by_chance(number, old, record)]
        if old["simulated"] != new["simulated"]:
            names.append("simulated")
        if names:
            gaps = [f"{number} is {new[number]}, and {old[number] or 'none'} is stored" for number in names]
            found[name] = f"{name}: {'; '.join(gaps)}"
    return found


def _by_chance(number: str, old: Mapping[str, str], record: Record) -> bool:
    """Whether other random numbers account for a change in one of a record's numbers."""
    if number == "simulation":
        return not math.isnan(record["simulation"])  # the verdict has held any number to the exact value
    if number == "computed":
        allowance = record["reach"] * math.hypot(float(old["stderr"]), record["stderr"])
        return abs(record["computed"] - float(old["computed"])) <= allowance
    # An estimated standard error varies widely, but one stored far too large would excuse any value.
    return record["stderr"] > 0 and float(old[number]) <= _WIDEST * record[number]
