"""Kinds of table that invite a wrong reading. Each is read rightly and accounted for, or else refused."""

import re
from datetime import datetime

import pandas as pd
import pytest

from stochrates import InputError, read_curve, read_history

SPOT = {"kind": "spot", "compounding": "continuous"}


def wide(headings):
    """A table of one date, whose rates are 2%, 3% and so on."""
    return f"Date,{headings}\n2024-12-31," + ",".join(str(n + 2) for n in range(headings.count(",") + 1))


def dated(heading, days):
    return f"{heading},Rate (%)" + "".join(f"\n{day},{4 + n / 100}" for n, day in enumerate(days))


@pytest.mark.parametrize(
    "headings",
    [
        "BD.CDN.2YR.DQ.YLD,BD.CDN.5YR.DQ.YLD,BD.CDN.10YR.DQ.YLD",
        "GOV.NZ.2Y,GOV.NZ.5Y,GOV.NZ.10Y",
        "yield.24m,yield.60m,yield.120m",
        "UST-2Y,UST-5Y,UST-10Y",
        "US02Y,US05Y,US10Y",
        "X2.0Y,X5.0Y,X10.0Y",
        "2Y note,5Y note,10Y bond",
        "2Y deposit,5Y swap,10Y swap",
        "2Y,5Y,10Y benchmark",
    ],
)
def test_the_description_gives_the_maturity_of_each_heading(save, headings):
    curve = read_curve(save(wide(headings)), **SPOT)
    assert curve.times.tolist() == [2, 5, 10]
    assert curve.zero_rate(curve.times) == pytest.approx([0.02, 0.03, 0.04])
    for heading, years in zip(headings.split(","), [2, 5, 10], strict=True):
        assert f"{heading} = {years}" in curve.description


@pytest.mark.parametrize(
    "other",
    [
        *["30Y Mortgage", "10Y swap", "7Y TIPS", "AAA 5Y", "10Y change", "7Y breakeven"],
        *["2s5s", "10Y-2Y", "10y_2y", "T10Y2Y", "T10Y3M", "5Y5Y", "3x6", "1 to 3 years", "AVG.1YTO3Y"],
        *["Over 10 years", "15Y+", "Long bond", "Month", "Volume"],
    ],
)
def test_a_foreign_column_is_left_out_and_named(save, other):
    curve = read_curve(save(wide(f"2Y,5Y,10Y,{other}")), **SPOT)
    assert curve.times.tolist() == [2, 5, 10]
    assert re.search(f"Columns left out [^:]+: '{re.escape(other)}'", curve.description)


@pytest.mark.parametrize(
    "text",
    [
        wide("UK 2Y,UK 5Y,US 10Y"),
        wide("2Y,5Y,10Y,30Y swap"),
        wide("2Y,5Y,10Y,AAA 20Y"),
        wide("1M,6M,5Y,10Y,3M LIBOR"),
        "Bond,Life,Yield\n1,0.5,3.1\n2,5,4.1\n3,10,4.3",
        "Tenor,Rate\nSOFR,4.3\n1Y,4\n2Y,4.1\n30Y+,4.4",
        "Vade (aylar),Rate\n1,3.9\n2,3.8",
        wide("2Y Treasury,5Y Treasury,15Y Mortgage,30Y Mortgage"),
        wide("Z025Y,Z050Y,Z100Y"),
        wide("Z25Y,Z50Y,Z100Y"),
        wide("0_5Y,1Y,1_5Y,2Y"),
        "Type,Tenor,Rate\nTreasury,2Y,4\nTreasury,5Y,4\nMortgage,30Y,7",
        "Instrument,Tenor,Rate\nTreasury,2Y,4\nTreasury,5Y,4\nMortgage,30Y,7",
        wide("1/2 Year,1 Year"),
        "Country,Tenor,Rate\nUK,2Y,4\nUS,5Y,4\nDE,30Y,7",
    ],
)
def test_headings_with_two_readings_are_asked_about(save, text):
    with pytest.raises(InputError, match="maturities="):
        read_curve(save(text), **SPOT)


