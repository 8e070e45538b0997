# Helpers for all rules. The including Snakefile defines STUDIES, HOME and LOGS.

import json
import sys
from pathlib import Path

import corrsens
from corrsens._methods.registry import ALL_METHODS
from corrsens._studies.evaluate import model_module
from corrsens._studies.sources import library_files

PROJECT = Path(str(workflow.current_basedir)).parents[1]
ENVIRONMENT = str(PROJECT / "environment.yml")
LIBRARY = Path(corrsens.__file__).parent
PYTHON = sys.executable


def script(name):
    return str(PROJECT / "workflow" / "scripts" / f"{name}.py")


def library(name, modules=lambda study: []):
    """The library files that a script loads. Snakemake would not notice their change by itself."""
    return lambda wildcards: library_files(Path(script(name)), modules(study_of(wildcards)))


def study_of(wildcards):
    return STUDIES.get(wildcards.get("study"))


def settings(pick):
    """A job's settings as JSON. They are a parameter, so a job reruns when just these change."""
    return lambda wildcards: json.dumps(pick(study_of(wildcards), wildcards))


def constant(**values):
    return lambda wildcards: json.dumps(values)


def within(name, wildcards):
    return f"{HOME}{name}".format(**wildcards)


def method_module(study):
    return [ALL_METHODS[study["method"]["name"]].module]


def measure_modules(study):
    return [*method_module(study), ALL_METHODS[study["method"]["name"]].measures]


def all_method_modules():
    return [module for entry in ALL_METHODS.values() for module in (entry.module, entry.measures)]


def model_modules(study):
    return [model_module(study["model"]["kind"])]


def _some(study, *keys):
    return {key: study[key] for key in keys}


def _pins(study, wildcards):
    return {"store": within("store", wildcards) if study["costly"] else None}


def design_settings(study, wildcards):
    return _some(study, "structure", "method", "seed") | _pins(study, wildcards)


def transform_settings(study, wildcards):
    return _some(study, "inputs", "method", "seed") | _pins(study, wildcards)


def evaluate_settings(study, wildcards):
    place = {"store": within("store", wildcards), "chunk": int(wildcards.chunk)}
    sizes = _some(study, "chunk_size", "block_size", "costly")
    return {"model": study["model"], "selection": study["collect"]["selection"], **sizes, **place}


def collect_settings(study, wildcards):
    return {
        **study["collect"],
        "file": study["file"],
        "store": within("store", wildcards),
        "fingerprint": study["model"] and study["model"]["fingerprint"],
        "failures_file": within("failures.csv", wildcards),
    }


def measure_settings(study, wildcards):
    return _some(study, "inputs", "method") | {"options": study["views"][wildcards.view]}


def render_settings(study, wildcards):
    manifest = within("work/rendered.json", wildcards)
    return {"manifest": manifest, "seed": study["seed"], "options": study["report"]}


def points_file(wildcards):
    return plan_files(wildcards)[1:]


def receipts(wildcards):
    """Those of the chunks that have runs to do."""
    chunks = study_of(wildcards)["chunks"]
    return [within(f"work/chunks/{chunk}.json", wildcards) for chunk in chunks]


def plan_files(wildcards):
    names = [] if study_of(wildcards)["is_table"] else ["work/design.npz", "work/points.npy"]
    return [within(name, wildcards) for name in names]


def job_resources():
    """What a study asks for each job of its model, in Snakemake's words."""
    asked = STUDIES.get(None, {}).get("resources", {})
    names = {"memory_mb": "mem_mb", "minutes": "runtime"}
    return {theirs: asked[ours] for ours, theirs in names.items() if ours in asked}
