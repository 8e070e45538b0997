import matplotlib.pyplot as plt
import pytest
from matplotlib.text import Text
from scipy import stats

import corrsens as cs
from corrsens._reports import catalog, fonts, style
from corrsens._views.result import findings_of

# matplotlib itself warns where it draws a box.
pytestmark = pytest.mark.filterwarnings("error:Glyph")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def results(name, output):
    marginals = {"a": stats.norm(), name: stats.norm()}
    inputs = cs.Inputs(marginals, correlation=[[1, 0.5], [0.5, 1]])
    x = cs.sample(inputs, 200, sampler="random", rng=0)
    yield cs.plan_screening(inputs, 64, rng=0).run(lambda x: x.sum(axis=1), outputs=[output])
    yield cs.factor_mapping(x, x[:, 1], above=0, names=list(marginals), outputs=[output])


def words(figure):
    style.as_bytes(figure, "png", dpi=30)
    return " ".join(text.get_text() for text in figure.findobj(Text))


def test_names_that_no_font_has_are_replaced_by_their_places_with_a_warning(monkeypatch):
    monkeypatch.setattr(fonts, "_installed_families", lambda: iter(["DejaVu Serif"]))
    for result in results("温度", "成本"):
        for kind in catalog.kinds(findings_of(result), "成本"):
            wanted = r"'成本' as output 1, '温度' as input 2.*fonts-noto-cjk"
            with pytest.warns(cs.CorrsensWarning, match=wanted):
                text = words(result.plot(kind))
            assert "input 2" in text or kind == "distribution"
            assert "output 1" in text


def test_a_font_that_has_the_characters_is_used():
    # Of the fonts that come with matplotlib, STIX has this letter and the default does not.
    name = "\N{SCRIPT SMALL G}"
    assert not fonts._covered(fonts.DEFAULT_FAMILY, name)
    for result in results(name, name + "2"):
        for kind in catalog.kinds(findings_of(result), name + "2"):
            shown = name + "2" if kind == "distribution" else name
            assert shown in words(result.plot(kind)).split()


def test_ordinary_names_need_no_other_font():
    findings = findings_of(next(results("Größe ρ", "цена")))
    assert fonts.legible(findings, "цена") == (findings, "цена", [])
