"""The book's tables: rounded digits, in one layout."""

import html
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd

Format = str | Callable[[Any], str]


def show(table: pd.DataFrame, formats: Format | Mapping[Any, Format] = ",.4g", *, caption: str) -> None:
    """Display a table with rounded, aligned digits. Its index becomes the first columns.

    Parameters
    ----------
    formats
        A format specification such as ".2%", a function of the value, or either for each column.
        Text is shown as it is, and a missing value as a blank.
    caption
        What the table holds, with its units.
    """
    if not isinstance(formats, Mapping):
        formats = dict.fromkeys(table.columns, formats)
    specs = [formats.get(name, ",.4g") for name in table.columns]
    header = list(table.columns)
    rows = [list(map(formatted, values, specs)) for values in table.itertuples(index=False)]
    index_only_counts = isinstance(table.index, pd.RangeIndex) and table.index.name is None
    if not index_only_counts:
        header = [name or "" for name in table.index.names] + header
        rows = [label + row for label, row in zip(headings(table.index), rows, strict=True)]
    names = [", ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in header]
    display(table_bundle(names, rows, caption))


def display(bundle: dict[str, str]) -> None:
    """Show a table, given as HTML and as plain text, below the notebook's cell."""
    import IPython.display  # slow to load, and the command has no use for it

    IPython.display.display(bundle, raw=True)


def headings(index: pd.Index) -> list[list[str]]:
    """The headings of each row or column, one for each level."""
    return [[formatted(part, "g") for part in label] for label in index.to_frame().itertuples(index=False)]


def formatted(value: Any, spec: Format) -> str:
    """A value as text. A missing one is blank."""
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, str) or not (callable(spec) or pd.api.types.is_number(value)):
        return str(value)
    text = spec(value) if callable(spec) else format(value, spec)
    # The sign of a rounded zero differs between processors.
    return text[1:] if text.startswith("-") and not text.strip("-0.,%") else text


def table_bundle(
    header: Sequence[str], rows: Sequence[Sequence[str]], caption: str, css_class: str = "sr-table"
) -> dict[str, str]:
    """A table as HTML and as plain text. Columns of numbers align on the right."""
    columns = [[row[j] for row in rows] for j in range(len(header))]
    sides = ["" if _mostly_numbers(column) else ' style="text-align:left"' for column in columns]

    def line(tag: str, texts: Sequence[str]) -> str:
        cells = [f"<{tag}{side}>{html.escape(text)}</{tag}>" for side, text in zip(sides, texts, strict=True)]
        return f"<tr>{''.join(cells)}</tr>"

    body = "\n".join(line("td", row) for row in rows)
    head = f"<caption>{html.escape(caption)}</caption><thead>{line('th', header)}</thead>"
    return {
        "text/html": f'<table class="{css_class}">{head}<tbody>\n{body}\n</tbody></table>',
        "text/plain": "\n".join([caption, *(" | ".join(row) for row in [header, *rows])]),
    }


def _mostly_numbers(column: Sequence[str]) -> bool:
    """Whether most filled cells start with a digit, and are too short to be sentences."""
    filled = [cell for cell in column if cell]
    numbers = [cell for cell in filled if cell.lstrip("+-−±$£")[:1].isdigit() and cell.count(" ") < 4]
    return len(numbers) > len(filled) / 2
