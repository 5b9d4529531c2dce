"""Read publishers' files as they are, and compare the results with the folder's expected.json.

Usage: python tools/check_market_files.py FOLDER

expected.json gives values in per cent, as they stand in the cells: under "curves", each file's kind and
its rates by date and maturity; under "histories", each file's count of values and its first and last.
"""

import argparse
import json
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from stochrates import InputError, read_curve, read_history

TOLERANCE = 1e-9  # per cent: only the arithmetic of a bootstrap comes between a cell and its value


def curve_misses(path: Path, expected: dict[str, Any]) -> Iterator[str]:
    """Each rate that the file's curves do not give back."""
    for date, rates in expected["dates"].items():
        curve = read_curve(path, date=date)
        rate = curve.par_yield if expected["kind"] == "par" else curve.zero_rate
        for maturity, wanted in rates.items():
            found = 100 * rate(float(maturity))
            if not abs(found - wanted) <= TOLERANCE:
                yield f"{date}, {maturity} years: read {found}, expected {wanted}"


def history_misses(path: Path, expected: dict[str, Any]) -> Iterator[str]:
    """Each way in which the file's history differs from what is expected."""
    history = read_history(path, column=expected.get("column"))
    if len(history) != expected["non_missing"]:
        yield f"read {len(history)} values, expected {expected['non_missing']}"
    for end, i in (("first", 0), ("last", -1)):
        wanted, value, date = expected[end], 100 * history.iloc[i], str(history.index[i])[:10]
        if not abs(value - wanted["value"]) <= TOLERANCE or date != wanted.get("date", date):
            yield f"{end}: read {value} on {date}, expected {wanted}"


def misses_in(path: Path, curves: dict[str, Any], histories: dict[str, Any]) -> list[str]:
    """What is amiss with one file. A publisher's own file should not even bring a warning."""
    try:
        with warnings.catch_warnings(action="error", category=UserWarning):
            if path.name in histories:
                return list(history_misses(path, histories[path.name]))
            if path.name in curves:
                return list(curve_misses(path, curves[path.name]))
    except (InputError, UserWarning) as error:
        return [str(error)]
    return ["not listed"]


def main(arguments: list[str] | None = None) -> int:
    """Report on each file, and return 1 if any is missed."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="the folder that holds the files and expected.json")
    folder = parser.parse_args(arguments).folder
    if not (folder / "expected.json").is_file():
        parser.error(f"{folder} has no expected.json")
    expected = json.loads((folder / "expected.json").read_text("utf-8"))
    curves, histories = expected.get("curves", {}), expected.get("histories", {})
    present = {path.name for path in folder.iterdir() if path.suffix.lower() in (".csv", ".xlsx")}
    names, failed = sorted({*present, *curves, *histories}), 0
    for name in names:
        misses = misses_in(folder / name, curves, histories)
        if misses:
            failed += 1
        print(f"{'MISS' if misses else 'ok  '} {name}", *misses, sep="\n       ")
    print(f"{len(names) - failed} of {len(names)} files read to their expected values")
    return 1 if failed or not names else 0


if __name__ == "__main__":
    sys.exit(main())
