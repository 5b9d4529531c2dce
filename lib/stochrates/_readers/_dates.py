"""Dates: what one cell can be, and what only the whole column settles."""

import datetime as dt
import re
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from dateutil import parser

from stochrates._core.checks import InputError

from ._cells import CACHED, plain

_CLOCK = re.compile(r"[t ,]+\d\d?:\d\d[\d:.]* ?(?:[ap]m)? ?(?:z|utc|gmt)?(?:[-+][\d:]+)?$")
_MONTHS = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_MONTH = re.compile(rf"(?<![a-z]){_MONTHS}")
_MONTH_AND_TWO_DIGITS = re.compile(rf"{_MONTHS}[a-z.]*[-/ ]?(0[1-9]|[12]\d|3[01])")
_FISCAL_YEAR = re.compile(r"(?:fy ?)?([12]\d{3}) ?[-/] ?(\d\d|\d{4})")
_ERAS = {"s": 1925, "h": 1988, "r": 2018}  # Showa, Heisei and Reiwa, the eras of the Japanese calendar
_WEEKDAY = r"(mon|tue|wed|thu|fri|sat|sun)[a-z.]*,? "
NO_YEAR = re.compile(
    rf"({_WEEKDAY})?(\d\d?[-/. ]*{_MONTHS}[a-z.]*|{_MONTHS}[a-z.]*[-/ ]?\d\d?(st|nd|rd|th)?)"
    r"|\d\d?[-/]\d\d?|\d\d?\.\d\d?\."
)

#: A year, a month and a day, and whether the last two might be the other way round.
Parts = tuple[int, int, int, bool]
#: Where the date with a given index stands in the file.
Place = Callable[[int], str]


