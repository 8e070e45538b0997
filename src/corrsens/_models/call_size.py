"""How many runs to put into the next call of a model."""

# Calls of about this length make the cost of starting one negligible.
_SECONDS_A_CALL = 2.0
_MOST_GROWTH = 64
# Ours: a job should run for this many times as long as its model takes to start.
STARTS_A_JOB = 20


class CallSize:
    """A call that dies may take its finished runs with it, so slow runs get a call each.

    Calls grow while they are short, or while their time is mostly that of starting up.
    """

    def __init__(self, fixed: int | None) -> None:
        self.size, self._settled = fixed or 1, fixed is not None
        self._last: tuple[int, float] | None = None

    def observe(self, runs: int, seconds: float) -> None:
        if self._settled or runs < self.size:
            return
        if seconds > _SECONDS_A_CALL and self._last and seconds > 1.5 * self._last[1]:
            self.size, self._settled = self._last[0], True
            return
        growth = min(_MOST_GROWTH, _SECONDS_A_CALL / max(seconds, 1e-6))
        self._last, self.size = (runs, seconds), int(runs * max(2, growth))
