"""The humped volatility of a forward rate, and its integrated covariance."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stochrates._core import checks
from stochrates._core.checks import Array, InputError

MAX_YEARS = 500
_MAX_VOLATILITY = 3


def check_volatility(name: str, values: ArrayLike) -> None:
    """Refuse volatilities that are negative, or so large that they must be percentages."""
    lowest, highest = float(np.min(values)), float(np.max(values))
    if lowest < 0:
        raise InputError(f"{name} has the value {lowest:g}; give a volatility of at least 0")
    if highest > _MAX_VOLATILITY:
        raise InputError(
            f"{name} has the value {highest:g}, which means {highest:.0%}; volatilities are decimals, "
            f"so write {highest / 100:g} for {highest:g}%"
        )


@dataclass(frozen=True)
class Abcd:
    """The volatility ``(a + b u) exp(-c u) + d`` of a forward rate that resets in ``u`` years.

    Call it with ``u`` for that volatility, which is 0 once the rate has reset (``u < 0``).

    Parameters
    ----------
    a, b, c, d : float
        The volatility is ``a + d`` at the reset and tends to `d` long before it; both are decimals a
        year. `b` raises the hump and `c`, a rate of decay a year, is at least 0.

    Examples
    --------
    >>> volatility = Abcd(-0.0629, 0.117, 0.6, 0.148)
    >>> round(volatility(0), 4), round(volatility(2), 4)
    (0.0851, 0.1995)
    """

    a: float
    b: float
    c: float
    d: float

    def __post_init__(self) -> None:
        checks.store(
            self,
            a=checks.number("a", self.a),
            b=checks.number("b", self.b, at_least=-100, at_most=100),
            c=checks.number("c", self.c, at_least=0, at_most=1000),
            d=checks.number("d", self.d),
        )
        check_volatility("d", self.d)
        check_volatility("a + d", self.a + self.d)

    def __call__(self, u: ArrayLike) -> Any:
        u = checks.array("u", u, ndim=None, at_most=MAX_YEARS)
        ahead = np.maximum(u, 0)
        return _plain(np.where(u < 0, 0, (self.a + self.b * ahead) * np.exp(-self.c * ahead) + self.d))

    def covariance(self, start: ArrayLike, end: ArrayLike, reset_i: ArrayLike, reset_j: ArrayLike) -> Any:
        """The integral from `start` to `end` of the product of two forward rates' volatilities.

        It leaves out their correlation, and stops at the earlier reset. All four arguments are dates in
        years, and arrays broadcast.

        Examples
        --------
        >>> round(Abcd(0, 0, 0, 0.2).covariance(0, 10, 3, 5), 12)
        0.12
        """
        from scipy.special import hyp1f1

        named = {"start": start, "end": end, "reset_i": reset_i, "reset_j": reset_j}
        dates = [checks.array(k, v, ndim=None, at_least=0, at_most=MAX_YEARS) for k, v in named.items()]
        try:
            checks.array_size("the covariance", np.broadcast(*dates).size)
            start, end, reset_i, reset_j = np.broadcast_arrays(*dates)
        except InputError:
            raise
        except ValueError:
            shapes = ", ".join(str(date.shape) for date in dates)
            raise InputError(f"the dates have the shapes {shapes}; give shapes that broadcast") from None
        for i in np.flatnonzero(end < start)[:1]:
            raise InputError(f"end is {end.flat[i]:g}, before start at {start.flat[i]:g}; give a later end")
        stop = np.minimum(end, np.minimum(reset_i, reset_j))
        length = np.maximum(stop - start, 0)
        lengths, index = np.unique(length, return_inverse=True)

        def integral(n: int, decay: float) -> Array:
            # Of v^n exp(-decay v) over the length. The elementary form divides by decay^(n + 1) and loses
            # every digit as the decay goes to 0; Kummer's function loses none.
            return (lengths ** (n + 1) / (n + 1) * hyp1f1(n + 1, n + 2, -decay * lengths))[index]

        # At v years before `stop`, each volatility is (p + q v) exp(-c v) + d.
        a, b, c, d = self.a, self.b, self.c, self.d
        (p, q), (r, s) = (
            ((a + b * u) * np.exp(-c * u), b * np.exp(-c * u)) for u in (reset_i - stop, reset_j - stop)
        )
        humps = p * r * integral(0, 2 * c) + (p * s + q * r) * integral(1, 2 * c) + q * s * integral(2, 2 * c)
        return _plain(humps + d * ((p + r) * integral(0, c) + (q + s) * integral(1, c)) + d * d * length)


def _plain(result: Array) -> Any:
    return result if np.ndim(result) else float(result)
