"""The predicted cost of removing more and more inputs, as a plot and as numbers."""

import itertools
import math
import re

import matplotlib.pyplot as plt
import pandas as pd
import pytest
from reporting import found, rendered, search
from scipy import stats
from support import ignoring_notes

import corrsens as cs
from corrsens._reports import fonts
from corrsens._views.result import findings_of

pytestmark = ignoring_notes
STEPS = {"order": [["d"], ["c"], ["a", "b"]], "expected": [0.0, 0.002, 3.0]}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def lines(figure):
    """The points of each line, by its label, with the heights read off the axis as shares."""
    (axes,) = figure.axes
    ticks = {label.get_text(): label.get_position()[1] for label in axes.get_yticklabels()}
    return {
        line.get_label(): [(x, 0.01 * 10 ** (y - ticks["1%"])) for x, y in line.get_xydata()]
        for line in axes.lines
    }


def test_the_plot_shows_the_prediction_and_marks_the_verified_set():
    result = found(search(), cost=0.001, bound=0.00401, **STEPS)
    figure = result.plot("tradeoff")
    drawn = lines(figure)
    assert drawn["predicted cost"][1:] == [(2, pytest.approx(0.002)), (4, pytest.approx(3))]
    assert [x for x, _ in drawn["0, or below the axis"]] == [1]
    assert drawn["verified set: 0.1%, at most 0.41%"] == [(2, pytest.approx(0.001))]
    assert [(2, pytest.approx(0.001)), (2, pytest.approx(0.00401))] in drawn.values()
    assert drawn["threshold, 1%"][0][1] == pytest.approx(0.01)
    assert [text.get_text() for text in figure.axes[0].texts] == ["d", "c", "a, b"]
    assert figure.get_suptitle() == "The curve is a prediction. Only the marked set is verified."
    assert result.plot().get_suptitle() == "Cost for y of fixing each alone"


def test_without_a_set_nothing_is_marked_as_verified():
    result = found(search(), values={}, **STEPS)
    figure = result.plot("tradeoff")
    assert "No set was verified" in figure.get_suptitle()
    assert not any("verified" in label for label in lines(figure))
    assert not any(step.verified for step in result.details["search"]["tradeoff"])


def test_a_search_that_ran_out_early_has_no_tradeoff(tmp_path):
    result = found(search(), order=[], expected=[])
    assert "another threshold" not in rendered(result, tmp_path)
    with pytest.raises(cs.CorrsensError, match="not 'tradeoff'"):
        result.plot("tradeoff")


@pytest.mark.parametrize(("count", "named"), [(1, 1), (6, 6), (40, 40), (200, 0)])
def test_names_are_shown_where_none_covers_another(count, named):
    order = [[f"Parameter${n}$"] for n in range(count)]
    expected = [0.0, math.inf, math.nan, *range(count)][:count]
    figure = found(search(), order=order, expected=expected).plot("tradeoff")
    figure.draw_without_rendering()
    assert len(figure.axes[0].texts) == named
    boxes = [text.get_window_extent() for text in [*figure.axes[0].texts, *figure.texts]]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


def test_a_name_that_no_font_shows_has_its_stand_in(monkeypatch):
    monkeypatch.setattr(fonts, "_installed_families", list)
    order = [["熊"], ["c"], ["a", "b"]]
    result = found(search("abc熊"), values={"c": 0.0}, ties={"熊": "a"}, **STEPS | {"order": order})
    figure = result.plot("tradeoff")
    assert figure.axes[0].texts[0].get_text() == "input 4"
    assert "Only the marked set" in figure.get_suptitle()


def test_python_gives_the_numbers():
    frame = pd.DataFrame(found(search(), **STEPS).details["search"]["tradeoff"])
    assert frame.to_dict("list") == {
        "removed": [1, 2, 4],
        "inputs": [("d",), ("c",), ("a", "b")],
        "expected": [0, 0.002, 3],
        "verified": [False, True, False],
    }


def test_a_report_has_one_plot_for_all_outputs_with_its_numbers(tmp_path):
    inputs = cs.Inputs(dict.fromkeys("abcd", stats.norm()))
    result = cs.find_fixable(lambda x: {"u": x[:, 0], "v": x @ [1, 1, 0.03, 0.02]}, inputs)
    assert findings_of(result).verified.output == "v"
    page = rendered(found(result, cost=0.001, bound=0.004, **STEPS), tmp_path)
    assert page.count('<img class="tradeoff"') == 1
    assert [path.name for path in tmp_path.glob("figures/*-tradeoff.pdf")] == ["u-tradeoff.pdf"]
    rows = re.findall(r'"row">([^<]*)</th><td>(\d)</td><td>([^<]*)</td><td>(.*)</td>', page)
    assert rows == [
        ("d", "1", "0%", ""),
        ("c", "2", "0.2%", "<b>0.1%, at most 0.4%</b>"),
        ("a, b", "4", "300%", ""),
    ]
    assert result.plot("tradeoff", output="v").axes
