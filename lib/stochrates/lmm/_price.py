"""Runs of the model: from a user's options to prices, or to whole curves on chosen dates."""

import math
import pickle
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stochrates._core import checks
from stochrates._core.checks import Array, InputError
from stochrates._core.montecarlo.estimate import Estimate
from stochrates._core.montecarlo.sampler import MAX_PATHS, Sampler

from ._model import TIME_SLACK, Model, date_index, valid_model
from ._products import CheckedPayoff, Claim, Payoff, Product, as_claim
from ._steps import MAX_STEPS, Steps, count_alive, prepare

_FEWEST_PATHS, _FEWEST_DEGREES = 64, 3  # with fewer, a standard error is too rough to compare with anything
_NEGLIGIBLE = 1e-8  # of the notional
_SPACING = 0.15  # in standard deviations, between the paths along a tail


def price(
    product: Product | Payoff,
    model: Model,
    *,
    scheme: str = "predictor-corrector",
    steps: int | ArrayLike = 1,
    numeraire: float | str = "spot",
    paths: int = 2**17,
    seed: int,
    generator: str = "sobol",
    scramblings: int = 16,
    executor: Executor | None = None,
) -> Estimate:
    """Today's value of a product, per unit notional, by simulation.

    Parameters
    ----------
    product : Caplet, Fra, TriggerSwap or function
        A function takes a read-only block of fixings, with a row for each path and a column for each of
        the model's forwards. It returns an array of the same shape: the cash paid at the end of each
        period. Column ``i`` is paid at ``times[i + 1]``, so it may use the fixings up to column ``i + 1``.
        The function is also tried on a few made-up paths, and refused if a change of their futures changes
        earlier cash. That test cannot judge a function that draws random numbers, nor tell when a choice
        was made. For an option on the curve, such as a swaption, or to keep the paths, use `simulate`.
    model : Model
    scheme : {"predictor-corrector", "euler", "adjusted"}
        Euler holds each step's drift at its opening value. The predictor-corrector averages that with
        the drift at the end of an Euler step. Those two are the paper's. The adjusted step is this book's:
        it corrects twice, by Simpson's rule, and its shock carries the drift that a corrector misses. It
        has far less bias over long steps. A path costs up to twice as much, and the run has a set-up that
        grows with the cube of the number of forwards: with a hundred or more, it can take most of the time.
    steps : int or list of float
        A number of equal steps to the product's last reset, or the dates in years on which steps end.
        The last step always ends at that reset, and later dates are ignored.
    numeraire : float or "spot"
        The maturity of the numeraire bond, which is any of the model's `times`; once it matures its
        proceeds roll over at the fixings. "spot" rolls over from today.
    paths : int
        The number of paths in all. Any number from 2 works, and Sobol' points do best at powers of two.
    seed : int
        The same seed gives the same result on any executor, and the same shocks to the paper's schemes.
    generator : {"sobol", "pseudo"}
        Scrambled Sobol' points with a Brownian bridge, or pseudo-random numbers. A path takes one normal
        for each step and each forward that is still moving, up to 21,201 for Sobol' points.
    scramblings : int
        Sobol' paths are shared among this many independent scramblings, whose spread gives the
        standard error.
    executor : concurrent.futures.Executor, optional
        Where the blocks of paths run: by default, on a thread for each core. For processes, a payoff
        function must be one that can be pickled.

    Returns
    -------
    Estimate
        Its standard error measures sampling error alone. The bias of long steps comes on top, and
        shows as a change in the price when `steps` is doubled.

    Warns
    -----
    UserWarning
        If paths too rare for the run carry enough of the value to make that standard error too small. The
        usual cause is a numeraire bond that matures long after the product pays. The test is a
        rule of thumb, which looks only at paths on which all the rates rise together.

    Examples
    --------
    >>> from stochrates import lmm
    >>> model = lmm.sterling_2000()
    >>> caplet = lmm.price(lmm.Caplet(reset=5, strike=0.06), model, numeraire=5.25, seed=1)
    >>> round(caplet.value, 5)
    0.00184

    A payoff of your own, here a ratchet cap that pays any rise from one fixing to the next:

    >>> def ratchet(fixings):
    ...     rises = np.diff(fixings, axis=1, prepend=fixings[:, :1])
    ...     return model.accruals * np.maximum(rises, 0)
    >>> round(lmm.price(ratchet, model, steps=4, paths=2**14, seed=1).value, 3)
    0.031
    """
    paths = checks.integer("paths", paths, at_least=2, at_most=MAX_PATHS)
    return prices(
        [product],
        model,
        scheme=scheme,
        steps=steps,
        numeraire=numeraire,
        paths=[paths],
        seed=seed,
        generator=generator,
        scramblings=scramblings,
        executor=executor,
    )[paths][0]


