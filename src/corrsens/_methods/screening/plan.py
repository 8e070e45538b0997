"""The options of a screening, and the points that they lead to."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from corrsens._arrays import Bools, Floats, Seed, first_true
from corrsens._errors import CorrsensError, require_between, require_choice, require_count
from corrsens._inputs.inputs import Inputs
from corrsens._inputs.joint import Joint, Structure
from corrsens._methods.designs import blocks as designs
from corrsens._methods.designs import transform
from corrsens._methods.designs.blocks import Design
from corrsens._methods.designs.transform import Pairs
from corrsens._methods.method import Method
from corrsens._methods.outputs.outputs import Outputs
from corrsens._methods.plan import Plan, make_plan
from corrsens._methods.screening import measures, selection
from corrsens._results.bootstrap import Bootstrap
from corrsens._results.findings import Findings
from corrsens._results.notes import Note
from corrsens._results.reporting import Reporting

DESIGNS = ("radial", "trajectory", "radial_single_stream")
SCHEMES = ("shared", "rotated")
# A tail of more than this probability that a grid leaves out is worth a note. Ours, by judgement.
_UNSEEN = 1e-3


def plan_screening(
    inputs: Inputs,
    blocks: int = 100,
    *,
    design: str = "radial",
    scheme: str | None = None,
    levels: int | None = None,
    numeric_zero: float | None = None,
    candidates: int | None = None,
    selection: str = "elimination",
    rng: Seed = None,
) -> Plan:
    """Plan a screening by elementary effects, to find the inputs that matter in few runs.

    An elementary effect is the change of the output over the change of one input [1]_. Over many
    points, ``mu_star`` (the mean absolute effect) says how much an input matters, ``mu`` (the mean)
    in which direction, and ``sigma`` (the standard deviation) how far it acts nonlinearly or
    together with others. Each has a ``_normalized`` form that is free of units.

    With correlated inputs there are two effects [2]_ [3]_. In the correlated effect the other
    inputs follow the change, and in the uncorrelated effect they stay put.

    Parameters
    ----------
    inputs : Inputs
        The model's k inputs, with their distributions and their correlation.
    blocks : int, default 100
        How many effects to compute for each input. More blocks keep the earlier ones, unless
        `candidates` is given.
    design : {"radial", "trajectory", "radial_single_stream"}, default "radial"
        Steps from one base point between scrambled Sobol' points, or steps in turn on a grid. The
        last design fills the space badly, and serves only to reproduce [3]_.
    scheme : {"shared", "rotated"}, optional
        For correlated inputs. ``"shared"``, the default of the radial design, has one base point
        for both effects and at most 2k + 1 runs a block. ``"rotated"`` is that of [3]_, with 3k
        runs, or 3k + 1 for trajectories. Independent inputs need k + 1.
    levels : int, optional
        The even number of grid points of a trajectory; 4 by default.
    numeric_zero : float, optional
        The probability ε that stands for the grid's 0, as 1 - ε does for its 1. By default bounded
        independent inputs reach their bounds, and all others use ε = 1 / (2·levels).
    candidates : int, optional
        Draw this many trajectories, and keep the `blocks` that are spread best.
    selection : {"elimination", "exhaustive"}, default "elimination"
        How to choose among the candidates: by removing one at a time [4]_, or by trying all
        combinations [5]_.
    rng : int or numpy.random.Generator, optional
        The seed of the design. Without one, each call gives other points.

    Returns
    -------
    Plan
        The points at which to run the model. Its `Plan.run` or `Plan.analyze` gives the `Result`.

    Raises
    ------
    CorrsensError
        If an option is out of range, or does not go with the design or the inputs.

    See Also
    --------
    plan_sobol : Shares of the variance, for more runs.
    Result.fixing : Which inputs can be fixed.

    Notes
    -----
    `Plan.analyze` and `Plan.run` take two more options. ``step="input"``, the default, divides by
    the change of the input, and ``step="unit"`` by the step in the unit cube. ``ddof=1``, the
    default, divides σ² by blocks - 1, and ``ddof=0`` by blocks.

    A discrete input often does not move in a step. Such a block counts for ``total_order`` and the
    verdict, and is left out of the input's elementary effects. A category has none.

    References
    ----------
    .. [1] Morris, M. D. (1991). Factorial sampling plans for preliminary computational experiments.
       Technometrics 33(2), 161-174.
    .. [2] Ge, Q. and Menendez, M. (2017). Extending Morris method for qualitative global
       sensitivity analysis of models with dependent inputs. Reliability Engineering & System Safety
       162, 28-39.
    .. [3] Stenzel, T. (2020). Uncertainty Quantification for an Eckstein-Keane-Wolpin model with
       correlated input parameters. Master's thesis, University of Bonn.
    .. [4] Ge, Q. and Menendez, M. (2014). An efficient sensitivity analysis approach for
       computationally expensive microscopic traffic simulation models. International Journal of
       Transportation 2(2), 49-64.
    .. [5] Campolongo, F., Cariboni, J. and Saltelli, A. (2007). An effective screening design for
       sensitivity analysis of large models. Environmental Modelling & Software 22(10), 1509-1518.

    Examples
    --------
    Describe the inputs, and write the model as a function of an array with a row for each run and
    a column for each input.

    >>> from scipy import stats
    >>> import corrsens as cs
    >>> inputs = cs.Inputs(
    ...     {"a": stats.norm(0, 1), "b": stats.norm(0, 1), "c": stats.uniform(0, 1)},
    ...     correlation=[[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]],
    ... )
    >>> def model(x):
    ...     return 2 * x[:, 0] + x[:, 1] + 0.01 * x[:, 2]
    >>> plan = cs.plan_screening(inputs, blocks=64, rng=0)
    >>> result = plan.run(model)

    The uncorrelated effects are the model's slopes. The correlated effect of ``a`` is 2 + 0.5 · 1,
    since ``b`` follows it by half a step.

    >>> frame = result.to_frame().query("measure == 'mu_star'")
    >>> print(frame[["input", "effect", "value"]].round(2).to_string(index=False))
    input       effect  value
        a   correlated   2.50
        b   correlated   2.00
        c   correlated   0.01
        a uncorrelated   2.00
        b uncorrelated   1.00
        c uncorrelated   0.01
    >>> print(result.fixing()[["input", "verdict"]].to_string(index=False))
    input verdict
        a matters
        b matters
        c fixable

    A model that is no Python function can be run anywhere, at the rows of ``plan.points``:

    >>> y = model(plan.points)
    >>> result = plan.analyze(y)
    """
    method = Screening(
        blocks=blocks,
        design=design,
        scheme=scheme,
        levels=levels,
        numeric_zero=numeric_zero,
        candidates=candidates,
        selection=selection,
    )
    return make_plan(inputs, method, rng)


@dataclass(frozen=True, kw_only=True)
class Screening(Method):
    name = "screening"
    takes_groups = True
    reporting = Reporting(moves_inputs_alone=True)
    analysis_options = ("step", "ddof")

    blocks: int = 100
    design: str = "radial"
    scheme: str | None = None
    levels: int | None = None
    numeric_zero: float | None = None
    candidates: int | None = None
    selection: str = "elimination"
    step: str = "input"
    ddof: int = 1

    def __post_init__(self) -> None:
        require_count("blocks", self.blocks)
        require_choice("design", self.design, DESIGNS)
        require_choice("selection", self.selection, selection.SELECTIONS)
        require_choice("step", self.step, ("input", "unit"))
        if self.ddof not in (0, 1):
            raise CorrsensError(f"ddof must be 0 or 1, not {self.ddof!r}")
        if self.scheme is None:
            object.__setattr__(self, "scheme", "shared" if self.design == "radial" else "rotated")
        require_choice("scheme", self.scheme, SCHEMES)
        if self.candidates is None and self.selection != "elimination":
            raise CorrsensError("selection needs candidates: how many trajectories to choose from")
        if self.on_grid:
            self._check_grid()
            return
        for option in ("levels", "numeric_zero", "candidates"):
            if getattr(self, option) is not None:
                raise CorrsensError(f"{option} applies only to the design 'trajectory'")

    def _check_grid(self) -> None:
        object.__setattr__(self, "levels", self.grid_levels)
        designs.require_levels(self.grid_levels)
        if self.scheme == "shared":
            raise CorrsensError("the scheme 'shared' applies only to radial designs")
        if self.numeric_zero is not None:
            require_between("numeric_zero", self.numeric_zero, 0, 0.5)
        if self.candidates is not None:
            require_count("candidates", self.candidates, self.blocks)

    @property
    def on_grid(self) -> bool:
        return self.design == "trajectory"

    @property
    def representative(self) -> bool:
        """Whether the points follow the inputs' distribution, as total indices need."""
        return self.design == "radial"

    @property
    def gives_verdicts(self) -> bool:
        """The single stream's points neither follow the inputs' distribution nor span a grid."""
        return self.representative or self.on_grid

    @property
    def takes_discrete(self) -> bool:
        return self.representative

    @property
    def grid_levels(self) -> int:
        return 4 if self.levels is None else self.levels

    def _rotates(self, joint: Joint) -> bool:
        return joint.dependent and self.scheme == "rotated"

    def stream(self) -> dict[str, Any]:
        if self.design == "radial":
            return designs.radial_stream()
        selected = [self.selection, self.candidates, self.blocks] if self.candidates else None
        return {"design": self.design, "levels": self.levels, "selected": selected}

    def check(self, joint: Joint) -> None:
        joint.require_conditionable(self.name)
        if not self.takes_discrete:
            joint.require_continuous(f"the design {self.design!r}", "the design 'radial'")
        if joint.grouped and joint.dependent and (self.scheme == "rotated" or self.step == "unit"):
            raise CorrsensError(
                "groups among correlated inputs need the defaults: the design 'radial', the scheme "
                "'shared' and the step 'input'"
            )

    def shape(self, joint: Joint) -> tuple[int, int]:
        if self.candidates is not None:
            rows = len(joint.factors) + 1
            selection.require_feasible(self.selection, self.candidates, self.blocks, rows)
        if self._rotates(joint):
            return self.blocks, 3 * joint.k + (1 if self.on_grid else 0)
        return self.blocks, transform.shared_size(joint)

    def draw(self, structure: Structure, rng: np.random.Generator) -> Design:
        if self.design == "radial":
            return designs.radial(self.blocks, structure.k, rng)
        if not self.on_grid:
            return designs.radial_single_stream(self.blocks, structure.k)
        count, levels = self.candidates or self.blocks, self.grid_levels
        drawn = designs.trajectories(
            count, structure.factor_of, levels, rng, shuffle=not structure.dependent
        )
        if count == self.blocks:
            return drawn
        rows = designs.trajectory_rows(
            drawn["a"], drawn["b"], drawn["turn"][:, structure.factor_of]
        )
        chosen = selection.select(self.selection, selection.distances(rows, levels), self.blocks)
        return {key: array[chosen] for key, array in drawn.items()}

    def transform(self, joint: Joint, design: Design) -> Floats:
        a, b = design["a"], design["b"]
        if self._rotates(joint):
            za, zb = (
                transform.grid_scores(u, self.grid_zero) if self.on_grid else ndtri(u)
                for u in (a, b)
            )
            points = transform.rotated_points(joint, za, zb, stairs=self.on_grid)
        elif self.on_grid:
            start, end = self._grid_values(joint, np.stack([a, b]))
            points = designs.trajectory_rows(start, end, design["turn"][:, joint.factor_of])
        else:
            points = transform.shared_points(joint, a, b)
        for pairs in self.pairs(joint, design):
            before, after = transform.stepped_values(joint, points, pairs)
            if place := first_true((before == after) & ~joint.discrete):
                block, i = place
                raise CorrsensError(
                    f"input {joint.names[i]!r} does not move in block {block}: its distribution is "
                    f"too concentrated near {before[block, i]:g} for floating-point numbers. "
                    f"Rescale it, or use plan_sobol, which divides by no step"
                )
        return points

    @property
    def grid_zero(self) -> float:
        # The default is the middle of the outermost of `levels` equally likely intervals.
        return self.numeric_zero or 1 / (2 * self.grid_levels)

    def cut_short(self, joint: Joint) -> Bools:
        """The inputs whose grid ends at the numeric zero, and not at their bounds."""
        always = self.numeric_zero is not None or joint.dependent
        return np.array([always or not marginal.bounded for marginal in joint.marginals])

    def _grid_values(self, joint: Joint, u: Floats) -> Floats:
        """The values of independent inputs; each point of the grid is transformed once."""
        top = self.grid_levels - 1
        grid = np.tile(np.linspace(0, 1, top + 1)[:, None], joint.k)
        cut = self.cut_short(joint)
        grid[0, cut] = grid[-1, cut] = 0.5
        values = joint.from_unit(grid)
        if cut.any():
            ends = transform.grid_scores(np.tile([[0.0], [1.0]], joint.k), self.grid_zero)
            values[::top, cut] = joint.from_scores(ends)[:, cut]
        return values.take((u * top + 0.5).astype(int) * joint.k + np.arange(joint.k))

    def pairs(self, joint: Joint, design: Design) -> tuple[Pairs, ...]:
        """The pairs of rows of the correlated and the uncorrelated effect, or of the only one."""
        if self._rotates(joint):
            return transform.rotated_pairs(joint.k, stairs=self.on_grid)
        if self.on_grid:
            return (Pairs(design["turn"], design["turn"] + 1),)
        return transform.shared_pairs(joint)[: 2 if joint.dependent else 1]

    def unit_steps(self, joint: Joint, design: Design) -> tuple[Floats, ...]:
        if joint.dependent and not self._rotates(joint):
            return transform.shared_unit_steps(joint, design["a"], design["b"])
        return (design["b"] - design["a"],) * 2

    def measure(
        self, joint: Joint, design: Design, x: Floats, y: Outputs, bootstrap: Bootstrap
    ) -> Findings:
        units = self.unit_steps(joint, design) if self.step == "unit" else (None, None)
        steps = [
            measures.Steps(joint, x, pairs, unit, representative=self.representative)
            for pairs, unit in zip(self.pairs(joint, design), units, strict=False)
        ]
        findings = measures.measure(joint, x, y, bootstrap, steps, self.ddof, on_grid=self.on_grid)
        if self.representative:
            findings.draws = y.values[:, :, 0].copy()
        if self.on_grid:
            findings.notes += self._notes_on_grid(joint)
        return findings

    def _notes_on_grid(self, joint: Joint) -> list[Note]:
        notes, names = [], np.array(joint.names)
        if unscaled := names[~np.isfinite(joint.sd)].tolist():
            text = "The output's variance counts only as much of {inputs} as the grid covers."
            notes.append(Note("grid_variance", text, inputs=unscaled, warning=False))
        if self.grid_zero > _UNSEEN and (cut := names[self.cut_short(joint)].tolist()):
            text = (
                "The grid leaves out the outer {figure:.1%} on each side of {inputs}. What the "
                "model does there is in no measure or verdict; the radial design has no such gap."
            )
            notes.append(Note("grid_tails", text, (), cut, [self.grid_zero], warning=False))
        text = (
            "Trajectories take one size of step, and miss an effect with that period. The radial "
            "design takes all sizes."
        )
        return [*notes, Note("grid_period", text, warning=False)]
