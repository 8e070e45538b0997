"""What the verdicts, the answer and a study's files say where inputs are tied."""

import html
import runpy

import matplotlib.pyplot as plt
import numpy as np
import pytest
from reporting import found, rendered, search
from scipy import stats
from support import ignoring_notes, read_csv

import corrsens as cs
from corrsens._store.results_folder import withdraw_results
from corrsens._study.follow_up import fixed_entry
from corrsens._study.inputs import make_inputs
from corrsens._study.load import load_inputs
from corrsens._study.yaml_file import read_yaml
from corrsens._views.result import findings_of

pytestmark = ignoring_notes
TIES = {"c": "0.5 * a", "d": "1 - 0.25 * b"}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def all_tied(**fields):
    return found(search(), {"tie": True}, **{"values": {}, "ties": TIES, **fields})


def mixed():
    return found(search(), {"tie": True}, values={"d": 1.0}, ties={"c": TIES["c"]})


def verdicts(result, **options):
    frame = result.fixing(**options)
    return dict(zip(frame["input"], frame["verdict"], strict=True))


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_a_member_that_follows_is_tied_and_a_constant_one_is_fixable(tmp_path):
    result = mixed()
    assert verdicts(result) == {"a": "matters", "b": "matters", "c": "tied", "d": "fixable"}
    verified = findings_of(result).verified
    assert result.fixing()["high"].tolist()[2:] == [verified.bound] * 2
    page = rendered(result, tmp_path)
    written = {row["input"]: row["verdict"] for row in read_csv(tmp_path / "verdicts.csv")}
    assert written == verdicts(result)
    for said in (page, str(result), (tmp_path / "answer.txt").read_text()):
        assert "These 2 inputs can be removed together: 1 tied to the free inputs, and 1" in said
        assert "= 0.5 * a" in said
        assert "Inputs.fix and Inputs.tie" in said
    assert "  c = 0.5 * a\n  d = 1\n" in said
    assert "What can be tied: 'c'\nWhat can be fixed: 'd'" in said
    assert "cost of tying that input alone" in page
    assert read_yaml(tmp_path / "fixed.yaml")[0] == {"fixed": {"d": 1.0}, "tied": ["c"]}


def test_a_set_without_a_constant_member_is_still_a_set(tmp_path):
    result = all_tied()
    for said in (rendered(result, tmp_path), str(result)):
        assert "These 2 inputs can be tied together" in said
        assert "The set was verified on" in said
        assert "can be fixed" not in said
    assert "verified 2 of the inputs as one set" in result.fixing().attrs["notes"][0]
    assert legend(result.plot("distribution"))[1].startswith("the set is tied (")
    chart = result.plot()
    assert chart.axes[0].get_yticklabels()[-1].get_text() == "the verified set of 2"
    assert "tied" in legend(chart)
    assert "fixable" not in legend(chart)
    assert chart.get_suptitle() == "Cost for y of tying each alone"
    assert read_yaml(tmp_path / "fixed.yaml")[0] == {"fixed": {}, "tied": ["c", "d"]}


def test_no_member_is_tied_at_a_threshold_below_the_sets_cost():
    result = all_tied()
    strict = findings_of(result).verified.cost / 100
    assert "tied" not in verdicts(result, threshold=strict).values()


def test_a_search_that_finds_nothing_to_tie_says_so():
    said = str(all_tied(ties={}))
    assert "No input was found that can be tied for less than 1%" in said
    assert "What can be tied: nothing" in said


@pytest.mark.parametrize(
    ("values", "ties", "expected"),
    [
        ({"x2": 0.0, "x4": 0.0}, {"x3": "x1"}, {"g": "tied", "x4": "fixable"}),
        ({"x2": 0.0, "x3": 0.0}, {"x4": "x1"}, {"g": "fixable", "x4": "tied"}),
    ],
)
def test_a_group_is_tied_if_one_of_its_inputs_is(values, ties, expected):
    inputs = cs.Inputs([stats.norm()] * 4, groups={"g": ["x2", "x3"]})
    result = found(cs.find_fixable(lambda x: x[:, 0], inputs), values=values, ties=ties)
    assert verdicts(result) == {"x1": "matters", **expected}


@pytest.mark.parametrize(
    "fields",
    [
        {"ties": {"c": " + ".join(["0.123456 * a"] * 9)}},
        {"ties": {f"p{n}": "0.5 * a" for n in range(9)}},
        {"tie_tables": {"a": [[0, 1], [-1, 1]]}},
    ],
    ids=["long", "many", "with tables"],
)
def test_formulas_that_do_not_suit_a_terminal_are_left_to_the_report(fields, tmp_path):
    result = all_tied(**fields)
    page = rendered(result, tmp_path)
    assert "* a" not in str(result)
    assert "The formulas are in a study's ties.py" in str(result)
    assert all(formula in page for formula in findings_of(result).verified.ties.values())


def test_the_next_study_keeps_what_was_removed_before(tmp_path):
    before = {"fixed": {"e": 2.0}, "tied": ["no", "f, g]"]}
    result = found(mixed(), before, on_top_of=3)
    page = rendered(result, tmp_path)
    entry = read_yaml(tmp_path / "fixed.yaml")[0]
    assert entry == {**before, "then": [{"fixed": {"d": 1.0}, "tied": ["c"]}]}
    assert "the 3 inputs already fixed or tied" in page
    assert "Tied beforehand: no, f, g]." in page


