"""How much of each measured effect is the noise of the simulated agents.

Three studies are repeated at the same points with many more agents. Whatever changes is noise.
"""

from pathlib import Path

import numpy as np
import pandas as pd

import corrsens as cs
from application.study_results import EFFECTS, GAIN, StudyResults
from corrsens._arrays import Floats
from corrsens._pipeline.jobs import job
from corrsens._pipeline.jobs.job import Folder, NoSettings, Output

# How many other seeds to try at the estimates, for the agents and for the model's solution.
_AGENTS_SEEDS, _SOLUTION_SEEDS = 100, 30


def noise(
    settings: NoSettings, *, studies: Folder, done: list[Path], table: Output, at_estimates: Output
) -> None:
    """Set each parameter's measures with few agents beside those with many."""
    found = StudyResults(studies)
    names = found.parameters.index.rename("input")
    if found.measure("alone", "fixing_error").index.tolist() != names.tolist():
        raise cs.CorrsensError(
            "the study 'alone' must measure each parameter alone, and no other sets"
        )
    if found.result("radial-few").settings != found.result("radial-many").settings:
        raise cs.CorrsensError("the studies 'radial-few' and 'radial-many' need the same method")
    few, many = (gains.reshape(-1, 1 + len(names)) for gains in _paired_blocks(found))
    frame = pd.DataFrame({"noise_of_change": noise_of_changes(few, many)}, index=names)
    for agents, ending in (("few", ""), ("many", "-many")):
        frame[f"fixing_error_{agents}"] = found.measure(f"alone{ending}", "fixing_error")["value"]
        frame[f"shapley_{agents}"] = found.measure(f"surrogate{ending}", "shapley")["value"]
        for effect in EFFECTS:
            frame[f"{effect}_{agents}"] = found.normalized(f"radial-{agents}", effect)
    frame.to_csv(table)
    _at_estimates(found).to_csv(at_estimates, index=False)


def noise_of_changes(few: Floats, many: Floats) -> Floats:
    """The mean square of the noise in each input's change, over that of the change with few agents.

    Both arrays are (blocks, 1 + inputs): the output at a draw, and then with each input fixed. The
    ratio can exceed 1, where the noise happens to cancel the true change. It is undefined where
    nothing changed.
    """
    with_few, with_many = (y[:, 1:] - y[:, :1] for y in (few, many))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.mean((with_few - with_many) ** 2, axis=0) / np.mean(with_few**2, axis=0)


def _paired_blocks(found: StudyResults) -> tuple[Floats, Floats]:
    """The gains with few and with many agents, in the blocks that both studies have."""
    few, many = found.runs("alone"), found.runs("alone-many")
    few, many = few[: len(many)], many[: len(few)]
    if not few.drop(columns=GAIN).equals(many.drop(columns=GAIN)):
        raise cs.CorrsensError(
            "the studies 'alone' and 'alone-many' are compared run by run, so they may differ only "
            "in their number of blocks"
        )
    return few[GAIN].to_numpy(), many[GAIN].to_numpy()


def _at_estimates(found: StudyResults) -> pd.DataFrame:
    """The model at the estimates: as in the thesis, with many agents, and with other seeds."""
    many = {"agents": found.agents("radial-many")}
    variants = [("thesis", {}), ("many agents", many)]
    variants += [("other agents", {"simulation_seed": seed}) for seed in range(_AGENTS_SEEDS)]
    # Seed 1 is that of the thesis.
    for seed in range(2, 2 + _SOLUTION_SEEDS):
        variants.append(("other solution", many | {"solution_seed": seed}))
    rows = []
    for variant, options in variants:
        outputs = found.model["simulate"](found.parameters["mean"], **options)
        schooling = found.model["FIRST_SCHOOLING"] + outputs["share_edu"][:-1].sum()
        rows.append({"variant": variant, **options, "schooling": schooling, GAIN: outputs[GAIN]})
    return pd.DataFrame(rows).convert_dtypes()


if __name__ == "__main__":
    job.run(noise)
