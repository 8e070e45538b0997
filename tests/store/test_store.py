import numpy as np
import pytest

import corrsens as cs
from corrsens._methods.screening.plan import Screening
from corrsens._models.call_size import CallSize
from corrsens._pipeline import planning
from corrsens._store.index import Index
from corrsens._store.journals import Circumstances
from corrsens._store.runs import RunStore, open_store
from corrsens._store.selection import Selection
from corrsens._study.load import load_study

POINTS = np.arange(12.0).reshape(6, 2)


def stored(folder, points=POINTS, **selection):
    index, y = Index(points), np.full(len(points), np.nan)
    for slots, _, values, _ in RunStore(folder, "model", Selection(**selection)).batches(index):
        y[slots] = values[:, 0]
    return y[index.slot]


@pytest.fixture
def journal(tmp_path):
    runs = RunStore(tmp_path, "model", Selection())
    runs.add(POINTS[:4], ["y"], POINTS[:4, :1] + 0.5, Circumstances())
    runs.close()
    return next(runs.folder.glob("*.runs"))


def test_runs_are_found_by_their_exact_points_in_any_order(tmp_path, journal):
    asked = np.vstack([POINTS[[3, 5, 0, 3]], np.nextafter(POINTS[1], 9)])
    np.testing.assert_array_equal(stored(tmp_path, asked), [6.5, np.nan, 0.5, 6.5, np.nan])


def test_a_journal_that_is_cut_anywhere_keeps_just_its_whole_records(tmp_path, journal):
    content = journal.read_bytes()
    header, size = content.index(b"\n") + 1, 3 * 8 + 4
    for length in range(len(content) + 1):
        journal.write_bytes(content[:length])
        assert np.isfinite(stored(tmp_path)).sum() == max(0, length - header) // size


def test_a_damaged_record_is_never_used(tmp_path, journal):
    content = bytearray(journal.read_bytes())
    content[-6] ^= 1
    journal.write_bytes(content)
    np.testing.assert_array_equal(stored(tmp_path)[:4], [0.5, 2.5, 4.5, np.nan])


def test_a_gap_matters_only_in_a_selected_output(tmp_path):
    runs = RunStore(tmp_path, "model", Selection())
    runs.add(POINTS[:1], ["a", "b"], np.array([[1, np.nan]]), Circumstances())
    runs.close()
    assert np.isnan(stored(tmp_path)[0])
    assert stored(tmp_path, outputs=["A"])[0] == 1


def test_a_later_format_is_refused(tmp_path):
    (tmp_path / "format.json").write_text('{"format": 2}')
    with pytest.raises(cs.CorrsensError, match=r"format 2.*upgrade"):
        open_store(tmp_path, create=True)


def test_an_upgrade_that_draws_and_rounds_differently_keeps_the_points(tmp_path, monkeypatch):
    def points(blocks):
        (tmp_path / "study.yaml").write_text(
            f"model: {{builtin: ishigami}}\nmethod: {{name: screening, blocks: {blocks}}}"
        )
        return planning.planned_points(
            load_study(tmp_path / "study.yaml", with_model=False).plan, tmp_path, pin=True
        )

    def other_stream(self, structure, rng):
        return draw(self, structure, np.random.default_rng(99))

    before, draw, transform = points(4), Screening.draw, Screening.transform
    monkeypatch.setattr(Screening, "draw", other_stream)
    monkeypatch.setattr(Screening, "transform", lambda *given: np.nextafter(transform(*given), 9))
    np.testing.assert_array_equal(points(6)[:16], before)
    # A transformation that was truly wrong is another matter.
    monkeypatch.setattr(Screening, "transform", lambda *given: transform(*given) / 2)
    np.testing.assert_allclose(points(4), before / 2)


@pytest.mark.parametrize(
    ("selection", "names", "expected"),
    [
        ({"outputs": ["Profit", "cost"]}, ["cost", "profit", "tax"], {"profit": 2, "cost": 1}),
        ({"outputs": ["p", "q", "r"]}, ["y1", "y2", "y3"], {"p": 1, "q": 2, "r": 6}),
        ({"reduce": ["min", "max", "mean"]}, ["t0", "t1", "t2"], {"min": 1, "max": 6, "mean": 3}),
        ({"outputs": ["t0", "t1"], "reduce": ["max"]}, ["t0", "t1", "t2"], {"max": 2}),
        ({"reduce": ["mean"]}, ["cost", "T[0]", "T[1]"], {"cost": 1, "T_mean": 4}),
    ],
)
def test_outputs_are_chosen_named_and_reduced(selection, names, expected):
    found, y = Selection(**selection).apply(names, np.array([[1.0, 2, 6]]))
    assert dict(zip(found, y[0], strict=True)) == expected


def test_named_outputs_are_never_relabelled():
    with pytest.raises(cs.CorrsensError, match="but the model gives 'cost'"):
        Selection(["profit"]).columns(["cost"])


@pytest.mark.parametrize(
    ("start_up", "each", "least", "most"),
    [(0.05, 60, 1, 1), (0.05, 1e-4, 4096, 10**5), (30, 0.01, 1024, 10**4)],
)
def test_slow_runs_get_a_call_each_and_quick_ones_share(start_up, each, least, most):
    pace = CallSize(None)
    for _ in range(30):
        pace.observe(pace.size, start_up + each * pace.size)
    assert least <= pace.size <= most
