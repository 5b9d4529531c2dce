"""Marking one student, against a small ledger of each kind of row and then against the book's own."""

import contextlib
from pathlib import Path

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from stochrates import InputError
from stochrates._review import scores
from stochrates._review.command import main
from stochrates._review.export import as_csv, as_json
from stochrates._review.questions import Question, all_questions
from stochrates._review.results import COLUMNS, stored
from stochrates._review.rows import Row
from stochrates._review.scores import grade_files

#: By name: printed, claim, verdict, computed, tolerance.
LEDGER = {
    "rate": ("3.138%", "", "reproduced", 3.13842, 0.0005),
    "money": ("$13,970", "", "reproduced", 13970.2, 0.5),
    "large": ("1,234.5", "", "reproduced", 1234.52, 0.05),
    "factor": ("1.234", "", "reproduced", 1.2341, 0.0005),
    "loss": ("-0.0250", "", "reproduced", -0.025, 0.00005),
    "zero": ("0.00", "", "reproduced", 0.0, 0.005),
    "simulated": ("99.1", "", "consistent", 100.0, 2.0),
    "wrong": ("0.486", "", "erratum", 0.37695, 0.0005),
    "open": ("5.0", "", "unexplained", 7.01, 0.05),
    "rounded": ("249.00", "", "rounding", 249.6243, 0.005),
    "given": ("8%", "", "input", 8.7, 0.5),
    "peak": ("near 12 basis points", "about 12 bp", "reproduced", 11.2, 0.0),
    "holds": ("is the larger", "true", "reproduced", 1.0, 0.0),
    "fails": ("is the smaller", "true", "erratum", 0.0, 0.0),
    "near": ("near 1", "about 1", "reproduced", 0.8461, 0.0),
    "start": ("4%", "exactly 4%", "erratum", 3.5, 0.0),
    "close": ("1.5162", "", "erratum", 1.45691, 0.00005),
    "adjacent": ("6", "", "erratum", 5.4, 0.5),
    "value": ("8.8780", "", "reproduced", 8.87804, 0.00005),
    "round": ("1.6031", "", "reproduced", 1.60312, 0.00005),
    "vague": ("0.05 to 0.3", "between 0.05 and 0.3", "inconclusive", 0.11, 0.6),
}


def grade(path, **options):
    return grade_files([path], **options).by_answer()


