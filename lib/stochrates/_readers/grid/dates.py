"""Dates: what one cell can be, and what only the whole column settles."""

import datetime as dt
import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from dateutil import parser

from stochrates._core.checks import InputError

from .cells import CACHED, is_number, plain

MONTHS = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_WEEKDAY = r"(mon|tue|wed|thu|fri|sat|sun)[a-z.]*,? "
_ERAS = {"s": 1925, "h": 1988, "r": 2018}  # Showa, Heisei and Reiwa, the eras of the Japanese calendar

_CLOCK = re.compile(r"[t ,]+\d\d?:\d\d[\d:.]* ?(?:[ap]m)? ?(?:z|utc|gmt)?(?:[-+][\d:]+)?$")  # T09:30:00Z
_YEAR_FIRST = re.compile(r"([12]\d{3})[-/. 年](\d\d?)[-/. 月](\d\d?)日?")  # 2025-10-23
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?([12]\d{3}|\d\d)")  # 23.10.2025 or 10/23/25
_IN_AN_ERA = re.compile(r"([shr])(\d\d?)\.(\d\d?)\.(\d\d?)")  # R7.10.23
_YEAR_AND_PERIOD = re.compile(r"(?P<year>[12]\d{3})[-/: ]?(?P<period>[-/mq]\d\d?)")  # 2025-10 or 2025Q4
_PERIOD_AND_YEAR = re.compile(r"(?P<period>q\d|\d\d?)[-/ ](?P<year>[12]\d{3})")  # 10/2025 or Q4 2025
_FISCAL_YEAR = re.compile(r"(?:fy ?)?([12]\d{3}) ?[-/] ?(\d\d|\d{4})")  # 2009/10
_NAMED_MONTH = re.compile(rf"(?<![a-z]){MONTHS}")  # 23 Oct 2025
_DIGITS_ALONE = re.compile(r"(?:fy ?)?(1[6-9]\d\d|2[01]\d\d)(?:(\d\d)(\d\d)?)?(?:\.0)?")  # 2025 or 20251023
_COUNT_OF_DAYS = re.compile(r"[1-6]\d{4}(\.\d+)?")  # a spreadsheet's 45953
_MONTH_AND_TWO_DIGITS = re.compile(rf"{MONTHS}[a-z.]*[-/ ]?(0[1-9]|[12]\d|3[01])")  # Jan 15
NO_YEAR = re.compile(
    rf"({_WEEKDAY})?(\d\d?[-/. ]*{MONTHS}[a-z.]*|{MONTHS}[a-z.]*[-/ ]?\d\d?(st|nd|rd|th)?)"  # Mon 15 Jan
    r"|\d\d?[-/]\d\d?|\d\d?\.\d\d?\."  # 1/15 or 15.1.
)

#: Where the date with a given index stands in the file.
Place = Callable[[int], str]


class Parts(NamedTuple):
    """A date as it is written. The year may have two digits."""

    year: int
    month: int = 1
    day: int = 1
    swappable: bool = False  # whether the month and the day might be the other way round


def is_date(text: str) -> bool:
    """Whether a cell is a date on its own evidence, as 2025-10-23 is and 20251023 is not."""
    return not is_number(text) and date_parts(text) is not None


