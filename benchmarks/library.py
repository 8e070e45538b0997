"""The benchmarks of the library. Each part gives the rows of a table, its header first."""

import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from cases import CASES, Work, correlation, linear, log_spread, our_selection
from timing import timed

Rows = Iterator[list[str]]


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{1000 * seconds:.3g} ms"


def peers() -> Rows:
    yield ["Work", "corrsens", "Peer", "Its time", "Faster by", "Goal", "Gap of the answers"]
    for name, case in CASES.items():
        ours = timed(case.ours)
        answer = log_spread if case.ours is our_selection else np.asarray
        for peer_name, peer in case.peers.items():
            theirs = timed(peer.tool)
            gap = np.abs(answer(ours.answer) - answer(theirs.answer)).max()
            if not gap <= case.tolerance:
                raise SystemExit(f"{name}: corrsens and {peer_name} disagree by {gap:.2g}")
            ratio = theirs.seconds / ours.seconds
            goal = (
                f"{peer.goal}×, {'met' if ratio >= peer.goal else '**missed**'}"
                if peer.goal
                else ""
            )
            mine, other = (f"{duration(t.seconds)}, {t.megabytes:.0f} MB" for t in (ours, theirs))
            yield [
                name,
                mine,
                peer_name,
                other,
                f"{ratio:.{int(ratio < 20)}f}×",
                goal,
                f"{gap:.0e}",
            ]


def _scaled(method: str, k: int, blocks: int) -> Work:
    import corrsens as cs

    inputs = cs.Inputs.normal(np.zeros(k), correlation(k))
    options = {"design": "trajectory"} if method == "trajectories" else {}
    make = cs.plan_sobol if method == "Sobol'" else cs.plan_screening

    def work() -> int:
        plan = make(inputs, blocks, rng=0, **options)
        frame = plan.analyze(linear(plan.points), bootstrap=100).to_frame()
        found = frame.query("effect == 'uncorrelated' and measure == 'mu'")["value"]
        assert not len(found) or np.allclose(found, 0.8 ** np.arange(k), atol=1e-6)
        return plan.points.nbytes

    return work


def _series(points: int) -> Work:
    import corrsens as cs

    inputs = cs.Inputs.normal(np.zeros(10), np.eye(10))
    slopes = np.sin(np.outer(np.arange(1, 11), np.linspace(0, 9, points)))

    def work() -> int:
        plan = cs.plan_sobol(inputs, 1024, rng=0)
        shares = plan.analyze({"T": plan.points @ slopes}, bootstrap=100).fixing()
        exact = np.sum(slopes**2, axis=1) / np.sum(slopes**2)
        assert np.allclose(shares["share"], np.sort(exact)[::-1], atol=0.01)
        return plan.points.nbytes

    return work


def scaling() -> Rows:
    yield ["Correlated inputs, 100 resamples", "Blocks", "Points", "Time", "Peak memory"]
    sizes = [
        (m, 30, r) for m in ("radial screening", "trajectories", "Sobol'") for r in (4000, 40_000)
    ]
    sizes += [("radial screening", 100, 1000), ("radial screening", 1000, 50)]
    cases = [(f"{m}, k = {k:,}", r, partial(_scaled, m, k, r)) for m, k, r in sizes]
    cases += [
        (f"Sobol', k = 10 independent, a series of {n:,} points", 1024, partial(_series, n))
        for n in (500, 5000)
    ]
    for name, blocks, tool in cases:
        seconds, megabytes, size = timed(tool)
        yield [
            name,
            f"{blocks:,}",
            f"{size / 1e6:.0f} MB",
            duration(seconds),
            f"{megabytes:.0f} MB",
        ]


def schemes(picture: Path) -> Rows:
    """The error against the number of model runs, for the two schemes of the radial design."""
    from matplotlib.figure import Figure
    from scipy import stats

    import corrsens as cs
    from corrsens._reports import style

    inputs = cs.Inputs(
        [stats.norm(), stats.lognorm(0.3), stats.gamma(8, scale=0.2)] * 2, correlation(6)
    )
    labels = {"shared": "one base point (2k + 1)", "rotated": "the thesis's (3k)"}
    measures = {"mu_star_normalized": "normalised μ*", "total_order": "total index"}

    def estimate(scheme: str, blocks: int, seed: int) -> tuple[int, np.ndarray]:
        plan = cs.plan_screening(inputs, blocks, scheme=scheme, rng=seed)
        x = plan.points
        with warnings.catch_warnings(action="ignore"):
            frame = plan.analyze(
                np.sin(x[:, 0]) * x[:, 1] + linear(x**2) / 4, bootstrap=0
            ).to_frame()
        return len(plan), np.array([frame["value"][frame["measure"] == m] for m in measures])

    # The reference takes both schemes, so that it favours neither.
    truth = np.mean([estimate(scheme, 2**17, 1000)[1] for scheme in labels], axis=0)
    curves = {}
    for scheme in labels:
        points = []
        for blocks in 2 ** np.arange(4, 12):
            runs, found = zip(*(estimate(scheme, blocks, seed) for seed in range(100)), strict=True)
            points.append([runs[0], *np.sqrt(np.mean((np.array(found) - truth) ** 2, axis=(0, 2)))])
        curves[scheme] = np.array(points).T
    with style.styled():
        figure = Figure(figsize=(8, 3.4))
        for n, (axes, title) in enumerate(
            zip(figure.subplots(1, 2), measures.values(), strict=True), 1
        ):
            for scheme, label in labels.items():
                axes.loglog(curves[scheme][0], curves[scheme][n], "o-", markersize=4, label=label)
            axes.set(xlabel="model runs", ylabel="root-mean-square error", title=title)
        axes.legend()
        style.save(figure, picture, dpi=110)
    yield ["Measure", "Error with one base point, over the thesis's at equal runs"]
    shared, rotated = (np.log(curves[scheme]) for scheme in labels)
    for n, title in enumerate(measures.values(), 1):
        gaps = np.interp(rotated[0, :-1], shared[0], shared[n]) - rotated[n, :-1]
        yield [title, f"{np.exp(gaps.mean()):.2f}"]
