"""The README's example prints what its comments say, and its links lead somewhere."""

import re

import pytest
from notebooks import BOOK
from readme import README

TEXT = README.read_text("utf-8")


def test_the_example_prints_what_it_says(capsys):
    (code,) = re.findall(r"(?s)```python\n(.*?)```", TEXT)
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"(?m)^print.*  # (.+)$", code)


def test_the_links_lead_to_files():
    links = re.findall(r"\]\(([^)#]+)", TEXT)
    assert links and [link for link in links if not (README.parent / link).is_file()] == []


def test_commands_can_be_pasted_into_zsh():
    """An interactive zsh has no comments, and passes a `#` and what follows it as arguments."""
    for page in [README, *BOOK.rglob("*.md")]:
        for block in re.findall(r"(?s)```(?:bash|sh|console)\n(.*?)```", page.read_text("utf-8")):
            assert "#" not in block, page


def test_the_workflow_runs_the_plain_commands():
    plain = re.search(r"(?s)## Without make.*?```bash\n(.*?)```", TEXT)[1]
    workflow = (README.parent / ".github/workflows/book.yml").read_text("utf-8")
    assert [line for line in plain.splitlines() if line.removeprefix("python3") not in workflow] == []


def test_the_librarys_size_is_as_stated_to_a_twentieth():
    library, page = README.parent / "lib/stochrates", (BOOK / "reference/library.md").read_text("utf-8")

    def lines(name):
        files = [library / name] if name.endswith(".py") else (library / name).rglob("*.py")
        return sum(len(path.read_bytes().splitlines()) for path in files)

    rows = re.findall(r"(?m)^\| (`.*`) \| ([\d,]+) \|", page)
    total = "`.`", re.search(r"([\d,]+) lines", page)[1]
    assert rows
    for names, stated in [*rows, total]:
        found = sum(map(lines, re.findall(r"`(.*?)`", names)))
        assert int(stated.replace(",", "")) == pytest.approx(found, rel=0.05, abs=100), names
