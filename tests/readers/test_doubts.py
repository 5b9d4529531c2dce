"""Where a file can be read in two ways, the readers say so, and what they advise settles it."""

import ast
import math
import re
from pathlib import Path

import pandas as pd
import pytest

from stochrates import InputError, read_curve, read_history

TYPED = Path(__file__).parent / "typed"
SPOT = {"kind": "spot", "compounding": "continuous"}
pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # so every other reading here is a quiet one


def offered(message):
    """The maturities that a message spells out."""
    return ast.literal_eval(re.search(r"maturities=(\{.*?\})", str(message))[1])


@pytest.mark.parametrize(
    "text",
    [
        (TYPED / "codes-under-titles.csv").read_text(),
        "Years,0.5,1,2\nCode,Z_50D,Z_100D,Z_200D\n2024-05-01,0.98,0.96,0.92",
        "Title,6 months,1 year,2 years\nCode,A1Y,A2Y,A3Y\n2024-05-01,0.98,0.96,0.92",
    ],
)
def test_codes_that_disagree_with_their_titles_are_asked_about(save, text):
    with pytest.raises(InputError, match=r"line 1 gives 0\.5") as refusal:
        read_curve(save(text), kind="discount")
    curve = read_curve(save(text), kind="discount", maturities=offered(refusal.value))
    assert (curve.times.tolist(), curve.factors.tolist()) == ([0.5, 1, 2], [0.98, 0.96, 0.92])


@pytest.mark.parametrize(
    "text",
    [
        "Title,1 year,2 years,5 years\ndate,1Y,2Y,3Y\n2024-05-01,4,5,6",
        "Tenor,Years,Rate\n1Y,1,4\n2Y,2,5\n3Y,5,6",
        "Bond,Maturity,Rate\n1Y note,1,4\n2Y note,2,5\n5Y note,3,6",
    ],
)
def test_plain_maturities_stand_against_another_label_with_a_warning(save, text):
    with pytest.warns(UserWarning, match="gives 3 years, and .* gives 5") as caught:
        assert read_curve(save(text), **SPOT).times.tolist() == [1, 2, 3]
    assert read_curve(save(text), maturities=offered(caught[0].message), **SPOT).times.tolist() == [1, 2, 5]


@pytest.mark.parametrize(
    "text",
    [
        ",3M LIBOR,3M LIBOR\ndate,1Y,2Y\n2024-05-01,4,5",
        "Days,366D,731D\ndate,1Y,2Y\n2024-05-01,4,5",
        "Tenor,Business days,Rate\n1Y,251,4\n2Y,503,5",
        "Tenor,Duration (years),Rate\n1Y,0.9,4\n2Y,1.7,5",
    ],
)
def test_labels_that_agree_or_speak_of_something_else(save, text):
    assert read_curve(save(text), column="Rate" if "Rate" in text else None, **SPOT).times.tolist() == [1, 2]


@pytest.mark.parametrize(
    "heading",
    ["business_days", "Working days", "TradingDays", "bdays", "Term (days; business)", "Dias úteis"],
)
def test_business_days_are_asked_about(save, heading):
    path = save((TYPED / "business-days.csv").read_text().replace("business_days", heading))
    with pytest.raises(InputError, match=r"maturity_unit=.*'business days'"):
        read_curve(path)
    assert read_curve(path, maturity_unit="business days").times.tolist() == [1, 2, 5]


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("days,rate\n63,4\n252,5", [63, 252]),
        ("date,63D,252D\n2024-01-02,4,5", [63, 252]),
        ("Maturities in business days\ndays,rate\n10,4\n100,5", [10, 100]),
    ],
)
def test_days_that_may_be_business_days(save, text, days):
    with pytest.warns(UserWarning, match="maturity_unit='business days' or maturity_unit='days'"):
        assert 365 * read_curve(save(text), **SPOT).times == pytest.approx(days)
    for unit, year in {"days": 365, "business days": 252}.items():
        assert year * read_curve(save(text), maturity_unit=unit, **SPOT).times == pytest.approx(days)


def test_a_maturity_may_spell_out_its_business_days(save):
    assert read_curve(save("tenor,df\n126 business days,0.98")).times.tolist() == [0.5]


