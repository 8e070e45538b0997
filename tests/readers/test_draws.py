"""Only rows that are equal draws, and only columns that are parameters, become the inputs."""

import numpy as np
import pandas as pd
import pytest

import corrsens as cs
from corrsens._inputs.inputs import joint_of
from corrsens._readers.draws import read_draws

RNG = np.random.default_rng(0)
A, B, LP = RNG.normal(size=(3, 40))
WEIGHTS = np.exp(A) / np.exp(A).sum()
SETTINGS = "# method = sample (Default)\n#   num_warmup = 20\n#   save_warmup = true\n"
ADAPTED = "# Adaptation terminated\n# Diagonal elements of inverse mass matrix:\n# 0.5\n"


def said(text):
    return pytest.warns(cs.CorrsensWarning, match=text)


@pytest.fixture(params=["frame", "file"])
def draws(request, tmp_path):
    """Columns are read in the same way from Python and from a file."""

    def read(columns, wanted=None):
        frame = pd.DataFrame(columns)
        if request.param == "frame":
            inputs = cs.Inputs.from_draws(frame, columns=wanted)
            return dict(zip(inputs.names, joint_of(inputs).draws.rows.T.tolist(), strict=True))
        frame.to_csv(tmp_path / "d.csv", index=False)
        table = read_draws([tmp_path / "d.csv"], wanted)
        return dict(zip(table.names, table.rows.T.tolist(), strict=True))

    return read


def stan(values):
    return "".join(f"{lp},0.9,{value}\n" for lp, value in zip(LP, values, strict=False))


def stans(saved, settings, *parts, encoding="utf-8"):
    text = settings + "lp__,accept_stat__,a\n" + "".join(parts)
    return read_draws([saved(text.encode(encoding))], ["a"]).rows[:, 0].tolist()


@pytest.mark.parametrize("wanted", [None, ["a"]])
@pytest.mark.parametrize(
    ("name", "column"),
    [
        ("weight", WEIGHTS),
        ("Weights", np.arange(40) % 3 + 1),
        ("importance_weight", 7 * WEIGHTS),
        ("w", WEIGHTS),
        (".log_weight", A),
        ("logwt", A),
    ],
)
def test_unequal_weights_are_refused_whether_or_not_the_inputs_are_listed(
    name, column, wanted, draws
):
    with pytest.raises(cs.CorrsensError, match=f"unequal weights in '{name}'.*resample"):
        draws({name: column, "a": A}, wanted)


def test_weights_in_the_index_are_refused():
    frame = pd.DataFrame({"a": A, "weights": WEIGHTS}).set_index("weights", append=True)
    with pytest.raises(cs.CorrsensError, match="unequal weights"):
        cs.Inputs.from_draws(frame)


@pytest.mark.parametrize("name", ["weight", ".log_weight"])
def test_equal_weights_are_no_obstacle(name, draws):
    assert draws({name: 1.0, "a": A}, ["a"]) == {"a": A.tolist()}


@pytest.mark.parametrize(
    ("name", "column", "wanted"),
    [("weight", 70 + B, ["a", "weight"]), ("weight", B, None), ("w", 5 + B, None)]
    + [(name, B, None) for name in ("energy", "logP", "step_size")],
)
def test_a_parameter_may_have_a_name_that_samplers_use(name, column, wanted, draws):
    assert draws({"a": A, name: column}, wanted) == {"a": A.tolist(), name: column.tolist()}


@pytest.mark.parametrize(
    "own",
    [
        {"lp": LP, "n_steps": 7, "step_size": 0.5},
        {"deviance": LP},
        {"weight": 1, "minuslogpost": LP, "chi2": LP, "chi2__bao": LP},
        {"real_name": [*map(str, range(39)), "base"]},
    ],
)
def test_the_columns_of_other_samplers_are_skipped(own, draws):
    with said(f"{next(iter(own))}.*skipped as the sampler's own"):
        assert draws({**own, "a": A}) == {"a": A.tolist()}


@pytest.mark.parametrize(
    "marks",
    [
        {"ITERATION": np.r_[-10:0, 1:29, -1_000_000_000, -1_000_000_001], "MCMCOBJ": LP},
        {"warmup": np.r_[[True] * 10, [False] * 28, True, True]},
    ],
)
def test_rows_that_are_marked_as_no_draws_are_skipped(marks, draws):
    with said("12 rows of warm-up or of summaries"):
        assert draws({**marks, "a": A}, ["a"]) == {"a": A[10:38].tolist()}


def test_the_final_rows_of_a_bootstrap_are_draws(draws):
    assert draws({"ITERATION": -1_000_000_000, "a": A, "OBJ": LP}, ["a"]) == {"a": A.tolist()}


