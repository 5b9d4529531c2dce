"""A run is held to the stored results: to noise on the book's seed, and to sampling error on another."""

import math

import pytest

from stochrates import InputError
from stochrates._review import audit, results
from stochrates._review.audit import NUMBERS, departures
from stochrates._review.results import stored_records
from stochrates._review.rows import rows_of

EXACT, SIMULATED, BOTH = "deswal/table-4/bdt", "hjj/figure-3/peak", "deswal/table-6/price"


def record(name, **shifts):
    """The stored result as a run would record it, with some of its numbers shifted."""
    (line,) = [line for line in stored_records(name.partition("/")[0]) if line["id"] == name]
    numbers = {key: float(line[key] or math.nan) + shifts.get(key, 0) for key in NUMBERS}
    return line | numbers | {"reach": 5.0 if numbers["stderr"] else 0.0}


@pytest.mark.parametrize(
    ("name", "shifts", "own_seed", "other_seed"),
    [
        (EXACT, {}, False, False),
        (EXACT, {"computed": 1e-6}, False, False),
        (EXACT, {"computed": 2e-6}, True, True),
        (EXACT, {"tolerance": 1e-4}, True, True),
        (BOTH, {"computed": 0.0009}, False, False),
        (BOTH, {"computed": 0.0011}, True, True),  # far less than one part in a million
        (BOTH, {"simulation": 0.01}, True, False),
        (BOTH, {"simulation": math.nan}, True, True),
        (SIMULATED, {"computed": 0.5}, True, False),
        (SIMULATED, {"computed": 5}, True, True),
        (SIMULATED, {"stderr": -0.16}, True, True),  # the stored one is then over ten times as large
        (SIMULATED, {"stderr": 0.05, "tolerance": 0.3}, True, False),
    ],
)
def test_what_counts_as_a_departure(name, shifts, own_seed, other_seed):
    run, rows = [record(name, **shifts)], rows_of(name)
    assert [name in departures(run, rows, seed) for seed in (1, 7)] == [own_seed, other_seed]


@pytest.mark.parametrize("seed", [1, 7])
@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (lambda line: [line | {"computed": "999"}], "and 999 is stored"),
        (lambda line: [line | {"simulated": "1"}], "simulated is 0"),
        (lambda line: [], "no result is stored"),
    ],
)
def test_a_changed_or_missing_stored_result_is_named(lines, message, seed, monkeypatch):
    (line,) = [line for line in stored_records("deswal") if line["id"] == EXACT]
    monkeypatch.setattr(audit, "stored_records", lambda source: lines(line))
    assert message in departures([record(EXACT)], rows_of(EXACT), seed)[EXACT]


@pytest.mark.parametrize(
    "line", ["a/c,abc,0,1,0,p,q,", "a/c,,0,1,0,p,q,", "a/c,nan,0,1,0,p,q,", "<<<<", "a/b,2,0,1,0,p,q,"]
)
def test_a_damaged_file_of_results_is_named_with_its_line(line, tmp_path, monkeypatch):
    header = "id,computed,stderr,tolerance,simulated,page,anchor,simulation"
    (tmp_path / "computed.csv").write_text(f"{header}\na/b,1,0,1,0,p,q,\n{line}\n")
    monkeypatch.setattr(results, "folder_of", lambda source: tmp_path)
    with pytest.raises(InputError, match=r"computed\.csv, line 3, is damaged"):
        stored_records("hjj")