@pytest.mark.parametrize("heading", ["zero-coupon forward rate", "forward zero rate", "ZC fwd"])
def test_a_zero_coupon_forward_rate_is_a_forward_rate(save, heading):
    path = save((TYPED / "zero-coupon-forwards.csv").read_text().replace("zero-coupon forward rate", heading))
    assert read_curve(path, compounding="continuous").discount(3) == pytest.approx(math.exp(-0.12))


def test_a_forward_rate_with_a_word_for_another_kind_is_asked_about(save):
    with pytest.raises(InputError, match="kind="):
        read_curve(save("years,forward rate (zero coupon)\n1,2"), compounding="continuous")


def test_the_typed_thousands():
    days = read_curve(TYPED / "thousands-of-days.csv")
    assert days.times == pytest.approx([30 / 365, 1, 2, 3, 5, 10])
    assert "parts thousands" in days.description
    assert read_curve(TYPED / "thousands-of-bp.csv").zero_rate([1, 2, 5]) == pytest.approx(
        [0.095, 0.11, 0.12]
    )


@pytest.mark.parametrize("form", ["{:,.0f}", "{:,.1f}", "{:.3f}", "{:,.3f}"])
@pytest.mark.parametrize("marks", [",.", ".,", "\u202f,", "'."], ids=["us", "german", "french", "swiss"])
@pytest.mark.parametrize("separator", ",;\t")
def test_thousands_as_spreadsheets_save_them(save, form, marks, separator):
    def row(*cells):
        return separator.join(f'"{cell}"' for cell in cells) + "\n"

    def shown(value):
        return form.format(value).translate(str.maketrans(",.", marks))

    points = {7: 950, 365: 1100, 3650: 1225}
    table = row("days", "bp") + "".join(row(shown(days), shown(rate)) for days, rate in points.items())
    if form == "{:,.0f}" and marks[0] in ",." and (marks[0], separator) != (",", ","):  # nothing proves it
        with pytest.warns(UserWarning, match="could be"):
            curve = read_curve(save(table), **SPOT)
        assert 365 * curve.times == pytest.approx([3.65, 7, 365])
        return
    curve = read_curve(save(table), **SPOT)
    assert 365 * curve.times == pytest.approx(list(points))
    assert curve.zero_rate(curve.times) == pytest.approx([0.095, 0.11, 0.1225])
    table = row("date", "bp") + "".join(row(f"2024-01-0{n}", shown(950 + 25 * n)) for n in (1, 2, 3))
    assert read_history(save(table)).tolist() == pytest.approx([0.0975, 0.1, 0.1025])


@pytest.mark.parametrize(
    "content",
    [
        "years;rate\n1;1,100\n2;1,125",
        "years;rate (bp)\n0,5;110,000\n2;112,5",
        "years,rate\n1.125,1.100\n2.250,1.125",
        {"A": [["years", "rate"], [1.125, 1.1], [2, 1.125]]},
    ],
)
def test_three_decimals_are_no_thousands(save, content):
    curve = read_curve(save(content), **SPOT)
    assert curve.zero_rate(curve.times) == pytest.approx([0.011, 0.01125])


@pytest.mark.parametrize(
    ("text", "rate"), [('years,bp\n1,"1,100"', 1.1e-4), ('years,percent\n0.5,"1,100"', 0.011)]
)
def test_a_number_with_two_readings(save, text, rate):
    with pytest.warns(UserWarning, match=r"could be 1100; write 1\.1000 or 1100"):
        assert read_curve(save(text), **SPOT).zero_rate(0.5) == pytest.approx(rate)
    assert read_curve(save(text.replace("1,100", "1.1000")), **SPOT).zero_rate(0.5) == pytest.approx(rate)


@pytest.mark.parametrize(
    ("name", "words", "keyword", "taken"),
    [
        ("word-in-title", "Simple example for class", "compounding", "simple"),
        ("firm-in-title", "BP funding curve", "units", "bp"),
        ("denial-in-note", "Note: rates are not continuously compounded", "compounding", "continuous"),
    ],
)
def test_the_typed_titles(name, words, keyword, taken):
    with pytest.warns(UserWarning, match=f"{words}.*{keyword}=.*{name}") as caught:
        curve = read_curve(TYPED / f"{name}.csv")
    assert [warning.filename for warning in caught] == [__file__]
    assert words in curve.description
    assert curve.factors.tolist() == read_curve(TYPED / f"{name}.csv", **{keyword: taken}).factors.tolist()


