"""Choosing among a table's series and dates, or naming the choices."""

import datetime as dt
import re
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from stochrates._core.checks import InputError

from ._cells import PER_YEAR, is_missing, number, plain, spelling, tenor
from ._columns import Columns, column_names, columns_by_name
from ._files import listed
from ._request import Request
from ._rows import too_short
from ._series import UNLABELLED, Series
from ._table import Table, dates_above
from ._values import is_no_rate, series_basis
from ._words import ASIDE, DATE, FOREIGN, NEUTRAL, SWAPS, TIME, has

Families = dict[str, list[Series]]
_YEAR = re.compile(r"(?<!\d)(19|20)\d\d(?!\d)")


def one_history(table: Table, everything: list[Series], request: Request, unit: str) -> Series:
    """The series that `column` names, or the only one there is. Bare maturities are in `unit`."""
    column = request.column
    choices = [s for s in everything if _could_be_rates(table, s.name, s)] or everything
    found = choices
    if column is not None:
        term = tenor(str(column)) or (number(str(column)) or [-1.0])[0]
        scale = {True: PER_YEAR[unit], False: 1}
        partial = set(_named([s.name for s in everything], column))
        headed = columns_by_name(table).get(spelling(column), [])
        found = (
            [s for s in everything if plain(s.name) == plain(str(column))]
            or [s for s in choices if s.maturity and abs(s.maturity / scale[s.bare] - term) < 1e-6]
            or [s for s in everything if s.name in partial]
            or [s for s in everything if s.column in headed]
        )
        if len(found) > 1:
            found = [s for s in found if s.convention.publisher and s.kind == "spot"] or found
    if len(found) != 1:
        doubt = "the column is in doubt" if found else f"column is {column!r}, and no series has that name"
        whole = len({s.column for s in found}) == 1 and len(set(table.dates.values())) == len(table.body)
        join = f", or position={found[0].column + 1 - table.sheet.index} for all as one" if whole else ""
        raise InputError(f"{doubt}; give column= one of {listed(s.name for s in found or choices)}{join}")
    if not request.names_columns and has("factors?|prices?", plain(found[0].name)):
        raise InputError(f"it seems to hold no rates; if it does, confirm it with column={found[0].name!r}")
    return found[0]


def in_order(table: Table, series: Series) -> list[int]:
    """The rows in which a history has values, oldest first."""
    sheet = table.sheet
    rows = [i for i in series.rows if not is_missing(sheet.cell(i, series.column))]
    if not rows:
        raise InputError(f"{series.name!r} has no values; choose another column or another file")
    if table.dates:
        rows.sort(key=table.dates.__getitem__)
        for a, b in pairwise(rows):
            if table.dates[a] == table.dates[b]:
                places = f"{sheet.place(a)} and {sheet.place(b)}"
                raise InputError(f"the date {table.dates[a]} is duplicated, at {places}; keep one")
        return rows
    # Times that were not understood as dates must at least show that the oldest row is first.
    for j, name in enumerate(table.names):
        texts = [sheet.cell(i, j)[:60] for i in rows]
        headed = re.fullmatch(f"{DATE}|{TIME}", plain(name))
        if j != series.column and (headed or (j not in table.numeric and all(map(_YEAR.search, texts)))):
            keys = list(map(_order_key, texts))
            for n in range(1, len(rows)):
                if keys[n] and (keys[n] < keys[n - 1] or (headed and keys[n] == keys[n - 1])):
                    raise InputError(
                        f"{table.place(rows[n], j)} is {texts[n]!r}, after {texts[n - 1]!r}, which leaves "
                        "the order in doubt; write dates like 2025-10-23, or put the oldest row first and "
                        "remove that column"
                    )
            break
    return rows


def _order_key(text: str) -> list[float]:
    """The numbers in a label such as "H2 2023", with any year first."""
    if read := number(text):
        return [read[0]]
    return [float(run) for run in sorted(re.findall(r"\d+", text), key=lambda run: not _YEAR.match(run))]


