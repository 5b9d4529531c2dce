"""A run's checks on itself: for the bias of its steps, and for a standard error that is too small.

Some contracts have known prices: bonds, forward rate agreements, and the parts of each that are paid only if
the rate rises, which Black's formula gives. From its own paths, a run finds the mix of them that best hedges
a product, and prices that hedge as well. The hedge's error estimates the product's.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from stochrates._core import checks
from stochrates._core.checks import Array
from stochrates._core.montecarlo.estimate import Estimate, Tally
from stochrates._core.montecarlo.strata import least_stderrs

from ._model import Model
from ._pricer import HEDGE_SUMS, Pricer
from ._products import CheckedPayoff, Claim, Payoff
from ._steps import SCHEMES, Steps

_MATERIAL = 0.0075  # of a product's size, as `Hedge` defines it
_REAL = 0.995  # the level of the interval that an error must leave
_HANDFUL = 5  # paths
_STILL = 1e-20  # a rate's variance, below which it is only rounding


class Checked(NamedTuple):
    """A price, and what is wrong with it."""

    estimate: Estimate
    error: float  # as `Hedge.error` gives it
    on_few_paths: bool


@dataclass(frozen=True, eq=False)
class Hedge:
    """Each period pays ``level + slope * (fixing - today)``: one line for a rise, and one for a fall."""

    today: Array
    levels: Array  # by period and side, as are the slopes
    slopes: Array
    exposures: Array  # what its value gains for each unit by which a log rate rises
    exact: float  # its value, from today's curve and volatilities
    simulated: Estimate
    size: float  # the value of all that the product receives, or of all that it pays if that is more

    @classmethod
    def fit(cls, by_batch: Array, model: Model, periods: slice, variances: Array) -> "Hedge":
        """From each batch's means of what `hedge_sums` adds up, and the variances of the log rates."""
        from scipy.special import ndtr

        means = by_batch.mean(axis=0)
        drawn = np.where(means[..., :1] > 0, means, means[:, ::-1])  # an empty side takes the other's line
        with np.errstate(all="ignore"):
            _, move, square, cash, product, _ = np.moveaxis(np.nan_to_num(drawn / drawn[..., :1]), -1, 0)
            variance = square - move**2
            slopes = np.where(variance > _STILL, (product - cash * move) / variance, 0)
        levels = cash - slopes * move
        simulated = (by_batch[..., 0] * levels + by_batch[..., 1] * slopes).sum(axis=(1, 2))

        # Black's formula at the money, where d1 = -d2: the value of 1, and of the rate, paid on each side.
        d1 = np.outer(np.sqrt(variances) / 2, [1, -1])
        discounts = model.discount_factors[1:][periods, None]
        rates = (model.forwards + model.displacement)[periods, None]
        of_one, of_rate = discounts * ndtr(-d1), discounts * rates * ndtr(d1)

        # A higher rate gains along both lines, and moves some paths across any gap between them.
        density = np.exp(-variances / 8) / np.sqrt(2 * np.pi * np.maximum(variances, _STILL))
        gaps = levels[:, 0] - levels[:, 1]
        exposures = (slopes * of_rate).sum(axis=1) + discounts[:, 0] * density * gaps
        return cls(
            today=model.forwards[periods],
            levels=levels,
            slopes=slopes,
            exposures=exposures,
            exact=float((levels * of_one + slopes * (of_rate - rates * of_one)).sum()),
            simulated=Tally.of(simulated).estimates()[0],
            size=float(means[..., -1].sum() + abs(simulated.mean())) / 2,
        )

    def cash(self, fixings: Array) -> Array:
        moves = fixings - self.today
        risen, fallen = (self.levels[:, side] + self.slopes[:, side] * moves for side in range(2))
        return np.where(moves > 0, risen, fallen)

    def error(self, least_stderr: float = 0.0) -> float:
        """The run's error on this hedge as a share of `size`, if it is both material and real, or else 0."""
        error = self.simulated.value - self.exact
        if abs(error) <= _MATERIAL * self.size:
            return 0.0
        low, high = _widened(self.simulated, least_stderr).interval(_REAL)
        return 0.0 if low <= self.exact <= high else error / self.size


