import json

import jsonschema
import numpy as np
import pytest
import yaml
from support import ROOT, corrsens

import corrsens as cs
from corrsens._study.inputs import make_inputs
from corrsens._study.load import load_study

STUDY = """\
inputs:
  a: {distribution: normal, mean: 0, sd: 1e-5}
  no: {distribution: uniform, low: 0, high: 2000}
correlation: [[1, 0.5], [0.5, 1]]
method: {name: screening, blocks: 100}
seed: 1
"""


@pytest.fixture
def load(tmp_path):
    def write_and_load(text, **files):
        for name, content in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(content)
        (tmp_path / "study.yaml").write_bytes(text.encode() if isinstance(text, str) else text)
        return load_study(tmp_path / "study.yaml")

    return write_and_load


@pytest.mark.parametrize(
    "variant",
    [
        STUDY.encode("utf-8-sig"),
        STUDY.replace("\n", "\r\n").encode("utf-16"),
        ("# café\n" + STUDY).encode("cp1252"),
        STUDY.replace("  ", "\t").replace(": {", ":\t{"),
        STUDY.replace("inputs", "Inputs ").replace("normal", "Normal").replace("blocks", "BLOCKS"),
        STUDY.replace("2000", "2.0D+03").replace("1e-5", "'0.00001'"),
        STUDY.replace("[[1, 0.5], [0.5, 1]]", "r.csv"),
    ],
)
def test_a_study_reads_the_same_however_it_was_saved(variant, load):
    expected = load(STUDY)
    assert [name for name, _ in expected.inputs["marginals"]] == ["a", "no"]
    assert load(variant, **{"r.csv": ";NO;a\nno;1\nA;0,5;1\n"}).plan == expected.plan


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("seed", "sead", "line 6: unknown key 'sead'; did you mean 'seed'"),
        ("blocks", "block", "line 5: method: unknown key 'block'"),
        ("blocks: 100", "blocks: many", "line 5: method.blocks: should be a valid integer"),
        ("blocks: 100", "blocks: true", "method.blocks: expected a number"),
        ("blocks: 100", "blocks: 1e9", "5,000,000,000 runs"),
        ("screening", "morris", "method: name must be one of"),
        ("screening, blocks: 100", "fast", "assumes independent inputs"),
        ("sd: 1e-5", "sd: -1", r"line 2: inputs.a: sd must be a number in \(0"),
        ("sd: 1e-5", "sd: 1,5", "line 2: a comma before '5'"),
        ("sd: 1e-5", "std: 1", "takes 'mean', 'sd'"),
        ("normal", "nromal", "did you mean 'normal'"),
        ("  no:", "  a:", "line 3: the key 'a' appears twice"),
        ("  no:", "  Run:", "'Run' cannot name a column"),
        ("[0.5, 1]]", "[0.4, 1]]", "line 4: correlation: the matrix is not symmetric"),
        ("[[1, 0.5], [0.5, 1]]", "gone.csv", "cannot read .*gone.csv"),
        ("[0.5, 1]]", "[0.5, 1]", "line 4: this is not valid YAML"),
        ("seed: 1", "format: 2\nnovelty: 1", "format 2.*upgrade"),
        ("seed: 1", "model: {command: sh x}", "must contain {input} and {output}"),
        ("seed: 1", "model: {python: m.py:f}", "there is no file"),
        ("seed: 1", "model: {builtin: ishigami}", "takes 3 inputs"),
        ("seed: 1", "model: {builtin: linear, depends_on: .}", "the study file itself"),
        ("seed: 1", "outputs: [y, y]", "more than once"),
        ("seed: 1", "data: runs.csv", "screening needs a design of its own"),
        ("seed: 1", "fixed: {b: 1}", "cannot fix 'b'"),
    ],
)
def test_a_mistake_is_named_with_its_key_and_line(old, new, cause, load):
    with pytest.raises(cs.CorrsensError, match=cause):
        load(STUDY.replace(old, new))


def test_estimates_with_a_covariance_are_normal_inputs(load):
    files = {"e.csv": "name,mean\nb,2\na,1\n", "c.csv": "name,a,b\na,4,3\nb,3,9\n"}
    spec = load("estimates: e.csv\ncovariance: c.csv", **files).inputs
    assert spec["marginals"] == [
        ("b", {"distribution": "normal", "mean": 2, "sd": 3}),
        ("a", {"distribution": "normal", "mean": 1, "sd": 2}),
    ]
    assert spec["correlation"] == [[1, 0.5], [0.5, 1]]


def test_a_salib_file_gives_inputs_and_groups(load):
    spec = load("inputs: p.txt", **{"p.txt": "a 0 2 g unif\nb 5 1 g norm\nc 0 1 h unif\n"}).inputs
    assert spec["groups"] == {"g": ["a", "b"], "h": ["c"]}
    np.testing.assert_allclose(
        cs.sample(make_inputs(spec), 1, sampler="sobol_plain"), [[1, 5, 0.5]]
    )


@pytest.mark.parametrize(
    ("model", "edited"),
    [
        ("python: sim.py:f", "sim.py"),
        ("python: sim.py:f", "core.py"),
        ("python: sim.py:f", "sub/far.py"),
        ("python: sim.py:f, depends_on: sub", "sub/table.txt"),
        ("python: sim.py:f, depends_on: '**/*.txt'", "sub/table.txt"),
        ("python: sim.py:f, depends_on: linked", "sub/table.txt"),
        ("command: 'python sim.py {input} {output}'", "core.py"),
        ("command: 'python -m sim {input} {output}'", "sim.py"),
        ("command: 'cd sub && python far.py {input} {output}'", "sub/far.py"),
        ("command: 'sh plain <{input} >{output}'", "plain"),
        ("command: './program {input} {output} log.txt'", "core.py"),
    ],
)
def test_the_fingerprint_changes_with_the_model_and_with_nothing_else(
    model, edited, load, tmp_path
):
    sources = {
        "sim.py": "import sys\nsys.path.append('sub')\nimport core, far",
        "program": "#!/usr/bin/env python3\nimport core",
        **dict.fromkeys(["core.py", "sub/far.py", "sub/table.txt", "plain", "notes.md"], ""),
    }
    (tmp_path / "linked").mkdir()
    (tmp_path / "linked/inner").symlink_to("../sub")
    study = f"{STUDY}model: {{{model}}}"
    first = load(study, **sources).model.fingerprint
    unrelated = {"notes.md": "new", "out/.corrsens.lock": "", "out/result.txt": "1"}
    assert load(study.replace("100", "7") + "\nreduce: max", **unrelated).model.fingerprint == first
    assert load(study, **{edited: sources[edited] + "\n# new"}).model.fingerprint != first


def test_the_schema_accepts_our_studies_and_refuses_a_misspelt_key():
    schema = json.loads(corrsens("schema"))
    for path in [
        *ROOT.glob("config/studies/*.yaml"),
        ROOT / "src/corrsens/_cli/example/study.yaml",
    ]:
        jsonschema.validate(yaml.safe_load(path.read_text()), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"method": {"name": "sobol", "blocks": 5}}, schema)
