"""Tables as people type and save them: each gives what the clean one gives."""

import math
from datetime import date, datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

from stochrates import example_file, read_curve, read_history

pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # these files leave no doubt
TIMES, RATES = np.array([0.5, 1, 10]), np.array([-0.0025, 0.0125, 0.04])
FACTORS = np.exp(-RATES * TIMES)
CURVE = "maturity,continuous spot rate\n0.5,-0.25\n1,1.25\n10,4\n"
DAYS = [datetime(1999, 12, 31), datetime(2000, 1, 3), datetime(2000, 2, 1)]
HISTORY = "date,rate\n1999-12-31,-0.25\n2000-01-03,1.25\n2000-02-01,4\n"


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


SAVED = {
    "byte-order mark": lambda t: t.encode("utf-8-sig"),
    "utf-16": lambda t: t.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": lambda t: t.encode("utf-16-be"),
    "utf-32": lambda t: t.encode("utf-32"),
    "windows code page": lambda t: ("Données – £\n" + t.replace("-0.25", "–0.25")).encode("cp1252"),
    "cyrillic code page": lambda t: ("Ставки\n" + t).encode("cp1251"),
    "windows line ends": lambda t: t.replace("\n", "\r\n"),
    "old mac line ends": lambda t: t.replace("\n", "\r"),
    "decimal commas": lambda t: "sep=;\n" + t.replace(",", ";").replace(".", ","),
    "quoted decimal commas": each_line(
        lambda x: '"' + x.replace(",", '"|"').replace(".", ",").replace("|", ",") + '"'
    ),
    "aligned with spaces": lambda t: t.replace(",", "    "),
    "spaces after commas": lambda t: t.replace(",", " , "),
    "markdown": lambda t: each_line(lambda x: f"| {x.replace(',', ' | ')} |")(t).replace(
        "\n", "\n|--|--|\n", 1
    ),
    "code fence": lambda t: f"```csv\n{t}```\n",
    "capitals": str.upper,
    "percent signs": lambda t: t.replace("25\n", "25%\n").replace("4\n", "4 %\n"),
    "typographic minus": lambda t: t.replace("-0.25", "−0.25").replace("1.25", "１.２５"),
    "brackets for minus": lambda t: t.replace("-0.25", "(0.25)"),
    "exponents": lambda t: t.replace("1.25", "1.25E+00"),
    "titles": lambda t: "Our rates, as agreed\nExported:,2024-01-05\nVersion,2\n\n" + t,
    "footers": lambda t: t + ",\nTotal,5\nAverage,1.67\n\nSource: a dealer, 2024\n",
    "blank rows": lambda t: t.replace("\n", "\n\n ,\n"),
    "row of units": lambda t: t.replace("\n", "\n,%\n", 1),
    "group names": lambda t: "Details,Values\n" + t,
    "header repeated": lambda t: t.replace("1.25\n", "1.25\n" + t.splitlines()[0] + "\n"),
    "columns reversed": each_line(lambda x: ",".join(x.split(",")[::-1])),
    "rows reversed": lambda t: "\n".join([t.splitlines()[0], *t.splitlines()[:0:-1]]),
    "empty margins": each_line(lambda x: f",{x},,"),
    "remarks": lambda t: t.replace("\n", ",remarks\n", 1).replace("1.25", "1.25,checked; twice"),
    "remarks first": lambda t: each_line(lambda x: f"seen by us,{x}")(t).replace("seen by us", "remarks", 1),
    "index from pandas": lambda t: "".join(
        f"{i - 1 if i else ''},{x}\n" for i, x in enumerate(t.splitlines())
    ),
    "turned": lambda t: "\n".join(map(",".join, zip(*(x.split(",") for x in t.splitlines()), strict=True))),
    "workbook": lambda t: {
        "Notes": [["Ours"]],
        "Data": [[], *([None, *x.split(",")] for x in t.splitlines())],
    },
}


@pytest.mark.parametrize("change", SAVED.values(), ids=SAVED)
def test_a_saved_curve(save, change):
    curve = read_curve(save(change(CURVE)))
    assert list(curve.times) == list(TIMES)
    assert curve.factors == pytest.approx(FACTORS, rel=1e-14)


@pytest.mark.parametrize("change", SAVED.values(), ids=SAVED)
def test_a_saved_history(save, change):
    history = read_history(save(change(HISTORY)))
    assert isinstance(history.index, pd.DatetimeIndex)
    assert list(history.index) == DAYS
    assert history.to_numpy() == pytest.approx(RATES, rel=1e-14)


def lines(header, times, values):
    return header + "".join(f"\n{time},{value}" for time, value in zip(times, values, strict=True))


