"""Whole files: invented ones in typed/, and publishers' own, which are not ours to ship and may be absent."""

from pathlib import Path

import pandas as pd
import pytest

from stochrates import InputError, read_curve, read_history

TYPED = Path(__file__).parent / "typed"
PUBLISHED = Path(__file__).parents[3] / "shared/market/further"
PAR = {"kind": "par", "compounding": "semiannual"}
pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # these files leave no doubt
published = pytest.mark.skipif(not PUBLISHED.is_dir(), reason="the publishers' files are not here")


@pytest.mark.parametrize("load", [Path, pd.read_csv], ids=["file", "dataframe"])
@pytest.mark.parametrize(
    ("name", "keywords", "coupons", "yields"),
    [
        ("dotted-codes", PAR, 2, {2: 4.2, 5: 3.6, 10: 3.5}),
        ("note-first", {}, 2, {2: 4.2, 10: 4.6, 20: 4.9, 30: 4.8}),
        ("foreign-column", PAR, 2, {0.25: 4.4, 2: 4.2, 5: 4.4, 10: 4.6}),
        ("country-column", PAR, 2, {1: 3.5, 5: 2.8, 10: 2.7}),
        ("type-column", PAR, 2, {0.5: 4.25, 1: 4.18, 10: 4.07}),
        ("extra-column", PAR, 2, {1: 4.2, 2: 4.2, 5: 4.4}),
        ("pandas-header", PAR | {"column": "2", "units": "decimal"}, 2, {0.5: 3.3, 1: 3.6}),
        ("quarterly-swaps", {}, 4, {1: 4.2, 5: 4.0}),
        ("units-whole-file", PAR, 2, {2: -0.9, 10: -0.8}),
    ],
)
def test_a_typed_curve(load, name, keywords, coupons, yields):
    curve = read_curve(load(TYPED / f"{name}.csv"), **keywords)
    assert curve.times.tolist() == list(yields)
    assert 100 * curve.par_yield(curve.times, coupons) == pytest.approx(list(yields.values()))


def test_typed_discount_factors():
    assert read_curve(TYPED / "forward-curve.csv").discount(3) == pytest.approx(1 / (1.04 * 1.045 * 1.05))
    assert read_curve(TYPED / "maturity-dates.csv").times.tolist() == [1, 1826 / 365]


@pytest.mark.parametrize(
    ("read", "name", "message"),
    [
        (read_curve, "error-maturity", "line 2.*#REF!"),
        (read_curve, "months-as-years", "maturity_unit="),
        (read_history, "month-day", "no year"),
        (read_history, "short-rows", "too short.*'pmms30'"),
    ],
)
def test_a_typed_refusal(read, name, message):
    with pytest.raises(InputError, match=message):
        read(TYPED / f"{name}.csv")


def test_typed_histories():
    assert list(read_history(TYPED / "fiscal-years.csv").index.year) == [2009, 2010, 2011, 2012]
    assert read_history(TYPED / "short-rows.csv", "pmms30").tolist() == pytest.approx([0.031, 0.032, 0.033])
    changes = pd.read_csv(TYPED / "policy-changes.csv", index_col=0, parse_dates=True)["Rate (%)"] / 100
    assert read_history(TYPED / "policy-changes.csv").to_dict() == changes.to_dict()


@published
def test_publishers_curves():
    bonds = read_curve(PUBLISHED / "boc_bond_yields.csv", "2021-07-14", **PAR)
    assert bonds.times.tolist() == [2, 3, 5, 7, 10]
    assert bonds.par_yield([3, 10]) == pytest.approx([0.0064, 0.0129])
    zeros = read_curve(PUBLISHED / "boc_zero_curve.csv", "2024-04-26", compounding="continuous")
    assert (zeros.times[0], zeros.zero_rate(10)) == (0.25, pytest.approx(0.0379899))
    euro = read_curve(PUBLISHED / "eiopa_2023.xlsx", column="Euro")
    assert euro.zero_rate(10, "annual") == pytest.approx(0.02393)
    assert "inflation rates and NOT nominal" in read_curve(PUBLISHED / "boe_glc_inflation.xlsx").description


@published
@pytest.mark.parametrize(
    ("name", "column", "count", "day", "rate"),
    [
        ("freddie_mac_pmms.csv", "pmms30", 2773, "2024-05-16", 7.02),
        ("rba_f2_1.csv", "FCMYGBAG10", 82, "2013-06-01", 3.54),
        ("rba_f2_1.csv", "FCMYGBAG10", 82, "2020-03-01", 0.89),
        ("boe_bank_rate.csv", None, 258, "1975-01-20", 11.25),
        ("nyfed_sofr.xlsx", "Rate (%)", 1343, "2019-09-17", 5.25),
    ],
)
def test_publishers_histories(name, column, count, day, rate):
    history = read_history(PUBLISHED / name, column)
    assert (len(history), 100 * history[day]) == (count, pytest.approx(rate))
