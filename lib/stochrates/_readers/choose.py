"""Choosing among a table's series: one curve on one day, or one history with its rows in order."""

import datetime as dt
import re
from itertools import pairwise

from stochrates._core.checks import InputError

from .columns import Columns
from .grid.cells import count_or_tenor, is_missing, number, plain, whole_word
from .grid.sheet import listed
from .series import UNLABELLED, Series, matching
from .table import ANY_DATE, Table, dates_above
from .values import could_be_rates, series_basis
from .words import DATE, FOREIGN, NEUTRAL, SWAPS, TIME, YEAR, has

#: The series of each curve, or part of a curve, by its name.
Families = dict[str, list[Series]]

#: The shapes of headings that may be meant as maturities: none at all, "3 Mnth", "1/2 Year" or "1_5Y".
_LIKE_A_MATURITY = re.compile(r"|0([_/]0 ?[ym])?[^\d+]*")


def one_curve(table: Table, columns: Columns, everything: list[Series]) -> tuple[list[Series], str]:
    """The series that make up the curve, and a note if there was a choice."""
    request = table.request
    _check_headings(table, everything)
    parts: Families = {}
    for s in everything:
        if s.maturity is not None:
            parts.setdefault(s.family, []).append(s)
    curves = _pooled(parts, all_alike=bool(request.maturities))

    if request.column is None:
        names, why = _preferred(table, curves, request.kind)
        if len(curves) == 1:
            why = "as it is the only one" if len(parts) == 1 else "as its parts have no maturity in common"
    else:
        names, why = matching(list(parts), request.column), "as asked"
        if len(names) == 1:  # column="Swap" takes the swaps without the deposits
            return parts[names[0]], f"The curve is {names[0]!r}, as asked"
        headed = set(table.columns_called(request.column))  # the heading may be an upper one
        under_it = [name for name in curves if all(s.column in headed for s in curves[name])]
        names = matching(list(curves), request.column) or under_it
    if len(names) != 1:
        raise _which_curve(table, curves, names, columns)
    had_a_choice = len(parts) > 1 or columns.keys
    return curves[names[0]], f"The curve is {names[0]!r}, {why}" if had_a_choice else ""


def _which_curve(table: Table, curves: Families, names: list[str], columns: Columns) -> InputError:
    """The complaint when `names` holds several curves, or none."""
    request = table.request
    doubt = "the column is in doubt" if names else f"column is {request.column!r}, and no curve has that name"
    advice = f"give column= one of {listed(names or curves)}"
    maturities = [s.maturity for s in _members(curves, list(curves))]
    has_a_column_each = columns.terms is None and not columns.keys
    if not request.maturities and (has_a_column_each or len(set(maturities)) == len(maturities)):
        advice += ", or name the points of one curve in maturities="
    return InputError(f"{doubt}; {advice}")


def _labels_of_rows(table: Table) -> list[str]:
    """The cells that tell the rows apart, if the table is long enough to have a maturity in each row."""
    full = [j for j in range(len(table.names)) if j not in table.dated_by and all(table.cells(j))]
    j = max(full, key=lambda j: 0 if j in table.numeric else len(set(table.cells(j))), default=0)
    is_long = not table.has_one_row_per_date and len(set(table.cells(j))) >= len(table.numeric)
    return table.cells(j) if is_long and table.numeric - {j} else []


def _check_headings(table: Table, everything: list[Series]) -> None:
    """Refuse a table without maturities, or with a heading that looks like one and is not understood."""
    understood = {_shape(s) for s in everything if s.maturity is not None}
    if not understood:
        names = [table.unique_names[j] for j in sorted(table.numeric)] or table.names
        raise InputError(
            f"no maturities found among the columns {listed(names)}; give the years of each column, or of "
            f"each row's label, as in maturities={{{(_labels_of_rows(table) or names)[0]!r}: 0.25}}; for one "
            "rate through time use read_history"
        )
    for s in everything:
        if s.maturity is None and (_shape(s) in understood or _LIKE_A_MATURITY.fullmatch(_shape(s))):
            raise InputError(
                f"{table.sheet.column(s.column)} is headed {s.term.text!r}, which is no clear maturity; "
                "name the columns to read and their years in maturities="
            )


def _shape(series: Series) -> str:
    """A heading with 0 for each number, so that Z25Y and Z100Y are alike."""
    return re.sub(r"\d+", "0", plain(series.term.text))