@lru_cache(maxsize=CACHED)
def date_parts(text: str, bare: bool = False) -> Parts | None:
    """The date in a cell. Digits alone count if `bare`, as they do under the heading "Date"."""
    if len(text) >= 60:
        return None
    text = _CLOCK.sub("", plain(text))
    if match := _YEAR_FIRST.fullmatch(text):
        return Parts(int(match[1]), int(match[2]), int(match[3]))
    if match := _YEAR_LAST.fullmatch(text):
        return Parts(int(match[4]), int(match[3]), int(match[1]), swappable=match[2] != ".")
    if match := _IN_AN_ERA.fullmatch(text):
        return Parts(_ERAS[match[1]] + int(match[2]), int(match[3]), int(match[4]))
    if match := _YEAR_AND_PERIOD.fullmatch(text) or _PERIOD_AND_YEAR.fullmatch(text):
        count = int(match["period"].lstrip("-/mq"))
        return Parts(int(match["year"]), month=3 * count - 2 if "q" in text else count)
    if year := _fiscal_year(text):
        return Parts(year)
    if _NAMED_MONTH.search(text):
        return _with_a_named_month(text)
    if not bare:
        return None
    if match := _DIGITS_ALONE.fullmatch(text):
        return Parts(int(match[1]), int(match[2] or 1), int(match[3] or 1))
    if _COUNT_OF_DAYS.fullmatch(text):
        day = dt.date(1899, 12, 30) + dt.timedelta(days=int(text[:5]))
        return Parts(day.year, day.month, day.day)
    return None


def _with_a_named_month(text: str) -> Parts | None:
    numbers = re.findall(r"\d+", text)
    if len(numbers) not in (1, 2) or len(numbers[-1]) not in (2, 4):
        return None
    if len(numbers) == 1:  # "Jan-20" is a month, where dateutil would see a day
        year = numbers[0]
        if len(year) == 2 and re.match(rf"\d|{_WEEKDAY}", text):  # but "20-Jan" has lost its year
            return None
        text = f"1 {text.replace(year, '').strip(' -/')} {year}"
    try:
        day = parser.parse(text, default=dt.datetime(2000, 1, 1), ignoretz=True)
    except (ValueError, OverflowError):
        return None
    has_century = max(map(len, numbers)) == 4
    return Parts(day.year if has_century else int(numbers[-1]), day.month, day.day)


def _fiscal_year(text: str) -> int | None:
    """The first of two years in a row, as in 2009/10."""
    match = _FISCAL_YEAR.fullmatch(plain(text))
    return int(match[1]) if match and str(int(match[1]) + 1).endswith(match[2]) else None


def dates(
    texts: Sequence[str], place: Place, dayfirst: bool | None, *, american: bool = False, ahead: int = 1
) -> tuple[list[dt.date], list[str]]:
    """A column's dates, with a note of each decision.

    An `american` publisher puts the month first. A two-digit year lies at most `ahead` years from now.
    """
    if len(set(texts)) > 1 and all(map(_fiscal_year, texts)):
        note = f"Fiscal years such as {texts[0]} are dated 1 January of their first year, for want of a start"
        return [dt.date(year, 1, 1) for year in map(_fiscal_year, texts) if year], [note]

    parts, notes = [], []
    for n, text in enumerate(texts):
        if part := date_parts(text, bare=True):
            parts.append(part)
        elif NO_YEAR.fullmatch(plain(text)):
            raise _no_year(place(n), text)
        else:
            raise InputError(f"{place(n)} is {text[:60]!r}, which is no date; write it like 2025-10-23")
    if any(part.year < 100 for part in parts):
        parts = _with_centuries(parts, last=dt.date.today().year + ahead)
        if _days_pass_for_years(texts, parts):
            raise _no_year(place(0), texts[0])
        notes.append(f"Two-digit years are read as {min(parts).year} to {max(parts).year}")

    def read(dayfirst: bool) -> list[dt.date]:
        days = []
        for n, (year, month, day, swappable) in enumerate(parts):
            if swappable and not dayfirst:
                month, day = day, month
            try:
                days.append(dt.date(year, month, day))
            except ValueError:
                order = f" with {_order(dayfirst)}, as in the rest" if swappable else ""
                raise InputError(f"{place(n)} is {texts[n]!r}, which is no date{order}; correct it") from None
        return days

    doubtful = [n for n, part in enumerate(parts) if part.swappable and part.month != part.day]
    if not doubtful:
        return read(dayfirst=True), notes
    why = "as asked"
    if dayfirst is None:
        dayfirst, why = _order_by_size([parts[n] for n in doubtful])
    if dayfirst is None:
        dayfirst, why = _order_by_spacing(read(dayfirst=False), read(dayfirst=True), american)
    if dayfirst is None:
        raise InputError(
            f"{place(doubtful[0])} is {texts[doubtful[0]]!r}, and nothing shows whether the day or the month "
            "comes first; give dayfirst=True or dayfirst=False"
        )
    return read(dayfirst), [*notes, f"Dates have {_order(dayfirst)}, {why}"]


