"""Compounding and backward induction against every path, every exercise policy, and a published tree."""

import itertools
import math

import numpy as np
import pytest
from scipy.special import expit, logsumexp

from stochrates import Curve, InputError, mortgage, trees

CURVE = Curve.from_zero_rates([0.5, 2, 5, 10, 30], [0.03, 0.036, 0.034, 0.042, 0.045])
TREE = trees.bdt(CURVE, 0.3, dt=0.5, steps=4, compounding="semiannual")
each_model = pytest.mark.parametrize(("build", "volatility"), [(trees.ho_lee, 0.008), (trees.bdt, 0.2)])
each_compounding = pytest.mark.parametrize(
    ("compounding", "periods"), [("annual", 1), ("semiannual", 2), ("quarterly", 4), ("monthly", 12)]
)


def test_the_curriculums_tree_to_its_last_digit():
    curve = Curve.from_par_yields([1, 2, 3], [0.025, 0.03, 0.035], payments_per_year=1)
    tree = trees.bdt(curve, 0.10, dt=1, steps=3, compounding="annual")
    published = [[2.5], [3.8695, 3.1681], [5.5258, 4.5242, 3.7041]]
    assert [(100 * np.expm1(tree.rates(i))).round(4).tolist() for i in range(3)] == published


@each_model
@each_compounding
@pytest.mark.parametrize(("dt", "steps"), [(1, 1), (5, 6), (0.5, 20), (1 / 12, 360)])
def test_a_tree_reprices_its_curve_and_spaces_the_compounded_rates(
    build, volatility, compounding, periods, dt, steps
):
    tree = build(CURVE, volatility, dt=dt, steps=steps, compounding=compounding)
    assert tree.discount_factors() == pytest.approx(CURVE.discount(dt * np.arange(1, steps + 1)), abs=1e-11)
    quoted = periods * np.expm1(tree.rates(steps - 1) / periods)
    states = np.log(quoted) if tree.model == "bdt" else quoted
    assert -np.diff(states) == pytest.approx(2 * volatility * math.sqrt(dt))


@each_compounding
@pytest.mark.parametrize("rate", [-0.02, 0, 0.9])
def test_ho_lee_with_no_volatility_has_the_curves_own_rate(compounding, periods, rate):
    curve = Curve.from_zero_rates([5], [rate], compounding=compounding)
    tree = trees.ho_lee(curve, 0, dt=0.25, steps=20, compounding=compounding)
    assert tree.centres == pytest.approx(rate, abs=1e-13)


def test_an_annual_ho_lee_column_solves_its_quadratic():
    # 1 / (g + s) + 1 / (g - s) = 2 d, where g is 1 + the centre and d is the forward discount factor.
    curve, d = Curve.from_discount_factors([1, 2], [0.95, 0.893]), 0.893 / 0.95
    tree = trees.ho_lee(curve, 0.02, dt=1, steps=2, compounding="annual")
    assert 1 + tree.centres[1] == pytest.approx((1 + math.sqrt(1 + (2 * d * 0.02) ** 2)) / (2 * d), abs=1e-14)


@each_model
@each_compounding
def test_shifts_spreads_and_drifts_keep_the_compounding(build, volatility, compounding, periods):
    grid = {"dt": 0.5, "steps": 10, "compounding": compounding}
    tree, refitted = build(CURVE, volatility, **grid), build(CURVE.shifted(0.01), volatility, **grid)
    moved = tree.with_spread(0.02).shifted(0.01)
    assert moved.rates(9) == pytest.approx(refitted.rates(9) + 0.02, abs=1e-10)
    assert repr(moved) == f"<Tree: {tree.model}, 10 steps of 0.5 years, {compounding} compounding>"

    loan = mortgage.Mortgage(100, 0.04, 5, 2)
    up = mortgage.rate_risk(loan, tree, shift=0.01).loc["mortgage", "up"]
    assert up == pytest.approx(mortgage.value(loan, refitted).mortgage, abs=1e-9)

    first = periods * math.expm1(tree.rates(0)[0] / periods)
    again = trees.Tree.from_thetas(
        first, tree.thetas, volatility=volatility, dt=0.5, model=tree.model, compounding=compounding
    )
    assert again.rates(9) == pytest.approx(tree.rates(9))


@each_model
@pytest.mark.parametrize("dt", [0.25, 1 / 3, 2])
def test_a_simple_rate_compounds_once_a_step(build, volatility, dt):
    tree = build(CURVE, volatility, dt=dt, steps=12, compounding="simple")
    assert tree.discount_factors() == pytest.approx(CURVE.discount(dt * np.arange(1, 13)), abs=1e-11)
    simple = np.expm1(tree.rates(11) * dt) / dt
    states = np.log(simple) if tree.model == "bdt" else simple
    assert -np.diff(states) == pytest.approx(2 * volatility * math.sqrt(dt))


