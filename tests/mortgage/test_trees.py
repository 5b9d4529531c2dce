"""Trees against enumeration, the curves that they were fitted to, and a published example."""

import itertools
import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stochrates import Curve, InputError, trees

CURVE = Curve.from_zero_rates([0.5, 2, 5, 10, 30], [0.03, 0.036, 0.034, 0.042, 0.045])
MODELS = [(trees.ho_lee, 0.01), (trees.bdt, 0.2)]
QUICK = settings(derandomize=True, database=None, deadline=None, max_examples=60)


def from_forwards(forwards, dt):
    times = dt * np.arange(1, len(forwards) + 1)
    return Curve.from_discount_factors(times, np.exp(-dt * np.cumsum(forwards)))


def bond(tree, column, maturity):
    """The prices in a column of 1 paid at a later one, by backward induction."""
    prices = np.ones(maturity + 1)
    for i in reversed(range(column, maturity)):
        prices = np.exp(-tree.dt * tree.rates(i)) * (prices[:-1] + prices[1:]) / 2
    return prices


def yield_volatility(tree, maturity, compounding):
    forces = -np.log(bond(tree, 1, maturity)) / ((maturity - 1) * tree.dt)
    years = {"annual": 1, "semiannual": 1 / 2, "monthly": 1 / 12, "simple": (maturity - 1) * tree.dt}
    up, down = forces if compounding == "continuous" else np.expm1(forces * years[compounding])
    return math.log(up / down) / (2 * math.sqrt(tree.dt))


@pytest.mark.parametrize(("build", "volatility"), MODELS)
def test_state_prices_and_probabilities_match_every_path(build, volatility):
    tree = build(CURVE, volatility, dt=0.5, steps=8)
    prices, counts = np.zeros(9), np.zeros(9)
    for moves in itertools.product([0, 1], repeat=8):
        prices[sum(moves)] += math.exp(-0.5 * sum(tree.rates(i)[sum(moves[:i])] for i in range(8))) / 256
        counts[sum(moves)] += 1
    assert tree.state_prices(8) == pytest.approx(prices, rel=1e-13)
    assert tree.probabilities(8) == pytest.approx(counts / 256)
    assert prices.sum() == pytest.approx(CURVE.discount(4), abs=1e-12)


@pytest.mark.parametrize(("build", "volatility"), [*MODELS, (trees.bdt, 1.5), (trees.bdt, 0)])
@pytest.mark.parametrize("steps", [1, 21, 360, 3600])
def test_trees_reprice_their_curve(build, volatility, steps):
    tree = build(CURVE, volatility=volatility, dt=30 / steps, steps=steps)
    expected = CURVE.discount(np.linspace(0, 30, steps + 1)[1:])
    assert tree.discount_factors() == pytest.approx(expected, abs=1e-11)


@QUICK
@given(
    st.lists(st.floats(1e-8, 0.6), min_size=1, max_size=40),
    st.floats(0, 3),
    st.sampled_from([1 / 52, 0.5, 2]),
)
def test_bdt_reprices_any_positive_forwards(forwards, volatility, dt):
    curve = from_forwards(forwards, dt)
    tree = trees.bdt(curve, volatility, dt=dt, steps=len(forwards))
    assert tree.discount_factors() == pytest.approx(curve.factors, abs=1e-10)
    assert np.all(np.diff(tree.rates(tree.steps - 1)) <= 0)


@QUICK
@given(st.lists(st.floats(-0.05, 0.3), min_size=1, max_size=40), st.floats(0, 0.05))
def test_ho_lee_reprices_any_forwards(forwards, volatility):
    curve = from_forwards(forwards, 0.5)
    tree = trees.ho_lee(curve, volatility, dt=0.5, steps=len(forwards))
    assert tree.discount_factors() == pytest.approx(curve.factors, abs=1e-10)


@pytest.mark.parametrize(("build", "volatility", "state"), [(*MODELS[0], np.asarray), (*MODELS[1], np.log)])
def test_each_move_is_the_drift_plus_or_minus_the_volatility(build, volatility, state):
    tree = build(CURVE, volatility, dt=0.25, steps=12)
    assert len(tree.thetas) == 11
    for i, theta in enumerate(tree.thetas):
        now, later = state(tree.rates(i)), state(tree.rates(i + 1))
        assert later[:-1] == pytest.approx(now + theta / 4 + volatility / 2)
        assert later[1:] == pytest.approx(now + theta / 4 - volatility / 2)
    again = trees.Tree.from_thetas(
        tree.rates(0)[0], tree.thetas, volatility=volatility, dt=0.25, model=tree.model
    )
    assert again.rates(11) == pytest.approx(tree.rates(11))


def test_ho_lee_drift_tends_to_its_continuous_formula():
    tree = trees.ho_lee(Curve.from_zero_rates([10], [0.04]), 0.01, dt=0.01, steps=1000)
    assert tree.thetas == pytest.approx(0.01**2 * np.arange(0.005, 9.99, 0.01), rel=1e-3)


@pytest.mark.parametrize("second", [0.98, 0.97])
def test_bdt_refuses_a_forward_that_is_not_positive_and_ho_lee_takes_it(second):
    curve = Curve.from_discount_factors([0.5, 1], [0.97, second])
    with pytest.raises(InputError, match=r"period 2, from 0\.5 to 1 years.*Ho-Lee"):
        trees.bdt(curve, volatility=0.2, dt=0.5, steps=2)
    with pytest.raises(InputError, match=r"period 2.*Ho-Lee"):
        trees.bdt_from_yield_volatilities(curve, [0.2], dt=0.5)
    assert trees.ho_lee(curve, 0.01, dt=0.5, steps=2).discount_factors() == pytest.approx([0.97, second])


