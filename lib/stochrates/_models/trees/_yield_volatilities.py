"""The tree of Black, Derman and Toy (1990), which fits the volatility of every yield as well as its level."""

import math

import numpy as np
from numpy.typing import ArrayLike

from stochrates._core import checks
from stochrates._core.checks import Array, InputError
from stochrates._core.curve import Curve

from ._centres import require_positive
from ._columns import MAX_LOG, PERIODS, branch, continuous
from ._fit import curve_forwards, fit
from ._tree import Tree, time_step, yearly_volatility

_WIDEST = 10.0  # half the gap between log rates; past it all but one are as good as zero or infinite


def bdt_from_yield_volatilities(
    curve: Curve, volatilities: ArrayLike, *, dt: float, compounding: str = "annual"
) -> Tree:
    """The Black-Derman-Toy tree that reprices `curve` and gives each zero-coupon yield its volatility.

    A yield's volatility is ``ln(y_up / y_down) / (2 * sqrt(dt))``, from its two values one step from today.
    If no tree fits, the error names the first maturity at fault and the volatilities that it could have.

    Parameters
    ----------
    curve
        Discount factors, with a positive forward rate over every step.
    volatilities
        Of the yields that mature at ``2 * dt``, ``3 * dt``, and so on. The tree has one column more.
    dt
        The length of a step, in years.
    compounding
        Of the yields and of the lognormal short rates: "annual", "semiannual" or "continuous".
        `Tree.rates` still returns continuously compounded rates.

    Examples
    --------
    >>> curve = Curve.from_zero_rates([1, 2, 3], [0.10, 0.11, 0.12], compounding="annual")
    >>> tree = bdt_from_yield_volatilities(curve, [0.19, 0.18], dt=1, compounding="annual")
    >>> np.expm1(tree.rates(2)).round(4).tolist()
    [0.1942, 0.1377, 0.0976]
    """
    from scipy.optimize import brentq

    from ._kernel import solve_column

    targets, dt = checks.array("volatilities", volatilities, at_least=0), time_step(dt)
    yearly_volatility(targets.max(), "bdt", f"volatilities[{targets.argmax()}]")
    periods = PERIODS[checks.choice("compounding", compounding, PERIODS)]
    forwards = curve_forwards(curve, dt, len(targets) + 1)
    require_positive(forwards, dt)

    def discounted(gap: float, i: int, up: Array, down: Array) -> tuple[Array, Array]:
        """Both sets of state prices, discounted through column i once that column reprices its bond."""
        guess = math.log(forwards[i]) + i * gap
        top = solve_column(up + down, gap, forwards[i], dt, periods, guess, np.empty(i + 1))
        rates = continuous(np.exp(np.minimum(top - 2 * gap * np.arange(i + 1), MAX_LOG)), periods)
        return up * np.exp(-dt * rates), down * np.exp(-dt * rates)

    def excess(gap: float, i: int, up: Array, down: Array) -> float:
        """How far the volatility of the yield to the end of column i lies above its target."""
        prices = np.array([part.sum() for part in discounted(gap, i, up, down)])
        forces = -np.log(prices.clip(1e-100, 1 - 1e-16)) / (i * dt)
        yields = np.expm1(forces / periods) if periods else forces
        return math.log(yields[0] / yields[1]) / (2 * math.sqrt(dt)) - targets[i - 1]

    # State prices as seen from the upper and the lower node of column 1.
    up, down = np.array([1.0, 0.0]), np.array([0.0, 1.0])
    gaps = np.zeros(len(forwards))
    for i, target in enumerate(targets, 1):
        least, most = excess(0.0, i, up, down), excess(_WIDEST, i, up, down)
        if least > 1e-10 or most < 0:
            raise InputError(
                f"volatilities[{i - 1}] is {target:g}, and no BDT tree gives that to the yield at maturity "
                f"{(i + 1) * dt:g} years; after the shorter maturities, give one between "
                f"{target + least:z.4f} and {target + most:z.4f}"
            )
        if least < 0:
            gaps[i] = brentq(excess, 0, _WIDEST, args=(i, up, down), xtol=1e-13)
        up, down = discounted(gaps[i], i, up, down)
        up, down = branch(up), branch(down)
    return fit("bdt", forwards, gaps / math.sqrt(dt), dt, compounding)
