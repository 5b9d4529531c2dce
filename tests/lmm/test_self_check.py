"""A run says when it is wrong, is quiet when it is right, and its intervals hold."""

import re
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from oracles import black

from stochrates import lmm

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

STERLING = lmm.sterling_2000()


def flat(volatility, rate=0.04, displacement=0.0):
    times = np.arange(17)
    correlation = np.exp(-0.05 * abs(times[:-1, None] - times[:-1]))
    return lmm.Model(times, [rate] * 16, volatility, correlation, displacement=displacement)


def contract(kind, model, i, strike):
    """A product on forward i, or a swap up to it, and its true price."""
    periods, accruals = np.arange(len(model.forwards)), model.accruals
    agreements = model.discount_factors[1:] * accruals * (model.forwards - strike)
    if kind == "caplet":
        return lmm.Caplet(model.resets[i], strike), black(model, i, strike)
    if kind == "floorlet":
        price = black(model, i, strike) - agreements[i]
        return lambda f: (periods == i) * accruals * np.maximum(strike - f, 0), price
    if kind == "digital":
        price = (black(model, i, strike - 1e-7) - black(model, i, strike + 1e-7)) / 2e-7
        return lmm.Payoff(lambda f: (periods == i) * accruals * (f > strike), model.times[i + 1]), price
    swap = lmm.Payoff(lambda f: (periods <= i) * accruals * (f - strike), until=model.times[i + 1])
    return swap, agreements[: i + 1].sum()


@pytest.mark.parametrize(
    ("kind", "model", "i", "strike", "options"),
    [
        ("caplet", flat(0.4), 15, 0.04, {}),
        ("caplet", flat(0.3), 15, 0.04, {}),
        ("caplet", flat(0.3), 15, 0.08, {}),
        ("caplet", flat(0.4), 15, 0.04, {"steps": 4}),
        ("caplet", flat(0.4), 15, 0.04, {"generator": "pseudo"}),
        ("caplet", flat(0.8), 15, 0.04, {"scheme": "adjusted"}),
        ("caplet", flat(0.4, rate=-0.005, displacement=0.04), 15, 0.0, {}),
        ("caplet", flat(0.2), 5, 0.04, {"scheme": "euler", "numeraire": 16}),
        ("floorlet", flat(0.4), 15, 0.04, {}),
    ],
)
def test_a_biased_run_says_by_how_much(kind, model, i, strike, options):
    product, true = contract(kind, model, i, strike)
    with pytest.warns(UserWarning, match="this run misprices.*take more steps") as caught:
        value = lmm.price(product, model, seed=1, **options).value
    assert [warning.filename for warning in caught] == [__file__]
    said = float(re.search(r"by (\S+)%", str(caught[0].message))[1]) / 100
    assert said == pytest.approx((value - true) / value, rel=0.2)


@pytest.mark.parametrize("remedy", [{"scheme": "adjusted"}, {"steps": 15}])
def test_the_remedies_work(remedy):
    caplet, true = contract("caplet", flat(0.4), 15, 0.04)
    with pytest.warns(UserWarning, match="use scheme='adjusted', or take more steps"):
        lmm.price(caplet, flat(0.4), seed=1)
    assert lmm.price(caplet, flat(0.4), seed=1, **remedy).value == pytest.approx(true, rel=0.0075)


@pytest.mark.parametrize("steps", [1, 2, 4])
def test_a_function_whose_steps_outlast_it_is_told_to_end_them(steps):
    def caplet(fixings):
        return (STERLING.resets == 5) * 0.25 * np.maximum(fixings - 0.06, 0)

    options = {"scheme": "euler", "paths": 2**15, "seed": 1}
    with pytest.warns(UserWarning, match=r"lmm\.Payoff\(function, until="):
        lmm.price(caplet, STERLING, steps=steps, **options)
    value = lmm.price(lmm.Payoff(caplet, until=5.25), STERLING, steps=4 * steps, **options).value
    assert value == pytest.approx(black(STERLING, 20, 0.06), rel=0.0075)


def test_a_payment_on_an_earlier_fixing_is_checked_by_caplets():
    def deferred(fixings):
        return np.outer(np.maximum(fixings[:, 8] - 0.04, 0), np.arange(16) == 15)

    with pytest.warns(UserWarning, match="this run misprices at-the-money caplets") as caught:
        one_step = lmm.price(deferred, flat(0.4), paths=2**14, seed=1)
    assert "until" not in str(caught[0].message)  # it pays on the model's last date
    assert one_step.value > 1.05 * lmm.price(deferred, flat(0.4), steps=30, paths=2**14, seed=1).value


def test_the_notional_does_not_matter():
    for notional in 1e-9, -1e9:
        swap, _ = contract("swap", flat(0.4), 15, 0.04)
        with pytest.warns(UserWarning, match="this run misprices"):
            lmm.price(lambda f, n=notional, swap=swap: n * swap(f), flat(0.4), paths=2**12, seed=1)
        lmm.price(lambda f, n=notional, swap=swap: n * swap(f), flat(0.1), paths=2**12, seed=1)


def test_among_products_it_names_the_worst():
    caplets = [lmm.Caplet(reset, 0.04) for reset in (1, 15, 12)]
    with pytest.warns(UserWarning, match=r"hedge products\[1\] \(one of 2 such\)") as caught:
        lmm.prices(caplets, flat(0.4), paths=[2**12, 2**14], seed=1)
    assert len(caught) == 1


