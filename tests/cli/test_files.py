"""No file of the user's is lost, and no answer is shown that is not the study's."""

import errno
import os
import resource
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import CORRSENS, ROOT, corrsens

from corrsens._cli.main import main
from corrsens._cli.study import study_flags
from corrsens._pipeline.flags import Action, read_flags

HERE = ("run", "study.yaml", "--directory", ".")
MODEL = "model: {builtin: ishigami}\nmethod: {name: screening, blocks: 8}\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def table_study(name="runs.csv", leader="a"):
    runs = pd.DataFrame(np.random.default_rng(0).random((60, 2)), columns=["a", "b"])
    runs.assign(hours=runs[leader]).to_csv(name, index=False)
    Path("study.yaml").write_text(f"data: {name}\nmethod: delta\nanalysis: {{bootstrap: 0}}")


def contents(folder):
    return {p: (p.stat().st_mtime_ns, p.is_file() and p.read_bytes()) for p in folder.rglob("*")}


@pytest.mark.parametrize(
    "name",
    [
        "measures.csv",
        "report.html",
        "tables/hours.tex",
        "figures/hours-ranking.png",
        "logs/render.log",
    ],
)
def test_a_file_of_the_users_stops_the_study_before_any_work(name, folder):
    table_study()
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_text("mine")
    before = contents(folder)
    assert f"{name} was not written by corrsens" in corrsens(*HERE, fails=True)
    assert contents(folder) == before


def test_the_users_files_beside_ours_are_left_alone_and_ours_once_they_are_changed(folder):
    table_study("failures.csv")
    (folder / "tables").mkdir()
    (folder / "tables/other.tex").write_text("mine")
    corrsens(*HERE)
    assert len(pd.read_csv("failures.csv")) == 60
    assert (folder / "tables/other.tex").read_text() == "mine"
    with (folder / "tables/hours.tex").open("a") as file:
        file.write("% mine")
    assert "hours.tex was changed after corrsens wrote it" in corrsens(*HERE, fails=True)
    (folder / "tables/hours.tex").unlink()
    corrsens(*HERE)
    assert (folder / "tables/hours.tex").exists()


@pytest.mark.parametrize("is_released", [False, True])
def test_outputs_that_were_typed_into_the_points_survive(is_released, folder):
    shutil.copytree(ROOT / "tests/data/format-1", folder, dirs_exist_ok=True)
    plan, points = ("plan", "study.yaml", "--directory", "results"), folder / "results/points.csv"
    clean = points.read_text()
    if not is_released:
        corrsens(*plan)
    points.write_text(clean.replace("\n", ",1\n"))
    assert "points.csv was" in corrsens(*plan, "--replace", fails=True)
    assert points.read_text() == clean.replace("\n", ",1\n")
    points.write_text(clean)
    corrsens(*plan)


def test_a_plan_does_not_make_the_users_working_files_ours(folder):
    (folder / "study.yaml").write_text(MODEL)
    corrsens("plan", *HERE[1:])
    for name in ("logs/snakemake.log", "work/settings"):
        (folder / name).parent.mkdir()
        (folder / name).write_text("mine")
        assert f"{name} was not written by corrsens" in corrsens(*HERE, fails=True)


def test_a_sample_replaces_only_a_sample(folder):
    (folder / "study.yaml").write_text(MODEL)
    for count in (3, 4):
        corrsens("sample", "study.yaml", "-n", count, "-o", "x.csv")
    assert "--replace" in corrsens("sample", "study.yaml", "-n", 3, "-o", "study.yaml", fails=True)
    assert (folder / "study.yaml").read_text() == MODEL


@pytest.mark.parametrize("lost", [None, "work", "edited"])
def test_the_results_of_the_first_release_are_moved_aside_unless_they_were_changed(lost, folder):
    shutil.copytree(ROOT / "tests/data/format-1-results", folder, dirs_exist_ok=True)
    home = folder / "study-results"
    if lost == "edited":
        (home / "measures.csv").write_text((home / "measures.csv").read_text().replace("0.", "1."))
        assert "measures.csv" in corrsens("run", "study.yaml", fails=True)
        return
    if lost:
        shutil.rmtree(home / lost)
    old = {name: (home / name).read_bytes() for name in ("report.html", "tables/y.tex")}
    assert "begins 'b'" in corrsens("run", "study.yaml")
    assert old == {name: (home / "earlier-results" / name).read_bytes() for name in old}


def test_the_answer_follows_the_content_whatever_the_time_stamps_and_hidden_files(folder):
    table_study()
    assert "begins 'a'" in corrsens("run", "study.yaml")
    shutil.copytree("study-results", "copy", ignore=shutil.ignore_patterns(".*"))
    table_study(leader="b")
    os.utime("runs.csv", (0, 0))
    copy = ("run", "study.yaml", "--directory", "copy")
    assert "begins 'b'" in corrsens(*copy)
    shutil.copyfile("study-results/work/answer.txt", "copy/work/answer.txt")
    assert "begins 'b'" in corrsens(*copy)
    shutil.rmtree("copy/work")
    assert "begins 'b'" in corrsens(*copy)


