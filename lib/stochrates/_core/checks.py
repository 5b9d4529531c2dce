"""Validation at the library's boundary: each check returns a clean value or names what is wrong."""

import inspect
import math
import numbers
import reprlib
import warnings
from collections.abc import Collection
from traceback import walk_stack
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stochrates import InputError

Array = NDArray[np.float64]
Flags = NDArray[np.bool_]
T = TypeVar("T")

MAX_TREE_STEPS = 50_000
MAX_FORWARDS = 1_000
MAX_ARRAY_CELLS = 250_000_000  # 2 GB of doubles


def refusal(name: str, value: Any, wanted: str) -> InputError:
    """The usual form of a message: the argument, its value, and what to give in its place."""
    return InputError(f"{name} is {reprlib.repr(value)}; give {wanted}")


def warn(message: str) -> None:
    """Warn of a doubtful result, and point at the line that called the library."""
    modules = [frame.f_globals.get("__name__", "") for frame, _ in walk_stack(inspect.currentframe())]
    in_library = [module.startswith("stochrates.") for module in modules] + [False]
    warnings.warn(message, stacklevel=in_library.index(False) + 1)


def number(
    name: str,
    value: Any,
    *,
    above: float | None = None,
    at_least: float | None = None,
    at_most: float | None = None,
) -> float:
    """One finite real number within the given bounds."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not _finite(value):
        raise refusal(name, value, "a finite number")
    value = float(value)
    if above is not None and value <= above:
        raise InputError(f"{name} is {value:g}; give a number above {above:g}")
    if at_least is not None and value < at_least:
        raise InputError(f"{name} is {value:g}; give a number of at least {at_least:g}")
    if at_most is not None and value > at_most:
        raise InputError(f"{name} is {value:g}; give a number of at most {at_most:g}")
    return value


def _finite(value: numbers.Real) -> bool:
    try:
        return math.isfinite(value)
    except OverflowError:  # an integer that no double can hold
        return False


def integer(name: str, value: Any, *, at_least: int = 1, at_most: int | None = None) -> int:
    """One whole number within the given bounds. A float such as 1e5 counts."""
    whole = isinstance(value, numbers.Integral) or number(name, value).is_integer()
    if isinstance(value, bool) or not whole:
        raise InputError(f"{name} is {value}; give a whole number")
    if value < at_least:
        raise InputError(f"{name} is {int(value):,}; give a whole number of at least {at_least:,}")
    if at_most is not None and value > at_most:
        raise InputError(f"{name} is {int(value):,}; the limit is {at_most:,}, so give a smaller number")
    return int(value)


def array(name: str, values: Any, *, ndim: int | None = 1, **bounds: float) -> Array:
    """A read-only copy of finite numbers, each within the bounds that `number` takes."""
    try:
        if np.asarray(values).dtype.kind in "UScMm":  # NumPy would turn text and dates into numbers
            raise TypeError
        result = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise refusal(name, values, "real numbers, in rows of one length") from None
    if ndim is not None and (result.ndim != ndim or result.size == 0):
        shape = "list" if ndim == 1 else "table"
        raise refusal(name, values, f"a {shape} of one or more numbers")
    if result.size:
        # A NaN is both the smallest and the largest, so the two extremes stand for every element.
        for extreme in (result.argmin(), result.argmax()):
            place = [int(i) for i in np.unravel_index(extreme, result.shape)]
            number(f"{name}{place}" if place else name, float(result.flat[extreme]), **bounds)
    result.flags.writeable = False
    return result


def decimal_rates(name: str, rates: ArrayLike) -> None:
    """Refuse rates beyond 100% a year, which are almost always percentages."""
    _refuse_percentages(name, rates, "rates", limit=1)


def volatilities(name: str, values: ArrayLike, *, limit: float = 3) -> None:
    """Refuse volatilities that are negative, or so large that they must be percentages."""
    if np.min(values) < 0:
        raise InputError(f"{name} has the value {np.min(values):g}; give a volatility of at least 0")
    _refuse_percentages(name, values, "volatilities", limit)


def _refuse_percentages(name: str, values: ArrayLike, kind: str, limit: float) -> None:
    largest = float(np.ravel(values)[np.argmax(np.abs(values))])
    if abs(largest) > limit:
        raise InputError(
            f"{name} has the value {largest:g}, which means {largest:.0%} a year; {kind} are decimals, "
            f"so write {largest / 100:g} for {largest:g}%"
        )


def rate(name: str, value: Any, **bounds: float) -> float:
    """One yearly rate, as a decimal, within the bounds that `number` takes."""
    decimal_rates(name, number(name, value))
    return number(name, value, **bounds)


def increasing(name: str, values: Array) -> None:
    """Refuse values that repeat or fall."""
    falls = np.diff(values) <= 0
    if falls.any():
        i = falls.argmax()
        raise InputError(
            f"{name}[{i + 1}] is {values[i + 1]:g}, after {values[i]:g}; give each once, in rising order"
        )


def same_length(**lists: Collection[Any]) -> None:
    """Refuse lists whose lengths differ."""
    if len({len(values) for values in lists.values()}) > 1:
        lengths = " and ".join(f"{name} has {len(values)}" for name, values in lists.items())
        raise InputError(f"{lengths} values; give the same number of each")


def choice(name: str, value: T, options: Collection[Any]) -> T:
    """One of a fixed set of options."""
    if not isinstance(value, str | numbers.Real) or value not in list(options):
        raise InputError(f"{name} is {reprlib.repr(value)}; choose from {', '.join(map(repr, options))}")
    return value


def instance(name: str, value: T, kind: Any, wanted: str) -> T:
    """An object of the expected kind, which `wanted` describes to the user."""
    if not isinstance(value, kind):
        raise refusal(name, value, wanted)
    return value


def array_size(description: str, cells: int) -> None:
    """Refuse, before allocating it, an array past the limit."""
    if cells > MAX_ARRAY_CELLS:
        raise InputError(
            f"{description} needs an array of {cells:,} numbers, and the limit is {MAX_ARRAY_CELLS:,}; "
            "ask for fewer, or run in batches with different seeds"
        )


def store(frozen: object, **fields: Any) -> None:
    """Replace fields of a frozen dataclass by their validated values."""
    for name, value in fields.items():
        object.__setattr__(frozen, name, value)
