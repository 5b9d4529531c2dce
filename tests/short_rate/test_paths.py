"""Simulated paths against a plain NumPy loop, and against the laws that they must follow."""

import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from stochrates import CKLS, Estimate, InputError

MODEL = CKLS(mean=0.06, speed=0.4, volatility=0.20, exponent=1)
RUN = {"dt": 0.5, "steps": 20, "paths": 30_001}  # three blocks, the last of them short


@pytest.mark.parametrize("exponent", [0, 0.3, 0.5, 1, 1.5])
def test_the_kernel_is_the_euler_step(exponent):
    volatility = 0.04 ** (1 - exponent)
    shocks = np.random.default_rng(0).standard_normal((101, 8))
    columns = [np.full(101, 0.04)]
    for z in shocks.T:
        r = columns[-1]
        columns.append(r + 0.4 * (0.06 - r) * 0.5 + volatility * r.clip(0) ** exponent * 0.5**0.5 * z)
    found = CKLS(0.06, 0.4, volatility, exponent).evolve(0.04, shocks, dt=0.5)
    assert found.min() < 0  # so the rule at zero has been used
    np.testing.assert_allclose(found, np.transpose(columns), rtol=1e-9, atol=1e-12)


def test_shocks_are_independent_standard_normals_across_blocks():
    shocks = np.diff(CKLS(0, 0, 0.01, 0).simulate(0, seed=1, **RUN)) / (0.01 * 0.5**0.5)
    assert shocks.shape == (30_001, 20)
    assert len(np.unique(shocks[:, 0])) == len(shocks)
    assert stats.kstest(shocks[::5].ravel(), "norm").pvalue > 1e-4
    assert np.abs(np.corrcoef(shocks.T) - np.eye(20)).max() < 5 / len(shocks) ** 0.5


def test_a_square_root_model_that_visits_zero_stays_finite_and_keeps_its_mean():
    rates = CKLS(0.041, 0.2, 0.2, 0.5).simulate(0.04, dt=1 / 365, steps=3650, paths=5000, seed=1)
    final = Estimate.from_samples(rates[:, -1])
    assert np.isfinite(rates).all() and rates.min() < 0
    assert abs(final.value - 0.040865) < 4 * final.stderr


@pytest.mark.parametrize(
    "shocks", [stats.t(9), stats.expon(3, 2), stats.bernoulli(0.3), stats.Uniform(a=1, b=5)]
)
def test_any_distribution_is_standardised(shocks):
    final = MODEL.simulate(0.04, seed=1, shocks=shocks, **RUN)[:, -1]
    mean, sd = MODEL.moments(0.04, dt=0.5, steps=20).iloc[-1]
    for samples, exact in ((final, mean), ((final - mean) ** 2, sd**2)):
        found = Estimate.from_samples(samples)
        assert abs(found.value - exact) < 4 * found.stderr


def test_the_chosen_distribution_is_the_one_drawn():
    rates = MODEL.simulate(0.04, dt=0.25, steps=1, paths=50, seed=1, shocks=stats.bernoulli(0.5))
    assert np.unique(rates[:, 1]) == pytest.approx([0.038, 0.046])


def test_seeds_repeat_and_differ_and_leave_global_state_alone():
    before = pickle.dumps(np.random.get_state())  # noqa: NPY002
    for shocks in (None, stats.t(5)):
        a, b, c, d = (MODEL.simulate(0.04, seed=seed, shocks=shocks, **RUN) for seed in (0, 0, 7, 1234))
        assert np.array_equal(a, b) and not np.array_equal(c, d)
    assert pickle.dumps(np.random.get_state()) == before  # noqa: NPY002


@pytest.mark.slow
def test_the_executor_does_not_change_the_paths():
    spawn = multiprocessing.get_context("spawn")
    with ThreadPoolExecutor(3) as threads, ProcessPoolExecutor(1, mp_context=spawn) as processes:
        for shocks in (None, stats.t(5)):
            expected = MODEL.simulate(0.04, seed=3, shocks=shocks, **RUN)
            for executor in (threads, processes):
                found = MODEL.simulate(0.04, seed=3, shocks=shocks, executor=executor, **RUN)
                assert np.array_equal(found, expected)


@settings(derandomize=True, database=None, deadline=None, max_examples=50)
@given(st.floats(0, 0.3), st.floats(0, 1.9), st.floats(0, 0.5), st.floats(0, 1), st.floats(0, 0.3))
def test_paths_are_finite_and_begin_at_the_start(mean, speed, volatility, exponent, start):
    rates = CKLS(mean, speed, volatility, exponent).simulate(start, dt=1, steps=30, paths=20, seed=1)
    assert np.isfinite(rates).all() and (rates[:, 0] == start).all()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"mean": 6}, "write 0.06 for 6%"),
        ({"mean": np.nan}, "mean is nan"),
        ({"mean": -0.01}, "exponent=0"),
        ({"speed": -1}, "speed is -1"),
        ({"volatility": -0.2}, "volatility is -0.2"),
        ({"volatility": 20}, "write 0.2 for 20%"),
        ({"exponent": "1"}, "exponent is '1'"),
        ({"exponent": -0.5}, "exponent is -0.5"),
    ],
)
def test_bad_parameters_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        CKLS(**vars(MODEL) | changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"start": 4}, "write 0.04 for 4%"),
        ({"start": -0.001}, "exponent=0"),
        ({"dt": 0}, "dt is 0"),
        ({"dt": 5}, "give a dt below 2.5"),
        ({"steps": 2.5}, "whole number"),
        ({"paths": 0}, "paths is 0"),
        ({"paths": 10**9}, "the limit is"),
        ({"seed": None}, "seed is None"),
        ({"shocks": stats.t(2)}, "variance is finite"),
        ({"shocks": stats.cauchy()}, "variance is finite"),
        ({"shocks": stats.t}, "one SciPy distribution"),
        ({"shocks": "normal"}, "one SciPy distribution"),
        ({"shocks": np.ones((3, 2))}, "one SciPy distribution"),
        ({"executor": 2}, "Executor"),
    ],
)
def test_bad_runs_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        MODEL.simulate(**{"start": 0.04, "seed": 1, **RUN, **changes})


def test_overflow_is_refused():
    with pytest.raises(InputError, match="overflows"):
        CKLS(0.06, 0.4, 50, 2).evolve(0.04, np.ones((1, 40)), dt=0.5)
