"""The joint distribution of the inputs that vary: their marginals, dependence and groups."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np

from corrsens._arrays import Bools, Floats, Ints, as_names
from corrsens._errors import CorrsensError, listing, suggestion
from corrsens._inputs.definite import conflict, is_positive_definite
from corrsens._inputs.dependence import Dependence, GaussianCopula, Independence
from corrsens._inputs.draws import Draws
from corrsens._inputs.marginals import Marginal, Marginals


class Structure:
    """All that a design in the unit cube needs to know of the inputs."""

    def __init__(self, factor_of: Ints, *, dependent: bool) -> None:
        self.factor_of, self.k, self.dependent = factor_of, len(factor_of), dependent


class Joint(Structure):
    """A method asks it for what it needs, and is refused by name where the inputs lack that."""

    def __init__(
        self,
        names: tuple[str, ...],
        marginals: tuple[Marginal, ...],
        correlation: Floats | None,
        groups: Mapping[str, Sequence[str]],
        rows: Floats | None = None,
    ) -> None:
        """With the `rows` of a table of draws, marginals and correlation are those fitted to it."""
        self.names, self.marginals, self.correlation = (
            names,
            Marginals(marginals, names),
            correlation,
        )
        self.groups = groups
        # A factor is what moves as one and gets a measure: a group, or an input outside any.
        self.factors, factor_of = _factors(names, groups)
        self.grouped = len(self.factors) < len(names)
        self.dependence: Dependence = Independence(self.marginals)
        if correlation is not None and self.copula.linked.any():
            self.dependence = self.copula
        self.draws = None if rows is None else Draws(rows, self.dependence)
        self.dependence = self.draws or self.dependence
        self.linked = self.dependence.linked
        self.discrete = np.array([marginal.discrete for marginal in marginals], dtype=bool)
        self.categorical = np.array([bool(marginal.labels) for marginal in marginals], dtype=bool)
        super().__init__(factor_of, dependent=bool(self.linked.any()))
        self.effects = ("plain",) if correlation is None else ("correlated", "uncorrelated")

    def members(self, factor: int) -> Ints:
        return np.flatnonzero(self.factor_of == factor)

    def named(self, names: Iterable[str], what: str) -> Bools:
        """Which inputs these names of inputs and groups stand for. `what` begins an error."""
        found = np.zeros(self.k, dtype=bool)
        for name in names:
            if name in self.factors:
                found[self.members(self.factors.index(name))] = True
            elif name in self.names:
                found[self.names.index(name)] = True
            else:
                raise CorrsensError(
                    f"{what} {name!r}, which is no input that varies; "
                    f"{suggestion(name, self.factors)}"
                )
        return found

    @cached_property
    def alone(self) -> Bools:
        """Which factors are single inputs."""
        return np.bincount(self.factor_of) == 1

    @cached_property
    def first_members(self) -> Ints:
        """The first input of each factor."""
        return np.unique(self.factor_of, return_index=True)[1]

    def factors_with(self, inputs: Bools) -> Bools:
        """Which factors have one of these inputs."""
        return np.bincount(self.factor_of, inputs) > 0

    @cached_property
    def linked_factors(self) -> Bools:
        """Which factors depend on an input outside them, and so have two different effects."""
        if not (self.grouped and self.dependent):
            return self.factors_with(self.linked)
        outside = self.factor_of != self.factor_of[:, None]
        return self.factors_with(((self.matrix != 0) & outside).any(axis=1))

    @cached_property
    def inflation(self) -> Floats:
        """How many times a factor's variance is that given all others, in normal scores: P_ii.

        For a group u it is the most over all directions: the largest eigenvalue of R_uu·P_uu.
        """
        inflation = np.diag(self.precision)[self.first_members]
        for factor in np.flatnonzero(~self.alone).tolist():
            block = np.ix_(self.members(factor), self.members(factor))
            ratios = np.linalg.eigvals(self.matrix[block] @ self.precision[block])
            inflation[factor] = ratios.real.max()
        return inflation

    @cached_property
    def copula(self) -> GaussianCopula:
        """For the methods that work with normal scores. Independence is the copula with R = I."""
        matrix = np.eye(len(self.names)) if self.correlation is None else self.correlation
        return GaussianCopula(self.marginals, matrix)

    @property
    def matrix(self) -> Floats:
        return self.copula.matrix

    @property
    def precision(self) -> Floats:
        return self.copula.precision

    @cached_property
    def sd(self) -> Floats:
        return np.array([marginal.sd for marginal in self.marginals])

    @property
    def constraints(self) -> list[Ints]:
        """The disjoint sets of columns that linear constraints link in a table of draws."""
        return [each.columns for each in self.draws.constraints] if self.draws else []

    def central_values(self, given: Floats | None = None) -> Floats:
        """Each input at its median or likeliest category, unless `given` has a number for it.

        The columns of a constraint get values that keep it: medians of shares do not sum to 1.
        """
        given = np.full(self.k, np.nan) if given is None else given
        values = np.where(np.isnan(given), [each.nominal for each in self.marginals], given)
        for constraint in self.draws.constraints if self.draws else ():
            columns = constraint.columns
            discrete = bool(self.discrete[columns].any())
            values[columns] = constraint.completed(given[columns], discrete=discrete)
        return values

    def broken_by(self, points: Floats) -> list[Ints]:
        """Those of the `constraints` that any of the (n, k) points breaks."""
        constraints = self.draws.constraints if self.draws else ()
        return [c.columns for c in constraints if not c.is_kept_by(points[:, c.columns])]

    def from_scores(self, z: Floats) -> Floats:
        return self.marginals.from_scores(z)

    def sample(self, u: Floats) -> Floats:
        """Map rows in the unit cube to draws from the joint distribution, or of its table."""
        return self.dependence.draw(u)

    def from_unit(self, u: Floats) -> Floats:
        """Like `sample`, but with the fitted copula in place of a table of draws."""
        return self.dependence.fitted.draw(u)

    def without(self, dropped: Iterable[str]) -> "Joint":
        gone = set(dropped)
        kept = [i for i, name in enumerate(self.names) if name not in gone]
        groups = {group: [n for n in of if n not in gone] for group, of in self.groups.items()}
        return Joint(
            tuple(self.names[i] for i in kept),
            tuple(self.marginals[i] for i in kept),
            None if self.correlation is None else self.correlation[np.ix_(kept, kept)],
            {group: members for group, members in groups.items() if members},
            None if self.draws is None else self.draws.rows[:, kept],
        )

    def require_continuous(self, method: str, instead: str) -> None:
        if self.discrete.any():
            discrete = listing(np.array(self.names)[self.discrete])
            raise CorrsensError(
                f"{method} needs continuous inputs, and not the discrete {discrete}; fix such an "
                f"input, or use {instead}"
            )

    def require_conditionable(self, method: str) -> None:
        """Refuse inputs that cannot be redrawn given the values of the others.

        The normal score of a discrete input tells more about the others than its value does, so
        conditioning on the score would overstate its effect.
        """
        instead = "fixing (plan_fixing), find_fixable or propagation, which need no conditioning"
        names = np.array(self.names)
        coarse = np.array([marginal.coarse for marginal in self.marginals])
        if (found := coarse & self.linked & self.linked_factors[self.factor_of]).any():
            raise CorrsensError(
                f"{method} cannot condition on {listing(names[found])}, which is both discrete and "
                f"correlated; put it in one group with all the inputs that it is linked to, or use "
                f"{instead}"
            )
        if self.draws and not is_positive_definite(self.matrix):
            raise CorrsensError(
                f"{method} needs a Gaussian copula, but in the draws one of "
                f"{listing(names[conflict(self.matrix)])} follows from the others; leave it out "
                f"and compute it in the model, or use {instead}"
            )

    def require_independent(self, method: str, instead: str) -> None:
        if self.dependent:
            linked = listing(np.array(self.names)[self.linked])
            raise CorrsensError(
                f"{method} assumes independent inputs, but {linked} are correlated; use {instead}"
            )

    def require_ordered(self, reason: str) -> None:
        """Refuse an input of three or more categories, where a method needs them in order."""
        marginals = zip(self.names, self.marginals, strict=True)
        if names := [name for name, marginal in marginals if len(marginal.labels) > 2]:
            raise CorrsensError(
                f"{reason}, but the categories of {listing(names)} have no order; fix it, or use "
                f"chatterjee or sobol"
            )

    def require_ungrouped(self, method: str) -> None:
        if self.grouped:
            raise CorrsensError(f"{method} cannot measure groups; use screening or sobol")


def _factors(
    names: tuple[str, ...], groups: Mapping[str, Sequence[str]]
) -> tuple[tuple[str, ...], Ints]:
    """The factors in order of first appearance, and the factor of each input."""
    group_of: dict[str, str] = {}
    known = set(names)
    for group, members in groups.items():
        if not (members := as_names(members, f"group {group!r}")):
            raise CorrsensError(f"group {group!r} is empty")
        for name in members:
            if name not in known:
                raise CorrsensError(
                    f"group {group!r} has the unknown input {name!r}; {suggestion(name, names)}"
                )
            if group_of.setdefault(name, group) != group:
                raise CorrsensError(f"{name!r} is in two groups: {group_of[name]!r} and {group!r}")
    if clashes := [group for group in groups if group in known and group not in group_of]:
        raise CorrsensError(f"group {clashes[0]!r} has the name of an input outside it")
    index: dict[str, int] = {}
    factor_of = [index.setdefault(group_of.get(name, name), len(index)) for name in names]
    return tuple(index), np.array(factor_of)