SPOT = {"kind": "spot", "compounding": "continuous"}
TYPED = [
    (lines("Tenor,Discount factor", ["6M", "1Y", "10Y"], FACTORS), {}),
    (lines("t,DF", [0, *TIMES], [1, *FACTORS]), {}),
    (lines("Term,Price", ["6 Mo", "12 months", "10-year"], 100 * FACTORS), {}),
    (lines("Term,Zero-coupon bond price", ["6m", "1 yr", "9Y12M"], FACTORS), {}),
    (lines("Maturity (months),Zero rate (continuous; bp)", [6, 12, 120], [-25, 125, 400]), {}),
    (lines("maturity,spot_cc_decimal", TIMES, RATES), {}),
    (lines("years,zero rate (% annual compounding)", TIMES, 100 * np.expm1(RATES)), {}),
    (lines("years,zero rate (semi-annual)", TIMES, 200 * np.expm1(RATES / 2)), {}),
    (lines("years,simple rate", TIMES, 100 * np.expm1(RATES * TIMES) / TIMES), {}),
    (lines("maturity,rate", [6, 12, 120], RATES), {**SPOT, "units": "decimal", "maturity_unit": "months"}),
    (lines("maturity,spot,forward,discount factor", ["0.5,1,2", "1,1,2", "10,1,2"], FACTORS), {}),
    (lines("maturity,bid,ask", ["0.5,9", "1,9", "10,9"], 100 * RATES), {**SPOT, "column": "ask"}),
    ("0.5 -0.25\n1 1.25\n10 4", SPOT),
    ("6M,1Y,10Y\n-0.25,1.25,4", SPOT),
    ("0.5,1,10\n-0.25,1.25,4", SPOT),
    ("Zero rates, continuously compounded\n,6M,1Y,10Y\nUK,-0.25%,1.25%,4%\nSource: ours", {}),
    ("Date,0.5,1,10\n2024-01-02,1,2,3\n2024-01-03,-0.25,1.25,4", SPOT),
    ("Date,0.5,1,10\n20240103,-0.25,1.25,4\n20240104,1,2,3", {**SPOT, "date": date(2024, 1, 3)}),
    ("Date,6M,1Y,10Y\n45294,-0.25,1.25,4\n45295,1,2,3", {**SPOT, "date": pd.Timestamp("2024-01-03")}),
    ("Date,spot 6M,spot 1Y,spot 10Y,fwd 1Y\n3 Jan 2024,-0.25,1.25,4,9", {"compounding": "continuous"}),
    ("tenor,2024-01-03,2024-01-04\n6M,-0.25,1\n1Y,1.25,2\n10Y,4,3", {**SPOT, "date": "3 January 2024"}),
    ("tenor,2024-01-03\n6M,-0.25\n1Y,1.25\n10Y,4", {**SPOT, "date": "2024-01-03"}),
    ("date,tenor,rate\n2024-01-02,1Y,9\n2024-01-03,10Y,4\n2024-01-03,1Y,1.25\n2024-01-03,6M,-0.25", SPOT),
    ("curve,years,rate\nUS,1,9\nUK,0.5,-0.25\nUK,1,1.25\nUK,10,4", {**SPOT, "column": "UK"}),
    ("maturity,rate\n0.5,-0.25\n1,1.25\n2,n/a\n3,\n10,4", SPOT),
    ("maturity,rate\n6 months,-0.25\n1 year,1.25\n10 years,4", SPOT),
    (lines("Tenor,Maturity date,DF", ["6M,01/07/2024", "1Y,01/01/2025", "10Y,01/01/2034"], FACTORS), {}),
    (lines("period,years,DF", ["1,0.5", "2,1", "20,10"], FACTORS), {}),
    ("6M,1Y,,10Y\n-0.25,1.25,,4", SPOT),
    (lines("MaturityMonths,DiscountFactor", [6, 12, 120], FACTORS), {}),
    (lines("Term,Price", TIMES, [f"${100 * factor}" for factor in FACTORS]), {}),
    ("6,-25\n12,125\n120,400", {**SPOT, "units": "bp", "maturity_unit": "months"}),
    ("Curve date,2024-01-03\n" + CURVE, {"date": "2024-01-03"}),
]


@pytest.mark.parametrize(("text", "keywords"), TYPED)
def test_ways_to_type_one_curve(save, text, keywords):
    curve = read_curve(save(text), **keywords)
    assert list(curve.times) == pytest.approx(TIMES)
    assert curve.factors == pytest.approx(FACTORS, rel=1e-14)


SPELLINGS = "%d/%m/%Y %m/%d/%Y %d/%m/%y %m-%d-%y %d.%m.%Y %Y/%m/%d %Y%m%d %d-%b-%y %d%b%Y %Y-%m-%dT%H:%M:%SZ"


@pytest.mark.parametrize("form", [*SPELLINGS.split(), "%d %B %Y", "%a %b %d, %Y", "%m/%d/%Y %I:%M %p"])
def test_spellings_of_dates(save, form):
    text = lines("date,rate", [f'"{day:{form}}"' for day in DAYS], 100 * RATES)
    assert list(read_history(save(text)).index) == DAYS


