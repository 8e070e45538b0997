"""A study is read once, unless it changes."""

import time

import pytest

from corrsens._pipeline.loading import LoadedStudy

FILES = {
    "study.yaml": "estimates: b.csv\ncovariance: V.csv\n"
    "model: {python: 'model.py:f', depends_on: '*.dat'}\n",
    "b.csv": "name,mean\na,1\n",
    "V.csv": ",a\na,1\n",
    "model.py": "import helper, later\n",
    "helper.py": "",
    "one.dat": "1",
}


@pytest.fixture
def loaded(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    time.sleep(0.02)  # File times are coarse.
    return LoadedStudy(tmp_path / "study.yaml", outputs=None, drop_failed=False)


def test_a_study_is_not_read_again_for_a_file_that_is_none_of_its_own(loaded, tmp_path):
    (tmp_path / "notes.txt").write_text("later")
    assert loaded.as_it_is_now() is loaded.study


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("study.yaml", FILES["study.yaml"] + "seed: 1"),
        ("V.csv", ",a\na,4\n"),
        ("helper.py", "k = 2"),
        ("one.dat", "2"),
        ("two.dat", "2"),
        ("later.py", ""),
    ],
)
def test_a_change_of_any_of_its_files_is_seen(name, text, loaded, tmp_path):
    (tmp_path / name).write_text(text)
    assert loaded.as_it_is_now() != loaded.study
