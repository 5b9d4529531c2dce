"""Choosing one curve among a table's series, and one day among its dates."""

import datetime as dt
import re

from stochrates._core.checks import InputError

from ._cells import is_missing, plain
from ._columns import Columns
from ._request import Request
from ._series import UNLABELLED, Series, matching
from ._sheet import listed
from ._table import Table, dates_above
from ._values import could_be_rates, series_basis
from ._words import FOREIGN, NEUTRAL, SWAPS, has, whole_word

#: The series of each curve, or part of a curve, by its name.
Families = dict[str, list[Series]]

#: The shapes of headings that may be meant as maturities: none at all, "3 Mnth", "1/2 Year" or "1_5Y".
_LIKE_A_MATURITY = re.compile(r"|0([_/]0 ?[ym])?[^\d+]*")


def one_curve(
    table: Table, columns: Columns, everything: list[Series], request: Request
) -> tuple[list[Series], str]:
    """The series that make up the curve, and a note if there was a choice."""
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
        names = matching(list(curves), request.column) or _under_heading(table, curves, request.column)
    if len(names) != 1:
        raise _which_curve(curves, names, columns, request)
    had_a_choice = len(parts) > 1 or columns.keys
    return curves[names[0]], f"The curve is {names[0]!r}, {why}" if had_a_choice else ""


def _under_heading(table: Table, curves: Families, heading: object) -> list[str]:
    """The curves that stand wholly under some heading, which may be an upper one."""
    headed = set(table.columns_called(heading))
    return [name for name, members in curves.items() if all(s.column in headed for s in members)]


def _which_curve(curves: Families, names: list[str], columns: Columns, request: Request) -> InputError:
    """The complaint when `names` holds several curves, or none."""
    doubt = "the column is in doubt" if names else f"column is {request.column!r}, and no curve has that name"
    advice = f"give column= one of {listed(names or curves)}"
    maturities = [s.maturity for s in _members(curves, list(curves))]
    has_a_column_each = columns.terms is None and not columns.keys
    if not request.maturities and (has_a_column_each or len(set(maturities)) == len(maturities)):
        advice += ", or name the points of one curve in maturities="
    return InputError(f"{doubt}; {advice}")


def _check_headings(table: Table, everything: list[Series]) -> None:
    """Refuse a table without maturities, or with a heading that looks like one and is not understood."""
    understood = {_shape(s) for s in everything if s.maturity is not None}
    if not understood:
        names = table.numeric_names or table.names
        raise InputError(
            f"no maturities found among the columns {listed(names)}; give the years of each column, or of "
            f"each row's label, as in maturities={{{names[0]!r}: 0.25}}; for one rate through time use "
            "read_history"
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
        words = frozenset() if all_alike else _telling_words(name)
        groups.setdefault(words, []).append(name)

    # In "EUR 3M,EUR 2Y swap", money market rates go on as swaps, though only one of the two is labelled.
    for words in list(groups):
        unlabelled = words - {"swap"}
        if "swap" in words and unlabelled in groups:
            swaps, others = _members(parts, groups[words]), _members(parts, groups[unlabelled])
            if _ends(swaps).isdisjoint(_ends(others)):
                groups[unlabelled] += groups.pop(words)

    curves = {}
    for names in groups.values():
        if len(names) > 1 and _fit_together(parts, names):
            curves[" and ".join(names)] = _members(parts, names)
        else:
            curves.update({name: parts[name] for name in names})
    return curves


def _telling_words(name: str) -> frozenset[str]:
    """The words that tell one curve from another: "UK gilt yield" has "uk", and "Deposit" has "swap"."""
    text = re.sub(whole_word(f"{NEUTRAL}|{UNLABELLED}"), " ", plain(name))
    text = re.sub(whole_word(SWAPS), "swap", text)
    return frozenset(re.findall(r"[^\W_]+", text))


def _ends(members: list[Series]) -> set[str]:
    """The ends of the curve at which some series lie. They meet at one year."""
    return {"short" if maturity <= 1 else "long" for maturity in _maturities(members)}


def _fit_together(parts: Families, names: list[str]) -> bool:
    """Whether some parts are of one kind, and have no maturity in common."""
    members = _members(parts, names)
    apart = sum(len(_maturities(parts[name])) for name in names)
    return len(_maturities(members)) == apart and len({s.kind for s in members}) == 1


def _preferred(table: Table, curves: Families, kind: str | None) -> tuple[list[str], str]:
    """The curves that no preference rules out, and the last reason that ruled any out."""
    first = {name: members[0] for name, members in curves.items()}
    kinds = {name: s.kind for name, s in first.items()}
    as_asked = {name for name in curves if kind and kinds[name] == kind}
    rates = {name for name, s in first.items() if could_be_rates(table, name, s)}
    nominal = {name for name, s in first.items() if series_basis(table, s).value in (None, "nominal")}
    spot = {name for name, s in first.items() if s.is_published_spot}
    factors = {name for name in curves if not kind and kinds[name] == "discount"}
    not_forward = {name for name in curves if kinds[name] != "forward"}
    preferences = {  # the strongest first
        "as it is of the kind asked for": as_asked,
        "as no other holds rates": rates,
        "as no other is nominal": nominal,
        "as it holds the spot rates": spot,
        "as discount factors need no convention": factors,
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
    for name in rivals:
        if maturities.isdisjoint(_maturities(curves[name])) and not has(FOREIGN, plain(name)):
            return set()
    return {main}


def one_day(table: Table, series: list[Series], wanted: dt.date | None, counted: bool) -> dt.date | None:
    """The day whose curve is read. If maturities are `counted` from it, it need not stand in the file."""
    if table.dates:
        return _day_with_data(table, series, wanted)
    written = dates_above(table)
    if wanted is None:
        return min(written) if written and table.convention.date else None
    if wanted not in written and not counted:
        has_date = f"is of {min(written)}" if written else "has no dates"
        raise InputError(f"date is {wanted}, and the table {has_date}; leave date out")
    return wanted


def _day_with_data(table: Table, series: list[Series], wanted: dt.date | None) -> dt.date:
    days: set[dt.date] = set()
    for s in series:
        for i in s.rows:
            if table.dates[i] not in days and not is_missing(table.sheet.cell(i, s.column)):
                days.add(table.dates[i])
    if not days:
        raise InputError("no date has any values; give a file that holds some")
    if wanted is None:
        return max(days)
    if wanted not in days:
        before = max((day for day in days if day < wanted), default=None)
        after = min((day for day in days if day > wanted), default=None)
        nearest = " and ".join(str(day) for day in (before, after) if day)
        raise InputError(
            f"there are no data on {wanted}; give date= one of the nearest dates with data: {nearest}"
        )
    return wanted
