"""What the text of one cell can hold: a number, a maturity or nothing."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

SCALES = {"decimal": 1, "percent": 100, "bp": 10_000}
PER_YEAR = {"years": 1, "months": 12, "weeks": 365 / 7, "days": 365, "business days": 252}
CACHED = 20_000  # texts whose reading is remembered: more than the columns of any spreadsheet

_SIMPLE_NUMBER = re.compile(r"-?[0-9]{1,20}(?:\.[0-9]{1,30})?")  # -4.25: most cells, which skip the rest
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")  # the middle of DiscountFactor
_CURRENCY = re.compile(r"(us)?\$|[£€¥]|usd|gbp|eur")
_MISSING = re.compile(r"|\.+|-+|:|#?n[/.]?[ad]\.?|nan|nc|null|none|missing|holiday|no data")  # ., --, n/a
_ERROR = re.compile(r"#\S{2,14}[!?]|#n/?[a-z]|#\w/\w|#{3,}|err:\d+")  # #REF!, #N/A, ###, in any language
_ACCOUNTANTS_NEGATIVE = re.compile(r"^\((.+)\)(%?)$|^([\d.,]+)-$")  # (0.25)% or 0.25-
#: A sign, digits, an exponent and a unit: -1,234.5e-2 bp
_NUMBER = re.compile(r"([-+]?) ?(\d[\d.,' ]*?|[.,]\d+)(e[-+]?\d{1,3})? ?(%|per ?cent|bps?|basis points?)?")
_DIGITS = {
    ".": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[,' ]\d{3})+)(?:\.\d*)?"),  # 1,234.5
    ",": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[.' ]\d{3})+)(?:,\d+)?"),  # 1.234,5
}
TIME_UNITS = {
    "years": r"y|yrs?|years?|jahre?n?|ans|années?|años?|anos|anni|jaar|年",
    "months": r"m|mos?|mths?|months?|monate?n?|mois|meses|mesi|maanden",
    "weeks": r"w|wks?|weeks?|wochen|semaines?|semanas",
    "days": r"d|(?:business[ _]|working[ _]|trading[ _]|b|work)?days?|tage|jours?|d[ií]as|giorni|dagen",
}
_BUSINESS = r"business|(?<![a-z])(bus|b)(?![a-z])|bday|work|trading|[uú]teis|ouvr|h[aá]biles"  # said of days
_COUNT = r"\d{1,5}(?:[.,]\d+)?|(?<![^ (_])\.\d+"  # 10, 2.5 or .5, but the point in CDN.10YR only parts words
_TERM = rf"({_COUNT})[ _-]?({'|'.join(TIME_UNITS.values())})(?![a-z])"  # 10-year
_TENOR = re.compile(rf"(?<!\d)(?<!\d[.,])(?:{_TERM} ?){{1,2}}|^(?:o/?n|overnight)$")  # 6M, 1Y6M or O/N
#: A heading with a maturity in it that is not the series' own.
_NO_MATURITY = re.compile(
    r"(?<!\d)\d\d? ?([a-z]{1,6} ?)?(to|[-/x]|vs?|minus|and)[ _.]?\d\d? ?-?[ymwd]"  # 1 to 3 years, 10Y-2Y
    r"|(?<![a-z\d./-])\d\d?([ymwd]r?)?_\d\d?[ymwd]"  # 10y_2y, 1_5y
    r"|^t\d\d?y\dm$"  # FRED's spread T10Y3M
    r"|(over|under|above|below|than|up to|[<>])[ _.]?\d|\d ?(y|yrs?|years?)?\+"  # over 10 years, 15Y+
    r"|(?<![\d.,])0\d\d+y|[a-z]\d{3,}y"  # Z025Y, which may count hundredths of a year
)


class Stored(str):
    """A number that a workbook or a DataFrame holds as one, so that its decimal mark is beyond doubt."""


class Number(NamedTuple):
    """What a cell such as 4.25% says."""

    value: float
    unit: str  # "percent", "bp" or empty


class Tenor(NamedTuple):
    """What a heading such as "UK 10Y yield" says."""

    years: float
    rest: str  # "uk yield"


@lru_cache(maxsize=CACHED)
def plain(text: str) -> str:
    """Text in lower case, with ordinary digits, spaces and minus signs, and RunTogether words parted."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("’", "'")
        text = re.sub("[\u2010-\u2015\u2212]", "-", text)  # dashes
        text = re.sub("[\u200b-\u200f\ufeff]", "", text)  # marks of no width
    return " ".join(_CAMEL.sub(" ", text).lower().split())


