"""Input decks: how values are written, and what is refused before any run."""

import json
from contextlib import nullcontext
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from corrsens import CorrsensError
from corrsens._models.templates import filled
from corrsens._study.load import load_study

UNIT = {"distribution": "uniform", "low": 0, "high": 1}


def fill(text, **values):
    return filled(Path("deck.in"), text.encode(), values).decode()


def model_of(folder, deck="{{ a }} {{ b }}", inputs=None, name="deck.in", **keys):
    (folder / name).write_bytes(deck if isinstance(deck, bytes) else deck.encode())
    model = {"command": f"cat {name} > {{output}}", "templates": [name]} | keys
    study = {"inputs": inputs or {"a": UNIT, "b": UNIT}, "model": model}
    (folder / "study.yaml").write_text(json.dumps(study | {"method": "propagation"}))
    return load_study(folder / "study.yaml").model


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_value_comes_back_exactly(value):
    assert float(fill("{{a}}", a=value)) == value


@pytest.mark.parametrize(
    ("form", "value", "text"),
    [
        ("F10.3", 3.14159, "     3.142"),
        ("f6.0", 12.0, "   12."),
        ("F8.2", 3, "    3.00"),
        ("E12.4", -1234.56, " -1.2346E+03"),
        ("ES12.4", 0.00123, "  1.2300E-03"),
        ("D12.4", 1234.56, "  1.2346D+03"),
        ("I5", 42, "   42"),
        ("A6", "clay", "clay  "),
        ("I4", "10", "  10"),
        ("A4", "010", "010 "),
        ("10.3f", 3.14159, "     3.142"),
        (".2e", 1234.56, "1.23e+03"),
        ("03d", 7, "007"),
        (">6", "clay", "  clay"),
    ],
)
def test_a_stated_format(form, value, text):
    assert fill(f"|{{{{ a:{form} }}}}|", a=value) == f"|{text}|"


@pytest.mark.parametrize(
    ("form", "value", "message"),
    [
        ("F6.3", 123.456, "does not fit into 6 columns"),
        ("6.3f", 123.456, "does not fit into 6 columns"),
        ("I2", 100, "does not fit into 2 columns"),
        ("I5", 1.5, "does not suit"),
        ("F5.1", "clay", "does not suit"),
        ("Q", 1.5, "format"),
    ],
)
def test_a_value_that_its_format_cannot_hold_names_the_line(form, value, message):
    with pytest.raises(CorrsensError, match=f"deck.in, line 2: .*{message}"):
        fill(f"title\n{{{{ a:{form} }}}}", a=value)


def test_all_else_keeps_its_bytes():
    deck = b"* 5 \xb5F {r1*2} $x\r\n\tR {{{ a }}} {{ eq:b }} {{eq:b:.1f}}\r\n"
    done = filled(Path("deck"), deck, {"a": 1.5, "eq:b": 0.25})
    assert done == b"* 5 \xb5F {r1*2} $x\r\n\tR {1.5} 0.25 0.2\r\n"


@pytest.mark.parametrize(
    ("encoding", "field"), [("latin-1", b"gr\xe8s    "), ("utf-8", b"gr\xc3\xa8s   ")]
)
def test_a_label_takes_the_decks_encoding_and_shifts_no_column(encoding, field):
    deck = "{{ soil:A8 }}{{ débit:E10.3 }}".encode(encoding)
    assert filled(Path("deck"), deck, {"soil": "grès", "débit": 110.7}) == field + b" 1.107E+02"


@pytest.mark.parametrize(
    ("deck", "message"),
    [
        (b"\xb5 {{ a }}", "cannot spell the label 'глина'"),
        (b"{{ a:A8 }}", "not fit into 8 columns"),
    ],
)
def test_a_label_that_the_deck_cannot_hold_is_refused_before_any_run(deck, message, tmp_path):
    with pytest.raises(CorrsensError, match=message):
        model_of(tmp_path, deck, {"a": {"distribution": "categorical", "values": ["x", "глина"]}})


@pytest.mark.parametrize(
    ("deck", "count"),
    [(b"{{ a:8 }}", 1), (b"{{ a:A8 }}", 0), (b"\xb5 {{ a:8 }}", 0), (b"{{a}}", 0)],
)
def test_a_width_that_counts_letters_and_not_bytes_gets_a_note(deck, count, tmp_path):
    model_of(tmp_path, deck, {"a": {"distribution": "categorical", "values": ["x", "grès"]}})
    assert len(load_study(tmp_path / "study.yaml").notes) == count


def test_a_label_is_neither_a_pattern_nor_a_placeholder():
    assert fill("{{ a }} {{ b }}", a=r"\1 {{ b }}", b=2) == r"\1 {{ b }} 2"


