"""Draw the first page's picture: one question from each part of the book, answered by the library."""

import io
import warnings

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from notebooks import BOOK
from storing import store_picture

from stochrates import CKLS, example_file, iid, lmm, mortgage, read_curve, style, trees

BLUE, RED, GREY = (style.COLOURS[name] for name in ("simulated", "printed", "reference"))


def savings(ax: Axes) -> None:
    fund = iid.accumulated_value(iid.LogNormal(0.04, 0.1), [1] * 20, at=20)
    edges = np.linspace(5, 75, 141)
    values, density = (edges[1:] + edges[:-1]) / 2, np.diff(fund.cdf(edges)) / np.diff(edges)
    ax.plot(values, density, color=BLUE)
    ax.fill_between(values, density, where=values < 20, color=RED, alpha=0.4, linewidth=0)
    loss = f"A {fund.cdf(20):.0%} chance\nof less than\nwas paid in"
    ax.text(21.5, 0.0015, loss, color=RED, size=9)
    ax.set(title="1. What will my savings be worth?", xlabel="Fund after saving 1 a year for 20 years")
    ax.set(ylabel="Probability density", yticks=[], ylim=0)


def short_rate(ax: Axes) -> None:
    model, years = CKLS(mean=0.06, speed=0.4, volatility=0.2, exponent=1), np.arange(121) / 12
    paths = model.simulate(0.04, dt=1 / 12, steps=120, paths=10_000, seed=1)
    ax.fill_between(years, *np.quantile(paths, [0.05, 0.95], axis=0), color=BLUE, alpha=0.2, linewidth=0)
    ax.plot(years, paths[:3].T, color=BLUE, linewidth=0.9)
    ax.set(title="2. How high might my rate go?", xlabel="Years", ylabel="Three paths, and 90% of all")
    style.percent(ax.yaxis, 0)


def prepayment(ax: Axes) -> None:
    tree = trees.bdt(read_curve(example_file("uk-2019-01-02.csv")), volatility=0.2142, dt=0.5, steps=20)
    loan = mortgage.Mortgage(100, mortgage.par_rate(tree, 10), years=10, payments_per_year=2)
    shifts = np.linspace(-0.007, 0.01, 35)
    results = [mortgage.value(loan, tree.shifted(shift)) for shift in shifts]
    (bond,) = ax.plot(shifts, [result.without_prepayment for result in results], color=GREY)
    (prepaid,) = ax.plot(shifts, [result.mortgage for result in results], color=BLUE)
    style.label_line(bond, "if it cannot be repaid early", at=5, offset=(8, 2))
    style.label_line(prepaid, "if it can", at=15, offset=(-6, -8))
    ax.set(
        title="3. What is a mortgage worth?", xlabel="Change in all rates", ylabel="Value of a loan of 100"
    )
    ax.set_xticks([-0.005, 0, 0.005, 0.01])
    style.percent(ax.xaxis, 1)


def long_steps(ax: Axes) -> None:
    model, swap = lmm.sterling_2000(), lmm.TriggerSwap(strike=0.065, trigger=0.075)
    warnings.filterwarnings("ignore", "this run misprices")  # that bias is what the picture shows
    steps, numeraire = [1, 2, 4, 8], 19.75
    for scheme, offset in {"euler": (8, 4), "predictor-corrector": (2, -12)}.items():
        options = {"scheme": scheme, "numeraire": numeraire, "paths": 2**15, "seed": 1}
        prices = [1e4 * lmm.price(swap, model, steps=count, **options).value for count in steps]
        (line,) = ax.plot(steps, prices, "o-", color=style.COLOURS[scheme])
        style.label_line(line, scheme.capitalize(), at=0, offset=offset)
    ax.set(title="4. Can a simulation leap 20 years?", xlabel="Steps", ylabel="Price of an exotic swap (bp)")
    ax.set_xticks(steps)
    ax.margins(y=0.2)


if __name__ == "__main__":
    plt.switch_backend("agg")
    style.use()
    figure, axes = plt.subplots(2, 2, figsize=(7.4, 5.6), gridspec_kw={"hspace": 0.08, "wspace": 0.05})
    for draw, ax in zip([savings, short_rate, prepayment, long_steps], axes.flat, strict=True):
        draw(ax)
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=150)
    store_picture(BOOK / "_static/parts.png", buffer.getvalue())
