"""The whole curve, displacements and tables of loadings, against martingales and Black's formula."""

from dataclasses import replace

import numpy as np
import pytest
from oracles import black, misses

from stochrates import Estimate, InputError, lmm

TIMES = np.array([0, 0.5, 1.5, 2, 3, 4.25, 5, 6])  # uneven, so that a misplaced accrual shows
CORRELATION = np.exp(-0.15 * abs(TIMES[:-1, None] - TIMES[:-1]))
FORWARDS = [0.08, 0.09, 0.07, 0.1, 0.12, 0.11, 0.09]
TABLE = np.array([[0.1, -0.12], [0.25, -0.05], [0.2, 0], [0.15, 0.05], [0.12, 0.1], [0.1, 0.15]])
PLAIN = lmm.Model(TIMES, FORWARDS, lmm.Abcd(-0.05, 0.2, 0.8, 0.25), CORRELATION)
NEGATIVE = lmm.Model(
    TIMES, [-0.005, -0.003, 0, 0.002, -0.003, 0.01, 0.02], 0.25, CORRELATION, displacement=0.02
)
MODELS = {
    "plain": PLAIN,
    "negative": NEGATIVE,
    # So large that a drift which ignored the displacement would be far off.
    "far-displaced": replace(PLAIN, volatility=0.08, displacement=np.linspace(0.2, 0.5, 7)),
    "loadings": lmm.Model.from_loadings(TIMES, FORWARDS, TABLE, displacement=0.03),
}
SCHEMES = ["euler", "predictor-corrector", "adjusted"]


def mean(values):
    return Estimate.from_samples(values.reshape(-1, 16).mean(axis=0))


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("numeraire", ["spot", 3, 6])
@pytest.mark.parametrize(("scheme", "steps"), [("predictor-corrector", 20), ("adjusted", 4)])
def test_caplets_match_black_and_fras_the_curve(name, numeraire, scheme, steps):
    model, later = MODELS[name], range(1, 7)
    products = [lmm.Caplet(model.resets[i], model.forwards[i]) for i in later]
    products += [lmm.Fra(model.resets[i], model.forwards[i]) for i in later]
    exact = [black(model, i, model.forwards[i]) for i in later] + [0] * 6
    run = lmm.prices(products, model, scheme=scheme, steps=steps, numeraire=numeraire, paths=2**13, seed=1)
    assert not any(map(misses, run[2**13], exact))
    assert max(estimate.stderr for estimate in run[2**13]) < 2e-4


def test_a_negative_forward_has_a_way_on():
    with pytest.raises(InputError, match=r"forwards\[1\] is -0.003.*such as displacement=0.02$"):
        lmm.Model([0, 1, 2], [0.01, -0.003], 0.2, np.eye(2))
    caplet = lmm.price(lmm.Caplet(3, -0.003), NEGATIVE, numeraire=4.25, seed=1)
    assert not misses(caplet, black(NEGATIVE, 4, -0.003)) and caplet.stderr < 1e-3 * caplet.value
    assert -0.02 < lmm.simulate(NEGATIVE, [5], paths=2**12, seed=1).min() < -0.015


@pytest.mark.parametrize("name", MODELS)
def test_every_bond_on_every_simulated_curve_is_a_martingale(name):
    model = MODELS[name]
    curves = lmm.simulate(model, np.arange(1, 25) / 4, paths=2**12, seed=1)
    # Fixings discount to the next reset, and forwards from there to the bond's maturity.
    bonds = np.cumprod(1 / (1 + model.accruals * curves), axis=2)
    for date in 0, 6, 11, 23:
        assert not any(misses(mean(bonds[:, date, i]), model.discount_factors[i + 1]) for i in range(7))


def test_a_forward_keeps_its_fixing_and_moves_until_then():
    dates = [0, 0.2, 1.5, 1.75, 5, 5.5, 6]
    curves = lmm.simulate(PLAIN, dates, paths=50, seed=1)
    assert curves.shape == (50, 7, 7)
    np.testing.assert_allclose(curves[:, 0], np.tile(FORWARDS, (50, 1)), rtol=1e-14)
    moved = curves[:, 1:] != curves[:, :-1]
    assert (moved == (PLAIN.resets > np.array(dates[:-1])[:, None])).all()