SETTLED = {"kind": "spot", "compounding": "annual", "units": "percent", "maturity_unit": "years"}
IN_DOUBT = [
    ("kind", "forward", "Looking forward", "rate"),
    ("kind", "par", "These are not par yields", "rate"),
    ("kind", "spot", "Par yields", "spot rate"),
    ("compounding", "semiannual", "Semi-annual review", "rate"),
    ("compounding", "simple", "Simple interest rate models", "rate"),
    ("compounding", "continuous", "Continuous compounding is not used", "rate"),
    ("compounding", "continuous", "Annual compounding", "continuous rate"),
    ("compounding", "continuous", "Ours", "rate (not continuous)"),
    ("units", "bp", "Spreads are in basis points", "rate"),
    ("units", "percent", "Rates in basis points", "rate (%)"),
    ("units", "percent", "Ours", "rate (% or bp)"),
    ("maturity_unit", "months", "The best in months", "rate"),
]
BEYOND_DOUBT = [
    ("kind", "par", "Par yield curve", "rate"),
    ("kind", "spot", "Zero-coupon rates", "rate"),
    ("kind", "spot", "Looking forward", "spot rate"),
    ("compounding", "continuous", "Continuously compounded", "rate"),
    ("compounding", "continuous", "Not seasonally adjusted; continuous compounding", "rate"),
    ("compounding", "annual", "Annual compounding", "rate"),
    ("compounding", "quarterly", "Rates are compounded quarterly", "rate"),
    ("compounding", "semiannual", "Compounding: semi-annual", "rate"),
    ("units", "bp", "In basis points", "rate"),
    ("units", "bp", "Rates (bp)", "rate"),
    ("units", "percent", "BP funding curve", "rate (%)"),
    ("maturity_unit", "months", "Maturities are in months", "rate"),
]


@pytest.mark.parametrize("layout", ["{}\nmaturity;{}\n1;4\n2;5", "maturity;{1}\n1;4\n2;5\nNote: {0}"])
@pytest.mark.parametrize(("keyword", "value", "title", "heading"), IN_DOUBT + BEYOND_DOUBT)
def test_only_a_whole_phrase_settles_a_convention_quietly(save, layout, keyword, value, title, heading):
    path = save(layout.format(title.replace(";", ","), heading))
    expected = read_curve(path, **SETTLED | {keyword: value})
    if (keyword, value, title, heading) in IN_DOUBT:
        with pytest.warns(UserWarning, match=f"{value!r} is taken.* {keyword}="):
            curve = read_curve(path, **SETTLED | {keyword: None})
    else:
        curve = read_curve(path, **SETTLED | {keyword: None})
    assert (list(curve.times), list(curve.factors)) == (list(expected.times), list(expected.factors))


def test_a_title_over_the_first_column_is_no_heading(save):
    with pytest.warns(UserWarning, match="BP funding.*units="):
        read_history(save("BP funding\nrate\n4\n5"))
    assert read_curve(save("Five year plan\nmonths,df\n1,0.999")).times == pytest.approx([1 / 12])


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (read_history, (TYPED / "first-row-in-words.csv").read_text()),
        (read_history, "rate,date\nabout 5 yield,2024-01-02\n5,2024-01-03"),
        (read_history, "year,rate,note\n2020,about 5,Rate held\n2021,5,\n2022,5,"),
        (read_curve, "maturity,df,note\n1Y,about 0.9,Old rate\n2Y,0.8,\n3Y,0.7,"),
    ],
)
def test_a_first_row_in_words_is_no_header(save, read, text):
    with pytest.raises(InputError, match=r"line 2, column \d .* is 'about"):
        read(save(text))


@pytest.mark.parametrize(
    "text", ["2024-01-02,about 5\n2024-01-03,5", "rate,note\nabout 5.1,Rate held\n5,Rate cut\n4,Rate cut"]
)
def test_a_header_that_may_be_data(save, text):
    with pytest.warns(UserWarning, match="taken for the header"):
        read_history(save(text))


def coded(code):
    return f"DATE,{code}\n2020-04-30,0.5\n2020-05-31,0.6"


@pytest.mark.parametrize(
    "code", ["BBEX3.M.USD.EUR.BB.AC.A01", "FM.M.U2.EUR.4F.CY.OIL.HSTA", "EXR.D.USD.EUR.SP00.A", "DEXUSEU"]
)
def test_a_publisher_s_prices_are_no_rates(save, code):
    with pytest.raises(InputError, match="no interest rate"):
        read_history(save(coded(code)))


