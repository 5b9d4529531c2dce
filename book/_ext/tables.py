"""Tables as document nodes, which the site numbers and the print edition fits to its page."""

from collections.abc import Sequence

from docutils import nodes
from sphinx import addnodes

Cell = str | nodes.Node


def latex(text: str) -> nodes.raw:
    return nodes.raw("", text, format="latex")


def table(
    header: Sequence[str],
    rows: Sequence[Sequence[Cell]],
    right: Sequence[bool],
    caption: str = "",
    name: str = "",
) -> list[nodes.Node]:
    """A table whose `right` columns align on the right. One with a caption and a name gets a number."""
    group = nodes.tgroup(cols=len(header))
    group += [nodes.colspec(colwidth=1) for _ in header]
    for section, lines in ((nodes.thead(), [header]), (nodes.tbody(), rows)):
        group += section
        for line in lines:
            section += nodes.row("", *map(_entry, line, right))
    result = nodes.table(classes=["sr-table", "colwidths-auto"], ids=[name] if name else [])
    if len(rows) > 12 or not caption:
        result["classes"].append("longtable")  # may break across pages
    if caption:
        result += nodes.title(text=caption)
    result += group
    return [addnodes.tabular_col_spec(spec=_print_columns(header, rows, right)), result]


def _entry(cell: Cell, right: bool) -> nodes.entry:
    entry = nodes.entry(classes=["sr-number"] if right else [])
    if cell != "":  # in print, an empty paragraph doubles the height of its row
        entry += nodes.paragraph("", "", nodes.Text(cell) if isinstance(cell, str) else cell)
    return entry


def _print_columns(header: Sequence[str], rows: Sequence[Sequence[Cell]], right: Sequence[bool]) -> str:
    """Columns that share the line by their need, so that no table can run off the page."""
    needs = []
    for title, cells, number in zip(header, zip(*rows, strict=True), right, strict=True):
        texts = [cell if isinstance(cell, str) else cell.astext() for cell in cells]
        longest_word = max(map(len, " ".join([title, *texts]).split()), default=0)
        line = max(map(len, texts))
        if not number:
            line = min(line, 16 + line // 5)  # text may wrap
        needs.append(3 + max(longest_word + 1, line, len(title) // 2))
    total = max(sum(needs), 85)
    sides = [r"\raggedleft" if number else r"\raggedright" for number in right]
    return "".join(
        rf">{{{side}\arraybackslash}}\X{{{need}}}{{{total}}}" for side, need in zip(sides, needs, strict=True)
    )
