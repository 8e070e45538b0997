"""The inputs of a model, as users declare them."""

import copy
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from corrsens._arrays import Floats, as_mapping, as_names
from corrsens._errors import CorrsensError, listing, suggestion, warn
from corrsens._inputs.correlation import of_copula
from corrsens._inputs.distributions import declared_marginals
from corrsens._inputs.draw_columns import DrawTable, columns_of, draw_table
from corrsens._inputs.draw_heads import chosen_heads
from corrsens._inputs.draws import fitted_copula
from corrsens._inputs.estimates import of_estimates
from corrsens._inputs.impossible_points import fixing_cautions, tying_cautions
from corrsens._inputs.joint import Joint
from corrsens._inputs.marginals import Marginal
from corrsens._inputs.salib import of_problem
from corrsens._inputs.ties import Ties
from corrsens._inputs.values import as_value, shown_value

Correlation: TypeAlias = ArrayLike | Mapping[tuple[str, str], float]
Groups: TypeAlias = Mapping[str, Sequence[str]]


class _Tying(NamedTuple):
    """One call of `Inputs.tie`."""

    ties: Ties
    fixed_before: tuple[str, ...]


class Inputs:
    """The inputs of a model, with their distributions and their correlation.

    Every plan starts from these. The inputs are joined by a Gaussian copula, so each keeps its own
    distribution whatever the correlation.

    Parameters
    ----------
    marginals : mapping or sequence
        A mapping from names, or a sequence (then named ``x1``, ``x2``, ...), in the order of the
        model's columns. Each is a SciPy distribution (continuous or discrete, frozen or new-style),
        a `Categorical`, or the keys of a study file, such as ``{"distribution": "pert", "low": 1,
        "mode": 2, "high": 5}``.
    correlation : array_like of shape (k, k) or mapping, optional
        A positive definite matrix, or pairs such as ``{("a", "b"): 0.5}``. A DataFrame is aligned
        by its labels. Inputs that the pairs or the labels leave out are independent.
    correlation_kind : {"copula", "spearman", "pearson"}, default "copula"
        What `correlation` holds: the correlation of the normal scores, of the ranks, or of the
        inputs themselves.
    groups : mapping from str to sequence of str, optional
        Names of groups, each with the inputs that move, and are measured, as one.
    nearest_correlation : bool, default False
        Replace a matrix that is not positive definite by the nearest one that is [1]_.

    Raises
    ------
    CorrsensError
        If a distribution cannot be used, or the matrix is no correlation matrix of these inputs.

    Warns
    -----
    CorrsensWarning
        If an input has no variance, and so is held at its value. If the nearest matrix is taken,
        with the largest change.

    See Also
    --------
    Inputs.normal : From means and a covariance matrix.
    Inputs.from_draws : From a posterior or bootstrap sample.
    Inputs.from_salib : From a SALib problem.

    References
    ----------
    .. [1] Higham, N. J. (2002). Computing the nearest correlation matrix: a problem from finance.
       IMA Journal of Numerical Analysis 22(3), 329-343.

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

    # These are the class's own, since the pickles of an earlier release lack them.
    _tyings: tuple[_Tying, ...] = ()
    # What `fix` and `tie` have warned of. A study says it once, when it is read.
    _cautions: tuple[str, ...] = ()

    def __init__(
        self,
        marginals: Mapping[str, Any] | Sequence[Any],
        correlation: Correlation | None = None,
        *,
        correlation_kind: str = "copula",
        groups: Groups | None = None,
        nearest_correlation: bool = False,
    ) -> None:
        names, wrapped = declared_marginals(marginals)
        matrix = None
        if correlation is not None:
            matrix = of_copula(
                correlation, correlation_kind, names, wrapped, nearest=nearest_correlation
            )
        self._declare(names, wrapped, matrix, groups)

    def _declare(
        self,
        names: tuple[str, ...],
        marginals: Sequence[Marginal],
        matrix: Floats | None,
        groups: Groups | None,
        rows: Floats | None = None,
    ) -> None:
        groups = as_mapping(
            {} if groups is None else groups, "groups takes names with their inputs"
        )
        self._names, self._marginals = names, dict(zip(names, marginals, strict=True))
        self._joint = Joint(names, tuple(marginals), matrix, groups, rows)
        self._fixed = {name: m.nominal for name, m in self._marginals.items() if m.constant}
        # The inputs that are fixed only because they have no variance.
        self._held = list(self._fixed)
        if len(self._held) == len(names):
            raise CorrsensError("no input has any variance; at least one must vary")
        if self._held:
            self._joint = self._joint.without(self._held)
        if self._joint.correlation is not None:
            self._joint.correlation.flags.writeable = False
        give_warnings(self)

    @classmethod
    def normal(
        cls,
        mean: ArrayLike | Mapping[str, Any],
        covariance: ArrayLike,
        *,
        names: Sequence[str] | None = None,
        groups: Groups | None = None,
        nearest_correlation: bool = False,
    ) -> "Inputs":
        """Make jointly normal inputs, such as estimates with their covariance matrix.

        A Series and a DataFrame are aligned by label, in the order of `names` if given.

        Parameters
        ----------
        mean : array_like of shape (k,) or mapping
            The means. With lmfit's ``fit.params``, `covariance` is ``fit.covar``, and the
            parameters that did not vary are held. New labels on `covariance` rename the parameters
            by position.
        covariance : array_like of shape (k, k)
            Their positive definite covariance matrix. A row of zeros holds its input at its mean.
            Labels beyond those of the means are left out.
        names : sequence of str, optional
            The inputs' names; by default the labels of `mean` or `covariance`, or ``x1``, ``x2``,
            ...
        groups : mapping from str to sequence of str, optional
            Names of groups, each with the inputs that move, and are measured, as one.
        nearest_correlation : bool, default False
            Where `covariance` is not positive definite, keep its variances and take the nearest
            valid correlation.

        Returns
        -------
        Inputs
            Normal inputs with the correlation that `covariance` implies.

        Raises
        ------
        CorrsensError
            If shapes or labels do not match, or the covariance is not positive definite.

        Warns
        -----
        CorrsensWarning
            If an input is held, a label is left out, or the nearest correlation is taken.

        Examples
        --------
        Standard deviations of 2 and 3 with a covariance of 3 make a correlation of 0.5.

        >>> import corrsens as cs
        >>> inputs = cs.Inputs.normal([1, 400], [[4, 3], [3, 9]], names=["rate", "cost"])
        >>> inputs.correlation.round(2).tolist()
        [[1.0, 0.5], [0.5, 1.0]]
        """
        marginals, correlation = of_estimates(mean, covariance, names, nearest=nearest_correlation)
        return cls(marginals, correlation, groups=groups)

    @classmethod
    def from_draws(
        cls, frame: Any, *, columns: Sequence[str] | None = None, groups: Groups | None = None
    ) -> "Inputs":
        """Make inputs whose distribution is a table of draws, such as a posterior sample.

        `sample`, `plan_propagation`, `plan_fixing` and `find_fixable` use the rows themselves, so
        any dependence and any constraint is kept. The other methods use the draws' marginals and a
        fitted Gaussian copula, and warn where that fits poorly. The intervals of a plan allow for
        the draws' effective sample size, so keep the rows in the order in which they were drawn.

        Parameters
        ----------
        frame : pandas.DataFrame, mapping or array_like of shape (draws, inputs)
            A column for each input. One of whole numbers is discrete, and one of text categorical.
        columns : sequence of str, optional
            The columns that are inputs, in the model's order; ``"theta"`` stands for ``theta[1]``,
            ``theta[2]``, ... By default, all but the sampler's own, such as ``chain``, ``draw``,
            ``.iteration`` and ``lp__``. A column that is listed is a parameter, even if it is
            called ``weight``.
        groups : mapping from str to sequence of str, optional
            Names of groups, each with the inputs that move, and are measured, as one.

        Returns
        -------
        Inputs
            Their ``correlation`` is that of the fitted copula.

        Raises
        ------
        CorrsensError
            If a value is missing or infinite, or there are fewer than 20 draws. If the rows have
            unequal weights, or are the path of an optimiser.

        Warns
        -----
        CorrsensWarning
            If a column or the warm-up is skipped, or a column is constant and so is held.

        Examples
        --------
        Shares that sum to 1 do so in every point.

        >>> import numpy as np
        >>> import corrsens as cs
        >>> shares = np.random.default_rng(0).dirichlet([2, 3, 5], size=1000)
        >>> x = cs.sample(cs.Inputs.from_draws(shares), 64, rng=0)
        >>> np.allclose(x.sum(axis=1), 1)
        True
        """
        given = columns_of(frame)
        return inputs_of_draws(draw_table(given, chosen_heads(list(given), columns)), groups)

    @classmethod
    def from_salib(
        cls,
        problem: Mapping[str, Any],
        correlation: Correlation | None = None,
        *,
        correlation_kind: str = "copula",
        nearest_correlation: bool = False,
    ) -> "Inputs":
        """Make the inputs of a SALib problem.

        Parameters
        ----------
        problem : mapping
            The ``bounds``, and perhaps ``names``, ``dists``, ``groups`` and ``num_vars``, as SALib
            reads them. An input whose group is a placeholder, such as None, NaN, ``"NA"`` or
            ``"-"``, is in no group.
        correlation : array_like of shape (k, k) or mapping, optional
            A matrix or pairs, as for `Inputs`. Without one, the inputs are independent.
        correlation_kind : {"copula", "spearman", "pearson"}, default "copula"
            What `correlation` holds.
        nearest_correlation : bool, default False
            Replace a matrix that is not positive definite by the nearest one that is.

        Returns
        -------
        Inputs
            The inputs, uniform unless ``dists`` says otherwise.

        Raises
        ------
        CorrsensError
            If the lists differ in length, or bounds do not suit their distribution.

        Warns
        -----
        CorrsensWarning
            If one group holds all inputs. It is ignored, as in SALib. If a key is unknown.

        Examples
        --------
        >>> import corrsens as cs
        >>> inputs = cs.Inputs.from_salib({"names": ["p", "q"], "bounds": [[0, 1], [2, 6]]})
        >>> cs.sample(inputs, 1024, rng=0).mean(axis=0).round(2).tolist()
        [0.5, 4.0]
        """
        marginals, groups = of_problem(problem)
        return cls(
            marginals,
            correlation,
            correlation_kind=correlation_kind,
            groups=groups,
            nearest_correlation=nearest_correlation,
        )

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the model's columns, fixed and tied ones included.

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

    def fix(self, values: Mapping[str, float | str]) -> "Inputs":
        """Hold some inputs at a value. They keep their columns, and get no measures.

        The other inputs keep their distributions and their correlations with each other. They are
        not conditioned on the fixed values: fixing simplifies the model, and is no observation.

        Parameters
        ----------
        values : mapping from str to float or str
            The names of the inputs to hold, with their values, or labels for categories.

        Returns
        -------
        Inputs
            New inputs; these stay as they are.

        Raises
        ------
        CorrsensError
            If a name is unknown or already fixed, a value is not finite, or no input is left to
            vary.

        Warns
        -----
        CorrsensWarning
            If the values break a linear constraint of a table of draws.

        See Also
        --------
        Inputs.tie : Let inputs follow the others instead.

        Examples
        --------
        >>> from scipy import stats
        >>> import corrsens as cs
        >>> inputs = cs.Inputs({"a": stats.norm(), "b": stats.norm()}).fix({"b": 0.25})
        >>> cs.sample(inputs, 4, rng=0)[:, 1].tolist()
        [0.25, 0.25, 0.25, 0.25]
        """
        values = as_mapping(values, "fix takes the names of inputs with their values")
        numbers, free = {}, [*self._joint.names, *self._held]
        for name, value in values.items():
            if name in tied_names(self):
                raise CorrsensError(f"cannot fix {name!r}, which is tied")
            if name not in free:
                raise CorrsensError(f"cannot fix {name!r}; {suggestion(name, free)}")
            numbers[name] = as_value(self._marginals[name], value, f"the fixed value of {name!r}")
        if set(self._joint.names) <= set(values):
            raise CorrsensError("every input is fixed; at least one must vary")
        fixed = copy.copy(self)
        fixed._joint, fixed._fixed = self._joint.without(values), self._fixed | numbers
        fixed._held = [name for name in self._held if name not in values]
        point = np.array([numbers.get(name, np.nan) for name in self._joint.names])
        remedy = "Tie them instead (Inputs.tie, or `tied` in a study)"
        fixed._caution(fixing_cautions(self._joint, [~np.isnan(point)], point, remedy))
        return fixed

    def tie(self, names: Sequence[str]) -> "Inputs":
        """Let some inputs follow the free ones. They keep their columns, and get no measures.

        A tied input is its median given the free inputs, or for a table of draws their
        least-squares fit, which keeps linear constraints. So correlated estimates go on offsetting
        each other, as they do not when one is fixed. The free inputs keep their distribution.

        Parameters
        ----------
        names : sequence of str
            The inputs or groups to tie.

        Returns
        -------
        Inputs
            New inputs; these stay as they are.

        Raises
        ------
        CorrsensError
            If a name is unknown, fixed or tied already, or no input is left to vary.

        Warns
        -----
        CorrsensWarning
            If the ties leave the range of a table of draws, or rounding makes them miss one of its
            constraints.

        See Also
        --------
        plan_fixing : With ``tie=True``, measure what tying costs.

        Notes
        -----
        An input that depends on no free one stays at its median, and a category at the likeliest.
        A discrete input takes only its own values.

        The ties are to the inputs that are free now. A later `fix` or `tie` leaves their formulas
        as they are.

        Examples
        --------
        >>> import numpy as np
        >>> import corrsens as cs
        >>> inputs = cs.Inputs.normal([0, 0], [[1, 0.9], [0.9, 1]], names=["a", "b"])
        >>> a, b = cs.sample(inputs.tie(["b"]), 8, rng=0).T
        >>> np.allclose(b, 0.9 * a)
        True
        """
        joint, names = self._joint, as_names(names, "the inputs to tie")
        for name in names:
            if name in self._names and name not in (*joint.names, *joint.factors):
                state = "fixed" if name in self._fixed else "tied already"
                raise CorrsensError(f"cannot tie {name!r}, which is {state}")
        members, tied = joint.named(names, "cannot tie"), copy.copy(self)
        if members.all():
            raise CorrsensError("every input is fixed or tied; at least one must vary")
        if members.any():
            ties = Ties(joint, members, joint.central_values())
            tied._joint = joint.without(ties.names)
            tied._tyings += (_Tying(ties, tuple(self._fixed)),)
            tied._caution(tying_cautions(joint, [ties]))
        return tied

    def _caution(self, cautions: list[str]) -> None:
        self._cautions += tuple(cautions)
        for text in cautions:
            warn(text)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        kind = "correlated" if self._joint.dependent else "independent"
        if self._joint.draws:
            kind = f"from {len(self._joint.draws.rows):,} draws"
        fixed = f"; fixed: {listing(self._fixed)}" if self._fixed else ""
        tied = f"; tied: {listing(tied_names(self))}" if self._tyings else ""
        return f"<Inputs, {kind}: {listing(self._joint.names)}{fixed}{tied}>"


def joint_of(inputs: object) -> Joint:
    """The inputs that vary, in the form that the methods work with."""
    if not isinstance(inputs, Inputs):
        raise CorrsensError(f"inputs must be a corrsens.Inputs, not a {type(inputs).__name__}")
    return inputs._joint


def inputs_of_draws(table: DrawTable, groups: Groups | None) -> Inputs:
    marginals, matrix = fitted_copula(table.rows, table.labels)
    inputs = object.__new__(Inputs)
    inputs._declare(table.names, marginals, matrix, groups, table.rows)
    return inputs


def give_warnings(inputs: Inputs) -> None:
    """Tell of inputs without variance that the user has not fixed, and of impossible points."""
    if inputs._held:
        values = shown_values(inputs, {name: inputs._fixed[name] for name in inputs._held})
        held = listing((f"{name} = {value}" for name, value in values.items()), 30)
        message = f"an input without variance is held at its value, and gets no measures: {held}"
        warn(message)
    for text in inputs._cautions:
        warn(text)


def tied_names(inputs: Inputs) -> list[str]:
    return [name for tying in inputs._tyings for name in tying.ties.names]


def removal_settings(inputs: Inputs) -> dict[str, Any]:
    """What a result records of the fixed and the tied inputs.

    `then` names what was fixed or tied after the first ties, in steps like those of a study.
    """
    fixed_by = [*(tying.fixed_before for tying in inputs._tyings), tuple(inputs._fixed)]
    tied = [*(tying.ties.names for tying in inputs._tyings), []]
    steps = [
        {"fixed": [name for name in fixed_by[n] if name not in fixed_by[n - 1]], "tied": tied[n]}
        for n in range(1, len(tied))
    ]
    settings = {
        "fixed": shown_values(inputs, inputs._fixed),
        "tied": tied_names(inputs),
        "then": [step for step in steps if any(step.values())],
    }
    return {key: value for key, value in settings.items() if value}


def marginals_of(inputs: Inputs) -> dict[str, Marginal]:
    """The declared distribution of each column, fixed ones included."""
    return inputs._marginals


def shown_values(inputs: Inputs, values: Mapping[str, float]) -> dict[str, float | str]:
    """Values by name, with the label of each category in place of its position."""
    return {name: shown_value(inputs._marginals[name], value) for name, value in values.items()}


def labels_of_inputs(inputs: Inputs) -> dict[int, list[str]]:
    """The labels of each categorical column."""
    return {i: list(m.labels) for i, m in enumerate(inputs._marginals.values()) if m.labels}


def whole_columns(inputs: Inputs) -> list[int]:
    """The columns that hold whole numbers only, other than categories."""
    return [i for i, marginal in enumerate(inputs._marginals.values()) if marginal.whole]


def nominal_point(inputs: Inputs) -> Floats:
    """Each input at its central value, or else where it is fixed or tied."""
    return np.asarray(with_fixed(inputs, inputs._joint.central_values()[None])[0])


def with_fixed(inputs: Inputs, varying: Floats) -> Floats:
    """Put the columns of the fixed and the tied inputs in their places."""
    if inputs._joint.k == len(inputs):
        return varying
    points = np.tile([inputs._fixed.get(name, 0.0) for name in inputs.names], (len(varying), 1))
    points[:, _columns(inputs, inputs._joint)] = varying
    # An earlier tie may follow an input that was tied later.
    for tying in reversed(inputs._tyings):
        columns = _columns(inputs, tying.ties.joint)
        points[:, columns] = tying.ties.apply(points[:, columns])
    return points


def without_fixed(inputs: Inputs, points: Floats) -> Floats:
    """The columns that are neither fixed nor tied."""
    return points if inputs._joint.k == len(inputs) else points[:, _columns(inputs, inputs._joint)]


def _columns(inputs: Inputs, joint: Joint) -> list[bool]:
    members = set(joint.names)
    return [name in members for name in inputs.names]