@pytest.mark.parametrize("code", ["BBXY1.M.DE.ABC", "FM.M.U2.EUR.4F.XY.ABC.HSTA"])
def test_a_publisher_s_unknown_series_is_not_vouched_for(save, code):
    with pytest.warns(UserWarning, match="may be no interest rate"):
        history = read_history(save(coded(code)))
    assert "publishes" not in history.attrs["description"]
    assert history.equals(read_history(save(coded(code)), units="percent"))


@pytest.mark.parametrize(
    "code", ["IUMABEDR", "IUDSOIA", "FM.M.U2.EUR.RT.MM.EURIBOR3MD_.HSTA", "FM.B.U2.EUR.4F.KR.DFR.LEV"]
)
def test_a_publisher_s_rates_are_per_cent(save, code):
    assert read_history(save(coded(code))).tolist() == [0.005, 0.006]


@pytest.mark.parametrize("code", ["BKEVEN05", "BKEVEN5F5", "BKEVEN1F4", "IUDMIZC"])
def test_every_breakeven_rate_is_called_inflation(save, code):
    history = read_history(save(coded(code)), units="percent")
    assert "inflation rates and NOT nominal" in history.attrs["description"]


@pytest.mark.parametrize("heading", ["Quote", "Quote (%)"])
@pytest.mark.parametrize("price", ["99.6", "100.2"])
def test_a_futures_price_among_rates_can_be_left_out(save, heading, price):
    text = (TYPED / "futures-among-rates.csv").read_text().replace("Quote", heading).replace("99.6", price)
    with pytest.raises(InputError, match=r"may be a futures price.*empty it") as refusal:
        read_curve(save(text), **SPOT)
    for mended, maturities in [(text, offered(refusal.value)), (text.replace(price, ""), None)]:
        curve = read_curve(save(mended), maturities=maturities, units="percent", **SPOT)
        assert curve.times.tolist() == [0.25, 2]
        assert curve.zero_rate(curve.times) == pytest.approx([0.003, 0.007])


def test_a_rate_that_could_be_a_futures_price_is_read_with_a_warning(save):
    with pytest.warns(UserWarning, match="futures price"):
        curve = read_curve(save("tenor,rate (%)\nON,90\n1Y,15"), **SPOT)
    assert curve.zero_rate(1 / 365) == pytest.approx(0.9)


@pytest.mark.parametrize(
    ("written", "dayfirst", "day"),
    [
        ("03/04/2024", False, "2024-03-04"),
        ("03/04/2024", True, "2024-04-03"),
        ("10/23/2025", None, "2025-10-23"),
        ("23.10.25", None, "2025-10-23"),
        ("23-Oct-25", None, "2025-10-23"),
    ],
)
def test_a_date_in_a_title_is_read_as_in_a_column(save, written, dayfirst, day):
    text = (TYPED / "date-in-title.csv").read_text().replace("03/04/2024", written)
    for content in (text, text.replace("Curve date,", "Our curve on ")):
        assert f"on {day}" in read_curve(save(content), day, dayfirst=dayfirst).description
        with pytest.raises(InputError, match=f"is of {day}; leave date out"):
            read_curve(save(content), "2020-01-01", dayfirst=dayfirst)
    due = pd.Timestamp(day) + pd.Timedelta(days=365)
    curve = read_curve(save(f"Curve date,{written}\nEnd date,DF\n{due:%Y-%m-%d},0.96"), dayfirst=dayfirst)
    assert curve.times.tolist() == [1]


@pytest.mark.parametrize("keywords", [{}, {"column": "Nominal"}, {"maturities": {252: 1, 504: 2}}])
def test_stacked_tables_are_read_one_at_a_time(save, keywords):
    path = TYPED / "stacked-tables.csv"
    with pytest.raises(InputError, match=r"line 6 starts 'Days'.*a file of its own.*DataFrame"):
        read_curve(path, **keywords, **SPOT)
    for table in (pd.read_csv(path, sep=";", skiprows=5), save(path.read_text().split("\n\n")[1])):
        curve = read_curve(table, maturity_unit="business days", **keywords, **SPOT)
        assert curve.zero_rate([1, 2]) == pytest.approx([0.07, 0.08])