def one_curve(
    table: Table, columns: Columns, everything: list[Series], request: Request
) -> tuple[list[Series], str]:
    """The series that make up the curve, and a note if there was a choice."""
    _check_headings(table, everything)
    families: Families = {}
    for s in everything:
        if s.maturity is not None:
            families.setdefault(s.family, []).append(s)
    if request.column is not None:
        asked = _named(list(families), request.column)
        if len(asked) == 1:
            return families[asked[0]], f"The curve is {asked[0]!r}, as asked"
    parts = len(families)
    families = _pooled(families, all_alike=bool(columns.years))
    names, why = list(families), "as it is the only one"
    if len(names) < parts:
        why = "as its parts have no maturity in common"
    if request.column is not None:
        headed = columns_by_name(table).get(spelling(request.column), [])
        above = [name for name in names if {s.column for s in families[name]} <= set(headed)]
        names, why = _named(names, request.column) or above, "as asked"
    else:
        for reason, is_better in _preferences(table, families, request.kind).items():
            better = list(filter(is_better, names))
            if 0 < len(better) < len(names):
                names, why = better, reason
    if len(names) != 1:
        doubt = (
            "the column is in doubt" if names else f"column is {request.column!r}, and no curve has that name"
        )
        times = [s.maturity for members in families.values() for s in members]
        joinable = (columns.terms is None and not columns.keys) or len(set(times)) == len(times)
        join = ", or name the points of one curve in maturities=" if joinable and not columns.years else ""
        raise InputError(f"{doubt}; give column= one of {listed(names or families)}{join}")
    return families[names[0]], f"The curve is {names[0]!r}, {why}" if parts > 1 or columns.keys else ""


def _check_headings(table: Table, everything: list[Series]) -> None:
    """Refuse a table without maturities, or with a heading that looks like one and is not understood."""
    shapes = {re.sub(r"\d+", "0", plain(s.heading)) for s in everything if s.maturity is not None}
    if not shapes:
        names = [name for j, name in enumerate(column_names(table)) if j in table.numeric] or table.names
        raise InputError(
            f"no maturities found among the columns {listed(names)}; give the years of each column, or of "
            f"each row's label, as in maturities={{{names[0]!r}: 0.25}}; for one rate through time use "
            "read_history"
        )
    for s in everything:
        shape = re.sub(r"\d+", "0", plain(s.heading))
        if s.maturity is None and (shape in shapes or re.fullmatch(r"|0([_/]0 ?[ym])?[^\d+]*", shape)):
            raise InputError(
                f"{table.sheet.column(s.column)} is headed {s.heading!r}, which is no clear maturity; "
                "name the columns to read and their years in maturities="
            )


def _pooled(families: Families, all_alike: bool) -> Families:
    """Join the parts of one curve, such as bills and bonds, or deposits and swaps, unless they overlap."""
    groups: dict[frozenset[str], list[str]] = {}
    for name in families:
        text = re.sub(rf"(?<![a-z])({NEUTRAL}|{UNLABELLED})(?![a-z])", " ", plain(name))
        words = re.findall(r"[^\W_]+", re.sub(rf"(?<![a-z])({SWAPS})(?![a-z])", "swap", text))
        groups.setdefault(frozenset([] if all_alike else words), []).append(name)

    def ends(names: list[str]) -> set[str]:
        return {"short" if (s.maturity or 0) <= 1 else "long" for name in names for s in families[name]}

    # Money market rates up to a year may go on as swaps, though only one of the two is labelled.
    for key in [key for key in groups if "swap" in key and key - {"swap"} in groups]:
        labelled, others = groups[key], groups[key - {"swap"}]
        if ends(labelled).isdisjoint(ends(others)):
            others += groups.pop(key)
    pooled = {}
    for names in groups.values():
        members = [s for name in names for s in families[name]]
        count = sum(len({s.maturity for s in families[name]}) for name in names)
        if (
            len(names) > 1
            and len({s.maturity for s in members}) == count
            and len({s.kind for s in members}) == 1
        ):
            pooled[" and ".join(names)] = members
        else:
            pooled |= {name: families[name] for name in names}
    return pooled


