"""Interest expense against contracts' identities and the normal law of Vasicek's model."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from stochrates import CKLS, Estimate, InputError, debt

VASICEK = CKLS(mean=0.03, speed=0.4, volatility=0.015, exponent=0)
RATES = VASICEK.simulate(0.01, dt=0.25, steps=8, paths=50_000, seed=1)


def total(*legs):
    return sum(leg.expense(RATES, dt=0.25) for leg in legs)


def test_a_swap_turns_floating_debt_into_fixed():
    hedged = total(debt.floating(100, spread=0.01), debt.swap(100, rate=0.03))
    np.testing.assert_allclose(hedged, 1)
    np.testing.assert_allclose(total(debt.fixed(100, rate=0.04)), 1)
    assert debt.cash_flow_at_risk(hedged.sum(axis=1)).value == pytest.approx(0, abs=1e-12)


def test_a_cap_and_a_floor_make_a_collar_on_an_amortising_loan():
    balance = np.linspace(100, 30, 8)
    collar = total(debt.floating(balance, floor=0), debt.cap(balance, strike=0.03, premium=0.002))
    np.testing.assert_allclose(collar, balance / 4 * (RATES[:, :-1].clip(0, 0.03) + 0.002))


def test_a_caplet_has_bacheliers_mean():
    mean, sd = VASICEK.moments(0.01, dt=0.25, steps=7).iloc[-1]
    d = (mean - 0.03) / sd
    found = Estimate.from_samples(-total(debt.cap(4, strike=0.03))[:, -1])
    assert abs(found.value - sd * (d * stats.norm.cdf(d) + stats.norm.pdf(d))) < 4 * found.stderr


def test_cash_flow_at_risk_matches_the_normal_law():
    # Shock k reaches the remaining resets with weights 1, 0.9, 0.81, ...
    sd = 25 * 0.015 * 0.5 * np.linalg.norm((1 - 0.9 ** np.arange(1, 8)) / 0.1)
    found = debt.cash_flow_at_risk(total(debt.floating(100)).sum(axis=1), level=0.99)
    assert abs(found.value - stats.norm.ppf(0.99) * sd) < 4 * found.stderr


def test_the_standard_error_has_the_right_coverage():
    samples = np.random.default_rng(0).exponential(size=(1000, 2000))
    found = [debt.cash_flow_at_risk(sample) for sample in samples]
    covered = np.mean([abs(one.value - (np.log(20) - 1)) < one.stderr for one in found])
    assert abs(covered - 0.683) < 3.5 * (0.683 * 0.317 / len(found)) ** 0.5


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: debt.fixed(100, rate=5), "write 0.05 for 5%"),
        (lambda: debt.floating(100, spread=150), "spread has the value 150"),
        (lambda: debt.floating(-100), "notional is -100"),
        (lambda: debt.floating([[100]]), "give a list"),
        (lambda: debt.cap(100, strike=np.nan), "strike is nan"),
        (lambda: total(debt.floating([100, 50])), "2 values and rates has 8 steps"),
        (lambda: debt.floating(100).expense([[4, 5]], dt=1), "rates are decimals"),
        (lambda: debt.floating(100).expense([[0.04]], dt=1), "one column"),
        (lambda: debt.floating(100).expense([0.04, 0.05], dt=1), "give a table"),
        (lambda: debt.cash_flow_at_risk(RATES[:, 1], level=95), "level is 95"),
        (lambda: debt.cash_flow_at_risk(RATES[:, 1], level=1), "in the tail"),
        (lambda: debt.cash_flow_at_risk(RATES[:50, 1]), "more paths"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.filterwarnings("error")
def test_a_schedule_that_is_listed_newest_first_gives_a_warning():
    schedule = pd.Series([100, 50], pd.date_range("2030", periods=2, freq="YS"))
    assert debt.fixed(schedule, rate=0.1).expense([[0, 0, 0]], dt=1).tolist() == [[10, 5]]
    with pytest.warns(UserWarning, match="does not rise"):
        debt.floating(schedule[::-1])
