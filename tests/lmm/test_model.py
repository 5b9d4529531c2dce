"""Volatilities, covariances, correlation checks, and the one-rate moments."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from stochrates import InputError, example_file, lmm
from stochrates.lmm._volatility import principal_root

STERLING = lmm.sterling_2000()
SMALL = {"times": range(6), "forwards": [0.05] * 5, "volatility": 0.2, "correlation": np.eye(5)}
DATES = st.floats(0, 30)


@settings(derandomize=True, database=None, deadline=None)
@given(st.sampled_from([0, 1e-300, 1e-12, 1e-6, 1e-3, 0.05, 0.6, 5, 40]), DATES, DATES, DATES, DATES)
def test_abcd_covariance_is_the_integral_for_any_decay(c, start, length, reset_i, reset_j):
    def sigma(u):
        return (-0.06 + 0.12 * u) * np.exp(-c * u) + 0.15

    stop = max(min(start + length, reset_i, reset_j), start)
    nodes, weights = np.polynomial.legendre.leggauss(20)
    edges = np.linspace(start, stop, 301)
    t = edges[:-1, None] + np.diff(edges)[:, None] * (nodes + 1) / 2
    values = sigma(abs(reset_i - t)) * sigma(abs(reset_j - t))
    result = lmm.Abcd(-0.06, 0.12, c, 0.15).covariance(start, start + length, reset_i, reset_j)
    assert isinstance(result, float)
    assert result == pytest.approx(np.diff(edges) / 2 @ values @ weights, rel=1e-11, abs=1e-15)


def test_a_fixed_rate_has_no_volatility():
    assert lmm.Abcd(0.1, 0, 0, 0.1)([-1, 0, 1]).tolist() == [0, 0.2, 0.2]


def test_sterling_model_agrees_with_the_columns_it_does_not_read():
    rows = list(csv.DictReader(example_file("gbp-2000-10-23.csv").read_text().splitlines()))
    factors = [float(row["discount_factor"]) for row in rows]
    caplets = [float(row["caplet_vol_pct"]) / 100 for row in rows[1:-1]]
    np.testing.assert_allclose(STERLING.discount_factors, factors, atol=2e-5)
    np.testing.assert_allclose(STERLING.caplet_volatilities()[1:], caplets, rtol=0.004)


def test_constant_volatilities():
    volatilities, correlation = np.array([0.3, 0.25, 0.2, 0.15, 0.1]), 0.5 + 0.5 * np.eye(5)
    model = lmm.Model(range(6), [0.05] * 5, volatilities, correlation, k=2)
    lives = np.clip(np.minimum.outer(range(5), range(5)) - 0.5, 0, 2)
    expected = 4 * np.outer(volatilities, volatilities) * correlation * lives
    np.testing.assert_allclose(model.covariance(0.5, 2.5), expected)


def test_fewer_factors_keep_each_variance_and_approach_the_full_model():
    full, gaps = STERLING.covariance(0, 0.25), []
    for factors in (1, 3, 10, 80):
        reduced = replace(STERLING, factors=factors)
        np.testing.assert_allclose(reduced.caplet_volatilities(), STERLING.caplet_volatilities())
        flat = replace(reduced, volatility=0.2).covariance(0, 0.25)
        assert np.linalg.matrix_rank(flat, tol=1e-12) == min(factors, 79)
        gaps.append(abs(reduced.covariance(0, 0.25) - full).max())
    assert gaps == sorted(gaps, reverse=True) and gaps[-1] < 1e-14


def test_a_model_keeps_its_own_frozen_copies():
    forwards = np.full(5, 0.05)
    model = lmm.Model(**{**SMALL, "forwards": forwards})
    forwards[0] = 0.5
    assert model.forwards[0] == 0.05
    arrays = model.times, model.forwards, model.volatility, model.correlation, model.k
    assert not any(array.flags.writeable for array in arrays)


@pytest.mark.parametrize(
    "covariance",
    [
        STERLING.covariance(0, 19.75)[1:, 1:],
        replace(STERLING, factors=3).covariance(0, 0.25)[1:, 1:],
        np.eye(40),
        0.5 + 0.5 * np.eye(40),
        np.ones((40, 40)),
        np.kron(np.eye(2), np.exp(-abs(np.subtract.outer(range(9), range(9))))),
    ],
)
def test_the_root_does_not_depend_on_lapacks_choices(covariance, monkeypatch):
    root, eigh, random = principal_root(covariance), np.linalg.eigh, np.random.default_rng(0)
    np.testing.assert_allclose(root @ root.T, covariance, atol=1e-9 * covariance.max())
    assert (root[:, 0] ** 2).sum() == pytest.approx(np.linalg.eigvalsh(covariance)[-1], rel=1e-6)

    def another_lapack(matrix):
        turn = stats.ortho_group.rvs(len(matrix), random_state=random) if len(matrix) > 1 else -np.eye(1)
        result = eigh(turn @ matrix @ turn.T)
        return result._replace(eigenvectors=turn.T @ result.eigenvectors)

    monkeypatch.setattr(np.linalg, "eigh", another_lapack)
    np.testing.assert_allclose(principal_root(covariance), root, atol=1e-7 * abs(root).max())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"correlation": 1.5 * np.eye(5) - 0.5}, "smallest eigenvalue -1,"),
        ({"correlation": np.eye(5) + np.eye(5, k=1) / 2}, "symmetric"),
        ({"correlation": np.eye(5) / 2}, "diagonal"),
        ({"correlation": np.eye(4)}, "each of 5 forwards"),
        ({"correlation": np.full((5, 5), np.nan)}, "finite"),
        ({"correlation": 0.5}, "correlation is 0.5"),
        ({"forwards": [5.25] * 5}, "write 0.0525"),
        ({"forwards": [0.05, 0.05, -0.001, 0.05, 0.05]}, r"forwards\[2\].*lognormal"),
        ({"forwards": [0.05] * 1001}, "limit is 1,000"),
        ({"times": range(1, 7)}, "6 dates from 0"),
        ({"times": range(5)}, "6 dates from 0"),
        ({"times": [0, 1, 1, 2, 3, 4]}, "rising order"),
        ({"volatility": -0.2}, "volatility is -0.2"),
        ({"volatility": 20}, "write 0.2"),
        ({"volatility": [0.2] * 4}, "each of 5"),
        ({"volatility": "high"}, "volatility is 'high'"),
        ({"volatility": lmm.Abcd(0, -0.5, 1, 0.1)}, "at least 0"),
        ({"k": 100}, "k times volatility"),
        ({"factors": 6}, "limit is 5"),
        ({"factors": 2}, "none of them moves forward 2"),
    ],
)
def test_bad_models_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        lmm.Model(**{**SMALL, **change})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lmm.Abcd(-6.29, 11.7, 0.6, 14.8), "write 0.148"),
        (lambda: lmm.Abcd(-0.2, 0.1, 0.6, 0.1), r"a \+ d"),
        (lambda: lmm.Abcd(0, 0.1, -1, 0.1), "c is -1"),
        (lambda: lmm.Abcd(np.nan, 0.1, 1, 0.1), "a is nan"),
        (lambda: STERLING.covariance(2, 1), "before start"),
        (lambda: STERLING.volatility.covariance(0, 1, [1, 2], [1, 2, 3]), "broadcast"),
        (lambda: STERLING.volatility.covariance(0, 1, np.ones((20_000, 1)), np.ones(20_000)), "limit"),
        (lambda: lmm.in_arrears_moment(1, forward=8, volatility=0.2, expiry=1, accrual=1), "write 0.08"),
        (lambda: lmm.in_arrears_moment(1, forward=0.08, volatility=24, expiry=1, accrual=1), "write 0.24"),
        (lambda: lmm.in_arrears_moment(50, forward=0.08, volatility=1, expiry=30, accrual=1), "overflow"),
    ],
)
def test_bad_calls_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize("order", [0, 0.5, 1, 2, 4])
@pytest.mark.parametrize(("volatility", "expiry"), [(0.24, 30), (0.14, 10), (0, 5), (0.2, 0)])
def test_in_arrears_moments_against_integrals_over_the_shock(order, volatility, expiry):
    forward, accrual, variance, z = 0.08, 0.25, volatility**2 * expiry, np.linspace(-15, 20, 7001)

    def drift(f):
        return variance * accrual * f / (1 + accrual * f)

    def mean(values):
        return integrate.trapezoid(values * stats.norm.pdf(z), z)

    driftless = forward * np.exp(np.sqrt(variance) * z - variance / 2)
    euler = driftless * np.exp(drift(forward))
    expected = {
        "exact": mean(driftless**order * (1 + accrual * driftless) / (1 + accrual * forward)),
        "euler": mean(euler**order),
        "predictor-corrector": mean((driftless * np.exp((drift(forward) + drift(euler)) / 2)) ** order),
    }
    inputs = {"forward": forward, "volatility": volatility, "expiry": expiry, "accrual": accrual}
    results = {scheme: lmm.in_arrears_moment(order, **inputs, scheme=scheme) for scheme in expected}
    assert results == pytest.approx(expected, rel=1e-10, abs=0)
