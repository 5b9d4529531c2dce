"""Each publisher's layout, with invented numbers."""

import csv
import io
import json
import math
from datetime import datetime

import check_market_files
import pandas as pd
import pytest

from stochrates import InputError, read_curve, read_history

pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # these files leave no doubt
TREASURY = """Date,"1 Mo","1.5 Month","3 Mo","6 Mo","1 Yr","2 Yr","10 Yr"
01/04/2024,5.1,,5.0,4.9,4.7,4.3,4.0
01/03/2024,5.2,,5.1,5.0,4.8,4.4,4.1
"""
FED = """"Note: a research product, and not an official release."

Series,Compounding Convention,Mnemonic(s)
Zero-coupon yield,Continuously Compounded,SVENYXX
Par yield,Coupon-Equivalent,SVENPYXX
Instantaneous forward rate,Continuously Compounded,SVENFXX
Parameters,N/A,BETA0 to TAU2

Date,BETA0,SVEN1F01,SVENF01,SVENF02,SVENPY01,SVENPY02,SVENY01,SVENY02,SVENY30,TAU2
2024-01-03,2.2e-14,0.9,0.8,0.9,0.31,0.41,0.3,0.4,NA,-999.99
2024-01-04,NA,NA,NA,NA,NA,NA,NA,NA,NA,NA
"""
ECB_KEY = "YC.B.U2.EUR.4F.G_N_A.SV_C_YM."
ECB = "KEY,FREQ,CURRENCY,TIME_PERIOD,OBS_VALUE,FM_MATURITY,DECIMALS,TITLE,UNIT,UNIT_MULT\n" + "".join(
    f'{ECB_KEY}{code},B,EUR,2024-01-0{day},{value + day - 3},,6,"Curve, continuous compounding",PCPA,0\n'
    for code, value in {
        "BETA0": 9,
        "IF_2Y": 7,
        "PY_2Y": 8,
        "SR_10Y6M": 0.6,
        "SR_2Y": 0.4,
        "SR_3M": -0.5,
    }.items()
    for day in (2, 3)
)
ECB_PORTAL = f""""DATE","TIME PERIOD","1-year spot rate ({ECB_KEY}SR_1Y)","2-year spot rate ({ECB_KEY}SR_2Y)"
"2024-01-03","03 Jan 2024","0.3","0.4"
"""
JAPAN = """Interest Rate (January 2024),,,(Unit : %)
Date,1Y,2Y,40Y
2024/1/3,-0.02,0.4,-
,,,
"※If you cannot download the latest data, clear the cache and try again.",,,
"""
JAPANESE = "国債金利情報,,,(単位 : %)\n基準日,1年,2年,40年\nH31.4.26,-0.1,-0.1,0.5\nR6.1.3,-0.02,0.4,-\n"
BUNDESBANK_KEY = "BBSIS.D.I.ZST.ZI.EUR.S1311.B.A604.R{}.R.A.A._Z._Z.A"
HALF, TWO = BUNDESBANK_KEY.format("005X"), BUNDESBANK_KEY.format("02XX")
BUNDESBANK = f""""",{HALF},{HALF}_FLAGS,{TWO},{TWO}_FLAGS
"",Term structure / residual maturity of 0.5 years,,Term structure / residual maturity of 2.0 years,
Decimals,2,,2,
unit,Prozent,,Prozent,
unit multiplier,One,,One,
last update,2024-01-05 12:41:09,,2024-01-05 12:41:09,
2024-01-01,.,No value available,.,No value available
2024-01-03,0.30,,0.40,
"",A remark on the method.,,,
"""
GERMAN = BUNDESBANK.replace(",", ";").replace(";0.", ";0,").replace("Decimals", "Dezimalstellen")
H15 = """"Series Description","Yield at 6-month constant maturity","Yield at 2-year constant maturity"
"Unit:","Percent:_Per_Year","Percent:_Per_Year"
"Multiplier:","1","1"
"Unique Identifier: ","H15/H15/RIFLGFCM06_N.B","H15/H15/RIFLGFCY02_N.B"
"Time Period","RIFLGFCM06_N.B","RIFLGFCY02_N.B"
2024-01-01,ND,ND
2024-01-03,0.3,0.4
"""
FRED = "observation_date,DGS3MO,DGS2,DGS10\n2024-01-01,,,\n2024-01-03,0.00,0.40,0.9\n"


