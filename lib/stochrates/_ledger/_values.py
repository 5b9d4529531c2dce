"""What a notebook hands to the ledger, and how its labels become ids."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import pandas as pd

from stochrates._core.checks import InputError
from stochrates._core.montecarlo import Estimate


@dataclass(frozen=True)
class Value:
    """A computed value, with what is known of its uncertainty, all in the value's own units.

    For a table, `value` is a Series, a DataFrame or a dictionary, and each other field has the same
    labels or is one number for every cell.

    Attributes
    ----------
    stderr
        Our standard error, where we simulate.
    degrees
        Its degrees of freedom.
    source_stderr
        The standard error at the source's sample size, where the source simulates.
    simulation
        The library's own simulation of an exact value, at the source's sample size.
    redone
        The result of repeating the source's own rounding of an input or a step.
    bound
        The most that the rounding of the source's inputs can move our value.

    Examples
    --------
    >>> Value(249.62, redone=249.00).redone
    249.0
    """

    value: Any
    stderr: Any = field(default=0.0, kw_only=True)
    degrees: Any = field(default=math.inf, kw_only=True)
    source_stderr: Any = field(default=0.0, kw_only=True)
    simulation: Any = field(default=math.nan, kw_only=True)
    redone: Any = field(default=math.nan, kw_only=True)
    bound: Any = field(default=0.0, kw_only=True)

    @property
    def _simulated(self) -> bool:
        return bool(self.stderr > 0 or self.source_stderr > 0)


def cells_of(call: str, prefix: str, table: Any, keywords: dict[str, Any]) -> dict[str, Value]:
    """The arguments of a call to `check` or `compare`, by id."""
    cells = flatten(prefix, keywords)
    if table is not None:
        cells |= flatten(prefix, table)
    if not cells:
        raise InputError(f"{call}({prefix!r}) has no values; give a table or keywords")
    return cells


def flatten(name: str, item: Any) -> dict[str, Value]:
    """One scalar Value for each id under `name`."""
    if isinstance(item, Estimate):
        return {name: Value(item.value, stderr=item.stderr, degrees=item.degrees)}
    if isinstance(item, Value):
        return _spread(name, item)
    if isinstance(item, pd.DataFrame):
        item = {column: series.dropna() for column, series in item.items()}
    if isinstance(item, Mapping | pd.Series):
        cells: dict[str, Value] = {}
        for label, inner in item.items():
            cells |= flatten(f"{name}/{id_part(label)}", inner)
        return cells
    try:
        return {name: Value(float(item))}
    except (TypeError, ValueError):
        raise InputError(f"{name} is a {type(item).__name__}; give a number, or label the values") from None


def _spread(name: str, table: Value) -> dict[str, Value]:
    """Give each cell its own entry in each of the other fields, or else the one number for them all."""
    by_field = {field.name: flatten(name, getattr(table, field.name)) for field in fields(table)}
    cells = {}
    for key, cell in by_field.pop("value").items():
        known = {}
        for field_name, entries in by_field.items():
            if entry := entries.get(key, entries.get(name)):
                known[field_name] = entry.value
        if cell.stderr:  # the value was an Estimate, which brings its own error
            known |= {"stderr": cell.stderr, "degrees": cell.degrees}
        cells[key] = Value(cell.value, **known)
    return cells


def id_part(label: Any) -> str:
    """A label as it stands in an id."""
    if isinstance(label, tuple):
        return "/".join(map(id_part, label))
    if isinstance(label, float):
        return f"{label:g}"
    return str(label).lower().replace("_", "-").replace(" ", "-")
