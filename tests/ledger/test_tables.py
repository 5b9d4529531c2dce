"""A source's table in its own layout, and a chapter's results beside the printed ones."""

import json

import pandas as pd
import pytest

from stochrates import InputError
from stochrates._review import checking, tables
from stochrates.ledger import Value, check_table, compare

MEAN, VARIANCE = 50 * 1.1**20, 249.6235  # both are printed with a rounding error


@pytest.fixture
def shown(monkeypatch, tmp_path):
    """Makes a call, and returns what it displays and the ids that it records."""

    def call(function, *arguments, **keywords):
        path, bundles = tmp_path / "records", []
        path.write_bytes(b"")
        monkeypatch.setenv(checking.RECORDS, str(path))
        for module in (tables, checking):
            monkeypatch.setattr(module, "display", lambda bundle: bundles.append(bundle))
        function(*arguments, **keywords)
        return bundles[0], [json.loads(line)["id"] for line in path.read_text("utf-8").splitlines()]

    return call


def table(shown, values, cells, heading="Fund"):
    layout = pd.DataFrame({heading: cells}, index=[f"Row {i}" for i in range(len(cells))])
    return shown(check_table, "stat2032/uniform", values, caption="Example 4", layout=layout)


def test_each_cell_has_a_sign_and_the_printed_value_where_it_differs(shown):
    values = {"years": 20, "variance": Value(VARIANCE, redone=249.0), "lost": 1.0}
    bundle, ids = table(shown, values, ["years", "variance", "lost", ""])
    assert bundle["text/plain"].splitlines()[2:6] == [
        "Row 0 | 20 •",
        "Row 1 | 249.62 ° ($249.00)",
        "Row 2 | 1 ‡",
        "Row 3 | ",
    ]
    assert "not checked (1)" in bundle["text/html"]
    assert ids == ["stat2032/uniform/years", "stat2032/uniform/variance"]


def test_a_wrong_cell_is_crossed_and_a_heading_stays_text(shown):
    bundle, _ = table(shown, {"mean": MEAN + 0.1}, ["mean"], heading="<b>")
    assert "336.47 ✗ ($336.38)" in bundle["text/plain"] and "&lt;b&gt;" in bundle["text/html"]


@pytest.mark.parametrize(("cell", "cause"), [("variance", "has no value"), ("lost", "has a row")])
def test_a_layout_that_cannot_be_checked_is_refused(shown, cell, cause):
    with pytest.raises(InputError, match=cause):
        table(shown, {"mean": MEAN, "lost": 1.0}, [cell])


def test_a_chapter_gets_the_verdict_only_on_the_sources_inputs_and_records_nothing(shown):
    bundle, ids = shown(compare, "stat2032/uniform", mean=MEAN, variance=249.0)
    mean, variance = bundle["text/plain"].splitlines()[-2:]
    assert mean.endswith("unexplained") and variance.endswith(checking.OTHER_INPUTS) and ids == []


def test_a_noisy_value_is_never_given_a_verdict_of_its_own(shown):
    bundle, _ = shown(compare, "stat2032/uniform", mean=Value(MEAN + 5, stderr=10))
    assert bundle["text/plain"].endswith("unexplained in the replication")


def test_a_chapter_cannot_compare_with_a_row_that_does_not_exist():
    with pytest.raises(InputError, match="no row stat2032/uniform/median"):
        compare("stat2032/uniform", median=1.0)