@pytest.mark.parametrize("corner", ["", "Month"])
def test_rows_that_are_dated_by_digits(save, corner):
    path = save(corner + (TYPED / "year-month-rows.csv").read_text())
    assert read_curve(path, **SPOT).times.tolist() == [1 / 12, 0.25, 1]
    assert read_curve(path, "2020-02", **SPOT).zero_rate(1) == pytest.approx(0.017)


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ((TYPED / "odd-tenor.csv").read_text(), [0.02, 0.5, 1]),
        ("Days,Tenor,DF\n2,T/N,0.9999\n365,1Y,0.96", [2 / 365, 1]),
        ("As of,2023-01-01\nTenor,End date,DF\nSW,2023-01-08,0.999\n1Y,2024-01-01,0.96", [7 / 365, 1]),
    ],
)
def test_another_column_stands_in_for_an_odd_tenor(save, text, times):
    assert read_curve(save(text)).times == pytest.approx(times)


@pytest.mark.parametrize("small", ["3.125", "9.875", "12.375"])
def test_a_point_in_a_file_parted_by_commas_is_a_decimal_point(save, small):
    expected = pytest.approx([0.0155, 0.011, float(small) / 1e4])
    assert read_history(save(f"year,bp\n2018,155\n2019,110\n2020,{small}")).tolist() == expected
    for text in (f"years,bp\n1,155\n2,110\n3,{small}", f"Maturity,1Y,2Y,3Y\nbp,155,110,{small}"):
        assert read_curve(save(text), **SPOT).zero_rate([1, 2, 3]) == expected
    days = read_curve(save(f"days,percent\n{small},4\n365,5"), **SPOT).times * 365
    assert days == pytest.approx([float(small), 365])


@pytest.mark.parametrize("small", ["3.125", "3,125"])
@pytest.mark.parametrize("separator", ";\t")
def test_whole_numbers_prove_nothing_in_other_files(save, small, separator):
    with pytest.warns(UserWarning, match="could be 3125"):
        history = read_history(save(f"date;bp\n01.01.2020;110\n15.01.2020;{small}".replace(";", separator)))
    assert history.tolist() == pytest.approx([0.011, 3.125e-4])
    with pytest.warns(UserWarning, match="could be 3125"):
        curve = read_curve(save(f"days;percent\n{small};4\n365;5".replace(";", separator)), **SPOT)
    assert 365 * curve.times == pytest.approx([3.125, 365])


ABOUT_SOMETHING_ELSE = {
    "units": [
        "Curve shifted up by 25 basis points",
        "Stress scenario: +100 basis points",
        "Note: accurate to 2 basis points",
        "Bank rate: raised by 25 basis points in May",
        "Curve at 99 per cent confidence",
        "Stress scenario at 99.5 %",
        "Fitting errors are in basis points",
        "Shock (basis points): 25",
        "Shift,25 basis points up",
        "Errors, in basis points",
        "Shock to the curve, in basis points",
        "Rates + 50 basis points",
        "Multiply by 100 for per cent",
        "Haircuts in per cent",
        "Target: 2 per cent",
    ],
    "kind": [
        "Note: see the next sheet for forward rates",
        "Note: bootstrapped from par yields",
        "Forward rates are on the next sheet",
        "Forward rates, see overleaf",
        "Source: par yields",
        "Par yields are in Table 2",
        "Input,par yields",
        "Excludes forward rates",
        "Curve for forward rates",
        "Our curve vs. par yields",
        "Curve Bootstrapped From Par Yields",
    ],
    "compounding": [
        "Note: convert to continuously compounded rates before use",
        "Note: fitted to gilts with semi-annual coupons",
        "Gilts with semi-annual coupons",
        "Coupons are paid quarterly",
        "Continuous compounding was discontinued in 2019",
        "Until 2019, annual compounding",
        "The model needs continuously compounded rates",
        "Old series (annual compounding) withdrawn",
    ],
    "maturity_unit": ["Note: settlement time in days: 2", "Processing time in weeks", "Time in days: 2"],
}
PLAIN = {
    "units": [
        "Zero rates, continuously compounded, in per cent",
        "All rates are in per cent per annum",
        "Units: basis points",
        "Units,basis points",
        "Acme zero rates, in basis points",
        "Yields in % p.a.",
        "Source: Acme. Rates are quoted in basis points.",
        "Table 2: government bond yields (per cent)",
        "Rates are expressed as decimals",
    ],
    "kind": [
        "Zero rates, continuously compounded, in per cent",
        "UK gilt spot curve (continuously compounded)",
        "U.S. Treasury par yield curve",
        "Euro area spot rates at 31 December 2024",
        "Zero-coupon yields as of 2024-12-31",
        "Bank of Ruritania zero curve",
        "Canadian par yields, March 2024",
        "GBP OIS forward curve",
    ],
    "compounding": [
        "Zero rates, continuously compounded, in per cent",
        "UK gilt spot curve (continuously compounded)",
        "Rates are continuously compounded",
        "Zero rates with annual compounding",
        "Note: yields are compounded semi-annually",
        "Acme funding curve (annual compounding, Act/365)",
        "Par yields with semi-annual coupons",
        "Effective annual rates",
    ],
    "maturity_unit": ["Time to maturity in months", "Maturities in months, rates in per cent"],
}


