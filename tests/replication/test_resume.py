"""A build that is killed leaves Snakemake's lock behind, and must resume all the same."""

import subprocess

from support import CORRSENS, corrsens, wait_until

from corrsens._store.locks import locked

TARGET = "results/studies/primer/work/result-main.json"


def test_a_killed_build_resumes_but_the_lock_of_a_living_one_stays(tmp_path):
    hidden = tmp_path / ".snakemake"
    with subprocess.Popen([*CORRSENS, "replicate"], cwd=tmp_path) as build:
        wait_until(lambda: any(tmp_path.glob("results/logs/*/design.log")))
        build.kill()
    (mark,) = (hidden / "corrsens-builds").iterdir()
    with locked(mark):  # As if that build went on. This waits until its processes have gone.
        # Snakemake mostly leaves such a lock, but may just have had the time to remove it.
        (hidden / "locks").mkdir(exist_ok=True)
        (hidden / "locks/9.output.lock").write_text(f"{TARGET}\n")
        assert "cannot be locked" in corrsens("replicate", TARGET, cwd=tmp_path, fails=True)
    # That build ended by itself, so its mark must not have a later one remove another's lock.
    assert list((hidden / "corrsens-builds").iterdir()) == [mark]
    corrsens("replicate", TARGET, cwd=tmp_path)
    assert (tmp_path / TARGET).exists()
    assert not list((hidden / "corrsens-builds").iterdir())
