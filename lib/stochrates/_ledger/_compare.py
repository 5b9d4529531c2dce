"""The call through which a chapter shows its results beside a source's, and records nothing."""

import math
from typing import Any

from stochrates._core.checks import InputError
from stochrates._style import display, table_bundle

from ._check import HEADER
from ._judge import own_reach
from ._results import stored
from ._rows import SOURCES, rows_of
from ._values import cells_of

OTHER_INPUTS = "other inputs: not comparable"


def compare(prefix: str, table: Any = None, /, **values: Any) -> None:
    """Show computed values beside what the source prints, with the verdict that the replication reached.

    A value that is not the replication's, beyond its sampling error, comes from other inputs than the
    source's. It is labelled so, and gets no verdict. Noise can hide such a difference, so beside a simulated
    value the verdict is said to be the replication's. The arguments are those of `check`.

    Examples
    --------
    >>> compare("stat2032/uniform", variance=249.62)  # doctest: +ELLIPSIS
    {...$249.00 | 249.6200 | rounding...}
    >>> compare("stat2032/uniform", variance=1.0)  # doctest: +ELLIPSIS
    {...other inputs: not comparable...}
    """
    cells = cells_of("compare", prefix, table, values)
    source = prefix.partition("/")[0]
    rows, results = rows_of(source), stored().set_index("id")
    lines = []
    for name, value in cells.items():
        if name not in rows:
            raise InputError(f"the ledger has no row {name}; see the ledger page")
        row, result = rows[name], results.loc[name]
        computed, stderr = value.value * row.literal.scale, value.stderr * row.literal.scale
        # A claim such as "about 8" has too few digits to tell one set of inputs from another.
        digits = row.literal.half_unit / (100 if row.claim else 1)
        allowance = digits + own_reach(value, len(cells)) * math.hypot(stderr, result["stderr"])
        if not abs(computed - result["computed"]) <= allowance:
            verdict = OTHER_INPUTS
        elif stderr:
            verdict = f"{row.verdict} in the replication"
        else:
            verdict = row.verdict
        lines.append([row.quantity, row.printed, row.shown(computed, stderr), verdict])
    places = "; ".join(dict.fromkeys(rows[name].location for name in cells))
    bundle = table_bundle(HEADER, lines, f"Beside {SOURCES[source]}, {places}", "sr-check")
    display(bundle | {"text/html": f"<div>{bundle['text/html']}</div>"})