def whole_word(pattern: str) -> str:
    """The pattern with no letter on either side, so that an underscore or a digit also parts words."""
    return rf"(?<![a-z])(?:{pattern})(?![a-z])"


def spelling(label: object) -> str:
    """What the ways to write one label have in common, so that "Rate" finds "rate", and 1 finds "1.0"."""
    text = plain(str(label)).removesuffix(" 00:00:00")
    return repr(float(text)) if _SIMPLE_NUMBER.fullmatch(text) else text


def is_missing(text: str) -> bool:
    """Whether a cell is blank, or one of the marks that stand for no value."""
    return not _SIMPLE_NUMBER.fullmatch(text) and bool(_MISSING.fullmatch(plain(text)))


def is_error(text: str) -> bool:
    """Whether a cell shows a spreadsheet's error, such as #REF!."""
    return bool(_ERROR.fullmatch(plain(text)))


def is_number(text: str) -> bool:
    """Whether a cell holds a number."""
    return bool(_SIMPLE_NUMBER.fullmatch(text) or number(text))


def is_value(text: str) -> bool:
    """Whether a cell holds a number or a maturity."""
    return is_number(text) or bool(tenor(text))


def number(text: str, marks: str = ",.") -> Number | None:
    """A cell's number, by the first of the decimal marks that fits.

    No rate runs to thousands, so by default a lone comma is a decimal comma, as a lone point is a point.
    """
    if marks != "," and _SIMPLE_NUMBER.fullmatch(text):
        return Number(float(text), "")
    return _written_number(text, marks) if len(text) < 60 else None


def bare_number(text: str) -> float | None:
    """The number in a cell that names no unit."""
    found = number(text)
    return found.value if found and not found.unit else None


@lru_cache(maxsize=CACHED)
def _written_number(text: str, marks: str) -> Number | None:
    text = _CURRENCY.sub("", plain(text)).strip()
    match = _NUMBER.fullmatch(_ACCOUNTANTS_NEGATIVE.sub(r"-\1\2\3", text))
    if not match:
        return None
    sign, digits, exponent, unit = match.groups("")
    if unit:
        unit = "bp" if unit.startswith("b") else "percent"
    if marks == ",." and "," not in digits:
        marks = "."
    for mark in marks:
        if _DIGITS[mark].fullmatch(digits):
            ungrouped = re.sub(rf"[^\d{mark}]", "", digits)
            value = float(sign + ungrouped.replace(",", ".") + exponent)
            return Number(value, unit) if math.isfinite(value) else None
    return None


@lru_cache(maxsize=CACHED)
def time_unit(text: str) -> str | None:
    """The one unit of time that a heading names, as "Maturity (months)" does."""
    named = [unit for unit, words in TIME_UNITS.items() if re.search(whole_word(words), text)]
    if named == ["days"] and re.search(_BUSINESS, text):
        return "business days"
    return named[0] if len(named) == 1 else None


def tenor(text: str) -> float | None:
    """The years in a cell that holds a maturity with its unit and nothing else: 6M, 10 Yr, 1Y6M."""
    if len(text) > 40 or not _TENOR.fullmatch(plain(text)):
        return None
    terms = re.findall(_TERM, plain(text)) or [("1", "d")]  # overnight is one day
    counts = [float(count.replace(",", ".")) for count, _ in terms]
    per_year = [PER_YEAR[str(time_unit(unit))] for _, unit in terms]
    if len(terms) == 2 and per_year[0] >= per_year[1]:  # 5Y5Y is a forward rate, and 10Y2Y a spread
        return None
    return sum(count / n for count, n in zip(counts, per_year, strict=True))


def count_or_tenor(text: str) -> float | None:
    """The number in a cell such as 0.25, or the years in one such as 3M."""
    count = number(text)
    return count.value if count else tenor(text)


def tenor_in(heading: str) -> Tenor | None:
    """The maturity that stands among other words in a heading."""
    heading = plain(heading)[:400]
    match = _TENOR.search(heading)
    if not match or _NO_MATURITY.search(heading) or (years := tenor(match[0])) is None:
        return None
    return Tenor(years, " ".join(heading.replace(match[0], " ").strip(" _-").split()))
