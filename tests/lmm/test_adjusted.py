"""The adjusted step against short steps on the same paths, exact prices, and its formulas in plain NumPy."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.special import expit

from stochrates import InputError, lmm
from stochrates.lmm._arithmetic import FULL, multiply
from stochrates.lmm._steps import prepare
from stochrates.replication.hjj import step_biases

STERLING, SWAP = lmm.sterling_2000(), lmm.TriggerSwap(strike=0.065, trigger=0.075)
BP = 1e-4


def cap(fixings):
    return 0.25 * np.maximum(fixings - 0.06, 0)


def ratchet(fixings):
    return 0.25 * np.maximum(np.diff(fixings, prepend=fixings[:, :1]), 0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "numeraire", "limit"),
    [
        ({}, "spot", 0.5),
        ({}, 10, 0.5),
        ({}, 19.75, 3),
        ({"factors": 1}, "spot", 0.5),
        ({"factors": 3}, "spot", 0.5),
        ({"k": 0.5 * STERLING.k}, 20, 0.1),
        ({"k": 1.5 * STERLING.k}, "spot", 2),
    ],
    ids=["spot", "10-year bond", "far bond", "one factor", "three factors", "calm", "wild"],
)
def test_one_step_against_a_step_to_every_reset_on_the_same_paths(changes, numeraire, limit):
    model, products = replace(STERLING, **changes), [SWAP, cap, ratchet]
    options = {"numeraire": numeraire, "paths": 2**14, "seed": 1}
    for bias in step_biases(products, model, scheme="adjusted", **options):
        assert abs(bias.value) < limit * BP + 3 * bias.stderr
    (papers,) = step_biases([SWAP], model, scheme="predictor-corrector", **options)
    assert abs(papers.value) > limit * BP + 3 * papers.stderr, (
        "the test must be one that the paper's step fails"
    )


def test_a_step_to_every_reset_has_no_bias_against_itself():
    model = replace(STERLING, factors=2)
    (bias,) = step_biases([cap], model, scheme="predictor-corrector", steps=79, paths=64, seed=1)
    assert abs(bias.value) < 1e-15


def test_the_error_on_each_path_vanishes_as_the_steps_grow():
    model, options = replace(STERLING, factors=5), {"scheme": "adjusted", "paths": 2048, "seed": 1}
    runs = [step_biases([cap], model, steps=steps, **options)[0] for steps in (1, 4, 16, 79)]
    assert all(finer.stderr < coarser.stderr / 1.5 for coarser, finer in pairwise(runs))
    assert abs(runs[-1].value) < 0.02 * BP


def test_a_bias_from_cash_too_large_to_add_up_is_refused():
    model = lmm.Model(np.arange(4), [0.05] * 3, 0.2, np.eye(3))
    with pytest.raises(InputError, match="too large to add up"):
        step_biases([lambda fixings: 1e150 * fixings], model, scheme="euler", paths=64, seed=1)


@pytest.mark.filterwarnings("ignore:this run misprices")
def test_the_error_in_an_exact_price_vanishes_with_order_two():
    """A bond in arrears, at a volatility so high that even this scheme's error shows."""
    model = lmm.Model([0, 10, 15], [0.1, 0.1], 0.5, np.eye(2))
    options = {"scheme": "adjusted", "numeraire": 10, "paths": 2**20, "seed": 1}
    runs = [lmm.price(lambda f: 0 * f + [0, 1], model, steps=steps, **options) for steps in (1, 2, 4, 8)]
    errors = np.array([abs(run.value - model.discount_factors[2]) for run in runs])
    assert (errors > [4 * run.stderr for run in runs]).all()
    assert (errors[:-1] / errors[1:] > 3).all()


def test_one_step_on_its_own_shocks_prices_a_swap_from_the_curve():
    """Common paths bypass the shock's covariance, so this runs the whole scheme."""
    exact = (STERLING.accruals * (STERLING.forwards - 0.065) * STERLING.discount_factors[1:])[1:].sum()
    adjusted, papers = (
        lmm.price(lmm.TriggerSwap(0.065, 0), STERLING, scheme=scheme, seed=1)
        for scheme in ("adjusted", "predictor-corrector")
    )
    assert abs(adjusted.value - exact) < 0.15 * BP and abs(papers.value - exact) > BP


