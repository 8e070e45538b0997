"""The joint distribution of the inputs that vary: their marginals, dependence and groups."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np

from corrsens._arrays import Floats, Ints, as_names
from corrsens._errors import CorrsensError, listing, suggestion
from corrsens._inputs.dependence import Dependence, GaussianCopula, Independence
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
    ) -> None:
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
        self.linked = self.dependence.linked
        super().__init__(factor_of, dependent=bool(self.linked.any()))
        self.effects = ("plain",) if correlation is None else ("correlated", "uncorrelated")
        if self.grouped and self.dependent:
            raise CorrsensError("groups need independent inputs, but a correlation was declared")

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

    def from_scores(self, z: Floats) -> Floats:
        return self.marginals.from_scores(z)

    def from_unit(self, u: Floats) -> Floats:
        """Map rows in the unit cube to draws from the joint distribution."""
        return self.dependence.draw(u)

    def without(self, dropped: Iterable[str]) -> "Joint":
        gone = set(dropped)
        kept = [i for i, name in enumerate(self.names) if name not in gone]
        groups = {group: [n for n in of if n not in gone] for group, of in self.groups.items()}
        return Joint(
            tuple(self.names[i] for i in kept),
            tuple(self.marginals[i] for i in kept),
            None if self.correlation is None else self.correlation[np.ix_(kept, kept)],
            {group: members for group, members in groups.items() if members},
        )

    def require_independent(self, method: str, instead: str) -> None:
        if self.dependent:
            linked = listing(np.array(self.names)[self.linked])
            raise CorrsensError(
                f"{method} assumes independent inputs, but {linked} are correlated; use {instead}"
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
