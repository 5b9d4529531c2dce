"""A user's payoff function: it may not see the future, and it may say when it stops paying."""

import pickle
import warnings

import numpy as np
import pytest
from oracles import black, misses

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

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "this price rests on")  # zeros may be an option that never paid
        lmm.price(record, ANDERSEN, paths=512, seed=1)
    expected = lmm.simulate(ANDERSEN, [3.5], paths=512, seed=1)[:, 0]
    assert np.array_equal(np.sort(np.concatenate(seen), axis=0), np.sort(expected, axis=0))


def five_year_caplet(fixings):
    return (STERLING.resets == 5) * 0.25 * np.maximum(fixings - 0.06, 0)


@pytest.mark.parametrize("numeraire", ["spot", 5.25, 10])
@pytest.mark.parametrize("until", [5.25, 5.4, 8, 20, 100])
def test_a_payoff_with_an_end_has_blacks_price(until, numeraire):
    options = {"scheme": "adjusted", "steps": 4, "numeraire": numeraire, "paths": 2**12}
    estimate = lmm.price(lmm.Payoff(five_year_caplet, until), STERLING, seed=1, **options)
    assert not misses(estimate, black(STERLING, 20, 0.06))


def test_its_steps_end_on_that_date_whose_fixing_it_may_use():
    def in_arrears(fixings):
        return in_column(3, fixings[:, 4])

    short = lmm.Model(np.arange(6) / 2, [0.06] * 5, 0.2, np.ones((5, 5)))
    options = {"steps": 3, "paths": 512, "seed": 1}
    expected = lmm.price(lambda f: np.outer(f[:, 4], np.arange(5) == 3), short, **options)
    found = lmm.price(lmm.Payoff(in_arrears, until=2), ANDERSEN, **options)
    assert (found.value, found.stderr) == pytest.approx((expected.value, expected.stderr), rel=1e-9)


def test_it_goes_wherever_a_function_does():
    payoff = pickle.loads(pickle.dumps(lmm.Payoff(np.tril, until=4)))
    assert np.array_equal(payoff(np.ones((2, 8))), np.tril(np.ones((2, 8))))
    products = [lmm.Payoff(five_year_caplet, until=5.25), five_year_caplet, lmm.Caplet(5, 0.06)]
    run = lmm.prices(products, STERLING, paths=2**10, seed=1)[2**10]
    assert [estimate.value for estimate in run] == pytest.approx([run[2].value] * 3, rel=1e-12)


def test_cash_after_the_end_is_refused_and_not_dropped():
    with pytest.raises(
        InputError, match=r"until is 5, and the function pays cash at time 5\.25.*until=5\.25"
    ):
        lmm.price(lmm.Payoff(five_year_caplet, until=5), STERLING, paths=512, seed=1)


def test_a_fixing_after_the_end_is_foresight():
    with pytest.raises(InputError, match="sees the future: its cash for period 3"):
        lmm.price(lmm.Payoff(lambda f: in_column(3, f[:, 5]), until=2), ANDERSEN, paths=512, seed=1)


@pytest.mark.parametrize(
    ("function", "until", "message"),
    [
        (lmm.Caplet(1, 0.05), 2, "a function of the fixings"),
        (np.abs, 0, "until is 0"),
        (np.abs, np.nan, "until is nan"),
        (np.abs, "5y", "until is '5y'"),
    ],
)
def test_a_bad_payoff_is_refused(function, until, message):
    with pytest.raises(InputError, match=message):
        lmm.Payoff(function, until)
