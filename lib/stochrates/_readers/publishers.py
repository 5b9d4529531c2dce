"""Recognising a publisher. What is known of each is in publishers.toml, which explains the fields."""

import re
import tomllib
from dataclasses import dataclass
from functools import lru_cache
from importlib.resources import files
from typing import NamedTuple

from .grid.cells import CACHED

_YEARS = {"y": 1, "m": 12, "tenths": 10, "hundredths": 100}  # how many of each make a year


@dataclass(frozen=True)
class Convention:
    """One entry of publishers.toml."""

    publisher: str
    code: str = ""
    layout: str = ""
    sheet: str = ""
    skip: str = ""
    date: str = ""
    month_first: bool = False
    kind: str | None = None
    compounding: str | None = None
    units: str | None = None
    maturity_unit: str | None = None
    basis: str | None = None
    is_rate: str = "yes"
    unusable: str = ""
    digits: int | None = None
    note: str = ""


class Code(NamedTuple):
    """What a code such as SVENY10 says."""

    convention: Convention
    years: float | None
    family: str  # "SVENY"


_UNKNOWN = Convention(publisher="")
_ENTRIES = tomllib.loads(files(__package__).joinpath("publishers.toml").read_text("utf-8"))
_CONVENTIONS = [Convention(name, **entry) for name, entries in _ENTRIES.items() for entry in entries]
_CODES = [(convention, re.compile(convention.code)) for convention in _CONVENTIONS if convention.code]


@lru_cache(maxsize=CACHED)
def by_code(name: str) -> Code | None:
    """The publisher's code in a series' name, if it has one."""
    for convention, pattern in _CODES:
        if match := pattern.search(name[:400]):
            groups = match.groupdict("")
            years = [int(groups[unit]) / count for unit, count in _YEARS.items() if groups.get(unit)]
            return Code(convention, sum(years) if years else None, groups.get("family", "").upper())
    return None


def by_layout(top: str) -> Convention:
    """The convention whose titles and header these are."""
    return next((entry for entry in _CONVENTIONS if entry.layout and re.search(entry.layout, top)), _UNKNOWN)


def is_main_sheet(name: str) -> bool:
    """Whether some publisher keeps its main curve in a sheet of this name."""
    return any(convention.sheet and re.match(convention.sheet, name) for convention in _CONVENTIONS)