def test_a_spread_reaches_every_node_and_nothing_is_refitted():
    tree = trees.bdt(CURVE, 0.2, dt=0.5, steps=20)
    wider = tree.with_spread(0.01)
    for i in range(20):
        assert wider.rates(i) - tree.rates(i) == pytest.approx(0.01, abs=1e-14)
    assert wider.discount_factors() == pytest.approx(CURVE.shifted(0.01).discount(np.arange(1, 21) / 2))


@pytest.mark.parametrize(("build", "volatility"), MODELS)
def test_a_shift_refits_the_tree(build, volatility):
    refitted = build(CURVE.shifted(-0.01), volatility, dt=0.5, steps=20)
    tree = build(CURVE, volatility, dt=0.5, steps=20)
    assert tree.shifted(-0.01).rates(19) == pytest.approx(refitted.rates(19))
    assert tree.with_spread(0.02).shifted(-0.01).rates(19) == pytest.approx(refitted.rates(19) + 0.02)


def test_black_derman_and_toys_own_example():
    curve = Curve.from_zero_rates([1, 2, 3, 4], [0.10, 0.11, 0.12, 0.125], compounding="annual")
    tree = trees.bdt_from_yield_volatilities(curve, [0.19, 0.18, 0.17], dt=1, compounding="annual")
    published = [[10], [14.32, 9.79], [19.42, 13.77, 9.76], [21.79, 16.06, 11.83, 8.72]]
    assert [(100 * np.expm1(tree.rates(i))).round(2).tolist() for i in range(4)] == published


@pytest.mark.parametrize("compounding", ["annual", "semiannual", "monthly", "simple", "continuous"])
def test_fitted_yield_volatilities_are_recovered_by_backward_induction(compounding):
    targets = np.linspace(0.22, 0.15, 39)
    tree = trees.bdt_from_yield_volatilities(CURVE, targets, dt=0.25, compounding=compounding)
    assert tree.discount_factors() == pytest.approx(CURVE.discount(np.arange(1, 41) / 4), abs=1e-10)
    assert [yield_volatility(tree, n, compounding) for n in range(2, 41)] == pytest.approx(targets, abs=1e-8)


@pytest.mark.parametrize("volatility", [0, 0.2])
def test_the_yield_volatilities_of_a_one_volatility_tree_give_it_back(volatility):
    tree = trees.bdt(CURVE, volatility, dt=0.5, steps=12)
    targets = [yield_volatility(tree, n, "continuous") for n in range(2, 13)]
    again = trees.bdt_from_yield_volatilities(CURVE, targets, dt=0.5, compounding="continuous")
    assert again.rates(11) == pytest.approx(tree.rates(11), rel=1e-7)


@pytest.mark.parametrize("impossible", [0.8, 0.05])
def test_yield_volatilities_that_no_tree_fits_name_the_maturity_and_a_true_range(impossible):
    flat = Curve.from_zero_rates([3], [0.05], compounding="annual")
    with pytest.raises(InputError, match="maturity 3 years") as refusal:
        trees.bdt_from_yield_volatilities(flat, [0.2, impossible], dt=1, compounding="annual")
    least, most = map(float, re.findall(r"between (\S+) and (\S+)", str(refusal.value))[0])
    for possible in least + 1e-4, most - 1e-4:
        tree = trees.bdt_from_yield_volatilities(flat, [0.2, possible], dt=1, compounding="annual")
        assert yield_volatility(tree, 3, "annual") == pytest.approx(possible)


@QUICK
@given(
    st.lists(st.floats(0, 3), min_size=1, max_size=5), st.floats(1e-4, 0.5), st.sampled_from([1 / 12, 1, 5])
)
def test_any_yield_volatilities_are_fitted_or_refused(targets, rate, dt):
    try:
        tree = trees.bdt_from_yield_volatilities(Curve.from_zero_rates([30], [rate]), targets, dt=dt)
    except InputError as error:
        assert "maturity" in str(error)
    else:
        assert yield_volatility(tree, tree.steps, "annual") == pytest.approx(targets[-1], abs=1e-5)


@pytest.mark.parametrize("build", [trees.ho_lee, trees.bdt])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"volatility": -0.1}, "volatility is -0.1"),
        ({"volatility": math.nan}, "volatility is nan"),
        ({"volatility": 21.42}, "write 0.2142"),
        ({"dt": 0}, "dt is 0"),
        ({"steps": 2.5}, "whole number"),
        ({"steps": 10**9}, "limit"),
        ({"steps": 61}, "curve ends at 30"),
        ({"curve": [0.99, 0.98]}, "give a Curve"),
    ],
)
def test_bad_arguments(build, change, message):
    with pytest.raises(InputError, match=message):
        build(**{"curve": CURVE, "volatility": 0.01, "dt": 0.5, "steps": 4, **change})


def test_a_ho_lee_tree_too_wide_to_discount_is_refused():
    with pytest.raises(InputError, match="too low to discount"):
        trees.ho_lee(CURVE, 0.9, dt=0.01, steps=3000)


def test_a_tree_is_immutable_and_guards_its_columns():
    tree = trees.bdt(CURVE, 0.2, dt=0.5, steps=4)
    with pytest.raises(ValueError, match="read-only"):
        tree.centres[0] = 0
    for i in -1, 4, 0.5:
        with pytest.raises(InputError, match="column"):
            tree.rates(i)
