"""The words by which headings and titles say what a table holds. Each pattern is for text in lower case."""

import re

from .grid.cells import whole_word

DATE = r"dates?|datum|time[ _]period|timestamp|as[ _]?of|基準日"
MATURITY = r"maturity|maturities|tenors?|terms?|laufzeit|ttm|expiry|horizon"
TIME = r"t|n|time|periods?|years?|yrs?|quarter|months?|weeks?|days?|jahre?|monate?"
DUE = r"maturity|maturities|matures|expiry|redemption|payment|pillar|^end([ _]date)?$"  # over dates
START = r"start\w*|from|begin\w*|ahead|expiry|reset|fixing"  # of a forward rate's period
CURVE = r"curve|country|currency|ccy"  # over the names of curves
KEY = rf"(series[ _]?)?(key|id|name|code)|series|ticker|variable|type|{CURVE}"  # over the names of series
REMARK = r"flags?|remarks?|^notes?$|comments?"
FOREIGN = r"mortgages?|corporates?|municipals?|cds"  # instruments that belong on no curve of others
#: A cell such as "%" or "(in per cent p.a.)".
ONLY_UNITS = r"[\[(]?(in )?(%|per ?cent|bps?|decimals?|years|months|days)( ?p\.?a\.?)?[\])]?"
ONLY_WORDS = re.compile(r"[^\W\d]\D*$")  # a letter first, and no digit
YEAR = re.compile(r"(?<!\d)(19|20)\d\d(?!\d)")  # 1900 to 2099
#: The starts of rows that may hold numbers and still be no data: "Average", "# checked", "Exported:".
TOTAL = r"(grand )?total|sum|average|mean|median|min(imum)?|max(imum)?|count|st\.? ?d(ev)?"
NOTE = (
    r"[#©※]|\*(?!\d)|[^\d:]{3,40}:"
    r"|(sources?|notes?|decimals|dezimalstellen|(unit )?multiplier|dimension|last update|stand vom)\b"
)
#: What has no place among the rates of a table: "No.", "BETA0", "Volume", "Coupon".
ASIDE = (
    rf"^(row ?names?|index|id|no\.?|#|obs|unnamed: \d+|(beta|tau)\d)$|{REMARK}"
    r"|volume|vol|volatility|^coupon(?! equivalent)"
)
#: An index or a change, by a series' own name: SOFRINDEX, CPIAUCSL, DGS10_PCH, but not "Index swap".
NO_RATE = (
    r"[a-z]*index(?![ _-](rate|swap|average|linked|yield))|idx|[cr]pi[a-z]*|hicp|(?<!after )changes?|chg"
    r"|growth|yoy|mom|qoq|(?<=_)(pch|pc1|pca|ch1|cch|cca|log|nbd\d+)"
)
#: The same, by the surer words that a title would use: "Percentage change", "2015=100".
NO_RATE_TITLE = r"(per ?cent(age)?|%) change|pcch|\d ?= ?100|index (numbers?|points?)|(?<!\S)index$"
#: Instruments that make one curve between them, and words that tell no curve from another.
SWAPS = r"swaps?|irs|ois|deposits?|depo|cd|cash|money[ _]market|mm|futures?|[a-z]{1,4}ibor|sofr|sonia|estr"
NEUTRAL = (
    r"(t-?)?(bills?|notes?|bonds?)|treasury|ust|govt|gilts?|bunds?|jgbs?|benchmarks?"
    r"|yields?|rates?|cmt|pct|percent"
)

#: A frequency that is said to be the compounding: "paid quarterly", "quarterly coupons".
_PAID = r"(compounded|convertible|payable|paid)[ _]{0}|{0}[ _](compound\w*|coupons?|payments?)"
#: For each keyword of the readers, the words that stand for each of its values.
WORDS = {
    "kind": {
        "discount": r"discount[ _]?factors?|discount(?![ _](rate|basis|yield))|dfs?|diskontfaktor",
        "price": r"prices?",
        "spot": r"(spot|zeros?|zc)(?!.*(price|factor))",  # but not "zero-coupon price"
        "par": r"par(?![ _]value)|cmt|constant[ _-]maturity",
        "forward": r"forwards?|fwds?|fra",
    },
    "compounding": {
        "continuous": r"continuous(ly)?|cont|cc",
        "annual": r"(?<!semi[ _-])annual(ly|[ _](compound\w*|coupons?|effective)|(?![ _][a-z]))"
        r"|effective(?![ _]date)",  # but not "semi-annual", "annual report" or "effective date"
        "semiannual": r"semi[ _-]?annual(ly)?|half[ _-]yearly|(bond|coupon)[ _-]equivalent",
        "quarterly": _PAID.format("quarterly"),
        "monthly": _PAID.format("monthly"),
        "simple": r"simple",
    },
    "units": {
        "percent": r"[a-z]*(?<!\d)%[a-z]*|per[ _]?cent(age)?|pct|pc|pcpa|prozent",  # but not the sign in "5%"
        "bp": r"bps?|basis[ _]points?",
        "decimal": r"decimal(?![ _](places?|commas?|points?))|fraction|(in|as) decimals|(?<=\()decimals",
    },
}
_OFTEN = "(monthly|quarterly|daily)"
#: "Effective monthly" and "compounded daily", which no value of `compounding` stands for.
_UNKNOWN_COMPOUNDING = rf"effective[ _]{_OFTEN}|{_OFTEN}[ _]effective|{_PAID.format('daily')}"
_REAL = (
    r"real(?![ -](time|estate|world))|tips|linkers?|indexed|(index|inflation)[ _-](linked|adjusted|protected)"
)
_INFLATION = r"inflation(?! report)|break[ -]?evens?|[cr]pi|hicp"


def has(pattern: str, text: str) -> bool:
    """Whether the text holds the pattern as a whole word."""
    return bool(re.search(whole_word(pattern), text[:2000]))


def stated(topic: str, text: str) -> str | None:
    """The kind, compounding or units that some text names, if it names exactly one."""
    if topic == "compounding" and has(_UNKNOWN_COMPOUNDING, text):
        return None
    named = [option for option, pattern in WORDS[topic].items() if has(pattern, text)]
    return named[0] if len(named) == 1 else None


def basis(text: str) -> str | None:
    """Whether some text calls its rates "nominal", "real" or "inflation"."""
    for name, pattern in (("nominal", "nominal"), ("real", _REAL), ("inflation", _INFLATION)):
        if has(pattern, text):
            return name
    return None
