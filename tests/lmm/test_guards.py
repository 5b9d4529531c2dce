"""Two ways to a confident wrong price: a payoff that sees the future, and an interval that is too narrow."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

from stochrates import InputError, lmm

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ANDERSEN = lmm.Model(np.arange(9) / 2, [0.06] * 8, 0.2, np.ones((8, 8)))
STERLING = lmm.sterling_2000()


def in_column(i, amounts):
    return np.outer(amounts, np.arange(8) == i)


def swap_at_one_year(fixings):
    return (0.5 * (fixings[:, 2:] - 0.06) / np.cumprod(1 + 0.5 * fixings[:, 2:], axis=1)).sum(axis=1)


FORESEEING = {
    "swaption-in-cash": (1, lambda f: in_column(1, np.maximum(swap_at_one_year(f), 0))),
    "swaption-delivered": (
        2,
        lambda f: (f - 0.06) * (np.arange(8) >= 2) * (swap_at_one_year(f) > 0)[:, None],
    ),
    "one-period-too-far": (5, lambda f: in_column(5, f[:, 7])),
    "a-rare-event-beside-a-coupon": (3, lambda f: f / 2 + in_column(3, f[:, 6] > 0.15)),
    "a-band": (0, lambda f: in_column(0, abs(f[:, 4] - 0.06) < 0.01)),
    "only-after-a-knock-in": (4, lambda f: in_column(4, (f[:, 2] > 0.085) * f[:, 7])),
    "the-paths-maximum": (0, lambda f: f.max(axis=1, keepdims=True) - f),
    "the-fixings-backwards": (0, lambda f: f[:, ::-1]),
}


@pytest.mark.parametrize("name", FORESEEING)
@pytest.mark.parametrize("options", [{}, {"steps": 7, "numeraire": 4, "paths": 512, "generator": "pseudo"}])
def test_a_payoff_that_sees_the_future_is_refused(name, options):
    period, payoff = FORESEEING[name]
    with pytest.raises(InputError, match=rf"sees the future: its cash for period {period} .*lmm\.simulate"):
        lmm.prices([lmm.Caplet(1, 0.06), payoff], ANDERSEN, seed=1, **options)


def average_rate_cap(fixings):
    """Each period's past, taken the long way, so that rounding leaves a trace of the future."""
    past = fixings.sum(axis=1, keepdims=True) - np.cumsum(fixings[:, ::-1], axis=1)[:, ::-1] + fixings
    return np.maximum(past / np.arange(1, 9) - 0.06, 0)


def without_leaps(fixings):
    """No real path triples in a period, though one with an altered future can."""
    if (fixings[:, 1:] > 3 * fixings[:, :-1]).any():
        raise ValueError("a leap")
    return fixings / 2


def tabulated(fixings):
    if fixings.max() > 0.3:
        raise KeyError("off the table")
    return fixings / 2


@pytest.mark.parametrize(
    "payoff",
    [
        lambda f: np.roll(f, -1, axis=1) * (np.arange(8) < 7),  # in arrears: fixed on the day that it is paid
        lambda f: np.maximum.accumulate(f, axis=1) - f,
        average_rate_cap,
        lambda f: f - f.mean(axis=0) + 0.06,  # uses other paths, but not their futures
        lambda f: f * np.random.default_rng().integers(1, 3, size=f.shape),
        tabulated,
        without_leaps,
    ],
)
def test_a_payoff_that_does_not_is_priced(payoff):
    assert lmm.price(payoff, ANDERSEN, paths=512, seed=1).value > 0


@pytest.mark.parametrize("result", [lambda f: f, np.zeros_like])
def test_a_function_that_records_the_paths_sees_only_the_runs_own(result):
    seen = []

    def record(fixings):
        seen.append(fixings.copy())
        return result(fixings)

    lmm.price(record, ANDERSEN, paths=512, seed=1)
    expected = lmm.simulate(ANDERSEN, [3.5], paths=512, seed=1)[:, 0]
    assert np.array_equal(np.sort(np.concatenate(seen), axis=0), np.sort(expected, axis=0))


