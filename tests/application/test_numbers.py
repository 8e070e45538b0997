"""The numbers of a built application, computed again from its studies' own CSV files.

A build takes minutes, so these tests run only where APPLICATION_RESULTS names its results folder.
"""

import os
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.skipif("APPLICATION_RESULTS" not in os.environ, reason="needs a build")
BUILD = Path(os.environ.get("APPLICATION_RESULTS", "")) / "application"
GAIN = "schooling_gain"


def read(name):
    return pd.read_csv(BUILD / "studies" / name)


def measure(study, name, effect="plain"):
    rows = read(f"{study}-results/measures.csv")
    return rows[(rows["measure"] == name) & (rows["effect"] == effect)].set_index("input")["value"]


def assert_printed(macro, value):
    """The macro has this value, up to its last digit."""
    macros = (BUILD / "macros.tex").read_text().replace("$-$", "-")
    number, unit = re.search(rf"\\n{macro}}}{{([-\d.]+)(\\%)?}}", macros).groups()
    half_a_digit = 0.5001 * 10.0 ** -len(number.partition(".")[2])
    assert float(number) == pytest.approx(value * (100 if unit else 1), abs=half_a_digit)


def test_the_prose_has_the_propagations_numbers():
    gains = read("propagation-runs.csv")[GAIN].to_numpy()
    z = (gains - gains.mean()) / gains.std()
    for macro, value in {
        "Mean": gains.mean(),
        "Sd": gains.std(),
        "Skewness": np.mean(z**3),
    }.items():
        assert_printed(macro, value)
    assert_printed("MeanOfMany", read("propagation-many-runs.csv")[GAIN].mean())
    assert_printed("SdOfMany", read("propagation-many-runs.csv")[GAIN].std())


def test_the_prose_has_the_costs_and_shares_of_the_studies():
    few, many = (measure(study, "fixing_error") for study in ("alone", "alone-many"))
    assert_printed("CheapestCost", few.min())
    assert_printed("CheapestOfMany", many[few.idxmin()])
    assert_printed("TopShapleyShare", measure("surrogate", "shapley").max())
    assert_printed("TopSectorShare", measure("sectors", "shapley").max())
    first = read("surrogate-results/learning.csv").iloc[0]
    assert_printed("LearntAway", 1 - first["remaining"])
    assert_printed(
        "LearntByLine", read("propagation-runs.csv")[[first["input"], GAIN]].corr().iloc[0, 1] ** 2
    )


def test_normalised_effects_are_in_standard_deviations_of_the_propagation():
    sd = np.sqrt(np.diag(read("covariance.csv").set_index("name")))
    scale = sd / read("propagation-runs.csv")[GAIN].std(ddof=0)
    cells = pd.read_csv(BUILD / "comparison.csv").query(
        "design == 'radial' and effect == 'correlated'"
    )
    np.testing.assert_allclose(
        cells["computed_normalized"], measure("radial", "mu_star", "correlated") * scale
    )
    few, many = (measure(f"radial-{n}", "mu_star", "uncorrelated") * scale for n in ("few", "many"))
    assert_printed("EffectOfFew", few.max())
    assert_printed("EffectOfMany", many[few.idxmax()])


def test_the_noise_is_that_of_the_changes_with_few_agents():
    many = read("alone-many-runs.csv")[GAIN].to_numpy().reshape(-1, 28)
    few = read("alone-runs.csv")[GAIN].to_numpy().reshape(-1, 28)[: len(many)]
    shares = pd.read_csv(BUILD / "noise.csv")["noise_of_change"]
    for i in (1, 2):
        change, true_change = few[:, i] - few[:, 0], many[:, i] - many[:, 0]
        assert shares[i - 1] == pytest.approx(sum((change - true_change) ** 2) / sum(change**2))