@pytest.mark.parametrize(
    ("heading", "labels"),
    [
        ("Instrument", "Note,Note,Bond"),
        ("Instrument", "Bill,Notes,Note"),
        ("Type", "Bill,Note,Bond"),
        ("Type", "Deposit,Swap,Swap"),
        ("Type", "Cash,Future,OIS"),
        ("Instrument", "Term deposit,Term loan,Average life bond"),
        ("Ticker", "SWA,SWB,SWC"),
        ("No.", "#1,#2,#3"),
        ("From", "Source A,Source B,Dealer: ours"),
        ("Currency", "EUR,EUR,EUR"),
    ],
)
@pytest.mark.parametrize("terms", [["1Y", "2Y", "10Y"], [1, 2, 10]])
def test_a_column_of_labels_costs_no_row(save, heading, labels, terms):
    rows = [f"{label},{term},4" for label, term in zip(labels.split(","), terms, strict=True)]
    curve = read_curve(save("\n".join([f"{heading},Maturity,Rate", *rows, "Note: ours"])), **SPOT)
    assert curve.times.tolist() == [1, 2, 10]


def test_one_part_of_a_curve_can_still_be_chosen(save):
    path = save("Type,Tenor,Rate\nDeposit,6M,4\nSwap,1Y,4\nSwap,10Y,4")
    assert read_curve(path, column="Swap", **SPOT).times.tolist() == [1, 10]


@pytest.mark.parametrize("heading", ["country", "Region", ""])
def test_a_wide_table_with_a_row_for_each_country(save, heading):
    path = save(f"date,{heading},1Y,5Y\n2024-03-14,UK,4,5\n2024-03-14,US,2,3\n2024-03-15,US,6,7")
    assert read_curve(path, column="UK", **SPOT).zero_rate(5) == pytest.approx(0.05)
    assert read_history(path, "US 5Y").tolist() == [0.03, 0.07]
    with pytest.raises(InputError, match="column= one of 'UK', 'US'"):
        read_curve(path, **SPOT)


@pytest.mark.parametrize(
    "error",
    ["#REF!", "#VALUE!", "#N/A", "#NAME?", "#DIV/0!", "####", "Err:502", "*5", "#N/D", "#¡REF!", "#ССЫЛКА!"],
)
@pytest.mark.parametrize("line", [2, 3, 4])
def test_a_broken_maturity_or_date_is_refused_wherever_it_stands(save, error, line):
    for read, rows in [
        (read_curve, ["maturity,discount factor", "1,0.9", "2,0.8"]),
        (read_curve, ["tenor,discount factor", "1Y,0.9", "2Y,0.8"]),
        (read_history, ["date,rate", "2024-01-02,4", "2024-01-03,5"]),
    ]:
        rows.insert(line - 1, f"{error},0.85")
        with pytest.raises(InputError, match=f"line {line}, column 1"):
            read(save("\n".join(rows)))


@pytest.mark.parametrize(
    ("terms", "asks"),
    [
        ("3 6 9 12 15 18 21 24 36 60", True),
        ("1 2 3 6 9 12 15 18", True),
        ("1 2 3 4 5 6 9 12", True),
        ("1 2 3 4 5 6 7 8 9 10 11 12 15 18 21 24 36 48 60", True),
        ("6 18 30", True),
        ("4 8 13 26 52", True),
        ("1 2 3 4 5 6 7 8 9", False),
        ("1 2 3 4 5 6 7 8 9 10 12 15 20 25 30", False),
        ("1 2 3", False),
        ("3 15 30", False),
    ],
)
def test_maturities_that_look_like_months_are_asked_about(save, terms, asks):
    path = save("maturity,rate" + "".join(f"\n{term},4" for term in terms.split()))
    if asks:
        with pytest.raises(InputError, match="maturity_unit="):
            read_curve(path, **SPOT)
    else:
        assert read_curve(path, **SPOT).times.tolist() == list(map(float, terms.split()))