@pytest.fixture
def marks(monkeypatch, tmp_path):
    questions = {}
    for name, (printed, claim, verdict, computed, tolerance) in LEDGER.items():
        row = Row(f"hjj/{name}", "Table 1", name, printed, claim, verdict, "1", "finding", "The cause.")
        questions[row.id] = Question(row, computed, tolerance, "independent")
    monkeypatch.setattr(scores, "all_questions", lambda: questions)

    def run(content, **options):
        (tmp_path / "a.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return grade(tmp_path / "a.csv", **options)

    return run


RIGHT = {
    "rate": ["3.138", "3.138%", "3.1384 %", "3.1376", "3.1389", "313.8 bp", "3.138e0"],
    "money": ["13970", "$13,970", "£13,970.20", "13 970", "13.970,2 €", "13'970"],
    "large": ["1,234.5", "1.234,5"],
    "loss": ["-0.025", "−0,025", "(0.025)", "-2.5%", "-250bp", "-$0.025"],
    "simulated": ["98.1", "101.9"],
    "wrong": ["0.377", "37.7%"],
    "rounded": ["249.62"],
    "given": ["8", "8%"],
    "peak": ["11", "11.6", "0.112%"],
    "holds": ["true", "Yes", "1", "TRUE"],
    "fails": ["false", "no", "0"],
    "near": ["0.85", "0.846"],
    "start": ["3.5", "3.5%"],
    "adjacent": ["5", "5.4"],
    "value": ["8.8780", "8.878"],
}
WRONG = [
    ("rate", "3.139", ""),
    ("rate", "3.14", "right to 3 significant digits, fewer digits than are wanted: give it to 3 decimals"),
    ("value", "8.9", "right to 2 significant digits"),
    ("value", "9", "right to 1 significant digit,"),
    ("value", "8.87", ""),
    ("value", "0", ""),
    ("money", "14000", "right to 3 significant digits, fewer digits than are wanted: give it to the nearest"),
    ("near", "1.2", ""),
    ("near", "0.5", ""),
    ("start", "4%", "repeats the source's erratum"),
    ("start", "3.1", ""),
    ("adjacent", "5.6", "repeats the source's erratum"),
    ("simulated", "inf", "no number"),
    ("peak", "1e308%", "no number"),
    ("money", "1.7e308", ""),
    ("rate", "0.03138", "is a decimal"),
    ("rate", "0.03138%", ""),
    ("loss", "0.025", ""),
    ("money", '"99,999"', ""),
    ("zero", "", "no answer"),
    ("zero", "n/a", "no number"),
    ("zero", "nan", "no number"),
    ("zero", "false", "no number"),
    ("zero", "=1-1", "no number"),
    ("simulated", "102.1", ""),
    ("simulated", "1e999", "no number"),
    ("wrong", "0.486", "repeats the source's erratum. The cause."),
    ("wrong", "0.5", ""),
    ("open", "5", "repeats the source"),
    ("rounded", "249", "repeats the source"),
    ("peak", "13", ""),
    ("holds", "no", ""),
    ("holds", "0.9", "true or false"),
    ("fails", "true", "repeats the source's erratum"),
]


@pytest.mark.parametrize(("name", "answer"), [(name, a) for name, answers in RIGHT.items() for a in answers])
def test_a_right_answer(marks, name, answer):
    line = marks(f'id,value\nhjj/{name},"{answer}"').iloc[0]
    assert (line["answer"], line["result"], line["comment"]) == (answer, "right", "")


@pytest.mark.parametrize(("name", "answer", "comment"), WRONG)
def test_a_wrong_answer(marks, name, answer, comment):
    line = marks(f"id,value\nhjj/{name},{answer}").iloc[0]
    assert (line["answer"], line["result"]) == (answer.strip('"'), "wrong")
    assert comment in line["comment"] if comment else not line["comment"]


@pytest.mark.parametrize(
    ("name", "answer", "digits", "result"),
    [
        ("value", "8.88", 3, "right"),
        ("value", "8.879", 3, "right"),  # closer than 8.88, so it must do as well
        ("value", "8.88", 4, "wrong"),
        ("value", "8.89", 3, "wrong"),
        ("value", "8.9", 3, "wrong"),
        ("value", "8.9", 2, "right"),
        ("value", "9", 2, "wrong"),
        ("value", "0", 2, "wrong"),
        ("round", "1.6", 3, "right"),  # a spreadsheet's 1.60
        ("loss", "0.025", 2, "wrong"),
        ("zero", "0.01", 2, "wrong"),
        ("holds", "no", 2, "wrong"),
        ("close", "1.46", 2, "right"),
        ("close", "1.5", 2, "wrong"),  # the erratum rounds to this too
        ("close", "1.5162", 2, "wrong"),
    ],
)
def test_the_marker_may_accept_fewer_digits(marks, name, answer, digits, result):
    line = marks(f"id,value\nhjj/{name},{answer}", digits=digits).iloc[0]
    assert line["result"] == result
    assert result == "wrong" or "significant digits" in line["comment"]


def test_one_digit_is_too_few_to_accept(marks):
    with pytest.raises(InputError, match="--digits is 1"):
        marks("id,value\nhjj/value,9", digits=1)


@pytest.mark.parametrize("answer", ["0.11", "-0.5", "99", "", "unsure"])
def test_an_inconclusive_row_is_unmarked(marks, answer):
    assert list(marks(f"id,value\nhjj/vague,{answer}")["result"]) == ["unmarked"]


def test_the_columns(marks):
    assert marks("id,value\nhjj/peak,11\nhjj/given,9.9").to_dict("list") == {
        "id": ["hjj/peak", "hjj/given"],
        "answer": ["11", "9.9"],
        "expected": [11.2, 8],
        "tolerance": [0.5, 0.5],
        "result": ["right", "wrong"],
        "comment": ["", ""],
    }


@pytest.mark.parametrize(
    "content",
    [
        "\ufeffID;Value\r\nhjj/rate;3,138%\r\nhjj/money;13.970,20\r\n",
        "id;value\nhjj/rate;3,138\nhjj/factor;1,234\n",
        "id;value\nhjj/rate;3.138\nhjj/factor;1.234\n",
        "id\tvalue\nhjj/money\t13,970\nhjj/loss\t-0.025\n".encode("utf-16"),
        "id,value\nhjj/money,£13970\nhjj/rate,3.138\n".encode("cp1252"),
        "My answers\n\nnote,value,id\nsure,3.138, HJJ/rate \n,,\n,0,hjj/zero\n\nSource: my own work\n",
    ],
)
def test_files_as_spreadsheets_save_them(marks, content):
    assert list(marks(content)["result"]) == ["right", "right"]


def test_the_advice_on_a_workbook_with_two_tables_of_answers_works(marks, tmp_path):
    book = openpyxl.Workbook()
    for sheet, answer in [(book.active, 3.138), (book.create_sheet("Draft"), 9)]:
        sheet.append(["id", "value"])
        sheet.append(["hjj/rate", answer])
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match=r"'Sheet', 'Draft' each hold a table; delete the others[^=]*$"):
        grade(tmp_path / "a.xlsx")
    del book["Draft"]
    book.save(tmp_path / "a.xlsx")
    assert list(grade(tmp_path / "a.xlsx")["result"]) == ["right"]


