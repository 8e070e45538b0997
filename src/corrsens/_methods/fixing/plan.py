"""The cost of fixing or tying each input alone, or named sets of inputs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from corrsens._arrays import Bools, Floats, Seed, as_mapping, as_names
from corrsens._errors import CorrsensError, listing, require_count
from corrsens._inputs.impossible_points import fixing_cautions, tying_cautions
from corrsens._inputs.inputs import Inputs
from corrsens._inputs.joint import Joint, Structure
from corrsens._inputs.ties import Ties
from corrsens._methods.designs.blocks import Design
from corrsens._methods.designs.samples import unit_sample
from corrsens._methods.fixing import notes
from corrsens._methods.fixing.categories import blocks_for_categories, rare_category_note
from corrsens._methods.fixing.error import UNBOUNDED, Scale, fixing_error
from corrsens._methods.fixing.values import as_values, fixing_values, values_keeping_constraints
from corrsens._methods.method import Method
from corrsens._methods.outputs.outputs import Outputs
from corrsens._methods.outputs.pooling import Fraction
from corrsens._methods.plan import Plan, make_plan
from corrsens._results.bootstrap import Bootstrap, Resamples, ratio
from corrsens._results.findings import Findings
from corrsens._results.measures import FIXING_ERROR, MEAN_CHANGE, VARIANCE_CHANGE, Effect
from corrsens._results.notes import Note
from corrsens._results.series import Layout


def plan_fixing(
    inputs: Inputs,
    blocks: int = 128,
    *,
    sets: Mapping[str, Sequence[str]] | None = None,
    at: Mapping[str, float | str] | None = None,
    tie: bool = False,
    rng: Seed = None,
) -> Plan:
    """Plan to measure what it costs to fix each input alone, or each of some sets.

    A block is one draw of the inputs, and the same draw with each set fixed in turn. The fixing
    error is the mean squared change of the output, as a share of its variance [1]_. It holds for
    any dependence between the inputs.

    Parameters
    ----------
    inputs : Inputs
        The model's k inputs, with their distributions and their correlation.
    blocks : int, default 128
        The number of blocks. Each takes one run more than there are sets.
    sets : mapping from str to sequence of str, optional
        Sets of inputs or groups, each under a name of your choice. By default, each input or group
        is a set of its own.
    at : mapping from str to float or str, optional
        The values at which to fix, by name; labels for categories. Other inputs are fixed at their
        medians, or their likeliest categories.
    tie : bool, default False
        Measure the cost of tying: each set follows the inputs outside it, as after `Inputs.tie`.
        `at` then counts only for a member that depends on none of those.
    rng : int or numpy.random.Generator, optional
        The seed of the draws. Without one, each call gives other points.

    Returns
    -------
    Plan
        The points at which to run the model. Its `Plan.run` or `Plan.analyze` gives the measures
        ``fixing_error``, ``variance_change`` (relative) and ``mean_change`` (in standard
        deviations of the output).

    Raises
    ------
    CorrsensError
        If `sets` or `at` names an unknown input, a set splits a group, or a value is one that its
        input cannot take.

    Warns
    -----
    CorrsensWarning
        If a set breaks a linear constraint of a table of draws, or its ties leave their range.

    See Also
    --------
    find_fixable : Search for a large set that costs little.

    Notes
    -----
    The cost of a set is not the sum of its members' costs, and can be below each of them.

    References
    ----------
    .. [1] Sobol', I. M., Tarantola, S., Gatelli, D., Kucherenko, S. S. and Mauntz, W. (2007).
       Estimating the approximation error when fixing unessential factors in global sensitivity
       analysis. Reliability Engineering & System Safety 92(7), 957-960.

    Examples
    --------
    Two inputs nearly cancel. Fixing one of them is costly, and fixing both is not.

    >>> import corrsens as cs
    >>> inputs = cs.Inputs.normal([0, 0, 0], [[1, 0.99, 0], [0.99, 1, 0], [0, 0, 4]])
    >>> sets = {"one": ["x1"], "both": ["x1", "x2"]}
    >>> plan = cs.plan_fixing(inputs, 1024, sets=sets, rng=0)
    >>> result = plan.run(lambda x: x[:, 0] - x[:, 1] + x[:, 2])
    >>> errors = result.to_frame().query("measure == 'fixing_error'")["value"]
    >>> round(float(errors.iloc[0]), 2), round(float(errors.iloc[1]), 3)
    (0.25, 0.005)
    """
    named = None
    if sets is not None:
        given = as_mapping(sets, "sets takes names with their lists of inputs")
        named = {name: list(as_names(of, f"the set {name!r}")) for name, of in given.items()}
    return make_plan(inputs, Fixing(blocks=blocks, sets=named, at=as_values(at), tie=tie), rng)


@dataclass(frozen=True, kw_only=True)
class Fixing(Method):
    name = "fixing"
    gives_verdicts = True
    takes_groups = True
    takes_rows = True
    # To drop a block that fails only with a set fixed would hide the worst that fixing does.
    essential_runs = slice(0, 1)

    blocks: int = 128
    sets: dict[str, list[str]] | None = None
    at: dict[str, float | str] | None = None
    tie: bool = False

    def __post_init__(self) -> None:
        require_count("blocks", self.blocks, 2)
        if not isinstance(self.tie, bool):
            raise CorrsensError(f"tie must be True or False, not {self.tie!r}")
        if self.sets is not None and not as_names(self.sets, "sets"):
            raise CorrsensError("sets is empty; leave it out to measure each input alone")

    def stream(self) -> dict[str, Any]:
        # A list, since the order of the sets is that of the runs.
        sets = None if self.sets is None else [sorted(members) for members in self.sets.values()]
        tie = {"tie": True} if self.tie else {}
        return {"design": "fixing", "sets": sets, "at": self.at, **tie}

    def shape(self, joint: Joint) -> tuple[int, int]:
        self._values(joint)
        return self.blocks, 1 + len(self._masks(joint))

    def cautions(self, joint: Joint) -> list[str]:
        if self.tie:
            return tying_cautions(joint, self._ties(joint))
        remedy = "Set the option tie"
        return fixing_cautions(joint, self._masks(joint), self._values(joint), remedy)

    def _values(self, joint: Joint) -> Floats:
        return (values_keeping_constraints if self.tie else fixing_values)(joint, self.at)

    def _ties(self, joint: Joint) -> Iterator[Ties]:
        values = self._values(joint)
        return (Ties(joint, mask, values) for mask in self._masks(joint))

    def _masks(self, joint: Joint) -> Bools:
        """(sets, inputs): which inputs each set fixes."""
        if self.sets is None:
            return np.asarray(joint.factor_of == np.arange(len(joint.factors))[:, None])
        return np.array([_mask(joint, name, members) for name, members in self.sets.items()])

    def draw(self, structure: Structure, rng: np.random.Generator) -> Design:
        return {"a": unit_sample("sobol", self.blocks, structure.k, rng)}

    def transform(self, joint: Joint, design: Design) -> Floats:
        x = joint.sample(design["a"])
        if self.tie:
            return np.stack([x, *(ties.apply(x) for ties in self._ties(joint))], axis=1)
        masks = np.vstack([np.zeros(joint.k, dtype=bool), self._masks(joint)])
        return np.where(masks, self._values(joint), x[:, None])

    def measure(
        self, joint: Joint, design: Design, x: Floats, y: Outputs, bootstrap: Bootstrap
    ) -> Findings:
        findings, resamples = Findings(y.names), bootstrap.over(len(x))
        names = joint.factors if self.sets is None else tuple(self.sets)
        findings.draws = y.values[:, :, 0].copy()
        if failures := int(np.sum(~np.isfinite(y.values).all(axis=0))):
            findings.notes.append(notes.failed_when_fixed_note(failures))
        elif len(names) == 1:
            findings.draws_fixed = y.values[:, :, 1].copy()
        for part in y.batches(len(names) * max(len(x), resamples.count)):
            scale = Scale(part.values[:, :, 0], Layout(part.names, {}))
            changes = scale.changes(part.values[:, :, 0], np.moveaxis(part.values[:, :, 1:], -1, 0))
            _add_errors(findings, part.names, names, scale, changes, bootstrap)
            of_variance, of_mean = _changes_of_moments(scale.y, changes, resamples)
            for measure, draws in ((VARIANCE_CHANGE, of_variance.value), (MEAN_CHANGE, of_mean)):
                findings.add(part.names, "plain", measure, names, resamples.interval(draws))
        for name in y.layout.series:
            _add_series(findings, name, names, y, bootstrap)
        needed = (self._masks(joint) * blocks_for_categories(joint)).max(axis=1)
        if (is_rare := needed > len(x)).any():
            high = findings.estimates[Effect.PLAIN, FIXING_ERROR].numbers[2]
            high[is_rare & ~np.isnan(high)] = np.inf
            remedy = f"It takes {needed.max():,} blocks"
            findings.notes.append(rare_category_note(list(compress(names, is_rare)), remedy))
        # The series have their own notes, from the sizes of their changes.
        points = y.layout.series_of.keys()
        findings.notes = [note for note in findings.notes if points.isdisjoint(note.outputs)]
        return findings


def _add_series(
    findings: Findings, name: str, sets: Sequence[str], y: Outputs, bootstrap: Bootstrap
) -> None:
    """Add the measures of a series. It has no change of the mean, whose signs would cancel."""
    columns = y.layout.series[name].columns
    drawn = y.values[columns, :, 0]
    alone = replace(y.layout.series[name], columns=np.arange(len(columns)))
    scale = Scale(drawn, Layout(y.layout.points(name), {name: alone}))
    resamples, sizes, of_variance = bootstrap.over(drawn.shape[1]), [], []
    for n in range(len(sets)):
        changes = scale.changes(drawn, y.values[columns, :, 1 + n])
        sizes.append(scale.sizes(changes))
        (gain, variance), _ = _changes_of_moments(scale.y, changes[None], resamples)
        of_variance.append(ratio(gain.sum(axis=1), variance.sum(axis=1)))
    _add_errors(findings, [name], sets, scale, np.array(sizes), bootstrap)
    numbers = resamples.interval(np.stack(of_variance, axis=-1))
    findings.add([name], "plain", VARIANCE_CHANGE, sets, numbers)


def _add_errors(
    findings: Findings,
    outputs: Sequence[str],
    sets: Sequence[str],
    scale: Scale,
    changes: Floats,
    bootstrap: Bootstrap,
) -> None:
    """Add the fixing errors and their notes, from the (sets, outputs, blocks) changes."""
    error = fixing_error(scale, changes, (1 - bootstrap.confidence) / 2)
    error[~scale.varies & (error == 0)] = np.nan
    if not bootstrap.resamples:
        error[1:] = np.nan
    findings.add(outputs, "plain", FIXING_ERROR, sets, error.swapaxes(1, 2))
    findings.notes += _notes(outputs, sets, scale, changes)


def _mask(joint: Joint, name: str, members: Sequence[str]) -> Bools:
    """Which inputs a named set fixes."""
    if not as_names(members, f"the set {name!r}"):
        raise CorrsensError(f"the set {name!r} is empty")
    mask = joint.named(members, f"the set {name!r} has")
    on_both_sides = np.intersect1d(joint.factor_of[mask], joint.factor_of[~mask])
    if split := [joint.factors[n] for n in on_both_sides]:
        raise CorrsensError(
            f"the set {name!r} has only a part of the group {listing(split)}, which is fixed as a "
            f"whole; name the group instead"
        )
    return mask


def _changes_of_moments(
    y: Floats, changes: Floats, resamples: Resamples
) -> tuple[Fraction, Floats]:
    """The relative change of the variance, and that of the mean in sds: (draws, outputs, sets)."""
    mean, square = np.moveaxis(resamples.means(np.stack([y, y**2]))[:, :, None], 1, 0)
    changes = np.where(np.abs(changes) < UNBOUNDED, changes, np.nan)
    terms = np.stack([changes, changes * (2 * y + changes)])
    of_mean, of_square = np.moveaxis(resamples.means(terms), 1, 0)
    variance = square - mean**2
    gain = of_square - of_mean * (2 * mean + of_mean)
    in_sds = ratio(of_mean, np.sqrt(np.maximum(variance, 0)))
    return Fraction(gain.swapaxes(1, 2), variance.swapaxes(1, 2)), in_sds.swapaxes(1, 2)


def _notes(
    outputs: Sequence[str], sets: Sequence[str], scale: Scale, changes: Floats
) -> list[Note]:
    found = []
    unchanged = np.abs(changes).max(axis=-1) == 0
    heavy = notes.has_heavy_tail(scale.deviations, changes)
    heavy &= np.abs(changes).max(axis=-1) < UNBOUNDED
    for n, output in enumerate(outputs):
        if not scale.varies[n]:
            found.append(notes.constant_note(output))
            continue
        if names := list(compress(sets, unchanged[:, n])):
            found.append(notes.no_change_note([output], names, changes.shape[-1], warning=True))
        if names := list(compress(sets, heavy[:, n])):
            found.append(notes.heavy_tail_note(output, names, "More blocks narrow the doubt"))
    return found
