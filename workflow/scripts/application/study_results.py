"""What the studies have found, as the exhibits need it."""

import inspect
import runpy
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import corrsens as cs
from application.studies import result_file
from corrsens._results.verified import VerifiedSet
from corrsens._store.results import load_result
from corrsens._study.load import load_study
from corrsens._views.result import findings_of

GAIN = "schooling_gain"
DESIGNS = ("trajectory", "radial")
EFFECTS = ("correlated", "uncorrelated")


def short(name: str) -> str:
    """A parameter's name, without a prefix that the rest repeats."""
    return name.removeprefix("shocks_chol.")


class StudyResults:
    """The results of the study files in a folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        # Each reads its file once. The table of a study's runs can have 24 MB.
        self.result = cache(self._result)
        self.runs = cache(self._runs)
        self.agents = cache(self._agents)

    def _result(self, study: str) -> cs.Result:
        result = load_result(result_file(self.folder / f"{study}.yaml"))
        if result.settings["confidence"] != 0.95:
            raise cs.CorrsensError(
                f"the paper speaks of 95% intervals, and {study}.yaml has others"
            )
        return result

    def measure(self, study: str, measure: str, effect: str = "plain") -> pd.DataFrame:
        """The columns value, low and high of the gain, by input."""
        frame = self.result(study).to_frame()
        is_wanted = (frame["measure"] == measure) & (frame["effect"] == effect)
        rows = frame[is_wanted & (frame["output"] == GAIN)]
        return rows.set_index("input")[["value", "low", "high"]]

    def _runs(self, study: str) -> pd.DataFrame:
        """The parameters and the gain of each run."""
        return pd.read_csv(
            self.folder / f"{study}-runs.csv", usecols=[*self.parameters.index, GAIN]
        )

    @cached_property
    def model(self) -> dict[str, Any]:
        """The names that model.py defines."""
        return runpy.run_path(str(self.folder / "model.py"))

    def _agents(self, study: str) -> int:
        model = load_study(self.folder / f"{study}.yaml").model
        assert model is not None
        default = inspect.signature(self.model["simulate"]).parameters["agents"].default
        return int(model.parameters.get("agents", default))

    def search(self, study: str) -> VerifiedSet:
        verified = findings_of(self.result(study)).verified
        assert verified is not None
        return verified

    def verified_set(self, threshold: float) -> str | None:
        """The largest set of sets.yaml before the first whose upper bound reaches the threshold.

        Since the test stops there, trying several sets adds nothing to the chance of an error.
        """
        accepted = []
        for name, high in self.measure("sets", "fixing_error")["high"].items():
            if not high < threshold:
                break
            accepted.append(str(name))
        return max(accepted, key=lambda name: len(self.members(name)), default=None)

    def q_squared(self, surrogate: str) -> float:
        """The share of the gain's variance that a surrogate explains."""
        return float(self.result(surrogate).details[GAIN]["cross_validated_q2"])

    def members(self, name: str | None) -> list[str]:
        """Those of a set of sets.yaml."""
        return list(self.result("sets").settings["sets"][name]) if name else []

    @cached_property
    def parameters(self) -> pd.DataFrame:
        """The estimate, its sd and the sector of each parameter."""
        table = pd.read_csv(self.folder / "estimates.csv", index_col="name")
        covariance = pd.read_csv(self.folder / "covariance.csv", index_col="name")
        table["sd"] = np.sqrt(np.diag(covariance.loc[table.index, table.index]))
        inputs = load_study(self.folder / "sectors.yaml", with_model=False).inputs
        assert inputs is not None
        sectors = {name: sector for sector, names in inputs["groups"].items() for name in names}
        table["sector"] = pd.Series(sectors)
        return table

    @cached_property
    def distribution(self) -> pd.DataFrame:
        """The statistics of the propagation, with a row for each output or point of a series."""
        frame = self.result("propagation").distribution(quantiles=[0.005, 0.995])
        return frame.pivot(index="output", columns="statistic", values="value")

    @cached_property
    def sd_of_gain(self) -> float:
        """With the divisor n, as in the thesis."""
        return float(self.runs("propagation")[GAIN].std(ddof=0))

    def normalized(self, study: str, effect: str) -> pd.Series:
        """μ* times the parameter's sd, over the gain's sd in the propagation, as in the thesis."""
        mu_star = self.measure(study, "mu_star", effect)["value"]
        return mu_star * self.parameters["sd"][mu_star.index] / self.sd_of_gain