def test_a_ho_lee_rate_that_loses_everything_is_refused():
    with pytest.raises(InputError, match=r"column \d+ reaches a rate of -100%.*use continuous"):
        trees.ho_lee(CURVE, 0.02, dt=1 / 12, steps=360, compounding="annual")
    with pytest.raises(InputError, match="column 3 reaches a rate of -200%"):
        trees.Tree.from_thetas(0, [0, 0, 0, 0], volatility=0.7, dt=1, compounding="semiannual")


@each_model
@pytest.mark.parametrize("compounding", ["weekly", 2, None])
def test_an_unknown_compounding_is_refused(build, volatility, compounding):
    with pytest.raises(InputError, match="choose from 'continuous', 'annual', 'semiannual'"):
        build(CURVE, volatility, dt=1, steps=3, compounding=compounding)


def caplet(i, rates):
    return (i + 1) * np.maximum(rates - 0.035, 0)


def over_paths(tree, cash, start=(0, 0), stops=()):
    """The mean discounted cash from a node, where a path that meets one of `stops` takes 100 and ends."""
    totals = []
    for moves in itertools.product([0, 1], repeat=tree.steps - start[0]):
        j, discount, total = start[1], 1, 0
        for i, move in enumerate(moves, start[0]):
            if (i, j) in stops:
                total += 100 * discount
                break
            discount *= math.exp(-tree.dt * tree.rates(i)[j])
            total += discount * cash(i, tree.rates(i)[j])
            j += move
        totals.append(total)
    return np.mean(totals)


def test_every_node_is_the_mean_over_the_paths_that_leave_it():
    tree = TREE.with_spread(0.003)
    values = tree.roll_back(caplet)
    assert len(values) == 4
    for i, column in enumerate(values):
        assert column.tolist() == pytest.approx([over_paths(tree, caplet, (i, j)) for j in range(i + 1)])


@pytest.mark.parametrize(("choose", "best"), [(np.minimum, min), (np.maximum, max)])
def test_an_option_is_worth_its_best_exercise_policy(choose, best):
    def bond(i, rates):
        return 1.9 + 100 * (i == 3)

    nodes = [(i, j) for i in (1, 2) for j in range(i + 1)]
    policies = [stops for size in range(6) for stops in itertools.combinations(nodes, size)]
    price = TREE.roll_back(bond, lambda i, holding: choose(holding, 100) if i in (1, 2) else holding)[0][0]
    assert price == pytest.approx(best(over_paths(TREE, bond, stops=stops) for stops in policies))
    assert abs(price - over_paths(TREE, bond)) > 0.05


def test_exercise_reaches_today_and_either_function_may_return_a_number_or_truth_values():
    assert [x.tolist() for x in TREE.roll_back(caplet, lambda i, holding: i)[:2]] == [[0], [1, 1]]
    digital = TREE.roll_back(lambda i, rates: (i == 3) & (rates > 0.04))[0][0]
    assert digital == pytest.approx(TREE.state_prices(3)[:2] @ np.exp(-TREE.rates(3)[:2] / 2))


def test_a_mortgage_is_one_more_claim():
    loan, tree = mortgage.Mortgage(100, 0.045, 10, 2), trees.bdt(CURVE, 0.2, dt=0.5, steps=20)
    owed, result = [math.inf, *loan.schedule()["balance"]], mortgage.value(loan, tree)
    values = tree.roll_back(lambda i, rates: loan.payment, lambda i, holding: np.minimum(holding, owed[i]))
    for i, column in enumerate(values):
        assert column == pytest.approx(result.nodes(i)["mortgage"].to_numpy())


def test_functions_that_overwrite_their_arguments_or_reuse_an_array_do_no_damage():
    expected, before, buffer = TREE.roll_back(caplet), TREE.rates(3), np.empty(4)

    def cash(i, rates):
        paid = caplet(i, rates)
        rates[:] = 9
        return paid

    def exercise(i, holding):
        buffer[: i + 1], holding[:] = holding, 9
        return buffer[: i + 1]

    assert np.array_equal(np.concatenate(TREE.roll_back(cash, exercise)), np.concatenate(expected))
    assert np.array_equal(TREE.rates(3), before)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda i, x: x[1:], r"has the shape \(3,\).*\(4,\)"),
        (lambda i, x: x[:1], r"has the shape \(1,\)"),
        (lambda i, x: x[:, None], r"has the shape \(4, 1\)"),
        (lambda i, x: [0, 0, math.nan, 0], r"\[2\] is nan; give a finite number"),
        (lambda i, x: math.inf, "is inf"),
        (lambda i, x: None, "is None; make the function return"),
        (lambda i, x: "5", "give real numbers"),
    ],
)
def test_a_bad_answer_is_refused_with_its_function_and_column(function, message):
    with pytest.raises(InputError, match=rf"cash\(3, rates\).*{message}"):
        TREE.roll_back(function)
    with pytest.raises(InputError, match=rf"exercise\(3, holding\).*{message}"):
        TREE.roll_back(caplet, function)


