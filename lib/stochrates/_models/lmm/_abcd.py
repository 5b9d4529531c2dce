"""The humped volatility of a forward rate, and its integrated covariance."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stochrates._core import checks
from stochrates._core.checks import Array, InputError

from ._arguments import MAX_YEARS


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
        checks.volatilities("d", self.d)
        checks.volatilities("a + d", self.a + self.d)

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

        start, end, reset_i, reset_j = _broadcast(start=start, end=end, reset_i=reset_i, reset_j=reset_j)
        backwards = end < start
        if backwards.any():
            i = backwards.argmax()
            raise InputError(f"end is {end.flat[i]:g}, before start at {start.flat[i]:g}; give a later end")
        stop = np.minimum(end, np.minimum(reset_i, reset_j))
        length = np.maximum(stop - start, 0)
        lengths, index = np.unique(length, return_inverse=True)

        def integral(n: int, decay: float) -> Array:
            # Of v^n exp(-decay v) over the length. The elementary form divides by decay^(n + 1) and loses
            # every digit as the decay goes to 0; Kummer's function loses none.
            return (lengths ** (n + 1) / (n + 1) * hyp1f1(n + 1, n + 2, -decay * lengths))[index]

        # At v years before `stop`, the volatilities are (p + q v) exp(-c v) + d and (r + s v) exp(-c v) + d.
        a, b, c, d = self.a, self.b, self.c, self.d
        u, w = reset_i - stop, reset_j - stop
        p, q = (a + b * u) * np.exp(-c * u), b * np.exp(-c * u)
        r, s = (a + b * w) * np.exp(-c * w), b * np.exp(-c * w)
        humps = p * r * integral(0, 2 * c) + (p * s + q * r) * integral(1, 2 * c) + q * s * integral(2, 2 * c)
        cross = d * ((p + r) * integral(0, c) + (q + s) * integral(1, c))
        return _plain(humps + cross + d * d * length)


def _broadcast(**named: ArrayLike) -> tuple[Array, ...]:
    """Valid dates, in arrays of one shape."""
    dates = [
        checks.array(name, values, ndim=None, at_least=0, at_most=MAX_YEARS) for name, values in named.items()
    ]
    try:
        size = np.broadcast(*dates).size
    except ValueError:
        shapes = ", ".join(str(date.shape) for date in dates)
        raise InputError(f"the dates have the shapes {shapes}; give shapes that broadcast") from None
    checks.array_size("the covariance", size)
    return np.broadcast_arrays(*dates)


def _plain(result: Array) -> Any:
    return result if np.ndim(result) else float(result)
