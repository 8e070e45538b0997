"""The exact values against figures that were computed independently of this project."""

import numpy as np
import pytest
from literal import RadialBlocks
from support import THESIS_R, assert_near, ignoring_notes

import corrsens as cs
from corrsens import testfunctions as functions


@pytest.mark.parametrize(
    ("f", "key", "reference", "decimals"),
    [
        (functions.ishigami(), ("plain", "first_order"), [0.3139, 0.4424, 0], 4),
        (functions.ishigami(), ("plain", "total_order"), [0.5576, 0.4424, 0.2437], 4),
        (
            functions.linear(correlation=THESIS_R),
            ("correlated", "total_order"),
            [0.9413, 0.6491, 0.3538],
            4,
        ),
        (
            functions.linear(correlation=THESIS_R),
            ("uncorrelated", "first_order"),
            [0.0066, 0.0079, 0.0347],
            4,
        ),
        (functions.linear([2, 1], [1, 3]), ("plain", "mu"), [2, 1], 9),
        (functions.modified_morris(), ("plain", "mu_star"), [90.05, 71.045, 41.47, 20.825], 3),
        (functions.modified_morris(), ("plain", "sigma"), [31.091, 26.142, 17.326, 11.550], 3),
    ],
)
def test_exact_values_are_the_reference_values(f, key, reference, decimals):
    np.testing.assert_allclose(f.exact[key], reference, atol=10.0**-decimals / 2)


@ignoring_notes
@pytest.mark.parametrize("name", functions.__all__)
def test_each_function_has_the_indices_that_it_claims(name):
    f = getattr(functions, name)()
    result = cs.plan_sobol(f.inputs, 2**13, rng=0).run(f)
    errors = RadialBlocks(f, f.inputs).sobol_errors(2**13)
    for measure in ("first_order", "total_order"):
        assert_near(result, measure, f.exact["plain", measure], errors[measure])


def test_points_of_another_width_are_refused():
    with pytest.raises(cs.CorrsensError, match="takes 3 inputs"):
        functions.ishigami()(np.ones((5, 4)))