@pytest.mark.parametrize(
    "before",
    [
        lambda inputs: inputs.fix({"e": 2}),
        lambda inputs: inputs.tie(["e"]),
        lambda inputs: inputs.fix({"g": 1}).tie(["e"]).fix({"f": 2}),
        lambda inputs: inputs.tie(["e"]).fix({"f": 2}).tie(["g"]),
    ],
)
def test_the_next_study_has_the_points_that_were_verified(before, tmp_path):
    names = list("abcdefg")
    correlation = (0.5 + 0.5 * np.eye(7)).tolist()
    inputs = before(cs.Inputs(dict.fromkeys(names, stats.norm()), correlation))
    settings = cs.plan_fixing(inputs, 8, rng=0).run(lambda x: x[:, 0]).settings
    result = found(mixed(), {key: settings[key] for key in {"fixed", "tied", "then"} & {*settings}})
    marginals = {name: {"distribution": "normal", "mean": 0, "sd": 1} for name in names}
    study = f"inputs: {marginals}\ncorrelation: {correlation}\n{fixed_entry(result)}"
    (tmp_path / "next.yaml").write_text(study)
    following = make_inputs(load_inputs(tmp_path / "next.yaml"))
    verified = inputs.fix({"d": 1}).tie(["c"])
    assert cs.sample(following, 8, rng=0) == pytest.approx(cs.sample(verified, 8, rng=0))


def test_a_study_writes_the_ties_as_code_that_runs(tmp_path):
    table = {"a": [[0, 10], [-1, 1]]}
    fields = {"ties": {"c": 'score("a", a) + b'}, "tie_tables": table}
    result = found(mixed(), {"fixed": {"e": 2.0}, "tied": ["f"]}, **fields)
    rendered(result, tmp_path)
    fill_in = runpy.run_path(tmp_path / "ties.py")["fill_in"]
    assert fill_in({"a": 7.5, "b": 3}) == {"a": 7.5, "b": 3, "c": 3.5, "d": 1, "e": 2}
    details = result.details["search"]
    assert details["code"] == (tmp_path / "ties.py").read_text()
    assert "lacks what was tied before the search: 'f'" in details["code"]
    assert (details["fixed"], details["ties"]) == ({"d": 1}, fields["ties"])


def test_the_ties_are_withdrawn_like_other_results(tmp_path):
    rendered(mixed(), tmp_path)
    withdraw_results(tmp_path)
    assert not (tmp_path / "ties.py").exists()


def test_a_users_file_is_never_replaced_by_the_ties(tmp_path):
    (tmp_path / "ties.py").write_text("mine")
    rendered(search(), tmp_path)
    with pytest.raises(cs.CorrsensError, match=r"ties\.py was not written by corrsens"):
        rendered(mixed(), tmp_path)
    assert (tmp_path / "ties.py").read_text() == "mine"


def test_measured_ties_are_spoken_of_as_ties(tmp_path):
    # Tying x2 or x3 alone costs (1 - 0.999²) / 5, and fixing it would cost 1 / 5.
    inputs = cs.Inputs.normal([0, 0, 0], [[1, 0, 0], [0, 1, 0.999], [0, 0.999, 1]])
    result = cs.plan_fixing(inputs, 256, tie=True, rng=0).run(lambda x: x.sum(axis=1))
    assert list(verdicts(result).values()) == ["matters", "tied", "tied"]
    page = rendered(result, tmp_path)
    for said in (page, str(result)):
        assert "Each of 2 inputs, out of 3, can be tied alone" in said
        assert "use find_fixable with the option tie" in said
        assert "can be fixed" not in said


def test_tying_is_suggested_once_where_a_correlation_makes_fixing_costly(tmp_path):
    result = found(search(), partners={"a": "b", "b": "a"})
    page = html.unescape(rendered(result, tmp_path))
    for said in (page, str(result), " ".join(result.fixing().attrs["notes"])):
        assert "Fixing 'a', 'b' is costly because of correlations: 'a' with 'b', 'b' with" in said
        assert said.count("the option tie") == 1
    assert "because it is correlated with 'b'." in str(found(search(), partners={"a": "b"}))


def test_tying_is_not_suggested_without_partners_or_after_tying():
    assert "tie=True" not in str(search())
    assert "tie=True" not in str(all_tied(partners={"a": "b"}))


@pytest.mark.parametrize("numbers", [(1e-4, 0, np.inf), (1e-4, np.nan, np.nan), [np.nan] * 3])
def test_an_input_without_an_upper_bound_is_undecided(numbers, tmp_path):
    result = all_tied(ties={"d": TIES["d"]})
    (estimates,) = findings_of(result).estimates.values()
    estimates.numbers[:, 0, 2] = numbers
    assert verdicts(result)["c"] == "undecided"
    assert "What is undecided" in rendered(result, tmp_path)


def test_a_small_interval_clears_no_input_outside_the_set_at_any_threshold():
    result = all_tied(ties={"d": TIES["d"]})
    (estimates,) = findings_of(result).estimates.values()
    estimates.numbers[:, 0, 2] = 0.001, 0.0005, 0.002
    assert {verdicts(result, threshold=each)["c"] for each in (0.01, 0.05)} == {"undecided"}
