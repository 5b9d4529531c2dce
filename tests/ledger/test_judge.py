"""The rules of the method page, each tried on both sides of its boundary."""

import math

import numpy as np
import pytest
from scipy import stats

from stochrates import InputError
from stochrates._review.judge import judge, reach
from stochrates._review.rows import Literal, Row
from stochrates.ledger import Value


def row(printed, verdict="reproduced", claim="", ours="", **changes):
    fields = {"id": "hjj/a", "location": "Table 1", "quantity": "A", "finding": "key", "note": "Why."}
    return Row(printed=printed, verdict=verdict, claim=claim, ours=ours, **(fields | changes))


@pytest.mark.parametrize(
    ("text", "value", "decimals", "scale"),
    [("3.138%", 3.138, 3, 100), ("$1,234.50", 1234.5, 2, 1), ("657870.", 657870, 0, 1), (".4", 0.4, 1, 1),
     ("-0.17%", -0.17, 2, 100), ("12 bp", 12, 0, 10_000)],
)  # fmt: skip
def test_literals(text, value, decimals, scale):
    literal = Literal.parse(text)
    assert (literal.value, literal.decimals, literal.scale) == (value, decimals, scale)


@pytest.mark.parametrize(
    ("printed", "claim", "inside", "outside"),
    [
        ("3.138%", "", [0.031375, 0.031385], [0.0313749, 0.0313851, 3.138, math.nan, math.inf]),
        ("13,970", "", [13970.4], [13970.6]),
        ("around 10", "about 10 bp", [0.0008, 0.0012], [0.00079, 0.00121]),
        ("around -10", "about -10", [-8, -12], [-7.9, -12.1, 10]),
        ("almost 100", "almost 100", [80, 120], [79.9, 120.1]),
        ("under 2", "at most 2", [-5, 2], [2.01, -math.inf]),
        ("over 2", "at least 2", [2, 50], [1.99, math.inf]),
        ("0.05 to 0.3", "between 0.05 and 0.3", [0.05, 0.3], [0.049, 0.301]),
        ("32 steps", "exactly 32", [32], [31.9, 33]),
        ("it rises", "true", [1], [0]),
    ],
)
def test_agreement(printed, claim, inside, outside):
    assert {judge(row(printed, claim=claim), Value(x), 0).verdict for x in inside} == {"reproduced"}
    assert {judge(row(printed, claim=claim), Value(x), 0).verdict for x in outside} == {"differs"}


@pytest.mark.parametrize(
    ("claimed", "value", "verdict"),
    [
        ("reproduced", Value(5.0, stderr=0.01), "consistent"),
        ("reproduced", Value(5.0, source_stderr=0.01), "consistent"),
        ("consistent", Value(5.22, stderr=0.03, source_stderr=0.04), "consistent"),
        ("consistent", Value(5.23, stderr=0.03, source_stderr=0.04), "differs"),
        ("rounding", Value(5.0, redone=5.0), "reproduced"),
        ("rounding", Value(5.1, redone=5.004), "rounding"),
        ("rounding", Value(5.1, redone=5.006), "differs"),
        ("rounding", Value(5.1, bound=0.096), "rounding"),
        ("rounding", Value(5.1, bound=0.094), "differs"),
        ("rounding", Value(math.nan, redone=5.0), "moved"),
        ("rounding", Value(5.2, redone=5.0), "moved"),
        ("input", Value(5.0), "input"),
        ("input", Value(5.1), "differs"),
        ("erratum", Value(5.0), "reproduced"),
        ("erratum", Value(6.0009), "erratum"),
        ("unexplained", Value(6.0, redone=5.0), "unexplained"),
        ("erratum", Value(6.0011), "moved"),
        ("unexplained", Value(6.06, stderr=0.01), "unexplained"),
        ("unexplained", Value(6.07, stderr=0.01), "moved"),
        ("unexplained", Value(6.01, source_stderr=0.01), "moved"),
        ("illegible", Value(6.0), "illegible"),
        ("illegible", Value(5.0), "reproduced"),
    ],
)
def test_the_numbers_and_not_the_claim_decide(claimed, value, verdict):
    ours = {"rounding": "5.100", "erratum": "6.000", "unexplained": "6.000", "illegible": "6.00"}.get(
        claimed, ""
    )
    assert judge(row("5.00", claimed, ours=ours), value, int(value._simulated)).verdict == verdict


@pytest.mark.parametrize("cells", [1, 100])
def test_reach_is_bonferronis(cells):
    tail = 1e-3 / 100 / cells / 2
    assert reach(Value(0, source_stderr=1), cells) == pytest.approx(stats.norm.isf(tail))
    assert reach(Value(0, stderr=1, degrees=15), cells) == pytest.approx(stats.t.isf(tail, 15))


