"""What `check` shows and records, and how a run's records are held against the rows."""

import json
import math

import pandas as pd
import pytest

from stochrates import Estimate, InputError
from stochrates._review import checking
from stochrates._review.audit import faults
from stochrates._review.rows import rows_of
from stochrates.ledger import Value, check, printed, run_seed

VARIANCE = "stat2032/uniform/variance"


@pytest.fixture
def checked(monkeypatch, tmp_path):
    """Calls `check`, and returns its HTML and its records."""

    def call(*arguments, **keywords):
        path, shown = tmp_path / "records", []
        path.write_text("")
        monkeypatch.setenv(checking.RECORDS, str(path))
        monkeypatch.setattr(checking, "display", lambda bundle: shown.append(bundle["text/html"]))
        check(*arguments, **keywords)
        return shown[0], [json.loads(line) | {"page": "a/b"} for line in path.read_text("utf-8").splitlines()]

    return call


def test_a_verdict_as_claimed_is_no_fault(checked):
    html, records = checked("stat2032/uniform", variance=Value(249.6235, redone=249.0))
    assert "$249.00" in html and "249.6235" in html and ">rounding<" in html
    assert faults(records, rows_of("stat2032"), required=[VARIANCE]) == []


@pytest.mark.parametrize("value", [300.0, 249.0, math.nan])
def test_another_verdict_is_marked_for_a_reader_and_a_fault_for_the_build(checked, value):
    html, records = checked("stat2032/uniform", variance=value)
    assert "no longer matches the source" in html
    assert "claimed rounding" in faults(records, rows_of("stat2032"))[0]


def test_missing_unknown_and_repeated_checks_are_faults(checked):
    html, records = checked("stat2032/uniform", {"<b>": 1.0})
    assert "not in the source" in html and "<b>" not in html
    unchecked, repeated, unknown, _ = faults(records * 2, rows_of("stat2032"), required=[VARIANCE])
    assert "no notebook checks" in unchecked and "checked 2 times" in repeated and "no such row" in unknown


def test_labels_become_ids_and_errors_follow_their_cells(checked):
    table = pd.DataFrame({"Low rate": [1.0, math.nan], "b_c": [3.0, 4.0]}, index=[0.5, 1.0])
    _, records = checked("hjj/x", Value(table, stderr=table / 10), one=Estimate(7, 2))
    assert {record["id"]: (record["computed"], record["stderr"]) for record in records} == {
        "hjj/x/low-rate/0.5": (1, 0.1),
        "hjj/x/b-c/0.5": (3, 0.3),
        "hjj/x/b-c/1": (4, 0.4),
        "hjj/x/one": (7, 2),
    }


def test_bad_calls_name_their_cause():
    with pytest.raises(InputError, match="no values"):
        check("hjj/x")
    with pytest.raises(InputError, match="hjj/x/a is a list"):
        check("hjj/x", a=[1, 2])
    with pytest.raises(InputError, match="no id in the ledger"):
        printed("hjj/nothing")


def test_the_runner_sets_the_seed(monkeypatch):
    monkeypatch.setenv(checking.SEED, "7")
    assert run_seed() == 7