def one_factor(volatility):
    return lmm.Model(np.arange(21), [0.05] * 20, volatility, np.ones((20, 20)))


def outcomes(volatility, reset, strike, seeds, **options):
    """For each seed, whether the 95% interval holds Black's price, and whether the run warned."""
    deviation = volatility * np.sqrt(reset)
    d = np.log(0.05 / strike) / deviation + deviation / 2
    black = (0.05 * stats.norm.cdf(d) - strike * stats.norm.cdf(d - deviation)) / 1.05 ** (reset + 1)
    model, caplet, results = one_factor(volatility), lmm.Caplet(reset, strike), []
    with ThreadPoolExecutor(1) as executor:
        for seed in range(seeds):
            with warnings.catch_warnings(record=True, action="always") as caught:
                low, high = lmm.price(caplet, model, seed=seed, executor=executor, **options).interval()
            results.append([low <= black <= high, bool(caught)])
    return np.array(results).T


@pytest.mark.slow
@pytest.mark.parametrize(
    ("volatility", "reset", "strike", "options"),
    [
        (0.2, 10, 0.05, {"numeraire": 20, "steps": 10}),
        (0.2, 10, 0.05, {"numeraire": 20, "steps": 10, "scramblings": 4}),
        (0.2, 5, 0.05, {"numeraire": 20, "steps": 5}),
        (0.3, 10, 0.05, {"numeraire": 20, "steps": 10, "generator": "pseudo"}),
        (0.8, 10, 0.05, {"numeraire": 11}),
        (0.2, 10, 0.4, {"numeraire": 11}),
    ],
    ids=["far-bond", "few-scramblings", "early-caplet", "pseudo-random", "high-volatility", "far-strike"],
)
def test_where_intervals_miss_too_often_the_run_says_so(volatility, reset, strike, options):
    held, warned = outcomes(volatility, reset, strike, seeds=60, paths=2**13, **options)
    assert held.mean() < 0.9 and (held | warned).mean() >= 0.9


def test_the_remedy_works_and_does_not_warn():
    with pytest.warns(UserWarning, match="may be too small.*use numeraire='spot'") as caught:
        lmm.price(lmm.Caplet(10, 0.05), one_factor(0.2), numeraire=20, steps=10, paths=2**13, seed=1)
    assert caught[0].filename == __file__
    held, warned = outcomes(0.2, 10, 0.05, seeds=100, numeraire="spot", steps=10, paths=2**13)
    assert held.mean() >= 0.9 and not warned.any()


def test_the_warning_names_the_product_and_covers_functions():
    def caplet(fixings):
        return np.maximum(fixings - 0.05, 0) * (np.arange(20) == 10)

    with pytest.warns(UserWarning, match=r"products\[1\] may be too small") as caught:
        lmm.prices([lmm.Fra(19, 0.05), caplet], one_factor(0.2), numeraire=20, steps=19, paths=2**13, seed=1)
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.warns(UserWarning, match="use numeraire='spot'"):  # its cash equals its fixings
        lmm.price(lambda f: 1.0 * f, one_factor(0.2), numeraire=20, steps=19, paths=2**13, seed=1)
    with pytest.warns(UserWarning, match="take more paths"):
        assert lmm.price(lmm.Caplet(1, 0.095), one_factor(0.2), paths=256, seed=1).stderr == 0


@pytest.mark.parametrize("numeraire", ["spot", 10.25, 19.75, 20])
@pytest.mark.parametrize("generator", ["sobol", "pseudo"])
def test_the_papers_runs_do_not_warn(numeraire, generator):
    products = [lmm.TriggerSwap(0.065, 0.075), lmm.Caplet(10, 0.06), lmm.Fra(2, 0.06), lmm.Caplet(0, 0.05)]
    for seed, scheme in enumerate(2 * ["euler", "predictor-corrector", "adjusted"]):
        options = {"numeraire": numeraire, "generator": generator, "scheme": scheme}
        run = lmm.prices(products, STERLING, paths=2**12, seed=seed, **options)
        assert run[2**12][0].stderr > 0
