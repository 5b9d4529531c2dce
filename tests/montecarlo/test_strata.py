"""The least standard error, against stratified samples that are drawn many times over."""

import numpy as np
import pytest
from scipy.special import ndtri

from stochrates._core.montecarlo.strata import least_stderr

BATCHES = 16


def least(function, points):
    paths = np.array([points * BATCHES])
    return least_stderr(lambda distances: function(distances.ravel()), paths, BATCHES, found=np.zeros(1))[0]


def spread(function, points):
    """Of the mean of the batches, when each puts one of its `points` at random in each stratum."""
    within = np.random.default_rng(1).random((4000, points))
    return function(ndtri((np.arange(points) + within) / points)).mean(axis=1).std() / np.sqrt(BATCHES)


@pytest.mark.parametrize("points", [64, 1024])
@pytest.mark.parametrize(
    "function",
    [lambda z: z, lambda z: np.exp(z / 2), lambda z: np.maximum(-z - 1, 0)],
    ids=["line", "lognormal", "put"],
)
def test_the_tails_are_nearly_all_the_noise_of_a_smooth_function(function, points):
    assert 0.8 < least(function, points) / spread(function, points) < 1.03


@pytest.mark.parametrize("points", [64, 4096])
def test_a_jump_has_the_noise_of_an_average_place_in_its_stratum(points):
    places = ndtri((points // 3 + (np.arange(10) + 0.5) / 10) / points)
    jumps = [lambda z, place=place: 1.0 * (z > place) for place in places]
    average = np.sqrt(np.mean([spread(jump, points) ** 2 for jump in jumps[:5]]))  # the rest mirror them
    assert [least(jump, points) for jump in jumps] == pytest.approx([average] * 10, rel=0.05)


def test_a_steep_slope_is_no_jump():
    def ramp(z):
        return np.tanh(5 * z)

    assert least(ramp, 1024) < spread(ramp, 1024)