def check_prices(
    pricer: Pricer, model: Model, by_batch: list[Tally], prices: list[Estimate]
) -> list[Checked]:
    """Each of a run's `prices`, with a standard error that is not too small, and its faults."""
    whole = sum(by_batch, Tally())
    mean_squares = whole.mean**2 + whole.squares / whole.count
    means = np.array([tally.sums / tally.count for tally in by_batch])
    checked = []
    for place, (claim, price) in enumerate(zip(pricer.claims, prices, strict=True)):
        rows = pricer.rows(claim)
        periods, variances = slice(claim.first, claim.stop), pricer.steps.variances[rows]
        hedge = Hedge.fit(means[:, place, rows], model, periods, variances)
        of_price, of_hedge = _least_stderrs(pricer, claim, hedge, whole.count, len(by_batch))

        # Kish's effective number of paths, which is about half of those that pay if few do.
        effective = whole.count * hedge.size**2 / mean_squares[place] if mean_squares[place] else 0
        few = variances.any() and effective < min(_HANDFUL, whole.count / 10)
        checked.append(Checked(_widened(price, of_price), hedge.error(of_hedge), bool(few)))
    return checked


def _widened(estimate: Estimate, least_stderr: float) -> Estimate:
    return replace(estimate, stderr=max(estimate.stderr, float(least_stderr)))


def _least_stderrs(pricer: Pricer, claim: Claim, hedge: Hedge, paths: int, batches: int) -> Array:
    """The least standard errors that a claim and its hedge can have, however evenly the paths are spread.

    They are worked out on made-up paths, along the line on which the hedge's value changes fastest.
    """
    direction = hedge.exposures @ pricer.steps.root[pricer.rows(claim)]
    only_records = isinstance(claim.payoff, CheckedPayoff) and claim.payoff.only_records
    if only_records or not direction.any():
        return np.zeros(2)

    def along_the_line(distances: Array) -> Array:
        normals = direction[:, None] * distances[:, None] / np.linalg.norm(direction)
        return pricer.values(normals, [claim, replace(claim, payoff=hedge.cash)])

    with np.errstate(all="ignore"), suppress(Exception):  # a user's payoff may be undefined so far out
        return least_stderrs(along_the_line, paths, batches)
    return np.zeros(2)


def check_curves(model: Model, curves: Array, steps: Steps, batches: int) -> None:
    """Warn if a run misprices an at-the-money cap whose rates stop at these `curves` (path, forward)."""
    from ._kernels import deflate, hedge_sums

    means = np.empty((min(batches, len(curves)), len(model.forwards), *HEDGE_SUMS))
    for batch, out in enumerate(means):
        fixings = curves[batch::batches].T.copy()
        deflators = np.empty_like(fixings)
        deflate(fixings, model.accruals, 0, 1.0, deflators)
        fixings.flags.writeable = False  # as they are for a price, so that the kernel is compiled only once
        cash = model.accruals[:, None] * np.maximum(fixings - model.forwards[:, None], 0)
        hedge_sums(cash, fixings, deflators, model.forwards, fixings.shape[1], out)
        out /= fixings.shape[1]
    if error := Hedge.fit(means, model, slice(None), steps.variances).error():
        _warn_of_bias("an at-the-money cap", error, steps, ["add dates, for shorter steps"])


def warn_of_faults(results: list[Checked], pricer: Pricer) -> None:
    """One warning for each kind of fault, however many products have it."""

    def name(place: int, alike: list[int]) -> str:
        others = f" (one of {len(alike)} such)" if len(alike) > 1 else ""
        return "the product" if len(results) == 1 else f"products[{place}]{others}"

    def other_numeraire(claim: Claim) -> list[str]:
        """A bond that outlives a payment rolls it up, so that rare paths of high rates count for more."""
        return ["use numeraire='spot'"] if pricer.bond > claim.first + 1 else []

    if biased := [place for place, result in enumerate(results) if result.error]:
        worst = max(biased, key=lambda place: abs(results[place].error))
        claim = pricer.claims[worst]
        remedies = ["take more steps", *other_numeraire(claim)]
        if isinstance(claim.payoff, CheckedPayoff) and not isinstance(claim.payoff.payoff, Payoff):
            remedies.append("end the steps at the last payment with lmm.Payoff(function, until=...)")
        _warn_of_bias(name(worst, biased), results[worst].error, pricer.steps, remedies)
    if rare := [place for place, result in enumerate(results) if result.on_few_paths]:
        remedies = ["take more paths", *other_numeraire(pricer.claims[rare[0]])]
        checks.warn(
            f"this price rests on a handful of paths, or none, for {name(rare[0], rare)}, so neither it nor "
            f"its standard error can be trusted; {', or '.join(remedies)}"
        )


def _warn_of_bias(product: str, error: float, steps: Steps, remedies: list[str]) -> None:
    if SCHEMES[steps.scheme] != "adjusted":
        remedies = ["use scheme='adjusted'", *remedies]
    checks.warn(
        f"this run misprices the contracts of known value that hedge {product}, by {error:+.1%} of its size, "
        f"which its standard error does not show; {', or '.join(remedies)}. If it stays, take more paths"
    )
