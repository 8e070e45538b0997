"""Local sensitivity: derivatives at one point."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from corrsens._arrays import Floats, as_mapping
from corrsens._errors import CorrsensError, listing, require_between, suggestion
from corrsens._inputs.inputs import Inputs
from corrsens._inputs.joint import Joint, Structure
from corrsens._methods.designs.blocks import Design
from corrsens._methods.method import Method
from corrsens._methods.outputs.outputs import Outputs
from corrsens._methods.outputs.rounding import constant_note, output_range
from corrsens._methods.plan import Plan, make_plan
from corrsens._results.bootstrap import Bootstrap, ratio, without_interval
from corrsens._results.findings import Findings
from corrsens._results.measures import DERIVATIVE, DERIVATIVE_NORMALIZED
from corrsens._results.notes import Note

# Two changes that differ by this share of the largest get a note. Ours, by judgement: a lower
# limit finds milder kinks, and takes more smooth curvature for one.
_KINK = 0.1


def plan_local(
    inputs: Inputs, at: Mapping[str, float] | None = None, *, relative_step: float = 1e-3
) -> Plan:
    """Plan the derivatives at a point, by second-order differences in 2k + 1 runs.

    Derivatives describe the model near that point only. The normalised derivative is the derivative
    times the input's standard deviation, over that of the linearised model.

    Parameters
    ----------
    inputs : Inputs
        The model's k inputs, with their distributions and their correlation.
    at : mapping from str to float, optional
        The point, as values by name. Other inputs stand at their medians.
    relative_step : float, default 0.001
        Each step, as a share of the input's interquartile range. It turns inwards at a bound.

    Returns
    -------
    Plan
        The points at which to run the model. Its `Plan.run` or `Plan.analyze` gives the measures
        ``derivative`` and ``derivative_normalized``.

    Raises
    ------
    CorrsensError
        If `at` names an unknown input, or a value that the input cannot take.

    See Also
    --------
    plan_screening : Differences over the whole range of the inputs.

    Examples
    --------
    The gradient of a² b at (3, 2) is (12, 9).

    >>> from scipy import stats
    >>> import corrsens as cs
    >>> inputs = cs.Inputs({"a": stats.uniform(0, 4), "b": stats.norm(2, 1)})
    >>> result = cs.plan_local(inputs, at={"a": 3}).run(lambda x: x[:, 0] ** 2 * x[:, 1])
    >>> result.to_frame().query("measure == 'derivative'")["value"].round(2).tolist()
    [12.0, 9.0]
    """
    point = None if at is None else as_mapping(at, "at takes the names of inputs with their values")
    return make_plan(inputs, Local(at=point, relative_step=relative_step), 0)


@dataclass(frozen=True, kw_only=True)
class Local(Method):
    name = "local"
    takes_discrete = False
    instead_for_discrete = "the method screening (plan_screening)"
    averages_blocks = False

    at: dict[str, float] | None = None
    relative_step: float = 1e-3

    def __post_init__(self) -> None:
        require_between("relative_step", self.relative_step, 0, 0.25)

    def stream(self) -> dict[str, Any]:
        return {"design": "local", "at": self.at, "relative_step": self.relative_step}

    def check(self, joint: Joint) -> None:
        super().check(joint)
        joint.require_conditionable(self.name)

    def shape(self, joint: Joint) -> tuple[int, int]:
        for name, value in (self.at or {}).items():
            if name not in joint.names:
                raise CorrsensError(
                    f"at names the unknown {name!r}; {suggestion(name, joint.names)}"
                )
            require_between(f"at[{name!r}]", value)
            low, high = joint.marginals[joint.names.index(name)].support
            if not low <= value <= high:
                raise CorrsensError(f"at[{name!r}] is {value:g}, outside [{low:g}, {high:g}]")
        return 1, 2 * joint.k + 1

    def draw(self, structure: Structure, rng: np.random.Generator) -> Design:
        return {"a": np.full((1, structure.k), 0.5)}

    def transform(self, joint: Joint, design: Design) -> Floats:
        lower, median, upper = np.array(
            [m.from_unit(np.array([0.25, 0.5, 0.75])) for m in joint.marginals]
        ).T
        centre = np.array(
            [(self.at or {}).get(name, x) for name, x in zip(joint.names, median, strict=True)]
        )
        step = self.relative_step * (upper - lower)
        low, high = np.array([marginal.support for marginal in joint.marginals]).T
        forth = np.where(centre + step > high, -2 * step, step)
        back = np.where(centre - step < low, 2 * step, -step)
        if (lost := step < 1e3 * np.spacing(np.abs(centre))).any():
            raise CorrsensError(
                f"the step of {listing(np.array(joint.names)[lost])} would be lost in rounding; "
                f"raise relative_step"
            )
        return (centre + np.vstack([np.zeros(joint.k), np.diag(forth), np.diag(back)]))[None]

    def measure(
        self, joint: Joint, design: Design, x: Floats, y: Outputs, bootstrap: Bootstrap
    ) -> Findings:
        findings, centre = Findings(y.names), x[0, 0]
        h1, h2 = np.diagonal((x[0, 1:] - centre).reshape(2, joint.k, joint.k), axis1=1, axis2=2)
        sd = np.where(np.isfinite(joint.sd), joint.sd, np.nan)
        varies = np.array([output_range(values) > 0 for values in y.values])
        changes = np.where(varies[:, None], y.values[:, 0, 1:] - y.values[:, 0, :1], 0)
        slope1, slope2 = changes[:, : joint.k] / h1, changes[:, joint.k :] / h2
        # The (outputs, inputs) slopes at the centre of the parabola through the three points.
        gradient = (slope1 * h2 - slope2 * h1) / (h2 - h1)
        effects = [gradient]
        if joint.dependent:
            stretch = _stretch(joint, centre)
            followed = ratio((joint.matrix @ (gradient * stretch).T).T, stretch)
            effects.insert(0, np.where(joint.linked, followed, gradient))
        spread = np.sqrt(np.vecdot((gradient * sd) @ joint.matrix, gradient * sd))
        found = [
            {
                DERIVATIVE: without_interval(effect),
                DERIVATIVE_NORMALIZED: without_interval(ratio(effect * sd, spread[:, None])),
            }
            for effect in effects
        ]
        findings.add_effects(y.names, joint.effects, joint.names, found)
        for name, series in y.layout.series.items():
            # The root mean square over the points, weighted by their linearised variances.
            rows, weights = series.columns, series.weights
            variance = weights @ spread[rows] ** 2
            sizes = [np.sqrt(ratio(weights @ (e[rows] * sd) ** 2, variance)) for e in effects]
            found = [{DERIVATIVE_NORMALIZED: without_interval(size[None])} for size in sizes]
            findings.add_effects([name], joint.effects, joint.names, found)
        largest = np.abs(gradient * h1).max(axis=1, keepdims=True)
        rough = np.abs((slope1 - slope2) * h1) > _KINK * largest
        for n, (output, values) in enumerate(y.items()):
            if not varies[n] and np.ptp(values) > 0:
                undefined = "its derivatives are zero, and the normalised ones"
                findings.notes.append(constant_note(output, values, undefined))
            elif not spread[n] > 0:
                text = (
                    "The normalised derivatives of {name} are undefined: {it} is constant near "
                    "the point, or an input has no standard deviation."
                )
                findings.notes.append(Note("flat", text, [output]))
            if names := np.array(joint.names)[rough[n]].tolist():
                text = (
                    "For {output}, the two slopes of {inputs} disagree: the model has a kink or "
                    "an extremum there, or noise that needs a larger relative_step."
                )
                findings.notes.append(Note("kink", text, [output], names))
        return findings


def _stretch(joint: Joint, centre: Floats) -> Floats:
    """dx/dz at the point: how far each input moves for a small step of its normal score."""
    stretch = []
    for marginal, value in zip(joint.marginals, centre, strict=True):
        z, x, weights = marginal.quadrature
        score = np.interp(value, x[weights > 0], z[weights > 0])
        inside = marginal.support[0] < value < marginal.support[1]
        stretch.append(
            np.diff(marginal.from_score(score + np.array([-1e-4, 1e-4])))[0] / 2e-4 * inside
        )
    return np.array(stretch)
