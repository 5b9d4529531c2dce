"""Bad input gets an InputError that names its cause, and good input cannot be changed afterwards."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest

from stochrates import InputError, iid

RATE = iid.Discrete([0.02, 0.05], [0.4, 0.6])
FUND = iid.accumulated_value(RATE, [1], at=5)
LOAN = iid.present_value(RATE, [-100, 60, 60])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: iid.Discrete([0.02, 0.05], [0.4, 0.5]), "sum to 0.9"),
        (lambda: iid.Discrete([0.02, 0.05], [-0.4, 1.4]), r"probabilities\[0\] is -0.4"),
        (lambda: iid.Discrete([0.02, 0.05], [1]), "same number"),
        (lambda: iid.Discrete([5.25, 5.5], [0.5, 0.5]), "write 0.055"),
        (lambda: iid.Discrete([-1], [1]), "above -1"),
        (lambda: iid.Discrete([math.nan], [1]), "finite"),
        (lambda: iid.Discrete([], []), "one or more"),
        (lambda: iid.Uniform(0.12, 0.08), "high is 0.08"),
        (lambda: iid.Uniform(8, 12), "write 0.08"),
        (lambda: iid.Uniform("0.08", 0.12), "low is '0.08'"),
        (lambda: iid.LogNormal(0.03, -0.1), "sigma is -0.1"),
        (lambda: iid.LogNormal(0.03, 10), "write 0.1"),
        (lambda: iid.LogNormal(math.inf, 0.1), "mu is inf"),
        (lambda: iid.LogNormal.from_moments(mean=1.05, sd=0.03), "mean has the value 1.05"),
        (lambda: iid.LogNormal.from_moments(mean=-0.9, sd=0.5), "smaller sd"),
        (lambda: iid.Scenarios([[0.01], [0.01, 0.02]], [0.5, 0.5]), "rows of one length"),
        (lambda: iid.present_value(iid.Scenarios([[0.01]], [1]), [0, 1, 1]), "paths of 1 years"),
        (lambda: iid.present_value(0.05, [1]), "rate is 0.05"),
        (lambda: iid.present_value([RATE, 0.05], [1]), r"rate\[1\] is 0.05.*a known 3% is Discrete"),
        (lambda: iid.present_value([iid.Scenarios([[0.01]], [1])], [0, 1]), r"rate\[0\] is Scen"),
        (lambda: iid.present_value([RATE, iid.Held(RATE)], [0, 1]), r"rate\[1\] is Held.*the Held alone"),
        (lambda: iid.Held(0.05), "law is 0.05; give the law of a single rate"),
        (lambda: iid.Held([RATE, RATE]), "the law of a single rate"),
        (lambda: iid.Held(iid.Held(RATE)), "the law of a single rate"),
        (lambda: iid.Held(iid.Scenarios([[0.01]], [1])), "the law of a single rate"),
        (lambda: iid.present_value({1: RATE}, [0, 1]), "a list with a law for each year"),
        (lambda: iid.present_value([RATE], [0, 1, 1]), "laws for 1 of the 2 years"),
        (lambda: iid.accumulated_value([], [1], at=3), "laws for 0 of the 3 years"),
        (lambda: iid.present_value(RATE, 50), "payments is 50"),
        (lambda: iid.present_value(RATE, [1, math.nan]), r"payments\[1\]"),
        (lambda: iid.present_value(RATE, [1] * 20_000), "limit is 10,000"),
        (lambda: iid.accumulated_value(RATE, [1] * 5, at=3), "before the payment at time 4"),
        (lambda: iid.accumulated_value(RATE, [1], at=2.5), "whole number"),
        (lambda: iid.accumulated_value(RATE, [1], at=10**12), "limit is 10,000"),
        (lambda: FUND.moment(-1), "order is -1"),
        (lambda: FUND.cdf([1, math.nan]), r"x\[1\] is nan"),
        (lambda: FUND.sf("high"), "x is"),
        (lambda: FUND.cdf([[1], [1, 2]]), "x is"),
        (lambda: FUND.cdf(None), "x is"),
        (lambda: FUND.ppf(95), "q is 95"),
        (lambda: LOAN.cdf(0), "payments include -100"),
        (lambda: LOAN.ppf(0.5), "use mean, var and moment"),
        (lambda: iid.LogNormal(0, 1).growth_moment(100), "too large"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize(
    ("call", "offer"),
    [
        (lambda: iid.LogNormal.from_moments(1.05, 0.08), "the mean of 1 + i, write 0.05"),
        (lambda: iid.LogNormal(1.05, 0.08), "the mean of 1 + i, use LogNormal.from_moments with mean=0.05"),
        (lambda: iid.Uniform(1.05, 1.08), "1 + i, write 0.05, and take 1 from the other rates"),
        (lambda: iid.Uniform(0.98, 1.05), "1 + i, write 0.05, and take 1 from the other rates"),
        (lambda: iid.Discrete([0.97, 1.05], [0.5, 0.5]), "1 + i, write 0.05, and take 1"),
        (lambda: iid.Scenarios([[1.03, 1.05], [1.03, 1]], [0.5, 0.5]), "1 + i, write 0.05, and take 1"),
    ],
)
def test_a_growth_factor_given_for_a_rate_gets_both_readings(call, offer):
    with pytest.raises(InputError) as error:
        call()
    assert f"write 0.0105 for 1.05%; or, if 1.05 is {offer}" in str(error.value)


@pytest.mark.parametrize(
    "call",
    [
        lambda: iid.LogNormal.from_moments(5, 0.08),
        lambda: iid.LogNormal.from_moments(0.05, 1.05),
        lambda: iid.LogNormal(0.05, 1.05),
        lambda: iid.Uniform(-1.05, 0.05),
        lambda: iid.Uniform(-0.5, 1.05),
        lambda: iid.Uniform(1.05, 4),
        lambda: iid.Discrete([1.05, 4], [0.5, 0.5]),
        lambda: iid.Discrete([-0.5, 1.05], [0.5, 0.5]),
    ],
)
def test_what_cannot_be_a_growth_factor_is_read_as_a_percentage_alone(call):
    with pytest.raises(InputError, match=r"write \S+ for \S+%$"):
        call()


@pytest.mark.parametrize("rate", [iid.Discrete([0.5, 0.9], [0.5, 0.5]), iid.LogNormal(0.5, 0.1)])
def test_overflow_is_refused(rate):
    fund = iid.accumulated_value(rate, [1], at=5000)
    for call in fund.mean, fund.var, lambda: fund.moment(3), lambda: fund.ppf(0.5):
        with pytest.raises(InputError, match="too large"):
            call()


def test_inputs_are_copied_and_results_pickle():
    rates, payments = np.array([0.02, 0.05]), np.array([1.0])
    rate = iid.Discrete(rates, [0.4, 0.6])
    fund = iid.accumulated_value(rate, payments, at=5)
    rates[0], payments[0] = 0.5, 9
    assert fund.ppf(0.5) == pickle.loads(pickle.dumps(fund)).ppf(0.5) == FUND.ppf(0.5)
    with pytest.raises(ValueError, match="read-only"):
        rate.rates[0] = 0.5


@pytest.mark.parametrize(
    "index", [[1, 2], [0, 2], [1, 0], [0, 0], [0.5, 1.5], ["a", "b"], pd.date_range("2030", periods=2)]
)
def test_payments_whose_index_does_not_count_from_zero_give_a_warning(index):
    payments = pd.Series([100, 50], index)
    with pytest.warns(UserWarning, match="index of payments"):
        assert iid.present_value(RATE, payments).mean() == iid.present_value(RATE, [100, 50]).mean()
    with pytest.warns(UserWarning, match="index of payments"):
        iid.accumulated_value(RATE, payments, at=3)


@pytest.mark.filterwarnings("error")
def test_the_warnings_remedy_puts_each_payment_at_its_time():
    payments = pd.Series([100, 50, 10], [3.0, 1.0, 3.0])
    with pytest.warns(UserWarning) as caught:
        iid.present_value(RATE, payments)
    mended = eval(str(caught[0].message).split("from now, ")[1])
    assert iid.present_value(RATE, mended).mean() == iid.present_value(RATE, [0, 50, 0, 110]).mean()


PATHS = pd.DataFrame([[0.01, 0.02], [0.03, 0.04]], index=["low", "high"])


@pytest.mark.parametrize(
    ("kind", "rates", "chances"),
    [
        (iid.Scenarios, PATHS.T, [0.4, 0.6]),
        (iid.Scenarios, PATHS.set_axis([2, 1], axis=1), [0.4, 0.6]),
        (iid.Scenarios, [pd.Series([0.01, 0.02]), pd.Series([0.03, 0.04], [2, 3])], [0.4, 0.6]),
        (iid.Scenarios, PATHS, pd.Series({"high": 0.6, "low": 0.4})),
        (iid.Discrete, PATHS[0], pd.Series({"high": 0.6, "low": 0.4})),
        (iid.Discrete, [0.01, 0.03], pd.Series([0.01, 0.03, 0.03]).value_counts(normalize=True)),
    ],
)
def test_labels_that_contradict_the_order_of_rates_give_a_warning(kind, rates, chances):
    with pytest.warns(UserWarning, match="ignored"):
        kind(rates, chances)


@pytest.mark.filterwarnings("error")
def test_labels_that_agree_with_the_order_are_quiet():
    chances = pd.Series({"low": 0.4, "high": 0.6})
    for paths in PATHS, PATHS.set_axis([1, 2], axis=1):
        fund = iid.accumulated_value(iid.Scenarios(paths, chances), pd.Series([100, 0]), at=2)
        assert fund.mean() == pytest.approx(40 * 1.01 * 1.02 + 60 * 1.03 * 1.04)
    assert iid.Discrete(PATHS[0], chances).mean() == pytest.approx(0.022)