def read_under(save, words, keyword, layout, **given):
    """Read a table of which only some words settle one keyword."""
    settled = SETTLED | {"kind": "par" if words.startswith("Par") else "spot", keyword: None}
    return read_curve(save(layout.format(words)), **settled | given)


@pytest.mark.parametrize("layout", ["{}\nmaturity,rate\n1,0.4\n2,0.5", "maturity,rate\n1,0.4\n2,0.5\n{}"])
class TestPhrases:
    @pytest.mark.parametrize(
        ("keyword", "words"), [(key, words) for key, lines in ABOUT_SOMETHING_ELSE.items() for words in lines]
    )
    def test_one_about_something_else_is_doubted(self, save, layout, keyword, words):
        with pytest.warns(UserWarning, match=f"{re.escape(words.split(',')[0])}.* {keyword}=") as caught:
            curve = read_under(save, words, keyword, layout)
        taken = re.search(r"'(\w+)' is taken", str(caught[0].message))[1]
        assert list(curve.factors) == list(
            read_under(save, words, keyword, layout, **{keyword: taken}).factors
        )

    @pytest.mark.parametrize(("keyword", "words"), [(key, w) for key, lines in PLAIN.items() for w in lines])
    def test_a_plain_one_is_quiet(self, save, layout, keyword, words):
        assert "doubt" not in read_under(save, words, keyword, layout).description


@pytest.mark.parametrize(
    "titles",
    [
        "Title,Half year,One year,Two years",
        "Title,Half a year,A year,Two years",
        "Title,6 months,Middle,Long",
        "Titel,Halbes Jahr,Ein Jahr,Zwei Jahre",
        "Years,half,one,two",
    ],
)
def test_a_code_that_its_title_does_not_confirm(save, titles):
    path = save(f"{titles}\nSeries ID,QQ50D,QQ100D,QQ200D\n2024-05-01,0.98,0.96,0.92")
    with pytest.warns(UserWarning, match="'QQ50D' is read as 0.137 years.*does not confirm.*maturities="):
        assert 365 * read_curve(path, kind="discount").times == pytest.approx([50, 100, 200])
    assert read_curve(path, kind="discount", maturities={"QQ50D": 0.5}).times.tolist() == [0.5]


@pytest.mark.parametrize(
    "titles", ["One year,Two years", "12 months,24 months", "Bill,Bond", "% a year,% a year"]
)
def test_a_code_that_no_title_puts_in_doubt(save, titles):
    path = save(f"Title,{titles}\nSeries ID,QQ1Y,QQ2Y\n2024-05-01,4,5")
    assert read_curve(path, **SPOT).times.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("tenor,df\n252BD,0.9\n504BD,0.8", "252BD"),
        ("tenor,df\n252BD,0.9", "252BD"),
        ("date,tenor,df\n2024-01-02,Short,0.9\n2024-01-02,Long,0.8", "Short"),
        ("ccy,tenor,df\nBRL,252DU,0.9\nBRL,504DU,0.8", "252DU"),
        ("date,near,far\n2024-01-02,0.9,0.8\n2024-01-03,0.9,0.8", "near"),
    ],
)
def test_the_example_of_maturities_names_rows_or_columns_as_the_table_needs(save, text, label):
    with pytest.raises(InputError, match="maturities=") as refusal:
        read_curve(save(text), kind="discount")
    assert offered(refusal.value) == {label: 0.25}
    assert read_curve(save(text), kind="discount", maturities={label: 0.25}).factors.tolist() == [0.9]