def prices(
    products: Sequence[Product | Payoff],
    model: Model,
    *,
    scheme: str = "predictor-corrector",
    steps: int | ArrayLike = 1,
    numeraire: float | str = "spot",
    paths: int | Iterable[int] = 2**17,
    seed: int,
    generator: str = "sobol",
    scramblings: int = 16,
    executor: Executor | None = None,
) -> dict[int, list[Estimate]]:
    """Several products on one set of paths, at several points of one run.

    The options are those of `price`. The steps run to the last reset of any of the `products`, and
    `paths` may be a list, which costs no more than its largest number. Only that one can bring a warning.

    Returns
    -------
    dict
        For each number of paths, an `Estimate` for each product.

    Examples
    --------
    >>> from stochrates import lmm
    >>> caplets = [lmm.Caplet(5, strike) for strike in (0.05, 0.06)]
    >>> run = lmm.prices(caplets, lmm.sterling_2000(), paths=[2**10, 2**16], seed=1)
    >>> [round(estimate.value, 4) for estimate in run[2**16]]
    [0.0028, 0.0018]
    >>> run[2**16][0].stderr < run[2**10][0].stderr / 8
    True
    """
    model = valid_model(model)
    claims = [as_claim(item, model) for item in checks.instance("products", products, Iterable, "a list")]
    listed: Any = paths if _is_list(paths) else [paths]
    counts = sorted({checks.integer("paths", count, at_least=2, at_most=MAX_PATHS) for count in listed})
    if not claims:
        raise InputError("products is empty; give at least one")
    if not counts:
        raise InputError("paths is empty; give at least one")
    if isinstance(executor, ProcessPoolExecutor):
        _check_pickles(claims)
    bond = bond_index(numeraire, model)

    # Only the forwards between a payment and the bond enter its drift and its deflator.
    first, stop = min(claim.first for claim in claims), max(claim.stop for claim in claims)
    used = slice(min(bond, first), max(bond, stop))
    dates = _dates(steps, model.resets[stop - 1])
    sampler = Sampler(generator, seed, scramblings, cells=int(count_alive(model, dates, used).sum()))
    prepared = prepare(model, dates, used, bond, scheme)
    discount = model.discount_factors[bond]
    pricer = Pricer(claims, prepared, used.start, model.accruals[used], bond, discount)
    run = sampler.estimates(pricer, prepared.bridge, counts, executor)

    most = counts[-1]
    for place, claim in enumerate(claims):
        if pricer.too_narrow(claim, run[most][place], most, sobol=generator == "sobol"):
            _warn_of_tail("this product" if len(claims) == 1 else f"products[{place}]", bond)
    return run


def _warn_of_tail(product: str, bond: int) -> None:
    remedy = "use numeraire='spot', under which such paths count for little" if bond else "take more paths"
    checks.warn(
        f"the standard error of {product} may be too small: part of its value comes from paths of high rates "
        f"that are too rare for this run; {remedy}"
    )