def bank_of_england(spot="4. spot curve"):
    def sheet(title, header, values):
        days = [[datetime(2024, 1, 2), *values], [datetime(2024, 1, 3), *values], [datetime(2024, 1, 4), ""]]
        return [[None, title], ["Maturity"], *header, ["#VALUE!"], *days]

    years, months = [["years:", 0.5, 1, 2]], [["months:", 1, 3], ["years:", 0.08333333, 0.24999999]]
    return {
        "info": [["Bank of England UK yield curve data"]],
        "2. fwd curve": sheet("UK instantaneous nominal forward curve", years, [7, 8, 9]),
        "3. spot, short end": sheet("UK nominal spot curve, short end", months, [0.1, 0.2]),
        spot: sheet("UK nominal spot curve", years, [None, 0.3, 0.4]),
    }


CURVES = {
    "bank of england": (bank_of_england(), "continuous", [1, 2], 0.004),
    "bank of england, archive": (bank_of_england("4. nominal spot curve"), "continuous", [1, 2], 0.004),
    "treasury": (TREASURY, "par", [1 / 12, 0.25, 0.5, 1, 2, 10], 0.044),
    "treasury, archive": (TREASURY.replace("/2024", "/24"), "par", [1 / 12, 0.25, 0.5, 1, 2, 10], 0.044),
    "treasury, real": (
        "Date,2 YR,5 YR,7 YR,10 YR,20 YR\n01/03/2024,.4,.5,.6,.7,.8",
        "par",
        [2, 5, 7, 10, 20],
        0.004,
    ),
    "federal reserve": (FED, "continuous", [1, 2], 0.004),
    "federal reserve, h.15": (H15, "par", [0.5, 2], 0.004),
    "ecb": (ECB, "continuous", [0.25, 2, 10.5], 0.004),
    "ecb, portal": (ECB_PORTAL, "continuous", [1, 2], 0.004),
    "japan": (JAPAN.encode("cp932"), "par", [1, 2], 0.004),
    "japan, in japanese": (JAPANESE.encode("cp932"), "par", [1, 2], 0.004),
    "bundesbank": (BUNDESBANK, "annual", [0.5, 2], 0.004),
    "bundesbank, in german": (GERMAN, "annual", [0.5, 2], 0.004),
    "fred": (FRED, "par", [0.25, 2, 10], 0.004),
}


@pytest.mark.parametrize(("content", "quoted", "times", "rate"), CURVES.values(), ids=CURVES)
def test_a_download_needs_no_keyword(save, content, quoted, times, rate):
    curve = read_curve(save(content), date="2024-01-03")
    assert list(curve.times) == pytest.approx(times)
    assert (curve.par_yield(2) if quoted == "par" else curve.zero_rate(2, quoted)) == pytest.approx(rate)
    assert "publishes" in curve.description
    history = read_history(save(content), column="2Y")
    assert history["2024-01-03"] == pytest.approx(rate)


def test_par_yields_are_bootstrapped(save):
    half = 1 / 1.025
    assert read_curve(save(TREASURY), "2024-01-03").discount(1) == pytest.approx((1 - 0.024 * half) / 1.024)


@pytest.mark.parametrize("content", [FED, bank_of_england()], ids=["text", "workbook"])
def test_the_default_is_the_latest_date_with_data_and_a_holiday_names_its_neighbours(save, content):
    assert "on 2024-01-03, the latest date with data" in read_curve(save(content)).description
    with pytest.raises(InputError, match=r"no data on 2024-01-04.*2024-01-03"):
        read_curve(save(content), date="2024-01-04")


def test_other_series_in_the_same_download(save):
    assert read_curve(save(FED), kind="par").par_yield(2) == pytest.approx(0.0041)
    assert read_curve(save(FED), column="SVENPY").par_yield(2) == pytest.approx(0.0041)
    assert read_history(save(FED), "svenf02").tolist() == pytest.approx([0.009])
    assert read_history(save(ECB), "SR_3M").tolist() == pytest.approx([-0.015, -0.005])
    short = read_curve(save(bank_of_england()), sheet="3. spot, short end")
    assert list(short.times) == [1 / 12, 0.25]
    assert short.discount(0.25) == pytest.approx(math.exp(-0.002 / 4))


def test_the_ecb_s_par_yields_have_continuous_coupons(save):
    assert read_curve(save(ECB), kind="par").zero_rate(2) == pytest.approx(0.08, abs=1e-5)


def test_a_series_that_starts_with_years_of_gaps(save):
    gaps = "".join(f"{day:%Y-%m-%d},.,No value available,.,\n" for day in pd.date_range("2020", "2023"))
    assert len(read_history(save(BUNDESBANK.replace("2024-01-01", gaps + "2024-01-01")), 2)) == 1


