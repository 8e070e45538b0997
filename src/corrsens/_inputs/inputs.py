"""The inputs of a model, as users declare them."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from corrsens._arrays import Floats, as_floats, as_mapping, as_names, labels_of, numbered
from corrsens._errors import (
    CorrsensError,
    CorrsensWarning,
    listing,
    require_between,
    suggestion,
)
from corrsens._inputs import correlation as correlations
from corrsens._inputs.distributions import from_salib_bounds, is_no_group, named_marginal
from corrsens._inputs.joint import Joint
from corrsens._inputs.marginals import Marginal, Normal, as_marginal


class Inputs:
    """The inputs of a model, with their distributions and their correlation.

    Every plan starts from these. The inputs are joined by a Gaussian copula, so each keeps its own
    distribution whatever the correlation.

    Parameters
    ----------
    marginals : mapping or sequence
        Continuous SciPy distributions, frozen or new-style: a mapping from names, or a sequence
        (then named ``x1``, ``x2``, ...). The order is that of the model's columns.
    correlation : array_like of shape (k, k), optional
        A positive definite matrix. A DataFrame is aligned by its labels. Without one, the inputs
        are independent.
    correlation_kind : {"copula", "spearman", "pearson"}, default "copula"
        What `correlation` holds: the correlation of the normal scores, of the ranks, or of the
        inputs themselves.
    groups : mapping from str to sequence of str, optional
        Names of groups, each with the independent inputs that move, and are measured, as one.

    Raises
    ------
    CorrsensError
        If a distribution cannot be used, or the matrix is no correlation matrix of these inputs. A
        matrix is never repaired.

    See Also
    --------
    Inputs.normal : From means and a covariance matrix.
    Inputs.from_salib : From a SALib problem.

    Examples
    --------
    >>> from scipy import stats
    >>> import corrsens as cs
    >>> inputs = cs.Inputs(
    ...     {"rate": stats.uniform(0, 2), "cost": stats.lognorm(0.4)},
    ...     correlation=[[1, 0.5], [0.5, 1]],
    ...     correlation_kind="spearman",
    ... )
    >>> inputs.names
    ('rate', 'cost')
    >>> x = cs.sample(inputs, 4096, rng=0)
    >>> print(f"{stats.spearmanr(x).statistic:.2f}")
    0.50
    """

    def __init__(
        self,
        marginals: Mapping[str, Any] | Sequence[Any],
        correlation: ArrayLike | None = None,
        *,
        correlation_kind: str = "copula",
        groups: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        if not isinstance(marginals, Mapping | Sequence) or not marginals:
            raise CorrsensError("Inputs needs a mapping from names to distributions, not empty")
        if not isinstance(marginals, Mapping):
            marginals = dict(zip(numbered("x", len(marginals)), marginals, strict=True))
        self._names = as_names(marginals, "inputs")
        wrapped = []
        for name, distribution in marginals.items():
            try:
                wrapped.append(as_marginal(distribution))
            except CorrsensError as error:
                raise CorrsensError(f"input {name!r}: {error}") from None
        matrix = None
        if correlation is not None:
            matrix = correlations.of_copula(correlation, correlation_kind, self._names, wrapped)
            matrix.flags.writeable = False
        groups = as_mapping(
            {} if groups is None else groups, "groups takes names with their inputs"
        )
        self._joint = Joint(self._names, tuple(wrapped), matrix, groups)
        self._fixed: dict[str, float] = {}

    @classmethod
    def normal(
        cls, mean: ArrayLike, covariance: ArrayLike, *, names: Sequence[str] | None = None
    ) -> "Inputs":
        """Make jointly normal inputs, such as estimates with their covariance matrix.

        A Series and a DataFrame are aligned by label, in the order of `names` if given.

        Parameters
        ----------
        mean : array_like of shape (k,)
            The means.
        covariance : array_like of shape (k, k)
            Their positive definite covariance matrix.
        names : sequence of str, optional
            The inputs' names; by default the labels of `mean` or `covariance`, or ``x1``, ``x2``,
            ...

        Returns
        -------
        Inputs
            Normal inputs with the correlation that `covariance` implies.

        Raises
        ------
        CorrsensError
            If shapes or labels do not match, or the covariance is not positive definite.

        Examples
        --------
        Standard deviations of 2 and 3 with a covariance of 3 make a correlation of 0.5.

        >>> import corrsens as cs
        >>> inputs = cs.Inputs.normal([1, 400], [[4, 3], [3, 9]], names=["rate", "cost"])
        >>> inputs.correlation.round(2).tolist()
        [[1.0, 0.5], [0.5, 1.0]]
        """
        means = as_floats(mean, "mean")
        if means.ndim == 2 and means.shape[1] == 1:
            means = means[:, 0]
        if means.ndim != 1:
            raise CorrsensError(f"mean must be a vector, not of shape {means.shape}")
        labels = labels_of(mean, "index")
        heads = labels_of(covariance) or labels_of(covariance, "index")
        if names is None:
            names = labels or heads
        elif bool(labels) != bool(heads) and tuple(names) != (labels or heads):
            raise CorrsensError(
                "names differs from the labels of the mean or the covariance, and the other has "
                "none, so its order is unknown; label both"
            )
        names = numbered("x", len(means)) if names is None else as_names(names, "names")
        if labels:
            means = means[correlations.positions(labels, names, "mean")]
        if len(means) != len(names):
            raise CorrsensError(f"there are {len(means)} means for {len(names)} names")
        matrix = correlations.aligned(covariance, names, "covariance")
        for name, value, variance in zip(names, means, np.diag(matrix), strict=True):
            require_between(f"the mean of {name!r}", float(value))
            require_between(f"the variance of {name!r}", float(variance), 0)
        # Only the correlation is ever factored: scale alone can make a covariance singular.
        sd = np.sqrt(np.diag(matrix))
        scaled = correlations.checked(matrix / np.outer(sd, sd), names, "covariance")
        return cls(dict(zip(names, map(Normal, means.tolist(), sd.tolist()), strict=True)), scaled)

    @classmethod
    def from_salib(cls, problem: Mapping[str, Any]) -> "Inputs":
        """Make the inputs of a SALib problem.

        Parameters
        ----------
        problem : mapping
            The ``bounds``, and perhaps ``names``, ``dists``, ``groups`` and ``num_vars``, as SALib
            reads them. An input whose group is a placeholder, such as None, NaN, ``"NA"`` or
            ``"-"``, is in no group.

        Returns
        -------
        Inputs
            Independent inputs, uniform unless ``dists`` says otherwise.

        Raises
        ------
        CorrsensError
            If the lists differ in length, or bounds do not suit their distribution.

        Warns
        -----
        CorrsensWarning
            If one group holds all inputs. It is ignored, as in SALib.

        Examples
        --------
        >>> import corrsens as cs
        >>> inputs = cs.Inputs.from_salib({"names": ["p", "q"], "bounds": [[0, 1], [2, 6]]})
        >>> cs.sample(inputs, 1024, rng=0).mean(axis=0).round(2).tolist()
        [0.5, 4.0]
        """
        if not isinstance(problem, Mapping) or not hasattr(problem.get("bounds"), "__len__"):
            raise CorrsensError("a SALib problem is a dictionary with a list of 'bounds'")
        k = len(problem["bounds"])
        defaults = {"names": numbered("x", k), "dists": ["unif"] * k, "groups": [None] * k}
        given = {key: problem[key] for key in defaults if problem.get(key) is not None}
        sizes = {"num_vars": problem.get("num_vars", k), **{n: len(v) for n, v in given.items()}}
        for key, size in sizes.items():
            if size != k:
                raise CorrsensError(f"the SALib problem has {k} bounds, but {size} in {key!r}")
        names, kinds, labels = (defaults | given).values()
        marginals: dict[str, Marginal] = {}
        groups: dict[str, list[str]] = {}
        rows = zip(as_names(names, "names"), kinds, problem["bounds"], labels, strict=True)
        for name, kind, bounds, group in rows:
            try:
                marginals[name] = named_marginal(**from_salib_bounds(str(kind), bounds))
            except (TypeError, ValueError) as error:
                raise CorrsensError(f"input {name!r}: {error}") from None
            if not is_no_group(group):
                groups.setdefault(str(group), []).append(name)
        if k > 1 and [len(members) for members in groups.values()] == [k]:
            message = f"the group {listing(groups)} is ignored, since it holds every input"
            warnings.warn(message, CorrsensWarning, stacklevel=2)
            groups = {}
        return cls(marginals, groups=groups)

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the model's columns, fixed ones included.

        Returns
        -------
        tuple of str
            The names, in the order of the columns.

        Examples
        --------
        >>> from scipy import stats
        >>> import corrsens as cs
        >>> cs.Inputs([stats.norm(), stats.uniform()]).names
        ('x1', 'x2')
        """
        return self._names

    @property
    def correlation(self) -> Floats | None:
        """The copula's correlation matrix among the inputs that vary.

        Returns
        -------
        numpy.ndarray or None
            The correlation of the normal scores; None if no correlation was declared.

        Examples
        --------
        A rank correlation of 0.5 is one of 2 sin(π / 12) = 0.518 between the normal scores.

        >>> from scipy import stats
        >>> import corrsens as cs
        >>> ranks = [[1, 0.5], [0.5, 1]]
        >>> inputs = cs.Inputs([stats.uniform()] * 2, ranks, correlation_kind="spearman")
        >>> inputs.correlation.round(3).tolist()
        [[1.0, 0.518], [0.518, 1.0]]
        """
        return self._joint.correlation

    def fix(self, values: Mapping[str, float]) -> "Inputs":
        """Hold some inputs at a value. They keep their columns, and get no measures.

        The other inputs keep their distributions and their correlations with each other. They are
        not conditioned on the fixed values: fixing simplifies the model, and is no observation.

        Parameters
        ----------
        values : mapping from str to float
            The names of the inputs to hold, with their values.

        Returns
        -------
        Inputs
            New inputs; these stay as they are.

        Raises
        ------
        CorrsensError
            If a name is unknown or already fixed, a value is not finite, or no input is left to
            vary.

        Examples
        --------
        >>> from scipy import stats
        >>> import corrsens as cs
        >>> inputs = cs.Inputs({"a": stats.norm(), "b": stats.norm()}).fix({"b": 0.25})
        >>> cs.sample(inputs, 4, rng=0)[:, 1].tolist()
        [0.25, 0.25, 0.25, 0.25]
        """
        values = as_mapping(values, "fix takes the names of inputs with their values")
        for name, value in values.items():
            if name not in self._joint.names:
                raise CorrsensError(f"cannot fix {name!r}; {suggestion(name, self._joint.names)}")
            require_between(f"the fixed value of {name!r}", value)
        if len(values) == len(self._joint.names):
            raise CorrsensError("every input is fixed; at least one must vary")
        fixed = object.__new__(Inputs)
        fixed._names, fixed._joint = self._names, self._joint.without(values)
        fixed._fixed = self._fixed | {name: float(value) for name, value in values.items()}
        return fixed

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        kind = "correlated" if self._joint.dependent else "independent"
        fixed = f"; fixed: {listing(self._fixed)}" if self._fixed else ""
        return f"<Inputs, {kind}: {listing(self._joint.names)}{fixed}>"


def joint_of(inputs: object) -> Joint:
    """The inputs that vary, in the form that the methods work with."""
    if not isinstance(inputs, Inputs):
        raise CorrsensError(f"inputs must be a corrsens.Inputs, not a {type(inputs).__name__}")
    return inputs._joint


def with_fixed(inputs: Inputs, varying: Floats) -> Floats:
    """Put the columns of the fixed inputs in their places."""
    if not inputs._fixed:
        return varying
    points = np.tile([inputs._fixed.get(name, 0.0) for name in inputs.names], (len(varying), 1))
    points[:, [name not in inputs._fixed for name in inputs.names]] = varying
    return points


def without_fixed(inputs: Inputs, points: Floats) -> Floats:
    if not inputs._fixed:
        return points
    return points[:, [name not in inputs._fixed for name in inputs.names]]