FLAT = Curve.from_zero_rates([50], [0.04])
LONG = trees.bdt(FLAT, 0.2, dt=0.25, steps=120)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("volatility", "dt", "steps"), [(0.2, 0.25, 120), (0.2, 1 / 12, 360), (1, 1, 30)])
def test_a_cap_that_overflows_at_remote_nodes_is_a_strip_of_puts_on_bonds(volatility, dt, steps):
    tree = trees.bdt(FLAT, volatility, dt=dt, steps=steps)
    assert tree.rates(steps - 1)[0] * dt > 710

    def puts(i, rates):  # a caplet's value when its rate is set, which cannot overflow
        return np.maximum(1 - (1 + 0.04 * dt) * np.exp(-rates * dt), 0)

    prices, expected = np.ones(1), 0
    for i in range(steps):
        expected += prices @ puts(i, tree.rates(i))
        prices = np.convolve(prices * np.exp(-tree.rates(i) * dt), [0.5, 0.5])
    values = tree.roll_back(lambda i, rates: np.maximum(np.expm1(rates * dt) - 0.04 * dt, 0))
    assert values[0][0] == pytest.approx(expected, rel=1e-12)
    assert values[-1] == pytest.approx(puts(steps - 1, tree.rates(steps - 1)))


def test_a_floating_rate_note_is_worth_par_at_every_node_however_remote():
    values = LONG.roll_back(lambda i, rates: list(100 * (np.expm1(rates / 4) + (i == 119))))
    assert np.concatenate(values) == pytest.approx(100)


def test_an_overflow_on_the_way_to_a_bounded_payoff_or_in_exercise_does_no_harm():
    def clumsy(rates):
        return np.exp(100 * (rates - 0.04)) / (1 + np.exp(100 * (rates - 0.04)))

    expected = LONG.roll_back(lambda i, rates: expit(100 * (rates - 0.04)))[0][0]
    assert LONG.roll_back(lambda i, rates: clumsy(rates))[0][0] == pytest.approx(expected, rel=1e-12)
    settled = LONG.roll_back(lambda i, rates: 0, lambda i, holding: holding + clumsy(LONG.rates(i)))[0][0]
    paid_at_once = sum(LONG.state_prices(i) @ expit(100 * (LONG.rates(i) - 0.04)) for i in range(120))
    assert settled == pytest.approx(paid_at_once, rel=1e-12)


@pytest.mark.parametrize(
    ("years", "explodes"), [(1, False), (2.25, False), (2.75, True), (5, True), (50, True)]
)
def test_growth_at_the_short_rate_is_priced_unless_the_remote_nodes_set_its_price(years, explodes):
    logs, terms = np.zeros(1), []  # forward induction in logarithms, where nothing overflows
    for i in range(120):
        logs = logs - LONG.rates(i) / 4
        terms.append(logsumexp(logs + years * LONG.rates(i)))
        logs = np.logaddexp(np.append(logs, -np.inf), np.append(-np.inf, logs)) - math.log(2)
    assert (logsumexp(terms) > 710) == explodes
    if explodes:
        with pytest.raises(InputError, match=r"cash\(\d+, rates\)\[\d+\] is inf.*put a ceiling on it"):
            LONG.roll_back(lambda i, rates: np.exp(years * rates))
    else:
        price = LONG.roll_back(lambda i, rates: np.exp(years * rates))[0][0]
        assert price == pytest.approx(math.exp(logsumexp(terms)), rel=1e-10)


@pytest.mark.parametrize("bad", [math.inf, -math.inf, math.nan])
@pytest.mark.parametrize("above", [0, 0.04, 1])
def test_a_long_tree_does_not_excuse_a_node_that_paths_reach(bad, above):
    with pytest.raises(InputError, match=f"is {bad}; give a finite number"):
        LONG.roll_back(lambda i, rates: np.where(rates > above, bad, 0.0))


def test_bad_arguments():
    with pytest.raises(InputError, match="cash is 5; give a function"):
        TREE.roll_back(5)
    with pytest.raises(InputError, match="exercise is 100; give a function"):
        TREE.roll_back(caplet, 100)
    with pytest.raises(InputError, match="every node of 30,000 steps"):
        trees.ho_lee(CURVE, 0.001, dt=0.001, steps=30_000).roll_back(caplet)