def test_a_rate_with_no_drift_is_not_adjusted():
    caplet, options = lmm.Caplet(10, 0.06), {"numeraire": 10.25, "steps": 3, "paths": 256, "seed": 1}
    euler, adjusted = (lmm.price(caplet, STERLING, scheme=name, **options) for name in ("euler", "adjusted"))
    assert adjusted.value == pytest.approx(euler.value, rel=1e-12)


@pytest.mark.parametrize("bond", range(6))
def test_the_engine_is_the_formulas_in_plain_numpy(bond):
    times = np.array([0, 0.5, 2, 3, 4.25, 6])
    correlation = np.exp(-0.15 * abs(times[:-1, None] - times[:-1]))
    model = lmm.Model(times, [0.08, 0.09, 0.07, 0.1, 0.12], lmm.Abcd(-0.05, 0.2, 0.8, 0.25), correlation)
    dates, start = np.array([0, 1.7, 4.25]), np.log(model.accruals * model.forwards)
    steps = prepare(model, dates, slice(0, 5), bond, "adjusted")
    normals = np.random.default_rng(0).standard_normal((1, 7, 32))
    [fixings] = steps.curves(normals, dates=1)

    signs = np.array([[(bond <= j <= i) - (i < j < bond) for j in range(5)] for i in range(5)])
    today, logs = expit(start), np.tile(start, (32, 1))
    for (first, last), root, z in zip(pairwise(dates), steps.roots(), np.split(normals[0], [4]), strict=True):
        whole, variance, shift = model.covariance(first, last), 0, 0
        for a, b in pairwise(np.linspace(first, last, 103)):  # finer pieces than the library's
            piece = model.covariance(a, b)
            missed = signs * (whole / 2 - model.covariance(first, (a + b) / 2)) * today * (1 - today)
            variance += (np.eye(5) + missed) @ piece @ (np.eye(5) + missed).T
            shift += missed @ ((signs * piece) @ today - today * np.diag(piece))
        assert abs(root @ root.T - variance).max() < 0.02 * abs(variance - whole).max()

        base = logs - np.diag(whole) / 2 + (root @ z).T + shift
        end = base + expit(logs) @ (signs * whole).T
        for _ in range(2):
            middle = (logs + end) / 2 + np.diag(whole) / 8 * (1 - 2 * expit(logs))
            end = base + (expit(logs) + 4 * expit(middle) + expit(end)) / 6 @ (signs * whole).T
        logs = end
    np.testing.assert_allclose(fixings.T, np.exp(logs) / model.accruals, rtol=2e-6)


@pytest.mark.parametrize(
    ("product", "model"),
    [
        (lmm.Caplet(0, 0.05), STERLING),  # already fixed, so there is no step
        (SWAP, replace(STERLING, k=0)),
        (lmm.Fra(1, 0.05), lmm.Model([0, 1, 2], [0.05, 0.05], 0.0, np.eye(2))),
    ],
)
def test_with_nothing_random_it_is_the_euler_price(product, model):
    euler, adjusted = (lmm.price(product, model, scheme=s, paths=8, seed=1) for s in ("euler", "adjusted"))
    assert adjusted.value == pytest.approx(euler.value, abs=1e-15)


def test_the_moment_in_arrears_is_only_for_the_papers_schemes():
    with pytest.raises(InputError, match="choose from"):
        lmm.in_arrears_moment(1, forward=0.05, volatility=0.2, expiry=10, accrual=0.5, scheme="adjusted")


@pytest.mark.parametrize("rows", range(1, 15))
def test_the_compiled_product_is_numpys_for_every_size_and_numeraire(rows):
    random, (i, j) = np.random.default_rng(rows), np.indices((rows, rows))
    vectors, out = random.normal(size=(rows, 32)), np.empty((rows, 32))
    for bond in range(rows + 1):
        matrix = random.normal(size=(rows, rows)) * (((bond <= j) & (j <= i)) | ((i < j) & (j < bond)))
        multiply(matrix, bond, vectors, out)
        np.testing.assert_allclose(out, matrix @ vectors, atol=1e-13)
    wide = random.normal(size=(rows, 1 + rows // 2))
    multiply(wide, FULL, vectors[: wide.shape[1]], out)
    np.testing.assert_allclose(out, wide @ vectors[: wide.shape[1]], atol=1e-13)
