"""A run's records as the lines of `computed.csv`, which the site shows and answers are graded against."""

import csv
import io
import math
from collections.abc import Mapping
from pathlib import Path

from stochrates._ledger import Row, read_table

from ._run import Record

NUMBERS = ("computed", "stderr", "tolerance", "simulation")
_COLUMNS = ("id", "computed", "stderr", "tolerance", "simulated", "page", "anchor", "simulation")
_RELATIVE_NOISE = {"stderr": 0.01, "tolerance": 0.001}  # these keep only three and four digits


def results_file(path: Path, records: list[Record], rows: dict[str, Row]) -> bytes:
    """What the `computed.csv` at `path` should now hold. A line stays as it was if its result is the same."""
    before = {line["id"]: line for line in read_table(path)}
    by_id, text = {record["id"]: record for record in records}, io.StringIO()
    writer = csv.DictWriter(text, _COLUMNS, lineterminator="\n")
    writer.writeheader()
    for name, row in rows.items():
        new = as_stored(by_id[name], row)
        old = before.get(name, new)
        same_labels = all(old[column] == new[column] for column in _COLUMNS if column not in NUMBERS)
        writer.writerow(old if same_labels and not changed(old, new, row) else new)
    return text.getvalue().encode()


def as_stored(record: Record, row: Row) -> dict[str, str]:
    """A record as a line of `computed.csv`."""
    return {
        "id": row.id,
        "computed": row.literal.stored(record["computed"]),
        "stderr": f"{record['stderr']:.3g}",
        "tolerance": f"{record['tolerance']:.4g}",
        "simulated": str(int(record["simulated"])),
        "page": record["page"],
        "anchor": record["anchor"],
        "simulation": "" if math.isnan(record["simulation"]) else row.literal.stored(record["simulation"]),
    }


def changed(old: Mapping[str, str], new: Mapping[str, str], row: Row) -> list[str]:
    """The numbers in which two lines of `computed.csv` differ by more than a processor's noise."""
    return [name for name in NUMBERS if not _same(name, old[name], new[name], row)]


def _same(name: str, before: str, after: str, row: Row) -> bool:
    if not (before and after):
        return before == after
    size = abs(float(after))
    if name in _RELATIVE_NOISE:
        noise = _RELATIVE_NOISE[name] * size
    else:
        noise = min(1e-6 * size, row.literal.half_unit / 5)
    return abs(float(before) - float(after)) <= max(noise, 1.5 * row.literal.stored_unit)