@pytest.mark.parametrize(
    ("deck", "keys", "message"),
    [
        ("{{ a }}\n{{ bb }}", {}, r"deck.in, line 2: .*no input 'bb'.*'b'"),
        ("{{ a }}", {}, "nothing uses the input 'b'"),
        ("{{ a }} {{ b }}\n{{ a }", {}, "line 2: a placeholder lacks its closing"),
        ("{{ a }} {{ b:F5.0 }}", {}, "rounds away"),
        ("{{ a }} {{ b:F3.2 }}", {}, "does not fit"),
        ("{{ a }} {{ b:I5 }}", {}, "does not suit"),
        ("{{ a }} {{ b }}".encode("utf-16"), {}, "UTF-16"),
        ("{{ a }}", {"command": "solve {{ b }} > {output}"}, "never into the command"),
        ("{{ a }} {{ b }}", {"command": "cat deck.in"}, "must contain {output}"),
        ("{{ a }} {{ b }}", {"workdir": "shared"}, "private folder"),
        ("{{ a }} {{ b }}", {"runs_per_call": 2}, "private folder"),
        ("{{ a }} {{ b }}", {"templates": ["other.in"]}, "'other.in'"),
    ],
)
def test_a_mistake_is_named_before_any_run(deck, keys, message, tmp_path):
    with pytest.raises(CorrsensError, match=message):
        model_of(tmp_path, deck, **keys)


@pytest.mark.parametrize(
    ("marginal", "message"),
    [
        ({"distribution": "uniform", "low": 0.0004, "high": 0.0004}, "writes 0.0004 as 0.000"),
        ({"distribution": "loguniform", "low": 1e-8, "high": 1}, "rounds away"),
    ],
)
def test_a_format_must_not_turn_small_values_into_zero(marginal, message, tmp_path):
    inputs = {"a": UNIT, "b": marginal}
    assert model_of(tmp_path, "{{ a }} {{ b:E12.4 }}", inputs).templates
    with pytest.raises(CorrsensError, match=message):
        model_of(tmp_path, "{{ a }} {{ b:F8.3 }}", inputs)


def test_a_python_model_is_told_that_it_gets_no_numeric_label(tmp_path):
    (tmp_path / "model.py").write_text("def f(x): return x[:, 0]")
    inputs = {"m": {"distribution": "categorical", "values": [10, 20]}}
    study = {"inputs": inputs, "model": {"python": "model.py:f"}, "method": "propagation"}
    (tmp_path / "study.yaml").write_text(json.dumps(study))
    (note,) = load_study(tmp_path / "study.yaml").notes
    assert "0 stands for 10" in note


def test_a_command_that_reads_all_inputs_needs_no_placeholder_for_each(tmp_path):
    spec = model_of(tmp_path, "{{ a:D9.2 }}", command="cat deck.in {input} > {output}")
    assert spec.templates == ["deck.in"]


def test_a_label_never_becomes_shell_code(tmp_path):
    inputs = {"a": {"distribution": "categorical", "values": ["clay", "sand; touch x"]}}
    assert model_of(tmp_path, "{{ a }}", inputs).labels == {"a": ["clay", "sand; touch x"]}
    with pytest.raises(CorrsensError, match="shell script"):
        model_of(tmp_path, "echo {{ a }}", inputs, name="go.sh")


@pytest.mark.parametrize(
    ("command", "is_run"),
    [
        ("sh run.job", True),
        ("/bin/bash -eu ./run.job", True),
        ("cd . && ./run.job", True),
        (". ./run.job", True),
        ("sh < run.job", True),
        ("cat run.job | bash", True),
        ("sh outer.sh", True),
        ("sh solver.sh run.job", False),
        ("./solver.sh ./run.job", False),
        ("awk -f solver.sh run.job", False),
    ],
)
def test_a_template_is_a_script_if_a_shell_runs_it_whatever_its_name(command, is_run, tmp_path):
    (tmp_path / "outer.sh").write_text("set -e\nsource run.job\n")
    (tmp_path / "solver.sh").write_text("wc -c run.job\n")
    inputs = {"a": {"distribution": "categorical", "values": ["clay", "sand; touch x"]}}
    with pytest.raises(CorrsensError, match="shell script") if is_run else nullcontext():
        model_of(tmp_path, "echo {{ a }}", inputs, "run.job", command=f"{command} > {{output}}")


def test_the_fingerprint_follows_templates_and_labels(tmp_path):
    def soils(*values):
        return {"a": UNIT, "b": {"distribution": "categorical", "values": values}}

    first = model_of(tmp_path).fingerprint
    assert model_of(tmp_path).fingerprint == first
    others = [
        model_of(tmp_path, "{{ b }} {{ a }}"),
        model_of(tmp_path, inputs=soils("clay", "sand")),
        model_of(tmp_path, inputs=soils("sand", "clay")),
    ]
    assert len({first, *(spec.fingerprint for spec in others)}) == 4
