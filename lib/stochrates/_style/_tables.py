"""The book's tables: rounded digits, in one layout."""

import html
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd
from IPython.display import display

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
    keyed = not (isinstance(table.index, pd.RangeIndex) and table.index.name is None)
    header = [*(name or "" for name in table.index.names if keyed), *table.columns]
    labels = table.index.to_frame().itertuples(index=False) if keyed else [()] * len(table)
    rows = [
        [formatted(part, "g") for part in label]
        + [
            formatted(value, formats.get(name, ",.4g"))
            for name, value in zip(table.columns, values, strict=True)
        ]
        for label, values in zip(labels, table.itertuples(index=False), strict=True)
    ]
    names = [", ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in header]
    display(table_bundle(names, rows, caption), raw=True)


def formatted(value: Any, spec: Format) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, str) or not (callable(spec) or pd.api.types.is_number(value)):
        return str(value)
    text = spec(value) if callable(spec) else format(value, spec)
    # The sign of a rounded zero differs between processors.
    return text[1:] if text.startswith("-") and not text.strip("-0.,%") else text


def table_bundle(
    header: Sequence[str], rows: Sequence[Sequence[str]], caption: str, attributes: str = 'class="sr-table"'
) -> dict[str, str]:
    """A table as HTML and as plain text. Columns of numbers align on the right."""
    columns = list(zip(header, *rows, strict=True))
    numeric = [
        2 * sum(cell.lstrip("+-−±$£")[:1].isdigit() and cell.count(" ") < 4 for cell in column[1:])
        > sum(map(bool, column[1:]))
        for column in columns
    ]

    def line(tag: str, cells: Sequence[str]) -> str:
        sides = ["" if right else ' style="text-align:left"' for right in numeric]
        pairs = zip(sides, cells, strict=True)
        return f"<tr>{''.join(f'<{tag}{side}>{html.escape(cell)}</{tag}>' for side, cell in pairs)}</tr>"

    body = "\n".join(line("td", row) for row in rows)
    head = f"<caption>{html.escape(caption)}</caption><thead>{line('th', header)}</thead>"
    return {
        "text/html": f"<table {attributes}>{head}<tbody>\n{body}\n</tbody></table>",
        "text/plain": "\n".join([caption, *(" | ".join(row) for row in [header, *rows])]),
    }