@pytest.mark.parametrize(
    "text", [ECB, JAPAN, BUNDESBANK, TREASURY], ids=["ecb", "japan", "bundesbank", "treasury"]
)
def test_the_order_of_the_columns_does_not_matter(save, text):
    expected, backwards = read_curve(save(text)), io.StringIO()
    csv.writer(backwards).writerows(row[::-1] for row in csv.reader(text.splitlines()))
    assert list(read_curve(save(backwards.getvalue())).factors) == list(expected.factors)


def test_forward_rates_are_not_taken_for_spot_rates(save):
    with pytest.raises(InputError, match="forward rates"):
        read_curve(save(bank_of_england()), sheet="2. fwd curve")
    with pytest.raises(InputError, match="forward rates"):
        read_curve(save(FED), column="SVENF")


@pytest.mark.parametrize(
    "content",
    [
        "DATE,TB3MS\n2021-01-01,0.08\n2021-02-01,.\n2021-03-01,0.00\n",
        "observation_date,SOFR\n2021-01-01,0.08\n2021-02-01,\n2021-03-01,0.00\n",
        "DATE,IUDSOIA\n01 Jan 2021,0.08\n01 Mar 2021,0\n",
        '"";BBK01.SU0101;BBK01.SU0101_FLAGS\nEinheit;% p.a.;\nDimension;1;\n2021-01;0,08;\n2021-03;0,00;\n',
        "KEY,TIME_PERIOD,OBS_VALUE,UNIT\nEST.B.X1.WT,2021-01-01,0.08,PC\nEST.B.X1.WT,2021-03-01,0,PC\n",
        {
            "README": [["FRED Graph Observations"], ["DFF", "Effective Rate", "Data Updated: 2021-03-02"]],
            "Daily": [["observation_date", "DFF"], [datetime(2021, 1, 1), 0.08], [datetime(2021, 3, 1), 0]],
        },
    ],
)
def test_low_rates_from_a_publisher_are_per_cent_and_gaps_are_not_zeros(save, content):
    history = read_history(save(content))
    assert history.tolist() == pytest.approx([0.0008, 0])
    assert list(history.index) == [datetime(2021, 1, 1), datetime(2021, 3, 1)]


def eiopa():
    def sheet(euro):
        codes = [f"{code}_31_12_2024_SWP_LLP_20_EXT_40_UFR_3.30" for code in ("EUR", "NO", "UK")]
        settings = {"Coupon_freq": 1, "LLP": 20, "Convergence": 40, "UFR": 3.3, "alpha": 0.1, "CRA": 10}
        rows = [["Main menu", "Euro", "Norway", "United Kingdom"], [None, *codes]]
        rows += [*([name, *[value] * 3] for name, value in settings.items()), ["VA"]]
        return [[], *([None, *row] for row in rows + [[n, euro, 0.04, 0.05] for n in (1, 2, 150)])]

    shocks = [["Shock downwards", "Shock upwards"], [0.75, 0.7]]
    return {"RFR_spot_no_VA": sheet(0.02), "RFR_spot_with_VA": sheet(0.022), "Shocks": shocks}


def test_eiopa_s_workbook(save):
    with pytest.raises(InputError, match=r"column= one of 'Euro', 'Norway', 'United Kingdom'$"):
        read_curve(save(eiopa()))
    curve = read_curve(save(eiopa()), "2024-12-31", column="euro")
    assert curve.times.tolist() == [1, 2, 150]
    assert curve.factors == pytest.approx(1.02**-curve.times)
    adjusted = read_curve(save(eiopa()), column="Euro", sheet="RFR_spot_with_VA")
    assert adjusted.discount(2) == pytest.approx(1.022**-2)
    with pytest.raises(InputError, match="is of 2024-12-31"):
        read_curve(save(eiopa()), "2025-01-31", column="Euro")


def test_one_of_eiopa_s_sheets_as_text_or_as_a_dataframe(save):
    frame = pd.read_excel(save(eiopa()))
    for source in (frame, save(frame.to_csv(index=False, header=False))):
        curve = read_curve(source, column="United Kingdom")
        assert curve.discount(150) == pytest.approx(1.05**-150)
        assert "on 2024-12-31" in curve.description


