"""The one exception and the one warning that users see, and the wording that messages share."""

import difflib
import errno
import inspect
import math
import numbers
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

# In a job's log, the message for the user follows this.
ERROR_MARK = "corrsens: error: "


class CorrsensError(ValueError):
    """Something that the user gave cannot be used.

    The message names the cause and the place. This is a `ValueError`, and the one exception that
    corrsens raises for bad arguments, files and model outputs.

    Attributes
    ----------
    outputs : object or None
        What the model returned, where `Plan.run` failed after calling it. Pass it to
        `Plan.analyze`, so that no run has to be repeated.

    Examples
    --------
    A model fails in one run. The error keeps its outputs, and the analysis goes on without that
    run's block.

    >>> import warnings
    >>> import corrsens as cs
    >>> f = cs.testfunctions.linear()
    >>> def model(x):
    ...     y = f(x)
    ...     y[0] = float("nan")
    ...     return y
    >>> plan = cs.plan_screening(f.inputs, blocks=32, rng=0)
    >>> try:
    ...     result = plan.run(model)
    ... except cs.CorrsensError as error:
    ...     with warnings.catch_warnings(action="ignore", category=cs.CorrsensWarning):
    ...         result = plan.analyze(error.outputs, drop_failed=True)
    >>> result.settings["dropped_blocks"]
    1
    """

    #: What the model returned, where `Plan.run` failed after calling it.
    outputs: Any = None


class CorrsensWarning(UserWarning):
    """A result needs care, or something in a file was skipped or assumed.

    The text of a warning from an analysis is also kept in `Result.notes`.

    Examples
    --------
    Turn any such warning into an exception:

    >>> import warnings
    >>> import corrsens as cs
    >>> problem = {"names": ["a", "b"], "bounds": [[0, 1], [0, 1]], "groups": ["all", "all"]}
    >>> with warnings.catch_warnings(action="error", category=cs.CorrsensWarning):
    ...     try:
    ...         cs.Inputs.from_salib(problem)
    ...     except cs.CorrsensWarning as warning:
    ...         print(warning)
    the group 'all' is ignored, since it holds every input
    """


def warn(note: str) -> None:
    """Issue a `CorrsensWarning` that points to the user's own line."""
    warnings.warn(note, CorrsensWarning, stacklevel=_level_of_caller())


def _level_of_caller() -> int:
    """The stack level of the first frame outside this package, as seen from our caller."""
    frame, level = inspect.currentframe(), 0
    # In a Snakefile, the name is None.
    while frame and (frame.f_globals.get("__name__") or "").startswith("corrsens."):
        frame, level = frame.f_back, level + 1
    return level


@contextmanager
def collecting_notes(say: Callable[[str], None] = lambda note: None) -> Iterator[list[str]]:
    """Gather the text of each `CorrsensWarning` once, and `say` it, in place of the warning."""
    notes: list[str] = []
    show = warnings.showwarning

    def collect(message: Warning | str, category: type[Warning], *place: Any) -> None:
        if not issubclass(category, CorrsensWarning):
            show(message, category, *place)
        elif str(message) not in notes:
            notes.append(str(message))
            say(str(message))

    with warnings.catch_warnings(action="always", category=CorrsensWarning):
        warnings.showwarning = collect  # type: ignore[assignment]
        yield notes


def explained(error: CorrsensError | OSError | MemoryError) -> str:
    """The message for an error whose cause lies outside the program."""
    if isinstance(error, MemoryError):
        detail = f" ({error})" if str(error) else ""
        return f"there is not enough memory{detail}; ask for fewer runs, or allow more memory"
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        what = error.filename or "the results, or to the temporary folder"
        return (
            f"cannot write {what}: the disk is full, or your quota is used up. Stored runs are "
            f"kept; make room, and give the same command again"
        )
    if isinstance(error, OSError):
        return f"{error.filename or 'a file'}: {error.strerror or error}"
    return str(error)


def listing(items: Iterable[object], most: int = 10) -> str:
    """Join items for a message, and count those beyond the first `most`."""
    words = [repr(str(item)) if isinstance(item, str) else str(item) for item in items]
    rest = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def counted(count: int, noun: str) -> str:
    """Such as "1 run" and "1,024 runs"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def suggestion(word: object, choices: Collection[str]) -> str:
    """Point to the nearest valid word, or else list them."""
    close = difflib.get_close_matches(str(word), choices, n=1)
    return f"did you mean {close[0]!r}?" if close else f"choose from {listing(choices, 20)}"


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise CorrsensError(f"{name} must be one of {listing(choices, 20)}, not {value!r}")


def require_count(name: str, value: Any, least: int = 1) -> None:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise CorrsensError(f"{name} must be a whole number of at least {least}, not {value!r}")


def require_between(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> None:
    """Require a number in the open interval (low, high)."""
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_number or not low < float(value) < high:
        unbounded = math.isinf(low) and math.isinf(high)
        wanted = "a finite number" if unbounded else f"a number in ({low:g}, {high:g})"
        raise CorrsensError(f"{name} must be {wanted}, not {value!r}")