def test_honest_correlated_cells_pass_and_a_biased_one_fails():
    generator = np.random.default_rng(0)
    errors = (generator.normal(size=(20, 1)) + generator.normal(size=(20, 100))) / math.sqrt(2)
    cell = row("100.0000")
    verdicts = {judge(cell, Value(100 + e, source_stderr=1), 100).verdict for e in errors.ravel()}
    assert verdicts == {"consistent"}
    assert judge(cell, Value(105.4, source_stderr=1), 100).verdict == "differs"


@pytest.mark.parametrize(
    ("printed", "claim", "value", "verdict"),
    [  # one cell may stray by 4.417 standard errors
        ("10.0", "", Value(10, source_stderr=0.45), "consistent"),
        ("10.0", "", Value(10, source_stderr=0.46), "inconclusive"),
        ("-10.0", "", Value(-10, stderr=0.46), "inconclusive"),
        ("10.0", "", Value(13, stderr=0.46), "differs"),
        ("10.0", "", Value(9, bound=1.99), "rounding"),
        ("10.0", "", Value(9, bound=2.01), "inconclusive"),
        ("10.0", "", Value(10, bound=5), "reproduced"),
        ("1", "", Value(1.4), "reproduced"),
        ("over 2", "at least 2", Value(6.5, stderr=1), "consistent"),
        ("over 2", "at least 2", Value(6.3, stderr=1), "inconclusive"),
        ("none", "exactly 0", Value(0.1, stderr=0.1), "inconclusive"),
        ("1.5 to 2", "between 1.5 and 2", Value(1.46, stderr=0.3), "inconclusive"),
    ],
)
def test_an_allowance_of_over_a_fifth_is_inconclusive(printed, claim, value, verdict):
    assert judge(row(printed, claim=claim), value, 1).verdict == verdict


@pytest.mark.parametrize(
    ("claimed", "value", "verdict"),
    [
        ("consistent", Value(10, stderr=0.46), "consistent"),
        ("inconclusive", Value(10, stderr=0.45), "inconclusive"),
        ("inconclusive", Value(13, stderr=0.46), "differs"),
        ("consistent", Value(10, source_stderr=0.46), "inconclusive"),  # no seed of ours widened this
        ("unexplained", Value(10, stderr=0.45), "consistent"),
    ],
)
def test_another_seed_may_cross_only_the_line_of_the_inconclusive(claimed, value, verdict):
    cell = row("10.0", claimed, ours="12" if claimed == "unexplained" else "")
    assert judge(cell, value, 1, own_seed=False).verdict == verdict


@pytest.mark.parametrize(
    ("jointly", "verdict"),
    [("inconclusive", "consistent"), ("unexplained", "unexplained"), ("erratum", "erratum")],
)
def test_a_cell_fails_with_its_joint_test(jointly, verdict):
    cell, value = row("5.00", "consistent"), Value(5.0, source_stderr=0.01)
    assert judge(cell, value, 1, jointly=jointly).verdict == verdict


@pytest.mark.parametrize(
    ("exact", "simulation", "verdict"),
    [
        (100, 104.4, "consistent"),
        (100, 104.5, "missed"),
        (100, 95.5, "missed"),
        (100, math.inf, "missed"),
        (104, 106.2, "consistent"),
        (104, 106.3, "missed"),  # near the exact value, but 4.417 times the root of 2 from the printed one
    ],
)
def test_our_simulation_is_held_to_the_exact_and_the_printed_value(exact, simulation, verdict):
    value = Value(exact, source_stderr=1, simulation=simulation)
    assert judge(row("100.00", "consistent"), value, 1).verdict == verdict


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"printed": "1", "id": "Hjj/A"}, "its id"),
        ({"printed": "1", "verdict": "fine"}, "its verdict"),
        ({"printed": "1", "claim": "near 1"}, "its claim"),
        ({"printed": "about one"}, "printed number or a claim"),
        ({"printed": "1", "verdict": "erratum"}, "needs ours"),
        ({"printed": "1", "verdict": "rounding", "ours": "2", "note": ""}, "and a note"),
        ({"printed": "1", "verdict": "erratum", "ours": "2", "finding": ""}, "needs a finding"),
        ({"printed": "1", "evidence": "independent"}, "empty or derived"),
        ({"printed": "1", "evidence": "derived", "note": ""}, "says why"),
    ],
)
def test_a_malformed_row_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        row(**arguments)
