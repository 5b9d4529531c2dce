"""Doubts, faults and limits: each error names its cause and its place, and nothing else is ever raised."""

import contextlib
import io
import re
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from stochrates import InputError, read_curve, read_history
from stochrates._readers.grid.sheet import LIMITS

SPOT = {"kind": "spot", "compounding": "continuous"}
DOUBTS = [
    (read_curve, "maturity,rate\n1,4\n2,5", {"compounding": "annual"}, "kind", "par"),
    (read_curve, "maturity,zero rate\n1,4\n2,5", {}, "compounding", "annual"),
    (read_curve, "maturity,par yield\n1,4\n2,5", {}, "compounding", "annual"),
    (read_curve, "maturity,value\n1,0.97\n2,0.94", {}, "kind", "discount"),
    (read_curve, "maturity,rate\n1,0.04\n2,0.05", SPOT, "units", "decimal"),
    (read_curve, "maturity,rate\n1,400\n2,500", SPOT, "units", "bp"),
    (read_curve, "maturity,rate\n3,4\n6,4\n12,4\n24,4", SPOT, "maturity_unit", "months"),
    (read_curve, "maturity,rate\n12,4\n24,4\n36,4\n60,4", SPOT, "maturity_unit", "months"),
    (read_curve, "maturity,rate\n1,4\n3,4\n6,4\n9,4", SPOT, "maturity_unit", "months"),
    (read_curve, "maturity,rate\n1,4\n7,4\n30,4\n90,4", SPOT, "maturity_unit", "days"),
    (read_curve, "maturity,zero\n1,96\n2,92", {"compounding": "annual"}, "kind", "price"),
    (read_curve, "years,spot (annual) compounded monthly\n1,4\n2,5", {}, "compounding", "continuous"),
    (read_curve, "maturity,2023,2024\n1,4,4.1\n2,5,5.1", SPOT, "column", "2024"),
    (read_history, "observation_date,DGS10\n2021-01-04,0.0093", {}, "units", "decimal"),
    (read_curve, "30,4\n90,5", SPOT, "maturity_unit", "days"),
    (read_history, "date,price\n2024-01-02,4", {}, "column", "price"),
    (read_curve, "period,rate\n1,4\n2,4", SPOT, "maturity_unit", "years"),
    (read_curve, "maturity,bid,ask\n1,4,4.1\n2,5,5.1", SPOT, "column", "ask"),
    (read_curve, "Date,1Y,2Y\n2024-01-02,4,5", {"compounding": "annual"}, "kind", "spot"),
    (read_history, "date,rate\n2021-01-04,0.08\n2021-01-05,0.09", {}, "units", "percent"),
    (read_history, "DATE,RATE\n2021-01-04,0.08\n2021-01-05,0.09", {}, "units", "percent"),
    (read_history, "date,a,b\n2021-01-04,4,5", {}, "column", "b"),
    (read_history, "date,rate\n01/02/2024,4\n01/03/2024,5\n01/04/2024,5", {}, "dayfirst", True),
    (read_history, {"A": [["rate"], [4]], "B": [["rate"], [5]]}, {}, "sheet", "B"),
    (read_curve, "Date,3 Mo,1 Yr,2 Yr,3 Yr,5 Yr\n2024-01-04" + ",0.0425" * 5, {}, "units", "decimal"),
    (read_history, "rate\n0.04\n0.05\nNote: 95% are estimates", {}, "units", "decimal"),
    (read_curve, "Effective date: today\nyears,annual zero rate\n1,4", {}, "compounding", "annual"),
    # The Treasury's layout, saved again with the day first.
    (
        read_curve,
        "Date,3 Mo,1 Yr,2 Yr,3 Yr,5 Yr\n04/01/2024,4,4,4,4,4\n03/01/2024,4,4,4,4,4",
        {},
        "dayfirst",
        True,
    ),
]


@pytest.mark.parametrize(("read", "content", "keywords", "keyword", "answer"), DOUBTS)
def test_a_doubt_names_the_keyword_that_settles_it(save, read, content, keywords, keyword, answer):
    with pytest.raises(InputError, match=f"{keyword}="):
        read(save(content), **keywords)
    read(save(content), **keywords, **{keyword: answer})


