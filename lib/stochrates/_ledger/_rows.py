"""The ledger's files: `printed.csv` holds what the sources print, and `computed.csv` what we found."""

import csv
import math
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pandas as pd

from stochrates._core.checks import InputError

SOURCES = {
    "stat2032": "STAT 2032 notes",
    "ba2202": "BA2202 handout",
    "intuitive": "Intuitive Analytics",
    "deswal": "Deswal",
    "hjj": "Hunter, Jäckel and Joshi",
}
AGREED = ("reproduced", "consistent", "rounding")
DECLARED = ("erratum", "unexplained")  # differences that we claim, and that the machine confirms
UNTESTED = ("input", "illegible")
VERDICTS = (*AGREED, "inconclusive", *DECLARED, *UNTESTED)

#: How far "about" and "almost" reach, as a share of the number that follows. One rule for every claim.
LOOSENESS = 0.2

#: How many more decimals `computed.csv` keeps than the source prints.
EXTRA_DECIMALS = 4

_NUMBER = re.compile(r"(-?)[$£]?(\d{1,3}(?:,\d{3})+|\d+)?(?:\.(\d*))?\s*(%|bp|basis points?)?")
_CLAIM = re.compile(r"(about|almost|at most|at least|exactly) (.+)|between (.+) and (.+)|true")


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
        if not match or not (match[2] or match[3]):
            return None
        sign, whole, fraction, unit = match.groups("")
        scale, unit = {"": (1, ""), "%": (100, "%")}.get(unit, (10_000, " bp"))
        return cls(float(f"{sign}0{whole.replace(',', '')}.{fraction}"), len(fraction), scale, unit)

    @property
    def half_unit(self) -> float:
        """Half a unit of the last digit: the most that rounding can have moved the number."""
        return 0.5 * 10.0**-self.decimals

    @property
    def stored_unit(self) -> float:
        """A unit of the last digit that `computed.csv` keeps of our value for this number."""
        return 10.0 ** -(self.decimals + EXTRA_DECIMALS)


@dataclass(frozen=True)
class Row:
    """One line of a `printed.csv`."""

    id: str
    location: str
    quantity: str
    printed: str
    claim: str  # for a statement in words, the range that it allows
    verdict: str
    ours: str  # our value, wherever it is not the printed one
    finding: str  # for a declared difference, its key in findings.csv
    note: str
    evidence: str = ""  # "derived", or nothing: the machine decides the other kinds
    joint: str = ""  # the id of a row that tests this one together with others

    def __post_init__(self) -> None:
        faults = {
            "its id must be lower-case parts joined by /, the first a source": not (
                re.fullmatch(r"[a-z0-9]+(/[a-z0-9._-]+)+", self.id) and self.source in SOURCES
            ),
            f"its verdict must be one of {', '.join(VERDICTS)}": self.verdict not in VERDICTS,
            "it needs a location and a quantity": not (self.location and self.quantity),
            "its claim must be true, between X and Y, or about, almost, exactly, at most or at least X": (
                self.claim and not _CLAIM.fullmatch(self.claim)
            ),
            "it needs a printed number or a claim": self.verdict != "illegible" and not self._literals(),
            "a difference needs ours and a note": self.verdict in (*DECLARED, "rounding", "illegible")
            and not ((Literal.parse(self.ours) or self.ours == "false") and self.note),
            "a declared difference needs a finding": self.verdict in DECLARED and not self.finding,
            "its evidence must be empty or derived": self.evidence not in ("", "derived"),
            "a derived row needs a note that says why": self.evidence and not self.note,
        }
        for fault, found in faults.items():
            if found:
                raise InputError(f"ledger row {self.id}: {fault}")

    @property
    def source(self) -> str:
        """The key of the source that prints this row."""
        return self.id.partition("/")[0]

    @property
    def lost(self) -> bool:
        """Whether our copy of the source has nothing at all in this cell."""
        return self.verdict == "illegible" and not self.printed

    @property
    def literal(self) -> Literal:
        """The number that gives the row its units and digits. A damaged cell takes them from `ours`."""
        ours = Literal.parse(self.ours) if self.verdict == "illegible" else None
        return ours or (self._literals() or [Literal(math.nan, 2, 1, "")])[-1]

    @property
    def allowed(self) -> tuple[float, float]:
        """What the source says, as a range in its own units. A plain number's range is that number."""
        ends = [literal.value for literal in self._literals()] or [math.nan]
        x, words = ends[-1], re.sub(r" [^a-z].*", "", self.claim)
        ends = {
            "about": [x * (1 - LOOSENESS), x * (1 + LOOSENESS)],
            "almost": [x * (1 - LOOSENESS), x * (1 + LOOSENESS)],
            "at most": [-math.inf, x],
            "at least": [x, math.inf],
        }.get(words, ends)
        return min(ends), max(ends)

    def _literals(self) -> list[Literal]:
        match = _CLAIM.fullmatch(self.claim)
        texts = ["1"] if self.claim == "true" else match.groups()[1:] if match else [self.printed]
        literals = [Literal.parse(text) for text in texts if text]
        return [literal for literal in literals if literal] if all(literals) else []


def book_folder() -> Path:
    """Where the notebooks and ledger files are: inside an installed wheel, or else in the checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "_book" if (package / "_book").is_dir() else package.parents[1] / "book"


def read_table(path: Path) -> list[dict[str, str]]:
    """The rows of one of the book's own CSV files."""
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def rows_in(folder: Path) -> dict[str, Row]:
    """The printed rows in one folder, by id."""
    found: dict[str, Row] = {}
    for line in read_table(folder / "printed.csv") if (folder / "printed.csv").exists() else []:
        if line["id"] in found:
            raise InputError(f"ledger row {line['id']} appears twice in {folder.name}/printed.csv")
        found[line["id"]] = Row(**line)
    for row in found.values():
        if row.joint and row.joint not in found:
            raise InputError(f"ledger row {row.id}: its joint test, {row.joint}, has no row")
    return found


@cache
def parts() -> dict[str, Path]:
    """The folder that holds each source's replication and rows, in the order of the sources."""
    folders = {source: book_folder() / "replication" / source for source in SOURCES}
    return {source: folder for source, folder in folders.items() if (folder / "printed.csv").exists()}


def rows_of(source: str) -> dict[str, Row]:
    """One source's rows, by id."""
    return rows_in(parts()[source]) if source in parts() else {}


def under(name: str, prefix: str) -> bool:
    """Whether an id starts with `prefix`, in whole parts."""
    return name == prefix or name.startswith(prefix + "/")


def printed(prefix: str) -> "float | pd.Series":
    """What a source prints, as decimals: one id's number, or a Series of the ids under a prefix.

    The Series is indexed by the rest of each id, as numbers where they all are. Damaged cells are NaN,
    and cells that our copy has lost are left out.

    Examples
    --------
    >>> printed("stat2032/uniform/variance")
    249.0
    """
    values = {
        name.removeprefix(prefix + "/"): (
            math.nan if row.verdict == "illegible" else row.literal.value / row.literal.scale
        )
        for name, row in rows_of(prefix.partition("/")[0]).items()
        if under(name, prefix) and not row.lost
    }
    if not values:
        raise InputError(
            f"prefix is {prefix!r}, and no id in the ledger has a printed value under it; see the ledger page"
        )
    if prefix in values:
        return values[prefix]
    series = pd.Series(values, name=prefix.rpartition("/")[2])
    numbers = pd.to_numeric(series.index, errors="coerce")
    return series if numbers.isna().any() else series.set_axis(numbers)