@pytest.mark.parametrize("name", MODELS)
def test_the_curves_have_the_models_covariance(name):
    model = replace(MODELS[name], k=0.01)  # so calm that the drift does not vary
    logs = np.log(lmm.simulate(model, [1, 2.5], paths=2**13, seed=1) + model.displacement)
    expected = model.covariance(1, 2.5)
    np.testing.assert_allclose(np.cov((logs[:, 1] - logs[:, 0]).T), expected, atol=0.01 * expected.max())


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize(("generator", "paths"), [("sobol", 1600), ("pseudo", 1001), ("pseudo", 150_001)])
def test_the_paths_are_those_that_price_takes(scheme, generator, paths):
    options = {"scheme": scheme, "paths": paths, "seed": 3, "generator": generator, "scramblings": 2}
    fixings = lmm.simulate(PLAIN, [1, 5], **options)[:, -1]
    cash = PLAIN.accruals * np.maximum(fixings - 0.1, 0)
    values = (cash / np.cumprod(1 + PLAIN.accruals * fixings, axis=1)).sum(axis=1)
    cap = lmm.price(lambda f: PLAIN.accruals * np.maximum(f - 0.1, 0), PLAIN, steps=[1, 5], **options)
    assert values.mean() == pytest.approx(cap.value, rel=1e-12)
    if generator == "sobol":
        scramblings = Estimate.from_samples(values.reshape(-1, 2).mean(axis=0))
        assert scramblings.stderr == pytest.approx(cap.stderr, rel=1e-8)


def test_loadings_integrate_as_their_definition_says():
    model = lmm.Model.from_loadings(TIMES, FORWARDS, TABLE)
    expected = np.zeros((7, 7))
    for t in np.arange(0.3, 4.6, 0.05) + 0.025:
        following = np.searchsorted(TIMES, t)
        rows = np.array([TABLE[i - following] if i >= following else [0, 0] for i in range(7)])
        expected += 0.05 * rows @ rows.T
    np.testing.assert_allclose(model.covariance(0.3, 4.6), expected, atol=1e-14)
    today = model.covariance(0, 0.1)[1:, 1:]
    deviations = np.sqrt(np.diag(today))
    np.testing.assert_allclose(
        model.correlation[1:, 1:], today / np.outer(deviations, deviations), atol=1e-14
    )
    np.testing.assert_allclose(replace(model, k=2).covariance(0, 9), 4 * model.covariance(0, 9))


@pytest.mark.parametrize("table", [[0.2] * 6, [[-0.2]] * 9, [[0.12, 0.16]] * 6])
def test_level_loadings_are_one_constant_volatility(table):
    model, same = (
        lmm.Model.from_loadings(TIMES, FORWARDS, table),
        lmm.Model(TIMES, FORWARDS, 0.2, np.ones((7, 7))),
    )
    curves = [lmm.simulate(each, [1, 3], paths=64, seed=1) for each in (model, same)]
    np.testing.assert_allclose(*curves, rtol=1e-9)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: replace(NEGATIVE, displacement=0.005), "above -0.005, or a displacement above 0.005"),
        (lambda: replace(NEGATIVE, displacement=2), "write 0.02 for 2%"),
        (lambda: replace(NEGATIVE, displacement=0.9), "give less than 0.8"),
        (lambda: replace(NEGATIVE, displacement=[0.02, 0.02]), "one for each of 7"),
        (lambda: replace(NEGATIVE, displacement=np.nan), "finite"),
        (lambda: lmm.Model.from_loadings(TIMES, FORWARDS, TABLE.T), "2 rows of 6, and 7 forwards need 6"),
        (lambda: lmm.Model.from_loadings(TIMES, FORWARDS, -100 * TABLE), "write 0.25 for 25%"),
        (lambda: lmm.Model.from_loadings(TIMES, FORWARDS, 0.2), "give a table"),
        (lambda: lmm.Model.from_loadings(TIMES[1:], FORWARDS, TABLE), "give 8 dates"),
        (lambda: replace(MODELS["loadings"], factors=1), "another table"),
        (lambda: replace(MODELS["loadings"], correlation=CORRELATION), "another table"),
        (lambda: MODELS["loadings"].covariance(2, 1), "end is 1"),
        (lambda: lmm.simulate(PLAIN, [2, 1], seed=1), "rising order"),
        (lambda: lmm.simulate(PLAIN, [-1], seed=1), "at least 0"),
        (lambda: lmm.simulate(PLAIN, [], seed=1), "one or more"),
        (lambda: lmm.simulate(PLAIN, [7], seed=1), "the model ends at 6"),
        (lambda: lmm.simulate(PLAIN, [1], paths=10**9, seed=1), "the limit is"),
        (lambda: lmm.simulate(PLAIN, [1], scheme="exact", seed=1), "choose from 'euler'"),
        (lambda: lmm.simulate(lmm.sterling_2000, [1], seed=1), "give an lmm.Model"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
