"""The simulation against exact values, a plain loop, and its own standard errors."""

import math
import multiprocessing
import runpy
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from stochrates import Curve, InputError, trees
from stochrates.mortgage import PSA, Behavioural, Mortgage, NoPrepayment, Optimal, simulate, value

NAMES = ["mortgage", "pass_through", "principal_only", "interest_only"]
CURVE = Curve.from_zero_rates([1, 10, 30], [0.035, 0.042, 0.045])
TREE, LOAN = trees.bdt(CURVE, 0.2, dt=0.5, steps=20), Mortgage(100, 0.045, 10, 2)
TERMS = {"prepayment": Behavioural(), "fee": 0.005}


@pytest.mark.parametrize("rule", [NoPrepayment(), Optimal(), PSA(2), Behavioural()])
@pytest.mark.parametrize(("years", "frequency", "stride"), [(10, 2, 1), (8, 2, 4), (30, 12, 1)])
def test_estimates_and_their_errors_match_the_exact_ones(rule, years, frequency, stride):
    tree = trees.ho_lee(CURVE, 0.007, dt=1 / frequency / stride, steps=years * frequency * stride)
    loan = Mortgage(100, 0.045, years, frequency)
    exact = value(loan, tree, prepayment=rule, fee=0.005)
    sampled, deviations = simulate(loan, tree, prepayment=rule, fee=0.005, paths=50_000, seed=1), exact.std()
    for name in NAMES:
        estimate = getattr(sampled, name)
        assert abs(estimate.value - getattr(exact, name)) < 4.5 * estimate.stderr
        assert estimate.stderr == pytest.approx(getattr(deviations, name) / math.sqrt(50_000), rel=0.05)


@pytest.mark.parametrize("spread", [-0.01, 0.02])
def test_a_spread_discounts_and_leaves_the_borrower_alone(spread):
    tree = trees.bdt(Curve.from_zero_rates([10], [0.04]), volatility=0.2, dt=0.25, steps=40)
    loan, terms = Mortgage(100, 0.05, 10, 2), {"fee": 0.005, "spread": spread}
    exact, estimates = value(loan, tree, **terms), simulate(loan, tree, paths=200_000, seed=1, **terms)
    for name, estimate in vars(estimates).items():
        assert abs(estimate.value - getattr(exact, name)) < 4 * estimate.stderr
    with pytest.raises(InputError, match="spread"):
        simulate(loan, tree, spread=50, seed=1)


def test_a_plain_loop_agrees():
    loop = runpy.run_path(Path(__file__).parents[1] / "benchmarks" / "mortgage_loop.py")["simulate"]
    plain = loop(TREE, principal=100, rate=0.045, periods=20, fee=0.005, paths=20_000, seed=1)
    compiled = simulate(LOAN, TREE, **TERMS, paths=10**6, seed=1)
    for name, (mean, error) in plain.items():
        estimate = getattr(compiled, name)
        assert abs(mean - estimate.value) < 4 * math.hypot(error, estimate.stderr)


def test_intervals_cover_the_exact_value_as_often_as_they_claim():
    exact, runs = value(LOAN, TREE, **TERMS).interest_only, 300
    ends = np.array(
        [simulate(LOAN, TREE, **TERMS, paths=1000, seed=s).interest_only.interval(0.8) for s in range(runs)]
    )
    assert abs(np.mean((ends[:, 0] < exact) & (exact < ends[:, 1])) - 0.8) < 4 * math.sqrt(0.8 * 0.2 / runs)


@pytest.mark.slow
def test_a_seed_fixes_the_result_on_any_executor():
    def run(seed, executor=None):
        return simulate(LOAN, TREE, **TERMS, paths=50_001, seed=seed, executor=executor)

    with (
        ThreadPoolExecutor(1) as thread,
        ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool,
    ):
        assert run(0) == run(0) == run(0, thread) == run(0, pool)
    assert run(7) != run(1234)
    assert run(0).mortgage.degrees == 50_000


def test_paths_stream_through_blocks():
    simulate(LOAN, TREE, paths=2, seed=1)
    tracemalloc.start()
    with ThreadPoolExecutor(2) as threads:
        simulate(LOAN, TREE, paths=2_000_000, seed=1, executor=threads)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 2_000_000  # less than one number for each path


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"paths": 1}, "paths is 1"),
        ({"paths": 1e15}, "limit"),
        ({"seed": -1}, "seed is -1"),
        ({"seed": None}, "seed is None"),
        ({"executor": 4}, "Executor"),
        ({"tree": trees.ho_lee(CURVE, 0.01, dt=1 / 4000, steps=40_000)}, "40,000 steps"),
    ],
)
def test_bad_arguments(change, message):
    with pytest.raises(InputError, match=message):
        simulate(**{"loan": LOAN, "tree": TREE, "seed": 1, **change})