def _members(families: Families, names: list[str]) -> list[Series]:
    return [s for name in names for s in families[name]]


def _maturities(members: list[Series]) -> set[float]:
    return {s.maturity for s in members if s.maturity is not None}


def _pooled(parts: Families, all_alike: bool) -> Families:
    """Join the parts of one curve, such as bills and bonds, or deposits and swaps, unless they overlap."""
    groups: dict[frozenset[str], list[str]] = {}
    for name in parts:
        groups.setdefault(frozenset() if all_alike else _telling_words(name), []).append(name)

    # In "EUR 3M,EUR 2Y swap", money market rates go on as swaps, though only one of the two is labelled.
    for words in list(groups):
        unlabelled = words - {"swap"}
        if "swap" in words and unlabelled in groups:
            swaps, others = (_maturities(_members(parts, groups[key])) for key in (words, unlabelled))
            if max(swaps) <= 1 < min(others) or max(others) <= 1 < min(swaps):  # they meet at one year
                groups[unlabelled] += groups.pop(words)

    curves = {}
    for names in groups.values():
        members = _members(parts, names)
        overlap = len(_maturities(members)) < sum(len(_maturities(parts[name])) for name in names)
        if not overlap and len({s.kind for s in members}) == 1:
            curves[" and ".join(names)] = members
        else:
            curves.update({name: parts[name] for name in names})
    return curves


def _telling_words(name: str) -> frozenset[str]:
    """The words that tell one curve from another: "UK gilt yield" has "uk", and "Deposit" has "swap"."""
    text = re.sub(whole_word(f"{NEUTRAL}|{UNLABELLED}"), " ", plain(name))
    text = re.sub(whole_word(SWAPS), "swap", text)
    return frozenset(re.findall(r"[^\W_]+", text))


def _preferred(table: Table, curves: Families, kind: str | None) -> tuple[list[str], str]:
    """The curves that no preference rules out, and the last reason that ruled any out."""
    first = {name: members[0] for name, members in curves.items()}
    kinds = {name: s.kind for name, s in first.items()}
    rates = {name for name, s in first.items() if could_be_rates(table, name, s)}
    nominal = {name for name, s in first.items() if series_basis(table, s).value in (None, "nominal")}
    not_forward = {name for name in curves if kinds[name] != "forward"}
    preferences = {  # the strongest first
        "as it is of the kind asked for": {name for name in curves if kind and kinds[name] == kind},
        "as no other holds rates": rates,
        "as no other is nominal": nominal,
        "as it holds the spot rates": {name for name, s in first.items() if s.is_published_spot},
        "as discount factors need no convention": {n for n in curves if not kind and kinds[n] == "discount"},
        "as the others are forward rates": not_forward,
        "as the other headings name something else": _main_curve(curves, rates & nominal & not_forward),
    }
    names, why = list(curves), ""
    for reason, favoured in preferences.items():
        better = [name for name in names if name in favoured]
        if 0 < len(better) < len(names):
            names, why = better, reason
    return names, why


def _main_curve(curves: Families, rivals: set[str]) -> set[str]:
    """The unlabelled curve that has most of the series, as in "2Y,5Y,10Y,10Y swap", or else nothing.

    In "2Y,5Y,10Y,30Y swap" the rival could be one more point of that curve, so the user must say.
    """
    main = max(curves, key=lambda name: len(curves[name]))
    if UNLABELLED not in main or len(curves[main]) <= sum(map(len, curves.values())) / 2:
        return set()
    maturities = _maturities(curves[main])
    apart = [name for name in rivals if maturities.isdisjoint(_maturities(curves[name]))]
    return {main} if all(has(FOREIGN, plain(name)) for name in apart) else set()


def one_day(table: Table, series: list[Series], counted: bool) -> dt.date | None:
    """The day whose curve is read. If maturities are `counted` from it, it need not stand in the file."""
    if table.dates:
        return _day_with_data(table, series, table.request.date)
    written = dates_above(table, within=ANY_DATE)
    if table.request.date is None:
        return min(written) if written and table.convention.date else None
    if table.request.date not in written and not counted:
        has_date = f"is of {' or '.join(map(str, sorted(written)))}" if written else "has no dates"
        raise InputError(f"date is {table.request.date}, and the table {has_date}; leave date out")
    return table.request.date


