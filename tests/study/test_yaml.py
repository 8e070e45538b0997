"""The values of a study file mean what their writer meant, or a warning says what they mean."""

import json

import pytest
import yaml

import corrsens as cs
from corrsens._study.load import load_inputs
from corrsens._study.yaml_file import read_yaml


@pytest.fixture
def read(tmp_path):
    def write_and_read(text):
        (tmp_path / "study.yaml").write_text(text)
        return read_yaml(tmp_path / "study.yaml")[0]

    return write_and_read


@pytest.fixture
def parameter(read):
    return lambda text: read(f"model:\n  parameters:\n    p: {text}\n")["model"]["parameters"]["p"]


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        *((word, "false") for word in ["no", "No", "off", "n"]),
        *((word, "true") for word in ["yes", "ON", "y"]),
        ("None", "null"),
        ("inf", ".inf"),
        *((number, "a plain number") for number in ["0x10", "1_000", "1,5", "1:30", "1/3"]),
    ],
)
def test_text_that_looks_like_a_value_stays_text_with_a_warning(text, advice, parameter):
    warning = f"study.yaml, line 3: model.parameters.p: {text} is text.*write {advice},"
    with pytest.warns(cs.CorrsensWarning, match=warning):
        assert parameter(text) == text
    assert parameter(f'"{text}"') == parameter(f"!!str {text}") == text


def test_nested_parameters_share_one_warning(parameter):
    with pytest.warns(cs.CorrsensWarning, match=r"p.Use\[1\]: no is.*p.zip: 010 is the") as said:
        assert parameter("{Use: [true, no], zip: 010}") == {"Use": [True, "no"], "zip": 10}
    assert len(said) == 1


@pytest.mark.parametrize(
    "text",
    [
        *[".inf", "-.Inf", ".NaN", "1.10", "-3", "~", "True", "fast", "v1.2", "1234-567"],
        *["!!str 1", "!!str true", "!!float 1", "!!int '3'", "!!int 0x10", "!!bool no"],
        "[&a {k: 1, m: 2}, &b {k: 3, z: 4}, {m: 5, <<: [*a, *b]}]",
        "[&a {k: 2}, {<<: *a, k: 1}]",
        "{'<<': {k: 1}}",
    ],
)
def test_a_value_is_what_pyyaml_makes_of_it(text, parameter):
    assert json.dumps(parameter(text)) == json.dumps(yaml.safe_load(text))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("!include other.yaml", "the tag !include is not known"),
        ("!!set {a, b}", "the tag !!set is not known"),
        ("!!int 1.5", "'1.5' is no !!int"),
        ("{<<: 3}", "<< takes a mapping"),
        ("{{ r1 }}", "a key must be a name"),
        ("{k:1}", "'k:1' has no value"),
    ],
)
def test_a_value_that_cannot_be_meant_is_refused(text, cause, parameter):
    with pytest.raises(cs.CorrsensError, match=f"study.yaml, line 3: {cause}"):
        parameter(text)


@pytest.mark.parametrize("name", ["010", "1e3", "1.10", "true", "no", ".inf"])
def test_a_name_keeps_its_spelling(name, read):
    text = """
    inputs: [NAME]
    Groups: {NAME: [NAME], one: NAME}
    outputs: NAME
    model: {depends_on: [NAME]}
    report: {title: NAME}
    data: NAME
    """
    assert read(text.replace("NAME", name)) == yaml.safe_load(text.replace("NAME", f"'{name}'"))


def test_a_group_finds_the_input_010_and_not_10(tmp_path):
    inputs = "".join(f"  {n}: {{distribution: norm}}\n" for n in ["10", "010", "b"])
    (tmp_path / "study.yaml").write_text(f"inputs:\n{inputs}groups: {{g: [010, b]}}\noutputs:\n")
    assert load_inputs(tmp_path / "study.yaml")["groups"] == {"g": ["010", "b"]}


def test_groups_of_a_salib_file_are_not_overridden_in_silence(tmp_path):
    (tmp_path / "p.txt").write_text("a 0 1 one\nb 0 1 one\nc 0 1 two\n")
    (tmp_path / "study.yaml").write_text("inputs: p.txt\ngroups: {g: [b, c]}\n")
    with pytest.warns(cs.CorrsensWarning, match="p.txt: its groups are not used"):
        assert load_inputs(tmp_path / "study.yaml")["groups"] == {"g": ["b", "c"]}


@pytest.mark.parametrize("text", ["&a {<<: *a}", "&a [*a]"])
def test_a_value_that_holds_itself_is_refused(text, tmp_path):
    (tmp_path / "s.yaml").write_text(f"k: {text}")
    with pytest.raises(cs.CorrsensError, match="refers to itself"):
        read_yaml(tmp_path / "s.yaml")


def test_aliases_that_multiply_are_counted_and_never_spelled_out(tmp_path):
    lines = [f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}]" for n in range(40)]
    (tmp_path / "s.yaml").write_text("\n".join(["a0: &a0 1", *lines[:5]]))
    assert read_yaml(tmp_path / "s.yaml")[0]["a2"] == [[1] * 3] * 3
    (tmp_path / "s.yaml").write_text("\n".join(["a0: &a0 1", *lines]))
    with pytest.raises(cs.CorrsensError, match="aliases stand for over 200,000 values"):
        read_yaml(tmp_path / "s.yaml")
