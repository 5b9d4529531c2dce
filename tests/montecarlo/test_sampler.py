"""Sobol' points, normals, the bridge, and the standard errors that come of them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

from stochrates import Estimate, InputError
from stochrates._core.montecarlo import kernels
from stochrates._core.montecarlo.estimate import Tally
from stochrates._core.montecarlo.sampler import Bridge, Sampler, _generators

NO_PAIRS = np.empty((0, 2), np.int64), np.empty((0, 2))


def flat(dimension):
    return Bridge.over(np.ones(1), [dimension])


def by_path(normals):
    return normals.transpose(0, 2, 1).reshape(-1, normals.shape[1])


def draw(sampler, bridge, count, batch=0, start=0):
    sobol = _generators(len(bridge.coordinates)) if sampler.generator == "sobol" else None
    return np.vstack(
        [by_path(block).copy() for block in sampler._normals(bridge, sobol, batch, start, count)]
    )


def estimate(function, dimension, paths, seed, generator="sobol"):
    sampler = Sampler(generator, seed, 16, dimension)
    return sampler.estimates(lambda z: function(by_path(z))[None], flat(dimension), [paths], None)[paths][0]


@pytest.mark.parametrize(("dimension", "start"), [(1, 0), (79, 0), (5, 2**20 + 96), (21_201, 64)])
def test_unscrambled_points_are_scipys(dimension, start):
    engine = stats.qmc.Sobol(dimension, scramble=False, bits=32)
    first = engine.random(32)
    expected = engine.reset().random(128) if start == 0 else engine.fast_forward(start - 32).random(128)
    words = np.empty((4, dimension, 32), np.uint32)
    tile = np.ascontiguousarray(first.T * 2**32, np.uint32)
    kernels.sobol(_generators(dimension), tile, start, words)
    assert np.array_equal(by_path(words) / 2**32, expected)


def test_normals_match_scipy_and_are_finite_at_both_ends():
    edges = np.concatenate([2 ** np.arange(32) - 1, 2**32 - 2 ** np.arange(32)])
    words = np.append(edges, np.random.default_rng(0).integers(2**32, size=2**16)).astype(np.uint32)
    normals = np.empty((1, 1, len(words)))
    kernels.normals(words.reshape(normals.shape), *NO_PAIRS, normals)
    assert words.min() == 0 and words.max() == 2**32 - 1
    np.testing.assert_allclose(normals.ravel(), special.ndtri((words + 0.5) / 2**32), rtol=5e-15)


@pytest.mark.parametrize("start", [0, 4096])
def test_scrambled_points_keep_one_point_in_every_cell(start):
    points = special.ndtr(draw(Sampler("sobol", 3, 16, 40), flat(40), 4096, start=start))
    assert (np.sort((points * 4096).astype(int), axis=0) == np.arange(4096)[:, None]).all()
    assert len(np.unique((points[:, :2] * 64).astype(int), axis=0)) == 4096


def test_a_point_is_uniform_over_scramblings_and_they_are_more_than_shifts():
    sampler = Sampler("sobol", 0, 16, 2)
    points = special.ndtr([draw(sampler, flat(2), 32, batch) for batch in range(500)])
    words = (points * 2**32).astype(np.int64)
    second_digits_on = ((words[:, 0, 0] ^ words[:, 1, 0]) % 2**31) / 2**31
    for sample in (points[:, 0, 0], points[:, 7, 1], second_digits_on):
        assert stats.kstest(sample, "uniform").pvalue > 1e-4


def bridge_matrix(bridge):
    """Row i holds the weight of each coordinate in increment i."""
    size = len(bridge.coordinates)
    words = np.random.default_rng(0).integers(2**32, size=(1, size, 3 * size), dtype=np.uint32)
    plain, bridged = np.empty((2, *words.shape))
    kernels.normals(words, *NO_PAIRS, plain)
    kernels.normals(words.take(bridge.coordinates, axis=1), bridge.pairs, bridge.weights, bridged)
    return np.linalg.lstsq(plain[0].T, bridged[0].T)[0].T


@settings(derandomize=True, database=None, deadline=None, max_examples=40)
@given(st.lists(st.tuples(st.floats(0.01, 5), st.integers(1, 4)), min_size=1, max_size=9))
def test_the_bridge_gives_independent_increments_and_spends_its_first_coordinate_on_the_end(steps):
    durations, factors = map(np.array, zip(*steps, strict=True))
    matrix = bridge_matrix(Bridge.over(durations, list(factors)))
    identity = np.eye(factors.sum())
    np.testing.assert_allclose(matrix @ matrix.T, identity, atol=1e-10)
    end = np.sqrt(durations) @ matrix[np.cumsum(factors) - factors]
    np.testing.assert_allclose(end, np.sqrt(durations.sum()) * identity[0], atol=1e-10)


def smooth(z):
    return np.exp(z.mean(axis=1) - 1 / (2 * z.shape[1]))


def jump(z):
    return (z.sum(axis=1) > np.sqrt(z.shape[1]) * special.ndtri(0.7)) / 0.3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("function", "generator", "paths"),
    [(smooth, "sobol", 1024), (jump, "sobol", 1024), (jump, "sobol", 1000), (smooth, "pseudo", 1000)],
)
def test_intervals_cover_as_often_as_they_claim(function, generator, paths):
    runs = [estimate(function, 8, paths, seed, generator) for seed in range(200)]
    assert {run.degrees for run in runs} == {15 if generator == "sobol" else paths - 1}
    for level in (0.5, 0.95):
        covered = sum(low < 1 < high for low, high in (run.interval(level) for run in runs))
        assert stats.binomtest(covered, len(runs), level).pvalue > 1e-3


def test_sobol_points_beat_pseudo_random_numbers():
    assert estimate(smooth, 8, 2**14, 1).stderr < estimate(smooth, 8, 2**14, 1, "pseudo").stderr / 5


@pytest.mark.parametrize("generator", ["sobol", "pseudo"])
@pytest.mark.parametrize("paths", [2, 8, 17, 1000, 20_001])
def test_exactly_the_paths_asked_for_are_counted(generator, paths):
    sampler, bridge = Sampler(generator, 5, 4, 2**13), flat(3)  # jobs of 1,024 paths, in blocks of 32
    batches = []
    for batch in range(min(4, paths)):
        count = len(range(batch, paths, 4))
        jobs = [draw(sampler, bridge, 1024, batch, start) for start in range(0, count, 1024)]
        batches.append(np.vstack(jobs)[:count, 2])
    samples = [batch.mean() for batch in batches] if generator == "sobol" else np.concatenate(batches)
    assert len(np.unique(np.concatenate(batches))) == paths
    run = sampler.estimates(lambda z: by_path(z).T, bridge, [paths, 2 * paths], None)
    result, expected = run[paths][2], Estimate.from_samples(samples)
    assert (result.value, result.stderr) == pytest.approx((expected.value, expected.stderr), abs=1e-14)
    assert result.degrees == expected.degrees


def test_too_many_dimensions_are_refused_with_the_remedy():
    with pytest.raises(InputError, match=r"21,202 normals.*21,201.*generator='pseudo'"):
        Sampler("sobol", 1, 16, 21_202)
    with pytest.raises(InputError, match=r"take fewer steps$"):
        Sampler("pseudo", 1, 16, 10**9)


def test_tallies_keep_their_digits_when_the_mean_dwarfs_the_spread():
    noise = np.random.default_rng(0).standard_normal(1000)
    [pooled] = sum((Tally.of(1e9 + part) for part in np.split(noise, [1, 300])), Tally()).estimates()
    assert pooled.stderr == pytest.approx(stats.sem(noise), rel=1e-6)
