"""Both likelihoods, against SciPy's densities under a general optimiser, and against known parameters."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from stochrates import CKLS, InputError

NAMES = ["mean", "speed", "volatility"]
VASICEK, CIR = CKLS(0.05, 0.8, 0.01, 0), CKLS(0.05, 0.8, 0.1, 0.5)
MONTHS = np.arange(61)
SINKING = 0.05 * np.exp(-MONTHS / 30) - 0.005 + 0.0002 * np.sin(2 * MONTHS)


def history(model, steps, dt=1, start=0.05, paths=None):
    rates = model.simulate(start, dt=dt, steps=steps, paths=paths or 1, seed=1, scheme="exact")
    return rates if paths else rates[0]


def log_densities(rates, dt, mean, speed, volatility, exponent, method="exact"):
    r, following, pull = rates[:-1], rates[1:], -np.expm1(-speed * dt)
    if method == "euler":
        return stats.norm.logpdf(following, r + speed * (mean - r) * dt, volatility * r**exponent * dt**0.5)
    if exponent == 0:
        sd = volatility * np.sqrt(pull * (2 - pull) / 2 / speed)
        return stats.norm.logpdf(following, r + pull * (mean - r), sd)
    c = volatility**2 * pull / 4 / speed
    return stats.ncx2.logpdf(
        following, max(4 * speed * mean / volatility**2, 1e-20), r * (1 - pull) / c, scale=c
    )


def searched(rates, dt, exponent, method, start):
    """The greatest log-likelihood that a search finds among valid models, and its parameters."""

    def loss(x):
        return min(-log_densities(rates, dt, x[0], *np.exp(x[1:]), exponent, method).sum(), 1e50)

    bounds = [(0 if exponent else -1, 1), (-20, 5), (-20, 2)]
    first = [start.mean, np.log(start.speed), np.log(start.volatility)]
    best = optimize.minimize(loss, first, method="Nelder-Mead", bounds=bounds, tol=1e-6)
    return -best.fun, [best.x[0], *np.exp(best.x[1:])]


@pytest.mark.parametrize("uneven", [False, True])
@pytest.mark.parametrize("model", [VASICEK, CIR, CKLS(0.05, 0.8, 0.02, 0.5), CKLS(0.02, 0.3, 0.2, 0.5)])
def test_the_exact_fit_and_its_errors_are_those_of_scipys_densities(model, uneven):
    days = 91 * np.cumsum(np.random.default_rng(0).integers(1, 7, 150) if uneven else np.full(150, 4))
    rates, dt = history(model, days[-1] // 91, dt=91 / 365.25)[days // 91], np.diff(days) / 365.25
    dated = pd.Series(rates, pd.Timestamp("1800") + pd.to_timedelta(days, "D"))
    fit = CKLS.fit(dated, exponent=model.exponent, method="exact")
    value, parameters = searched(rates, dt, model.exponent, "exact", model)
    best = np.array([getattr(fit.model, name) for name in NAMES])
    assert fit.log_likelihood == pytest.approx(value, abs=1e-5)
    np.testing.assert_allclose(best, parameters, rtol=1e-3)

    def scores(x):
        at = [log_densities(rates, dt, *x + h, model.exponent) for h in np.r_[nudges, -nudges]]
        return (np.array(at[:3]) - at[3:]) / (2e-4 * best[:, None])

    nudges = np.diag(1e-4 * best)
    inverse = np.linalg.inv([(scores(best - h) - scores(best + h)).sum(1) / (2 * h.sum()) for h in nudges])
    plain = CKLS.fit(dated, exponent=model.exponent, method="exact", robust=False)
    np.testing.assert_allclose(list(plain.stderr.values()), np.diag(inverse) ** 0.5, rtol=2e-3)
    sandwich = np.linalg.norm(inverse @ scores(best), axis=1)
    np.testing.assert_allclose(list(fit.stderr.values()), sandwich, rtol=2e-3)


@pytest.mark.parametrize("model", [VASICEK, CIR])
def test_a_long_step_gets_a_note_whose_remedy_recovers_the_model(model):
    rates = history(model, 5000)
    (note,) = CKLS.fit(rates, dt=1, exponent=model.exponent).notes
    assert "too long" in note and 'method="exact"' in note
    fit = CKLS.fit(rates, dt=1, exponent=model.exponent, method="exact")
    assert fit.notes == ()
    assert all(abs(getattr(fit.model, name) - getattr(model, name)) < 3 * fit.stderr[name] for name in NAMES)


@pytest.mark.parametrize(("steps", "dt"), [(12, 1 / 252), (120, 1 / 12), (5000, 1 / 12)])
def test_a_short_step_seldom_gets_that_note(steps, dt):
    fits = [CKLS.fit(rates, dt=dt, exponent=0) for rates in history(VASICEK, steps, dt, paths=100)]
    assert sum("too long" in " ".join(fit.notes) for fit in fits) <= 10


@pytest.mark.parametrize("model", [VASICEK, CIR])
def test_exact_intervals_have_the_right_coverage(model):
    options = {"dt": 1, "exponent": model.exponent, "method": "exact"}
    fits = [CKLS.fit(rates, **options) for rates in history(model, 200, paths=80)]
    for name in NAMES:
        covered = np.mean([abs(getattr(f.model, name) - getattr(model, name)) < f.stderr[name] for f in fits])
        assert abs(covered - 0.683) < 3.5 * (0.683 * 0.317 / len(fits)) ** 0.5, name


@pytest.mark.parametrize("exponent", [0, 0.5])
@pytest.mark.parametrize("start", [0.05, 0.01])
@pytest.mark.parametrize(
    ("volatility", "steps", "dt"),
    [(1e-4, 200, 1), (1e-7, 200, 1), (1e-7, 2000, 1 / 52), (0.01, 50_000, 1 / 252)],
)
def test_tiny_shocks_and_long_histories_keep_their_digits(exponent, start, volatility, steps, dt):
    model = CKLS(0.05, 0.8, volatility, exponent)
    fit = CKLS.fit(history(model, steps, dt, start), dt=dt, exponent=exponent, method="exact")
    assert all(abs(getattr(fit.model, name) - getattr(model, name)) < 4 * fit.stderr[name] for name in NAMES)
    assert fit.stderr["volatility"] < 3 * volatility / steps**0.5


@pytest.mark.parametrize(("method", "speed"), [("euler", 0.508), ("exact", 0.519)])
def test_a_history_that_sinks_towards_a_negative_level_gets_mean_zero(method, speed):
    fit = CKLS.fit(SINKING, dt=1 / 12, exponent=0.5, method=method)
    value, _ = searched(SINKING, 1 / 12, 0.5, method, CIR)
    assert fit.model.mean == 0 and fit.model.speed == pytest.approx(speed, abs=0.005)
    assert fit.log_likelihood == pytest.approx(value, abs=1e-4)
    assert list(fit.stderr) == ["speed", "volatility"] and "mean stopped at 0" in fit.notes[0]


@pytest.mark.parametrize("rates", [SINKING, np.linspace(0.06, 0.01, 61) + 0.0002 * np.sin(2 * MONTHS)])
def test_estimating_the_exponent_does_no_worse_than_holding_it(rates):
    held = [CKLS.fit(rates, dt=1 / 12, exponent=power).log_likelihood for power in (0, 0.1, 0.5, 1, 2)]
    assert CKLS.fit(rates, dt=1 / 12).log_likelihood >= max(held)


@pytest.mark.parametrize(("method", "exponent"), [("euler", 0.5), ("euler", 1), ("exact", 0.5)])
def test_no_valid_model_is_likelier_than_a_fit_that_reverts(method, exponent):
    fading, on_the_boundary = CKLS(0.002, 0.3, 0.03, 0.5), 0
    for rates in history(fading, 30, dt=0.25, paths=12):
        fit = CKLS.fit(rates, dt=0.25, exponent=exponent, method=method)
        assert fit.log_likelihood > searched(rates, 0.25, exponent, method, fading)[0] - 1e-5
        own = log_densities(rates, 0.25, *vars(fit.model).values(), method).sum()
        assert fit.log_likelihood == pytest.approx(own)
        on_the_boundary += fit.model.mean == 0
    assert on_the_boundary


@pytest.mark.parametrize("exponent", [0, 0.5])
def test_a_history_that_runs_away_is_a_random_walk_under_the_exact_likelihood_too(exponent):
    rates = 0.01 * np.cumprod(1.03 + 0.01 * np.random.default_rng(0).standard_normal(80))
    fit = CKLS.fit(rates, dt=1, exponent=exponent, method="exact")
    assert fit.model.speed == 0 and list(fit.stderr) == ["volatility"] and "speed is 0" in fit.notes[0]
    walk = log_densities(rates, 1, 0, 1e-12, fit.model.volatility, exponent).sum()
    assert fit.log_likelihood == pytest.approx(walk)


@pytest.mark.parametrize(
    ("method", "exponent"), [("euler", 0), ("euler", 0.5), ("euler", None), ("exact", 0), ("exact", 0.5)]
)
def test_a_trend_that_inflates_the_volatility_is_reported_with_both_numbers(method, exponent):
    k = np.arange(25)
    rates = 0.002 + 0.002 * k + 0.0003 * np.sin(2 * k) + 0.00001 * k**2
    fit = CKLS.fit(rates, dt=1 / 12, exponent=exponent, method=method)
    levels, moves, weights = rates[:-1], np.diff(rates), rates[:-1] ** -fit.model.exponent
    errors = weights * (moves - np.polyval(np.polyfit(levels, moves, 1, w=weights), levels))
    said = re.search(r"inflates the volatility (\S+) times: it is (\S+), but (\S+) about", fit.notes[0])
    factor, inflated, about = map(float, said.groups())
    assert fit.model.speed == 0 and inflated == pytest.approx(fit.model.volatility, rel=0.005)
    # The exact CIR law sizes a shock by the rates all along its step, and here the first step doubles.
    tolerance = 0.15 if (method, exponent) == ("exact", 0.5) else 0.015
    assert about == pytest.approx(np.sqrt(12 * np.mean(errors**2)), rel=tolerance)
    assert factor == pytest.approx(inflated / about, rel=0.01) and f"volatility={about}" in fit.notes[0]


@pytest.mark.parametrize("steps", [12, 120])
def test_a_random_walk_is_seldom_said_to_have_such_a_trend(steps):
    walks = 0.05 + 0.002 * np.random.default_rng(0).standard_normal((300, steps + 1)).cumsum(axis=1)
    notes = [" ".join(CKLS.fit(rates, dt=1 / 12, exponent=0).notes) for rates in walks]
    assert sum("inflates" in note for note in notes) <= 0.05 * len(walks)
    assert any("leaves out any trend" in note for note in notes)


def test_the_exact_fit_names_a_spike_but_not_a_rise_from_near_zero():
    rough = history(CKLS(0.02, 0.1, 0.2, 0.5), 1000, dt=0.25)
    assert CKLS.fit(rough, dt=0.25, exponent=0.5, method="exact").notes == ()
    spiked = history(CIR, 300, dt=1 / 12) * np.where(np.arange(301) == 100, 6, 1)
    assert CKLS.fit(spiked, dt=1 / 12, exponent=0.5, method="exact").dominant == (100,)
    assert "too long" not in " ".join(CKLS.fit(spiked, dt=1 / 12, exponent=0).notes)


def test_zero_rates_can_be_excluded():
    rates = np.r_[history(CIR, 100), 0]
    options = {"dt": 1, "exponent": 0.5, "method": "exact"}
    with pytest.raises(InputError, match=r"the value 0, .* give exclude="):
        CKLS.fit(rates, **options)
    assert CKLS.fit(rates, exclude=rates <= 0, **options) == CKLS.fit(rates[:-1], **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"exponent": None}, "give exponent=0 or exponent=0.5"),
        ({"exponent": 1}, "give exponent=0 or exponent=0.5"),
        ({"exponent": 0, "method": "Exact"}, "choose from 'euler', 'exact'"),
        ({"exponent": 0}, "noise around a level"),
        ({"exponent": 0.5}, "noise around a level"),
    ],
)
def test_what_has_no_exact_fit_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        CKLS.fit(0.05 + 0.01 * np.sin(2.5 * MONTHS), **{"dt": 1, "method": "exact", **options})
