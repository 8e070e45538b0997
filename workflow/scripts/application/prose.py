"""A macro for each number and name in the prose of the application's paper, and its switches."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from application import verdicts
from application.build import SEARCHES, STUDIES, SURROGATES, Methods
from application.comparison import STORED_PRECISION
from application.notation import name, names, sector, upper_bound
from application.study_results import EFFECTS, GAIN, StudyResults
from corrsens._pipeline.jobs import job
from corrsens._pipeline.jobs.job import Folder, Output
from replication.macros import write_macros
from replication.notation import digits, percent, power_of_ten, whole
from replication.verdicts import STANDARD_ERRORS

# A switch for a claim, or the text of a macro.
Facts = dict[str, bool | int | str]
# From Keane and Wolpin (1994), and from Stenzel (2020).
_QUOTED: Facts = {"QuotedGain": "1.44", "QuotedSd": "0.1"}
_NOTABLE_ERRORS = 2


def prose(
    settings: Methods,
    *,
    studies: Folder,
    done: list[Path],
    comparison: Path,
    noise: Path,
    at_estimates: Path,
    macros: Output,
) -> None:
    """Write ``\\nName`` for each text, and ``\\ifName`` for each claim that may not hold."""
    found = StudyResults(studies)
    facts = {
        **_QUOTED,
        "Configured": any(settings.options.values()),
        **_on_model(found, pd.read_csv(at_estimates, index_col="variant")),
        **_on_propagation(found),
        **_on_screening(found, pd.read_csv(comparison, dtype={"printed": str})),
        **_on_fixing(found),
        **_on_shares(found),
        **_on_noise(found, pd.read_csv(noise, index_col="input")),
    }
    counts = {key: whole(fact) for key, fact in facts.items() if not isinstance(fact, bool | str)}
    write_macros(macros, facts | counts)


def _on_model(found: StudyResults, at_estimates: pd.DataFrame) -> Facts:
    thesis, others = at_estimates.loc["thesis"], at_estimates.loc["other agents", GAIN]
    solutions = at_estimates.loc["other solution", GAIN]
    with_model = [study for study in STUDIES if study not in SURROGATES]
    return {
        "Parameters": len(found.parameters),
        "Periods": found.model["PERIODS"],
        "Subsidy": int(found.model["SUBSIDIES"][1]),
        "SolutionDraws": found.model["SOLUTION_DRAWS"],
        "Agents": found.agents("propagation"),
        "Studies": len(STUDIES),
        "Runs": sum(found.result(study).settings["runs"] for study in with_model),
        "Schooling": f"{thesis['schooling']:.3f}",
        "Gain": f"{thesis[GAIN]:.3f}",
        "GainOfMany": f"{at_estimates.loc['many agents', GAIN]:.3f}",
        "Solutions": len(solutions),
        "SolutionsMean": f"{solutions.mean():.3f}",
        "SolutionsSd": f"{solutions.std():.3f}",
        "Seeds": len(others),
        "SeedsMean": f"{others.mean():.3f}",
        "SeedsSd": f"{others.std():.3f}",
    }


def _on_propagation(found: StudyResults) -> Facts:
    gains, shares = found.runs("propagation")[GAIN], found.distribution.drop(index=GAIN)
    return {
        "Draws": len(gains),
        "Mean": f"{gains.mean():.5f}",
        "Sd": f"{found.sd_of_gain:.5f}",
        "SdRoundsToPrint": f"{found.sd_of_gain:.1f}" == _QUOTED["QuotedSd"],
        "Low": f"{gains.quantile(0.025):.3f}",
        "High": f"{gains.quantile(0.975):.3f}",
        "Skewness": digits(stats.skew(gains)),
        "SkewedRight": bool(stats.skew(gains) > 0 and gains.median() < gains.mean()),
        "WidestBand": digits(100 * (shares["q0.995"] - shares["q0.005"]).max(), 2),
    }


def _on_screening(found: StudyResults, cells: pd.DataFrame) -> Facts:
    radial, trajectory = (cells[cells["design"] == design] for design in ("radial", "trajectory"))
    count, options = cells["verdict"].value_counts(), found.result("trajectory").settings
    off = trajectory["errors_off"].abs()
    worst = trajectory.loc[off.fillna(np.inf).idxmax()]
    normalized_gap = radial["computed_normalized"] / radial["stored_normalized"] - 1
    by_effect = radial.pivot(index="input", columns="effect", values="computed_normalized")
    return {
        "Cells": len(cells),
        "CellsOfDesign": len(radial),
        "Comparable": verdicts.NOT_COMPARABLE not in count,
        "Equal": int(count.get(verdicts.EQUAL, 0)),
        "EqualPrint": int(radial["equals_print"].sum()),
        "WithinError": int(count.get(verdicts.WITHIN_ERROR, 0)),
        "Differing": int(count.get(verdicts.DIFFERS, 0)),
        "Precision": power_of_ten(STORED_PRECISION),
        "PlottedAlike": bool((normalized_gap.abs() < 2 * STORED_PRECISION).all()),
        "RadialBlocks": found.result("radial").settings["blocks"],
        "RadialRuns": found.result("radial").settings["runs"],
        "Trajectories": options["blocks"],
        "TrajectoryRuns": options["runs"],
        "StandardErrors": STANDARD_ERRORS,
        "NotableErrors": _NOTABLE_ERRORS,
        "Notable": int((off > _NOTABLE_ERRORS).sum()),
        "NotableByChance": digits(2 * stats.norm.sf(_NOTABLE_ERRORS) * len(off), 2),
        "ErrorsRms": digits(np.sqrt(np.mean(off**2)), 2),
        "WorstCell": f"the {worst['effect']} effect of {name(worst['input'])}",
        "UsualTolerance": percent((trajectory["tolerance"] / trajectory["stored"]).median()),
        "UsualGap": percent((trajectory["computed"] / trajectory["stored"] - 1).abs().median()),
        "WorstErrors": digits(abs(worst["errors_off"]), 2),
        "Misprints": int(cells["misprint"].count()),
        "RadialMisprints": int(radial["misprint"].count()),
        "LastDigits": int((cells["misprint"] == verdicts.LAST_DIGIT).sum()),
        "ZerosMissing": int((cells["misprint"] == verdicts.ZERO_MISSING).sum()),
        "Swapped": names(cells.loc[cells["misprint"] == verdicts.OTHER_EFFECT, "input"].unique()),
        "Unexplained": names(cells.loc[cells["misprint"] == verdicts.UNEXPLAINED, "input"]),
        "TopCorrelated": name(by_effect["correlated"].idxmax()),
        "TopUncorrelated": name(by_effect["uncorrelated"].idxmax()),
        "UncorrelatedLarger": int((by_effect["uncorrelated"] > by_effect["correlated"]).sum()),
    }


def _on_fixing(found: StudyResults) -> Facts:
    costs = found.measure("alone", "fixing_error")
    facts: Facts = {
        "AloneBlocks": found.result("alone").settings["blocks"],
        "SetBlocks": found.result("sets").settings["blocks"],
        "Cheapest": name(costs["value"].idxmin()),
        "CheapestCost": percent(costs["value"].min()),
        "Dearest": name(costs["value"].idxmax()),
        "DearestCost": digits(costs["value"].max(), 2),
        "AboveVariance": int((costs["value"] > 1).sum()),
    }
    for label, study in zip(("Strict", "Middle", "Loose"), SEARCHES, strict=True):
        threshold = found.search(study).threshold
        facts[label] = f"{100 * threshold:g}\\%"
        facts[f"{label}Set"] = names(found.members(found.verified_set(threshold)))
    return facts


def _on_shares(found: StudyResults) -> Facts:
    effects = found.measure("surrogate", "shapley").sort_values("value", ascending=False)
    sectors = found.measure("sectors", "shapley")["value"]
    surrogate, runs = found.result("surrogate"), found.runs("propagation")
    first = surrogate.learning_curve().iloc[0]
    (learnt,) = first["inputs"]
    costs = found.measure("alone", "fixing_error")["value"]
    by_line = runs[learnt].corr(runs[GAIN]) ** 2
    return {
        "QSquared": f"{found.q_squared('surrogate'):.3f}",
        "TopShapley": name(effects.index[0]),
        "TopShapleyShare": percent(effects["value"].iloc[0]),
        "NextShapleyShare": percent(effects["value"].iloc[1]),
        "DearestShapley": percent(effects["value"][costs.idxmax()]),
        "SectorRuns": found.result("sectors").settings["runs"],
        "TopSector": sector(sectors.idxmax()),
        "TopSectorShare": percent(sectors.max()),
        "LearnFirst": name(learnt),
        "LearntAway": percent(1 - first["remaining"]),
        "LearntByLine": percent(by_line),
        "SdAfterLine": digits(found.sd_of_gain * np.sqrt(1 - by_line), 2),
    }


def _on_noise(found: StudyResults, noise: pd.DataFrame) -> Facts:
    cheapest, top = noise["fixing_error_few"].idxmin(), noise["uncorrelated_few"].idxmax()
    search = found.search("search-many")
    few, many = found.runs("propagation"), found.runs("propagation-many")
    pairs = many.merge(few, on=list(found.parameters.index), suffixes=("_many", "_few"))
    with_few, with_many = pairs[f"{GAIN}_few"], pairs[f"{GAIN}_many"]
    leader = noise["shapley_few"].idxmax()
    explained, explained_of_many = map(found.q_squared, SURROGATES)
    first, first_of_many = (found.result(study).learning_curve().iloc[0] for study in SURROGATES)
    facts: Facts = {
        "ManyAgents": found.agents("radial-many"),
        "ManyDraws": len(many),
        "MeanOfFew": f"{with_few.mean():.3f}",
        "MeanOfMany": f"{with_many.mean():.3f}",
        "SdOfFew": f"{with_few.std():.3f}",
        "SdOfMany": f"{with_many.std():.3f}",
        "VarianceFromNoise": percent(1 - with_many.var() / with_few.var()),
        "NoiseOfVariance": percent((with_few - with_many).var() / with_few.var()),
        "QSquaredOfMany": f"{explained_of_many:.3f}",
        "ManyBlocks": found.result("alone-many").settings["blocks"],
        "CheapestOfMany": percent(noise["fixing_error_many"][cheapest]),
        "MostlyNoise": int((noise["noise_of_change"] > 0.5).sum()),
        "ThresholdOfMany": f"{100 * search.threshold:g}\\%",
        "AnyOfMany": bool(search.values),
        "AllOfHome": set(search.values) == {each for each in noise.index if "home" in each},
        "SetOfMany": names(search.values),
        "SetSizeOfMany": len(search.values),
        "CostOfMany": percent(search.cost),
        "BoundOfMany": upper_bound(search.bound),
        "SearchRunsOfMany": found.result("search-many").settings["runs"],
        "BlocksOfMany": search.blocks,
        "MemberAboveOfMany": bool(
            (noise["fixing_error_many"][list(search.values)] > search.threshold).any()
        ),
        "WholeShapleyOfFew": percent(explained * noise["shapley_few"][leader]),
        "WholeShapleyOfMany": percent(explained_of_many * noise["shapley_many"][leader]),
        "SameFirst": bool(first["inputs"] == first_of_many["inputs"]),
        "LearnFirstOfMany": names(first_of_many["inputs"]),
        "WholeLearntOfFew": percent(explained * (1 - first["remaining"])),
        "WholeLearntOfMany": percent(explained_of_many * (1 - first_of_many["remaining"])),
        "NoiseBlocks": found.result("radial-many").settings["blocks"],
        "LargestEffect": name(top),
        "EffectOfFew": f"{noise['uncorrelated_few'][top]:.1f}",
        "EffectOfMany": f"{noise['uncorrelated_many'][top]:.1f}",
    }
    for effect in EFFECTS:
        kept = noise[f"{effect}_many"] / noise[f"{effect}_few"]
        facts[f"Kept{effect.title()}"] = percent(kept.median())
    return facts


if __name__ == "__main__":
    job.run(prose)