@pytest.mark.parametrize(
    "days",
    [
        "Jan 15,Jan 22,Jan 29,Feb 05",
        "Jan-15,Jan-22,Jan-29",
        "March 10,March 11,March 12",
        "Jan 31,Feb 28,Mar 31,Apr 30",
        "Jan 8,Jan 15",
        "Jan 15,Jan 22,Feb 5",
        "15 Jan,22 Jan",
        "Mon 15 Jan,Mon 22 Jan",
        "15-Jan,22-Jan",
        "1/15,1/22",
    ],
)
def test_dates_without_a_year_are_refused(save, days):
    with pytest.raises(InputError, match="no year"):
        read_history(save(dated("Date", days.split(","))))


@pytest.mark.parametrize(
    ("heading", "days", "expected"),
    [
        ("Year", "2009/10,2010/11,2011/12,2012/13", "2009-01,2010-01,2011-01,2012-01"),
        ("Year", "2008-09,2009-10", "2008-01,2009-01"),
        ("Period", "1998/99,1999/00,2000/01", "1998-01,1999-01,2000-01"),
        ("Tax year", "2019/2020,2020/2021", "2019-01,2020-01"),
        ("", "FY2019/20,FY2020/21", "2019-01,2020-01"),
        ("Fiscal year", "FY2019,FY2020", "2019-01,2020-01"),
        ("Month", "2009/10,2009/11,2010/11", "2009-10,2009-11,2010-11"),
        ("Month", "Nov 15,Dec 15,Jan 16", "2015-11,2015-12,2016-01"),
        ("Month", "Dec-19,Dec-20,Dec-21", "2019-12,2020-12,2021-12"),
    ],
)
def test_the_whole_column_settles_years_and_months(save, heading, days, expected):
    history = read_history(save(dated(heading, days.split(","))))
    assert list(history.index.strftime("%Y-%m")) == expected.split(",")


@pytest.mark.parametrize("heading", ["Month", "Day", "Period end", "End of week", "End date"])
def test_the_heading_of_the_dates_says_nothing_of_the_maturities(save, heading):
    assert read_curve(save(f"{heading},1,5\n2024-01-31,4,5"), **SPOT).times.tolist() == [1, 5]


def test_short_rows_are_read_only_for_a_named_column_that_all_reach(save):
    path = save('date,a,b,c\n1/14/2021,3.1,0.7,2.5\n"1/21/2021","3.2",""\n1/28/2021,3.3')
    for history in (read_history(path, "a"), read_history(path, position=2)):
        assert history.tolist() == pytest.approx([0.031, 0.032, 0.033])
        assert re.search("end early.*line 3, line 4", history.attrs["description"])
    for column in (None, "b", "c"):
        with pytest.raises(InputError, match="line 4 is too short"):
            read_history(path, column)


@pytest.mark.parametrize(
    "text",
    [
        "0,1,2,Maturity\n3.1,3.2,3.3,0.5\n3.4,3.5,3.6,1.0",
        "Maturity,0,1,2\n0.5,3.1,3.2,3.3\n1.0,3.4,3.5,3.6",
        ",0,1,2,years\n0,3.1,3.2,3.3,0.5\n1,3.4,3.5,3.6,1.0",
        "1,2,Tenor\n3.2,3.3,6M\n3.5,3.6,1Y",
    ],
)
def test_a_header_of_numbers(save, text):
    curve = read_curve(save(text), column="2", **SPOT)
    assert curve.times.tolist() == [0.5, 1]
    assert curve.zero_rate(curve.times) == pytest.approx([0.033, 0.036])
    assert read_history(save(text), "2").tolist() == pytest.approx([0.033, 0.036])