def bond_index(numeraire: float | str, model: Model) -> int:
    """The place of a numeraire's maturity among the model's times."""
    if isinstance(numeraire, str):
        checks.choice("numeraire, unless it is a bond's maturity,", numeraire, ["spot"])
        return 0
    return date_index("numeraire", checks.number("numeraire", numeraire), model.times, "times")


def _check_pickles(claims: list[Claim]) -> None:
    try:
        pickle.dumps(claims)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(
            f"the payoff cannot be sent to another process ({error}); define it at the top level of a "
            "module, or leave out the executor"
        ) from None


def _is_list(value: Any) -> bool:
    return np.iterable(value) and not isinstance(value, str)


def _dates(steps: Any, horizon: float) -> Array:
    """The boundaries of the steps, from 0 to `horizon`."""
    if _is_list(steps):
        ends = checks.array("steps", steps, at_least=0)
        checks.integer("the number of steps", len(ends), at_most=MAX_STEPS)
        checks.increasing("steps", ends)
    else:
        ends = np.linspace(0, horizon, checks.integer("steps", steps, at_most=MAX_STEPS) + 1)
    dates = np.concatenate([[0.0], ends[ends < horizon - 2 * TIME_SLACK], [horizon]])
    return dates[np.diff(dates, prepend=-1) > TIME_SLACK]


def simulate(
    model: Model,
    dates: ArrayLike,
    *,
    scheme: str = "predictor-corrector",
    paths: int = 2**15,
    seed: int,
    generator: str = "sobol",
    scramblings: int = 16,
    executor: Executor | None = None,
) -> Array:
    """Every forward rate on each of `dates`, under the spot measure, with one step to each date.

    Parameters
    ----------
    model : Model
    dates : list of float
        Rising dates in years, up to the model's end. They need not be resets. For shorter steps, add dates.
    scheme, paths, seed, generator, scramblings, executor
        As for `price`.

    Returns
    -------
    array (paths, dates, forwards)
        A forward that has reset keeps its fixing. So cash paid at ``times[i]`` is worth the mean of that
        cash divided by the product of ``1 + accrual * forward`` over the first ``i`` forwards.

    Notes
    -----
    Sobol' paths are not independent. Row ``p`` belongs to scrambling ``p % scramblings``, and the spread of
    the scramblings' means gives a standard error, as below. With ``generator="pseudo"`` all rows are
    independent.

    Examples
    --------
    Today's price of 1 in two years, which is 1 / 1.05² = 0.9070:

    >>> from stochrates import Estimate
    >>> model = Model([0, 1, 2, 3], [0.05] * 3, 0.2, np.ones((3, 3)))
    >>> curves = simulate(model, [1, 2], paths=2**12, seed=1)
    >>> curves.shape
    (4096, 2, 3)
    >>> deflators = 1 / np.prod(1 + curves[:, 1, :2], axis=1)
    >>> round(Estimate.from_samples(deflators.reshape(-1, 16).mean(axis=0)).value, 4)
    0.907
    """
    model = valid_model(model)
    dates = checks.array("dates", dates, at_least=0)
    checks.integer("the number of dates", len(dates), at_most=MAX_STEPS)
    checks.increasing("dates", dates)
    if dates[-1] > model.times[-1] + TIME_SLACK:
        raise InputError(
            f"dates reach {dates[-1]:g} years, and the model ends at {model.times[-1]:g}; give earlier "
            "dates, or a longer model"
        )
    paths, n = checks.integer("paths", paths), len(model.forwards)
    checks.array_size("the simulation", paths * len(dates) * n)

    # Nothing moves after the last reset, so later dates share its curve. `places` finds each date's curve.
    ends = np.append(0.0, np.minimum(dates, model.resets[-1]))
    moves = np.diff(ends) > TIME_SLACK
    places = np.cumsum(moves)
    ends = ends[np.append(True, moves)]

    used = slice(0, n)
    sampler = Sampler(generator, seed, scramblings, cells=int(count_alive(model, ends, used).sum()))
    steps = prepare(model, ends, used, bond=0, scheme=scheme)
    curves = np.empty((paths, len(dates), n))
    sampler.fill(curves, partial(_on_dates, steps, len(ends), places), steps.bridge, executor)
    return curves