@pytest.mark.parametrize(("dayfirst", "month"), [(True, 2), (False, 1)])
def test_dayfirst_is_obeyed(save, dayfirst, month):
    assert read_history(save("date,rate\n01/02/2024,4"), dayfirst=dayfirst).index[0].month == month


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("maturity,df\n1,0.97\n12M,0.96", "1 years is duplicated, at line 2.*line 3"),
        ("date,1Y,12M\n2024-01-02,4,5", "duplicated, at line 2, column 2.*column 3"),
        ("maturity,df\n1,about 0.97\n2,0.94\n3,0.9", "line 2, column 2.*'about 0.97'"),
        ("maturity,df\n1,0.97\n2,#DIV/0!", "line 3, column 2.*#DIV/0!"),
        ("maturity,df\n1,0.97\n2,inf", "line 3, column 2.*'inf'"),
        ("maturity,df\n1,abc", "line 2, column 2.*'abc'"),
        ("maturity,df\nl,0.97\n2,0.94\n3,0.9", "line 2, column 1.*no maturity"),
        ("maturity,df\n1,0.97\n2,0.94\n1OY,0.7", "line 4, column 1.*no maturity"),
        ("maturity,df\n1,0.97\n2,0.94\nabout ten years,0.7", "line 4, column 1.*no maturity"),
        ("maturity,df\n1,0.97\n,0.94", "line 3, column 1.*no maturity"),
        ("maturity,df\n-1,0.97\n2,0.94", "line 2.*maturity -1"),
        ("maturity,df\n0,0.97\n2,0.94", "line 2.*0.97"),
        ("maturity,df\n1,0.97\n2,0", "line 3.*positive"),
        ("maturity,df\n1,0.97\n2,0.95\n3,94", "line 4.*94"),
        ("maturity,df\n1,0.97\n2\n3,0.9", "line 3 is too short"),
        ("maturity,df\n1,0.97\n2,0,94", "line 3 is too long"),
        ("date,1Y,2Y,3Y\n2024-01-02,4,5,6\n2024-01-03,4,6", "line 3 is too short"),
        ("date,1Y,2Y\n2024-01-02,4,5\n2024-01-03", "line 3 is too short"),
        ("date,1Y,2Y\n2024-01-02,4,5\ndate,2Y,3Y\n2024-01-03,4,5", "line 3"),
        ("date,1Y,1OY\n2024-01-02,4,5", "column 3 is headed '1OY'"),
        ("6M,1Y,2Y\n4,5", "line 2 is too short"),
        ("6M,1Y,2Y\n4,x,5", "line 2, column 2.*'x'"),
        ("maturity,coupon,price\n1,5,101\n2,5,102", "coupons"),
        ("maturity,forward rate\n1,4\n2,5", "forward rates"),
        ("date,rate\n2024-01-02,4", "read_history"),
        ('maturity,df,note\n1,0.97,"open\n2,0.94,\n', "line 2 opens a quotation"),
        ("maturity,df\n", "no row holds a number"),
        ("maturity,df\n1,\n2,", "no maturity above zero has a value"),
        (" \n", "empty"),
        ("<!DOCTYPE html><p>1,2", "web page"),
        (b"\xd0\xcf\x11\xe0 an old workbook", r"\.xls"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
)
def test_a_fault_in_a_curve_names_its_place(save, text, message):
    with pytest.raises(InputError, match=f"^download: .*{message}"):
        read_curve(save(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,rate\n2024-01-02,4\n2024-01-02,5", "2024-01-02 is duplicated, at line 2 and line 3"),
        ("date,rate\n2024-02-30,4\n2024-03-01,5", "line 2, column 1.*no date"),
        ("date,rate\nyesterday,4\n2024-03-01,5", "line 2, column 1.*no date"),
        ("date,rate\n2024-03-01,4\n2024-03-0x,5", "line 3, column 1.*no date"),
        ("date,rate\n13/01/2024,4\n14/01/2024,4\n01/15/2024,5", "line 4.*day first"),
        ("date,rate\n2024-01-02,4\n2024-01-03,4..1", "line 3, column 2"),
        ("date,rate (%)\n2024-01-02,4\n2024-01-03,-999.99", "2024-01-03.*beyond 100%"),
        ("date,rate\n3 janv. 2024,4\n2 janv. 2024,5", "line 2, column 1.*no date"),
        ("date,rate\n1704153600,4\n1704067200,5", "line 2, column 1.*no date"),
        ("rate\n4\nx\n5", "line 3.*'x'"),
        ("date,rate\n2024-01-02,\n2024-01-03,", "no values"),
        ("maturity,rate\n1,4\n2,5", "read_curve"),
    ],
)
def test_a_fault_in_a_history_names_its_place(save, text, message):
    with pytest.raises(InputError, match=message):
        read_history(save(text))