@pytest.mark.parametrize(
    ("text", "keywords"),
    [
        ("Valuation date,Maturity,DF\n2024-12-31,2025-12-31,0.96\n2024-12-31,2034-12-31,0.7", {}),
        ("Maturity date,DF,As of\n31/12/25,0.96,31/12/24\n31/12/34,0.7,31/12/24", {}),
        ("Curve date,2024-12-31\nEnd date,DF\n2025-12-31,0.96\n2034-12-31,0.7", {}),
        ("Curve date,31/12/2024\nEnd date,DF\n2025-12-31,0.96\n2034-12-31,0.7", {}),
        ("Payment date,DF\n31 Dec 2025,0.96\n31 Dec 2034,0.7", {"date": "2024-12-31"}),
        ("Date,Discount factor\n2024-12-31,1\n2025-12-31,0.96\n2034-12-31,0.7", {"date": "2024-12-31"}),
        (
            "date,maturity,df\n2024-12-30,2025-12-31,0.5\n2024-12-31,2025-12-31,0.96\n2024-12-31,2034-12-31,0.7",
            {},
        ),
    ],
)
def test_maturities_given_as_dates(save, text, keywords):
    curve = read_curve(save(text), **keywords)
    assert curve.times == pytest.approx([1, 3652 / 365])
    assert curve.factors.tolist() == [0.96, 0.7]
    assert "Actual/365" in curve.description


@pytest.mark.parametrize("title", ["01/02/2024", "01/02/2024,", "Curve date,01/02/2024\nOurs", "Jan 15,"])
def test_an_unclear_day_of_valuation_is_asked_about(save, title):
    path = save(f"{title}\nEnd date,DF\n2025-01-01,0.96")
    with pytest.raises(InputError, match="give date="):
        read_curve(path)
    assert read_curve(path, "2024-01-02").times.tolist() == [1]


@pytest.mark.parametrize(
    ("heading", "growth"),
    [
        ("Spot rate (%; quarterly)", 1.01**4),
        ("Zero rate convertible quarterly", 1.01**4),
        ("Spot rate with monthly compounding", (1 + 0.04 / 12) ** 12),
        ("Par swap rate (quarterly)", 1.01**4),
        ("Par yield paid monthly", (1 + 0.04 / 12) ** 12),
        ("One-year forward rate (%; annual)", 1.04),
    ],
)
def test_headings_that_give_the_compounding(save, heading, growth):
    assert read_curve(save(f"Year,{heading}\n1,4\n2,4")).discount(2) == pytest.approx(growth**-2)


@pytest.mark.parametrize(
    "text",
    [
        "date,1Y spot (monthly)\n2024-01-01,4\n2024-02-01,4",
        "Monthly data\nyears,spot\n1,4",
        "years,effective monthly spot rate\n1,4",
    ],
)
def test_how_often_data_come_is_no_compounding(save, text):
    with pytest.raises(InputError, match="compounding="):
        read_curve(save(text))


def test_other_dates_settle_the_units_unless_the_units_may_have_changed(save):
    path = save("Date,2Y,10Y\n1990-01-15,0.95,6.2\n2019-08-30,-0.9,-0.8")
    assert read_curve(path, **SPOT).zero_rate(10) == pytest.approx(-0.008)
    assert read_history(path, "2Y").tolist() == pytest.approx([0.0095, -0.009])
    with pytest.raises(InputError, match="units="):
        read_curve(save("Date,2Y,10Y\n1990-01-15,6.5,6.2\n2019-08-30,0.041,0.042"), **SPOT)


