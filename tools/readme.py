"""Refresh what the README takes from the book: the scoreboard and one figure."""

import base64
import re

from notebooks import BOOK
from storing import pictures, read_notebook, replace

from stochrates._review.results import stored
from stochrates._review.scoreboard import headline, legend, scoreboard, summaries
from stochrates._review.sources import SOURCES

README = BOOK.parent / "README.md"


def current() -> str:
    """The README, with the scoreboard that the ledger gives."""
    ledger = stored()
    board = scoreboard(ledger)
    items = []
    for name, marks in board.items():
        links = [f"[{mark.item}](book/{mark.page}.ipynb)&nbsp;{mark.sign}" for mark in marks]
        items.append([name, ", ".join(links)])

    title, counts = next(iter(summaries(ledger).items()))
    names = {key: source.name for key, source in SOURCES.items()}
    totals = [[names.get(key, "All"), *(f"{n:,}" for n in line)] for key, line in counts.iterrows()]
    blocks = [
        as_markdown(["Source", "Examples, tables and figures"], items, numbers=False),
        legend(board),
        headline(ledger),
        as_markdown([title, *map(str.capitalize, counts.columns)], totals),
    ]
    pattern = r"(?s)(?<=<!-- scoreboard -->\n).*(?=<!-- /scoreboard -->)"
    return re.sub(pattern, "\n" + "\n\n".join(blocks) + "\n\n", README.read_text("utf-8"))


def as_markdown(header: list[str], rows: list[list[str]], *, numbers: bool = True) -> str:
    """A table. If the columns after the first hold `numbers`, they align on the right."""
    side = "--:" if numbers else ":--"
    lines = [header, [":--"] + [side] * (len(header) - 1), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def figure() -> bytes:
    """The first picture of the chapter on par rates."""
    _, data = pictures(read_notebook(BOOK / "mortgage/par-rates.ipynb"))[0]
    return base64.b64decode(data["image/png"])


if __name__ == "__main__":
    replace(README, current().encode())
    replace(BOOK / "_static/readme.png", figure())
