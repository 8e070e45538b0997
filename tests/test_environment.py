"""The three lists of packages agree, and ./run chooses a Python and explains a failed install."""

import json
import os
import shutil
import subprocess
import sys
import tomllib
from importlib import metadata

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
*CONDA, PIP = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
LOCK = (ROOT / "requirements.lock").read_text()
# What environment.yml creates, on the commonest machine.
PYTHON_311 = {
    "python_version": "3.11",
    "python_full_version": "3.11.9",
    "sys_platform": "linux",
    "platform_machine": "x86_64",
    "extra": "",
}


def applicable(lines):
    requirements = [Requirement(line) for line in lines if not line.startswith("#")]
    return {
        canonicalize_name(r.name): r.specifier
        for r in requirements
        if r.marker is None or r.marker.evaluate(PYTHON_311)
    }


def pins(lines):
    versions = {}
    for name, (specifier,) in applicable(lines).items():
        assert specifier.operator == "==", name
        versions[name] = specifier.version
    return versions


def test_the_conda_environment_has_the_locks_versions_and_names_no_other_file():
    assert CONDA == ["python=3.11", "pip", "tectonic"]
    assert len(pins(PIP["pip"])) == len(PIP["pip"])
    assert pins(PIP["pip"]).items() <= pins(LOCK.splitlines()).items()


def test_the_conda_environment_holds_what_the_package_needs_and_no_more():
    needed, waiting = set(), set(applicable(PROJECT["dependencies"]))
    while waiting:
        name = waiting.pop()
        needed.add(name)
        try:
            waiting |= set(applicable(metadata.requires(name) or [])) - needed
        except metadata.PackageNotFoundError:
            pytest.skip(f"{name} is not installed on this kind of machine")
    assert set(pins(PIP["pip"])) == needed


def test_the_lock_meets_the_projects_requirements_and_holds_no_address():
    locked, extras = pins(LOCK.splitlines()), PROJECT["optional-dependencies"]
    wanted = list(PROJECT["dependencies"])
    for extra in extras.keys() - {"slurm"}:
        wanted += extras[extra]
    for name, specifier in applicable(wanted).items():
        assert locked[name] in specifier, name
    assert "://" not in LOCK


def test_the_requirements_cover_the_flags_that_go_to_snakemake():
    assert "pygments" in applicable(PROJECT["dependencies"])  # for --report
    (plugin,) = applicable(PROJECT["optional-dependencies"]["slurm"]).values()
    assert list(plugin.filter(["2.0.0", "2.0.1"])) == ["2.0.1"]  # for --slurm-status-command


# Stands in for an interpreter: its venv holds a copy of it, and its pip fails with $PIP_ERROR.
# The venv's file `calls` lists how it was called. Its uv ends with $UV_STATUS, if that is set.
INTERPRETER = """\
#!/bin/sh
case "$0" in */bin/python) echo "$*" >>"${0%/bin/python}/calls" ;; esac
case "$*" in
    *uv_install.py*) exit "$UV_STATUS" ;;
    "-m pip install "*" uv") [ -n "$UV_STATUS" ] && cp "$0" "${0%python}uv"; exit ;;
    "- "*) exec "$REAL_PYTHON" "$@" ;;
esac
case "$1 $2 $3" in
    -c*) echo MINOR ;;
    --version*) echo Python 3.MINOR.0 ;;
    "-m venv"*) mkdir -p "$3/bin" && cp "$0" "$3/bin/python" ;;
    "-m pip install") echo "$PIP_ERROR" && [ -z "$PIP_ERROR" ] ;;
esac
"""


@pytest.fixture
def set_up(tmp_path):
    """Runs a copy of `./run` that sees only the given interpreters."""
    tools, checkout = tmp_path / "tools", tmp_path / "my checkout"
    tools.mkdir()
    checkout.mkdir()
    for tool in ("bash", "cat", "cksum", "cp", "dirname", "mkdir", "sed", "tail", "xargs", "echo"):
        (tools / tool).symlink_to(shutil.which(tool))
    for name in ("run", "requirements.lock", "pyproject.toml"):
        shutil.copy(ROOT / name, checkout)

    def run(interpreters, words="setup", **variables):
        for name, minor in interpreters.items():
            (tools / name).write_text(INTERPRETER.replace("MINOR", str(minor)))
            (tools / name).chmod(0o755)
        environment = {"PATH": str(tools), "REAL_PYTHON": sys.executable, **variables}
        done = subprocess.run(
            [checkout / "run", *words.split()], env=environment, capture_output=True, text=True
        )
        return done, checkout / ".venv"

    return run


@pytest.mark.parametrize(
    ("interpreters", "variables", "chosen"),
    [
        ({"python3": 11, "python3.13": 13}, {}, 11),
        ({"python3": 14, "python3.14": 14, "python3.12": 12}, {}, 12),
        ({"python3": 15, "python": 13}, {}, 13),
        ({"python3": 10, "python3.14": 14}, {}, 14),
        ({"python3": 12, "mine": 14}, {"PYTHON": "mine"}, 14),
    ],
)
def test_a_python_with_wheels_is_preferred_unless_one_is_named(
    set_up, interpreters, variables, chosen
):
    done, venv = set_up(interpreters, **variables)
    assert done.returncode == 0, done.stderr
    assert f"Python 3.{chosen}.0" in (venv / "bin/python").read_text()


