"""A number as a source prints it, with its digits and its unit."""

import re
from dataclasses import dataclass

from stochrates._style import formatted

_NUMBER = re.compile(r"(-?)[$£]?(\d{1,3}(?:,\d{3})+|\d+)?(?:\.(\d*))?\s*(%|bp|basis points?)?")
_SCALES = {"": 1, "%": 100, " bp": 10_000}
_EXTRA_DECIMALS = 4  # how many more `computed.csv` keeps than the source prints


@dataclass(frozen=True)
class Literal:
    """A number as printed: "3.138%" has the value 3.138, 3 decimals and the scale 100."""

    value: float
    decimals: int
    scale: float
    unit: str

    @classmethod
    def parse(cls, text: str) -> "Literal | None":
        """The number in `text`, or None if the text is anything else."""
        match = _NUMBER.fullmatch(text.strip())
        if not match:
            return None
        sign, whole, fraction, unit = match.groups("")
        if not (whole or fraction):
            return None
        if unit.startswith("b"):
            unit = " bp"
        return cls(float(f"{sign}0{whole.replace(',', '')}.{fraction}"), len(fraction), _SCALES[unit], unit)

    @property
    def half_unit(self) -> float:
        """Half a unit of the last digit: the most that rounding can have moved the number."""
        return 0.5 * 10.0**-self.decimals

    @property
    def stored_unit(self) -> float:
        """A unit of the last digit that `computed.csv` keeps of our value for this number."""
        return 10.0 ** -(self.decimals + _EXTRA_DECIMALS)

    def stored(self, ours: float) -> str:
        """Our value for this number, as `computed.csv` keeps it."""
        return f"{round(_without_noise(ours), self.decimals + _EXTRA_DECIMALS):z.15g}"

    def written(self, ours: float, spec: str) -> str:
        """Our value for this number, in the format `spec` and with the unit."""
        return formatted(_without_noise(ours), spec) + self.unit


def _without_noise(x: float) -> float:
    """Rounding twice keeps a decimal tie, such as 0.125, from falling either way on different processors."""
    return float(f"{x:.12g}")