def test_whole_curves_are_checked_too():
    with pytest.warns(UserWarning, match="this run misprices.*add dates") as caught:
        lmm.simulate(flat(0.4), [15], seed=1)
    assert caught[0].filename == __file__
    lmm.simulate(flat(0.4), np.arange(1, 16), paths=2**12, seed=1)
    lmm.simulate(flat(0.2), [0, 2.5], paths=1000, seed=1)  # most rates have yet to reset


@pytest.mark.parametrize("numeraire", ["spot", 10.25])
@pytest.mark.parametrize("scheme", ["predictor-corrector", "adjusted"])
def test_sound_runs_are_quiet(scheme, numeraire):
    def bond(fixings):
        return 0 * fixings + (STERLING.resets == 10)

    def in_arrears(fixings):
        """Its first payment is random, though that period's own rate is not."""
        return np.roll(fixings, -1, axis=1) * (STERLING.resets < 2)

    products = [lmm.TriggerSwap(0.065, 0.075), lmm.Caplet(5, 0.06), lmm.Fra(2, 0.06), bond, in_arrears]
    fixed_today = [lmm.Caplet(0, 0.05), lmm.Caplet(0, 0.5)]
    options = {"scheme": scheme, "numeraire": numeraire, "paths": 2**14}
    run = lmm.prices(products + fixed_today, STERLING, seed=1, **options)
    assert run[2**14][-1].value == 0
    assert lmm.price(lmm.Caplet(15, 0.04), flat(0.2), seed=1, scheme=scheme).value > 0
    assert lmm.price(lmm.Caplet(15, 0.05), flat(0.0), paths=64, seed=1, scheme=scheme).value == 0


def test_the_standard_error_leaves_the_bias_out():
    with pytest.warns(UserWarning, match="this run misprices"):
        runs = [lmm.price(lmm.Caplet(15, 0.04), flat(0.4), paths=2**12, seed=seed) for seed in range(40)]
    spread = np.std([run.value for run in runs], ddof=1)
    assert np.mean([run.stderr for run in runs]) == pytest.approx(spread, rel=0.4)
    assert black(flat(0.4), 15, 0.04) - runs[0].value > 8 * spread


def test_a_price_from_a_handful_of_paths_says_so():
    floorlet, _ = contract("floorlet", flat(0.2), 2, 0.015)
    with pytest.warns(UserWarning, match="this price rests on a handful of paths, or none.*take more paths"):
        lmm.price(floorlet, flat(0.2), numeraire=3, paths=2**12, seed=1)
    with pytest.warns(UserWarning, match="this price rests on"):
        assert lmm.price(lmm.Caplet(1, 0.2), flat(0.2), seed=1).stderr == 0
    assert lmm.price(floorlet, flat(0.2), numeraire=3, paths=2**18, seed=1).value > 0


def test_a_digital_on_which_the_scramblings_agree_still_has_an_error():
    model = lmm.Model([0, 5, 6], [0.04] * 2, 0.2, np.eye(2))
    for strike in np.linspace(0.03, 0.06, 7):  # the jump falls at all sorts of places within its stratum
        digital, true = contract("digital", model, 1, strike)
        runs = [lmm.price(digital, model, numeraire=6, paths=1024, seed=seed) for seed in range(10)]
        assert all(abs(run.value - true) < 5 * run.stderr < 0.02 for run in runs)


def outcomes(kind, model, i, strike, **options):
    """The shares of 100 seeds on which the 95% interval held or the run warned, and on which it warned."""
    product, true = contract(kind, model, i, strike)
    results = []
    with ThreadPoolExecutor(1) as executor:
        for seed in range(100):
            with warnings.catch_warnings(record=True, action="always") as caught:
                low, high = lmm.price(product, model, seed=seed, executor=executor, **options).interval()
            results.append([low <= true <= high or bool(caught), bool(caught)])
    return np.mean(results, axis=0)


# Under the bond of its payment date a rate has no drift, and so one step has no bias.
@pytest.mark.slow
@pytest.mark.parametrize("generator", ["sobol", "pseudo"])
@pytest.mark.parametrize(
    ("kind", "volatility", "i", "strike", "options", "sound"),
    [
        ("caplet", 0.2, 5, 0.04, {"numeraire": 6}, True),
        ("caplet", 0.4, 10, 0.04, {"numeraire": 11}, True),
        ("caplet", 0.8, 5, 0.04, {"numeraire": 6}, False),
        ("caplet", 0.8, 15, 0.04, {"numeraire": 16}, False),
        ("caplet", 0.2, 10, 0.3, {"numeraire": 11}, False),
        ("caplet", 0.3, 10, 0.04, {"numeraire": 16, "steps": 10}, False),
        ("floorlet", 0.2, 2, 0.015, {"numeraire": 3}, False),
        ("floorlet", 0.8, 10, 0.04, {"numeraire": 11}, True),
        ("swap", 0.6, 6, 0.04, {"numeraire": 7, "steps": 7, "scheme": "adjusted"}, False),
        ("swap", 0.5, 9, 0.04, {"numeraire": 11, "steps": 10, "scheme": "adjusted"}, False),
        ("digital", 0.25, 5, 0.006, {"numeraire": 6}, True),
        ("swap", 0.3, 4, 0.04, {"steps": 5}, True),
    ],
)
def test_an_interval_holds_or_the_run_warns(kind, volatility, i, strike, options, sound, generator):
    safe, warned = outcomes(kind, flat(volatility), i, strike, paths=1024, generator=generator, **options)
    assert safe >= 0.9
    assert warned < 0.05 or not sound
