"""The notebook "Your own debt", run on other histories and loans."""

import contextlib
import io
import warnings
from pathlib import Path

import jupytext
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import papermill
import pytest

from stochrates import CKLS, InputError, style

NOTEBOOK = Path(__file__).parents[2] / "book/your-data/own-debt.ipynb"
FURTHER = Path(__file__).parents[3] / "shared/market/further"  # publishers' files, which we may not copy


def run(tmp_path, **parameters):
    """The notebook's text output, and its table by year."""
    notebook = papermill.execute_notebook(
        NOTEBOOK, tmp_path / "out.ipynb", parameters=parameters, cwd=tmp_path, progress_bar=False
    )
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert not [output for output in outputs if output.get("name") == "stderr"]
    texts = [output.get("text") or output["data"]["text/plain"] for output in outputs]
    (report,) = [text for text in texts if text.startswith("Interest and cash flow at risk")]
    header, *rows = (line.replace(",", "").split(" | ") for line in report.splitlines()[1:])
    return "\n".join(texts), pd.DataFrame(rows, columns=header).set_index("Year").astype(float)


def test_negative_daily_rates_with_a_gap_give_the_normal_answer(tmp_path):
    days = pd.bdate_range("1990-01-01", "2019-12-31")
    rates = CKLS(0.002, 2, 0.01, 0).simulate(0, dt=1 / 261, steps=len(days) - 1, paths=1, seed=1)[0]
    table = pd.DataFrame({"overnight": 100 * rates, "other": 5.0}, index=days.rename("date"))
    table[days.year != 2005].round(4).to_csv(tmp_path / "rates.csv", sep=";", decimal=",")
    loan = {"principal": 1e6, "years": 4, "payments_per_year": 1, "fixed_share": 0.25, "swap_share": 0.25}
    text, report = run(tmp_path, path="rates.csv", column="overnight", options={"units": "percent"}, **loan)
    assert "held at 0" in text and "left out: 1, of 1.0 years" in text and "260.9 a year" in text
    assert list(report.index) == ["1", "2", "3", "4", "All"]
    floating = report["At risk all floating"]["4"]
    # The settled deviation is 0.01 / sqrt(2 * 2), and 29 years fix it with a relative error of 0.093.
    assert floating == pytest.approx(1e6 * 1.645 * 0.005, rel=3 * 0.093)
    assert report["At risk"]["4"] == pytest.approx(floating / 2, abs=10)


def test_an_undated_explosive_history_is_tamed(tmp_path):
    rates = [0.01]
    for z in np.random.default_rng(0).standard_normal(100):
        rates.append(rates[-1] * (1 + rates[-1] * (0.7 + z)))
    (tmp_path / "rates.csv").write_text("rate (%)\n" + "\n".join(f"{100 * rate:.5f}" for rate in rates))
    capped = {"fixed_share": 0, "cap_share": 1, "cap_strike": 0, "spread": 0.02}
    text, report = run(tmp_path, path="rates.csv", dt=1 / 12, years=2.5, **capped)
    assert "held at 1" in text and "speed is 0" in text
    assert report["Mean interest"].tolist() == [2e6, 2e6, 1e6, 5e6]  # a cap at zero leaves only the spread
    assert (report["At risk"] == 0).all() and (report["At risk all floating"] > 0).all()


@pytest.fixture
def page(monkeypatch):
    """Runs the page in this process, which is quicker, and returns its text, variables and tables."""
    cells = jupytext.read(NOTEBOOK.with_suffix(".md"), fmt="md:myst").cells
    monkeypatch.setattr(plt, "show", lambda: plt.close("all"))
    plt.switch_backend("agg")

    def run_here(**parameters):
        names, tables = {}, {}
        monkeypatch.setattr(style, "show", lambda table, *_, caption: tables.update({caption: table}))
        with contextlib.redirect_stdout(io.StringIO()) as text, warnings.catch_warnings(action="error"):
            for cell in (cell for cell in cells if cell.cell_type == "code"):
                exec(cell.source, names)
                if "parameters" in cell.metadata.get("tags", []):
                    names.update({"paths": 2000} | parameters)
        return " ".join(text.getvalue().split()), names, tables

    with plt.rc_context():
        yield run_here


def saved(tmp_path, rates, dates):
    pd.Series(rates, pd.Index(dates, name="Date"), name="Rate (%)").to_csv(tmp_path / "rates.csv")
    return tmp_path / "rates.csv"


def test_a_policy_rate_is_held_even_into_a_window_that_opens_between_changes(page, tmp_path):
    dates = [
        *pd.date_range("2005-05-15", periods=12, freq="61D"),
        *pd.to_datetime(["2021-06-15", "2021-10-15"]),
    ]
    path = saved(tmp_path, [5.5, 6, 5.25, 5.75, 5, 5.5, 6, 5.5, 5, 5.5, 4, 1, 1.5, 3], dates)
    text, names, _ = page(path=path, first=2007)
    assert "filled in" in text and "gaps" not in text and "178 rates, 12.0 a year" in text
    assert names["history"].iloc[0] == 0.04 and (names["history"]["2008":"2020"] == 0.01).all()
    text, _, _ = page(path=path, hold=False)
    assert "filled in" not in text and "left out: 1, of 14.2 years" in text


@pytest.mark.parametrize("day", [1300, 2599])
def test_a_spike_is_named_and_the_result_without_it_is_that_of_the_clean_history(page, tmp_path, day):
    days = pd.bdate_range("2010-01-01", periods=2600)
    rates = 100 * CKLS(0.03, 2, 0.004, 0).simulate(0.03, dt=1 / 260, steps=2599, paths=1, seed=1)[0]
    text, clean, tables = page(path=saved(tmp_path, rates, days), exponent=0)
    assert len(tables) == 2 and not any(word in text for word in ("dominated", "filled", "uneven", "oversh"))
    rates[day] += 3
    text, _, tables = page(path=saved(tmp_path, rates, days), exponent=0)
    assert f"dominated by {rates[day]:.2f}% on {days[day]:%Y-%m-%d}" in text
    refitted = tables[f"Without {days[day]:%Y-%m-%d}"]["Refitted"]
    assert refitted["At risk, all years"] == pytest.approx(clean["report"]["At risk"]["All"], rel=0.1)
    assert refitted["Start"] == f"{rates[-2 if day == 2599 else -1]:.2f}%"


def test_a_speed_that_overshoots_is_reported_and_any_keyword_reaches_the_reader(page):
    noise = CKLS(0.03, 1.6 * 12, 0.004, 0).simulate(0.03, dt=1 / 12, steps=200, paths=1, seed=1)[0]
    table = pd.DataFrame({"a": 7.0, "b": 100 * noise})
    text, names, _ = page(path=table, dt=1 / 12, options={"position": 2, "units": "percent"})
    assert "overshoots" in text and names["model"].mean == pytest.approx(0.03, abs=0.001)
    with pytest.raises(InputError, match="no dates"):
        page(path=table, options={"column": "b", "units": "percent"})


@pytest.mark.skipif(not FURTHER.exists(), reason="the publishers' files are not here")
def test_bank_rate_and_sofr(page):
    _, names, _ = page(path=FURTHER / "boe_bank_rate.csv")
    assert names["model"].mean == pytest.approx(0.0278, abs=5e-5)
    _, _, tables = page(path=FURTHER / "nyfed_sofr.xlsx", column="Rate (%)", paths=20_000)
    found = tables["Without 2019-09-17"].loc["At risk, all years"].tolist()
    assert found == pytest.approx([38.85e6, 20.02e6], rel=0.05)  # four standard errors