def test_snakemake_sees_a_change_by_its_params_and_it_is_also_seen_without_those(folder):
    table_study()
    corrsens("run", "study.yaml")
    table_study(leader="b")
    said = corrsens("run", "study.yaml", "--", "--dry-run")
    assert "Params have changed" in said
    assert "Updated input files" not in said
    assert "begins 'b'" in corrsens("run", "study.yaml", "--", "--rerun-triggers", "mtime")


def test_looking_changes_nothing_and_shows_no_answer_nor_does_an_error_lose_the_report(folder):
    (folder / "study.yaml").write_text(MODEL)
    assert "digraph" in corrsens("run", "study.yaml", "--", "--dag")
    assert not (folder / "study-results").exists()
    corrsens("run", "study.yaml")
    corrsens("run", "study.yaml", "--", "--report")
    assert "Snakemake Report" in (folder / "snakemake-report.html").read_text()
    (folder / "study.yaml").write_text(MODEL.replace("8", "16"))
    before = contents(folder)
    for flags in ("-Fn", "-S"):
        assert "What matters" not in corrsens("run", "study.yaml", "--", flags)
    graph = subprocess.check_output(
        [*CORRSENS, "run", "study.yaml", "--", "--rulegraph"], text=True
    )
    assert graph.startswith("digraph")
    assert contents(folder) == before
    corrsens("run", "study.yaml", "--", "--executor", "cluster-generic", "--jobs", 1, fails=True)
    assert (folder / "study-results/report.html").exists()


@pytest.mark.parametrize(
    ("flags", "action"),
    [
        *(
            (f, Action.LOOKS)
            for f in ["-Fn", "--dryr", "-S", "-D", "-l", "--lt", "--dag=mermaid-js"]
        ),
        *(
            (f, Action.LOOKS)
            for f in ["--d3dag", "--report", "--executor=dryrun", "--list-changes=code"]
        ),
        *((f, Action.TENDS) for f in ["--unlock", "--delete-all-output"]),
        *((f, Action.RUNS) for f in ["-F", "--nocolor", "--jobname=n{jobid}", "-pk"]),
    ],
)
def test_snakemakes_parser_says_what_a_flag_does(flags, action):
    assert read_flags([flags]).action is action


def test_a_profile_counts_only_if_it_is_asked_for_and_is_checked_like_flags(folder, monkeypatch):
    (folder / "profiles/default").mkdir(parents=True)
    (folder / "profiles/default/config.yaml").write_text("touch: true")
    assert not study_flags(["-p"]).given("touch")
    monkeypatch.setenv("SNAKEMAKE_PROFILE", "profiles/default")
    with pytest.raises(ValueError, match="from a profile"):
        study_flags([])
    (folder / "profiles/default/config.yaml").write_text("executor: cluster-generic\njobs: 9")
    assert "--cores=all" not in study_flags([]).words


def test_a_slurm_job_keeps_its_time_limit_and_a_pilot_gets_what_evaluate_gets():
    words = ["--default-resources", "slurm_partition=main", "--set-threads", "evaluate=3"]
    flags = study_flags(words, slurm=True)
    flags.amend(flags.parsed)
    assert flags.parsed.default_resources["runtime"].value == 240
    assert "slurm_partition" in flags.parsed.default_resources
    assert flags.parsed.set_threads["pilot"] is flags.parsed.set_threads["evaluate"]


def test_a_config_file_is_refused_by_name():
    with pytest.raises(ValueError, match="--configfile does not apply"):
        study_flags(["--configfile", "x.yaml"])


def test_what_needs_no_pipeline_works_without_fcntl(folder):
    (folder / "study.yaml").write_text(MODEL)
    code = "import sys; sys.modules['fcntl'] = None; from corrsens._cli.main import main; main()"
    for words in (
        ["sample", "study.yaml", "-n", "2"],
        ["plan", "study.yaml"],
        ["run", "study.yaml", "-n"],
    ):
        subprocess.run([sys.executable, "-c", code, *words], check=True, capture_output=True)


def test_too_little_memory_is_a_message(folder):
    (folder / "study.yaml").write_text(MODEL.replace("8", "12000000"))
    done = subprocess.run(
        [*CORRSENS, "run", "study.yaml", "-n"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30)),
        capture_output=True,
        text=True,
    )
    assert done.stderr.startswith("error: there is not enough memory")


def test_a_study_runs_although_the_home_folder_cannot_be_written(tmp_path):
    (tmp_path / "s.yaml").write_text("model: {builtin: linear}\nmethod: propagation")
    env = {name: value for name, value in os.environ.items() if name != "XDG_CACHE_HOME"}
    corrsens("run", "s.yaml", cwd=tmp_path, env=env | {"HOME": os.devnull})
    assert (tmp_path / "s-results/report.html").exists()


@pytest.mark.parametrize(
    "error", [OSError(errno.ENOSPC, "No space left"), OSError("9 requested and 2 written")]
)
def test_a_full_disk_is_named_with_the_file_and_the_remedy(error, tmp_path, monkeypatch):
    def full(descriptor):
        raise error

    usage = shutil.disk_usage(tmp_path)._replace(free=0)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: usage)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(SystemExit, match=r"cannot write \S*x.csv: the disk is full.*make room"):
        main(["sample", "-d", "2", "-n", "4", "-o", str(tmp_path / "x.csv")])