def test_an_absent_date_names_the_nearest_on_each_side(save):
    path = save("date,1Y\n2024-03-27,4\n2024-03-28,4\n2024-03-29,\n2024-04-02,4\n2024-04-03,4")
    with pytest.raises(InputError, match=r"2024-03-28 and 2024-04-02$"):
        read_curve(path, "2024-03-30", **SPOT)


def test_percentages_given_as_decimals_are_refused_with_the_remedy(save):
    with pytest.raises(InputError, match=r"5\.25.*units='percent'"):
        read_curve(save("maturity,rate\n1,5.25\n2,5.5"), units="decimal", **SPOT)


@pytest.mark.parametrize("header", ["date,rate", "date,rate (%)"])
@pytest.mark.parametrize("values", [(0.0243, 0.0241, 2.41, 2.45), (2.45, 2.41, 0.0241, 0.0243)])
def test_a_series_that_changes_units_is_refused_with_the_date(save, header, values):
    path = save(header + "".join(f"\n2019-0{month}-01,{value}" for month, value in enumerate(values, 1)))
    with pytest.raises(InputError, match=r"units seem to change.*2019-03-01"):
        read_history(path)
    with pytest.warns(UserWarning, match="2019-03-01"):
        assert len(read_history(path, units="percent")) == 4


def test_the_warning_of_a_curves_leap_points_at_the_callers_line(save):
    with pytest.warns(UserWarning, match="units seem to change") as caught:
        read_curve(save("maturity,rate\n1,0.0243\n2,2.45"), units="percent", **SPOT)
    assert [warning.filename for warning in caught] == [__file__]


def test_rates_years_apart_may_differ_a_hundredfold(save):
    assert len(read_history(save("date,rate\n2007-01-02,5.07\n2014-01-02,0.05"))) == 2


@pytest.mark.parametrize(
    "keywords",
    [
        {"date": "soon"},
        {"date": "01/02/2024"},
        {"date": "2024-01-02"},
        {"kind": "zero"},
        {"units": 100},
        {"dayfirst": "yes"},
        {"column": "ask"},
        {"sheet": "A"},
        {"encoding": "no such"},
    ],
    ids=str,
)
def test_a_bad_argument_is_named(save, keywords):
    with pytest.raises(InputError, match=next(iter(keywords))):
        read_curve(save("maturity,df\n1,0.97"), **keywords)


def test_a_path_that_is_no_file(tmp_path):
    for path in [tmp_path, tmp_path / "absent.csv", "a\0b", None, 3]:
        with pytest.raises(InputError, match="path"):
            read_history(path)


def test_a_column_named_in_another_code_page(save):
    path = save("date,Ставка,b\n2024-01-02,4,5", "cp1251")
    assert read_history(path, "ставка", encoding="cp1251").tolist() == [0.04]


def test_an_oversized_file_is_refused_unread(tmp_path, monkeypatch):
    with (tmp_path / "large").open("wb") as file:
        file.truncate(LIMITS["bytes"] + 1)
    monkeypatch.delattr(Path, "open")
    with pytest.raises(InputError, match="limit is 250,000,000"):
        read_curve(tmp_path / "large")


@pytest.mark.parametrize(
    ("limit", "workbook"),
    [("bytes unpacked", True), ("rows", True), ("rows", False), ("cells", True), ("cells", False)],
)
def test_the_other_limits(save, monkeypatch, limit, workbook):
    path = save({"A": [["rate"]] + [[4]] * 20} if workbook else "rate" + "\n4" * 20)
    assert len(read_history(path)) == 20
    monkeypatch.setitem(LIMITS, limit, 10)
    with pytest.raises(InputError, match="limit is 10;"):
        read_history(path)