def _preferences(table: Table, families: Families, kind: str | None) -> dict[str, Callable[[str], bool]]:
    """The reasons to prefer one curve to another, the strongest first."""
    first = {name: members[0] for name, members in families.items()}
    total = sum(map(len, families.values()))

    def is_apart(name: str, curve: str) -> bool:
        """Whether a family could not be more points of `curve`. If it could, the user must say."""
        shared = {s.maturity for s in families[name]} & {s.maturity for s in families[curve]}
        is_nominal = series_basis(table, first[name])[0] in (None, "nominal")
        is_rate = _could_be_rates(table, name, first[name]) and first[name].kind != "forward"
        return bool(shared) or has(FOREIGN, plain(name)) or not (is_nominal and is_rate)

    return {
        "as it is of the kind asked for": lambda n: kind is not None and first[n].kind == kind,
        "as no other holds rates": lambda n: _could_be_rates(table, n, first[n]),
        "as no other is nominal": lambda n: series_basis(table, first[n])[0] in (None, "nominal"),
        "as it holds the spot rates": lambda n: (
            bool(first[n].convention.publisher) and first[n].kind == "spot"
        ),
        "as discount factors need no convention": lambda n: kind is None and first[n].kind == "discount",
        "as the others are forward rates": lambda n: first[n].kind != "forward",
        "as the other headings name something else": lambda n: (
            UNLABELLED in n and 2 * len(families[n]) > total and all(is_apart(m, n) for m in families)
        ),
    }


def _could_be_rates(table: Table, name: str, series: Series) -> bool:
    is_note = series.maturity is not None and has("notes?", plain(name))  # the instrument
    return (is_note or not has(ASIDE, plain(name))) and not is_no_rate(table, series)


def _named(names: list[str], column: Any) -> list[str]:
    """The names that equal `column`, or else those that contain it as whole words."""
    wanted = plain(str(column))
    exact = [name for name in names if plain(name) == wanted]
    words = re.compile(rf"(?<![^\W_]){re.escape(wanted)}(?![^\W_])")
    return exact or [name for name in names if wanted and words.search(plain(name))]


def day_of(table: Table, series: list[Series], wanted: dt.date | None, counted: bool) -> dt.date | None:
    """The day whose curve is read. If maturities are `counted` from it, it need not stand in the file."""
    if not table.dates:
        written = dates_above(table)
        if wanted and wanted not in written and not counted:
            has_date = f"is of {min(written)}" if written else "has no dates"
            raise InputError(f"date is {wanted}, and the table {has_date}; leave date out")
        return wanted or (min(written) if table.convention.date and written else None)
    full: set[dt.date] = set()
    for s in series:
        for i in s.rows:
            if table.dates[i] not in full and not is_missing(table.sheet.cell(i, s.column)):
                full.add(table.dates[i])
    if not full:
        raise InputError("no date has any values; give a file that holds some")
    day = wanted or max(full)
    if day not in full:
        before, after = [d for d in full if d < day], [d for d in full if d > day]
        nearest = [str(pick(days)) for pick, days in ((max, before), (min, after)) if days]
        raise InputError(
            f"there are no data on {day}; give date= one of the nearest dates with data: "
            + " and ".join(nearest)
        )
    return day


def short_rows(table: Table, columns: Columns, request: Request, series: list[Series]) -> list[int]:
    """The lines that end early. Cells may have slipped, so the user must name a column that they reach."""
    sheet, values = table.sheet, set(columns.values)
    headed = [j for j in table.numeric if table.names[j] or j in values]
    needed = max(headed, default=0) + 1
    short = [i for i in table.body if sheet.separator and len(sheet.rows[i]) < needed]
    if short:
        shortest = min(short, key=lambda i: len(sheet.rows[i]))
        reach = len(sheet.rows[shortest])
        if not request.names_columns or any(s.column >= reach for s in series):
            whole = [name for j, name in enumerate(column_names(table)[:reach]) if j in table.numeric]
            whole = whole if columns.values and min(columns.values) < reach else []
            keyword = "maturities" if request.curve and columns.terms is None else "column"
            named = f", or if none has slipped, choose with {keyword}= among {listed(whole)}" if whole else ""
            raise InputError(too_short(sheet, shortest, len(table.names)) + named)
    return short
