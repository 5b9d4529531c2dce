"""Exact sampling against SciPy's distributions, the continuous moments and the bond prices."""

import multiprocessing
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from scipy import stats

from stochrates import CKLS, Estimate, InputError, debt

ROUGH = CKLS(mean=0.1, speed=0.1, volatility=0.5, exponent=0.5)  # Feller's ratio is 0.08


def last(model, start, years, steps, paths=40_000):
    return model.simulate(start, dt=years / steps, steps=steps, paths=paths, seed=1, scheme="exact")[:, -1]


def near(samples, expected):
    found = Estimate.from_samples(samples)
    return abs(found.value - expected) < 4 * found.stderr


@pytest.mark.parametrize("steps", [1, 7])
@pytest.mark.parametrize("volatility", [0.002, 0.05, 0.199, 0.201, 0.5])  # 0.2 gives one degree of freedom
@pytest.mark.parametrize("start", [0, 0.05])
def test_the_square_root_rate_is_noncentral_chi_square(start, volatility, steps):
    unit = volatility**2 * (1 - np.exp(-0.3)) / 0.4
    law = stats.ncx2(0.04 / volatility**2, start * np.exp(-0.3) / unit, scale=unit)
    rates = last(CKLS(0.1, 0.1, volatility, 0.5), start, 3, steps, paths=10_000)
    assert stats.kstest(rates, law.cdf).pvalue > 1e-4


def test_vasiceks_rates_are_jointly_normal_at_a_step_too_long_for_euler():
    rates = CKLS(0.02, 0.5, 0.01, 0).simulate(-0.01, dt=4, steps=2, paths=40_000, seed=1, scheme="exact")
    variances = 0.01**2 * (1 - np.exp([-4, -8]))
    gaps = rates[:, 1:] - (0.02 - 0.03 * np.exp([-2, -4]))
    assert stats.kstest(gaps[:, 1] / variances[1] ** 0.5, "norm").pvalue > 1e-4
    assert near(gaps.prod(axis=1), np.exp(-2) * variances[0])


@pytest.mark.parametrize("exponent", [0, 0.5])
@pytest.mark.parametrize("volatility", [1e-12, 1e-8, 5e-6, 1e-5, 0.3])
@pytest.mark.parametrize(("mean", "speed"), [(0.05, 0), (0.05, 1e-15), (0, 0.2), (1e-12, 0.2), (0.05, 50)])
def test_the_moments_hold_in_every_limit(mean, speed, volatility, exponent):
    model = CKLS(mean, speed, volatility, exponent)
    rates = last(model, 0.03, 2, 2)
    centre, sd = model.moments(0.03, dt=2, steps=1, continuous=True).iloc[-1]
    assert near(rates - centre, 0) and near((rates - centre) ** 2, sd**2)
    assert exponent == 0 or rates.min() >= 0


@pytest.mark.parametrize("exponent", [0, 0.5])
@pytest.mark.parametrize("volatility", [0, 1e-200, 1e-160, 1e-30])
def test_with_no_volatility_the_rate_follows_its_mean(volatility, exponent):
    for mean, speed, start in [(0.05, 0.2, 0.03), (0.05, 0, 0.03), (0.05, 0.2, 0), (0, 0.2, 0)]:
        rates = last(CKLS(mean, speed, volatility, exponent), start, 5, 5, paths=3)
        np.testing.assert_allclose(rates, mean + (start - mean) * np.exp(-5 * speed), atol=1e-16)


def test_with_no_push_a_rate_that_reaches_zero_stays_there():
    rates = CKLS(0.05, 0, 0.2, 0.5).simulate(0.03, dt=1, steps=3, paths=40_000, seed=1, scheme="exact")
    assert near(rates[:, -1] == 0, np.exp(-2 * 0.03 / (0.2**2 * 3)))
    assert not rates[rates[:, 1] == 0, 2:].any()


def test_far_outside_fellers_condition_exact_paths_price_the_bond_and_euler_warns():
    run = {"dt": 1 / 12, "steps": 120, "paths": 50_000, "seed": 1}
    with pytest.warns(UserWarning, match=r'below zero.* is 0.08\); use scheme="exact"$'):
        euler = ROUGH.simulate(0.05, **run)
    with warnings.catch_warnings(action="error"):
        exact = ROUGH.simulate(0.05, **run, scheme="exact")
    price = ROUGH.curve(0.05, [10]).discount(10)
    assert exact.min() >= 0 and near(np.exp(-np.trapezoid(exact, dx=1 / 12)), price)
    assert np.mean(euler[:, -1] < 0) > 0.4 and not near(np.exp(-np.trapezoid(euler, dx=1 / 12)), price)


@pytest.mark.parametrize(
    ("model", "dt"),
    [
        (CKLS(0.04, 0.2, 0.125, 0.5), 0.5),  # just inside Feller's condition
        (CKLS(0.041, 0.2, 0.2, 0.5), 1 / 365),  # outside it, with steps short enough
        (CKLS(0, 0.2, 0.02, 0), 0.5),  # Vasicek's rate may be negative
    ],
)
def test_a_sound_euler_run_does_not_warn(model, dt):
    with warnings.catch_warnings(action="error"):
        rates = model.simulate(0.04, dt=dt, steps=round(10 / dt), paths=500, seed=1)
    assert rates.min() < 0


def test_a_cap_on_exact_paths_has_the_chi_squares_mean():
    rates = ROUGH.simulate(0.05, dt=1, steps=4, paths=40_000, seed=1, scheme="exact")
    unit = 0.25 * (1 - np.exp(-0.3)) / 0.4
    law = stats.ncx2(0.16, 0.05 * np.exp(-0.3) / unit, scale=unit)
    assert near(debt.cap(1, strike=0.08).expense(rates, dt=1)[:, -1], law.expect(lambda r: 0.08 - r, lb=0.08))


@pytest.mark.slow
def test_exact_paths_depend_on_the_seed_alone():
    run = {"dt": 0.5, "steps": 20, "paths": 30_001, "scheme": "exact"}  # three blocks
    expected = ROUGH.simulate(0.05, seed=3, **run)
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as processes:
        assert np.array_equal(ROUGH.simulate(0.05, seed=3, executor=processes, **run), expected)
    assert len(np.unique(expected[:, 1])) == 30_001 and (expected[:, 0] == 0.05).all()
    assert not np.array_equal(ROUGH.simulate(0.05, seed=4, **run), expected)


@pytest.mark.parametrize(
    ("exponent", "changes", "message"),
    [
        (1, {}, r'only for 0 \(Vasicek\) and 0.5 \(CIR\); give one of those, or use scheme="euler"'),
        (0, {"shocks": stats.t(5)}, "leave shocks out"),
        (0.5, {"scheme": "milstein"}, "choose from 'euler', 'exact'"),
        (0.5, {"start": -0.01}, "exponent=0"),
        (0.5, {"dt": 0}, "dt is 0"),
    ],
)
def test_what_has_no_exact_law_is_refused(exponent, changes, message):
    run = {"start": 0.04, "dt": 1, "steps": 2, "paths": 10, "seed": 1, "scheme": "exact"}
    with pytest.raises(InputError, match=message):
        CKLS(0.06, 0.4, 0.02, exponent).simulate(**run | changes)