@pytest.mark.parametrize(
    ("text", "basis"),
    [
        ("UK implied real spot curve\nyears,rate\n5,2", "real"),
        ("UK implied inflation spot curve\nyears,rate\n5,2", "inflation"),
        ("years,index-linked yield\n5,2", "real"),
        ("years,Breakeven\n5,2", "inflation"),
        ("date,5Y TIPS\n2024-01-02,2", "real"),
        ("date,DFII5\n2024-01-02,2", "real"),
        ("date,BKEVEN05\n2024-01-02,2", "inflation"),
        ("Type,years,rate\nReal,5,2", "real"),
        ({"Real yields": [["years", "rate"], [5, 2]]}, "real"),
        ("years,real,nominal\n5,1.5,2", None),
        ("Instrument,years,rate\nNote,5,2\nTIPS,10,1.5", None),
        ("Real-time rates\nyears,rate\n5,2", None),
    ],
)
def test_real_and_inflation_curves_are_called_so(save, text, basis):
    curve = read_curve(save(text), **SPOT)
    assert (curve.times.tolist(), curve.zero_rate(5)) == ([5], pytest.approx(0.02))
    assert re.findall(r"These are (\w+) rates and NOT nominal", curve.description) == (
        [basis] if basis else []
    )


@pytest.mark.parametrize(
    "text",
    [
        "date,SOFR Index\n2024-01-02,1.11",
        "observation_date,SOFRINDEX\n2024-01-02,1.11",
        "observation_date,DGS10_PCH\n2024-01-02,1.5",
        "observation_date,DGS10_CHG\n2024-01-02,1.5",
        "observation_date,INDPRO\n2024-01-02,98.5",
        "DATE,CPIAUCSL\n1950-01-01,23.5",
        "date,Change %\n2024-01-02,1.5%",
        "Percentage change on a year earlier\ndate,value\n2024-01-02,1.5",
        "Title,Bonds\nUnits,Index\nSeries ID,X\n2024-01-02,15",
        "date,value,unit\n2024-01-02,15,2015=100",
    ],
)
def test_an_index_or_a_change_is_no_rate(save, text):
    with pytest.raises(InputError, match="no interest rate"):
        read_history(save(text))


@pytest.mark.parametrize("heading", ["Rate", "Overnight index swap", "Note rate", "Rate after change"])
def test_a_rate_is_preferred_to_an_index_beside_it(save, heading):
    history = read_history(save(f"date,{heading},Price index,Change %\n2024-01-02,4,101,0.3"))
    assert history.tolist() == [0.04]
    assert "'Price index', 'Change %'" in history.attrs["description"]


def test_every_row_and_column_is_accounted_for(save):
    rows = [
        ["Our rates"],
        ["date", "desk", "1Y", "2Y", "3Y", "9Y corporate", "spare"],
        [None, None, "%", "%", "%", "%"],
        [datetime(2024, 1, 2), "A", 1, 2, 3, 4],
        ["# checked"],
        [datetime(2024, 1, 3), "A", 4, None, 5, 6, None, None, 7],
        ["Average", None, 2.5, 2, 4, 5],
    ]
    description = read_curve(save({"Rates": rows, "Notes": [["none"]]}), **SPOT).description
    for words in [
        *["titles, and not as data: row 1", "row 3 ('%')", "other dates: row 4", "row 5 ('# checked')"],
        *["row 7 ('Average')", "no numbers: 'desk'", "other curves: '9Y corporate'", "empty: 'spare'"],
        *["column 9", "1Y = 1, 2Y = 2, 3Y = 3", "No value at 2 years", "Sheets not read: 'Notes'"],
    ]:
        assert words in description


@pytest.mark.parametrize(
    "headings", ["Euribor 3M,2Y,10Y", "EUR 3M,EUR 2Y swap,EUR 10Y swap", "3M CD,2Y Gilt,10Y Gilt"]
)
def test_money_market_rates_are_the_short_end_of_the_curve(save, headings):
    assert read_curve(save(wide(headings)), **SPOT).times.tolist() == [0.25, 2, 10]


def test_rows_that_are_numbered_keep_their_maturities(save):
    path = save("Bond;Life;Yield\n1;0,5;3,1\n2;5;4,1\n3;10;4,3")
    with pytest.raises(InputError, match=re.escape("maturities={'0,5': 0.5, '5': 5.0, '10': 10.0}")):
        read_curve(path, column="Yield", **SPOT)
    curve = read_curve(path, column="Yield", maturities={"0,5": 0.5, "5": 5, "10": 10}, **SPOT)
    assert curve.zero_rate([0.5, 5, 10]) == pytest.approx([0.031, 0.041, 0.043])