def test_an_old_python_is_refused(set_up):
    done, venv = set_up({"python3": 10})
    assert done.returncode == 1
    assert "needs Python 3.11 or later" in done.stderr
    assert not venv.exists()


def test_a_failed_compilation_gives_advice_and_the_next_try_installs(set_up):
    printed = "_map.c:1: fatal error: Python.h\n  ERROR: Failed building wheel for immutables"
    done, venv = set_up({"python3": 14}, PIP_ERROR=printed)
    assert done.returncode == 1
    assert "for Python 3.14.0 on this machine there is no wheel of: immutables\n" in done.stderr
    assert "Python 3.11 to 3.13" in done.stderr
    assert "C compiler" in done.stderr
    assert "_map.c" not in done.stderr
    assert printed in (venv / "install.log").read_text()
    assert not (venv / "corrsens.stamp").exists()
    assert set_up({})[0].returncode == 0
    assert (venv / "corrsens.stamp").exists()


def test_another_failure_of_pip_is_shown_and_not_blamed_on_the_compiler(set_up):
    done, _ = set_up({"python3": 14}, PIP_ERROR="No space left on device")
    assert done.returncode == 1
    assert "No space left on device" in done.stderr
    assert "compiler" not in done.stderr


def test_each_target_installs_what_it_needs_once(set_up):
    def asked_for(words):
        done, venv = set_up({"python3": 12}, words)
        assert done.returncode == 0, done.stderr
        if "Installing" in done.stderr:
            return set(applicable((venv / "requirements.txt").read_text().splitlines()))
        return None

    base = {"hatchling", "editables", *applicable(PROJECT["dependencies"])}
    assert asked_for("") == base
    assert asked_for("paper --cores 1") is None
    assert asked_for("--cores 1 gallery") == base | {"salib", "uqtestfuns"}
    assert asked_for("results/gallery/a.png") is None
    assert asked_for("notebooks") == base | {"ipykernel", "nbconvert"}
    assert asked_for("docs") - base == set(applicable(PROJECT["optional-dependencies"]["docs"]))
    assert asked_for("setup") >= {"pytest", "snakemake-executor-plugin-cluster-generic"}
    assert asked_for("test") is None


def test_setup_installs_every_extra_that_is_locked(set_up):
    _, venv = set_up({"python3": 12})
    asked_for = (venv / "requirements.txt").read_text().splitlines()
    extras = PROJECT["optional-dependencies"]
    for extra in extras.keys() - {"slurm"}:
        assert set(extras[extra]) <= set(asked_for), extra


@pytest.mark.parametrize("words", ["docs --cores 1", "paper docs"])
def test_the_site_is_not_left_to_snakemake_as_a_folder_that_exists(set_up, words):
    done, venv = set_up({"python3": 12}, words)
    assert done.returncode == 2
    assert "./run docs takes no flags and no other target" in done.stderr
    assert not venv.exists()


@pytest.mark.parametrize(("status", "by_uv", "by_pip"), [("0", 2, 0), ("1", 2, 2), ("", 0, 2)])
def test_pip_installs_where_uv_fails_or_cannot_be_had(set_up, status, by_uv, by_pip):
    done, venv = set_up({"python3": 12}, UV_STATUS=status)
    assert done.returncode == 0, done.stderr
    calls = (venv / "calls").read_text().splitlines()
    installs = [call for call in calls if "--requirement " in call or "--editable " in call]
    assert sum("uv_install.py" in call for call in installs) == by_uv
    assert sum(call.startswith("-m pip install") for call in installs) == by_pip


@pytest.fixture
def uv_install(tmp_path):
    """Runs the script with a configuration of pip, and a uv that only prints what it is given."""
    (tmp_path / "uv.py").write_text(
        "import json, os, sys; print(json.dumps([sys.argv[1:], dict(os.environ)]))"
    )

    def run(configuration, **variables):
        (tmp_path / "pip.conf").write_text(configuration)
        environment = {key: value for key, value in os.environ.items() if key[:4] != "PIP_"}
        environment |= {"PIP_CONFIG_FILE": str(tmp_path / "pip.conf"), **variables}
        command = [sys.executable, ROOT / "scripts/uv_install.py", "numpy"]
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    return run


def test_uv_follows_the_configuration_of_pip(uv_install):
    done = uv_install(
        "[install]\nindex-url = file:///mine\n"
        "[global]\nindex-url = file:///other\nextra-index-url = file:///a\n  file:///b\n"
        "find-links = old\ncert = my ca.pem\nconstraint = caps.txt\ntimeout = 9\n",
        PIP_FIND_LINKS="wheels more",
    )
    arguments, environment = json.loads(done.stdout)
    assert arguments[-2:] == ["--constraint=caps.txt", "numpy"]
    assert environment["UV_DEFAULT_INDEX"] == "file:///mine"
    assert environment["UV_INDEX"] == "file:///a file:///b"
    assert environment["UV_FIND_LINKS"] == "wheels,more"
    assert environment["SSL_CERT_FILE"] == "my ca.pem"


@pytest.mark.parametrize("setting", ["no-index = true", "client-cert = me.pem", "no-binary = x"])
def test_uv_does_not_start_where_it_would_ignore_a_setting(uv_install, setting):
    done = uv_install(f"[global]\n{setting}\n")
    assert (done.returncode, done.stdout) == (1, "")
    assert f"pip's setting {setting.split()[0]}" in done.stderr
