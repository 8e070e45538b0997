"""The occupational choice model of Keane and Wolpin (1994), as Stenzel (2020) ran it.

In each of 40 periods, from the age of 16, an agent works in a blue-collar job (a), works in a
white-collar job (b), goes to school (edu) or stays at home. The question is how much longer the
agents go to school if each year of college is subsidised by 500 dollars.

An agent's state is s, the years of school beyond the first ten; xa and xb, the years in the two
jobs; and whether the last choice was school. Arrays over states have their axes in that order.
"""

from functools import lru_cache
from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

CHOICES = ("a", "b", "edu", "home")
A, B, EDU, HOME = range(4)
PERIODS = 40
FIRST_SCHOOLING, COLLEGE, LAST_SCHOOLING = 10, 12, 20
MOST_S = LAST_SCHOOLING - FIRST_SCHOOLING
SUBSIDIES = (0.0, 500.0)  # One for each scenario.
SOLUTION_DRAWS = 500

# This lets the compiler add several draws at once. It assumes that none is NaN.
VECTORIZE = {"reassoc", "contract", "nsz", "nnan"}


class Rewards(NamedTuple):
    """What each choice pays apart from its shock, and how the next period is discounted."""

    wages: Floats  # (job, s, xa, xb)
    school: Floats  # (scenario, s, whether the last choice was school)
    home: float
    discount: float


def simulate(
    p: ArrayLike, agents: int = 1000, solution_seed: int = 1, simulation_seed: int = 132
) -> dict[str, float | Floats]:
    """Solve the model without and with the subsidy, and let the same agents live through both.

    Parameters
    ----------
    p : array_like
        The 27 parameters, in the order of the rows of estimates.csv.
    agents : int, default 1000
        How many agents to simulate.
    solution_seed, simulation_seed : int
        The seeds of the draws that solve the model, and of the agents' shocks. The defaults are
        those of the thesis. The draws do not depend on `p`, so the model repeats itself.

    Returns
    -------
    dict
        ``schooling_gain`` is the subsidy's effect on the mean years of school at the start of the
        last period. ``share_a``, ``share_b``, ``share_edu`` and ``share_home`` are the shares of
        the agents who take each choice, by period. With the ending ``_subsidy`` they are those
        under the subsidy.

    Raises
    ------
    ValueError
        If `p` is not 27 finite numbers, or so extreme that a value overflows.
    """
    p = np.asarray(p, dtype=float)
    if p.shape != (27,) or not np.isfinite(p).all():
        raise ValueError(f"p must be 27 finite numbers, not {p}")
    if agents < 1:
        raise ValueError(f"agents must be at least 1, not {agents}")
    for_solution, for_agents = normal_draws(agents, solution_seed, simulation_seed)
    try:
        with np.errstate(over="raise"):
            rewards = rewards_of(p)
            solution_shocks, agents_shocks = shocks_of(p, for_solution), shocks_of(p, for_agents)
    except FloatingPointError:
        raise ValueError(f"a wage overflows at the parameters {p}") from None
    values = solve(rewards, solution_shocks)
    if not np.isfinite(values[:, 0, 0, 0, 0]).all():
        raise ValueError(f"the value of a life overflows at the parameters {p}")
    counts = count_choices(rewards, values, agents_shocks)
    # The last period's choice comes after the schooling is measured.
    without, with_subsidy = counts[:, EDU, :-1].sum(axis=1)
    outputs: dict[str, float | Floats] = {"schooling_gain": float(with_subsidy - without) / agents}
    for ending, by_choice in zip(("", "_subsidy"), counts, strict=True):
        for choice, by_period in zip(CHOICES, by_choice, strict=True):
            outputs[f"share_{choice}{ending}"] = by_period / agents
    return outputs


def rewards_of(p: Floats) -> Rewards:
    """The rewards in all states, before their shocks."""
    years = np.arange(FIRST_SCHOOLING, LAST_SCHOOLING + 1)
    school, xa, xb = np.ix_(years, np.arange(PERIODS), np.arange(PERIODS))
    log_wage_a = p[1] + p[2] * school + p[3] * xa + p[4] * xa**2 + p[5] * xb + p[6] * xb**2
    log_wage_b = p[7] + p[8] * school + p[9] * xb + p[10] * xb**2 + p[11] * xa + p[12] * xa**2
    staying = p[13] + np.outer(p[14] + np.array(SUBSIDIES), years >= COLLEGE)
    returning = staying + p[15]
    return Rewards(np.exp([log_wage_a, log_wage_b]), np.dstack([returning, staying]), p[16], p[0])


@lru_cache(maxsize=2)
def normal_draws(agents: int, solution_seed: int, simulation_seed: int) -> tuple[Floats, Floats]:
    """The standard normal draws of the solution and of the agents, as (period, choice, draw)."""

    def draws(seed: int, low: int, high: int, count: int) -> Floats:
        # The thesis's software turns a seed into another one in this way.
        generator = np.random.RandomState(np.random.RandomState(seed).randint(low, high))
        return generator.standard_normal((PERIODS, count, 4)).transpose(0, 2, 1).copy()

    return (
        draws(solution_seed, 100, 1000, SOLUTION_DRAWS),
        draws(simulation_seed, 10_000, 100_000, agents),
    )


def shocks_of(p: Floats, draws: Floats) -> Floats:
    """Correlate the draws. The shocks of the two jobs become factors of their wages."""
    cholesky = np.diag(p[17:21])
    cholesky[np.tril_indices(4, -1)] = p[21:27]
    shocks = cholesky @ draws
    np.exp(shocks[:, :EDU], out=shocks[:, :EDU])
    return shocks