def test_a_frame_that_pandas_numbered():
    frame = pd.DataFrame([[1, 3.1, 4.1], [2, None, None], [5, 3.2, 4.2], [10, 3.3, 4.3]]).dropna()
    assert read_curve(frame, column=2, **SPOT).zero_rate([1, 5, 10]) == pytest.approx([0.041, 0.042, 0.043])
    days = pd.DataFrame([["2024-01-02", 3.1, 4.1], ["2024-01-03", 3.2, 4.2]])
    assert [read_history(days, column).iloc[0] for column in (1, 2)] == pytest.approx([0.031, 0.041])


def test_a_period_stands_for_its_first_day():
    rates = pd.Series([3.1, 3.2], pd.period_range("2023Q1", periods=2, freq="Q-MAR"))
    assert read_history(rates).index[0] == datetime(2022, 4, 1)


@pytest.mark.parametrize("heading", ["Durée (mois)", "Plazo (meses)", "Looptijd (maanden)"])
def test_months_in_other_languages(save, heading):
    assert read_curve(save(f"{heading};Rate\n3;3,9\n6;3,8"), **SPOT).times.tolist() == [0.25, 0.5]


def test_months_that_lie_years_apart_are_still_months(save):
    history = read_history(save(dated("Date", ["Aug-16", "Nov-17", "Aug-18", "Mar-20", "Dec-21"])))
    assert history.index.year.tolist() == [2016, 2017, 2018, 2020, 2021]


@pytest.mark.parametrize("labels", [["H1 2024", "H2 2023", "H1 2023"], ["T4 2023", "T3 2023", "T2 2023"]])
def test_labels_that_are_no_dates_still_show_the_order(save, labels):
    with pytest.raises(InputError, match="leaves the order in doubt"):
        read_history(save(dated("When", labels)))
    assert read_history(save(dated("When", labels[::-1]))).tolist() == pytest.approx([0.04, 0.0401, 0.0402])


def test_years_across_the_top(save):
    history = read_history(save("Country,2021,2022,2023\nUK,3.1,3.2,3.3\nUS,4.1,4.2,4.3"), "US")
    assert history.index.year.tolist() == [2021, 2022, 2023]
    assert history.tolist() == pytest.approx([0.041, 0.042, 0.043])


def test_labels_that_a_row_holds_by_chance_still_name_rows(save):
    path = save("Term,Days,Rate\n1,365,2\n2,730,3\n3,1095,2.5")
    curve = read_curve(path, column="Rate", maturities={2: 2, 3: 3}, **SPOT)
    assert curve.zero_rate([2, 3]) == pytest.approx([0.03, 0.025])


def test_one_real_rate_among_nominal_ones_is_named(save):
    curve = read_curve(save(wide("2Y,10Y TIPS")), maturities={"2Y": 2, "10Y TIPS": 10}, **SPOT)
    assert "'10Y TIPS' are real rates and NOT nominal" in curve.description


def test_forward_rates_that_start_late_are_refused_even_with_their_ends(save):
    with pytest.raises(InputError, match="add the rate that runs from today"):
        read_curve(save("Start,Forward (%; annual)\n1,4\n2,5"), maturities={1: 2, 2: 3})


def test_a_column_that_is_headed_as_a_rate_may_be_a_high_one(save):
    assert read_history(save("Date,Policy rate\n2023-01-31,75\n2023-04-28,91")).tolist() == [0.75, 0.91]


def test_an_unknown_name_is_no_maturity(save):
    with pytest.raises(InputError, match="no series has that name"):
        read_history(save("date,-1,1\n2024-01-02,3,4"), "rate")
