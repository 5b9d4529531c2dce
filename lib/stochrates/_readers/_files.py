"""From a file or a DataFrame to a grid of text, whatever the encoding, the separator or the sheet."""

import codecs
import csv
import datetime as dt
import io
import numbers
import os
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from stochrates._core import checks
from stochrates._core.checks import InputError

from ._cells import Stored, is_value, plain
from ._dates import date_parts
from ._publishers import is_main_sheet

MAX_FILE_BYTES = 250_000_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_ROWS = 2_000_000
MAX_CELLS = 30_000_000
SAMPLE = 300  # the rows from which the layout is judged

T = TypeVar("T")
Row = tuple[str, ...]
_ID = re.compile(r"[A-Za-z]\w+(/[\w.-]+)+")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class NoTable(InputError):
    """A sheet holds nothing like the table that is wanted, so another sheet may."""


@dataclass(frozen=True)
class Sheet:
    """The rows that are not blank, each with its line number in the file."""

    name: str
    rows: list[Row]
    lines: list[int]
    separator: str = ""  # none in a workbook
    turned_from: "Sheet | None" = None
    others: tuple[str, ...] = ()  # the other sheets of its workbook
    headed: bool = False  # whether the first row is known to be the header, as a DataFrame's is
    index: int = 0  # how many columns on the left are a DataFrame's index, which is not counted
    labels: Row = ()  # a DataFrame's own names for its columns

    def place(self, i: int, j: int | None = None) -> str:
        """Where row `i`, or its cell `j`, stands in the file."""
        if self.turned_from:
            return self.turned_from.column(i) if j is None else self.turned_from.place(j, i)
        row = f"{'line' if self.separator else 'row'} {self.lines[i]}"
        return row if j is None else f"{row}, {self.column(j)}"

    def column(self, j: int) -> str:
        """Where column `j` stands in the file."""
        if self.turned_from:
            return self.turned_from.place(j)
        return f"column {j + 1 - self.index}" if j >= self.index else "the index"

    def cell(self, i: int, j: int) -> str:
        """A cell's text, which is empty past the end of its row."""
        return self.rows[i][j] if j < len(self.rows[i]) else ""

    def turned(self, start: int, stop: int) -> "Sheet":
        """Some of the rows, as columns."""
        part = replace(self, rows=self.rows[start:stop], lines=self.lines[start:stop])
        rows = list(zip_longest(*part.rows, fillvalue=""))
        return Sheet(self.name, rows, [0] * len(rows), "", part, self.others)


@contextmanager
def naming(path: Any) -> Iterator[Path]:
    """Put the file's name before any complaint about it."""
    path = Path(os.fsdecode(checks.instance("path", path, str | os.PathLike, "the path of a file")))
    try:
        yield path
    except InputError as error:
        raise InputError(f"{path.name or path}: {error}") from None


def load(
    path: Path,
    make: Callable[[Sheet], T],
    *,
    advice: str,
    sheet: str | None = None,
    encoding: str | None = None,
    from_json: Callable[[str], Sheet] | None = None,
) -> T:
    """What `make` finds in a text file, or in the one sheet of a workbook where it finds anything.

    `advice` says how the caller's user can choose among sheets. JSON is refused without `from_json`.
    """
    data = _bytes(path)
    if data.startswith(b"PK\x03\x04"):
        return _from_one_sheet(_workbook(data, sheet), make, advice)
    if sheet is not None:
        raise InputError(f"sheet is {sheet!r}, and this is a text file; leave sheet out")
    text = _decode(data, encoding)
    if not re.match(r"\s*(\{|\[\s*[\[{])", text):
        return make(_text_sheet(text))
    if from_json is None:
        raise InputError("it is JSON; save the table as .csv or .xlsx")
    return make(from_json(text))


