"""The words by which headings and titles say what a table holds. Each pattern is for text in lower case."""

import re

from .grid.cells import TIME_UNITS, plain, whole_word
from .grid.dates import MONTHS

DATE = r"dates?|datum|time[ _]period|timestamp|as[ _]?of|基準日"
MATURITY = r"maturity|maturities|tenors?|terms?|laufzeit|ttm|expiry|horizon"
TIME = r"t|n|time|periods?|years?|yrs?|quarter|months?|weeks?|days?|jahre?|monate?"
OF_TIME = "|".join([MATURITY, "overnight|fortnights?|quarters?|semesters?|decades?", *TIME_UNITS.values()])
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
#: The whole phrases in which such a word, put in for {0}, can be taken for a convention.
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
_MARKET = (
    r"u\.?[ks]|euro?( ?area|zone)?|usd|gbp|jpy|chf|cad|aud|sterling|dollar|german|french|[a-z]+(ian|ish|ese)"
    r"|government|sovereign|bank( of \w+)?|market|treasury|gilts?|swaps?|ois|implied( inflation)?|short end"
)
_WHEN = rf"(\d\d?\w{{0,2}} )?{MONTHS}(uary|ruary|ch|il|e|y|ust|t?ember|ober)?( \d\d?\b)?|\d+[-/.]\w+[-/.]\d+"
#: The words that describe a table of rates. A number or a preposition is one only in the phrases here.
_PLAIN = (
    rf"((as )?(at|on|for|of) (the )?)?({_MARKET}|{_WHEN}|{YEAR.pattern}(?! bp| basis))|(rates|yields) use"
    rf"|{NEUTRAL}|{SWAPS}|{MATURITY}|{TIME}|(to|by) maturity|\d+[ -]?(y|m|year|month)|dates?|end|daily"
    r"|^(table|figure) \d+|^\d\.|title|act(ual)?/\w+|(not )?seasonally adjusted|p\.?a|per (annum|year)"
    r"|the|all|my|our|these|below|and|of|in|as|is|are|quoted|expressed|given|shown|stated|measured|estimated"
    r"|curves?|table|data|values|figures|example|units?|interest|structure|nominal|real|risk.free|mid|closing"
    r"|(zero|zc)(.coupon)?|spot|par|forward|discount|factors?|prices|constant|(coupon.)?equivalent"
    r"|(with|using) \S+ compounding|compound\w*|convertible|continuous(ly)?|simple|effective|quarterly"
    r"|(semi.?)?annual(ly|i[sz]ed)?|half.yearly|monthly|per.?cent(age)?|bps?|basis.points|decimals?"
)
_COUPONS = r"(with \S+ )?(coupons?|payments?)|paid|payable"  # which give the compounding of par yields alone
#: A name such as "Acme zero rates", which has no number, preposition or denial.
_NAME = r"((?!(to|from|by|in|of|on|at|for|with|over|see|not?)\b)[^\W\d]+\W+)+(rates?|yields?|curves?|bank)"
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


def declared(topic: str, line: str, of_par_yields: bool) -> set[str]:
    """Those that a title or a note affirms in a sentence that only describes a table of rates.

    The clause that names one must be all plain words. Each other clause may also be a name.
    """
    words = whole_word(f"{_COUPONS}|{_PLAIN}" if of_par_yields else _PLAIN)
    found = set()
    for sentence in map(plain, re.split(r"\. +(?=[A-Z])", line[:2000])):
        clauses = [clause.strip() for clause in re.split(r"[,;()\[\]]| - ", sentence)]
        others = [clause for clause in clauses if re.search(r"\w", re.sub(words, "", clause))]
        if all(re.fullmatch(rf"{_NAME}\W*", other) and not named(topic, other) for other in others):
            found |= affirmed(topic, sentence, in_a_phrase=True)
    return found


def basis(text: str) -> str | None:
    """Whether some text calls its rates "nominal", "real" or "inflation"."""
    return next((name for name, pattern in _BASES.items() if has(pattern, text)), None)