def _order(dayfirst: bool) -> str:
    return "the day first" if dayfirst else "the month first"


def _no_year(place: str, text: str) -> InputError:
    return InputError(f"{place} is {text!r}, and the dates seem to have no year; write them like 2025-10-23")


def _with_centuries(parts: list[Parts], last: int) -> list[Parts]:
    """The dates with years of four digits, none of which is after `last`."""
    years = [part.year if part.year >= 100 else last - (last - part.year) % 100 for part in parts]
    unwrapped = np.unwrap(years, discont=90, period=100)  # neighbouring rows are not a century apart
    if unwrapped.max() > last:
        unwrapped -= 100
    return [part._replace(year=int(year)) for year, part in zip(unwrapped, parts, strict=True)]


def _days_pass_for_years(texts: Sequence[str], parts: list[Parts]) -> bool:
    """Whether "Jan 15 / Jan 22 / Jan 29" are days, and not the Januaries of three years."""
    if not all(_MONTH_AND_TWO_DIGITS.fullmatch(plain(text)) for text in texts):
        return False
    months = np.diff([12 * part.year + part.month for part in parts])  # the steps, if those are years
    months = months[months != 0]
    days = np.diff([31 * part.month + part.year % 100 for part in parts])  # and if they are days
    year_ends = "-" in texts[0] and (abs(months) == 12).all()  # Dec-23, Dec-24, as a spreadsheet shows months
    if year_ends or not months.size:
        return False
    far_apart_as_months = np.median(abs(months)) >= 11
    disordered_as_months = months.min() < 0 < months.max()
    year = 12 * 31
    in_step_as_days = (days % year <= 100).all() or (-days % year <= 100).all()
    signs = [far_apart_as_months, disordered_as_months, in_step_as_days]
    return signs.count(True) >= 2


def _order_by_size(parts: list[Parts]) -> tuple[bool | None, str]:
    """Whether the day comes first, and why, by a vote among dates such as 23/10/2025 and 10/23/2025."""
    votes = [part.day > 12 for part in parts if max(part.day, part.month) > 12]
    return (sum(votes) > len(votes) / 2, "as a day above 12 shows") if votes else (None, "")


def _order_by_spacing(
    monthfirst: list[dt.date], dayfirst: list[dt.date], american: bool
) -> tuple[bool | None, str]:
    """Whether the day comes first, and why, from the two readings of dates with no number above 12."""
    month_gaps, day_gaps = _gaps(monthfirst), _gaps(dayfirst)
    month_spread, day_spread = (max(gaps) / min(gaps) if gaps else 1 for gaps in (month_gaps, day_gaps))
    if min(month_spread, day_spread) < 1.2 and max(month_spread, day_spread) > 20:
        return day_spread < month_spread, "as only then are they evenly spaced"  # 1/11/24, 1/12/24, 1/1/25
    # A spreadsheet elsewhere may have saved an American file again, with the day first.
    on_a_weekend = any(day.weekday() > 4 for day in monthfirst)
    daily_only_if_dayfirst = max(day_gaps, default=0) < 6 < max(month_gaps, default=0)
    if american and not on_a_weekend and not daily_only_if_dayfirst:
        return False, "as this publisher writes them"
    return None, ""


def _gaps(days: list[dt.date]) -> list[int]:
    return [(later - earlier).days for earlier, later in pairwise(sorted(set(days)))]