def from_frame(frame: pd.DataFrame) -> Sheet:
    """A DataFrame's header and rows, with its index unless that only counts them."""
    _limit("cells", frame.size, MAX_CELLS)
    index = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    unnamed_counts = frame.index.name is None and frame.index.inferred_type == "integer"
    left_from_counting = unnamed_counts and 0 in frame.index and frame.shape[1] > 1  # as dropna leaves it
    if left_from_counting or (frame.index.name is None and frame.index.equals(pd.RangeIndex(len(frame)))):
        index = []
    columns = [*index, *(column for _, column in frame.items())]
    rows = zip(*(map(_text, column.array) for column in columns), strict=True)
    names = [" ".join(map(_text, name if isinstance(name, tuple) else [name])) for name in frame.columns]
    names = [re.sub(r"Unnamed: \d\w*", "", name).strip() for name in names]
    if is_numbered(frame):
        names = [""] * len(names)
    header = (*(_text(level.name) for level in index), *names)
    sheet = _sheet("", enumerate([header, *rows]))
    if not sheet.rows:
        raise InputError("it is empty; give one that holds rates")
    headed, labels = 2 * names.count("") < len(names), tuple(map(str, frame.columns))
    return replace(sheet, headed=headed, index=len(index), labels=("",) * len(index) + labels)


def is_numbered(frame: pd.DataFrame) -> bool:
    """Whether the columns have only pandas' own numbers, which are no maturities."""
    return list(frame.columns) == list(range(frame.shape[1]))


def listed(names: Iterable[str]) -> str:
    """Names for a message, cut short if there are many."""
    shown = [repr(name[:120]) for name in names]
    if len(shown) > 16 and sum(map(len, shown)) > 700:
        shown = [*shown[:12], "...", *shown[-3:]]
    return ", ".join(shown)


def _bytes(path: Path) -> bytes:
    try:
        path = path.expanduser()
        _limit("bytes", size := path.stat().st_size, MAX_FILE_BYTES)
        with path.open("rb") as file:
            data = file.read(size or MAX_FILE_BYTES + 1)  # a pipe has no size
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"cannot open {str(path)!r} ({reason}); give the path of a saved file") from None
    _limit("bytes", len(data), MAX_FILE_BYTES)
    return data


def _from_one_sheet(sheets: list[Sheet], make: Callable[[Sheet], T], advice: str) -> T:
    found, faults, failures = {}, {}, []
    for sheet in sheets:
        try:
            found[sheet.name] = make(sheet)
        except NoTable as failure:
            failures.append(failure)
        except InputError as error:
            faults[sheet.name] = error
    if len(found) + len(faults) > 1:
        names = [sheet.name for sheet in sheets if sheet.name in found or sheet.name in faults]
        raise InputError(f"the sheets {listed(names)} each hold a table; {advice}")
    if faults:
        raise InputError("in the sheet {!r}, {}".format(*faults.popitem()))
    if not found:
        raise failures[0] if failures else InputError("the workbook is empty; save it again with its data")
    return found.popitem()[1]


def _limit(things: str, count: int, limit: int) -> None:
    if count > limit:
        raise InputError(f"it has at least {count:,} {things}, and the limit is {limit:,}; save a part of it")


def _decode(data: bytes, encoding: str | None) -> str:
    if data.startswith((b"\xd0\xcf\x11\xe0", b"%PDF", b"\x1f\x8b")):
        raise InputError("it is an .xls, locked, PDF or compressed file; save the table as .xlsx or .csv")
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if not marked and max(even, odd) > len(data[:400]) / 4:
        marked = "utf-16-be" if even > odd else "utf-16-le"
    if not marked and "基準日".encode("cp932") in data[:1000]:
        marked = "cp932"
    try:
        text = data.decode(encoding or marked or "utf-8")
    except (LookupError, ValueError, TypeError) as error:
        if encoding or marked:
            remedy = "give another encoding=, or none" if encoding else "save it again as UTF-8"
            raise InputError(f"it is not {encoding or marked} text ({error}); {remedy}") from None
        text = data.decode("cp1252", "replace")  # code pages agree on digits, and differ only in labels
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text or re.match(r"\s*<[!?a-zA-Z]", text):
        raise InputError("it is a binary file, a web page or XML; save the table as .csv or .xlsx")
    return text