def _day_with_data(table: Table, series: list[Series], wanted: dt.date | None) -> dt.date:
    days: set[dt.date] = set()
    for s in series:
        for i in s.rows:
            if table.dates[i] not in days and not is_missing(table.sheet.cell(i, s.column)):
                days.add(table.dates[i])
    if not days:
        raise InputError("no date has any values; give a file that holds some")
    if wanted is not None and wanted not in days:
        before, after = sorted(d for d in days if d < wanted), sorted(d for d in days if d > wanted)
        nearest = " and ".join(map(str, before[-1:] + after[:1]))
        raise InputError(f"there are no data on {wanted}; give date= one of the nearest with data: {nearest}")
    return wanted or max(days)


def one_history(table: Table, everything: list[Series], unit: str) -> Series:
    """The series that `column` names, or the only one there is. Bare maturities are in `unit`."""
    column = table.request.column
    choices = [s for s in everything if could_be_rates(table, s.name, s)] or everything
    found = choices if column is None else _asked_for(table, everything, choices, unit)
    if len(found) != 1:
        doubt = "the column is in doubt" if found else f"column is {column!r}, and no series has that name"
        advice = f"give column= one of {listed(s.name for s in found or choices)}"
        if len({s.column for s in found}) == 1 and table.has_one_row_per_date:  # "date,type,rate"
            advice += f", or position={table.sheet.position(found[0].column)} for all as one"
        raise InputError(f"{doubt}; {advice}")
    if not table.request.names_columns and has("factors?|prices?", plain(found[0].name)):
        raise InputError(f"it seems to hold no rates; if it does, confirm it with column={found[0].name!r}")
    return found[0]


def _asked_for(table: Table, everything: list[Series], rates: list[Series], unit: str) -> list[Series]:
    """The series with that name, or else that maturity, or else those words, or else that heading."""
    column = table.request.column
    years = count_or_tenor(str(column))
    names, headed = set(matching([s.name for s in everything], column)), set(table.columns_called(column))
    found = (
        [s for s in everything if plain(s.name) == plain(str(column))]
        or [s for s in rates if years and s.maturity and abs(s.term.years(unit) - years) < 1e-6]
        or [s for s in everything if s.name in names]
        or [s for s in everything if s.column in headed]
    )
    # The Federal Reserve has several series of ten years, of which SVENY10 is the spot rate.
    return [s for s in found if s.is_published_spot] or found


def in_order(table: Table, series: Series) -> list[int]:
    """The rows in which a history has values, oldest first."""
    sheet = table.sheet
    rows = [i for i in series.rows if not is_missing(sheet.cell(i, series.column))]
    if not rows:
        raise InputError(f"{series.name!r} has no values; choose another column or another file")
    if not table.dates:
        _check_order(table, series, rows)
        return rows
    rows.sort(key=lambda i: table.dates[i])
    for a, b in pairwise(rows):
        if table.dates[a] == table.dates[b]:
            places = f"{sheet.place(a)} and {sheet.place(b)}"
            raise InputError(f"the date {table.dates[a]} is duplicated, at {places}; keep one")
    return rows


def _check_order(table: Table, series: Series, rows: list[int]) -> None:
    """Times that were not understood as dates, such as "H2 2023", must show that the oldest row is first."""
    for j, name in enumerate(table.plain_names):
        headed = re.fullmatch(f"{DATE}|{TIME}", name)  # else a remark may repeat a year
        texts = [table.sheet.cell(i, j)[:60] for i in rows]
        if j != series.column and (headed or (j not in table.numeric and all(map(YEAR.search, texts)))):
            break
    else:
        return
    for n, (before, time) in enumerate(pairwise(map(_sortable, texts)), 1):
        if time and (time < before or (headed and time == before)):
            raise InputError(
                f"{table.place(rows[n], j)} is {texts[n]!r}, after {texts[n - 1]!r}, which leaves the order "
                "in doubt; write dates like 2025-10-23, or put the oldest row first and remove that column"
            )


def _sortable(text: str) -> list[float]:
    """The numbers in a label, with any year first: "H2 2023" gives 2023 and 2."""
    numbers = sorted(re.findall(r"\d+", text), key=lambda digits: not YEAR.match(digits))
    return [found.value] if (found := number(text)) else list(map(float, numbers))
