"""A series in plots, tables and text."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from reporting import rendered
from scipy import stats
from support import ignoring_notes, read_csv

import corrsens as cs
from corrsens._reports import catalog, fonts
from corrsens._reports.latex import escape
from corrsens._store.results import load_result
from corrsens._views.result import findings_of

pytestmark = ignoring_notes
INPUTS = cs.Inputs.normal(np.zeros(3), np.eye(3))
LINKED = cs.Inputs.normal(np.zeros(8), 0.2 + 0.8 * np.eye(8))
FREQUENCIES = np.array([1, 10, 100, 1000])


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def model(x):
    # Not in the order of the abscissae.
    return {f"gain[{f}]": f + x[:, 0] + np.log10(f) * x[:, 1] for f in FREQUENCIES[::-1]}


def test_the_fan_shows_the_quantiles_against_a_logarithmic_axis():
    result = cs.plan_propagation(INPUTS, 4096, rng=0).run(model)
    (axes,) = result.plot().axes
    assert axes.get_xscale() == "log"
    assert axes.lines[0].get_xdata().tolist() == FREQUENCIES.tolist()
    corners = axes.collections[1].get_paths()[0].vertices
    ends = corners[corners[:, 0] == 1000, 1]
    reach = stats.norm.ppf(0.975) * 10**0.5
    # Three standard errors of that quantile among 4,096 random draws are 0.4.
    assert [ends.min(), ends.max()] == pytest.approx([1000 - reach, 1000 + reach], abs=0.4)
    assert "That is where 'gain' varies most" in repr(result)
    assert f"{escape('gain[1000]')}, where gain varies most" in result.to_latex()
    assert result.distribution(output="gain")["output"].nunique() == 4


def test_the_shares_are_those_of_the_points():
    result = cs.plan_sobol(INPUTS, 256, rng=0).run(model)
    line = result.plot("shares", measure="first_order").axes[-1].lines[0]
    rows = result.to_frame().query("measure == 'first_order' and input == 'x2'")
    assert line.get_label() == "x2"
    assert line.get_ydata().tolist() == rows.query("effect == 'uncorrelated'")["value"].tolist()[1:]


@pytest.mark.parametrize(
    "analyse",
    [
        lambda f: cs.plan_screening(LINKED, 16, rng=0).run(f),
        lambda f: cs.plan_local(INPUTS).run(f),
        lambda f: cs.find_fixable(f, INPUTS),
        lambda f: cs.plan_sobol(INPUTS, 16, rng=0).run(lambda x: f(0 * x)),
    ],
)
def test_every_plot_table_and_overview_takes_the_series_as_one_output(analyse):
    result = analyse(model)
    for kind in catalog.kinds(findings_of(result), "gain"):
        assert result.plot(kind).axes
    assert "gain[" not in repr(result)
    assert "series of 4 points" in result.to_latex()
    assert "series" not in result.to_latex("gain[10]")
    assert result.plot(output="gain[10]").axes


def test_a_series_whose_name_no_font_has_is_drawn_under_its_place(monkeypatch):
    monkeypatch.setattr(fonts, "_installed_families", lambda: iter(()))
    result = cs.plan_sobol(INPUTS, 16, rng=0).run(lambda x: {"温": x})
    assert result.plot("curve").axes[0].get_ylabel() == "output 1"
    assert len(result.plot("shares").axes[-1].lines) == 3
    assert result.plot("distribution", output="温[1]").axes[0].get_xlabel() == "output 1[1]"


def test_a_study_has_the_exhibits_of_the_series_and_the_rows_of_its_points(tmp_path):
    result = cs.find_fixable(model, INPUTS)
    rendered(result, tmp_path)
    assert load_result(tmp_path / "result.json").to_frame().equals(result.to_frame())
    stems = {path.stem for path in tmp_path.glob("*/*")} - {"gain-tradeoff"}
    assert stems == {"gain", "gain-costs", "gain-curve", "gain-shares"}
    assert (tmp_path / "distribution.csv").exists()
    assert len({row["output"] for row in read_csv(tmp_path / "measures.csv")}) == 5
