"""The default build, made once in a copy of the project whose path has a space, without TeX."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest
from support import ROOT, corrsens


class Project:
    def __init__(self, folder):
        self.folder, self.results = folder, folder / "results"
        for part in ("src", "workflow", "config", "paper"):
            shutil.copytree(ROOT / part, folder / part)
        for part in ("Snakefile", "environment.yml"):
            shutil.copy(ROOT / part, folder)
        (folder / "bin").mkdir()
        for tool in filter(shutil.which, ("bash", "env", "tee", "which")):
            (folder / "bin" / tool).symlink_to(shutil.which(tool))
        path = os.pathsep.join([str(folder / "bin"), str(Path(sys.executable).parent)])
        self.env = os.environ | {"PYTHONPATH": str(folder / "src"), "PATH": path}
        self.said = self.build()

    def build(self, *words, fails=False):
        return corrsens("replicate", *words, cwd=self.folder, env=self.env, fails=fails)

    def would_run(self, *words):
        return set(re.findall(r"^rule (\w+):", self.build("--dry-run", *words), re.MULTILINE)) - {
            "all",
            "settings",
            "exhibit_settings",
        }


@pytest.fixture(scope="session")
def project(tmp_path_factory):
    return Project(tmp_path_factory.mktemp("a project"))
