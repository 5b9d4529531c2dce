"""Fits of dated histories, against the same numbers laid out by hand and against known parameters."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from pandas.tseries.holiday import USFederalHolidayCalendar
from scipy import optimize, stats

from stochrates import CKLS, InputError, example_file, read_history

TRUTH = CKLS(mean=0.05, speed=0.5, volatility=0.05, exponent=0.5)
DAYS = pd.date_range("1990-01-01", "2019-12-31")
DAILY = pd.Series(TRUTH.simulate(0.05, dt=1 / 365.25, steps=len(DAYS) - 1, paths=1, seed=1)[0], DAYS)
MONTHLY = DAILY.resample("ME").last()
TRADING = DAILY[DAYS.day_of_week < 5].drop(USFederalHolidayCalendar().holidays("1990", "2019-12-31"))


@pytest.mark.parametrize(
    ("rates", "dt"),
    [
        (DAILY, 1 / 365),
        (TRADING, 1 / 252),
        (TRADING["2019":].drop(pd.bdate_range("2019-04-29", "2019-05-06")), 1 / 252),  # a week's holiday
        (TRADING["2019":].tz_localize("Europe/London"), 1 / 252),
        (TRADING.groupby(TRADING.index.to_period("W")).tail(1)[:-1], 1 / 52),
        (TRADING.groupby(TRADING.index.to_period("M")).head(1), 1 / 12),
        (MONTHLY.to_period(), 1 / 12),
        ((400 * MONTHLY).round() / 400, 1 / 12),  # a policy rate, listed every month
        (DAILY.resample("QS").first(), 1 / 4),
        (DAILY.resample("YE").last(), 1),
    ],
)
def test_a_calendar_gives_equal_steps_and_no_note(rates, dt):
    fit = CKLS.fit(rates, dt=dt, exponent=0.5)
    assert fit == CKLS.fit(rates.to_numpy(), dt=dt, exponent=0.5)
    assert [note for note in fit.notes if "reverts" not in note and "too long" not in note] == []
    assert CKLS.fit(rates, exponent=0.5).dt == pytest.approx(dt, rel=0.04)


def test_a_dt_that_the_dates_contradict_is_kept_and_reported():
    fit = CKLS.fit(MONTHLY, dt=1)
    assert fit.model == CKLS.fit(MONTHLY.to_numpy(), dt=1).model and "0.0833 years apart" in fit.notes[0]


@pytest.mark.parametrize(
    "relabel", [lambda d: d, lambda d: d.date, lambda d: d.strftime("%Y-%m-%d"), lambda d: d.to_period("D")]
)
def test_a_hole_is_left_out(relabel):
    hole = (MONTHLY.index.year >= 2000) & (MONTHLY.index.year < 2004)
    rest = MONTHLY[~hole]
    fit = CKLS.fit(rest.set_axis(relabel(rest.index)), dt=1 / 12)
    assert fit.model == CKLS.fit(MONTHLY, dt=1 / 12, exclude=hole).model
    assert "from 1999-12-31 to 2004-01-31" in fit.notes[0]


def test_uneven_steps_maximise_the_likelihood_with_their_own_lengths():
    rates = DAILY.iloc[np.cumsum(np.random.default_rng(0).integers(5, 100, 150))]
    r, moves, dt = rates.to_numpy()[:-1], np.diff(rates), rates.index.diff().days[1:].to_numpy() / 365.25

    def loss(x):
        return -stats.norm.logpdf(moves, x[1] * (x[0] - r) * dt, abs(x[2]) * (r * dt) ** 0.5).sum()

    best = optimize.minimize(loss, [0.05, 0.5, 0.05], method="Nelder-Mead", tol=1e-9)
    fit = CKLS.fit(rates, dt=1 / 12, exponent=0.5, robust=False)
    np.testing.assert_allclose(list(vars(fit.model).values())[:3], best.x, rtol=1e-4)
    assert fit.log_likelihood == pytest.approx(-best.fun) and "own length" in fit.notes[0]
    line = np.c_[np.full_like(r, best.x[1]), best.x[0] - r] * (dt / r)[:, None] ** 0.5 / best.x[2]
    errors = np.sqrt(np.diag(np.linalg.inv(line.T @ line)))
    np.testing.assert_allclose([fit.stderr["mean"], fit.stderr["speed"]], errors, rtol=1e-3)


@pytest.mark.parametrize(
    "rates",
    [
        pd.concat([MONTHLY[:"2009"], DAILY["2010":]]),
        pd.concat([DAILY[:"2009":7], DAILY["2010":]]),
        pd.concat([DAILY[:"2004"].resample("QE").last(), MONTHLY["2005":]]).round(4),
        MONTHLY.drop(MONTHLY.index[5::7]).round(4),
        DAILY.sample(1000, random_state=0).sort_index(),
    ],
)
def test_mixed_frequencies_keep_the_volatility(rates):
    fit = CKLS.fit(rates, dt=1 / 12, exponent=0.5)
    assert abs(fit.model.volatility - 0.05) < 4 * fit.stderr["volatility"] and "uneven" in fit.notes[-1]
    assert fit.steps >= 0.99 * len(rates) - 1


@pytest.mark.parametrize("tick", [0.0025, 0.00125, 0.0027])  # the last is no round amount
@pytest.mark.parametrize("meetings", ["ME", "42D"])
def test_a_list_of_changes_gives_the_fit_of_the_full_record(meetings, tick):
    full = ((DAILY.resample(meetings).last() / 3 / tick).round() * tick).asfreq("D").ffill()
    listed = full[full.diff() != 0]
    month_ends = full[: listed.index[-1]].resample("ME").last()
    fit = CKLS.fit(listed, exponent=0)
    assert fit.model == CKLS.fit(month_ends.to_numpy(), dt=1 / 12, exponent=0).model
    assert fit.rates.equals(month_ends) and "filled in" in fit.notes[-1]


def test_the_user_decides_whether_to_hold_and_how_often_to_read():
    rates = DAILY.sample(100, random_state=0).sort_index()
    held = CKLS.fit(rates, dt=7 / 365.25, hold=True)
    assert held.rates.tolist() == rates.asof(held.rates.index).tolist()
    assert set(held.rates.index.diff().days[1:]) == {7} and held.rates.iloc[-1] == rates.iloc[-1]
    marks = rates.index.year == 2000
    spoilt = CKLS.fit(rates.mask(marks, 0.9), hold=True, exclude=marks)
    assert spoilt == CKLS.fit(rates, hold=True, exclude=marks)
    assert CKLS.fit(rates.round(2), hold=False).rates.index.equals(rates.index)


@pytest.mark.parametrize(
    ("places", "value", "exponent"),
    [
        *product([(0,), (1,), (200,), (359,), (200, 201), (50, 150, 250)], [0.3], [None, 0]),
        *product([(0,), (200,)], [0.001], [1]),  # with a positive exponent it is a low rate that surprises
    ],
)
def test_spikes_are_named(places, value, exponent):
    rates = MONTHLY.copy()
    rates.iloc[list(places)] = value
    fit = CKLS.fit(rates, exponent=exponent)
    assert fit.dominant == places
    assert all(f"on {rates.index[place]:%Y-%m-%d}" in " ".join(fit.notes) for place in places)
    assert CKLS.fit(rates, exponent=exponent, exclude=np.isin(range(360), places)).dominant == ()
    assert f"rates[{places[0]}]" in " ".join(CKLS.fit(rates.tolist(), dt=1 / 12, exponent=exponent).notes)


@pytest.mark.parametrize("steps", [10, 25, 100])
def test_sound_histories_have_no_dominant_rate(steps):
    histories = TRUTH.simulate(0.05, dt=1 / 12, steps=steps, paths=200, seed=1)
    assert not any(CKLS.fit(rates, dt=1 / 12, exponent=0.5).dominant for rates in histories)


def test_overshooting_and_interpolation_are_reported():
    noise = CKLS(0.03, 1.5, 0.002, 0).simulate(0.03, dt=1, steps=200, paths=1, seed=1)[0]
    assert "overshoots" in CKLS.fit(noise, dt=1, exponent=0).notes[0]
    assert "straight lines" in CKLS.fit(MONTHLY.asfreq("D").interpolate(), exponent=0).notes[-1]


@pytest.mark.parametrize(
    ("rates", "options", "message"),
    [
        (MONTHLY.to_numpy(), {}, "no dates; give dt"),
        (MONTHLY.to_numpy(), {"dt": 1, "hold": True}, "leave hold out"),
        (MONTHLY, {"hold": "yes"}, "True, False or None"),
        (MONTHLY, {"hold": True, "dt": 1e-8}, "the limit is"),
        (MONTHLY.iloc[[0, *range(30)]], {}, "1990-01-31 twice"),
        (MONTHLY[:1], {}, "0 usable steps"),
        (MONTHLY[:1], {"hold": True}, "0 usable steps"),
    ],
)
def test_bad_dates_are_refused(rates, options, message):
    with pytest.raises(InputError, match=message):
        CKLS.fit(rates, **options)


def test_with_dt_a_repeated_date_is_a_step_like_any_other():
    repeated = MONTHLY.set_axis(MONTHLY.index.year.astype(str))
    fit = CKLS.fit(repeated, dt=1 / 12)
    assert fit.model == CKLS.fit(MONTHLY.to_numpy(), dt=1 / 12).model and "dates are ignored" in fit.notes[-1]


def test_a_dt_that_uneven_dates_overrule_is_named():
    assert "in place of dt=1." in CKLS.fit(MONTHLY.drop(MONTHLY.index[50]), dt=1).notes[-1]


def test_several_spikes_do_not_hide_each_other():
    rates, places = TRADING[:800].copy(), (100, 200, 400, 600, 700)
    rates.iloc[list(places)] += 0.03
    assert CKLS.fit(rates, exponent=0).dominant == places


BILLS = read_history(example_file("us-tbill-1959-2009.csv"))
YEARS = BILLS.index.year + (BILLS.index.month - 1) / 12
ORDERS = {"rising": np.arange(203), "falling": np.arange(203)[::-1], "shuffled": np.arange(203) * 50 % 203}
FORMATS = ["%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y", "%m/%d/%y", "%d %b %Y", "%B %Y", "%b-%y", "%Y%m%d", "%Y-%m"]
LABELS = {
    **{form: BILLS.index.strftime(form) for form in FORMATS},
    "quarters": BILLS.index.to_period("Q").astype(str),
    "periods": BILLS.index.to_period("Q"),
    "dates": pd.Index(BILLS.index.date),
    "categories": pd.CategoricalIndex(BILLS.index),
    "digits": BILLS.index.strftime("%Y%m%d").astype(int),
    "years": YEARS,
    "years as text": YEARS.astype(str),
    "durations": BILLS.index - BILLS.index[0],
    "named": pd.MultiIndex.from_product([["bills"], BILLS.index]),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("form", LABELS)
def test_dates_in_any_form_and_order_give_the_fit_of_the_plain_numbers(form, order):
    rates, marks = BILLS.set_axis(LABELS[form]).iloc[ORDERS[order]], BILLS.index.year == 1980
    fit = CKLS.fit(rates, dt=0.25, exclude=marks[ORDERS[order]])
    assert fit.model == CKLS.fit(BILLS.to_numpy(), dt=0.25, exclude=marks).model
    assert ("put in order" in " ".join(fit.notes)) == (order != "rising")
    assert CKLS.fit(rates).dt == pytest.approx(0.25, rel=1e-3)


@pytest.mark.filterwarnings("error")
def test_whole_years_are_dates():
    falling = CKLS.fit(BILLS.set_axis(BILLS.index.year)[::-1], dt=0.25)
    assert falling.model == CKLS.fit(BILLS, dt=0.25).model
    yearly = BILLS.groupby(BILLS.index.year).first()
    assert CKLS.fit(yearly[::-1], dt=1).model == CKLS.fit(yearly.to_numpy(), dt=1).model
    assert "from 1969-01-01 to 1985-01-01" in CKLS.fit(yearly.drop(range(1970, 1985))).notes[0]


@pytest.mark.parametrize(
    "index",
    [
        np.arange(24)[::-1],  # maturities, ages, or the rows of a table that was turned over
        np.arange(24)[::-1] / 4,
        np.arange(24) / 12,  # which contradicts dt
        np.arange(24) ** 2,
        np.arange(2000, 1976, -1),  # years, or row numbers
        [year + quarter / 10 for year in range(2000, 2006) for quarter in range(1, 5)],
        [f"{day:02}/{month:02}/2020" for day in range(1, 13) for month in (1, 5)],  # which comes first?
        [f"Quartal {k}" for k in range(24)],
        [None, *BILLS.index[1:24].strftime("%m/%d/%Y")],
        pd.MultiIndex.from_product([range(2000, 2006), range(1, 5)]),
    ],
)
def test_an_index_in_doubt_gives_a_warning(index):
    with pytest.warns(UserWarning, match="does not settle their dates"):
        fit = CKLS.fit(BILLS[:24].set_axis(index), dt=0.25)
    assert fit == CKLS.fit(BILLS[:24].to_numpy(), dt=0.25)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "index", [range(203), range(1700, 1903), range(1900, 2103), range(20_000, 20_406, 2), YEARS - 1959]
)
def test_row_numbers_are_no_dates(index):
    assert CKLS.fit(BILLS.set_axis(index), dt=0.25) == CKLS.fit(BILLS.to_numpy(), dt=0.25)


STEPS = np.arange(60)
QUARTERS = [(1990 + k // 4, 1 + k % 4) for k in STEPS]
QUARTER_LABELS = [
    [100 * year + quarter for year, quarter in QUARTERS],
    *([form.format(*q) for q in QUARTERS] for form in ["{}.{}", "{}-{}", "{}{:02}", "{1}/{0}"]),
]


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize(
    ("index", "dt"),
    [
        *product(QUARTER_LABELS, [0.25]),
        ([f"{1990 + k // 2}.{1 + k % 2}" for k in STEPS], 0.5),
        (199001 + 100 * (STEPS // 6) + STEPS % 6, 1 / 6),
        (np.round(2020 + STEPS / 52, 2), 1 / 52),
        (np.round(2020 + STEPS / 52, 2).astype(str), 1 / 52),
        (np.round(1990 + STEPS / 4, 1), 0.25),
        (2000.01 + np.arange(120) // 52 + np.arange(120) % 52 / 100, 1 / 52),  # years and weeks
        (1700 + STEPS + STEPS // 12, 1),  # rows, of which some were dropped
    ],
)
def test_labels_that_may_be_equal_steps_give_only_the_order(index, dt, direction):
    rates = BILLS[: len(index)].set_axis(index)
    with pytest.warns(UserWarning, match="in order of date and dt="):
        fit = CKLS.fit(rates.iloc[::direction], dt=dt)
    assert fit.model == CKLS.fit(rates.to_numpy(), dt=dt).model


@pytest.mark.parametrize("index", QUARTER_LABELS)
def test_months_that_may_be_quarters_need_dt(index):
    with pytest.raises(InputError, match="does not settle their dates; give dt"):
        CKLS.fit(BILLS[:60].set_axis(index))


def test_row_numbers_as_text_are_no_days():
    with pytest.warns(UserWarning, match="as oldest first"):
        fit = CKLS.fit(BILLS[:60].set_axis((20_000 + STEPS + 9 * (STEPS // 4)).astype(str)), dt=0.25)
    assert fit == CKLS.fit(BILLS[:60].to_numpy(), dt=0.25)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("months", [range(1, 12), range(1, 5)])
def test_uneven_labels_with_one_reading_are_dates(months):
    rates = MONTHLY.to_period().to_timestamp()[MONTHLY.index.month.isin(months)]
    assert CKLS.fit(rates.set_axis(rates.index.strftime("%Y-%m")), dt=1 / 12) == CKLS.fit(rates, dt=1 / 12)
    digits = rates.set_axis(rates.index.strftime("%Y%m%d").astype(int))
    for options in [{"dt": 1 / len(months)}, {"dt": 1 / 52, "hold": True}]:
        assert CKLS.fit(digits, **options) == CKLS.fit(rates, **options)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("index", [range(1900, 2020), np.arange(1900, 2020), np.arange(1700.0, 1820)])
def test_whole_years_that_contradict_dt_are_reported(index):
    fit = CKLS.fit(MONTHLY[:120].set_axis(index), dt=1 / 12)
    assert fit.model == CKLS.fit(MONTHLY[:120].to_numpy(), dt=1 / 12).model
    assert "The dates are 1 years apart, and the fit takes dt=0.0833 as given." in fit.notes


@pytest.mark.parametrize(
    ("rates", "message"),
    [
        (BILLS.set_axis([pd.NaT, *BILLS.index[1:]]), "a missing date"),
        (BILLS.set_axis(BILLS.index.year).iloc[ORDERS["shuffled"]], "repeat and are out of order"),
        (BILLS.set_axis(range(203))[::-1], "give dt if they are oldest first"),
        (BILLS.set_axis(range(1700, 1903)), "no dates; give dt"),
        (BILLS.to_frame(), "give a list"),
    ],
)
def test_an_index_that_cannot_be_put_in_order_is_refused(rates, message):
    with pytest.raises(InputError, match=message):
        CKLS.fit(rates)
