"""The words by which headings and titles say what a table holds. Each pattern is for text in lower case."""

import re

from .grid.cells import TIME_UNITS, whole_word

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
        "spot": r"(spot|(?<!forward[ _-])(zeros?|zc)(?![ _-](coupon[ _-])?(forward|fwd)))"
        r"(?!.*(price|factor))",  # but not "zero-coupon forward" or "zero-coupon price"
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
    "maturity_unit": TIME_UNITS,
}
#: The whole phrases in which such a word, put in for {0}, is beyond doubt even in a title.
_PHRASES = {
    "kind": r"(?!discount|price){0}([ _-](coupon|interest|swap|bond))*[ _-](rates?|yields?|curves?)"
    r"|discount.?factors?|(zero|coupon|bond) prices|constant.maturity",
    "compounding": r"{0}[ _-](compound\w*|coupons?|payments?)|(compound\w*|convertible|paid)\W+(is )?{0}"
    r"|(rates?|yields?) \({0}|simple interest(?! rate)|(bond|coupon).equivalent|annual effective"
    rf"|effective annual|{_PAID.format('(annual|quarterly|monthly)')}",
    "units": r"^\W*{0}\W*$|(in|as|units?)\W+{0}|(rates?|yields?) \({0}|\w*%|per.?cent|basis.points"
    r"|(in|as) decimals",
    "maturity_unit": rf"({MATURITY}|times?)(( \w+)? in |\W+){{0}}",
}
#: The part of a clause that is denied, or is about something other than the rates.
_DISOWNED = re.compile(
    r"(\b(not|no|non|never|neither|than|unlike|instead|without|spreads?|changes?|fees?)\b|n't)[^.;,(]*"
    r"|(?<![^.;,])[^.;,]*(not|n't|never) (use|appl|assum)"
)
_OFTEN = "(monthly|quarterly|daily)"
#: "Effective monthly" and "compounded daily", which no value of `compounding` stands for.
_UNKNOWN_COMPOUNDING = rf"effective[ _]{_OFTEN}|{_OFTEN}[ _]effective|{_PAID.format('daily')}"
_BASES = {
    "nominal": "nominal",
    "real": r"real(?![ -](time|estate|world))|tips|linkers?|indexed"
    r"|(index|inflation)[ _-](linked|adjusted|protected)",
    "inflation": r"inflation(?! report)|break[ -]?evens?|[cr]pi|hicp",
}


def has(pattern: str, text: str) -> bool:
    """Whether the text holds the pattern as a whole word."""
    return bool(re.search(whole_word(pattern), text[:2000]))


def named(topic: str, text: str) -> set[str]:
    """Every kind, compounding or unit that some text has a word for."""
    return {option for option, pattern in WORDS[topic].items() if has(pattern, text)}


def stated(topic: str, text: str) -> str | None:
    """The kind, compounding or units that some text names, if it names exactly one."""
    options = named(topic, text)
    is_unknown = topic == "compounding" and has(_UNKNOWN_COMPOUNDING, text)
    return options.pop() if len(options) == 1 and not is_unknown else None


def affirmed(topic: str, text: str, in_a_phrase: bool) -> set[str]:
    """Those that the text names without denying them and, if so asked, only `in_a_phrase`."""
    text = _DISOWNED.sub(";", text[:2000])
    phrase = _PHRASES[topic] if in_a_phrase else "{0}"
    return {option for option in named(topic, text) if has(phrase.format(f"({WORDS[topic][option]})"), text)}


def basis(text: str) -> str | None:
    """Whether some text calls its rates "nominal", "real" or "inflation"."""
    return next((name for name, pattern in _BASES.items() if has(pattern, text)), None)
