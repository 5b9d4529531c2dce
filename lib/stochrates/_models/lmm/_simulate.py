"""The whole curve on chosen dates, for products that the fixings alone do not settle."""

import numpy as np
from numpy.typing import ArrayLike

from stochrates._core import checks
from stochrates._core.checks import Array, InputError
from stochrates._core.montecarlo import Sampler

from ._arguments import TIME_SLACK
from ._model import Model, valid_model
from ._steps import MAX_STEPS, count_alive, prepare


def simulate(
    model: Model,
    dates: ArrayLike,
    *,
    scheme: str = "predictor-corrector",
    paths: int = 2**15,
    seed: int,
    generator: str = "sobol",
    scramblings: int = 16,
) -> Array:
    """Every forward rate on each of `dates`, under the spot measure, with one step to each date.

    Parameters
    ----------
    model : Model
    dates : list of float
        Rising dates in years, up to the model's end. They need not be resets. For shorter steps, add dates.
    scheme, paths, seed, generator, scramblings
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

    def on_dates(normals: Array) -> Array:
        return steps.curves(normals, len(ends))[places].transpose(2, 0, 1)

    curves = np.empty((paths, len(dates), n))
    sampler.fill(curves, on_dates, steps.bridge)
    return curves