CANADA = """"NAME"
"Bond yields"

"SERIES"
"id","label","description"
"CDN.AVG.1YTO3Y.AVG","1 to 3 year","An average"
"BD.CDN.RRB.DQ.YLD","Long-term","Real return bond"

"OBSERVATIONS"
"date","CDN.AVG.1YTO3Y.AVG","BD.CDN.3YR.DQ.YLD","BD.CDN.10YR.DQ.YLD","BD.CDN.LONG.DQ.YLD","BD.CDN.RRB.DQ.YLD"
"2024-01-02","9","3","4","9","2"
"2024-01-03","0.9","0.3","0.4","0.9","0.2"
"""
AUSTRALIA = """F2 YIELDS,,,,
Title,Federal 3 year bond,Federal 10 year bond,Indexed bond,State 3 year bond
Frequency,Monthly,Monthly,Monthly,Monthly
Units,Per cent per annum,Per cent per annum,Per cent per annum,Per cent per annum
Publication date,1-Apr-24,1-Apr-24,1-Apr-24,1-Apr-24
Series ID,FCMYGBAG3,FCMYGBAG10,FCMYGBAGI,FCMYGBNT3
02-Jan-2024,3,4,2,9
03-Jan-2024,0.3,0.4,0.2,0.9
"""


@pytest.mark.parametrize(
    ("text", "family", "ten", "real"),
    [
        (CANADA, None, "10Y", "BD.CDN.RRB.DQ.YLD"),
        (AUSTRALIA, "FCMYGBAG", "Federal 10 year bond", "FCMYGBAGI"),
    ],
    ids=["canada", "australia"],
)
def test_yields_of_bonds_in_issue_need_their_convention_from_the_user(save, text, family, ten, real):
    with pytest.raises(InputError, match="kind="):
        read_curve(save(text), column=family)
    curve = read_curve(save(text), column=family, kind="par", compounding="semiannual")
    assert curve.times.tolist() == [3, 10]
    assert curve.par_yield([3, 10]) == pytest.approx([0.003, 0.004])
    assert real in curve.description
    assert "NOT nominal" not in curve.description
    assert read_history(save(text), ten).tolist() == [0.04, 0.004]
    assert "real rates and NOT nominal" in read_history(save(text), real).attrs["description"]


def test_the_bank_of_canada_counts_hundredths_of_a_year(save):
    path = save("Date, ZC025YR, ZC100YR, ZC1025YR,\n2024-01-02, 0.05, na, 0.04,\n")
    with pytest.raises(InputError, match="compounding="):
        read_curve(path)
    curve = read_curve(path, compounding="continuous")
    assert curve.times.tolist() == [0.25, 10.25]
    assert curve.zero_rate(curve.times) == pytest.approx([0.05, 0.04])


@pytest.mark.parametrize("basis", ["real", "inflation"])
def test_the_bank_of_england_s_other_curves_are_not_called_nominal(save, basis):
    sheets = bank_of_england()
    sheets["4. spot curve"][0][1] = f"UK implied {basis} spot curve"
    assert f"{basis} rates and NOT nominal" in read_curve(save(sheets)).description


@pytest.mark.parametrize("load", [str, lambda path: pd.read_excel(path, "4. spot curve")])
def test_the_bank_of_england_s_row_of_stale_numbers_is_passed_over(save, load):
    sheets = bank_of_england()
    sheets["4. spot curve"][3] += [9, 9, 9]
    curve = read_curve(load(save(sheets)))
    assert curve.zero_rate(2) == pytest.approx(0.004)
    assert "further headings" in curve.description


def test_the_treasury_s_real_yields_are_known_by_their_headings(save):
    text = "Date,5 YR,7 YR,10 YR,20 YR,30 YR\n01/03/2024,.4,.5,.6,.7,.8"
    assert "real and not nominal" in read_curve(save(text)).description


def test_bill_rates_are_said_to_be_on_a_discount_basis(save):
    assert "discount basis" in read_history(save("DATE,TB3MS\n2021-01-01,0.08\n")).attrs["description"]


def test_a_history_without_dates(save):
    path = save("rownames,r1,r12\n1,0.3,0.7\n2,5.6,6.4\n")
    assert read_history(path, column="r1").to_dict() == pytest.approx({0: 0.003, 1: 0.056})
    with pytest.raises(InputError, match="column= one of 'r1', 'r12'"):
        read_history(path)


@pytest.mark.parametrize(("rate", "count", "status"), [(4.4, 1, 0), (4.41, 1, 1), (4.4, 2, 1)])
def test_the_check_of_a_folder_fails_on_a_miss(tmp_path, capsys, rate, count, status):
    (tmp_path / "a.csv").write_text(TREASURY)
    (tmp_path / "b.csv").write_text("DATE,DFF\n2021-01-01,0.08\n")
    end = {"date": "2021-01-01", "value": 0.08}
    expected = {
        "curves": {"a.csv": {"kind": "par", "dates": {"2024-01-03": {"2": rate}}}},
        "histories": {"b.csv": {"non_missing": count, "first": end, "last": end}},
    }
    (tmp_path / "expected.json").write_text(json.dumps(expected))
    assert check_market_files.main([str(tmp_path)]) == status
    assert f"{2 - status} of 2 files" in capsys.readouterr().out
