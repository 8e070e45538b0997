"""No verdict overlooks the rare values of a discrete input, and ordinary counts cost no more."""

import numpy as np
import pytest
from scipy import stats
from support import verified_blocks

import corrsens as cs

pytestmark = pytest.mark.filterwarnings("ignore::corrsens.CorrsensWarning")


def table(values, probabilities):
    return stats.rv_discrete(values=(values, probabilities))


def declared(marginal):
    return cs.Inputs([stats.norm(), marginal])


def drawn(marginal):
    rng = np.random.default_rng(0)
    columns = [rng.normal(size=4000), marginal.rvs(size=4000, random_state=rng)]
    return cs.Inputs.from_draws(np.column_stack(columns))


def verdict(result):
    return result.fixing().set_index("input")["verdict"]["x2"]


THIRD = table([0, 1, 2], [0.495, 0.495, 0.01])
# In each, x2 acts in 1 of 100 cases, and costs 20%.
RARE = {
    "poisson": (declared(stats.poisson(0.01)), lambda x2: x2),
    "binomial": (declared(stats.Binomial(n=10, p=0.999)), lambda x2: x2),
    "long tail": (declared(stats.nbinom(0.001, 5e-5)), lambda x2: x2 > 0),
    "short table": (declared(table([0, 1, 2], [0.9, 0.09, 0.01])(loc=1)), lambda x2: x2 == 3),
    "long table": (declared(table([*range(33), 999], [0.03] * 33 + [0.01])), lambda x2: x2 > 99),
    "drawn count": (drawn(stats.poisson(0.01)), lambda x2: x2),
    "drawn code": (drawn(THIRD), lambda x2: x2 == 2),
}


@pytest.mark.parametrize("kind", RARE)
def test_a_rare_value_is_not_overlooked(kind):
    inputs, effect = RARE[kind]

    def model(x):
        return x[:, 0] + 5 * effect(x[:, 1])

    found = [verdict(cs.find_fixable(model, inputs, rng=seed)) for seed in range(20)]
    # It is missed with a chance of 2%, and on the usual 77 blocks with one of 46%.
    assert found.count("fixable") + found.count("harmless alone") <= stats.binom.ppf(
        0.999, 20, 0.02
    )
    for plan in (cs.plan_fixing, cs.plan_screening, cs.plan_sobol):
        assert verdict(plan(inputs, 64, rng=0).run(lambda x: x[:, 0])) == "undecided"


@pytest.mark.parametrize(("plan", "draws_each"), [(cs.plan_fixing, 1), (cs.plan_screening, 2)])
def test_the_note_names_the_blocks_that_clear_an_idle_input(plan, draws_each):
    blocks = int(np.ceil(np.log(0.02) / np.log(0.99) / draws_each))
    few, enough = (
        plan(declared(THIRD), size, rng=0).run(lambda x: x[:, 0]) for size in (blocks - 1, blocks)
    )
    assert (verdict(few), verdict(enough)) == ("undecided", "fixable")
    assert any(f"rare category or value. It takes {blocks} blocks" in note for note in few.notes)
    assert not any("rare category" in note for note in enough.notes)


def test_an_input_that_hardly_moved_gets_one_note():
    result = cs.plan_screening(declared(stats.poisson(0.001)), rng=0).run(lambda x: x[:, 0])
    (note,) = result.notes
    assert "'x2' changed its value in fewer than 5 blocks" in note


def test_a_rare_value_in_a_group_leaves_the_group_undecided():
    inputs = cs.Inputs([stats.norm(), stats.norm(), THIRD], groups={"g": ["x2", "x3"]})
    found = cs.plan_screening(inputs, rng=0).run(lambda x: x[:, 0]).fixing().set_index("input")
    assert found["verdict"].to_dict() == {"x1": "matters", "g": "undecided"}


def test_an_idle_rare_count_is_verified_on_the_blocks_that_show_it():
    result = cs.find_fixable(lambda x: x[:, 0], declared(stats.poisson(0.01)))
    assert verdict(result) == "fixable"
    assert np.exp(-0.01 * verified_blocks(result)) == pytest.approx(0.02, rel=0.01)


def test_a_value_that_no_plan_could_show_leaves_its_input_undecided():
    inputs = declared(table([0, 1, 2], [0.5, 0.5, 1e-30]))
    assert verdict(cs.find_fixable(lambda x: x[:, 0], inputs)) == "undecided"
    assert verdict(cs.plan_screening(inputs, rng=0).run(lambda x: x[:, 0])) == "undecided"


@pytest.mark.parametrize(
    "inputs",
    [
        *map(declared, [stats.poisson(mean) for mean in (0.1, 0.3, 3, 1e4)]),
        *map(declared, [stats.binom(3, 0.5), stats.binom(10, 0.5), stats.nbinom(3, 0.3)]),
        *map(declared, [stats.geom(0.3), stats.randint(0, 12_000), stats.randint(0, 10**9)]),
        declared({"distribution": "integer", "low": 1, "high": 10**6}),
        *map(drawn, [stats.poisson(0.3), stats.poisson(3), stats.randint(0, 10**6)]),
    ],
)
def test_an_ordinary_count_takes_the_usual_blocks(inputs):
    result = cs.find_fixable(lambda x: x[:, 0], inputs)
    assert (verdict(result), verified_blocks(result)) == ("fixable", 77)
    for plan in (cs.plan_fixing, cs.plan_screening):
        assert verdict(plan(inputs, rng=0).run(lambda x: x[:, 0])) == "fixable"


@pytest.mark.filterwarnings("ignore::corrsens.CorrsensWarning")
def test_a_gaussian_process_does_not_clear_an_input_whose_rare_value_it_has_hardly_seen():
    inputs = cs.Inputs([stats.norm(), stats.poisson(0.01)])
    x = cs.sample(inputs, 100, sampler="lhs", rng=0)  # One run has the value 1.
    verdicts = cs.fit_gp(inputs, x, x[:, 0]).sobol().fixing().set_index("input")
    assert verdicts.loc["x2", "verdict"] == "undecided"
    assert verdicts.loc["x2", "high"] == np.inf
