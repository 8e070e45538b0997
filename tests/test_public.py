"""What users' programs and data rely on. These lists may grow, and nothing in them may change."""

import inspect
import json
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from support import ROOT, corrsens

import corrsens as cs
from corrsens._cli.main import parser
from corrsens._methods.registry import METHODS
from corrsens._study import schema
from replication.config import Config

SIGNATURES = {
    "Categorical": "",
    "CorrsensError": "",
    "CorrsensError.outputs": "",
    "CorrsensWarning": "",
    "Inputs": (
        "marginals correlation=None * correlation_kind='copula' groups=None "
        "nearest_correlation=False"
    ),
    "Inputs.normal": "mean covariance * names=None groups=None nearest_correlation=False",
    "Inputs.from_draws": "frame * columns=None groups=None",
    "Inputs.from_salib": (
        "problem correlation=None * correlation_kind='copula' nearest_correlation=False"
    ),
    "Inputs.names": "",
    "Inputs.correlation": "",
    "Inputs.fix": "values",
    "Inputs.tie": "names",
    "Plan": "",
    "Plan.inputs": "",
    "Plan.points": "",
    "Plan.analyze": (
        "y * bootstrap=200 confidence=0.95 outputs=None drop_failed=False rng=0 axis=None **options"
    ),
    "Plan.run": "model **options",
    "Result": "",
    "Result.outputs": "",
    "Result.settings": "",
    "Result.notes": "",
    "Result.details": "",
    "Result.to_frame": "",
    "Result.to_latex": "output=None",
    "Result.plot": "kind=None * output=None measure=None",
    "Result.fixing": "threshold=0.01 * output=None",
    "Result.distribution": "* output=None quantiles=() above=()",
    "Result.prioritization": "* output=None",
    "Result.learning_curve": "* output=None",
    "Result.variance_cutting": "target * output=None",
    "Surrogate": "",
    "Surrogate.q2": "",
    "Surrogate.predict": "x",
    "Surrogate.sobol": "* bootstrap=200 confidence=0.95 rng=0",
    "Surrogate.shapley": "* bootstrap=200 confidence=0.95 rng=0",
    "regression": (
        "x y * names=None outputs=None bootstrap=200 confidence=0.95 drop_failed=False rng=0 "
        "axis=None"
    ),
    "chatterjee": (
        "x y * names=None outputs=None bootstrap=200 confidence=0.95 drop_failed=False rng=0 "
        "axis=None"
    ),
    "cramer_von_mises": (
        "x y * names=None outputs=None bootstrap=200 confidence=0.95 drop_failed=False rng=0 "
        "axis=None"
    ),
    "delta": (
        "x y * names=None outputs=None bootstrap=200 confidence=0.95 drop_failed=False rng=0 "
        "axis=None"
    ),
    "factor_mapping": (
        "x y * above=None below=None names=None outputs=None bootstrap=200 "
        "confidence=0.95 drop_failed=False rng=0 axis=None"
    ),
    "find_fixable": (
        "model inputs threshold=0.01 at=None max_runs=None rng=0 * rarest=0.05 confidence=0.95 "
        "outputs=None drop_failed=False axis=None tie=False"
    ),
    "fit_gp": "inputs x y * outputs=None drop_failed=False axis=None",
    "fit_pce": "inputs x y * max_degree=15 outputs=None drop_failed=False axis=None",
    "pawn": (
        "x y * slices=10 statistic='median' names=None outputs=None bootstrap=200 "
        "confidence=0.95 drop_failed=False rng=0 axis=None"
    ),
    "plan_fast": "inputs samples=1025 * harmonics=4 rng=None",
    "plan_fixing": "inputs blocks=128 * sets=None at=None tie=False rng=None",
    "plan_local": "inputs at=None * relative_step=0.001",
    "plan_propagation": "inputs samples=1024 * sampler='sobol' rng=None",
    "plan_shapley": "inputs samples=1024 * estimator='auto' rng=None",
    "plan_screening": (
        "inputs blocks=100 * design='radial' scheme=None levels=None numeric_zero=None "
        "candidates=None selection='elimination' rng=None"
    ),
    "plan_sobol": "inputs samples=1024 * sampler='sobol' second_order=False rng=None",
    "sample": "inputs samples * sampler='sobol' rng=None",
    "snakefile": "",
    "testfunctions": "",
    "testfunctions.borehole": "",
    "testfunctions.ishigami": "a=7 b=0.1",
    "testfunctions.linear": "coefficients=(1 1 1) sd=1 correlation=None",
    "testfunctions.modified_morris": "",
    "testfunctions.sobol_g": "a=(78 12 0.5 2 97 33)",
    "testfunctions.sobol_g_star": "a=(0 0.1 0.2 0.3 0.4 0.8 1 2 3 4) alpha=1 delta=0",
}
FLAGS = {
    "replicate": "--directory",
    "init": "--directory",
    "run": "--directory --drop-failed --verbose -n --dry-run --cores --slurm --search-again",
    "plan": "--directory --replace",
    "analyze": "--directory --drop-failed --verbose --outputs",
    "sample": "-d --dimensions -n --samples --sampler --seed -o --output --replace",
    "check": "",
    "schema": "",
    "set-aside": "--directory --runs",
    "export": "--directory -o --output --replace",
}
KEYS = {
    "study": (
        "format inputs correlation correlation_kind nearest_correlation draws estimates "
        "covariance groups fixed tied then model data outputs reduce method seed chunk_size "
        "analysis report resources"
    ),
    "screening": "blocks design scheme levels numeric_zero candidates selection step ddof name",
    "sobol": "samples sampler second_order first_estimator total_estimator name",
    "fast": "samples harmonics name",
    "pce": "samples sampler max_degree name",
    "gp": "samples sampler name",
    "chatterjee": "samples sampler name",
    "regression": "samples sampler name",
    "cramer_von_mises": "samples sampler name",
    "delta": "samples sampler name",
    "pawn": "samples sampler slices statistic name",
    "factor_mapping": "samples sampler above below name",
    "fixing": "blocks sets at tie name",
    "find_fixable": "threshold at max_runs rarest tie name",
    "propagation": "samples sampler name",
    "shapley": "samples estimator name",
    "local": "at relative_step name",
    "model": (
        "builtin python command parameters vectorized depends_on templates timeout retries "
        "runs_per_call workdir recheck may_be_constant"
    ),
    "analysis": "bootstrap confidence drop_failed axis",
    "report": "title threshold variance_target quantiles above",
    "resources": "threads memory_mb minutes partition account",
}


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    bare = inspect.Signature(
        [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    )
    return str(bare)[1:-1].replace(",", "")


def public():
    found = {}
    for name in cs.__all__:
        thing = getattr(cs, name)
        if inspect.isfunction(thing) or thing is cs.Inputs:
            found[name] = signature(thing)
        elif not name.startswith("_"):
            found[name] = ""
        if inspect.isclass(thing) or inspect.ismodule(thing):
            for member in getattr(thing, "__all__", vars(thing)):
                if not member.startswith("_"):
                    value = getattr(thing, member)
                    found[f"{name}.{member}"] = signature(value) if callable(value) else ""
    return found


def flags():
    (commands,) = (action.choices for action in parser()._actions if action.choices)
    return {
        name: " ".join(flag for action in command._actions[1:] for flag in action.option_strings)
        for name, command in commands.items()
    }


def keys():
    sections = {
        "study": schema.StudyFile,
        **{name: schema.method_section(name) for name in METHODS},
    }
    sections |= {
        name: getattr(schema, f"{name.title()}Section")
        for name in ("model", "analysis", "report", "resources")
    }
    return {name: " ".join(section.model_fields) for name, section in sections.items()}


def test_the_public_names_and_their_arguments():
    assert public() == SIGNATURES


def test_the_commands_and_their_flags():
    assert flags() == FLAGS


def test_the_keys_of_a_study_file():
    assert keys() == KEYS


def test_the_keys_of_the_config():
    found = {
        name: " ".join(field.annotation.model_fields) for name, field in Config.model_fields.items()
    }
    assert found == {
        "replication": "coefficients correlation blocks seed levels4 levels24",
        "findings": "convergence_blocks fit_levels fit_numeric_zeros",
        "plot": "font_size dpi",
        "application": "methods",
    }


def test_the_help_loads_no_heavy_library():
    code = "import sys, json, corrsens._cli.main; print(json.dumps(list(sys.modules)))"
    loaded = json.loads(subprocess.check_output([sys.executable, "-c", code]))
    assert not {"numpy", "pandas", "snakemake"} & set(loaded)


@pytest.mark.parametrize(
    "command", [["run"], ["analyze", "--outputs", "outputs.csv"]], ids=["runs", "plan"]
)
def test_a_folder_of_format_1_opens_whole(command, tmp_path):
    """The sample has a failed run too. Its model leaves a mark if it is ever called again."""
    shutil.copytree(ROOT / "tests/data/format-1", tmp_path, dirs_exist_ok=True)
    said = corrsens(*command, "study.yaml", "--directory", "results", "--drop-failed", cwd=tmp_path)
    assert "1 of 4 blocks were dropped" in said
    assert not (tmp_path / "called").exists()
    measures = pd.read_csv(tmp_path / "results/measures.csv")
    slopes = measures.query("effect == 'uncorrelated' and measure == 'mu'")["value"]
    assert slopes.tolist() == pytest.approx([3, 1])
