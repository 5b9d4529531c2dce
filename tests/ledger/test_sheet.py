"""Writing a sheet of questions, and marking one student against it."""

import csv
import io
import json

import openpyxl
import pytest

from stochrates._review.command import main
from stochrates._review.questions import Speller
from stochrates._review.results import stored
from stochrates._review.scores import grade_files
from stochrates._review.sources import SOURCES

MEAN, SD, SPEED = "ba2202/example-1.1/mean", "ba2202/example-1.1/sd", "intuitive/estimates/speed"


@pytest.fixture
def sheet(capsys):
    def run(*prefixes):
        assert main(["sheet", *prefixes]) == 0
        out, err = capsys.readouterr()
        return list(csv.DictReader(io.StringIO(out, newline=""))), err

    return run


@pytest.fixture
def against(tmp_path, capsys):
    """Grade some lines against a sheet of three questions, of which one is inconclusive."""

    def run(lines, sheet=f"id\n{MEAN}\n{SD}\n{SPEED}\n"):
        (tmp_path / "sheet.csv").write_text(sheet)
        (tmp_path / "a.csv").write_text("id,value\n" + lines)
        status = main(
            ["grade", str(tmp_path / "a.csv"), f"--sheet={tmp_path / 'sheet.csv'}", "--format=json"]
        )
        out, err = capsys.readouterr()
        return status, json.loads(out)["rows"] if out else [], err

    return run


def test_a_sheet_has_every_row_but_the_inputs_and_repeats(sheet):
    ledger = stored()
    damaged_input = ledger["id"].str.match("hjj/appendix-a/(time|forward|volatility)/|deswal/table-1[34]/20/")
    asked = ledger[(ledger["verdict"] != "input") & (ledger["evidence"] != "repeat") & ~damaged_input]
    rows, err = sheet(*SOURCES)
    assert [[row["id"], row["place"], row["quantity"]] for row in rows] == (
        asked[["id", "location", "quantity"]].to_numpy().tolist()
    )
    assert list(rows[0]) == ["id", "place", "quantity", "units", "decimals", "value"]
    assert {row["value"] for row in rows} == {""}
    unmarked = (asked["verdict"] == "inconclusive").sum()
    assert f"{len(asked):,} questions, of which {unmarked} will be left unmarked" in err


@pytest.mark.parametrize(
    ("name", "units", "decimals"),
    [
        ("ba2202/example-2.1/mean", "number", "4"),
        ("stat2032/uniform/variance", "dollars", "2"),
        ("deswal/table-4/ho-lee", "per cent", "3"),
        ("intuitive/start/initial-rate", "per cent", "1"),
        ("hjj/figure-3/peak", "basis points", "0"),
        ("ba2202/section-1.1/recursion", "true or false", ""),
    ],
)
def test_a_question_says_what_form_its_answer_takes(sheet, name, units, decimals):
    (row,), _ = sheet(name)
    assert (row["units"], row["decimals"]) == (units, decimals)


def test_prefixes_match_whole_parts_and_may_overlap(sheet):
    rows, _ = sheet("deswal/table-4/bdt", "Deswal/Table-4/", "hjj/table-1/1")
    ids = [row["id"] for row in rows]
    assert ids[:2] == ["deswal/table-4/bdt", "deswal/table-4/ho-lee"]
    assert len(set(ids)) == len(ids) > 2


@pytest.mark.parametrize(
    ("prefix", "cause"),
    [
        ("stat", "the nearest are 'stat2032'"),
        ("deswal/tabel-8", "the nearest are 'deswal/table-8'"),
        ("", "no id"),
        ("stat2032/two-rates/rate", "only inputs and repeats"),
        ("deswal/table-1", "only inputs and repeats"),  # and not tables 10 to 14
    ],
)
def test_a_prefix_without_questions_is_refused(capsys, prefix, cause):
    assert main(["sheet", "ba2202", prefix]) == 2
    out, err = capsys.readouterr()
    assert not out and cause in err


