"""Each public name has a numpydoc docstring that fits its signature, and an example that runs."""

import doctest
import inspect
import re

import pytest

import corrsens as cs

# The sections of numpydoc that are in use, in its order.
SECTIONS = [
    *("Parameters", "Attributes", "Returns", "Raises", "Warns"),
    *("See Also", "Notes", "References", "Examples"),
]
# Users get these from functions, and never call them.
NOT_CALLED = {"CorrsensError", "CorrsensWarning", "Plan", "Result", "Surrogate", "Benchmark"}


def public():
    found = {"corrsens": cs, "Benchmark": cs.testfunctions.Benchmark}
    for module in (cs, cs.testfunctions):
        found |= {name: getattr(module, name) for name in module.__all__ if name != "__version__"}
    for name, thing in list(found.items()):
        if inspect.isclass(thing):
            for member in vars(thing):
                value = getattr(thing, member)
                if not member.startswith("_") and (callable(value) or isinstance(value, property)):
                    found[f"{name}.{member}"] = value
    return found


PUBLIC = public()


def sections(thing):
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(thing.__doc__), flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True))


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_prints_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # No name is given to it, so that it also runs where a reader pastes it.
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {}, name, None, None)
    assert any(step.want for step in example.examples)
    report = []
    failed, _ = doctest.DocTestRunner(verbose=False).run(example, out=report.append)
    assert not failed, "".join(report)


@pytest.mark.parametrize("name", PUBLIC)
def test_the_sections_are_complete_and_in_order(name):
    thing = PUBLIC[name]
    found = sections(thing)
    assert list(found) == [section for section in SECTIONS if section in found]
    assert ">>>" in found["Examples"]
    if inspect.isroutine(thing) or isinstance(thing, property):
        assert "Returns" in found
    listed = re.findall(r"^\.\. \[(\d+)\]", found.get("References", ""), flags=re.M)
    assert set(re.findall(r"\[(\d+)\]_", thing.__doc__)) <= set(listed)


@pytest.mark.parametrize("name", [n for n in PUBLIC if callable(PUBLIC[n]) and n not in NOT_CALLED])
def test_the_parameters_and_defaults_are_those_of_the_signature(name):
    parameters = inspect.signature(PUBLIC[name]).parameters
    text = sections(PUBLIC[name]).get("Parameters", "")
    documented = dict(re.findall(r"^\**(\w+)(.*)\n {4}\S", text, flags=re.M))
    assert list(documented) == [key for key in parameters if key != "self"]
    for key, kind in documented.items():
        default = parameters[key].default
        if default is None:
            assert kind.endswith(", optional"), key
        elif default is not inspect.Parameter.empty:
            assert kind.replace('"', "'").endswith(f", default {default!r}"), key
