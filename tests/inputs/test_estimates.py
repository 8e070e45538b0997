"""Estimates and problems from other packages keep their names, or the difference is said."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from SALib import ProblemSpec

import corrsens as cs

COVAR = np.array([[4.0, 3], [3, 9]])
PROBLEM = {"names": ["a", "b"], "bounds": [[1, 2], [3, 4]]}


def parameter(value, *, vary=True, expr=None):
    """What corrsens uses of lmfit's Parameter."""
    return SimpleNamespace(value=value, vary=vary, expr=expr)


def moments(inputs):
    """The name, mean and sd of each input. Four standard errors do not reach the first decimal."""
    x = cs.sample(inputs, 2**16, rng=0)
    return list(zip(inputs.names, x.mean(axis=0).round(1), x.std(axis=0).round(1), strict=True))


@pytest.mark.parametrize("wrap", [parameter, float])
@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (None, [("tau", 1, 2), ("amp", 5, 3)]),
        (["amp", "tau"], [("amp", 5, 3), ("tau", 1, 2)]),
        (["p", "q"], [("p", 1, 2), ("q", 5, 3)]),
    ],
)
def test_a_mapping_of_means_gives_the_names(names, expected, wrap):
    inputs = cs.Inputs.normal({"tau": wrap(1), "amp": wrap(5)}, COVAR, names=names)
    assert (moments(inputs), inputs.correlation[0, 1]) == (expected, 0.5)


def labelled(*labels):
    return pd.DataFrame(COVAR, index=labels, columns=labels)


@pytest.mark.parametrize("labels", [("p", "q"), ("tau", "q")])
@pytest.mark.parametrize("has_names", [False, True])
def test_other_labels_on_lmfits_covariance_rename_its_parameters(labels, has_names):
    parameters = {"tau": parameter(1), "amp": parameter(5)}
    inputs = cs.Inputs.normal(parameters, labelled(*labels), names=labels if has_names else None)
    assert moments(inputs) == [(labels[0], 1, 2), (labels[1], 5, 3)]


def test_the_parameters_own_names_on_the_covariance_are_matched_in_any_order():
    inputs = cs.Inputs.normal({"tau": parameter(1), "amp": parameter(5)}, labelled("amp", "tau"))
    assert moments(inputs) == [("tau", 1, 3), ("amp", 5, 2)]


@pytest.mark.parametrize(
    ("wrap", "labels", "names"),
    [
        (parameter, ("amp", "q"), None),
        (parameter, ("p", "q"), ["amp", "tau"]),
        (float, ("p", "q"), None),
    ],
)
def test_other_labels_are_refused_where_their_order_is_in_doubt(wrap, labels, names):
    with pytest.raises(cs.CorrsensError, match="covariance is not labelled like the inputs"):
        cs.Inputs.normal({"tau": wrap(1), "amp": wrap(5)}, labelled(*labels), names=names)


def test_lmfits_covariance_covers_only_the_parameters_that_vary():
    parameters = {"base": parameter(7, vary=False), "tau": parameter(1), "amp": parameter(5)}
    with pytest.warns(cs.CorrsensWarning, match="held at its value.*base = 7"):
        inputs = cs.Inputs.normal(parameters, COVAR)
    assert moments(inputs) == [("base", 7, 0), ("tau", 1, 2), ("amp", 5, 3)]


def test_a_parameter_that_lmfit_computes_is_not_held_in_silence():
    twice = parameter(2, vary=False, expr="2*tau")
    with pytest.warns(cs.CorrsensWarning) as warnings:
        cs.Inputs.normal({"tau": parameter(1), "twice": twice, "amp": parameter(5)}, COVAR)
    assert "computes 'twice' from other parameters" in str(warnings[0].message)


def test_a_fit_without_a_covariance_is_refused():
    with pytest.raises(cs.CorrsensError, match="did the fit estimate its uncertainties"):
        cs.Inputs.normal({"tau": parameter(1)}, None)


@pytest.mark.parametrize(
    ("key", "advice"),
    [("distributions", "'dists'"), ("Groups", "'groups'"), ("corr", "argument `correlation`")],
)
def test_an_unknown_key_of_a_salib_problem_is_said(key, advice):
    with pytest.warns(cs.CorrsensWarning, match=f"'{key}' of the SALib problem .*{advice}"):
        cs.Inputs.from_salib({**PROBLEM, key: ["norm", "norm"]})


def test_the_keys_that_salib_adds_need_no_warning():
    problem = ProblemSpec({**PROBLEM, "outputs": ["y"]}).sample_latin(4, seed=0)
    assert cs.Inputs.from_salib(problem).names == ("a", "b")