@pytest.mark.parametrize(
    ("header", "periods"),
    [
        ("month", ["1959-10", "1960-01", "1960-04"]),
        ("month", ["Oct-59", "Jan-60", "Apr-60"]),
        ("date", ["1959Oct", "1960Jan", "1960Apr"]),
        ("date", ["1959M10", "1960M01", "1960M04"]),
        ("date", ["195910", "196001", "196004"]),
        ("quarter", ["1959Q4", "1960-Q1", "Q2 1960"]),
        ("year,quarter", ["1959,4", "1960,1", "1960,2"]),
        ("year,month", ["1959,10", "1960,1", "1960,4"]),
    ],
)
def test_months_and_quarters_start_on_their_first_day(save, header, periods):
    history = read_history(save(lines(f"{header},rate", periods, [3, 4, 5])))
    assert list(history.index) == [datetime(1959, 10, 1), datetime(1960, 1, 1), datetime(1960, 4, 1)]


@pytest.mark.parametrize("form", ["%d/%m/%y", "%m/%d/%y"])
def test_a_monthly_series_settles_its_own_order_and_century(save, form):
    months = pd.date_range("1925-01-01", "2019-12-01", freq="MS")
    history = read_history(save(lines("date,rate", months.strftime(form), [5] * len(months))))
    assert list(history.index) == list(months)
    assert "evenly spaced" in history.attrs["description"]


@pytest.mark.parametrize("text", ["3.5\n4\n4.5", "rate\n3,5\n4\n4,5", "t,rate\n0,3.5\n1,4\n2,4.5"])
def test_a_history_without_dates_keeps_its_order(save, text):
    assert read_history(save(text)).to_dict() == pytest.approx({0: 0.035, 1: 0.04, 2: 0.045})


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("date,short-term interest\n2024-01-02,4\n2024-01-03,5", None),
        ("date,SOFR,Term SOFR\n2024-01-02,2,4\n2024-01-03,3,5", "term sofr"),
        ("date,rate,volume\n2024-01-02,4,900\n2024-01-03,5,800", None),
        ("date,months,rate\n2024-01-02,1,9\n2024-01-02,12,4\n2024-01-03,1,9\n2024-01-03,12,5", "1Y"),
        ("date,country,rate\n2024-01-02,US,9\n2024-01-02,UK,4\n2024-01-03,UK,5", "uk"),
    ],
)
def test_one_history_among_others(save, text, column):
    assert read_history(save(text), column).tolist() == [0.04, 0.05]


def test_a_workbook_s_percent_format_gives_the_units(tmp_path):
    book = openpyxl.Workbook()
    for row in [["date", "rate"], [DAYS[0], 0.0025], [DAYS[1], 0.5]]:
        book.active.append(row)
    book.active["B2"].number_format, book.active["B3"].number_format = "0.00%", '0.00"%"'
    book.save(tmp_path / "a.xlsx")
    assert read_history(tmp_path / "a.xlsx").tolist() == [0.0025, 0.005]


def test_the_description_gives_each_decision_and_its_reason(save):
    text = "Date,6M,1Y,2Y\n13/01/24,4.5,,4.7\nSource: ours"
    description = read_curve(save(text), **SPOT).description
    for words in [
        "2024-01-13",
        "spot rates; compounding is continuous, as asked",
        "4.7 is too large",
        "day first",
        "No value at 1 ",
        "line 3",
    ]:
        assert words in description


def test_the_bundled_files_need_no_keyword():
    assert read_curve(example_file("uk-2019-01-02.csv")).zero_rate(0.5) == pytest.approx(0.009307, abs=1e-6)
    history = read_history(example_file("us-tbill-1959-2009.csv"))
    assert (len(history), history.index[0].year) == (203, 1959)
    assert math.isclose(history.iloc[0], 0.0282)


@pytest.mark.parametrize(
    "content",
    [
        "n,T,rate\n1,0.5,4\n2,1,5",
        "period,time,rate\n1,0.5,4\n2,1,5",
        "tenor,unit,rate\n6,M,4\n1,Y,5",
        "years,months,rate\n0.5,6,4\n1,12,5",
        "Zins;Jahre\n4;0,5\n5;1",
    ],
)
def test_the_maturity_is_found_among_other_columns(save, content):
    curve = read_curve(save(content), kind="spot", compounding="continuous")
    assert curve.times.tolist() == [0.5, 1]
    assert curve.zero_rate([0.5, 1]) == pytest.approx([0.04, 0.05])


@pytest.mark.parametrize(
    "content", ["time,rate\n2024,5\n2023,4", "Jahr;Zins\n2024;5\n2023;4", "day,rate\n45293,5\n45292,4"]
)
def test_digits_under_a_heading_of_time_are_dates(save, content):
    assert read_history(save(content)).tolist() == [0.04, 0.05]