def test_a_workbook_s_numbers_have_no_doubtful_mark(marks, tmp_path):
    book = openpyxl.Workbook()
    for row in [["id", "value"], ["hjj/rate", 0.03138], ["hjj/large", 1.234], ["hjj/holds", True]]:
        book.active.append(row)
    book.active["B2"].number_format = "0.000%"
    book.save(tmp_path / "a.xlsx")
    assert list(grade(tmp_path / "a.xlsx")["result"]) == ["right", "wrong", "right"]


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [
        ("id\tvalue\nhjj/factor\t1,234", "wrong", "right"),
        ('id,value\nhjj/factor,"1,234"', "wrong", "right"),
        ("id;value\nhjj/money;13,970", "right", "wrong"),
        ("id;value\nhjj/money;13.970", "wrong", "right"),
    ],
)
def test_a_doubtful_mark_names_the_option(marks, text, point, comma):
    with pytest.raises(InputError, match=r"line 2.*--decimal"):
        marks(text)
    assert [marks(text, decimal=mark)["result"][0] for mark in ".,"] == [point, comma]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,value\nhjj/zero,0\nhjj/rte,3", "line 3.*'hjj/rte'.*nearest are 'hjj/rate'"),
        ("id,value\nhjj/zero,0\nrate,", "line 3.*'rate'"),
        ("id,value\n,3", "line 2"),
        ("id,value\nhjj/rate,3\nhjj/zero,0\nhjj/rate,3", "duplicated, at line 2 and line 4"),
        ("id,value\nhjj/large,1,234.5", "line 2 has more cells"),
        ("id,result\nhjj/rate,3", "line 1 has no column 'value'"),
        ("id,value,value\nhjj/rate,3,4", "more than one column 'value'"),
        ("hjj/rate,3", "line 1 has no column 'id'"),
        ("id,value\n", "no answers"),
        ("", "empty"),
    ],
)
def test_a_faulty_file_names_the_place(marks, text, message):
    with pytest.raises(InputError, match=f"a.csv: .*{message}"):
        marks(text)


@settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
@given(
    st.sampled_from([b"", b"id,value\nhjj/rate,", b"id;value\nhjj/holds;"]),
    st.binary() | st.text("0123456789.,e-%$ \n").map(str.encode),
)
def test_any_bytes_are_graded_or_refused(marks, start, rest):
    with contextlib.suppress(InputError):
        assert set(marks(start + rest)["result"]) <= {"right", "wrong", "unmarked"}


