"""Refresh what the README takes from the book: the scoreboard and one figure."""

import base64
import re

from notebooks import BOOK
from storing import pictures, read_notebook, replace

from stochrates._ledger import SOURCES, headline, legend, marks, parts, stored, summaries

README = BOOK.parent / "README.md"


def current() -> str:
    """The README, with the scoreboard that the ledger gives."""
    ledger = stored()
    by_source = {source: marks(ledger, source) for source in parts()}
    board = [["Source", "Examples, tables and figures"], [":--", ":--"]]
    for source, found in by_source.items():
        links = [f"[{mark.item}](book/{mark.page}.ipynb)&nbsp;{mark.sign}" for mark in found]
        board.append([SOURCES[source], ", ".join(links)])

    title, counts = next(iter(summaries(ledger).items()))
    lines = [[title, *map(str.capitalize, counts.columns)], [":--", *["--:"] * len(counts.columns)]]
    lines += [[SOURCES.get(key, "All"), *(f"{n:,}" for n in line)] for key, line in counts.iterrows()]

    key = legend([mark for found in by_source.values() for mark in found])
    blocks = [as_markdown(board), key, headline(ledger), as_markdown(lines)]
    pattern = r"(?s)(?<=<!-- scoreboard -->\n).*(?=<!-- /scoreboard -->)"
    return re.sub(pattern, "\n" + "\n\n".join(blocks) + "\n\n", README.read_text("utf-8"))


def as_markdown(lines: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def figure() -> bytes:
    """The first picture of the chapter on par rates."""
    _, data = pictures(read_notebook(BOOK / "mortgage/par-rates.ipynb"))[0]
    return base64.b64decode(data["image/png"])


if __name__ == "__main__":
    replace(README, current().encode())
    replace(BOOK / "_static/readme.png", figure())