def _records(text: str, separator: str) -> Any:
    lines: Iterable[str] = (match[0] for match in re.finditer(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+", text))
    if spaces := separator.startswith(" "):
        lines = (re.sub(separator + "+", "\t", line.strip()) for line in lines)
    return csv.reader(lines, delimiter="\t" if spaces else separator, skipinitialspace=True)


def _separator(text: str) -> str:
    present = [mark for mark in "\t;|," if mark in text]
    if len(present) == 1:  # the usual case needs no trial: a header of words, over rows that are as long
        header, *rows = filter(None, islice(_records(text, present[0]), SAMPLE))
        if len(header) > 1 and {len(row) for row in rows} == {len(header)} and not any(map(is_value, header)):
            return present[0]
    marks = [mark for mark in ("\t", ";", "|", ",", "  ", " ") if mark in text or mark in "\t;"]
    return max(marks, key=lambda mark: _merit(text, mark))  # an absent mark stands for a single column


def _merit(text: str, separator: str) -> tuple[int, int]:
    """How much of the text this separator turns into values, and then how far it splits the headings."""
    values, width, headings = 0, 1, []
    for row in islice(_records(text, separator), SAMPLE):
        sizes = [len(cell) + 1 for cell in row[:50] if is_value(cell) or date_parts(cell)]
        if separator.startswith(" "):
            # Spaces also part the words of a title, which must not count. An answer's id is no such word.
            if len(sizes) == sum(not _ID.fullmatch(cell) for cell in row[:50]):
                values += sum(sizes)
        elif sizes:
            values, width = values + sum(sizes) + row.count(""), max(width, len(row))
        else:
            headings.append(len(row))
    # A mark that parts a heading, and none of the values below it, is no separator.
    split = sum(min(count, width) if values else count for count in headings)
    return values, split or separator == ","  # with no heading to go by, 1,4 is two cells


def _text_sheet(text: str) -> Sheet:
    _limit("rows", max(text.count("\n"), text.count("\r")), MAX_ROWS)
    seen: dict[str, str] = {}  # equal cells share one string, which saves most of the memory
    ends = [0]
    try:
        separator = _separator(text[:100_000])
        _limit("cells", text.count(separator), MAX_CELLS)
        rows = []
        for row in (reader := _records(text, separator)):
            rows.append(tuple(map(seen.setdefault, row, row)))
            ends.append(reader.line_num)
    except csv.Error:
        raise InputError(f"line {ends[-1] + 1} starts a cell that never ends; check its quotes") from None
    if rows and ends[-1] - ends[-2] > 1 and text.count('"') % 2:
        raise InputError(f"line {ends[-2] + 1} opens a quotation mark that is never closed; remove it")
    sheet = _sheet("", zip((end + 1 for end in ends), rows, strict=False), separator)
    if not sheet.rows:
        raise InputError("the file is empty; save it again with its data")
    return sheet


def _sheet(name: str, numbered: Iterable[tuple[int, Row]], separator: str = "") -> Sheet:
    rows, lines, width = [], [], 0
    for count, (line, row) in enumerate(numbered, 1):
        width = max(width, len(row))
        _limit("rows", count, MAX_ROWS)
        _limit("cells", count * width, MAX_CELLS)
        if any(map(str.strip, row)):
            rows.append(row)
            lines.append(line)
    return Sheet(name, rows, lines, separator)


def _workbook(data: bytes, wanted: str | None) -> list[Sheet]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _limit("bytes unpacked", sum(part.file_size for part in archive.infolist()), MAX_UNPACKED_BYTES)
            if "[Content_Types].xml" not in (names := archive.namelist()):
                raise InputError(f"it is an archive of {listed(names)}; give one .xlsx or .csv file")
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which are not read
            pages = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
            if wanted is None:
                chosen = [page for page in pages if is_main_sheet(plain(page.title))] or pages
            elif not (chosen := [page for page in pages if plain(page.title) == plain(str(wanted))]):
                raise InputError(f"sheet is {wanted!r}; choose from {listed(page.title for page in pages)}")
            for page in chosen:
                page.reset_dimensions()  # some programs record the wrong size
            sheets = [_sheet(p.title, enumerate((tuple(map(_shown, r)) for r in p.rows), 1)) for p in chosen]
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(f"the workbook is damaged ({error!r:.80}); save it again as .xlsx") from None
    titles = [page.title for page in pages]
    return [replace(s, others=tuple(t for t in titles if t != s.name)) for s in sheets if s.rows]


def _shown(cell: Any) -> str:
    """A workbook's cell, in which a per cent format counts as a sign."""
    text = _text(cell.value)
    if not isinstance(text, Stored) or "%" not in cell.number_format:
        return text
    scaled = "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format)  # a quoted sign is only a label
    return Stored(f"{Decimal(text).scaleb(2 if scaled else 0):f}%")


def _text(value: Any) -> str:
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, pd.Period):
        value = value.start_time
    if isinstance(value, dt.date):
        return value.isoformat()[:10]
    if isinstance(value, bool) or not isinstance(value, float | numbers.Real):
        return str(value)
    return Stored(value) if value == value else ""  # only NaN differs from itself