@pytest.mark.parametrize(
    ("own", "cause"),
    [
        ({"lp__": np.sort(LP)}, "'lp__' only rises, as on the path of an optimiser"),
        ({"ITERATION": 5 * np.arange(40), "OBJ": LP}, "iterations of an estimation"),
        ({"ITERATION": np.arange(-40, 0)}, "all rows are warm-up"),
        ({"ess_bulk": 900 + B}, "a summary of draws"),
    ],
)
def test_rows_that_are_no_sample_are_refused(own, cause, draws):
    with pytest.raises(cs.CorrsensError, match=cause):
        draws({**own, "a": A}, ["a"])


def test_a_step_size_that_still_adapts_is_said(draws):
    with said("15 of the draws have a 'stepsize__' of their own"):
        draws({"stepsize__": np.r_[np.exp(B[:15]), [0.5] * 25], "a": A}, ["a"])
    assert draws({"stepsize__": np.repeat([0.4, 0.5], 20), "lp__": 0, "a": A}, ["a"])


@pytest.mark.parametrize(
    "heads",
    [
        [("posterior", "theta", "x"), ("posterior", "theta", "y, z"), ("posterior", "mu")],
        [("theta", "x"), ("theta", "y, z"), "mu"],
    ],
)
def test_arviz_names_the_elements_of_a_vector_by_their_coordinates(heads, draws):
    columns = dict(zip(heads, (A, B, LP), strict=True)) | {"chain": 0}
    vector = {"theta[x]": A.tolist(), "theta[y, z]": B.tolist()}
    with said("columns 'chain' are skipped"):
        assert draws(columns) == vector | {"mu": LP.tolist()}
    assert draws(columns, ["theta"]) == vector


def test_a_heading_under_which_runs_may_be_stored_stays_the_name(draws):
    columns = {"mu": LP, ("theta[0]", 0): A, ("theta[1]", 1): B}
    assert list(draws(columns)) == ["mu", "('theta[0]', 0)", "('theta[1]', 1)"]
    assert list(draws(columns, ["theta"])) == ["theta[0]", "theta[1]"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("mark", [ADAPTED, ""])
def test_stans_warm_up_is_skipped_in_any_encoding(mark, encoding, saved):
    with said("and 19 more are skipped as warm-up") as warnings:
        found = stans(saved, SETTINGS, stan(50 + B[:20]), mark, stan(A), encoding=encoding)
    assert (found, len(warnings)) == (A.tolist(), 1)


def test_a_thinned_warm_up_has_fewer_rows(saved):
    with said("and 6 more are skipped as warm-up"):
        assert stans(saved, SETTINGS + "# thin = 3\n", stan(50 + B[:7]), stan(A)) == A.tolist()


@pytest.mark.parametrize(
    "settings", [SETTINGS.replace("true", "false"), SETTINGS + "#   algorithm = fixed_param\n"]
)
def test_a_warm_up_that_was_not_saved_costs_no_draws(settings, saved):
    assert stans(saved, settings, stan(A)) == A.tolist()


def test_the_first_row_of_stans_variational_method_is_no_draw(saved):
    with said("skipped as the mean of the approximation"):
        assert stans(saved, "# method = variational\n", "0,0,0.1\n", stan(A)) == A.tolist()


@pytest.mark.parametrize(
    ("settings", "body", "cause"),
    [
        (SETTINGS, stan(B[:20]), "no draws after the warm-up"),
        ("# method = optimize\n", stan(A), "'optimize' gives no draws"),
        (SETTINGS, (stan(B[:20]) + ADAPTED + stan(A)) * 2, "several chains"),
        ("", stan(A) + "TABLE NO.  2: MCMC\n" + stan(B), "line 42: another table begins"),
    ],
    ids=["stopped", "optimize", "joined", "NONMEM"],
)
def test_a_file_that_is_no_sample_is_refused(settings, body, cause, saved):
    with pytest.raises(cs.CorrsensError, match=cause):
        stans(saved, settings, body)


@pytest.mark.parametrize("wanted", [None, ["a", "b"]])
def test_a_comment_names_the_columns_of_draws(wanted, tmp_path):
    np.savetxt(tmp_path / "d.txt", np.c_[A, B], header="a b", delimiter=",")
    table = read_draws([tmp_path / "d.txt"], wanted)
    assert (table.names, table.rows.tolist()) == (("a", "b"), np.c_[A, B].tolist())


def test_a_column_of_labels_gets_the_advice_to_list_the_inputs(tmp_path):
    pd.DataFrame({"member": [*range(39), "base"], "a": A}).to_csv(tmp_path / "d.csv", index=False)
    with pytest.raises(cs.CorrsensError, match=r"line 41: 'base' .* list the columns to use"):
        read_draws([tmp_path / "d.csv"], None)
