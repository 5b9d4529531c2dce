"""From a path or a DataFrame to a grid of text."""

import datetime as dt
import io
import numbers
import os
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from stochrates._core import checks
from stochrates._core.checks import InputError

from .cells import Stored, plain
from .sheet import LIMITS, NoTable, Sheet, check_limit, from_rows, listed
from .text import decode, from_text

T = TypeVar("T")
_ZIP = b"PK\x03\x04"  # how an .xlsx file starts
_JSON = re.compile(r"\s*(\{|\[\s*[\[{])")  # {, [{ or [[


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
    is_main: Callable[[str], bool] | None = None,
    from_json: Callable[[str], Sheet] | None = None,
) -> T:
    """What `make` finds in a text file, or in the one sheet of a workbook where it finds anything.

    `advice` says how the caller's user can choose among sheets, and `is_main` knows by its name one that
    needs no choosing. JSON is refused without `from_json`.
    """
    data = _bytes(path)
    if data.startswith(_ZIP):
        return _from_one_sheet(_workbook(data, sheet, is_main), make, advice)
    if sheet is not None:
        raise InputError(f"sheet is {sheet!r}, and this is a text file; leave sheet out")
    text = decode(data, encoding)
    if not _JSON.match(text):
        return make(from_text(text))
    if from_json is None:
        raise InputError("it is JSON; save the table as .csv or .xlsx")
    return make(from_json(text))


def _bytes(path: Path) -> bytes:
    try:
        path = path.expanduser()
        size = path.stat().st_size
        check_limit("bytes", size)
        with path.open("rb") as file:
            data = file.read(size or LIMITS["bytes"] + 1)  # a pipe has no size
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"cannot open {str(path)!r} ({reason}); give the path of a saved file") from None
    check_limit("bytes", len(data))
    return data


def _from_one_sheet(sheets: list[Sheet], make: Callable[[Sheet], T], advice: str) -> T:
    if not sheets:
        raise InputError("the workbook is empty; save it again with its data")
    tables: dict[str, T | InputError] = {}  # a table with a fault is still a table
    without_table = []
    for sheet in sheets:
        try:
            tables[sheet.name] = make(sheet)
        except NoTable as error:
            without_table.append(error)
        except InputError as error:
            tables[sheet.name] = error
    if not tables:
        raise without_table[0]
    if len(tables) > 1:
        raise InputError(f"the sheets {listed(tables)} each hold a table; {advice}")
    name, table = tables.popitem()
    if isinstance(table, InputError):
        raise InputError(f"in the sheet {name!r}, {table}")
    return table


def _workbook(data: bytes, wanted: str | None, is_main: Callable[[str], bool] | None) -> list[Sheet]:
    """The sheets that may hold the table, and are not empty."""
    import openpyxl

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        check_limit("bytes unpacked", sum(part.file_size for part in archive.infolist()))
        if "[Content_Types].xml" not in archive.namelist():
            raise InputError(f"it is an archive of {listed(archive.namelist())}; give one .xlsx or .csv file")
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which are not read
            pages = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
            titles = [page.title for page in pages]
            chosen = _chosen_titles(titles, wanted, is_main)
            sheets = [_from_page(page, titles) for page in pages if page.title in chosen]
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(f"the workbook is damaged ({error!r:.80}); save it again as .xlsx") from None
    return [sheet for sheet in sheets if sheet.rows]


def _chosen_titles(titles: list[str], wanted: str | None, is_main: Callable[[str], bool] | None) -> list[str]:
    """The sheet that the user names, or else the main one, or else all."""
    if wanted is None:
        return [title for title in titles if is_main and is_main(plain(title))] or titles
    chosen = [title for title in titles if plain(title) == plain(str(wanted))]
    if not chosen:
        raise InputError(f"sheet is {wanted!r}; choose from {listed(titles)}")
    return chosen


def _from_page(page: Any, titles: list[str]) -> Sheet:
    page.reset_dimensions()  # some programs record the wrong size
    rows = (tuple(map(_shown, row)) for row in page.rows)
    others = tuple(title for title in titles if title != page.title)
    return replace(from_rows(page.title, enumerate(rows, 1)), others=others)


def _shown(cell: Any) -> str:
    """A workbook's cell, in which a per cent format counts as a sign."""
    text = _text(cell.value)
    if not isinstance(text, Stored) or "%" not in cell.number_format:
        return text
    unquoted = re.sub(r'"[^"]*"|\\.', "", cell.number_format)  # 0.00% multiplies by 100; 0.00"%" does not
    percent = Decimal(text).scaleb(2 if "%" in unquoted else 0)
    return Stored(f"{percent:f}%")


def from_frame(frame: pd.DataFrame) -> Sheet:
    """A DataFrame's header and rows, with its index unless that only counts them."""
    check_limit("cells", frame.size)
    levels = 0 if _index_counts_rows(frame) else frame.index.nlevels
    index = [frame.index.get_level_values(level) for level in range(levels)]
    columns = index + [column for _, column in frame.items()]
    texts = [map(_text, column.array) for column in columns]
    names = [""] * frame.shape[1] if is_numbered(frame) else [_heading(label) for label in frame.columns]
    header = tuple([_text(level.name) for level in index] + names)
    sheet = from_rows("", enumerate([header, *zip(*texts, strict=True)]))
    if not sheet.rows:
        raise InputError("it is empty; give one that holds rates")
    mostly_named = names.count("") < len(names) / 2  # else pandas may have taken a title for the header
    labels = ("",) * len(index) + tuple(map(str, frame.columns))
    return replace(sheet, headed=mostly_named, index=len(index), labels=labels)


def is_numbered(frame: pd.DataFrame) -> bool:
    """Whether the columns have only pandas' own numbers, which are no maturities."""
    return list(frame.columns) == list(range(frame.shape[1]))


def _index_counts_rows(frame: pd.DataFrame) -> bool:
    """Whether the index is pandas' own 0, 1, 2, or what dropna leaves of that."""
    index = frame.index
    has_gaps = index.inferred_type == "integer" and 0 in index and frame.shape[1] > 1
    return index.name is None and (has_gaps or index.equals(pd.RangeIndex(len(frame))))


def _heading(label: Any) -> str:
    """A DataFrame's label for a column, with its levels joined and without pandas' "Unnamed: 3"."""
    levels = label if isinstance(label, tuple) else [label]
    return re.sub(r"Unnamed: \d\w*", "", " ".join(map(_text, levels))).strip()


def _text(value: Any) -> str:
    """The text for a value in a workbook or a DataFrame."""
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, pd.Period):
        value = value.start_time
    if isinstance(value, dt.date):
        return value.isoformat()[:10]
    if isinstance(value, bool) or not isinstance(value, float | numbers.Real):
        return str(value)
    return Stored(value) if value == value else ""  # only NaN differs from itself