def _on_dates(steps: Steps, dates: int, places: Any, normals: Array) -> Array:
    """The curves at these `places` among all the `dates`, as an array (path, date, forward)."""
    return steps.curves(normals, dates)[places].transpose(2, 0, 1)


@dataclass(frozen=True, eq=False)
class Pricer:
    """From a block of normals to each claim's deflated cash, evolving the forwards from `first` on."""

    claims: list[Claim]
    steps: Steps
    first: int
    accruals: Array
    bond: int
    discount: float

    def __call__(self, normals: Array) -> Array:
        values = self._deflated_cash(normals, self.claims)
        if not abs(values).max() < 1e100:
            raise InputError(
                "a path's deflated cash is too large to add up; give the model less volatility or a shorter "
                "horizon, or use numeraire='spot'"
            )
        return values

    def _deflated_cash(self, normals: Array, claims: list[Claim]) -> Array:
        from ._kernels import deflate

        [fixings] = self.steps.curves(normals, dates=1)
        deflators = np.empty_like(fixings)
        deflate(fixings, self.accruals, self.bond - self.first, self.discount, deflators)
        fixings.flags.writeable = False  # the claims share them
        values = np.empty((len(claims), fixings.shape[1]))
        for value, claim in zip(values, claims, strict=True):
            rows = slice(claim.first - self.first, claim.stop - self.first)
            np.einsum("ij,ij->j", claim.payoff(fixings[rows].T).T, deflators[rows], out=value)
        return values

    def too_narrow(self, claim: Claim, estimate: Estimate, paths: int, sobol: bool) -> bool:
        """Whether so much of a claim's value lies beyond a run's reach that its interval cannot be trusted.

        The sample cannot tell: the runs that miss the tail are those that look most precise. The limits
        here were set by counting how often intervals hold Black's price, as the tests do.
        """
        only_records = isinstance(claim.payoff, CheckedPayoff) and claim.payoff.only_records
        if paths < _FEWEST_PATHS or only_records:
            return False
        unreached = self._unreached(claim, paths)
        if unreached < max(abs(estimate.value) / 1000, _NEGLIGIBLE):
            return False

        allowed = 0.7  # of the 95% margin of error
        if self.bond > claim.first + 1:  # the numeraire outlives a payment, which makes the tail heavier
            # Sixteen times the paths leave about a twelfth of an ordinary option's unreached value.
            left = unreached / max(self._unreached(claim, paths / 16), _NEGLIGIBLE)
            if left > 1 / 5 and sobol and not self.steps.is_euler:
                return True  # nearly all the error is in the tail. Euler's bias would dwarf it.
            if left > 1 / 10:
                allowed = 0.5
        margin = estimate.interval()[1] - estimate.value
        return estimate.degrees >= _FEWEST_DEGREES and unreached > allowed * margin

    def _unreached(self, claim: Claim, paths: float) -> float:
        """How much of a claim's value comes from beyond the point that one path in `paths` passes.

        It is measured along the line on which all the rates rise together.
        """
        from scipy.special import ndtri

        rising = self.steps.rising
        if not rising.any():
            return 0.0
        distances = -ndtri(1 / paths) + _SPACING * np.arange(32)  # one tile of paths
        normals = np.outer(rising / np.linalg.norm(rising), distances)
        chances = _SPACING * np.exp(-(distances**2) / 2) / math.sqrt(2 * math.pi)
        with np.errstate(all="ignore"), suppress(Exception):  # a user's payoff may be undefined so far out
            [values] = self._deflated_cash(normals[None], [claim])
            return float(np.nan_to_num(abs(values - values[0]) @ chances, nan=np.inf))
        return 0.0
