# %% [markdown]
# # A walk through the replication
#
# Stenzel (2020) screens X1 + X2 + X3, with correlated standard normal inputs, to show that the
# elementary effects of Ge and Menendez (2017) are no difference quotients. This notebook redoes
# the steps in Python with the thesis's model and settings. It then reads what the pipeline found
# with those of its config, which are the same unless you changed them.

# %%
import pandas as pd
from IPython.display import Image

import corrsens as cs

model = cs.testfunctions.linear(correlation=[[1, 0.9, 0.4], [0.9, 1, 0.01], [0.4, 0.01, 1]])


def measures(plan, step):
    frame = plan.run(model, step=step, ddof=0, bootstrap=0).to_frame()
    table = frame.pivot(index=["effect", "measure"], columns="input", values="value")
    return table.query("measure in ['mu_star', 'sigma']").round(2)


# %% [markdown]
# ## One trajectory
#
# A block has 3k + 1 = 10 points. The first four are base points. The next three take a step that
# the other inputs follow, and the last three one that leaves them where they are.

# %%
plan = cs.plan_screening(model.inputs, 10_000, design="trajectory", numeric_zero=1e-5, rng=0)
pd.DataFrame(plan.points[:10], columns=model.inputs.names).round(3)

# %% [markdown]
# ## Two denominators for the same runs
#
# Divided by the step in the unit cube, the effects give column † of the thesis's Table 1. Nothing
# in the model suggests such numbers.

# %%
measures(plan, "unit")

# %% [markdown]
# Divided by the change of the input, they are the model's slopes: 1 where the other inputs stay
# put, and the row sums of the correlation matrix where they follow. This is column S'20.

# %%
measures(plan, "input")

# %% [markdown]
# The unit step has no spread here because four levels allow just two mirror-image steps.
# The pipeline's figure shows the grid of its own column †, which by default is this one.

# %%
Image("results/figures/trajectory_grid.png", width=560)

# %% [markdown]
# ## The radial design
#
# The thesis's Table 2 comes out when its blocks are cut from a one-dimensional Sobol' sequence.

# %%
measures(cs.plan_screening(model.inputs, 10_000, design="radial_single_stream"), "unit")

# %% [markdown]
# Proper six-dimensional points give other values, and a warning: the unit-step σ has no limit.

# %%
measures(cs.plan_screening(model.inputs, 10_000, scheme="rotated", rng=0), "unit")

# %% [markdown]
# ## The pipeline's comparison with print

# %%
comparison = pd.read_csv("results/comparison.csv")
comparison.groupby(["table", "column", "verdict"]).size().to_frame("cells")

# %% [markdown]
# The printed column ‡ is one random draw, so it and the pipeline's are both held against the exact
# values of the configured model. The verdicts on the print mean something only for the thesis's.

# %%
comparison.query("column == 'levels24'").round(3)
