"""The inputs of a study, from their description."""

from corrsens._inputs.distributions import named_marginal
from corrsens._inputs.inputs import Inputs
from corrsens._studyfile.spec import InputsSpec


def make_inputs(spec: InputsSpec) -> Inputs:
    inputs = Inputs(
        {name: named_marginal(**marginal) for name, marginal in spec["marginals"]},
        spec["correlation"],
        correlation_kind=spec["correlation_kind"],
        groups=spec["groups"],
    )
    return inputs.fix(spec["fixed"]) if spec["fixed"] else inputs
