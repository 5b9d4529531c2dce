"""What the user asked for, checked once."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from stochrates._core import checks
from stochrates._core.checks import InputError

from .grid.cells import PER_YEAR, spelling
from .grid.dates import dates
from .words import WORDS


@dataclass(frozen=True)
class Request:
    """The keywords of a reader. None leaves the matter to the file."""

    curve: bool  # or else a history
    column: Any = None
    position: int | None = None
    units: str | None = None
    dayfirst: bool | None = None
    date: Any = None
    maturities: Any = None
    kind: str | None = None
    compounding: str | None = None
    maturity_unit: str | None = None

    def __post_init__(self) -> None:
        options: dict[str, Any] = {**WORDS, "maturity_unit": PER_YEAR, "dayfirst": (True, False)}
        for name, choices in options.items():
            if getattr(self, name) is not None:
                checks.choice(name, getattr(self, name), choices)
        if self.position is not None:
            checks.store(self, position=checks.integer("position", self.position))
        if self.date is not None:
            days, _ = dates([str(self.date)], place=lambda _: "date", dayfirst=self.dayfirst)
            checks.store(self, date=days[0])
        if self.maturities is not None:
            checks.store(self, maturities=self._years())

    def _years(self) -> dict[str, float]:
        wanted = "a dictionary of headings and their years, such as {'3 Mo': 0.25}"
        checks.instance("maturities", self.maturities, Mapping, wanted)
        if not self.maturities:
            raise InputError(f"maturities is empty; give {wanted}")
        years = {
            str(label): checks.number(f"maturities[{label!r}]", time, at_least=0, at_most=500)
            for label, time in self.maturities.items()
        }
        headings, times = set(map(spelling, years)), set(years.values())
        if min(len(headings), len(times)) < len(self.maturities):
            raise InputError("maturities has a heading or a maturity twice; give each once")
        return years

    @property
    def names_columns(self) -> bool:
        """Whether the user has said where the values are, and so has looked at the table."""
        return any(given is not None for given in (self.column, self.position, self.maturities))
