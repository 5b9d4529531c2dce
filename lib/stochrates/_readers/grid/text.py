"""From the bytes of a text file to a grid, whatever the encoding or the separator."""

import codecs
import csv
import re
from collections.abc import Iterable
from itertools import islice
from typing import Any

from stochrates._core.checks import InputError

from .cells import is_value
from .dates import date_parts
from .sheet import SAMPLE, Sheet, check_limit, from_rows

_OTHER_FORMATS = (b"\xd0\xcf\x11\xe0", b"%PDF", b"\x1f\x8b")  # how .xls, PDF and gzip files start
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_TAG = re.compile(r"\s*<[!?a-zA-Z]")  # <html> or <?xml
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")  # with the line end of any system, or with none
_ID = re.compile(r"[A-Za-z]\w+(/[\w.-]+)+")  # an answer's, such as stat2032/uniform/variance


def decode(data: bytes, encoding: str | None) -> str:
    """The text of a file, in the encoding that the user gives or else the one that it shows."""
    if data.startswith(_OTHER_FORMATS):
        raise InputError("it is an .xls, locked, PDF or compressed file; save the table as .xlsx or .csv")
    known = encoding or _evident_encoding(data)
    try:
        text = data.decode(known or "utf-8")
    except (LookupError, ValueError, TypeError) as error:
        if known:
            remedy = "give another encoding=, or none" if encoding else "save it again as UTF-8"
            raise InputError(f"it is not {known} text ({error}); {remedy}") from None
        text = data.decode("cp1252", "replace")  # code pages agree on digits, and differ only in labels
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text or _TAG.match(text):
        raise InputError("it is a binary file, a web page or XML; save the table as .csv or .xlsx")
    return text


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    start = data[:400]
    even_zeros, odd_zeros = start[::2].count(0), start[1::2].count(0)
    if max(even_zeros, odd_zeros) > len(start) / 4:  # in UTF-16, every other byte of a digit is zero
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    if "基準日".encode("cp932") in data[:1000]:  # the heading of the dates at Japan's Ministry of Finance
        return "cp932"
    return None


def from_text(text: str) -> Sheet:
    """The cells of a text file."""
    check_limit("rows", max(text.count("\n"), text.count("\r")))
    shared: dict[str, str] = {}  # equal cells share one string, which saves most of the memory
    rows = []
    starts = [1]  # the line on which each row starts, and the next would: a quoted cell may take several
    try:
        separator = _separator(text[:100_000])
        check_limit("cells", text.count(separator))
        reader = _reader(text, separator)
        for row in reader:
            rows.append(tuple(map(shared.setdefault, row, row)))
            starts.append(reader.line_num + 1)
    except csv.Error:
        raise InputError(f"line {starts[-1]} starts a cell that never ends; check its quotes") from None
    last_row_runs_on = rows and starts[-1] - starts[-2] > 1
    if last_row_runs_on and text.count('"') % 2 == 1:
        raise InputError(f"line {starts[-2]} opens a quotation mark that is never closed; remove it")
    sheet = from_rows("", zip(starts, rows, strict=False), separator)
    if not sheet.rows:
        raise InputError("the file is empty; save it again with its data")
    return sheet


def _reader(text: str, separator: str) -> Any:
    """A CSV reader. A separator of one space or two stands for that many or more."""
    lines: Iterable[str] = (match[0] for match in _LINE.finditer(text))
    if separator.startswith(" "):
        spaces = re.compile(separator + "+")
        lines = (spaces.sub("\t", line.strip()) for line in lines)
        separator = "\t"
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _separator(text: str) -> str:
    present = [mark for mark in "\t;|," if mark in text]
    if len(present) == 1 and _is_tidy(text, present[0]):
        return present[0]
    # The first two are tried even if they are absent, when they stand for a file of one column.
    marks = ["\t", ";"] + [mark for mark in ("|", ",", "  ", " ") if mark in text]
    return max(marks, key=lambda mark: _merit(text, mark))


def _is_tidy(text: str, separator: str) -> bool:
    """Whether this separator gives the usual case: a header of words, over rows that are as long."""
    header, *rows = [row for row in islice(_reader(text, separator), SAMPLE) if row]
    widths = {len(row) for row in rows}
    return len(header) > 1 and widths == {len(header)} and not any(map(is_value, header))


def _merit(text: str, separator: str) -> tuple[int, int]:
    """How many characters this separator turns into values, and then how many headings it makes."""
    characters, width, heading_widths = 0, 1, []
    for row in islice(_reader(text, separator), SAMPLE):
        values = [cell for cell in row[:50] if is_value(cell) or date_parts(cell)]
        length = sum(len(value) + 1 for value in values)
        if separator.startswith(" "):
            # Spaces also part the words of a title, such as "Rates for 2024", which must not count.
            ids = [cell for cell in row[:50] if _ID.fullmatch(cell)]
            if len(values) + len(ids) == len(row[:50]):
                characters += length
        elif values:
            characters += length + row.count("")
            width = max(width, len(row))
        else:
            heading_widths.append(len(row))
    if characters:  # a mark that parts a heading and no values is no separator: "Rate, in % / 4.2"
        heading_widths = [min(count, width) for count in heading_widths]
    if separator == "," and not any(heading_widths):  # with no heading to go by, 1,4 is two cells
        return characters, 1
    return characters, sum(heading_widths)
