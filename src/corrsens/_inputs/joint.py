"""The joint distribution of the inputs that vary: marginals joined by a Gaussian copula."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from corrsens._arrays import Floats, Ints, as_names, rowwise_product
from corrsens._errors import CorrsensError, listing, suggestion
from corrsens._inputs.marginals import Marginal, Normal, Uniform


class Structure:
    """All that a design in the unit cube needs to know of the inputs."""

    def __init__(self, factor_of: Ints, *, dependent: bool) -> None:
        self.factor_of, self.k, self.dependent = factor_of, len(factor_of), dependent


class Joint(Structure):
    """Checked marginals and copula, with the maps from the unit cube and from normal scores."""

    def __init__(
        self,
        names: tuple[str, ...],
        marginals: tuple[Marginal, ...],
        correlation: Floats | None,
        groups: Mapping[str, Sequence[str]],
    ) -> None:
        self.names, self.marginals, self.correlation = names, marginals, correlation
        self.groups = groups
        # A factor is what moves as one and gets a measure: a group, or an input outside any.
        self.factors, factor_of = _factors(names, groups)
        self.grouped = len(self.factors) < len(names)
        # Whether each input is correlated with any other.
        self.linked = np.zeros(len(names), dtype=bool)
        if correlation is not None:
            self.linked = np.count_nonzero(correlation, axis=0) > 1
        super().__init__(factor_of, dependent=bool(self.linked.any()))
        self.effects = ("plain",) if correlation is None else ("correlated", "uncorrelated")
        if self.grouped and self.dependent:
            raise CorrsensError("groups need independent inputs, but a correlation was declared")

    @cached_property
    def cholesky(self) -> Floats:
        return np.linalg.cholesky(self.matrix)

    @cached_property
    def matrix(self) -> Floats:
        """R, which is the identity where no correlation was declared."""
        return np.eye(self.k) if self.correlation is None else self.correlation

    @cached_property
    def precision(self) -> Floats:
        """P = R⁻¹. Given all the others, score i has the variance 1 / P_ii."""
        inverse = np.linalg.inv(self.cholesky)
        return inverse.T @ inverse

    @cached_property
    def sd(self) -> Floats:
        return np.array([marginal.sd for marginal in self.marginals])

    def scores(self, u: Floats) -> Floats:
        """Correlated normal scores L·Φ⁻¹(u), for rows u in the unit cube."""
        return rowwise_product(ndtri(u), self.cholesky.T)

    def from_scores(self, z: Floats) -> Floats:
        """x_i = F_i⁻¹(Φ(z_i)) along the last axis."""
        return self._columnwise(z, Normal, "from_score")

    def from_unit(self, u: Floats) -> Floats:
        """Map rows in the unit cube to draws from the joint distribution."""
        if self.dependent:
            return self.from_scores(self.scores(u))
        return self._columnwise(u, Uniform, "from_unit")

    def _columnwise(self, values: Floats, affine: type[Normal | Uniform], method: str) -> Floats:
        """Apply each marginal's `method`; that of the `affine` kind in one pass for all."""
        shift, scale = np.zeros(self.k), np.ones(self.k)
        for i, marginal in enumerate(self.marginals):
            if isinstance(marginal, affine):
                shift[i], scale[i] = marginal.affine
        x = values * scale
        x += shift
        for i, marginal in enumerate(self.marginals):
            if not isinstance(marginal, affine):
                x[..., i] = self.finite(i, getattr(marginal, method)(x[..., i].copy()))
        return x

    def finite(self, i: int, values: Floats) -> Floats:
        """Pass on values of input i, unless its quantile function has failed."""
        if not np.isfinite(values).all():
            raise CorrsensError(
                f"input {self.names[i]!r}: its quantile function gives "
                f"{values[~np.isfinite(values)].flat[0]} at a point of the design"
            )
        return values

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
    for group in set(groups) & (known - set(group_of)):
        raise CorrsensError(f"group {group!r} has the name of an input outside it")
    index: dict[str, int] = {}
    factor_of = [index.setdefault(group_of.get(name, name), len(index)) for name in names]
    return tuple(index), np.array(factor_of)