def is_read(path):
    """Whether either reader takes a file. Each must give a sound result or an InputError."""
    results = []
    for kind in (None, "spot", "par"):
        options = {"kind": kind, "compounding": "annual", "units": "percent"} if kind else {}
        with contextlib.suppress(InputError):
            results.append(read_curve(path, **options))
            assert np.all(np.isfinite(results[-1].factors))
    with contextlib.suppress(InputError):
        results.append(read_history(path))
        assert results[-1].abs().le(1).all()
        assert results[-1].index.is_monotonic_increasing
    return bool(results)


def some_read_and_some_refused(save, contents, examples=200):
    """Try many files. Readers that refused them all would never crash either, so some must be read."""
    outcomes = set()

    @settings(fuzz, max_examples=examples)
    @given(contents)
    def attempt(content):
        outcomes.add(is_read(save(content)))

    attempt()
    assert outcomes == {True, False}


fuzz = settings(
    derandomize=True, database=None, deadline=None, max_examples=200, suppress_health_check=list(HealthCheck)
)
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
WORDS = """date|year|month|quarter|maturity|df|price|rate|spot|par %|key|OBS_VALUE|SVENY01|SR_1Y|years:
Total|#|6M|10 Yr|0Y|0|1|2|0.97|4,5|-3%|1e308|1e-320|(2)|99999|1999||.|NA|"|2024-01-02|2024-01-03|01/02/03
31/12/99|Jan-20|R6.1.3"""
CELLS = st.sampled_from(re.split("[|\n]", WORDS)) | st.text(max_size=4)
TABLES = [
    "maturity,df\n1,0.97\n2,0.9",
    "date,1Y,2Y\n2024-01-02,4,5\n2024-01-03,4,5",
    "date,tenor,rate\n2024-01-02,6M,4",
]


def test_any_bytes(save):
    starts = st.sampled_from([b"", b"\xff\xfe", b"PK\x03\x04", b"date,rate\n2024-01-02,4"])
    some_read_and_some_refused(save, st.tuples(starts, st.binary()).map(b"".join))


def test_any_table(save):
    def text(good, rows, separator):
        return "\n".join([good.replace(",", separator), *map(separator.join, rows)]).lstrip("\n")

    rows, above = st.lists(st.lists(CELLS, max_size=4), max_size=6), st.just("") | st.sampled_from(TABLES)
    some_read_and_some_refused(save, st.builds(text, above, rows, st.sampled_from(",;\t ")), examples=300)


def test_any_change_to_a_good_table(save):
    def changed(text, changes):
        rows = [line.split(",") for line in text.splitlines()]
        for i, j, cell in changes:
            rows[i % len(rows)][j : j + 1] = [cell]
        return "\n".join(map(",".join, rows))

    changes = st.lists(st.tuples(st.integers(0, 2), st.integers(0, 2), CELLS), max_size=3)
    some_read_and_some_refused(save, st.builds(changed, st.sampled_from(TABLES), changes))


def test_any_damage_inside_a_workbook(save):
    with zipfile.ZipFile(save({"A": [["maturity", "df"], [1, 0.97]]})) as good:
        members = {name: good.read(name) for name in good.namelist()}

    def damaged(member, where, patch):
        result = io.BytesIO()
        with zipfile.ZipFile(result, "w") as bad:
            for name, data in members.items():
                at = int(where * len(data))
                bad.writestr(name, data[:at] + patch + data[at + 2 :] if name == member else data)
        return result.getvalue()

    damage = st.builds(damaged, st.sampled_from(list(members)), st.floats(0, 1), st.binary(max_size=3))
    some_read_and_some_refused(save, damage, examples=40)


@pytest.mark.parametrize(
    ("read", "content", "cause"),
    [
        (read_curve, "quarter,continuous spot\n1,4\n2,5", "nothing gives their unit"),
        (read_curve, "half-year,continuous spot\n1,4\n2,5", "nothing gives their unit"),
        (read_curve, "years,months,continuous spot\n0,6,4\n1,0,5", "line 2 has different maturities"),
        (lambda path: read_curve(path, kind="price"), "maturity,cpn,price\n1,5,101\n2,5,102", "coupons"),
        (read_history, "quarter,rate\n2Q24,4\n1Q24,5", "line 3.*order in doubt"),
        (read_history, "date,rate\n2024.02,4\n2024.01,5", "line 3.*order in doubt"),
        (read_history, "date,rate\n31-Jan,4\n01-Feb,5", "line 2.*no year"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(save, read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(save(content))
