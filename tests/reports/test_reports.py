import html
import itertools
import re
import shutil
import subprocess

import matplotlib.pyplot as plt
import numpy as np
import pytest
from reporting import rendered
from scipy import stats
from support import ignoring_notes, random_correlation, read_csv

import corrsens as cs
from corrsens._methods.method import make_result
from corrsens._methods.plan import make_plan
from corrsens._methods.registry import make_method
from corrsens._readers.text import clean_name
from corrsens._reports.latex import escape
from corrsens._results.bootstrap import Bootstrap
from corrsens._results.findings import Findings
from corrsens._results.measures import FIXING_SHARE
from corrsens._study.yaml_file import read_yaml

NAMES = ["a_b", "50%", "R&D", "$x", "β", "<b>", "=1+1", "[x]^{2}\\", "$y$"]
pytestmark = ignoring_notes


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def screening(names, output="y"):
    k = len(names)
    inputs = cs.Inputs(
        dict.fromkeys(names, stats.norm()),
        0.5 * (np.eye(k) + random_correlation(k, np.random.default_rng(0))),
    )
    return cs.plan_screening(inputs, 64, rng=0).run(
        lambda x: np.tanh(x) @ 0.8 ** np.arange(k), outputs=[output]
    )


def test_names_stay_text_in_the_report_the_table_and_the_file_names(tmp_path):
    page = rendered(screening(NAMES, "../$(out)"), tmp_path)
    for name in NAMES:
        assert f'<th scope="row">{html.escape(name)}</th>' in page
    assert "<i>" not in page
    assert page.index("What matters") < page.index("What can be fixed") < page.index("<img")
    assert page.count(' src="') == page.count(' src="data:') == 5
    written = dict.fromkeys(row["input"] for row in read_csv(tmp_path / "measures.csv"))
    assert "'=1+1" in written
    assert list(map(clean_name, written)) == NAMES
    assert [path.name for path in (tmp_path / "tables").iterdir()] == ["output1.tex"]


def test_latex_gets_no_active_character():
    assert (
        escape("a_b 50% R&D $x β <é> 熊")
        == r"a\_b 50\% R\&D \$x $\beta$ \textless{}\'{e}\textgreater{} {[}U+718A]"
    )


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs TeX")
def test_a_table_with_awkward_names_compiles_with_booktabs_alone(tmp_path):
    table = screening([*NAMES, "Ωé熊", *(f"p{i}" for i in range(20))], "R&D").to_latex()
    (tmp_path / "t.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}\begin{document}" + table + r"\end{document}"
    )
    log = subprocess.run(
        ["pdflatex", "-halt-on-error", "t.tex"],
        cwd=tmp_path,
        capture_output=True,
        check=True,
        stdin=subprocess.DEVNULL,
    ).stdout
    assert b"too large" not in log
    assert b"Overfull" not in log


@pytest.mark.parametrize("k", [3, 30])
@pytest.mark.parametrize("kind", ["ranking", "morris", "effects"])
def test_no_name_in_a_plot_covers_another(k, kind):
    names = [*NAMES, *(f"parameter_{i}" for i in range(30))][:k]
    figure = screening(names).plot(kind)
    figure.draw_without_rendering()
    for axes in (axes for axes in figure.axes if axes.axison):
        texts = axes.get_yticklabels() if kind == "ranking" else axes.texts
        boxes = [plt.Text.get_window_extent(text) for text in texts]
        assert len(boxes) >= min(k, 10)
        assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


def test_the_ranking_shows_the_values_largest_first():
    f = cs.testfunctions.linear([1, 3, 2])
    result = cs.plan_screening(f.inputs, 16, rng=0).run(f)
    (axes,) = result.plot(measure="mu_star").axes
    assert [label.get_text() for label in axes.get_yticklabels()] == ["x2", "x3", "x1"]
    assert [bar.get_width() for bar in axes.patches] == pytest.approx([3, 2, 1])
    with pytest.raises(cs.CorrsensError, match=r"'ranking', 'morris', .*, not 'effects'"):
        result.plot("effects")


F = cs.testfunctions.modified_morris()
X = cs.sample(F.inputs, 100, sampler="random", rng=0)
GROUPED = cs.Inputs([stats.uniform()] * 4, groups={"g": ["x1", "x2"]}).fix({"x4": 0.5})


def with_constant(x):
    return np.column_stack([F(x), np.ones(len(x))])


@pytest.mark.parametrize(
    ("analysis", "words"),
    [
        (lambda: cs.plan_screening(GROUPED, 8, rng=0).run(with_constant), "Held fixed: x4 = 0.5"),
        (lambda: cs.plan_sobol(F.inputs, 64, second_order=True, rng=0).run(with_constant), "x1:x2"),
        (lambda: cs.plan_fast(F.inputs, 257, rng=0).run(F, bootstrap=0), "Without intervals"),
        (
            lambda: cs.plan_screening(F.inputs, 1024, rng=0).run(
                lambda x: x @ [1, 0.07, 0.07, 0.07]
            ),
            "add up to 1.4%",
        ),
        (lambda: cs.plan_local(F.inputs).run(with_constant), "normalised derivative"),
        (lambda: cs.fit_pce(F.inputs, X, with_constant(X)).sobol(), "is expected to leave at most"),
        (lambda: cs.plan_propagation(GROUPED, 64, rng=0).run(with_constant), "in 95% of the runs"),
        (lambda: cs.plan_fixing(F.inputs, 16, rng=0).run(with_constant), "Costs do not add up"),
        (lambda: cs.find_fixable(with_constant, F.inputs, max_runs=60), "reached max_runs"),
        (lambda: cs.delta(X, with_constant(X)), "Dummy inputs reach"),
        (lambda: cs.factor_mapping(X, F(X), above=70), "clearly more frequent"),
    ],
)
def test_every_kind_of_result_renders(analysis, words, tmp_path):
    result = analysis()
    assert words in rendered(result, tmp_path)
    assert len(read_csv(tmp_path / "measures.csv")) == len(result.to_frame())
    assert result.settings["method"] in repr(result)


