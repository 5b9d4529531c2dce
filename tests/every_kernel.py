"""Small runs that between them reach every compiled function. As a script, it prints their results."""

import json

import numpy as np
from scipy import stats

from stochrates import CKLS, Curve, lmm, mortgage, trees


def results():
    found = {}
    model = lmm.Model(np.arange(9), [0.05] * 8, 0.2, 0.5 + 0.5 * np.eye(8), displacement=0.01)
    few = {"paths": 64, "scramblings": 2, "seed": 1}
    for scheme, generator in [("euler", "pseudo"), ("predictor-corrector", "sobol"), ("adjusted", "sobol")]:
        options = {"scheme": scheme, "generator": generator, **few}
        found[scheme] = lmm.price(lmm.TriggerSwap(0.05, 0.055), model, steps=3, numeraire=2, **options).value
        found[f"{scheme} curves"] = lmm.simulate(model, [0.5, 2], **options).mean()

    steps = {"dt": 0.5, "steps": 6, "paths": 20, "seed": 1}
    for exponent in 0, 0.5, 1, 1.5:
        rate = CKLS(0.05, 0.4, 0.02, exponent)
        found[f"exponent {exponent}"] = rate.simulate(0.04, **steps).mean()
        found[f"exponent {exponent}, t"] = rate.simulate(0.04, shocks=stats.t(5), **steps).mean()
    for volatility in 1e-9, 0.1, 0.5:
        rate = CKLS(0.05, 0.4, volatility, 0.5)
        found[f"exact {volatility}"] = rate.simulate(0.04, scheme="exact", **steps).mean()

    curve = Curve.from_zero_rates([1, 10], [0.03, 0.04])
    found["yield volatilities"] = trees.bdt_from_yield_volatilities(curve, [0.2, 0.19], dt=1).rates(2)[0]
    found["wild tree"] = trees.bdt(curve, 2.5, dt=0.25, steps=20).centres[-1]
    tree = trees.bdt(curve, 0.2, dt=1 / 8, steps=80)
    loan = mortgage.Mortgage(100, 0.045, 10, 2)
    found["mortgage"] = mortgage.simulate(loan, tree, paths=50, seed=1).mortgage.value
    return found


if __name__ == "__main__":
    print(json.dumps(results()))
