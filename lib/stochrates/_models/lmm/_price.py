"""Monte Carlo prices: from a user's options to a run."""

import pickle
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stochrates._core import checks
from stochrates._core.checks import Array, InputError
from stochrates._core.montecarlo import MAX_PATHS, Estimate, Sampler

from ._arguments import TIME_SLACK, date_index
from ._model import Model, valid_model
from ._payoffs import Payoff
from ._products import Leg, Product, as_leg
from ._steps import MAX_STEPS, count_alive, prepare
from ._valuation import Valuation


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
        has far less bias over long steps, and costs up to twice as much.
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
    legs = [as_leg(item, model) for item in checks.instance("products", products, Iterable, "a list")]
    listed: Any = paths if _is_list(paths) else [paths]
    counts = sorted({checks.integer("paths", count, at_least=2, at_most=MAX_PATHS) for count in listed})
    if not legs:
        raise InputError("products is empty; give at least one")
    if not counts:
        raise InputError("paths is empty; give at least one")
    if isinstance(executor, ProcessPoolExecutor):
        _check_pickles(legs)
    bond = bond_index(numeraire, model)

    # Only the forwards between a payment and the bond enter its drift and its deflator.
    first, stop = min(leg.first for leg in legs), max(leg.stop for leg in legs)
    used = slice(min(bond, first), max(bond, stop))
    dates = _dates(steps, model.resets[stop - 1])
    sampler = Sampler(generator, seed, scramblings, cells=int(count_alive(model, dates, used).sum()))
    prepared = prepare(model, dates, used, bond, scheme)
    discount = model.discount_factors[bond]
    valuation = Valuation(legs, prepared, used.start, model.accruals[used], bond, discount)
    run = sampler.estimates(valuation, prepared.bridge, counts, executor)

    most = counts[-1]
    for place, leg in enumerate(legs):
        if valuation.too_narrow(leg, run[most][place], most, sobol=generator == "sobol"):
            _warn_of_tail("this product" if len(legs) == 1 else f"products[{place}]", bond)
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


def _check_pickles(legs: list[Leg]) -> None:
    try:
        pickle.dumps(legs)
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