@lru_cache(maxsize=CACHED)
def date_parts(text: str, bare: bool = False) -> Parts | None:
    """A date's parts; a year may have two digits. Digits alone count if `bare`, as under "Date"."""
    text = _CLOCK.sub("", plain(text)) if len(text) < 60 else ""
    if match := re.fullmatch(r"([12]\d{3})[-/. 年](\d\d?)[-/. 月](\d\d?)日?", text):
        return int(match[1]), int(match[2]), int(match[3]), False
    if match := re.fullmatch(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?([12]\d{3}|\d\d)", text):
        return int(match[4]), int(match[3]), int(match[1]), match[2] != "."
    if match := re.fullmatch(r"([shr])(\d\d?)\.(\d\d?)\.(\d\d?)", text):
        return _ERAS[match[1]] + int(match[2]), int(match[3]), int(match[4]), False
    for pattern in (r"(?P<y>[12]\d{3})[-/: ]?(?P<n>[-/mq]\d\d?)", r"(?P<n>q\d|\d\d?)[-/ ](?P<y>[12]\d{3})"):
        if match := re.fullmatch(pattern, text):
            count = int(match["n"].lstrip("-/mq"))
            return int(match["y"]), 3 * count - 2 if "q" in text else count, 1, False
    if year := _fiscal_year(text):
        return year, 1, 1, False
    if _MONTH.search(text):
        return _with_a_named_month(text)
    if bare and (match := re.fullmatch(r"(?:fy ?)?(1[6-9]\d\d|2[01]\d\d)(?:(\d\d)(\d\d)?)?(?:\.0)?", text)):
        return int(match[1]), int(match[2] or 1), int(match[3] or 1), False
    if bare and re.fullmatch(r"[1-6]\d{4}(\.\d+)?", text):  # a spreadsheet's count of days
        return *(dt.date(1899, 12, 30) + dt.timedelta(int(text[:5]))).timetuple()[:3], False
    return None


def _with_a_named_month(text: str) -> Parts | None:
    runs = re.findall(r"\d+", text)
    if len(runs) not in (1, 2) or len(runs[-1]) not in (2, 4):
        return None
    if len(runs) == 1:  # "Jan-20" is a month, where dateutil would see a day
        if len(runs[0]) == 2 and re.match(rf"\d|{_WEEKDAY}", text):  # but "20-Jan" has lost its year
            return None
        text = f"1 {text.replace(runs[0], '').strip(' -/')} {runs[0]}"
    try:
        day = parser.parse(text, default=dt.datetime(2000, 1, 1), ignoretz=True)
    except (ValueError, OverflowError):
        return None
    return day.year if max(map(len, runs)) == 4 else int(runs[-1]), day.month, day.day, False


def _fiscal_year(text: str) -> int | None:
    """The first of two years in a row, as in 2009/10."""
    match = _FISCAL_YEAR.fullmatch(text)
    return int(match[1]) if match and str(int(match[1]) + 1).endswith(match[2]) else None


def dates(
    texts: Sequence[str], place: Place, dayfirst: bool | None, *, american: bool = False, ahead: int = 1
) -> tuple[list[dt.date], list[str]]:
    """A column's dates, with a note of each decision.

    An `american` publisher puts the month first. A two-digit year lies at most `ahead` years from now.
    """
    if len(set(texts)) > 1 and all(_fiscal_year(plain(text)) for text in texts):
        note = f"Fiscal years such as {texts[0]} are dated 1 January of their first year, for want of a start"
        return [dt.date(_fiscal_year(plain(text)) or 1, 1, 1) for text in texts], [note]
    parts = []
    for n, text in enumerate(texts):
        if part := date_parts(text, bare=True):
            parts.append(part)
        elif NO_YEAR.fullmatch(plain(text)):
            raise _no_year(place(n), text)
        else:
            raise InputError(f"{place(n)} is {text[:60]!r}, which is no date; write it like 2025-10-23")
    notes = []
    if min(part[0] for part in parts) < 100:
        parts = _with_centuries(parts, dt.date.today().year + ahead)
        if _days_pass_for_years(texts, parts):
            raise _no_year(place(0), texts[0])
        notes.append(f"Two-digit years are read as {min(parts)[0]} to {max(parts)[0]}")

    def reading(dayfirst: bool) -> list[dt.date]:
        days = []
        for n, (year, month, day, either) in enumerate(parts):
            try:
                days.append(
                    dt.date(year, day, month) if either and not dayfirst else dt.date(year, month, day)
                )
            except ValueError:
                order = f" with the {'day' if dayfirst else 'month'} first, as in the rest" if either else ""
                raise InputError(f"{place(n)} is {texts[n]!r}, which is no date{order}; correct it") from None
        return days

    doubtful = [n for n, (_, month, day, either) in enumerate(parts) if either and month != day]
    if not doubtful:
        return reading(True), notes
    votes = [parts[n][2] > 12 for n in doubtful if max(parts[n][1:3]) > 12]
    if dayfirst is not None:
        why = "as asked"
    elif votes:
        dayfirst, why = 2 * sum(votes) > len(votes), "as a day above 12 shows"
    elif found := _order_by_spacing(reading(False), reading(True), american):
        dayfirst, why = found
    else:
        raise InputError(
            f"{place(doubtful[0])} is {texts[doubtful[0]]!r}, and nothing shows whether the day or the month "
            "comes first; give dayfirst=True or dayfirst=False"
        )
    return reading(dayfirst), [*notes, f"Dates have the {'day' if dayfirst else 'month'} first, {why}"]


def _no_year(place: str, text: str) -> InputError:
    return InputError(f"{place} is {text!r}, and the dates seem to have no year; write them like 2025-10-23")


def _with_centuries(parts: list[Parts], last: int) -> list[Parts]:
    years = [year if year >= 100 else last - (last - year) % 100 for year, *_ in parts]
    unwrapped = np.unwrap(years, discont=90, period=100)  # neighbouring rows are not a century apart
    if unwrapped.max() > last:
        unwrapped -= 100
    return [(int(year), *part[1:]) for year, part in zip(unwrapped, parts, strict=True)]


def _days_pass_for_years(texts: Sequence[str], parts: list[Parts]) -> bool:
    """Whether "Jan 15" is a day, and not a month of 2015."""
    if not all(_MONTH_AND_TWO_DIGITS.fullmatch(plain(text)) for text in texts):
        return False
    months = np.diff([12 * year + month for year, month, *_ in parts])
    months = months[months != 0]
    days = np.diff([31 * month + year % 100 for year, month, *_ in parts])
    year_ends = "-" in texts[0] and (abs(months) == 12).all()  # Dec-23, Dec-24, as a spreadsheet shows months
    if year_ends or not months.size:
        return False
    # It takes two of three signs.
    far_apart_as_months = np.median(abs(months)) >= 11
    disordered_as_months = months.min() < 0 < months.max()
    in_step_as_days = any((direction * days % 372 <= 100).all() for direction in (1, -1))
    return sum([bool(far_apart_as_months), bool(disordered_as_months), in_step_as_days]) >= 2


def _order_by_spacing(
    monthfirst: list[dt.date], dayfirst: list[dt.date], american: bool
) -> tuple[bool, str] | None:
    """Whether the day comes first, and why, where no number is above 12."""
    gaps = [np.diff(sorted({day.toordinal() for day in days})) for days in (monthfirst, dayfirst)]
    spread = [gap.max() / gap.min() if gap.size else 1 for gap in gaps]
    if min(spread) < 1.2 and max(spread) > 20:  # such as the first of each month, over a new year
        return bool(spread[1] < spread[0]), "as only then are they evenly spaced"
    saved_again = any(day.weekday() > 4 for day in monthfirst) or (
        gaps[1].max(initial=0) < 6 < gaps[0].max(initial=0)
    )
    return (False, "as this publisher writes them") if american and not saved_again else None