def test_the_report_of_a_search_gives_its_answer_and_the_entry_for_the_next_study(tmp_path):
    idle = ["no", "1e3", "a: b", 'say "x"', "#", "β", "c\\d", "null"]
    marginals = {name: stats.norm(1e-7 / (n + 3), 1) for n, name in enumerate(idle)}
    inputs = cs.Inputs({"x": stats.norm(), "held": stats.norm(), **marginals}).fix({"held": 0.1})
    result = cs.find_fixable(lambda x: {"u": x[:, 0], "v": x[:, 0] + 0.03 * x[:, 2]}, inputs)
    page = html.unescape(rendered(result, tmp_path))
    text = (tmp_path / "answer.txt").read_text()
    for said in (page, text, repr(result)):
        assert "These 8 inputs can be fixed together, at these values. That costs 0." in said
        assert f"It took {result.settings['runs']:,} runs." in said
        assert "It costs most for 'v'" in said
        assert "may have missed a rarer one" in said
    assert page.index("costs plot of v") < page.index("distribution plot of v")
    assert page.index("distribution plot of v") < page.index("What to do next")
    assert page.count('<img class="costs"') == page.count('<img class="distribution"') == 2
    medians = {name: marginal.median() for name, marginal in marginals.items()}
    assert read_yaml(tmp_path / "fixed.yaml")[0] == {"fixed": {"held": 0.1, **medians}}
    written = [row["verdict"] for row in read_csv(tmp_path / "verdicts.csv")]
    assert written == result.fixing()["verdict"].tolist()
    sds = [float(row["high"]) for row in read_csv(tmp_path / "distribution.csv")]
    assert sds == result.distribution()["high"].tolist()


def test_the_chart_of_costs_puts_each_point_at_its_share():
    f = cs.testfunctions.linear([1, 0.02, 0])
    result = cs.plan_fixing(f.inputs, 256, rng=0).run(f)
    (axes,) = result.plot().axes
    ticks = {label.get_text(): label.get_position()[0] for label in axes.get_xticklabels()}
    (fixable,) = (line for line in axes.lines if line.get_marker() == "s")
    share = 0.01 * 10 ** (fixable.get_xdata()[0] - ticks["1%"])
    assert share == pytest.approx(result.fixing()["share"][1])
    assert [text.get_text() for text in axes.texts] == ["0"]


def test_a_study_of_a_surrogate_draws_its_shapley_effects(tmp_path):
    inputs = cs.Inputs.normal([0, 0, 0], [[1, 0, 0], [0, 1, 0.9], [0, 0.9, 1]])
    method = make_method("pce", samples=64)
    result = make_plan(inputs, method, 0).run(lambda x: x[:, 0] + x[:, 1])
    rendered(result, tmp_path)
    assert (tmp_path / "figures/y-shapley.png").exists()
    bars = [bar.get_width() for bar in result.plot("shapley").axes[0].patches]
    assert bars == pytest.approx([0.5, 0.5 - 0.81 / 4, 0.81 / 4], abs=0.02)


def test_an_inferred_cost_without_an_upper_bound_is_not_shown_as_an_estimate(tmp_path):
    # x2 seems idle in the runs, but fixing it parts it from x1, and costs much.
    inputs = cs.Inputs.normal([0, 0, 0], [[1, 0.99, 0], [0.99, 1, 0], [0, 0, 1]])
    plan = make_plan(inputs, make_method("pce", samples=64), 0)
    result = plan.run(lambda x: x[:, 0] + x[:, 2] + 5 * np.maximum(0, x[:, 0] - x[:, 1] - 1))
    page = rendered(result, tmp_path)
    cards = dict(re.findall(r"<li><div>(x\d).*?<span[^>]*>(.*?)</span>", page))
    assert cards["x2"] == "unknown"
    assert cards["x1"].startswith("at least ")
    assert re.fullmatch(r"\d+%", cards["x3"])
    assert "<b>inferred</b>" in page
    assert "has a Q² of 1" in (tmp_path / "answer.txt").read_text()


def test_a_card_is_ordered_by_the_costs_that_it_shows(tmp_path):
    # The estimate for a is the larger, but it has no upper bound, so its lower one is shown.
    findings = Findings(["y"])
    numbers = np.array([[0.9, 0.1, np.inf], [0.3, 0.25, 0.35]]).T[:, None]
    findings.add(["y"], "plain", FIXING_SHARE, ["a", "b"], numbers)
    result = make_result(findings, make_method("sobol"), Bootstrap(200), {"runs": 1})
    cards = re.findall(r"<li><div>(\w).*?<span[^>]*>(.*?)</span>", rendered(result, tmp_path))
    assert cards == [("b", "30%"), ("a", "at least 10%")]
