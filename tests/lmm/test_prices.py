"""The path engine against Black's formula, martingales, plain NumPy and its order of convergence."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import black, misses
from scipy import stats

from stochrates import InputError, lmm
from stochrates._core.montecarlo.sampler import Bridge, Sampler
from stochrates.lmm._arithmetic import _exp
from stochrates.lmm._volatility import principal_root

# Many of these runs are short, or take long steps, on purpose. The warnings have their own tests.
pytestmark = pytest.mark.filterwarnings("ignore:this run misprices", "ignore:this price rests on")

STERLING, SWAP = lmm.sterling_2000(), lmm.TriggerSwap(strike=0.065, trigger=0.075)
TIMES = np.array([0, 0.5, 1.5, 2, 3, 4.25, 5, 6])  # uneven, so that a misplaced accrual shows
MODEL = lmm.Model(
    TIMES,
    [0.08, 0.09, 0.07, 0.1, 0.12, 0.11, 0.09],
    lmm.Abcd(-0.05, 0.2, 0.8, 0.25),
    np.exp(-0.15 * abs(TIMES[:-1, None] - TIMES[:-1])),
    k=[1, 1.2, 0.9, 1, 1.1, 0.8, 1],
)
SCHEMES = ["euler", "predictor-corrector"]


def bond(i):
    return lambda fixings: np.broadcast_to(np.arange(fixings.shape[1]) == i, fixings.shape)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("numeraire", ["spot", *TIMES])
def test_the_engine_is_the_papers_equations_in_plain_numpy(scheme, numeraire):
    dates, tau, n = np.array([0, 0.7, 2, 4.5, 5]), MODEL.accruals, len(MODEL.forwards)
    eta = 0 if numeraire == "spot" else list(TIMES).index(numeraire)
    alive = [np.count_nonzero(MODEL.resets > date) for date in dates[:-1]]

    def drift(logs, covariance):
        terms = tau * np.exp(logs) / (1 + tau * np.exp(logs))
        sums = [
            terms[:, eta : i + 1] @ covariance[i, eta : i + 1]
            - terms[:, i + 1 : eta] @ covariance[i, i + 1 : eta]
            for i in range(n)
        ]
        return np.transpose(sums)

    def swap(fixings):
        return tau * (fixings - 0.1) * np.logical_or.accumulate(fixings > 0.12, axis=1)

    def plain(normals):
        shocks = np.split(np.hstack(normals).T, np.cumsum(alive)[:-1], axis=1)
        logs = np.tile(np.log(MODEL.forwards), (len(shocks[0]), 1))
        for start, end, z, count in zip(dates[:-1], dates[1:], shocks, alive, strict=True):
            covariance = MODEL.covariance(start, end)
            root = np.pad(principal_root(covariance[-count:, -count:]), [(n - count, 0), (0, 0)])
            driftless = logs - np.diag(covariance) / 2 + z @ root.T
            euler = driftless + drift(logs, covariance)
            corrected = driftless + (drift(logs, covariance) + drift(euler, covariance)) / 2
            logs = euler if scheme == "euler" else corrected
        account = np.cumprod(np.insert(1 + tau * np.exp(logs), 0, 1, axis=1), axis=1)
        return [(swap(np.exp(logs)) / account[:, 1:]).sum(1) * account[:, eta] * MODEL.discount_factors[eta]]

    sampler, bridge = Sampler("sobol", 1, 2, sum(alive)), Bridge.over(np.diff(dates), alive)
    [expected] = sampler.estimates(lambda z: np.array(plain(z)), bridge, [300], None)[300]
    options = {"scheme": scheme, "steps": dates, "numeraire": numeraire, "scramblings": 2}
    for product in (swap, lmm.TriggerSwap(0.1, 0.12)):
        result = lmm.price(product, MODEL, paths=300, seed=1, **options)
        assert result.value == pytest.approx(expected.value, abs=1e-14)
        assert result.stderr >= expected.stderr - 1e-14  # two scramblings often understate the tails


def test_the_compiled_exponential_has_double_precision():
    x = np.append(np.linspace(-700, 700, 2001), np.linspace(-1, 1, 2001))
    np.testing.assert_allclose([_exp(value) for value in x], np.exp(x), rtol=7e-16)


@pytest.mark.parametrize("generator", ["sobol", "pseudo"])
@pytest.mark.parametrize("i", [1, 40, 79])
def test_one_step_under_its_own_bond_gives_blacks_caplet(i, generator):
    reset, payment = STERLING.times[i : i + 2]
    result = lmm.price(lmm.Caplet(reset, 0.06), STERLING, numeraire=payment, seed=1, generator=generator)
    assert not misses(result, black(STERLING, i, 0.06)) and result.stderr < 0.01 * result.value


@pytest.mark.parametrize("numeraire", ["spot", *TIMES[1:]])
def test_bonds_fras_and_caplets_keep_their_prices_under_every_numeraire(numeraire):
    factors, n = MODEL.discount_factors[1:], len(MODEL.forwards)
    products = [bond(i) for i in range(n)] + [lmm.Fra(reset, 0.08) for reset in MODEL.resets]
    products += [lmm.Caplet(reset, 0.1) for reset in MODEL.resets[1:]]
    exact = [*factors, *(factors * MODEL.accruals * (MODEL.forwards - 0.08))]
    exact += [black(MODEL, i, 0.1) for i in range(1, n)]
    options = {"numeraire": numeraire, "paths": 2**15, "seed": 1}
    fine = lmm.prices(products, MODEL, steps=20, **options)[2**15]
    assert not any(map(misses, fine, exact)) and max(result.stderr for result in fine) < 2e-4
    crude = lmm.prices(products, MODEL, steps=1, scheme="euler", **options)[2**15]
    assert any(map(misses, crude, exact)), "the test must be sharp enough to see a biased drift"


@pytest.mark.parametrize("numeraire", ["spot", 1.5, 2, 3, 6])
def test_a_lone_caplet_moves_only_the_forwards_it_needs_and_keeps_its_price(numeraire):
    result = lmm.price(lmm.Caplet(2, 0.1), MODEL, steps=8, numeraire=numeraire, paths=2**15, seed=1)
    assert not misses(result, black(MODEL, 3, 0.1))


@pytest.mark.parametrize(("scheme", "order"), [("euler", 1), ("predictor-corrector", 2)])
def test_order_of_convergence_for_a_rate_in_arrears(scheme, order):
    model = lmm.Model([0, 10, 15], [0.1, 0.1], 0.2, np.eye(2))
    options = {"scheme": scheme, "numeraire": 10, "paths": 2**20, "seed": 1}
    runs = [lmm.price(bond(1), model, steps=steps, **options) for steps in (1, 2, 4)]
    errors = np.array([run.value - model.discount_factors[2] for run in runs])
    assert (abs(errors) > [10 * run.stderr for run in runs]).all()
    assert np.log2(errors[:-1] / errors[1:]) == pytest.approx(order, abs=0.3)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_one_step_in_arrears_agrees_with_quadrature(scheme):
    model = lmm.Model([0, 20, 20.25], [0.05, 0.08], 0.2, np.eye(2))
    moment = lmm.in_arrears_moment(1, forward=0.08, volatility=0.2, expiry=20, accrual=0.25, scheme=scheme)
    result = lmm.price(lambda f: f * (1 + f / 4) * [0, 1], model, scheme=scheme, numeraire=20, seed=1)
    assert not misses(result, moment * model.discount_factors[1])


def test_trigger_swap_limits():
    always, never = lmm.TriggerSwap(0.08, 0), lmm.TriggerSwap(0.08, 1)
    calm = replace(MODEL, volatility=0.05)
    swap, nothing = lmm.prices([always, never], calm, steps=4, paths=4096, seed=1)[4096]
    fras = MODEL.discount_factors[1:] * MODEL.accruals * (MODEL.forwards - 0.08)
    assert not misses(swap, fras[1:].sum()) and nothing.value == nothing.stderr == 0


@pytest.mark.parametrize("numeraire", ["spot", 2, 6])
def test_with_no_volatility_the_swap_starts_at_the_first_forward_above_the_trigger(numeraire):
    result = lmm.price(lmm.TriggerSwap(0.1, 0.115), replace(MODEL, k=0), numeraire=numeraire, paths=8, seed=1)
    fras = MODEL.discount_factors[1:] * MODEL.accruals * (MODEL.forwards - 0.1)
    assert result.value == pytest.approx(fras[4:].sum(), abs=1e-15)


@pytest.mark.parametrize("generator", ["sobol", "pseudo"])
def test_todays_fixing_needs_no_simulation(generator):
    result = lmm.price(lmm.Caplet(0, 0.05), MODEL, numeraire=6, steps=3, paths=8, seed=1, generator=generator)
    assert result.value == pytest.approx(0.5 * 0.03 / 1.04, abs=1e-15)


def test_a_correlation_of_all_ones_is_one_factor():
    model = replace(MODEL, volatility=0.2, correlation=np.ones((7, 7)))
    result = lmm.price(lmm.Caplet(4.25, 0.1), model, steps=10, paths=2**14, seed=1)
    assert not misses(result, black(model, 5, 0.1))


@settings(derandomize=True, database=None, deadline=None, max_examples=25)
@given(st.integers(2, 700), st.integers(1, 9), st.sampled_from(["spot", *TIMES]), st.floats(0.02, 0.2))
def test_put_call_parity_holds_on_every_set_of_paths(paths, steps, numeraire, strike):
    def floorlet(fixings):
        return MODEL.accruals * np.maximum(strike - fixings, 0) * (MODEL.resets == 3)

    products = [lmm.Caplet(3, strike), floorlet, lmm.Fra(3, strike)]
    cap, floor, fra = lmm.prices(products, MODEL, steps=steps, numeraire=numeraire, paths=paths, seed=0)[
        paths
    ]
    assert cap.value - floor.value == pytest.approx(fra.value, abs=1e-15) and np.isfinite(cap.stderr)


@pytest.mark.parametrize("generator", ["sobol", "pseudo"])
def test_each_stage_of_one_run_is_the_shorter_run(generator):
    options = {"steps": 2, "seed": 1, "generator": generator}
    run = lmm.prices([SWAP], STERLING, paths=[20_000, 8, 1000, 1024], **options)
    assert list(run) == [8, 1000, 1024, 20_000]
    for paths, [stage] in run.items():
        alone = lmm.price(SWAP, STERLING, paths=paths, **options)
        assert (stage.value, stage.stderr) == pytest.approx((alone.value, alone.stderr), rel=1e-12)


def test_dates_and_equal_steps_agree():
    spellings = [2, [2.5], [2.5, 5], [0, 2.5, 5], np.array([2.5, 5 + 1e-12, 40])]
    assert len({lmm.price(SWAP, MODEL, steps=steps, paths=64, seed=1) for steps in spellings}) == 1


@pytest.mark.parametrize("generator", ["sobol", "pseudo"])
def test_seeds(generator):
    results = [lmm.price(SWAP, MODEL, paths=64, seed=seed, generator=generator) for seed in (0, 0, 7, 1234)]
    assert results[0] == results[1] and len(set(results)) == 3


def test_trigger_swap_errors_have_the_size_they_claim():
    runs = [lmm.price(lmm.TriggerSwap(0.1, 0.12), MODEL, steps=2, paths=1024, seed=s) for s in range(200)]
    truth = lmm.price(lmm.TriggerSwap(0.1, 0.12), MODEL, steps=2, paths=2**20, seed=200).value
    for level in (0.5, 0.95):
        covered = sum(low < truth < high for low, high in (run.interval(level) for run in runs))
        assert stats.binomtest(covered, len(runs), level).pvalue > 1e-3


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"scheme": "milstein"}, "choose from 'euler'"),
        ({"generator": "halton"}, "choose from 'sobol'"),
        ({"numeraire": 19.8}, "such as 19.75 or 20"),
        ({"numeraire": "terminal"}, "choose from 'spot'"),
        ({"numeraire": None}, "numeraire is None"),
        ({"steps": 0}, "steps is 0"),
        ({"steps": 1.5}, "whole number"),
        ({"steps": [2, 1]}, "rising order"),
        ({"steps": [1, np.nan]}, "finite"),
        ({"steps": 1000}, "limit for generator='sobol' is 21,201"),
        ({"steps": 10_000, "generator": "pseudo"}, "take fewer steps"),
        ({"steps": 10**12}, "the limit is"),
        ({"paths": 1}, "at least 2"),
        ({"paths": 2**40}, "the limit is"),
        ({"paths": [64, 128]}, "paths is"),
        ({"seed": None}, "seed is None"),
        ({"seed": -1}, "seed is -1"),
        ({"scramblings": 1}, "at least 2"),
        ({"executor": 4}, "executor is 4"),
        ({"model": lmm.sterling_2000}, "give an lmm.Model"),
        ({"product": lmm.Caplet}, "give a product"),
        ({"product": [SWAP]}, "give a product"),
        ({"product": lmm.Caplet(20, 0.06)}, "such as 19.5 or 19.75"),
        ({"product": lambda f: f.sum(axis=1)}, "each path and period"),
        ({"product": lambda f: None}, "payoff's result"),
        ({"product": lambda f: f * np.nan}, "finite"),
        ({"product": lambda f: f * 1e200}, "too large"),
    ],
)
def test_bad_arguments_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        lmm.price(**{"product": SWAP, "model": STERLING, "paths": 64, "seed": 1, **change})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lmm.TriggerSwap(6.5, 7.5), "write 0.065"),
        (lambda: lmm.Caplet(5, np.nan), "strike is nan"),
        (lambda: lmm.Fra("5y", 0.05), "reset is '5y'"),
        (lambda: lmm.prices([], MODEL, seed=1), "products is empty"),
        (lambda: lmm.prices(SWAP, MODEL, seed=1), "give a list"),
        (lambda: lmm.prices([SWAP], MODEL, paths=[], seed=1), "paths is empty"),
    ],
)
def test_bad_products_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
