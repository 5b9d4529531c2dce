"""The call through which a notebook hands its results to the ledger."""

import html
import json
import math
import os
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, fields
from typing import Any

import pandas as pd
from IPython.display import display

from stochrates._core.checks import InputError
from stochrates._core.montecarlo import Estimate
from stochrates._style import formatted, table_bundle

from ._judge import Judgement, Value, judge
from ._rows import VERDICTS, Row, rows_of

RECORDS, SEED = "STOCHRATES_RECORDS", "STOCHRATES_SEED"  # how a runner speaks to a notebook's kernel
DEFAULT_SEED = 1
_FOLD = 24  # a longer table, or one of inputs alone, shows its summary and folds its cells away
MISMATCH = "✗ no longer matches the source"


def run_seed() -> int:
    """The seed for a notebook's simulations: 1, unless `stochrates audit --seed` gives another.

    Examples
    --------
    >>> run_seed()
    1
    """
    return int(os.environ.get(SEED, DEFAULT_SEED))


def check(prefix: str, table: Any = None, /, **values: Any) -> None:
    """Show computed values beside what the source prints, with a verdict on each.

    A mismatch is marked and never raised, so that a reader can change the inputs. The build and the
    audit fail on it.

    Parameters
    ----------
    prefix : str
        The start of the ids, such as "stat2032/uniform".
    table, **values
        Numbers in plain units (decimals, not percent), truth values, `Estimate` or `Value` objects, or
        dictionaries, Series and DataFrames of them. Each keyword, key, column and index label adds a
        part to the id, in that order, with "-" for "_". A NaN in a DataFrame is an empty cell.

    Examples
    --------
    >>> check("stat2032/uniform", variance=1.0)  # doctest: +ELLIPSIS
    {...no longer matches the source...}
    """
    cells = flatten(prefix, values) | ({} if table is None else flatten(prefix, table))
    if not cells:
        raise InputError(f"check({prefix!r}) has no values; give a table or keywords")
    rows = rows_of(prefix.partition("/")[0])
    found, anchor = judge_and_record(cells, rows)
    display(_render(cells, rows, found, anchor), raw=True)


def judge_and_record(cells: dict[str, Value], rows: dict[str, Row]) -> tuple[dict[str, Judgement], str]:
    """Judge the cells of one table, and tell the runner if there is one. Also name the table's anchor."""
    simulated = sum(value._simulated for value in cells.values())
    own_seed, found = run_seed() == DEFAULT_SEED, {}
    for name, value in cells.items():
        if name in rows:
            row = rows[name]
            jointly = rows[row.joint].verdict if row.joint else ""
            found[name] = judge(row, value, simulated, jointly=jointly, own_seed=own_seed)
    anchor = next(iter(cells)).replace("/", "-").replace(".", "-")
    if RECORDS in os.environ:
        with open(os.environ[RECORDS], "a", encoding="utf-8") as file:
            for name, value in cells.items():
                judgement = found.get(name, Judgement(value.value, value.stderr, 0, "no row"))
                record = {"id": name, "anchor": anchor, "simulated": value._simulated, **asdict(judgement)}
                print(json.dumps(record), file=file)
    return found, anchor


def flatten(name: str, item: Any) -> dict[str, Value]:
    """One scalar Value for each id under `name`."""
    if isinstance(item, Estimate):
        return {name: Value(item.value, stderr=item.stderr, degrees=item.degrees)}
    if isinstance(item, Value):
        parts = {field.name: flatten(name, getattr(item, field.name)) for field in fields(item)}
        cells = {}
        for key, inner in parts.pop("value").items():
            given = {field: part.get(key, part.get(name)) for field, part in parts.items()}
            extra = {field: part.value for field, part in given.items() if part is not None}
            if inner.stderr:  # the value was an Estimate, which brings its own error
                extra |= {"stderr": inner.stderr, "degrees": inner.degrees}
            cells[key] = Value(inner.value, **extra)
        return cells
    if isinstance(item, pd.DataFrame):
        item = {column: series.dropna() for column, series in item.items()}
    if isinstance(item, Mapping | pd.Series):
        return {
            key: value
            for label, inner in item.items()
            for key, value in flatten(f"{name}/{id_part(label)}", inner).items()
        }
    try:
        return {name: Value(float(item))}
    except (TypeError, ValueError):
        raise InputError(f"{name} is a {type(item).__name__}; give a number, or label the values") from None


def id_part(label: Any) -> str:
    """A label as it stands in an id."""
    if isinstance(label, tuple):
        return "/".join(map(id_part, label))
    return (
        f"{label:g}" if isinstance(label, float) else str(label).lower().replace("_", "-").replace(" ", "-")
    )


def shown(row: Row, computed: float, stderr: float) -> str:
    """Our value in the source's units, with two more digits than it prints, or its standard error."""
    if row.claim == "true":
        return "true" if computed else "false"
    decimals = row.literal.decimals + 2
    if stderr > 0:
        decimals = min(decimals, max(1 - math.floor(math.log10(stderr)), 0))
        return f"{formatted(computed, f',.{decimals}f')} ± {stderr:.{decimals}f}{row.literal.unit}"
    if row.verdict == "input" and math.isclose(computed, row.literal.value, rel_tol=1e-7):
        decimals -= 2
    # Rounding twice keeps a decimal tie, such as 0.125, from falling either way on different processors.
    return formatted(float(f"{computed:.12g}"), f",.{decimals}f") + row.literal.unit


def _render(
    cells: dict[str, Value], rows: dict[str, Row], found: dict[str, Judgement], anchor: str
) -> dict[str, str]:
    lines = []
    for name, value in cells.items():
        if name in found:
            row, judgement = rows[name], found[name]
            verdict = judgement.verdict if judgement.verdict == row.verdict else MISMATCH
            lines.append(
                [row.quantity, row.printed, shown(row, judgement.computed, judgement.stderr), verdict]
            )
        else:
            lines.append([name.partition("/")[2], "", f"{value.value:.6g}", "✗ not in the source"])
    counts = Counter(line[-1] for line in lines)
    order = sorted(counts, key=lambda verdict: VERDICTS.index(verdict) if verdict in VERDICTS else -1)
    places = list(dict.fromkeys(rows[name].location for name in found)) or [anchor]
    caption = "Ledger, " + "; ".join(places[:3]) + ("; …" if len(places) > 3 else "")
    summary = f"{caption}: " + ", ".join(f"{counts[verdict]:,} {verdict}" for verdict in order)
    bundle = table_bundle(["Quantity", "Printed", "Computed", "Verdict"], lines, caption, 'class="sr-check"')
    table = bundle["text/html"]
    if len(lines) > _FOLD or set(counts) == {"input"}:
        table = f"<details><summary>{html.escape(summary)}</summary>{table}</details>"
    return bundle | {"text/html": f'<div id="{html.escape(anchor)}">{table}</div>'}
