"""Each call in a private folder starts from the model's own files, and from nothing else."""

import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from evaluating import POINTS, Study, Y

PRIVATE = {"workdir": "private", "runs_per_call": 1}
# It ends without a checkpoint, so its row stays in the log beside the database.
COUNT_AND_ADD = (
    "db = __import__('sqlite3').connect('state.db'); "
    "y += db.execute('select count(*) from seen').fetchone()[0]; "
    "db.execute('insert into seen values (1)'); db.commit()"
)


@pytest.fixture
def study(tmp_path):
    return Study(tmp_path)


@pytest.mark.parametrize("megabytes", [0, 20])
def test_what_a_call_writes_beside_a_file_does_not_reach_the_next(study, megabytes):
    with closing(sqlite3.connect(study.folder / "state.db")) as db:
        db.execute("pragma journal_mode=wal")
        db.execute("create table seen(n)")
        db.execute(f"create table ballast as select zeroblob({megabytes * 2**20})")
    study.program = study.program.replace("    if run ==", f"    {COUNT_AND_ADD}\n    if run ==")
    found = study.command(end="os._exit(0)", depends_on="state.db", **PRIVATE)
    np.testing.assert_array_equal(found["y"][:, 0], Y)


def test_a_large_program_finds_its_neighbours_by_its_real_path(study):
    (study.folder / "lib").mkdir()
    (study.folder / "lib/zero").write_text("0")
    (study.folder / "solver").write_bytes(bytes(20 * 2**20))
    row = "run, y + float(open(os.path.realpath('solver')[:-6] + 'lib/zero').read()), sep=','"
    found = study.command(row=row, depends_on=["solver", "lib"], **PRIVATE)
    np.testing.assert_array_equal(found["y"][:, 0], Y)


def test_only_a_file_that_a_call_has_changed_is_copied_again(study, monkeypatch):
    copied, copy = [], shutil.copy2
    monkeypatch.setattr(shutil, "copy2", lambda a, b: (copied.append(a.name), copy(a, b)))
    for name in ("state", "table"):
        (study.folder / name).write_text("0")
    row = "run, y + float(open('state').read()), sep=','"
    end = "t = os.stat('state').st_mtime_ns; open('state', 'w').write('5'); "
    end += "os.utime('state', ns=(t, t))"
    found = study.command(row=row, end=end, depends_on=["state", "table"], **PRIVATE)
    np.testing.assert_array_equal(found["y"][:, 0], Y)
    assert (study.folder / "state").read_text() == "0"
    assert (copied.count("state"), copied.count("table")) == (len(POINTS), 1)


@pytest.mark.parametrize("result", ["HERE / 'result'", "Path('result')"])
def test_a_solver_that_is_started_beside_the_module_gets_the_filled_template(study, result):
    (study.folder / "deck").write_text("{{ a }} {{ b }}\n")
    source = (
        "import subprocess\n"
        "from pathlib import Path\n"
        "HERE = Path(__file__).parent\n"
        "(HERE / 'built').write_text('{ print $1 + $2 }')\n"
        "def one(x):\n"
        "    subprocess.run('awk -f built deck >> result', shell=True, cwd=HERE)\n"
        f"    return float(({result}).read_text().split()[0])\n"
    )
    found = study.function("one", source=source, templates="deck")
    np.testing.assert_array_equal(found["y"][:, 0], Y)


def test_a_watched_file_that_a_function_changes_beside_its_module_is_put_back(study):
    (study.folder / "state").write_text("0")
    source = (
        "from pathlib import Path\n"
        "state = Path(__file__).with_name('state')\n"
        "def one(x):\n"
        "    y = x.sum() + float(state.read_text())\n"
        "    state.write_text('50')\n"
        "    return y\n"
    )
    found = study.function("one", source=source, depends_on="state", workdir="private")
    np.testing.assert_array_equal(found["y"][:, 0], Y)


def test_a_failed_call_keeps_no_large_file_that_it_has_not_changed(study):
    (study.folder / "table").write_bytes(bytes(2**21))
    study.command("open('dump', 'wb').write(bytes(2**21)); 1 / 0", depends_on="table", **PRIVATE)
    (kept,) = (study.folder / "results/failed-calls").iterdir()
    assert {path.name for path in (kept / "workdir").iterdir()} == {"sim.py", "dump", "calls"}
    assert "table" in (kept / "left-out.txt").read_text()


def test_failed_calls_are_kept_only_up_to_a_size(study, monkeypatch):
    monkeypatch.setattr("corrsens._models.base._MOST_KEPT_BYTES", 2**20)
    for _ in range(2):
        found = study.command("open('dump', 'wb').write(bytes(2**20)); 1 / 0", **PRIVATE)
    assert len(list((study.folder / "results/failed-calls").iterdir())) == 1
    assert "is not kept" in found["failures"][0][2]


def test_what_a_call_leaves_in_its_temporary_folder_does_not_reach_the_next(study):
    row = "run, y + len(os.listdir(os.environ['TMPDIR'])), sep=','"
    found = study.command(row=row, end="os.mkdir(os.environ['TMPDIR'] + '/mesh')", **PRIVATE)
    np.testing.assert_array_equal(found["y"][:, 0], Y)