@pytest.mark.parametrize("saved", ["as written", "semicolons", "utf-16", "workbook"])
def test_a_sheet_filled_in_to_its_decimals_is_all_right(sheet, tmp_path, saved):
    rows, _ = sheet("stat2032", "deswal/table-4", "deswal/table-7", "hjj/figure-4")
    ours = stored().set_index("id")["computed"]

    def save(path, rows):
        lines = [list(rows[0]), *(list(row.values()) for row in rows)]
        if saved == "workbook":
            book = openpyxl.Workbook()
            for line in lines:
                book.active.append(line)
            book.save(path)
            return
        with path.open("w", newline="", encoding="utf-16" if saved == "utf-16" else "utf-8-sig") as file:
            csv.writer(file, delimiter=";" if saved == "semicolons" else ",").writerows(lines)

    save(tmp_path / "sheet", rows[::-1])
    for row in rows:
        value = ours[row["id"]]
        text = f"{value:.{row['decimals']}f}" if row["decimals"] else str(bool(value))
        row["value"] = text.replace(".", ",") if saved == "semicolons" else text
    save(tmp_path / "answers", rows)
    marks = grade_files([tmp_path / "answers"], sheet=tmp_path / "sheet").by_answer()
    assert list(marks["id"]) == [row["id"] for row in rows[::-1]]
    assert set(marks["result"]) == {"right", "unmarked"}


@pytest.mark.parametrize(
    ("lines", "results", "score"),
    [
        (f"{SD},0.0231\n{MEAN},2.8183", "right right unmarked", 2),
        (f"{MEAN},2.8183\n{SD},0.0231\n{SPEED},-0.5", "right right unmarked", 2),
        (f"{MEAN},2.8183", "right unanswered unmarked", 1),
        (f"{MEAN},2.8183\n{SD}, \n{SPEED},", "right unanswered unmarked", 1),
        ("", "unanswered unanswered unmarked", 0),
        (f"{MEAN},2.8183\n{SD}d,0.0231", "right unanswered unmarked ignored", 1),
        (f"{MEAN},2.8183\nstat2032/two-rates/rate/1,0.10", "right unanswered unmarked ignored", 1),
        (f"{MEAN},2.8183\n{SD},0.0231\n,7", "right right unmarked ignored", 2),
        (f"{MEAN},2.8183\n{SD},0.0231\n{SD},0.0232", "right wrong unmarked", 1),
        (f"{MEAN},2.8183\n{SD},0.0232\n{SD.upper()},0.0231", "right wrong unmarked", 1),
        (f"{MEAN},2.8183\n{MEAN},2.8183", "right unanswered unmarked", 1),
        (f"{MEAN},\n{SD},\n{MEAN},2.8183", "right unanswered unmarked", 1),
        (f"{MEAN},2.8183\n{SD},0.0231,0.0232", "right wrong unmarked", 1),
        (f"{MEAN},nan\n{SD},inf", "wrong wrong unmarked", 0),
    ],
)
def test_the_score_is_out_of_the_sheet(against, lines, results, score):
    status, rows, err = against(lines)
    assert [row["result"] for row in rows] == results.split()
    assert err.startswith(f"{score} of 2 right\n")
    assert status == (0 if score == 2 else 1)


def test_a_stray_row_is_told_why(against):
    _, rows, _ = against("ba2202/exmple-1.1/sd,0.0231\nba2202/example-1.4/sd,475.89")
    assert [row["comment"] for row in rows[3:]] == [
        f"is not in the ledger; the nearest id on the sheet is {SD}",
        "is not on the sheet",
    ]


def test_a_teacher_may_annotate_the_sheet(against):
    sheet = f"Homework 1\n\nquantity,ID\nPart A,\nDeviation,{SD}\nDeviation,{SD}\n,Due on Friday\n"
    status, rows, _ = against(f"{SD},0.0231", sheet)
    assert (status, len(rows)) == (0, 1)


@pytest.mark.parametrize(
    ("sheet", "cause"),
    [
        (f"id\n{SD}d\n", "line 2 has the id"),
        ("id,value\n", "no questions"),
        (f"name\n{SD}", "no column 'id'"),
    ],
)
def test_a_faulty_sheet_grades_nobody(against, sheet, cause):
    status, rows, err = against(f"{SD},0.0231", sheet)
    assert (status, rows) == (2, [])
    assert "sheet.csv" in err and cause in err


def test_the_nearest_id_mends_a_slip_in_a_word():
    ids = list(stored()["id"])
    speller = Speller(ids)
    assert [speller.nearest(name[0] + name[2:], 1)[0] for name in ids[:120]] == ids[:120]


@pytest.mark.parametrize("command", ["sheet", "grade"])
def test_help_says_that_the_answers_are_public(capsys, command):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert "no secret exam" in " ".join(capsys.readouterr().out.split())
