"""Holding a run's results to the stored ones, which the site shows and answers are graded against."""

import math
from collections.abc import Iterable, Mapping

from stochrates._ledger import DEFAULT_SEED, EXTRA_DECIMALS, Row, rows_of, stored_records

from ._run import Record

NUMBERS = ("computed", "stderr", "tolerance", "simulation")
_WIDEST = 10  # on another seed, the most that a stored standard error or tolerance may exceed the new one by


def as_stored(record: Record, row: Row) -> dict[str, str]:
    """A record as a line of `computed.csv`."""

    def digits(x: float) -> str:
        # Rounding twice keeps a decimal tie from falling either way on different processors.
        rounded = round(float(f"{x:.12g}"), row.literal.decimals + EXTRA_DECIMALS)
        return f"{rounded + 0.0:.15g}"

    return {
        "id": row.id,
        "computed": digits(record["computed"]),
        "stderr": f"{record['stderr']:.3g}",
        "tolerance": f"{record['tolerance']:.4g}",
        "simulated": str(int(record["simulated"])),
        "page": record["page"],
        "anchor": record["anchor"],
        "simulation": "" if math.isnan(record["simulation"]) else digits(record["simulation"]),
    }


def changed(old: Mapping[str, str], new: Mapping[str, str], row: Row) -> list[str]:
    """The numbers in which two lines of `computed.csv` differ by more than a processor's noise."""
    names = []
    for name in NUMBERS:
        before, after = old[name], new[name]
        if before and after:
            size = abs(float(after))
            if name in ("stderr", "tolerance"):
                noise = size * (0.01 if name == "stderr" else 0.001)  # these keep three and four digits
            else:
                noise = min(1e-6 * size, row.literal.half_unit / 5)
            same = abs(float(before) - float(after)) <= max(noise, 1.5 * row.literal.stored_unit)
        else:
            same = before == after
        if not same:
            names.append(name)
    return names


def departures(records: Iterable[Record], seed: int) -> dict[str, str]:
    """For each record that is not the stored result, by id, how it differs."""
    by_source: dict[str, dict[str, dict[str, str]]] = {}
    found = {}
    for record in records:
        name, source = record["id"], record["id"].partition("/")[0]
        if name not in rows_of(source):
            continue  # `faults` reports it
        if source not in by_source:
            by_source[source] = {line["id"]: line for line in stored_records(source)}
        if name not in by_source[source]:
            found[name] = f"{name}: no result is stored"
            continue
        row, old = rows_of(source)[name], by_source[source][name]
        new = as_stored(record, row)
        names = changed(old, new, row)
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