@pytest.fixture(scope="module")
def book():
    return all_questions()


def results(path, answers, **options):
    path.write_text("id,value\n" + "".join(f'{name},"{text}"\n' for name, text in answers.items()), "utf-8")
    return grade(path, **options).set_index("id")


@pytest.mark.parametrize("rounded", [False, True])
def test_our_own_value_is_right_in_every_row(book, tmp_path, rounded):
    answers = {name: round(q.ours, q.decimals if rounded else 12) for name, q in book.items()}
    expected = ["unmarked" if verdict == "inconclusive" else "right" for verdict in stored()["verdict"]]
    assert list(results(tmp_path / "a.csv", answers)["result"]) == expected


@pytest.mark.parametrize("digits", [None, 2, 3])
def test_no_erratum_of_the_book_is_right(book, tmp_path, digits):
    errata = {name: q.row.literal.value for name, q in book.items() if q.row.verdict == "erratum"}
    assert errata["intuitive/start/initial-rate"] == 4
    marked = results(tmp_path / "a.csv", errata, digits=digits)
    assert set(marked["result"]) == {"wrong"}
    assert marked["comment"].str.contains("erratum").all()
    shortened = {name: f"{value:.{digits or 2}g}" for name, value in errata.items()}
    assert set(results(tmp_path / "a.csv", shortened, digits=digits)["result"]) == {"wrong"}


def test_a_printed_number_that_we_reproduce_is_right(book, tmp_path):
    agreed = [q.row for q in book.values() if q.row.verdict in ("reproduced", "consistent", "input")]
    answers = {row.id: row.printed for row in agreed if not row.claim}
    assert set(results(tmp_path / "a.csv", answers)["result"]) == {"right"}


def test_no_exact_claim_takes_an_answer_that_is_a_tenth_out(book, tmp_path):
    claims = [q for q in book.values() if q.row.claim and q.ours and not q.allowance and not q.is_input]
    answers = {q.row.id: 1.11 * q.ours for q in claims}
    assert set(results(tmp_path / "a.csv", answers)["result"]) == {"wrong"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("write", [as_csv, as_json])
def test_an_audit_s_export_is_all_right(tmp_path, capsys, write, encoding):
    ledger = stored()[COLUMNS]
    (path := tmp_path / "ledger").write_bytes(write(ledger).encode(encoding))
    assert main(["grade", str(path)]) == 0
    marked = (ledger["verdict"] != "inconclusive").sum()
    assert capsys.readouterr().err.startswith(f"{marked:,} of {marked:,} right\n")


@pytest.mark.parametrize("name", ["format-1.csv", "format-1.json"])
def test_an_export_in_format_1_opens(name):
    marked = grade(Path(__file__).parent / name)
    assert list(marked["result"]) == ["right"] * 4 + ["unmarked"] + ["right"] * 3


def test_the_summary_tells_inputs_from_work(book, tmp_path, capsys):
    (path := tmp_path / "a.csv").write_text("id,value\nstat2032/two-rates/rate/1,0.10\n")
    assert main(["grade", str(path)]) == 0
    assert capsys.readouterr().err.splitlines() == [
        "1 of 1 right",
        f"The file covers 1 of the ledger's {len(book):,} rows, with 1 mere input and 0 repeats among them.",
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"format": 1, "rows": [{"id"', "no whole export"),
        ('{"format": 1, "rows": []}', "no whole export"),
        ('[{"id": "a"}]', "no whole export"),
        ('{"format": 99, "rows": [{"id": "a", "computed": 1}]}', "format is 99"),
    ],
)
def test_other_json_is_refused(tmp_path, text, cause):
    (path := tmp_path / "ledger.json").write_text(text)
    with pytest.raises(InputError, match=cause):
        grade(path)


@pytest.mark.parametrize("gap", [" ", "    "])
def test_spaces_may_part_the_columns(tmp_path, gap):
    (path := tmp_path / "answers.txt").write_text(f"id{gap}value\nstat2032/uniform/variance{gap}249.62\n")
    assert grade(path)["result"].tolist() == ["right"]