def solve(rewards: Rewards, shocks: Floats) -> Floats:
    """The value of each state by backward induction, as (scenario, period, state).

    A state's value is the mean, over the draws, of its best choice. Two exact short cuts save most
    of that work. In about two thirds of the states no draw can make school the best choice. The
    value then does not depend on the last choice, and mostly not on the subsidy either.

    The entries of states that cannot occur are left unset.
    """
    values = np.empty((len(SUBSIDIES), PERIODS + 1, MOST_S + 1, PERIODS + 1, PERIODS + 1, 2))
    values[:, PERIODS] = 0
    for t in reversed(range(PERIODS)):
        solve_period(rewards, values, t, shocks[t], shocks[t].min(axis=1), shocks[t].max(axis=1))
    return values


@numba.njit
def solve_period(
    rewards: Rewards, values: Floats, t: int, e: Floats, low: Floats, high: Floats
) -> None:
    """Fill in the values of period t, from its shocks e and their range for each choice."""
    for s in range(min(t, MOST_S) + 1):
        for xa in range(t - s + 1):
            for xb in range(t - s - xa + 1):
                wage_a, wage_b = rewards.wages[A, s, xa, xb], rewards.wages[B, s, xa, xb]
                known_for, known = (np.nan, np.nan, np.nan), np.nan
                for scenario in range(len(SUBSIDIES)):
                    a, b, edu, home = prospects(rewards, values, scenario, t, s, xa, xb)
                    returning = edu + rewards.school[scenario, s, 0]
                    staying = edu + rewards.school[scenario, s, 1]
                    at_least = max(wage_a * low[A] + a, wage_b * low[B] + b, low[HOME] + home)
                    if max(returning, staying) + high[EDU] > at_least:
                        value = best_of_four(e, wage_a, wage_b, a, b, returning, staying, home)
                    else:
                        if (a, b, home) != known_for:
                            known = best_of_three(e, wage_a, wage_b, a, b, home)
                            known_for = (a, b, home)
                        value = (known, known)
                    values[scenario, t, s, xa, xb, 0] = value[0]
                    values[scenario, t, s, xa, xb, 1] = value[1]


@numba.njit
def prospects(
    rewards: Rewards, values: Floats, scenario: int, t: int, s: int, xa: int, xb: int
) -> tuple[float, float, float, float]:
    """The discounted value of the state after each choice. That of home includes its reward."""
    a = rewards.discount * values[scenario, t + 1, s, xa + 1, xb, 0]
    b = rewards.discount * values[scenario, t + 1, s, xa, xb + 1, 0]
    home = rewards.home + rewards.discount * values[scenario, t + 1, s, xa, xb, 0]
    edu = rewards.discount * values[scenario, t + 1, s + 1, xa, xb, 1] if s < MOST_S else -np.inf
    return a, b, edu, home


@numba.njit(fastmath=VECTORIZE)
def best_of_three(
    e: Floats, wage_a: float, wage_b: float, a: float, b: float, home: float
) -> float:
    """The mean value of the best choice apart from school, over the shocks e."""
    a, b = a - home, b - home  # This spares each draw an addition.
    total = 0.0
    for draw in range(SOLUTION_DRAWS):
        total += max(wage_a * e[A, draw] + a, wage_b * e[B, draw] + b, e[HOME, draw])
    return home + total / SOLUTION_DRAWS


@numba.njit(fastmath=VECTORIZE)
def best_of_four(
    e: Floats,
    wage_a: float,
    wage_b: float,
    a: float,
    b: float,
    returning: float,
    staying: float,
    home: float,
) -> tuple[float, float]:
    """The mean value of the best choice, for an agent who has left school and one who has not."""
    a, b, returning, staying = a - home, b - home, returning - home, staying - home
    has_left = has_stayed = 0.0
    for draw in range(SOLUTION_DRAWS):
        others = max(wage_a * e[A, draw] + a, wage_b * e[B, draw] + b, e[HOME, draw])
        has_left += max(others, e[EDU, draw] + returning)
        has_stayed += max(others, e[EDU, draw] + staying)
    return home + has_left / SOLUTION_DRAWS, home + has_stayed / SOLUTION_DRAWS


def count_choices(rewards: Rewards, values: Floats, shocks: Floats) -> Ints:
    """How many agents take each choice, as (scenario, choice, period)."""
    agents = shocks.shape[2]
    counts = np.zeros((len(SUBSIDIES), len(CHOICES), PERIODS), np.int64)
    for scenario in range(len(SUBSIDIES)):
        years, choices = np.zeros((agents, len(CHOICES)), np.int64), np.full(agents, EDU)
        for t in range(PERIODS):
            choose(rewards, values, scenario, t, shocks[t], years, choices, counts)
    return counts


@numba.njit
def choose(
    rewards: Rewards,
    values: Floats,
    scenario: int,
    t: int,
    e: Floats,
    years: Ints,
    choices: Ints,
    counts: Ints,
) -> None:
    """Replace each agent's last choice by the best one of period t, and count it."""
    for i in range(len(choices)):
        s, xa, xb = years[i, EDU], years[i, A], years[i, B]
        a, b, edu, home = prospects(rewards, values, scenario, t, s, xa, xb)
        worth = (
            a + rewards.wages[A, s, xa, xb] * e[A, i],
            b + rewards.wages[B, s, xa, xb] * e[B, i],
            edu + rewards.school[scenario, s, int(choices[i] == EDU)] + e[EDU, i],
            home + e[HOME, i],
        )
        best, choice = worth[A], A
        for other in (B, EDU, HOME):
            choice = other if worth[other] > best else choice
            best = max(best, worth[other])
        choices[i] = choice
        years[i, choice] += 1
        counts[scenario, choice, t] += 1
